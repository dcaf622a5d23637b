package locate

import (
	"math"
	"math/cmplx"

	"github.com/svrec/svrec/internal/analysis/wave"
)

// End is what one end of a line measured of one stage of a fault.
type End struct {
	Frequency float64
	Type      Type
	During    State
	// Load is the state that the fault is superimposed on. It is nil where that is not known.
	Load *State
	// SingleFed says that the far breaker is open, so this end's current is the fault's.
	SingleFed bool
	Parallel  complex128 // the parallel line's zero-sequence current
}

// change returns what the fault added. Without the load that holds for the negative and zero sequences only.
func (e End) change() State {
	if e.Load == nil {
		return e.During
	}
	return e.During.Minus(*e.Load)
}

// Source returns the impedance behind the end. For a fault behind it, that is minus the impedance ahead.
// It is NaN for a balanced fault on an unknown load.
func (e End) Source() complex128 {
	change := e.change()
	u := change.U.Sequence()
	i := change.I.Sequence()
	switch {
	case e.Type.Count() < 3:
		return -u.Negative / i.Negative
	case e.Load != nil:
		return -u.Positive / i.Positive
	}
	return cmplx.NaN()
}

// Estimate is a distance from the local end. It may lie a little outside the line.
type Estimate struct {
	KM float64
	// SpreadKM is how far a one-ended estimate moves if the far source's angle is other than assumed.
	SpreadKM float64
	// NearestKM is the least that a one-ended estimate past the far end becomes if that angle is quite another.
	NearestKM float64
	// ErrorKM is how far the usual errors of instrument transformers and line data move a two-ended estimate.
	ErrorKM float64
	// Resistance is that of the fault loop, from both ends.
	Resistance float64
}

// reach is how far, in line lengths, a one-ended search looks on either side of the line.
const reach = 0.25

// OneEnded finds where the fault takes no reactive power. Its current is this end's superimposed current plus
// the far end's, which follows from the far source; that is taken to be like the near one unless the line gives it.
// A fault out of reach gives the end of the search.
func (l Line) OneEnded(e End) Estimate {
	e.SingleFed = e.SingleFed || l.openEnded(e)
	solve := func(turn complex128) float64 {
		s := oneEnded{Line: l, End: e, back: l.Reversed(), far: l.farSource(e), turn: turn}
		km, _ := root(s.reactance, -reach*l.LengthKM, (1+reach)*l.LengthKM)
		return km
	}
	estimate := Estimate{KM: solve(1)}
	estimate.NearestKM = estimate.KM
	if e.SingleFed {
		return estimate
	}
	const likelyError, worstError = 2 * math.Pi / 180, 10 * math.Pi / 180
	estimate.SpreadKM = math.Abs(solve(cmplx.Rect(1, likelyError))-solve(cmplx.Rect(1, -likelyError))) / 2
	if estimate.KM > l.LengthKM {
		estimate.NearestKM = min(solve(cmplx.Rect(1, worstError)), solve(cmplx.Rect(1, -worstError)))
	}
	return estimate
}

// openEnded reports whether the far breaker was open already: the line took no more than its charging current,
// all of it from here, and nothing of the fault returns through the healthy phases.
func (l Line) openEnded(e End) bool {
	if e.Load == nil || l.RemoteSource != [2]float64{} {
		return false
	}
	change := e.change().I
	far := l.carry(*e.Load, e.Frequency, l.LengthKM)
	for p, faulted := range e.Type.Phases {
		if !faulted && wave.Abs(change[p]) > 0.04*change.Max() {
			return false
		}
	}
	leaving := far.I.Sequence().Positive / direction(far.U.Sequence().Positive)
	if l.C1 == 0 && imag(leaving) > 10*math.Abs(real(leaving)) {
		return true
	}
	return wave.Abs(leaving) < max(0.2*e.Load.I.Max(), 0.001*change.Max())
}

func (l Line) farSource(e End) complex128 {
	if given := ohms(l.RemoteSource); given != 0 {
		return given
	}
	line := l.Impedance()
	near := e.Source()
	size, angle := cmplx.Polar(near)
	if !(size > 0.01*wave.Abs(line) && angle > math.Pi/4 && angle < 0.55*math.Pi) {
		return line / 2 // no source that one could measure
	}
	return cmplx.Rect(max(0.1*wave.Abs(line), min(size, 5*wave.Abs(line))), min(angle, math.Pi/2))
}

