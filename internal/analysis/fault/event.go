package fault

// EventKind names what happened where it was no fault.
type EventKind string

// The kinds of event.
const (
	Swing              EventKind = "swing"
	OutOfStep          EventKind = "out_of_step_swing"
	Inrush             EventKind = "inrush"
	LoadSwitching      EventKind = "load_switching"
	CapacitorSwitching EventKind = "capacitor_switching"
	LineSwitching      EventKind = "line_switching"
	Dip                EventKind = "voltage_dip"
	OpenPhase          EventKind = "open_phase"
	VTFailure          EventKind = "vt_failure"
	BriefEarthFault    EventKind = "brief_earth_fault"
	// EarthFault is a lasting one on an unearthed network, seen where there are no currents to follow it by.
	EarthFault EventKind = "earth_fault"
)

// Event is something that moved the waveforms and was no fault. A switching ends where it starts.
type Event struct {
	Kind       EventKind
	Start, End float64
	Phases     [3]bool // where it concerns some only
}

// Letters names the event's phases.
func (e Event) Letters() string {
	letters := ""
	for p, concerned := range e.Phases {
		if concerned {
			letters += "ABC"[p : p+1]
		}
	}
	return letters
}
