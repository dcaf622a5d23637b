package locate

import (
	"math"
	"math/cmplx"

	"github.com/svrec/svrec/internal/analysis/wave"
)

// Waveforms is what one end of a line recorded of a fault.
type Waveforms struct {
	U, I      []wave.Signal
	Load      State   // before the fault
	Frequency float64 // at which Load was measured
	Start     float64 // of the stage, by this end's clock; the ends must agree within half a cycle
}

// Transient is what the two ends' waveforms say of a fault.
type Transient struct {
	Estimate
	// ScatterKM is how far the single instants' answers lie from KM, as an RMS value.
	ScatterKM float64
	// Inflow is the current that stays in the line, over the sum of the two ends': 0 for a fault elsewhere.
	Inflow float64
	// Capacitors is the reactance of the series capacitor that was found in front of each end's VT.
	Capacitors [2]float64
	// Reactance is the line's, by the waveforms, over the given one.
	Reactance float64
	// MovedKM is by how much that reactance moved the place.
	MovedKM float64
	// Folded says that a slow sample rate put the line's ringing beside the fundamental, where it spoils phasors.
	Folded bool
}

// Found reports whether the ends agree on a place on the line, or close to it.
func (t Transient) Found(l Line) bool {
	return t.KM > -overreach*l.LengthKM && t.KM < (1+overreach)*l.LengthKM && t.ScatterKM < 0.5*l.LengthKM
}

// InTimeDomain finds where both ends give the same voltage at every instant. The line's equations hold for any
// waveform, so ringing, offsets and a series capacitor's oscillations cancel, which spoil phasors. It uses the two
// aerial modes for at most the given cycles, and needs neither a common clock nor the earth path's data.
// It is false where samples are missing, or too few to interpolate.
//
// Where the ends fit badly it tries the causes in turn: a series capacitor between a VT and the line, saturated CTs,
// ringing that a slow sample rate has folded down, and a wrong reactance.
func (l Line) InTimeDomain(local, remote Waveforms, cycles float64, saturated bool) (Transient, bool) {
	p := pair{l, local, remote, cycles}
	if p.samplesPerCycle() < 6 { // as in a relay's filtered event report; only phasors survive that
		return Transient{}, false
	}
	best := p.compare([2]float64{})
	if math.IsNaN(best.KM + best.ScatterKM + best.Inflow + best.ErrorKM) {
		return Transient{}, false
	}
	// A through current that one CT loses looks like a fault at that CT. No core saturates in the first moments.
	if min(best.KM, l.LengthKM-best.KM) < 0.05*l.LengthKM {
		if m, ok := p.meet(grid{smoothing: 0.1, from: 0.03, to: 0.4}, [2]float64{}); ok && m.inflow(best.KM, points(0.1)) < 0.1 {
			best.Inflow = 0
			return best, true
		}
	}
	// One more unknown always helps a little, so a capacitor must explain nearly all of the misfit.
	if best.ScatterKM > 0.02*l.LengthKM && best.Inflow > 0.1 {
		if t := p.compareWithCapacitors(); t.ScatterKM < best.ScatterKM/4 {
			best = t
		}
	}
	if saturated || best.ScatterKM > 0.15*l.LengthKM && best.Inflow > 0.1 {
		if t := p.compareBetweenCollapses(); t.ScatterKM < best.ScatterKM {
			return t, true
		}
	}
	// A current that passes through says nothing of a place, and a saturated CT would pass for a wrong reactance.
	if best.Inflow < 0.2 || saturated {
		return best, true
	}
	if p.foldsRinging() {
		if t, folded := p.withoutRinging(best); folded {
			return t, true
		}
	}
	return p.refit(best), true
}

// pair is a line with what its two ends recorded over some cycles.
type pair struct {
	line          Line
	local, remote Waveforms
	cycles        float64
}

// samplesPerCycle returns that of the slower end.
func (p pair) samplesPerCycle() int {
	count := func(w Waveforms) int { return w.U[0].Index(w.Start+1/w.Frequency) - w.U[0].Index(w.Start) }
	return min(count(p.local), count(p.remote))
}

