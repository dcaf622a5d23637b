package incident

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/svrec/svrec/internal/analysis"
	"github.com/svrec/svrec/internal/analysis/fault"
	"github.com/svrec/svrec/internal/record/report"
)

// Ends names a line in the records of its two ends.
type Ends struct {
	Record, Equipment             string
	RemoteRecord, RemoteEquipment string
}

// Located is a two-ended result for one type of one fault.
type Located struct {
	Start time.Time `json:"start"`
	// Offset is by how many seconds the far end's clock was taken to be ahead.
	Offset float64 `json:"offset_s"`
	Location
}

// Locate analyses a line from both ends. The Ends' records are paths.
func Locate(ctx context.Context, e Ends, encoding string) (located []Located, err error) {
	analysed, err := report.Analyze(ctx, report.Request{
		Path: e.Record, Equipment: e.Equipment, RemotePath: e.RemoteRecord, RemoteEquipment: e.RemoteEquipment, Encoding: encoding,
	})
	if err != nil {
		return nil, err
	}
	for _, f := range analysed.Result.Faults {
		if f.Method == analysis.TwoEnded && f.Remote != nil {
			located = append(located, Located{f.Inception, between(f.Phasors.Time, f.Remote.Time), locationOf(f)})
		}
	}
	return located, nil
}

// locateFromBothEnds improves the places of a course's faults with the far end's records.
func (c *course) locateFromBothEnds(far member, locate func(Ends) []Located) {
	for _, s := range c.shots {
		at := slices.IndexFunc(far.shots, func(other *shot) bool {
			return len(other.faults) > 0 && math.Abs(between(s.start, other.start)-far.offset) < 2*slack.Seconds()
		})
		if at < 0 || len(s.faults) == 0 || s.view.LengthKM+far.view().LengthKM == 0 || *s.location().Method == analysis.TwoEnded {
			continue
		}
		remote := far.shots[at].view
		for _, l := range locate(Ends{s.view.record.Record, s.view.Equipment, remote.record.Record, remote.Equipment}) {
			// Where a record holds several faults, the analysis may have matched other ones than the incident has.
			sameFault := math.Abs(l.Offset-far.offset) < 2*slack.Seconds()
			if !sameFault || far.guessed && (l.Place != analysis.OnLine || slices.Contains(l.Doubts, fault.RemoteMismatch)) {
				continue
			}
			for i := range s.faults {
				if s.faults[i].Start.Sub(l.Start).Abs() < s.cycles(0.5) {
					s.faults[i].Location = l.Location
				}
			}
		}
	}
}
