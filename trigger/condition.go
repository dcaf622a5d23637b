// Package trigger decides when measurements start a record: the conditions of GOST R 58601 9.3,
// phase RMS values and sudden changes, each with its reset ratio and blocking time.
package trigger

import (
	"fmt"
	"math"
	"slices"
	"time"
)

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
	// Nominal, unless 0, is the nominal frequency for which the Setting of f> or f< is meant. See AtNominal.
	Nominal int
}

// AtNominal returns the condition for another nominal frequency, with its setting in proportion if it states a Nominal.
func (c Condition) AtNominal(hertz int) Condition {
	if c.Nominal != 0 {
		c.Setting = math.Round(c.Setting*float64(hertz)/float64(c.Nominal)*100) / 100
		c.Nominal = hertz
	}
	return c
}

type quantityKind uint8

const (
	positive quantityKind = iota
	negative
	residual
	anyPhase
	phaseA
	phaseB
	phaseC
	change
	frequency
)

// operatingQuantity is what a condition compares with its setting, and in which direction.
type operatingQuantity struct {
	kind    quantityKind
	current bool // otherwise voltage
	above   bool // it picks up above the setting, otherwise below
}

var operatingQuantities = func() map[string]operatingQuantity {
	all := map[string]operatingQuantity{"f>": {frequency, false, true}, "f<": {frequency, false, false}}
	for _, letter := range []string{"U", "I"} {
		current := letter == "I"
		all["d"+letter+">"] = operatingQuantity{change, current, true}
		for q, pattern := range []string{"%s1", "%s2", "3%s0", "%s", "%sa", "%sb", "%sc"} {
			all[fmt.Sprintf(pattern, letter)+">"] = operatingQuantity{quantityKind(q), current, true}
			all[fmt.Sprintf(pattern, letter)+"<"] = operatingQuantity{quantityKind(q), current, false}
		}
	}
	return all
}()

// Names lists the conditions: U1, U2, 3U0, I1, I2, 3I0 and f; the RMS of any phase (U, I) or of one (Ua to Ic);
// each with > or <. The sudden changes are dU> and dI>.
func Names() []string {
	names := make([]string, 0, len(operatingQuantities))
	for name := range operatingQuantities {
		names = append(names, name)
	}
	slices.Sort(names)
	return names
}

func (o operatingQuantity) set(m *Measurement) *Set {
	if o.current {
		return &m.I
	}
	return &m.U
}

// defaultReset is 5 % for magnitudes, and 0.05 Hz for frequency, where 5 % would never be reached.
func (o operatingQuantity) defaultReset(setting float64) float64 {
	margin := 0.05
	if o.kind == frequency {
		margin /= math.Max(setting, 1)
	}
	if o.above {
		return 1 - margin
	}
	return 1 + margin
}
