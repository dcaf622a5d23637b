package analysis

import (
	"slices"
	"time"

	"github.com/svrec/svrec/internal/analysis/fault"
)

// Verdict is the answer in one word.
type Verdict string

// The verdicts.
const (
	FaultFound Verdict = "fault"
	NoFault    Verdict = "no_fault"
	// NoVerdict means that no fault was found, but one could have been missed. Result.Blind says why.
	NoVerdict Verdict = "not_analysed"
)

// blinding lists the remarks under which a fault could be missed, the gravest first.
var blinding = []string{NoGroups, ShortRecord, NoWaveforms, NoCurrents, NotAnalysed, PartlyAnalysed, RMSSections, Gaps}

// Blind returns the kind of the gravest remark under which a fault could have been missed, or "".
func (r *Result) Blind() string {
	for _, kind := range blinding {
		if slices.ContainsFunc(r.Remarks, func(remark Remark) bool { return remark.Kind == kind }) {
			return kind
		}
	}
	if slices.ContainsFunc(r.Disturbances, r.dipsWithoutCT) {
		return TwoCTs
	}
	return ""
}

// dipsWithoutCT reports whether only the phase that has no CT lost its voltage, as in a fault of its own to earth.
func (r *Result) dipsWithoutCT(d Disturbance) bool {
	return (d.Kind == fault.Dip || d.Kind == fault.VTFailure) && d.Phases == "B" && slices.Contains(r.Remarks, Remark{Kind: TwoCTs, Equipment: d.Equipment})
}

func (r *Result) judge() {
	switch {
	case len(r.Faults) > 0, slices.ContainsFunc(r.Disturbances, func(d Disturbance) bool { return d.Kind == fault.EarthFault }):
		r.Verdict = FaultFound
	case r.Blind() != "":
		r.Verdict = NoVerdict
	default:
		r.Verdict = NoFault
	}
}

// dropConsequences forgets the dips and switchings that are only a fault, its trip or its reclosure, as any of the
// record's equipment saw them.
func (r *Result) dropConsequences() {
	const (
		early = 40 * time.Millisecond
		trip  = 500 * time.Millisecond
		load  = time.Second // for the far end to close
	)
	r.Disturbances = slices.DeleteFunc(r.Disturbances, func(d Disturbance) bool {
		within := func(from, to time.Time) bool { return d.Time.After(from.Add(-early)) && d.Time.Before(to) }
		inFault := slices.ContainsFunc(r.Faults, func(f Fault) bool {
			return within(f.Inception, f.Inception.Add(seconds(f.Duration)+trip))
		})
		inReclosure := slices.ContainsFunc(r.Reclosures, func(c Reclosure) bool {
			return within(c.Time.Add(-seconds(c.DeadTime)), c.Time.Add(load))
		})
		return d.Kind != fault.Swing && d.Kind != fault.OutOfStep && (inFault || inReclosure && d.Kind != fault.Inrush)
	})
}

// dropEchoes forgets the faults in the far end's and in computed channels where a measured one shows a fault too.
// Their directions and distances are not from this station.
func (r *Result) dropEchoes(equipment []Equipment) {
	indirect := func(name string) bool {
		return slices.ContainsFunc(equipment, func(e Equipment) bool { return e.Name == name && e.Indirect })
	}
	if slices.ContainsFunc(r.Faults, func(f Fault) bool { return !indirect(f.Equipment) }) {
		r.Faults = slices.DeleteFunc(r.Faults, func(f Fault) bool { return indirect(f.Equipment) })
		r.Reclosures = slices.DeleteFunc(r.Reclosures, func(c Reclosure) bool { return indirect(c.Equipment) })
	}
}

func seconds(s float64) time.Duration { return time.Duration(s * float64(time.Second)) }
