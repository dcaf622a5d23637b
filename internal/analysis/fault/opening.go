package fault

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/svrec/svrec/internal/analysis/locate"
	"github.com/svrec/svrec/internal/analysis/wave"
)

// beginsFaulted reports whether the record opens in a fault, so that it has no healthy state to compare with.
func (t *tracer) beginsFaulted(s locate.State) bool {
	phase, current := s.I.Largest()
	if t.U != nil && t.compare(s, s).displaced {
		return true
	}
	if current <= 10*t.floor {
		return false
	}
	unbalanced := unbalance(s.I) > 0.2*current && current > 1.5*s.I.Min()
	falls := current > 3*t.frames[len(t.frames)-1].I.Max()
	if t.U == nil {
		return unbalanced && falls
	}
	if unbalanced {
		// An open pole unbalances the currents too, but leaves the other two alike.
		alone := current > 2*wave.Abs(s.I[(phase+1)%3]) && current > 2*wave.Abs(s.I[(phase+2)%3])
		lines := s.U.Lines()
		return wave.Abs(s.U[phase]) < 0.85*s.U.Max() || s.U.Min() > 0.4*s.U.Max() && lines.Min() < 0.75*lines.Max() && wave.Abs(s.U[phase]) < s.U.Max() ||
			alone && falls && wave.Abs(s.U[phase]) < 0.97*s.U.Max() || feedsEarth(s, phase)
	}
	return falls && (s.U.Max() < 0.7*t.nominal || t.shorted(s)) && t.isCutOff(current)
}

// feedsEarth reports whether the heaviest phase has the lowest voltage, and sends much of its current to earth over
// a reactance. A faulty CT moves no voltage, an open pole lowers the lightest phase's, and a load's neutral is a resistance.
func feedsEarth(s locate.State, heaviest int) bool {
	lowest, voltage := s.U.Smallest()
	u, i := s.U.Sequence().Zero, s.I.Sequence().Zero
	return lowest == heaviest && voltage < 0.95*s.U.Max() && 3*wave.Abs(i) > 0.5*s.I.Max() && 3*wave.Abs(u) > 0.05*s.U.Max() &&
		math.Abs(imag(u/i)) > 2*math.Abs(real(u/i))
}

// isCutOff reports whether a current ends at once, as a fault's does and a swing's does not.
func (t *tracer) isCutOff(current float64) bool { return t.cutOffBetween(0, len(t.frames), current, 0) }

// cutOffBetween is isCutOff within some frames, for what a current has above a load that may stay.
func (t *tracer) cutOffBetween(first, end int, current, load float64) bool {
	for k := first + settling; k < min(end, len(t.frames)); k++ {
		if before := t.frames[k-settling].I.Max() - load; before > 0.6*(current-load) && !(t.frames[k].I.Max()-load > 0.4*before) {
			return true
		}
	}
	return false
}

// shorted reports whether a balanced state is no load's: it is inductive and takes the voltage down, or has less
// impedance than the line, or more current than a line carries. A VT on the line's side never shows the healthy voltage.
func (t *tracer) shorted(s locate.State) bool {
	z := s.U.Sequence().Positive / s.I.Sequence().Positive
	return imag(z) > 0.7*math.Abs(real(z)) && s.U.Max() < 0.9*t.nominal || t.nominal > highestSecondary && !t.withinLoad(Reading{State: s})
}

// opensInALeak finds a fault of high resistance that is there from the first sample. It sends like negative- and
// zero-sequence currents, in step with its phase's voltage, and each has its drop over the network's reactance.
// A failed CT makes no drop, and an open pole leaves its phase only its charging current.
// It returns the state less the fault.
func (t *tracer) opensInALeak(r Reading) (phase int, load locate.State, found bool) {
	// In a distribution network single-phase loads do the same, and only a trip tells a fault from them.
	tripped := slices.ContainsFunc(t.frames, func(f frame) bool { return f.known && f.I.Min() < 0.1*r.I.Min() })
	least := 0.25
	if tripped {
		least = 0.1
	}
	if !r.U.Known() || r.distorted() || r.residual > 0.2 || !tripped && t.nominal < transmission {
		return 0, load, false
	}
	for p := range 3 {
		from := func(v wave.Phases) wave.Phases { return wave.Phases{v[p], v[(p+1)%3], v[(p+2)%3]} }
		u, i := from(r.U).Sequence(), from(r.I).Sequence()
		within := func(v complex128, degrees float64) bool { return math.Abs(cmplx.Phase(v)) < degrees*math.Pi/180 }
		drops := func(u, i complex128) bool {
			return wave.Abs(u) > 0.003*t.nominal && within(-u/i/cmplx.Rect(1, 1.35), 35)
		}
		leaks := 3*min(wave.Abs(i.Zero), 2*wave.Abs(i.Negative)) > max(least*r.I.Max(), 2*t.floor)
		admittance := r.I[p] / r.U[p]
		open := wave.Abs(r.I[p]) < 0.2*r.I.Max() || wave.Abs(r.I[p]) < 0.8*r.I.Max() && imag(admittance) > 8*math.Abs(real(admittance))
		if leaks && !open && within(i.Negative/i.Zero, 30) && within(i.Negative/r.U[p], 50) && drops(u.Negative, i.Negative) && drops(u.Zero, i.Zero) {
			// The fault adds as much of the positive sequence as of the negative.
			toA := cmplx.Rect(1, 2*math.Pi/3*float64(p))
			load.U = wave.Sequence{Positive: (u.Positive - u.Negative) * toA}.Phases()
			load.I = wave.Sequence{Positive: (i.Positive - i.Negative) * toA}.Phases()
			return p, load, true
		}
	}
	return 0, load, false
}