// meet puts both ends on a grid, past their series capacitors and reactors. It is false if the grid is too short.
func (p pair) meet(g grid, capacitors [2]float64) (meeting, bool) {
	g.frequency = p.local.Frequency
	near, far := p.local.Load.pastCapacitor(capacitors[0]), p.remote.Load.pastCapacitor(capacitors[1])
	l, reactors := p.line.withShunts(near, far, g.frequency)
	_, ratio := l.meet(near, far, g.frequency, reactors)
	// Before the fault both ends give one voltage in the middle, which sets the clocks to a few microseconds.
	turn := cmplx.Rect(1, 2*math.Pi*(g.frequency*p.local.Start-p.remote.Frequency*p.remote.Start))
	p.remote.Start += cmplx.Phase(ratio*turn) / (2 * math.Pi * g.frequency)
	g.margin = l.travelTime(g.frequency) * g.frequency * (1 + overreach)
	if !(g.to-g.from > 0.3 && g.margin < 1) {
		return meeting{}, false
	}
	return meeting{l, l.Reversed(), g, g.modes(p.local, capacitors[0], reactors[0]), g.modes(p.remote, capacitors[1], reactors[1])}, true
}

var unmeasured = Transient{ScatterKM: math.NaN()}

// usualGrid leaves out the first wave fronts, which are beyond the recorders' band, and the later cycles, which
// CVTs and the drift of the load spoil.
func (p pair) usualGrid() grid { return grid{smoothing: 0.5, from: 0.3, to: min(2, p.cycles-0.25)} }

func (p pair) compare(capacitors [2]float64) Transient {
	m, ok := p.meet(p.usualGrid(), capacitors)
	if !ok {
		return unmeasured
	}
	t := m.describe(m.settle(p.line.LengthKM/2, 3, leastSquares), ofAGivenImpedance)
	t.Capacitors = capacitors
	return t
}

// compareBetweenCollapses goes by the instants that agree with each other.
func (p pair) compareBetweenCollapses() Transient {
	m, ok := p.meet(grid{smoothing: 0.2, from: 0.05, to: min(3, p.cycles-0.1)}, [2]float64{})
	if !ok {
		return unmeasured
	}
	length := p.line.LengthKM
	var agreeing float64
	t := m.describe(m.settle(m.settle(length/2, 2, leastSquares), 2, func(gap, slope []complex128) (move float64) {
		move, agreeing = consensus(gap, slope, length)
		return move
	}), ofAGivenImpedance)
	t.ScatterKM = consensusWidth * length * (1/agreeing - 1)
	return t
}

// compareWithCapacitors finds the series capacitor, at either end or at both alike, with which the ends fit best.
func (p pair) compareWithCapacitors() Transient {
	best := Transient{ScatterKM: math.Inf(1)}
	for _, ends := range [][2]float64{{1, 0}, {0, 1}, {0.5, 0.5}} {
		// The squared misfit is nearly a parabola in the reactance, and no line is compensated by more than 80 %.
		ohms, step := 0.4*imag(p.line.Impedance()), 0.3*imag(p.line.Impedance())
		with := func(ohms float64) Transient { return p.compare([2]float64{ends[0] * ohms, ends[1] * ohms}) }
		for range 2 {
			square := func(ohms float64) float64 { return math.Pow(with(ohms).ScatterKM, 2) }
			below, at, above := square(ohms-step), square(ohms), square(ohms+step)
			ohms += step * (below - above) / (2 * (below - 2*at + above))
			step /= 6
		}
		if share := ohms / imag(p.line.Impedance()); share > 0.05 && share < 0.85 {
			if t := with(ohms); t.ScatterKM < best.ScatterKM {
				best = t
			}
		}
	}
	return best
}

// meeting is the two ends' waveforms on one grid.
type meeting struct {
	line, back Line
	grid       grid
	near, far  modes
}

