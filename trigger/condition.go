// Package trigger decides when measurements start a record: the conditions of GOST R 58601 9.3,
// phase RMS values and sudden changes, each with its reset ratio and blocking time.
package trigger

import (
	"fmt"
	"math"
	"slices"
	"time"
)

// Set is one three-phase measurement in primary RMS units.
type Set struct {
	Usable             bool
	Positive, Negative float64
	Residual           float64 // three times the zero sequence
	Fundamental, RMS   [3]float64
	// Doubt is how far the magnitudes may be off. A condition picks up only when it holds by more than that.
	Doubt float64
}

// Measurement is an equipment's state over one cycle.
type Measurement struct {
	U, I      Set
	Frequency float64 // 0 where it cannot be measured
}

// Condition is one way to start a record.
type Condition struct {
	// Name is one of Names.
	Name string
	// Setting is in primary RMS units or hertz. For a sudden change, 0 scales it to the signal.
	Setting float64
	// Reset is the value at which the condition drops out, as a ratio of Setting. 0 takes the default.
	Reset float64
	// MaxFault is how long the condition may hold a record open before it is blocked. 0 never blocks it.
	MaxFault time.Duration
}

type quantity uint8

const (
	positive quantity = iota
	negative
	residual
	anyPhase
	phaseA
	phaseB
	phaseC
	change
	frequency
)

// gauge is what a condition looks at.
type gauge struct {
	quantity quantity
	current  bool
	above    bool
}

var gauges = func() map[string]gauge {
	all := map[string]gauge{"f>": {frequency, false, true}, "f<": {frequency, false, false}}
	for _, letter := range []string{"U", "I"} {
		current := letter == "I"
		all["d"+letter+">"] = gauge{change, current, true}
		for q, pattern := range []string{"%s1", "%s2", "3%s0", "%s", "%sa", "%sb", "%sc"} {
			all[fmt.Sprintf(pattern, letter)+">"] = gauge{quantity(q), current, true}
			all[fmt.Sprintf(pattern, letter)+"<"] = gauge{quantity(q), current, false}
		}
	}
	return all
}()

// Names lists the conditions: U1, U2, 3U0, I1, I2, 3I0 and f; the RMS of any phase (U, I) or of one (Ua to Ic);
// each with > or <. The sudden changes are dU> and dI>.
func Names() []string {
	names := make([]string, 0, len(gauges))
	for name := range gauges {
		names = append(names, name)
	}
	slices.Sort(names)
	return names
}

func (g gauge) set(m *Measurement) *Set {
	if g.current {
		return &m.I
	}
	return &m.U
}

// read returns the gauge's value and its doubt, or false where there is none.
func (g gauge) read(m *Measurement) (value, doubt float64, ok bool) {
	set := g.set(m)
	switch g.quantity {
	case positive:
		value = set.Positive
	case negative:
		value = set.Negative
	case residual:
		value = set.Residual
	case frequency:
		return m.Frequency, 0, m.Frequency != 0
	case anyPhase:
		value = min(set.RMS[0], set.RMS[1], set.RMS[2])
		if g.above {
			value = max(set.RMS[0], set.RMS[1], set.RMS[2])
		}
	case phaseA, phaseB, phaseC:
		value = set.RMS[g.quantity-phaseA]
	}
	return value, set.Doubt, set.Usable
}

// defaultReset is 5 % for magnitudes, and 0.05 Hz for frequency, where 5 % would never be reached.
func (g gauge) defaultReset(setting float64) float64 {
	margin := 0.05
	if g.quantity == frequency {
		margin /= math.Max(setting, 1)
	}
	if g.above {
		return 1 - margin
	}
	return 1 + margin
}
