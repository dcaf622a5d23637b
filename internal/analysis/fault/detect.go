package fault

import (
	"math"
	"math/cmplx"

	"github.com/svrec/svrec/internal/analysis/locate"
	"github.com/svrec/svrec/internal/analysis/wave"
)

// faultIndicators say how a state differs from a healthy one. None depends on the phasors' common angle, which drifts.
type faultIndicators struct {
	load      float64 // the healthy current
	rise      float64 // the greatest rise of a phase current
	change    float64 // the greatest change of one, against its voltage
	unbalance float64 // the rise of the negative- or zero-sequence current
	dip       float64 // the deepest fall of a voltage whose phases carry current, as a ratio
	fallen    bool    // a phase has lost much of its current, as when a pole opens
	displaced bool    // the neutral has moved, as in an earth fault on an unearthed network
}

func (t *tracer) compare(s, healthy locate.State) faultIndicators {
	g := faultIndicators{load: healthy.I.Max(), unbalance: unbalance(s.I) - unbalance(healthy.I)}
	var alive [3]bool
	for p := range 3 {
		now := wave.Abs(s.I[p])
		before := wave.Abs(healthy.I[p])
		alive[p] = now > max(t.floor, 0.25*before)
		g.rise = max(g.rise, now-before)
		g.change = max(g.change, math.Abs(now-before))
		g.fallen = g.fallen || before > t.floor && now < 0.6*before
	}
	if t.U == nil {
		return g
	}
	nominal := t.healthyVoltage(healthy)
	g.change = max(g.change, s.I.Minus(healthy.I.Times(turnBetween(healthy.U, s.U))).Max())
	for p, line := range s.U.Lines() {
		if alive[p] {
			g.dip = max(g.dip, 1-wave.Abs(s.U[p])/nominal)
		}
		if alive[p] && alive[(p+1)%3] {
			g.dip = max(g.dip, 1-wave.Abs(line)/math.Sqrt(3)/nominal)
		}
	}
	g.displaced = wave.Abs(s.U.Sequence().Zero) > 0.4*nominal && s.U.Max() > 1.3*nominal && s.U.Lines().Min() > 1.5*nominal
	return g
}

func (t *tracer) healthyVoltage(healthy locate.State) float64 {
	if u := wave.Abs(healthy.U.Sequence().Positive); u > 0.5*t.nominal {
		return u
	}
	return t.nominal
}

func unbalance(i wave.Phases) float64 {
	s := i.Sequence()
	return max(wave.Abs(s.Negative), wave.Abs(s.Zero))
}

// turnBetween returns the rotation that takes one set's positive sequence to another's.
func turnBetween(from, to wave.Phases) complex128 {
	return cmplx.Rect(1, cmplx.Phase(to.Sequence().Positive*cmplx.Conj(from.Sequence().Positive)))
}

// faulted tells a fault from load, switching and a failed VT fuse, which moves no current.
func (t *tracer) faulted(g faultIndicators) bool {
	least := max(t.floor, 0.2*g.load)
	switch {
	case g.displaced, g.dip > 0.15 && g.change > least:
		return true
	case g.unbalance > least/2 && g.unbalance > 0.2*g.rise:
		return g.rise > max(t.floor, g.load) || g.rise > least && !g.fallen || g.dip > 0.05 && g.change > least
	}
	return g.rise > max(t.floor, g.load) || g.rise > 2*least && g.dip > 0.05
}

// run returns the frame after the fault that begins at a frame, and the frame in it with the most current.
func (t *tracer) run(first int, healthy locate.State) (end int, heaviest frame) {
	var worst faultIndicators
	end = first + 1
	heaviest = t.frames[first]
	for k, quiet := first, 0; k < len(t.frames); k++ {
		f := t.frames[k]
		if !f.known {
			continue
		}
		g := t.compare(f.State, healthy)
		worst.rise = max(worst.rise, g.rise)
		worst.dip = max(worst.dip, g.dip)
		// After a heavy fault, the changed load and voltage may themselves look like a slight one.
		recovered := !g.displaced && g.rise <= 0.15*worst.rise && (g.dip <= 0.35*worst.dip || worst.rise > g.load && g.fallen)
		if t.faulted(g) && !recovered {
			end = k + 1
			quiet = 0
			if f.I.Max() > heaviest.I.Max() {
				heaviest = f
			}
			continue
		}
		quiet++
		if quiet == settling {
			break
		}
	}
	return end, heaviest
}

// switching reports whether a run is no more than a step passing through the frames' window.
func (t *tracer) switching(first, end int, heaviest frame, healthy locate.State) bool {
	after := t.frames[min(end+settling/2, len(t.frames)-1)]
	return end-first < settling+3 && !(heaviest.I.Max() > 2*max(healthy.I.Max(), after.I.Max(), t.floor))
}

// ordinary reports whether what passed for a fault is noise, a transformer's inrush or a step of load.
func (t *tracer) ordinary(r Reading, e disturbance) bool {
	const highestResistance = 1000 // ohm, of a fault that leaves the voltage as it was
	g := t.compare(r.State, e.healthy)
	switch {
	case !r.I.Known():
		return true
	case g.displaced:
		return false
	case !r.alternating(), e.prefault != nil && r.I.Max() < 5*e.prefault.residual*e.prefault.I.Max():
		return true
	case g.dip > 0.15 && g.change > t.floor:
		return false
	case !t.faulted(g), g.dip < 0.03 && g.rise < t.nominal/highestResistance:
		return true
	case g.load <= t.floor && (r.second > 0.15 || r.residual > 0.15):
		return t.U != nil
	case g.unbalance > 0.1*g.rise || e.cleared && g.load > t.floor:
		return false
	}
	const mostLoad = 4000 // amperes
	if t.U == nil {
		return r.I.Max() < mostLoad && (g.load <= t.floor || g.rise < 3*g.load)
	}
	z := r.U.Sequence().Positive / r.I.Sequence().Positive
	near := t.Line != nil && wave.Abs(z) < 1.5*wave.Abs(t.Line.Impedance())
	inductive := math.Abs(imag(z)) > math.Abs(real(z)) && g.load > t.floor && g.rise > 3*g.load
	return r.I.Max() < mostLoad && !near && !inductive && g.dip < 0.05
}

// beginsFaulted reports whether the record opens in a fault, so that it has no healthy state to compare with.
func (t *tracer) beginsFaulted(s locate.State) bool {
	phase, current := s.I.Largest()
	if current <= 10*t.floor {
		return false
	}
	unbalanced := unbalance(s.I) > 0.2*current && current > 1.5*s.I.Min()
	falls := current > 3*t.frames[len(t.frames)-1].I.Max()
	if t.U == nil {
		return unbalanced && falls
	}
	if unbalanced {
		return wave.Abs(s.U[phase]) < 0.85*s.U.Max()
	}
	return falls && s.U.Max() < 0.7*t.nominal
}
