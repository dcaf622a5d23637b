package trigger

import (
	"fmt"
	"time"
)

// State is where a condition stands.
type State uint8

// The states. A condition keeps its state while it has no data, so a gap neither starts nor unblocks it.
const (
	Idle    State = iota
	Active        // it holds a record open
	Blocked       // it outlasted MaxFault, and waits to reset
)

func (s State) String() string { return [...]string{"idle", "active", "blocked"}[s] }

// Change is a condition that became Active or Blocked.
type Change struct {
	Condition int // its place in the list given to New
	State     State
}

// Detector runs one equipment's conditions.
type Detector struct {
	elements []element
	changes  []Change
	needsRMS bool
	atRest   bool
}

// element is the run-time state of a Condition.
type element struct {
	operatingQuantity
	state    State
	hasData  bool
	lapsed   bool // the step before had no data
	setting  float64
	reset    float64
	since    time.Duration
	lastHeld time.Duration
	maxFault time.Duration
	delta    *deltaElement // only for dU> and dI>
}

// New checks the conditions and starts them Idle.
func New(conditions []Condition) (*Detector, error) {
	d := &Detector{elements: make([]element, len(conditions))}
	for i, c := range conditions {
		o, known := operatingQuantities[c.Name]
		if !known {
			return nil, fmt.Errorf("unknown start condition %q", c.Name)
		}
		if c.Reset == 0 {
			c.Reset = o.defaultReset(c.Setting)
		}
		if c.Reset < 0 || o.above && c.Reset > 1 || !o.above && c.Reset < 1 {
			return nil, fmt.Errorf("%s could never reset: its reset ratio must be at most 1 for >, and at least 1 for <", c.Name)
		}
		d.elements[i] = element{operatingQuantity: o, setting: c.Setting, reset: c.Reset, maxFault: c.MaxFault}
		if o.kind == change {
			d.elements[i].delta = &deltaElement{}
		}
		d.needsRMS = d.needsRMS || o.kind >= anyPhase && o.kind <= phaseC
	}
	return d, nil
}

// Adjust changes a condition's setting, and keeps its state.
func (d *Detector) Adjust(condition int, setting float64) { d.elements[condition].setting = setting }

// NeedsRMS reports whether any condition reads Set.RMS.
func (d *Detector) NeedsRMS() bool { return d.needsRMS }

// Step takes the measurement of each quarter of a cycle, with its time from any fixed origin.
// It reports whether any condition holds the record open. The changes are valid until the next call.
func (d *Detector) Step(now time.Duration, m *Measurement) (holding bool, changes []Change) {
	d.changes = d.changes[:0]
	d.atRest = true
	for i := range d.elements {
		e := &d.elements[i]
		_, _, found := e.evaluate(m, e.state != Idle)
		e.lapsed = !e.hasData
		e.hasData = found >= within
		switch {
		case found == undecided:
		case found != beyond:
			e.state = Idle
		case e.state == Idle:
			e.state = Active
			e.since = now
			e.lastHeld = now
			d.changes = append(d.changes, Change{i, Active})
		case e.state == Active:
			e.hold(now)
			if e.state == Blocked && e.delta == nil { // a lasting change is the new normal, and nothing to report
				d.changes = append(d.changes, Change{i, Blocked})
			}
		}
		if e.delta != nil {
			e.delta.remember(e.set(m), e.state)
		}
		holding = holding || e.state == Active && e.hasData
		d.atRest = d.atRest && e.state == Idle && e.hasData
	}
	return holding, d.changes
}

// longGap is the time without data after which a condition that holds again is taken for another fault.
const longGap = time.Second

// hold keeps a condition Active until it has outlasted MaxFault.
func (e *element) hold(now time.Duration) {
	if e.lapsed && now-e.lastHeld >= longGap {
		e.since = now
	}
	e.lastHeld = now
	if e.maxFault > 0 && now-e.since >= e.maxFault {
		e.state = Blocked
	}
}

// AtRest reports that the last Step found every condition Idle, with data.
func (d *Detector) AtRest() bool { return d.atRest }

// Test compares a measurement with a condition's pick-up without changing anything.
// It finds the very sample at which a condition that has just become Active first held.
func (d *Detector) Test(condition int, m *Measurement) (value, setting float64, holds bool) {
	value, setting, found := d.elements[condition].evaluate(m, false)
	return value, setting, found == beyond
}

// State returns where a condition stands, and whether the last measurement had data for it.
func (d *Detector) State(condition int) (state State, hasData bool) {
	return d.elements[condition].state, d.elements[condition].hasData
}

// PhasesBeyond returns a bit for each phase that by itself holds a condition on any phase, such as I>. It is 0 for other conditions.
// The phases that held it before do so until they reset.
func (d *Detector) PhasesBeyond(condition int, m *Measurement, before uint8) (phases uint8) {
	e := &d.elements[condition]
	for kind := phaseA; kind <= phaseC && e.kind == anyPhase; kind++ {
		bit := uint8(1) << (kind - phaseA)
		if _, found := e.evaluateMagnitude(e.set(m), kind, before&bit != 0); found == beyond {
			phases |= bit
		}
	}
	return phases
}
