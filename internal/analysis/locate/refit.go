package locate

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// What is usually wrong with a line's data and its instrument transformers, as standard deviations.
const (
	reactanceError  = 0.1 // settings are often those of another conductor, tower or route
	resistanceError = 0.15
	ratioError      = 0.01
	angleError      = 0.008 // radians
	tuningError     = 0.01  // of a CVT, which turns slow waves more than fast ones
	// leastMisfit is what no model of a line explains, in line lengths.
	leastMisfit = 0.002
	// plainMisfit is what the line's ringing and the recorders' filters may leave with the right data.
	plainMisfit = 0.005
)

// WithReactance returns the line with its positive-sequence reactance multiplied.
func (l Line) WithReactance(ratio float64) Line { return l.withImpedance(1, ratio) }

func (l Line) withImpedance(resistance, reactance float64) Line {
	scale := func(z [2]float64) [2]float64 { return [2]float64{z[0] * resistance, z[1] * reactance} }
	l.Z1 = scale(l.Z1)
	l.Sections = slices.Clone(l.Sections)
	for i := range l.Sections {
		l.Sections[i].Z1 = scale(l.Sections[i].Z1)
	}
	return l
}

// refit finds the line's reactance together with the place. A wrong reactance moves the place towards one end, and
// shows wherever the two ends' currents differ in shape or angle. Where they are alike, as on a short line, an
// instrument transformer's error looks the same. So each error is an unknown that costs by its usual size, and
// the given reactance stands unless the waveforms say otherwise.
func (p pair) refit(t Transient) Transient {
	given := p.line
	km, ratio := t.KM, 1.0
	meet := func(resistance, reactance float64) (meeting, bool) {
		p.line = given.withImpedance(resistance, reactance)
		return p.meet(p.usualGrid(), t.Capacitors)
	}
	for range 3 {
		const step = 0.01
		m, ok := meet(1, ratio)
		moreReactance, okX := meet(1, ratio+step)
		moreResistance, okR := meet(1+step, ratio)
		if !ok || !okX || !okR {
			return t
		}
		gap, slope := m.mismatch(km)
		faulted := faultedMode(slope)
		change := func(other meeting, usual float64) []float64 {
			return faulted(sum(other.gap(km), -1, gap), usual/step)
		}
		errors := [][]float64{change(moreReactance, reactanceError), change(moreResistance, resistanceError)}
		for _, e := range m.instrumentErrors(km) {
			errors = append(errors, faulted(e, 1))
		}
		// The reactance's cost counts from the given value, not from the last round's.
		wanted := faulted(gap, -1)
		for k := range wanted {
			wanted[k] += errors[0][k] * (ratio - 1) / reactanceError
		}
		found := likeliest(wanted, faulted(slope, given.LengthKM), errors, m.grid.independent())
		km += found[0] * given.LengthKM
		ratio = 1 + found[1]*reactanceError
		if !(ratio > 0.5 && ratio < 2 && math.Abs(km-t.KM) < given.LengthKM/2) {
			return t
		}
	}
	// More unknowns always help a little, so the reactance alone must explain half of the misfit's power.
	m, ok := meet(1, ratio)
	asGiven, _ := meet(1, 1)
	if !ok || !(math.Hypot(m.misfit(km), plainMisfit*given.LengthKM) < asGiven.misfit(t.KM)/math.Sqrt2) {
		return t
	}
	// A slight saturation passes for a wrong reactance too, but between its collapses the given one fits better.
	between := func(l Line) float64 { return pair{l, p.local, p.remote, p.cycles}.compareBetweenCollapses().ScatterKM }
	if own := between(given); own < 0.05*given.LengthKM && own < between(given.WithReactance(ratio)) {
		return t
	}
	refitted := m.describe(km, ofAFittedImpedance)
	refitted.Capacitors = t.Capacitors
	refitted.Reactance = ratio
	refitted.MovedKM = km - t.KM
	return refitted
}

// misfit returns how far the faulted mode's instants lie from km, as an RMS value.
func (m meeting) misfit(km float64) float64 {
	gap, slope := m.mismatch(km)
	faulted := faultedMode(slope)
	return floats.Norm(faulted(gap, 1), 2) / floats.Norm(faulted(slope, 1), 2)
}

// faultedMode returns a projection, with a factor, onto the aerial mode that has most of the fault's current. The
// other says little of the place, and holds what the earth's current induces in a line that is not fully transposed.
// Where both are fed alike it keeps both: on such a line each has a reactance of its own, and only their mean is X1.
func faultedMode(slope []complex128) func(x []complex128, factor float64) []float64 {
	var squares complex128
	for _, v := range slope {
		squares += v * v
	}
	turn := cmplx.Rect(1, -cmplx.Phase(squares)/2)
	both := cmplx.Abs(squares) < dot(slope, slope)/2
	return func(x []complex128, factor float64) []float64 {
		out := make([]float64, len(x), 2*len(x))
		for k, v := range x {
			out[k] = factor * real(v*turn)
			if both {
				out = append(out, factor*imag(v*turn))
			}
		}
		return out
	}
}

// instrumentErrors returns what each usual error of the VTs and the CTs would add to the mismatch at km.
func (m meeting) instrumentErrors(km float64) (errors [][]complex128) {
	add := func(x []complex128, usual float64) {
		errors = append(errors, sum(make([]complex128, len(m.grid.inside(x))), complex(usual, 0), m.grid.inside(x)))
	}
	near, far := m.at(km)
	for _, end := range [][2][]complex128{{m.near.u, near.u}, {m.far.u, far.u}} {
		voltage, drop := end[0], sum(end[1], -1, end[0])
		for _, x := range [][]complex128{voltage, drop} {
			add(x, ratioError)
			add(derivative(x), angleError)
		}
		add(integral(voltage), tuningError)
	}
	return errors
}

// likeliest explains wanted by some of place, which is free, and of each error, which costs as a normal deviate.
// The noise is what that leaves, and has only so many independent values. It returns the amounts in that order.
func likeliest(wanted, place []float64, errors [][]float64, independent float64) []float64 {
	unknowns := 1 + len(errors)
	columns := mat.NewDense(unknowns, len(wanted), slices.Concat(place, slices.Concat(errors...)))
	y := mat.NewVecDense(len(wanted), wanted)
	var gram mat.Dense
	var projected, found, left mat.VecDense
	gram.Mul(columns, columns.T())
	projected.MulVec(columns, y)
	least := leastMisfit * leastMisfit * gram.At(0, 0)
	// Sums of squares over the instants, at first of what the place alone leaves.
	noise := mat.Dot(y, y) - projected.AtVec(0)*projected.AtVec(0)/gram.At(0, 0) + least
	for range 6 {
		normal := mat.DenseCopyOf(&gram)
		for k := 1; k < unknowns; k++ {
			normal.Set(k, k, gram.At(k, k)+noise/independent)
		}
		var inverse, used mat.Dense
		if math.IsNaN(mat.Sum(normal)) || inverse.Inverse(normal) != nil {
			return slices.Repeat([]float64{math.NaN()}, unknowns)
		}
		found.MulVec(&inverse, &projected)
		used.Mul(&inverse, &gram)
		left.MulVec(columns.T(), &found)
		left.SubVec(&left, y)
		noise = mat.Dot(&left, &left)*independent/max(independent-used.Trace(), 1) + least
	}
	return found.RawVector().Data
}