func (m meeting) at(km float64) (near, far modes) {
	return m.grid.carry(m.near, m.line, km), m.grid.carry(m.far, m.back, m.line.LengthKM-km)
}

// gap returns, for each instant, the difference of the two ends' voltages at km.
func (m meeting) gap(km float64) []complex128 {
	near, far := m.at(km)
	return m.grid.inside(sum(near.u, -1, far.u))
}

// mismatch returns the gap at km, and its change per km.
func (m meeting) mismatch(km float64) (gap, slope []complex128) {
	step := m.line.LengthKM / 1000
	gap = m.gap(km)
	slope = sum(m.gap(km+step), -1, gap)
	for k := range slope {
		slope[k] /= complex(step, 0)
	}
	return gap, slope
}

// settle moves a distance some times by what a rule makes of the mismatch there.
func (m meeting) settle(km float64, times int, rule func(gap, slope []complex128) float64) float64 {
	for range times {
		km = max(-m.line.LengthKM/2, min(km+rule(m.mismatch(km)), 1.5*m.line.LengthKM))
	}
	return km
}

// leastSquares returns the move that leaves the least squared mismatch.
func leastSquares(gap, slope []complex128) float64 { return -dot(gap, slope) / dot(slope, slope) }

// consensusWidth is how close, in line lengths, instants must be to agree.
const consensusWidth = 0.01

// consensus returns the move on which most instants agree, and their share.
// A saturated CT is right between its collapses, and
// within them each instant gives another answer.
func consensus(gap, slope []complex128, lengthKM float64) (best, share float64) {
	width := consensusWidth * lengthKM
	usual := size(slope)
	votes := func(move float64) (count, mean float64) {
		for k := range gap {
			own := -gap[k] / slope[k]
			off := wave.Abs(own-complex(move, 0)) / width
			if weight := min(wave.Abs(slope[k])/usual, 1) / (1 + off*off) / (1 + off*off); weight > 0 {
				count += weight
				mean += weight * real(own)
			}
		}
		return count, mean / count
	}
	var most float64
	for move := -lengthKM / 2; move <= lengthKM/2; move += width {
		if count, _ := votes(move); count > most {
			best = move
			most = count
		}
	}
	for range 5 {
		_, best = votes(best)
	}
	return best, most / float64(len(gap))
}

func (m meeting) describe(km, impedanceError float64) Transient {
	gap, slope := m.mismatch(km)
	near, far := m.at(km)
	rms := func(x []complex128) float64 { return size(m.grid.inside(x)) }
	voltages := [2]float64{rms(m.near.u), rms(m.far.u)}
	drops := [2]float64{rms(sum(near.u, -1, m.near.u)), rms(sum(far.u, -1, m.far.u))}
	return Transient{
		Estimate:  Estimate{KM: km, ErrorKM: usualError(voltages, drops, impedanceError) / size(slope)},
		ScatterKM: size(gap) / size(slope),
		Inflow:    m.inflow(km, len(gap)),
		Reactance: 1,
	}
}

// inflow returns Transient.Inflow over the first instants.
func (m meeting) inflow(km float64, instants int) float64 {
	near, far := m.at(km)
	rms := func(x []complex128) float64 { return size(m.grid.inside(x)[:instants]) }
	// What the line's own shunts take is known only roughly, and must not pass for a fault's current.
	charging := m.line.susceptance(m.grid.frequency) * max(rms(m.near.u), rms(m.far.u))
	return rms(sum(near.i, 1, far.i)) / (rms(near.i) + rms(far.i) + charging)
}

func sum(a []complex128, factor complex128, b []complex128) []complex128 {
	out := make([]complex128, len(a))
	for k := range a {
		out[k] = a[k] + factor*b[k]
	}
	return out
}

func dot(a, b []complex128) (total float64) {
	for k := range a {
		total += real(a[k] * cmplx.Conj(b[k]))
	}
	return total
}

func size(x []complex128) float64 { return math.Sqrt(dot(x, x) / float64(len(x))) }
