package analysis

import (
	"time"

	"github.com/svrec/svrec/internal/analysis/fault"
	"github.com/svrec/svrec/internal/analysis/locate"
	"github.com/svrec/svrec/recorder"
)

// Result is what a record shows. Quantities are primary volts, amperes and ohms, RMS; times are UTC.
type Result struct {
	Start   time.Time `json:"start"`
	Trigger time.Time `json:"trigger"`
	Verdict Verdict   `json:"verdict"`
	// Faults has an entry for each stage. Equipment with a fault of its own comes first, the heaviest current leading.
	Faults     []Fault     `json:"faults"`
	Reclosures []Reclosure `json:"reclosures"`
	// Disturbances is what happened and was no fault, in the order of time.
	Disturbances []Disturbance `json:"disturbances"`
	Equipment    []Measured    `json:"equipment"`
	Discretes    []Change      `json:"discretes"`
	Remarks      []Remark      `json:"remarks"`
	Warnings     []string      `json:"warnings"` // where the files depart from COMTRADE
}

// Fault is one stage of a fault as one equipment saw it.
type Fault struct {
	Equipment string `json:"equipment"`
	// Type is AB, BC, CA, ABC, A0, B0, C0, AB0, BC0, CA0, ABC0, AX0, BX0 or CX0.
	Type       string   `json:"type"`
	DistanceKM *float64 `json:"distance_km"` // nil unless Place is OnLine
	// IntervalKM is where the fault may lie, given the doubts and the usual errors. It comes with every distance.
	IntervalKM *[2]float64 `json:"interval_km,omitempty"`
	Towers     *Towers     `json:"towers,omitempty"`     // where the line has a list of them
	MethodsKM  *Methods    `json:"methods_km,omitempty"` // of a two-ended distance
	Method     string      `json:"method"`               // OneEnded or TwoEnded
	Place      string      `json:"place"`                // OnLine, Ahead, Beyond, Behind or Unknown
	Stage      string      `json:"stage"`                // Inception, Transition or FailedReclosure
	// ResistanceOhm is that of the fault loop. Only two-ended location gives it.
	ResistanceOhm *float64 `json:"resistance_ohm,omitempty"`
	// FittedX1 is the line's mean reactance in ohm/km by both ends' waveforms, where that is far from the given one.
	FittedX1  *float64   `json:"fitted_x1,omitempty"`
	Inception time.Time  `json:"inception"`
	Cleared   *time.Time `json:"cleared"` // nil where the next stage follows, or the record ends first
	// ClearedByPhase is when the fault's current ended in A, B and C: nil for a healthy phase, and where Cleared is.
	ClearedByPhase [3]*time.Time `json:"cleared_by_phase"`
	Duration       float64       `json:"duration_s"`
	Prefault       *Phasors      `json:"prefault"`
	Phasors        Phasors       `json:"phasors"`          // those that the distance rests on
	Remote         *Phasors      `json:"remote,omitempty"` // at the other end, by its own clock and reference
	Parallel3I0    *Polar        `json:"parallel_3i0,omitempty"`
	Doubts         []fault.Doubt `json:"doubts"`
}

// Towers names the towers on either side of a distance, and of its interval. A line's end has the empty name.
type Towers struct {
	Span     [2]string `json:"span"`
	Interval [2]string `json:"interval"`
}

// Methods is what each two-ended method gave, or nil.
type Methods struct {
	Phasors    *float64 `json:"phasors"`
	TimeDomain *float64 `json:"time_domain"`
}

// Disturbance is an event that is no fault, as one equipment saw it.
type Disturbance struct {
	Equipment string          `json:"equipment"`
	Kind      fault.EventKind `json:"kind"`
	Time      time.Time       `json:"time"`
	Duration  float64         `json:"duration_s,omitempty"` // 0 for a switching
	Phases    string          `json:"phases,omitempty"`     // where it concerns some only
}

// The methods of location.
const (
	OneEnded = "one-ended"
	TwoEnded = "two-ended"
)

// The places of a fault.
const (
	OnLine  = string(fault.OnLine)
	Ahead   = string(fault.Ahead)
	Beyond  = string(fault.Beyond)
	Behind  = string(fault.Behind)
	Unknown = string(fault.Unknown)
)

// The stages of a fault.
const (
	Inception       = string(fault.Inception)
	Transition      = string(fault.Transition)
	FailedReclosure = string(fault.FailedReclosure)
)

