package trigger

import "time"

// Memory is where one condition stands, for another Detector to go on from. It shares nothing with its own.
type Memory struct {
	state           State
	since, lastHeld time.Duration
	delta           deltaElement
}

// Memory returns where a condition stands.
func (d *Detector) Memory(condition int) Memory {
	e := &d.elements[condition]
	m := Memory{state: e.state, since: e.since, lastHeld: e.lastHeld}
	if e.delta != nil {
		m.delta = *e.delta
	}
	return m
}

// Resume lets a condition go on from another of the same name, as after a gap in its data.
func (d *Detector) Resume(condition int, m Memory) {
	e := &d.elements[condition]
	e.state = m.state
	e.since = m.since
	e.lastHeld = m.lastHeld
	if e.delta != nil {
		*e.delta = m.delta
	}
}

// Shift moves the times that the conditions remember, for steps that count from another origin.
func (d *Detector) Shift(by time.Duration) {
	for i := range d.elements {
		d.elements[i].since += by
		d.elements[i].lastHeld += by
	}
}
