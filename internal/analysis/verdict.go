package analysis

import "slices"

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
var blinding = []string{NoGroups, ShortRecord, NoWaveforms, NoCurrents, NotAnalysed, PartlyAnalysed, RMSSections}

// Blind returns the kind of the gravest remark under which a fault could have been missed, or "".
func (r *Result) Blind() string {
	for _, kind := range blinding {
		if slices.ContainsFunc(r.Remarks, func(remark Remark) bool { return remark.Kind == kind }) {
			return kind
		}
	}
	return ""
}

func (r *Result) judge() {
	switch {
	case len(r.Faults) > 0:
		r.Verdict = FaultFound
	case r.Blind() != "":
		r.Verdict = NoVerdict
	default:
		r.Verdict = NoFault
	}
}
