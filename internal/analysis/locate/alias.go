package locate

import (
	"math"
	"math/cmplx"

	"github.com/svrec/svrec/internal/analysis/wave"
)

// foldsRinging reports whether an end is sampled so slowly that the line's ringing, which is of about a kilohertz,
// may be folded down beside the fundamental.
func (p pair) foldsRinging() bool {
	const slow = 26 // samples a cycle
	return p.samplesPerCycle() < slow
}

// withoutRinging finds the place beside one damped oscillation of any frequency. Folded down, the ringing no longer
// obeys the line's equations, and no filter parts it from the fundamental, but it beats with it and dies away.
// It is false unless that explains nearly all of the misfit.
func (p pair) withoutRinging(t Transient) (Transient, bool) {
	g := p.usualGrid()
	g.to = min(3, p.cycles-0.25)
	m, ok := p.meet(g, t.Capacitors)
	const most = 0.02 // line lengths; the recorders' filters let little of it through
	if !ok || g.to-g.from < 1.5 || m.misfit(t.KM) > most*p.line.LengthKM {
		return t, false
	}
	gap, slope := m.mismatch(t.KM)
	faulted := faultedMode(slope)
	const stride = 8 // the filter leaves nothing faster
	thinned := func(all []float64) (some []float64) {
		for k := 0; k < len(gap); k += stride { // of the first mode alone
			some = append(some, all[k])
		}
		return some
	}
	wanted, place := thinned(faulted(gap, -1)), thinned(faulted(slope, 1))
	_, plain := wave.Regress(wanted, place)
	least, move := plain, 0.0
	cos, sin := make([]float64, len(wanted)), make([]float64, len(wanted))
	for frequency := 0.02; frequency < 2.5; frequency += 0.02 { // times the system's
		for damping := 0.05; damping < 3; damping *= 1.5 { // a cycle
			step := cmplx.Exp(complex(-damping, 2*math.Pi*frequency) * stride / pointsPerCycle)
			for k, v := 0, 1+0i; k < len(cos); k, v = k+1, v*step {
				cos[k], sin[k] = real(v), imag(v)
			}
			if found, left := wave.Regress(wanted, place, cos, sin); left < least {
				least, move = left, found[0]
			}
		}
	}
	// An oscillation that is nearly the fundamental could move the place any distance.
	if least > plain/4 || math.Abs(move) > min(3*t.ScatterKM, most*p.line.LengthKM) {
		return t, false
	}
	t.KM += move
	t.Folded = true
	return t, true
}
