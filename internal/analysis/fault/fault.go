// Package fault follows the waveforms at one end of a line through faults, trips and reclosures.
// Times are seconds on the record's own axis.
package fault

import (
	"slices"

	"github.com/svrec/svrec/internal/analysis/locate"
	"github.com/svrec/svrec/internal/analysis/wave"
)

// Terminal is the waveforms of one equipment, in primary volts and amperes.
type Terminal struct {
	U, I      []wave.Signal // three phases each; U may be absent
	Parallel  *wave.Signal  // the parallel line's 3I0
	Frequency float64       // nominal
	Line      *locate.Line
	// Resolution and VoltageResolution are the amperes and the volts of one count, where the samples are whole counts.
	Resolution, VoltageResolution float64
	// TwoCTs says that phase B's current is minus the others' sum, and BetweenPhases that the voltages come from those
	// between the phases. Either then has no zero sequence.
	TwoCTs, BetweenPhases bool
	Clipped               bool // the currents' peaks were cut flat, and have been restored
}

// Course is what happened at a terminal.
type Course struct {
	Stages     []Stage
	Reclosures []Reclosure
	Events     []Event // what was no fault
	// Abridged says that the record goes on after the most faults that are followed.
	Abridged bool
}

// Kind says what began a stage.
type Kind string

// The kinds of stage.
const (
	Inception       Kind = "inception"
	Transition      Kind = "transition"
	FailedReclosure Kind = "reclosure"
)

// Place is where a fault lies.
type Place string

// The places.
const (
	OnLine  Place = "line"
	Ahead   Place = "ahead" // in the direction of the line, but no distance could be had
	Beyond  Place = "beyond"
	Behind  Place = "behind"
	Unknown Place = "unknown"
)

// Doubt is a reason to trust a result less, or why there is none.
type Doubt string

// The doubts.
const (
	Saturated        Doubt = "ct_saturation"
	Distorted        Doubt = "distorted"
	MissingSamples   Doubt = "missing_samples"
	BadQuality       Doubt = "bad_quality"
	AtSeam           Doubt = "at_seam"
	TooShort         Doubt = "short_fault"
	NoPrefault       Doubt = "no_prefault"
	NoVoltage        Doubt = "no_voltage"
	NoLineData       Doubt = "no_line_data"
	WeakInfeed       Doubt = "weak_infeed"
	Unearthed        Doubt = "unearthed"
	Resistive        Doubt = "high_resistance"
	AtLineEnd        Doubt = "at_line_end"
	RemoteSilent     Doubt = "remote_silent"
	RemoteMismatch   Doubt = "remote_mismatch"
	RemoteDistorted  Doubt = "remote_distorted"
	MethodsDisagree  Doubt = "methods_disagree"
	PoorFit          Doubt = "poor_fit"
	SeriesCapacitor  Doubt = "series_capacitor"
	DirectionUnknown Doubt = "direction_unknown"
	MaybeOpenPhase   Doubt = "maybe_open_phase"
	MaybeLoad        Doubt = "maybe_load"
	MaybeLostSupply  Doubt = "maybe_lost_supply"
	SeenFromRemote   Doubt = "seen_from_remote"
	PairingGuessed   Doubt = "pairing_guessed"
	Miswired         Doubt = "phases_inconsistent"
	LineDataDiffer   Doubt = "line_data_differ"
	OddLineData      Doubt = "odd_line_data"
	OnlyTwoCTs       Doubt = "two_cts"
	NoEarthVoltage   Doubt = "line_voltages"
	Clipped          Doubt = "clipped"
	LoadsDiffer      Doubt = "loads_differ"
	VoltageLost      Doubt = "vt_circuit"
	Compensated      Doubt = "series_compensation"
	Reversed         Doubt = "reversed_rotation"
	Secondary        Doubt = "secondary_values"
)

// Stage is a stretch of a fault with one type.
type Stage struct {
	Kind           Kind
	Type           locate.Type
	Start, End     float64
	Cleared        bool       // the fault ends with this stage
	PhaseEnds      [3]float64 // where Cleared, when each faulted phase's current ended
	Prefault       *Reading
	During         Reading
	Remote         *Reading
	RemotePrefault *Reading
	Place          Place
	TwoEnded       bool
	Estimate       locate.Estimate // where Place is OnLine
	Interval       [2]float64      // km, likewise
	// ByPhasors and InTimeDomain are the two-ended methods' own distances, where they gave one.
	ByPhasors, InTimeDomain *float64
	// Reactance is the line's by the waveforms over the given one, where LineDataDiffer.
	Reactance float64
	Doubts    []Doubt

	steady       span          // the part in which nothing switches
	load         *locate.State // what the fault is superimposed on, where that is known
	singleFed    bool
	borrowed     bool    // only the other end showed it as a fault
	voltagesOnly bool    // this end fed it too little to tell a direction by
	unsteadyKM   float64 // how far the distance moves within the stage, or between the methods
	refittedKM   float64 // by how much a fitted reactance moved the place
	farthestKM   float64 // where a fault past a series capacitor may be
}

func (s *Stage) doubt(d Doubt) {
	if !slices.Contains(s.Doubts, d) {
		s.Doubts = append(s.Doubts, d)
	}
}

// Reclosure is a breaker's closing after a fault.
type Reclosure struct {
	Time, DeadTime float64
	Poles          int
	Successful     bool
	After          Reading
}

// Explain finds the faults at a terminal and locates them, from both ends if remote is given.
func Explain(local Terminal, remote *Terminal) Course {
	near := trace(local)
	var far *tracer
	if remote != nil {
		far = trace(*remote)
	}
	if far == nil && len(near.Stages) == 0 {
		near.explainBlackout()
	}
	near.locate(far)
	near.findEvents()
	if near.reversed {
		near.restoreRotation()
	}
	return near.Course
}

// restoreRotation undoes the exchange of B and C that made the phases turn forward.
func (t *tracer) restoreRotation() {
	for i := range t.Stages {
		s := &t.Stages[i]
		s.Type.Phases[1], s.Type.Phases[2] = s.Type.Phases[2], s.Type.Phases[1]
		s.PhaseEnds[1], s.PhaseEnds[2] = s.PhaseEnds[2], s.PhaseEnds[1]
		s.Prefault = s.Prefault.exchanged()
		s.During = *s.During.exchanged()
		s.Remote = s.Remote.exchanged()
		s.doubt(Reversed)
	}
	for i := range t.Events {
		e := &t.Events[i]
		e.Phases[1], e.Phases[2] = e.Phases[2], e.Phases[1]
	}
	for i := range t.Reclosures {
		t.Reclosures[i].After = *t.Reclosures[i].After.exchanged()
	}
}
