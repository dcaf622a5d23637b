package trigger

import "math"

// Without a setting, a change is sudden when it passes both a part of the largest phase and a floor above noise.
const (
	currentRatio, currentFloor = 0.25, 20.0  // amperes
	voltageRatio, voltageFloor = 0.10, 200.0 // volts
)

// lookBack is two cycles of quarters: one for a step to pass through the filter, and one to spare.
const lookBack = 8

// deltaElement detects a sudden change. It compares magnitudes with those of two cycles before, or of before a gap.
// Once picked up, it also compares them with those from before the disturbance, so that a whole fault makes one record.
type deltaElement struct {
	recent  [lookBack][3]float64
	next    int
	primed  bool
	before  [3]float64
	latched bool
}

func (d *deltaElement) measure(now [3]float64, setting float64, current bool) (value, limit float64) {
	if !d.primed {
		return 0, math.Inf(1)
	}
	reference := d.recent[d.next]
	value = distance(now, reference)
	if d.latched {
		reference = d.before
		value = max(value, distance(now, reference))
	}
	largest := max(reference[0], reference[1], reference[2])
	switch {
	case setting != 0:
		return value, setting
	case current:
		return value, max(currentRatio*largest, currentFloor)
	}
	return value, max(voltageRatio*largest, voltageFloor)
}

func (d *deltaElement) remember(now [3]float64, active bool) {
	if !d.primed {
		d.primed = true
		for i := range d.recent {
			d.recent[i] = now
		}
	}
	if active && !d.latched {
		d.before = d.recent[d.next]
	}
	d.latched = active
	d.recent[d.next] = now
	d.next = (d.next + 1) % lookBack
}

func distance(a, b [3]float64) float64 {
	return max(math.Abs(a[0]-b[0]), math.Abs(a[1]-b[1]), math.Abs(a[2]-b[2]))
}
