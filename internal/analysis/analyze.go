package analysis

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/svrec/svrec/internal/analysis/fault"
	"github.com/svrec/svrec/recorder"
)

// limits bound the work on one record.
type limits struct {
	memory int // bytes of samples held at once
	passes int // over the file, after the overview
}

// Analyze explains a record. It streams the file, and holds only the disturbed stretches, a few at a time.
func Analyze(ctx context.Context, file File, setup Setup) (*Result, error) {
	return analyze(ctx, file, setup, limits{memory: 48 << 20, passes: 12})
}

// analyzer is one run.
type analyzer struct {
	Setup
	*overview
	limits
	result *Result
	causes [][]recorder.Cause // by equipment
	remote *farEnd
}

// farEnd is the disturbance in the remote record.
type farEnd struct {
	*overview
	terminal fault.Terminal
	guessed  bool // which voltages are its line's
}

func analyze(ctx context.Context, file File, setup Setup, bounds limits) (*Result, error) {
	s, warnings, err := overviewOfFile(ctx, file, setup.Equipment)
	if err != nil {
		return nil, err
	}
	a := &analyzer{Setup: setup, overview: s, limits: bounds, result: &Result{
		Start: s.config.Start.UTC(), Trigger: s.config.Trigger.UTC(), Discretes: s.changes, Warnings: warnings,
		Faults: []Fault{}, Reclosures: []Reclosure{}, Disturbances: []Disturbance{}, Equipment: []Measured{}, Remarks: []Remark{},
	}}
	a.describe()
	if setup.Remote != nil {
		if err := a.loadRemote(ctx); err != nil {
			return nil, fmt.Errorf("the remote record: %w", err)
		}
	}
	jobs := a.plan()
	for pass := 0; pass < a.passes && len(jobs) > 0; pass++ {
		n := 1
		size := jobs[0].size()
		for ; n < len(jobs) && size+jobs[n].size() <= a.memory; n++ {
			size += jobs[n].size()
		}
		if err := load(ctx, file, jobs[:n]); err != nil {
			return nil, err
		}
		for _, j := range jobs[:n] {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			a.examine(j)
		}
		jobs = jobs[n:]
	}
	for _, j := range jobs {
		a.remark(NotAnalysed, a.Equipment[j.equipment].Name)
	}
	a.result.dropConsequences()
	a.result.dropEchoes(a.Equipment)
	a.result.order()
	a.result.judge()
	return a.result, nil
}

func overviewOfFile(ctx context.Context, file File, equipment []Equipment) (*overview, []string, error) {
	reader, err := file.open()
	if err != nil {
		return nil, nil, err
	}
	defer reader.Close()
	s, err := readOverview(ctx, reader, equipment)
	if err == nil && s.rows == 0 {
		err = errors.New("the record has no samples")
	}
	return s, append([]string{}, reader.Warnings()...), err
}

// describe fills in what the overview alone gives, and assigns the causes.
func (a *analyzer) describe() {
	if len(a.Equipment) == 0 {
		a.remark(NoGroups, "")
	} else if !slices.ContainsFunc(a.Equipment, func(e Equipment) bool { return len(e.Currents) > 0 }) {
		a.remark(NoCurrents, "")
	}
	const fewestCycles = 3
	switch {
	case a.end*a.frequency < fewestCycles:
		a.remark(ShortRecord, "")
	case len(a.Equipment) == 0:
	case a.sections.sighted*a.frequency < fewestCycles-0.5:
		a.remark(NoWaveforms, "")
	case len(a.sections.blind) > 0:
		a.remark(RMSSections, "")
	case a.longestStep*a.frequency > 1: // a relay joins the stretches around its starts into one record
		a.remark(Gaps, "")
	}
	if a.abridged {
		a.remark(DiscretesAbridged, "")
	}
	// A start by hand, or one of unknown cause, concerns every equipment.
	common := slices.IndexFunc(a.Causes, func(c recorder.Cause) bool { return c.Equipment == "" && c.Name == "" || c.Condition == "manual" })
	a.causes = make([][]recorder.Cause, len(a.Equipment))
	for i, e := range a.Equipment {
		m := &a.rms[i]
		if m.current.longestGap*a.frequency > 1 {
			a.remark(Gaps, e.Name)
		}
		if m.twoCTs {
			a.remark(TwoCTs, e.Name)
		}
		if m.betweenPhases {
			a.remark(LineVoltages, e.Name)
		}
		a.result.Equipment = append(a.result.Equipment, Measured{
			Name: e.Name, Type: e.Type, Line: e.Line, VoltageChannels: e.voltageChannels(), CurrentChannels: e.currentChannels(),
			Voltage: m.voltage.extreme.rounded(), Current: m.current.extreme.rounded(),
		})
		for k, cause := range a.Causes {
			if cause.Equipment == e.Name && e.Name != "" || k == common {
				a.causes[i] = append(a.causes[i], cause)
			}
		}
	}
}