type oneEnded struct {
	Line
	End
	back Line       // as the far end sees it
	far  complex128 // the source behind the other end
	turn complex128 // of the fault's current, to try the result's sensitivity
}

// reactance has the sign of the reactive power that a fault at km would take.
func (s oneEnded) reactance(km float64) float64 {
	at := s.carry(s.During, s.Frequency, km)
	induced := ohms(s.Z0M) * s.mutualCurrent() * complex(km, 0)
	u := at.U.Minus(wave.Phases{induced, induced, induced})
	i := at.I
	if !s.SingleFed {
		i = s.faultCurrent(km)
	}
	i = i.Times(s.turn)
	lead := s.Type.Lead()
	switch s.Type.Count() {
	case 1:
		return imag(u[lead] * cmplx.Conj(i[lead]))
	case 2:
		return imag(u.Lines()[lead] * cmplx.Conj(i.Lines()[lead]))
	}
	return imag(u[0]*cmplx.Conj(i[0]) + u[1]*cmplx.Conj(i[1]) + u[2]*cmplx.Conj(i[2]))
}

// mutualCurrent is the parallel line's current, unless the fault is on that line: compensating the healthy
// line of a pair would draw its neighbour's fault onto it.
func (s oneEnded) mutualCurrent() complex128 {
	if own := s.During.I.Sequence().Zero; real(s.Parallel/own) > 1.05 {
		return 0
	}
	return s.Parallel
}

// faultCurrent returns currents that are in phase with the fault's own, in its loop.
func (s oneEnded) faultCurrent(km float64) wave.Phases {
	change := s.carry(s.change(), s.Frequency, km)
	u := change.U.Sequence()
	i := change.I.Sequence()
	ahead, zeroAhead := s.admittancesAhead(km)
	if s.Type.CrossCountry {
		return wave.Sequence{Zero: i.Zero}.Phases() // it returns through the other fault, which is behind
	}
	total := wave.Sequence{Negative: i.Negative - ahead*u.Negative}
	if s.Type.Count() == 1 {
		return s.refineByParallel(total.Phases())
	}
	switch {
	case s.Type.Count() == 2 && !s.Type.Earth: // the negative sequence alone, which no load disturbs
	case s.Load == nil:
		return change.I
	default:
		total.Positive = i.Positive - ahead*u.Positive
	}
	if s.Type.Earth {
		total.Zero = i.Zero - zeroAhead*u.Zero
	}
	return total.Phases()
}

// refineByParallel uses that, on two like lines between the same busbars, the difference of their currents is in
// phase with the fault's whatever the sources. A difference at another angle shows that they are no such pair.
func (s oneEnded) refineByParallel(estimate wave.Phases) wave.Phases {
	own := s.During.I.Sequence().Zero
	difference := own - s.mutualCurrent()
	const agreement = 8 * math.Pi / 180
	if wave.Abs(s.mutualCurrent()) < 0.01*wave.Abs(own) || wave.Abs(difference) < 0.05*wave.Abs(own) ||
		math.Abs(cmplx.Phase(difference/estimate[s.Type.Lead()])) > agreement {
		return estimate
	}
	return wave.Phases{difference, difference, difference}
}

// admittancesAhead are those of the rest of the line, ended in the far source.
func (s oneEnded) admittancesAhead(km float64) (positive, zero complex128) {
	u := wave.Sequence{Positive: s.far, Zero: s.far}
	i := wave.Sequence{Positive: 1, Zero: 1}
	for part := range s.back.upTo(max(s.LengthKM-km, 0)) {
		aerial, earth := part.modes(s.Frequency)
		u.Positive, i.Positive = aerial.carry(u.Positive, i.Positive, -part.LengthKM)
		u.Zero, i.Zero = earth.carry(u.Zero, i.Zero, -part.LengthKM)
	}
	return i.Positive / u.Positive, i.Zero / u.Zero
}