// Reclosure is a breaker's closing after a fault.
type Reclosure struct {
	Equipment  string    `json:"equipment"`
	Time       time.Time `json:"time"`
	Poles      int       `json:"poles"` // 1 or 3
	Successful bool      `json:"successful"`
	DeadTime   float64   `json:"dead_time_s"`
	Phasors    Phasors   `json:"phasors"`
}

// Phasors is an equipment's state in the window that ends at Time. Angles are against the voltage of phase A,
// or against the positive sequence where that phase has no voltage.
type Phasors struct {
	Time    time.Time `json:"time"`
	Voltage *Set      `json:"voltage"` // nil where not recorded or not measurable
	Current *Set      `json:"current"`
}

// Set is three phases and their symmetrical components.
type Set struct {
	A        Polar `json:"a"`
	B        Polar `json:"b"`
	C        Polar `json:"c"`
	Positive Polar `json:"positive"`
	Negative Polar `json:"negative"`
	Residual Polar `json:"residual"` // three times the zero sequence, from the phases
}

// Polar is a phasor.
type Polar struct {
	RMS     float64 `json:"rms"`
	Degrees float64 `json:"degrees"`
}

// Measured is what one equipment shows apart from faults.
type Measured struct {
	Name string       `json:"name"`
	Type string       `json:"type,omitempty"`
	Line *locate.Line `json:"line,omitempty"`
	// VoltageChannels and CurrentChannels are the CFG's numbers of the phases used.
	VoltageChannels []int   `json:"voltage_channels"`
	CurrentChannels []int   `json:"current_channels"`
	VoltageGuessed  bool    `json:"voltage_guessed,omitempty"` // other voltages might be this equipment's
	Voltage         *Range  `json:"voltage"`
	Current         *Range  `json:"current"`
	Starts          []Start `json:"starts,omitempty"`
}

// Range is the least and the greatest one-cycle RMS value of any phase.
type Range struct {
	Min float64 `json:"min"`
	Max float64 `json:"max"`
}

// Start is a start condition with the state before it and at it.
type Start struct {
	Cause  recorder.Cause `json:"cause"`
	Before Phasors        `json:"before"`
	At     Phasors        `json:"at"`
}

// Change is one change of a status channel.
type Change struct {
	Time    time.Time `json:"time"`
	Channel int       `json:"channel"` // the CFG's number
	Name    string    `json:"name"`
	State   int       `json:"state"`
	Normal  int       `json:"normal"`
}

// Remark is a limit that the analysis of the whole record met.
type Remark struct {
	Kind      string `json:"kind"`
	Equipment string `json:"equipment,omitempty"`
}

// The kinds of remark.
const (
	NoGroups          = "no_groups"          // no three-phase set was found
	NoCurrents        = "no_currents"        // there are only voltages, and faults are followed by their currents
	ShortRecord       = "short_record"       // the record is too short to tell a fault from load
	NotAnalysed       = "not_analysed"       // the record is too large for this equipment to have had its turn
	PartlyAnalysed    = "partly_analysed"    // the disturbance is longer than memory allows
	DiscretesAbridged = "discretes_abridged" // there are more changes than are listed
	NoWaveforms       = "no_waveforms"       // the channels hold RMS values, noise or too few samples a cycle
	RMSSections       = "rms_sections"       // some stretches hold RMS values or slow samples, and only the others were examined
	Gaps              = "gaps"               // the currents are missing for long enough to hide a fault
	SetsGuessed       = "sets_guessed"       // the phases were told by their waveforms, since the names did not say
	TwoCTs            = "two_cts"            // phase B's current is taken as minus the others' sum
	LineVoltages      = "line_voltages"      // only the voltages between phases are recorded
	LineAssumed       = "line_assumed"       // the line's data was applied to the heaviest fault current
)

// Elsewhere holds for a fault that its equipment only saw.
func (f *Fault) Elsewhere() bool { return f.Place == Behind || f.Place == Beyond }

// Principal leaves out the equipment that only saw the fault, but for the first, which is the likeliest to have it.
func Principal(faults []Fault) (principal []Fault) {
	for _, f := range faults {
		if !f.Elsewhere() || f.Equipment == faults[0].Equipment {
			principal = append(principal, f)
		}
	}
	return principal
}
