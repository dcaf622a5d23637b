// Package locate finds the distance to a fault on a line from the phasors at one end or at both.
package locate

import (
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"github.com/svrec/svrec/internal/analysis/wave"
)

// Line is a transposed line. With Sections, its length and impedances are their sum and means, as Completed makes them.
// Impedances are R and X in primary ohm/km, capacitances in nF/km.
type Line struct {
	LengthKM float64    `json:"length_km"`
	Z1       [2]float64 `json:"z1"`
	Z0       [2]float64 `json:"z0"`
	C1       float64    `json:"c1,omitzero"`
	C0       float64    `json:"c0,omitzero"`
	Z0M      [2]float64 `json:"z0m,omitzero"` // mutual, with the parallel line
	// RemoteSource is the positive-sequence impedance behind the far end, in ohm, where it is known.
	RemoteSource [2]float64 `json:"remote_source,omitzero"`
	Sections     []Section  `json:"sections,omitempty"` // from this end
	Towers       []Tower    `json:"towers,omitempty"`   // likewise
}

// Validate says what is impossible in the line's data.
func (l Line) Validate() error {
	within := func(highest float64, values ...float64) bool {
		for _, v := range values {
			if !(v >= 0 && v <= highest) {
				return false
			}
		}
		return true
	}
	switch {
	case math.IsNaN(l.LengthKM + l.Z1[0] + l.Z1[1] + l.Z0[0] + l.Z0[1] + l.Z0M[0] + l.Z0M[1] + l.C1 + l.C0):
		return errors.New("a value is not a number: write decimals with a point")
	case l.LengthKM == 0 || !within(3000, l.LengthKM):
		return errors.New("the line's length must be above 0 and at most 3000 km")
	case l.Z1[1] == 0 || !within(20, l.Z1[:]...):
		return errors.New("z1 must be R,X in ohm per km, not of the whole line: X above 0, and each at most 20")
	case l.Z0[1] == 0 || !within(40, l.Z0[0], l.Z0[1], l.Z0M[0], l.Z0M[1]):
		return errors.New("z0 and z0m must be R,X in ohm per km, not of the whole line: X of z0 above 0, and each from 0 to 40")
	case !within(2000, l.C1, l.C0):
		return errors.New("c1 and c0 must be from 0 to 2000 nF per km")
	case !within(1e6, l.RemoteSource[:]...):
		return errors.New("the remote source must be R,X in ohm, neither below 0")
	}
	return errors.Join(l.ValidateSections(), l.ValidateTowers())
}

// Impedance returns the positive-sequence impedance of the whole line.
func (l Line) Impedance() complex128 { return ohms(l.Z1) * complex(l.LengthKM, 0) }

// Scaled returns the line at a frequency that is ratio times the nominal one.
func (l Line) Scaled(ratio float64) Line {
	for _, z := range []*[2]float64{&l.Z1, &l.Z0, &l.Z0M, &l.RemoteSource} {
		z[1] *= ratio
	}
	l.Sections = slices.Clone(l.Sections)
	for i := range l.Sections {
		l.Sections[i].Z1[1] *= ratio
		l.Sections[i].Z0[1] *= ratio
	}
	return l
}

func ohms(z [2]float64) complex128 { return complex(z[0], z[1]) }

// mode is one sequence of a line, per kilometre.
type mode struct{ z, y complex128 }

func (s Section) modes(frequency float64) (positive, zero mode) {
	c0 := s.C0
	if c0 == 0 {
		c0 = 0.65 * s.C1 // usual for an overhead line, and nearer the truth than none
	}
	perNanofarad := 2 * math.Pi * frequency * 1e-9
	return mode{ohms(s.Z1), complex(0, perNanofarad*s.C1)}, mode{ohms(s.Z0), complex(0, perNanofarad*c0)}
}

// carry returns the voltage and the onward current km along a healthy line, by the long-line equations.
func (m mode) carry(u, i complex128, km float64) (complex128, complex128) {
	z := m.z * complex(km, 0)
	y := m.y * complex(km, 0)
	if y == 0 {
		return u - z*i, i
	}
	angle := cmplx.Sqrt(z * y)
	cosh := cmplx.Cosh(angle)
	ratio := cmplx.Sinh(angle) / angle
	return cosh*u - ratio*z*i, cosh*i - ratio*y*u
}

// State is the voltages and the currents at a point. Currents flow into the line.
type State struct{ U, I wave.Phases }

// Minus returns the change since an earlier state.
func (s State) Minus(earlier State) State { return State{s.U.Minus(earlier.U), s.I.Minus(earlier.I)} }

// Times turns and scales the state.
func (s State) Times(k complex128) State { return State{s.U.Times(k), s.I.Times(k)} }

// carry returns the state km along the line.
func (l Line) carry(s State, frequency, km float64) State {
	u := s.U.Sequence()
	i := s.I.Sequence()
	for part := range l.upTo(km) {
		positive, zero := part.modes(frequency)
		u.Positive, i.Positive = positive.carry(u.Positive, i.Positive, part.LengthKM)
		u.Negative, i.Negative = positive.carry(u.Negative, i.Negative, part.LengthKM)
		u.Zero, i.Zero = zero.carry(u.Zero, i.Zero, part.LengthKM)
	}
	return State{u.Phases(), i.Phases()}
}

// root returns where f first falls through zero between two distances, or false if it does not.
func root(f func(km float64) float64, from, to float64) (float64, bool) {
	const steps = 24
	step := (to - from) / steps
	if !(f(from) > 0) {
		return from, false
	}
	for i := range steps {
		low := from + float64(i)*step
		high := from + float64(i+1)*step
		if !(f(high) <= 0) {
			continue
		}
		for range 20 {
			if middle := (low + high) / 2; f(middle) > 0 {
				low = middle
			} else {
				high = middle
			}
		}
		return (low + high) / 2, true
	}
	return to, false
}