func (a *analyzer) remark(kind, equipment string) {
	if r := (Remark{kind, equipment}); !slices.Contains(a.result.Remarks, r) {
		a.result.Remarks = append(a.result.Remarks, r)
	}
}

// plan returns the jobs, the heaviest currents first, since a limit may leave some undone.
func (a *analyzer) plan() []*job {
	var jobs []*job
	for i := range a.Equipment {
		wanted := slices.Clone(a.rms[i].disturbed)
		if a.remote != nil && a.Remote.Of == a.Equipment[i].Name && len(wanted) == 0 {
			wanted = []stretch{a.aroundTrigger()}
		}
		for _, cause := range a.causes[i] {
			const around = 0.15 // seconds, in which to measure the frequency
			at := max(0, min(a.seconds(cause.Time), a.end))
			wanted = append(wanted, stretch{from: at - around, to: at + around})
		}
		slices.SortFunc(wanted, func(x, y stretch) int { return cmp.Compare(x.from, y.from) })
		var stretches []stretch
		for _, next := range wanted {
			stretches = include(stretches, next)
		}
		for _, over := range stretches {
			j := a.newJob(i, over)
			shortened := j.shorten(a.memory)
			if shortened {
				a.remark(PartlyAnalysed, a.Equipment[i].Name)
			}
			jobs = append(jobs, j)
		}
	}
	slices.SortStableFunc(jobs, func(x, y *job) int { return cmp.Compare(y.heaviest, x.heaviest) })
	return jobs
}

// shorten keeps as much of the job's beginning as fits, and reports whether anything was cut.
func (j *job) shorten(memory int) bool {
	share := float64(memory) / float64(j.size())
	if share < 1 {
		j.samples = int(float64(j.samples) * share)
		j.to = j.from + (j.to-j.from)*share
	}
	return share < 1
}

// loadRemote holds the heaviest disturbance of the remote record.
func (a *analyzer) loadRemote(ctx context.Context) error {
	s, warnings, err := overviewOfFile(ctx, a.Remote.File, []Equipment{a.Remote.Equipment})
	if err != nil {
		return err
	}
	for _, warning := range warnings {
		a.result.Warnings = append(a.result.Warnings, "remote record: "+warning)
	}
	worst := s.aroundTrigger()
	for _, over := range s.rms[0].disturbed {
		if over.heaviest >= worst.heaviest {
			worst = over
		}
	}
	j := s.newJob(0, worst)
	j.shorten(a.memory)
	if err := load(ctx, a.Remote.File, []*job{j}); err != nil {
		return err
	}
	terminal, pairing := j.terminal(s.frequency)
	a.remote = &farEnd{s, terminal, pairing.Guessed}
	return nil
}

// aroundTrigger is where to look for a fault that only the line's other end shows.
func (s *overview) aroundTrigger() stretch {
	const reach = 2 // seconds
	at := max(0, min(s.seconds(s.config.Trigger), s.end))
	return stretch{from: at - reach, to: at + reach, disturbed: true}
}

// order puts first the equipment that most likely has the fault.
func (r *Result) order() {
	nearness := map[string]int{OnLine: 4, Ahead: 3, Unknown: 2, Beyond: 1}
	type rank struct {
		nearness int
		current  float64
	}
	ranks := map[string]rank{}
	for _, f := range r.Faults {
		k := ranks[f.Equipment]
		k.nearness = max(k.nearness, nearness[f.Place])
		if i := f.Phasors.Current; i != nil {
			k.current = max(k.current, i.A.RMS, i.B.RMS, i.C.RMS)
		}
		ranks[f.Equipment] = k
	}
	slices.SortStableFunc(r.Faults, func(x, y Fault) int {
		a, b := ranks[x.Equipment], ranks[y.Equipment]
		return cmp.Or(b.nearness-a.nearness, cmp.Compare(b.current, a.current), cmp.Compare(x.Equipment, y.Equipment), x.Inception.Compare(y.Inception))
	})
	slices.SortStableFunc(r.Reclosures, func(x, y Reclosure) int { return x.Time.Compare(y.Time) })
	slices.SortStableFunc(r.Disturbances, func(x, y Disturbance) int { return x.Time.Compare(y.Time) })
	for _, e := range r.Equipment {
		slices.SortStableFunc(e.Starts, func(x, y Start) int { return x.Cause.Time.Compare(y.Cause.Time) })
	}
}
