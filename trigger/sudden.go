package trigger

import "math"

// Without a setting, a change is sudden when it passes both a part of the largest phase and a floor above noise.
const (
	currentRatio, currentFloor = 0.25, 20.0  // amperes
	voltageRatio, voltageFloor = 0.10, 200.0 // volts
)

// lookBack is two cycles of quarters: one for a step to pass through the filter, and one to spare.
const lookBack = 8

// magnitudes are those of phases A, B and C, and of the residual.
type magnitudes [4]magnitude

const residualLane = 3

type magnitude struct {
	value, margin float64
	known         bool
}

// deltaElement detects a sudden change. It compares magnitudes with those of two cycles before, or of before a gap.
// Once picked up, it also compares them with those from before the disturbance, so that a whole fault makes one record.
type deltaElement struct {
	// recent has a ring for each lane, which stands still while the lane is not measured.
	recent  [len(magnitudes{})][lookBack]magnitude
	next    [len(magnitudes{})]int
	before  magnitudes
	latched bool
}

func (s *Set) lane(lane int) (value float64, trust Trust) {
	if lane == residualLane {
		return s.Residual, s.trust(s.Trust.Residual)
	}
	return s.Fundamental[lane], s.trust(s.Trust.Phases[lane])
}

// measure returns the largest change that is beyond the margins of measurement, and the limit for it.
func (d *deltaElement) measure(s *Set, setting float64, current bool) (value, limit float64, trust Trust) {
	largest := 0.0
	compared := false
	for lane := range d.recent {
		now, laneTrust := s.lane(lane)
		// The residual only speaks for phases that cannot.
		if laneTrust < Measured || lane == residualLane && s.Usable && laneTrust == Measured {
			continue
		}
		trust = max(trust, laneTrust)
		reference := d.recent[lane][d.next[lane]]
		if !reference.known || s.Rebased {
			continue
		}
		compared = true
		value = max(value, reference.distance(lane, now)-s.Margin)
		if d.latched && d.before[lane].known {
			reference = d.before[lane]
			value = max(value, reference.distance(lane, now)-s.Margin)
		}
		if lane != residualLane {
			largest = max(largest, reference.value)
		}
	}
	switch {
	case !compared && trust != Overflowed:
		return 0, math.Inf(1), trust
	case setting != 0:
		return value, setting, trust
	case current:
		return value, max(currentRatio*largest, currentFloor), trust
	}
	return value, max(voltageRatio*largest, voltageFloor), trust
}

// distance counts only a rise of the residual, which may fall because a phase has left the sum.
func (m magnitude) distance(lane int, now float64) float64 {
	if lane == residualLane {
		return now - m.value - m.margin
	}
	return math.Abs(now-m.value) - m.margin
}

func (d *deltaElement) remember(s *Set, state State) {
	active := state == Active
	if s.Rebased {
		*d = deltaElement{}
	}
	// A disturbance that ended in a gap is still in the rings, and would pass for the state before the next one.
	ended := d.latched && state == Idle
	for lane := range d.recent {
		recent := &d.recent[lane]
		value, trust := s.lane(lane)
		now := magnitude{value, s.Margin, true}
		if trust == Measured && (!recent[0].known || ended) {
			for i := range recent {
				recent[i] = now
			}
		}
		if active && !d.latched {
			d.before[lane] = recent[d.next[lane]]
		}
		if trust == Measured {
			recent[d.next[lane]] = now
			d.next[lane] = (d.next[lane] + 1) % lookBack
		}
	}
	d.latched = active
}
