package viewer

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/svrec/svrec/internal/analysis"
	faults "github.com/svrec/svrec/internal/analysis/fault"
	"github.com/svrec/svrec/internal/analysis/locate"
	"github.com/svrec/svrec/internal/record/report"
)

// location is a line as the user describes it, with channel numbers as svrec analyze takes them.
type location struct {
	Equipment string `json:"equipment"`
	end
	Line     *locate.Line `json:"line,omitempty"`
	Parallel []int        `json:"parallel,omitempty"`
	Remote   *struct {
		Record reference `json:"record"`
		end
	} `json:"remote,omitempty"`
}

type end struct {
	Voltage  [3]int   `json:"voltage,omitzero"`
	Currents [][3]int `json:"currents"`
}

type analysisRequest struct {
	Record   reference `json:"record"`
	Location *location `json:"location,omitempty"`
}

// analyse does what svrec analyze does.
func (v *Viewer) analyse(ctx context.Context, ref reference, l *location) (*report.Report, error) {
	at, err := v.find(ctx, ref)
	if err != nil {
		return nil, err
	}
	request := report.Request{Path: at.path, Encoding: v.encodingOf(at), Language: languageOf(ctx),
		Equipment: ref.Equipment, Ratios: ref.Ratios.forAnalysis()}
	if l != nil {
		request.Equipment = l.Equipment
		request.Voltage = l.Voltage
		request.Currents = l.Currents
		request.Parallel = l.Parallel
		request.Line = l.Line
	}
	if l != nil && l.Remote != nil {
		remote, err := v.find(ctx, l.Remote.Record)
		if err != nil {
			return nil, fmt.Errorf("the other end: %w", err)
		}
		if request.Ratios != (analysis.Ratios{}) || l.Remote.Record.Ratios != (ratios{}) {
			// Left out, they would be this end's.
			far, err := v.open(ctx, l.Remote.Record)
			if err != nil {
				return nil, fmt.Errorf("the other end: %w", err)
			}
			request.RemoteRatios = far.ratiosAt(l.Remote.end)
		}
		request.RemotePath = remote.path
		request.RemoteVoltage = l.Remote.Voltage
		request.RemoteCurrents = l.Remote.Currents
	}
	version, err := versionOf(at.path)
	if err != nil {
		return nil, err
	}
	key, _ := json.Marshal(request)
	return cached(v.memory, version+string(key), func() (*report.Report, int64, error) {
		// Others may be waiting for the same result, so it is finished even if this request ends.
		made, err := report.Analyze(context.WithoutCancel(ctx), request)
		if err != nil {
			return nil, 0, err
		}
		return made, int64(len(key) + 4*len(made.Text)), nil
	})
}

// fault is what one equipment saw. From and To span the fault that is shown, up to its clearing.
type fault struct {
	Equipment  string           `json:"equipment"`
	Type       string           `json:"type"`
	DistanceKM *float64         `json:"distance_km"`
	IntervalKM *[2]float64      `json:"interval_km"`
	Towers     *analysis.Towers `json:"towers"`
	Method     string           `json:"method"`
	Place      string           `json:"place"`
	From       float64          `json:"from"`
	To         float64          `json:"to"`
	Stages     []stage          `json:"stages"`
	Doubts     []faults.Doubt   `json:"doubts"`

	lastCleared float64
}

type stage struct {
	Kind       string   `json:"kind"`
	At         float64  `json:"at"`
	Type       string   `json:"type"`
	DistanceKM *float64 `json:"distance_km"`
}

// faultOf returns the fault of the equipment that the analysis puts first, or nil.
// That is its first one, unless another began at the moment asked for.
func faultOf(r *record, result *analysis.Result, asked time.Time) *fault {
	if len(result.Faults) == 0 {
		return nil
	}
	shown := max(0, slices.IndexFunc(result.Faults, func(f analysis.Fault) bool {
		return f.Equipment == result.Faults[0].Equipment && f.Inception.Sub(asked).Abs() < sameFault
	}))
	first := result.Faults[shown]
	f := &fault{
		Equipment: first.Equipment, Type: first.Type, DistanceKM: first.DistanceKM, Method: first.Method, Place: first.Place,
		IntervalKM: first.IntervalKM, Towers: first.Towers, From: r.at(first.Inception), Doubts: []faults.Doubt{},
	}
	cleared := false
	for i, s := range result.Faults {
		if s.Equipment != f.Equipment {
			continue
		}
		f.Stages = append(f.Stages, stage{s.Stage, r.at(s.Inception), s.Type, s.DistanceKM})
		f.lastCleared = min(r.at(s.Inception)+s.Duration, r.end())
		if i >= shown && !cleared {
			f.To = f.lastCleared
			cleared = s.Cleared != nil
		}
		for _, doubt := range s.Doubts {
			if !slices.Contains(f.Doubts, doubt) {
				f.Doubts = append(f.Doubts, doubt)
			}
		}
	}
	return f
}

type locateReply struct {
	Fault *fault `json:"fault"`
}

func (v *Viewer) locate(ctx context.Context, request analysisRequest) (any, error) {
	if l := request.Location; l == nil || l.Line == nil || l.Voltage == [3]int{} || len(l.Currents) == 0 {
		return nil, errors.New("fault location needs a voltage, a current and the line's data")
	}
	made, r, err := v.explain(ctx, request)
	if err != nil {
		return nil, err
	}
	return locateReply{Fault: faultOf(r, made.Result, request.Record.moment())}, nil
}

type reportReply struct {
	Header string `json:"header"` // the record's HDR file
	Text   string `json:"text"`
}

func (v *Viewer) report(ctx context.Context, request analysisRequest) (any, error) {
	made, r, err := v.explain(ctx, request)
	if err != nil {
		return nil, err
	}
	return reportReply{Header: r.header, Text: made.Text}, nil
}

func (v *Viewer) explain(ctx context.Context, request analysisRequest) (*report.Report, *record, error) {
	r, err := v.open(ctx, request.Record)
	if err != nil {
		return nil, nil, err
	}
	made, err := v.analyse(ctx, request.Record, request.Location)
	return made, r, err
}
