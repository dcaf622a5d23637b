package locate

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/svrec/svrec/internal/analysis/wave"
)

// overheadSpeed is that of a wave between the conductors of an overhead line, in km/s.
const overheadSpeed = 296e3

// withShunts finds the line's shunts from the load at its ends, which needs no common clock. It returns the line
// with a capacitance, and the susceptance of the reactor that lies inside each end's CTs.
func (l Line) withShunts(local, remote State, frequency float64) (Line, [2]float64) {
	given := l.susceptance(frequency) > 0
	overhead := l.withOverheadCapacitance(frequency)
	natural := overhead.susceptance(frequency)
	taken := overhead.unexplained(local, remote, frequency)
	const (
		leastReactor = 0.15 // of the line's susceptance; less is an error of measurement
		mostOfACable = 50   // times an overhead line's capacitance
	)
	switch share := taken / natural; {
	case share > leastReactor && share < 0.95, given && share > leastReactor && share < 1.3:
		return overhead, overhead.shareReactors(local, remote, frequency, taken)
	case given:
		return overhead, [2]float64{}
	case share < 1 && share > -mostOfACable:
		l.C1 = (natural - taken) / (2 * math.Pi * frequency * l.LengthKM) * 1e9
	}
	return l, [2]float64{}
}

// withOverheadCapacitance gives whatever has no capacitance that which its inductance implies.
func (l Line) withOverheadCapacitance(frequency float64) Line {
	if l.C1 != 0 {
		return l
	}
	implied := func(z [2]float64) float64 {
		return 1e9 * 2 * math.Pi * frequency / (z[1] * overheadSpeed * overheadSpeed)
	}
	l.C1 = implied(l.Z1)
	l.Sections = slices.Clone(l.Sections)
	for i, s := range l.Sections {
		if s.C1 == 0 {
			l.Sections[i].C1 = implied(s.Z1)
		}
	}
	return l
}

// meet carries both ends' positive sequence to the middle, past reactors. It returns the reactive power that
// arrives there, and the ratio of the two voltages.
func (l Line) meet(local, remote State, frequency float64, reactors [2]float64) (reactive float64, ratio complex128) {
	near := l.carry(local.withoutReactor(reactors[0]), frequency, l.LengthKM/2)
	far := l.Reversed().carry(remote.withoutReactor(reactors[1]), frequency, l.LengthKM/2)
	for _, s := range []State{near, far} {
		reactive += imag(s.U.Sequence().Positive * cmplx.Conj(s.I.Sequence().Positive))
	}
	return reactive, near.U.Sequence().Positive / far.U.Sequence().Positive
}

// unexplained returns the inductive susceptance, half at each end, that balances the line's reactive power.
func (l Line) unexplained(local, remote State, frequency float64) float64 {
	trial := l.susceptance(frequency) / 4
	without, _ := l.meet(local, remote, frequency, [2]float64{})
	with, _ := l.meet(local, remote, frequency, [2]float64{trial, trial})
	return 2 * trial * without / (without - with)
}

// shareReactors divides a susceptance between the ends so that they give one voltage in the middle. On a short
// line the VTs' errors hide the difference, and the halves stay.
func (l Line) shareReactors(local, remote State, frequency, total float64) [2]float64 {
	const vtError = 0.005
	_, even := l.meet(local, remote, frequency, [2]float64{total / 2, total / 2})
	_, allNear := l.meet(local, remote, frequency, [2]float64{total, 0})
	effect := wave.Abs(allNear) - wave.Abs(even)
	shift := max(-1, min(1, (1-wave.Abs(even))*effect/(effect*effect+vtError*vtError)))
	return [2]float64{total * (1 + shift) / 2, total * (1 - shift) / 2}
}

func (s State) withoutReactor(susceptance float64) State {
	s.I = s.I.Minus(s.U.Times(complex(0, -susceptance)))
	return s
}

func (s State) pastCapacitor(reactance float64) State {
	s.U = s.U.Minus(s.I.Times(complex(0, -reactance)))
	return s
}

func (e End) withoutReactor(susceptance float64) End {
	e.During = e.During.withoutReactor(susceptance)
	e.Load = new(e.Load.withoutReactor(susceptance))
	return e
}
