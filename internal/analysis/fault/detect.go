package fault

import (
	"math"
	"math/cmplx"
	"slices"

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
	broken    bool    // a phase has lost all of its load
	earth     float64 // the rise of 3I0
	displaced bool    // the neutral has moved, as in an earth fault on an unearthed network
}

func (t *tracer) compare(s, healthy locate.State) faultIndicators {
	g := faultIndicators{load: healthy.I.Max(), unbalance: unbalance(s.I) - unbalance(healthy.I)}
	g.earth = 3 * (wave.Abs(s.I.Sequence().Zero) - wave.Abs(healthy.I.Sequence().Zero))
	var alive [3]bool
	for p := range 3 {
		now := wave.Abs(s.I[p])
		before := wave.Abs(healthy.I[p])
		alive[p] = now > max(t.floor, 0.25*before)
		g.rise = max(g.rise, now-before)
		g.change = max(g.change, math.Abs(now-before))
		g.fallen = g.fallen || before > t.floor && now < 0.6*before
		g.broken = g.broken || t.unloaded(p, s, healthy)
	}
	if t.U == nil {
		return g
	}
	nominal := t.healthyVoltage(healthy)
	// The angles drift with the frequency, which the voltage shows, unless it is a failing VT that turns it.
	g.change = max(g.change, min(s.I.Minus(healthy.I.Times(turnBetween(healthy.U, s.U))).Max(), s.I.Minus(healthy.I).Max()))
	for p, line := range s.U.Lines() {
		if alive[p] {
			g.dip = max(g.dip, 1-wave.Abs(s.U[p])/asRead(healthy.U[p], nominal))
		}
		if alive[p] && alive[(p+1)%3] {
			g.dip = max(g.dip, 1-wave.Abs(line)/asRead(healthy.U.Lines()[p], math.Sqrt(3)*nominal))
		}
	}
	g.displaced = wave.Abs(s.U.Sequence().Zero) > 0.4*nominal && s.U.Max() > 1.3*nominal && s.U.Lines().Min() > max(1.5*nominal, 0.8*s.U.Lines().Max())
	return g
}

// asRead returns a healthy voltage as its own VT reads it, so that one which reads low makes no dip.
func asRead(healthy complex128, nominal float64) float64 {
	if u := wave.Abs(healthy); u > 0.75*nominal {
		return min(u, nominal)
	}
	return nominal
}

// unloaded reports whether a phase is left with no current, or with only the line's charging current.
func (t *tracer) unloaded(p int, s, healthy locate.State) bool {
	now := wave.Abs(s.I[p])
	before := wave.Abs(healthy.I[p])
	if before <= t.floor || now < 0.2*before || t.U == nil {
		return before > t.floor && now < 0.2*before
	}
	charging := func(s locate.State) bool {
		admittance := s.I[p] / s.U[p]
		return imag(admittance) > 3*math.Abs(real(admittance))
	}
	return now < 0.8*before && charging(s) && !charging(healthy)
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
func (t *tracer) faulted(g faultIndicators) bool { return t.heavy(g) || t.leaks(g) }

// leaks reports whether current goes to earth while every phase conducts. Against the load, a high resistance
// may raise no phase's current.
func (t *tracer) leaks(g faultIndicators) bool {
	least := max(2*t.floor, 0.25*g.load)
	if t.keen {
		least = max(2*t.floor, 0.08*g.load) // above what unequal CTs and conductors give
	}
	return t.U != nil && !g.broken && g.earth > least && g.change > least
}

// heavy reports whether a current has risen, or a voltage has fallen, as only a fault makes it.
func (t *tracer) heavy(g faultIndicators) bool {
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
		worst.earth = max(worst.earth, g.earth)
		// After a heavy fault, the changed load and voltage may themselves look like a slight one.
		recovered := !g.displaced && g.rise <= 0.15*worst.rise && (g.dip <= 0.35*worst.dip || worst.rise > g.load && g.fallen)
		slight := worst.rise < g.load && worst.dip < 0.15
		if t.heavy(g) && !recovered || slight && t.leaks(g) && g.earth > 0.5*worst.earth {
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
	if end-first >= settling+3 {
		return false
	}
	// A step leads from one state to another, and a short fault goes beyond both.
	either := max(healthy.I.Max(), after.I.Max(), t.floor)
	sagged := slices.ContainsFunc(t.frames[first:end], func(f frame) bool {
		return f.U.Min() < 0.9*healthy.U.Min() || f.U.Lines().Min() < 0.9*healthy.U.Lines().Min()
	})
	// Against the load it raises no phase's current, but sends more to earth than an open pole could.
	strays := slices.ContainsFunc(t.frames[first:end], func(f frame) bool {
		return 3*wave.Abs(f.I.Sequence().Zero) > 1.3*either
	})
	return !(heaviest.I.Max() > 2*either || sagged && heaviest.I.Max() > 1.3*either || strays && t.U != nil)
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
	case t.startsAMotor(r, e), t.opensInASwing(e.whole):
		return true
	case t.U != nil && r.saturated() && r.I.Max() < g.load && r.U.Max() < 0.7*t.nominal:
		return true // no CT saturates below its load: a line that has lost its supply is ringing down
	case t.U != nil && max(e.healthy.U.Max(), r.U.Lines().Max()) < 0.2*t.nominal && r.I.Lines().Max() < 0.3*r.I.Max():
		return true // no source feeds it: a dead line's earthed end carries what other poles or lines induce
	case t.U == nil && e.prefault != nil && r.I.Minus(e.prefault.I).Max() < 0.02*r.I.Max():
		return true // a glitch, after which all is as it was
	case g.dip > 0.15 && e.prefault != nil && e.prefault.residual < 0.2 && r.total*r.I.Max() > 4*max(g.load, t.floor):
		if !balanced(r.State) {
			return false // however little of it a saturated CT has left
		}
		return t.balancedAndSound(r, e)
	case !r.alternating(), e.prefault != nil && r.I.Max() < 5*e.prefault.residual*e.prefault.I.Max():
		return true
	case r.I.Max() < fewestCounts*t.Resolution && g.load < fewestCounts*t.Resolution:
		return true
	case t.U == nil && r.distorted() && e.whole.length() < 1.5*t.period:
		return true // a pulse, and no voltage to confirm it
	case t.U != nil && e.prefault != nil && balanced(r.State) && g.unbalance < 0.15*g.change && t.balancedAndSound(r, e):
		return true
	case t.U == nil && balanced(r.State) && !e.blind && t.swings(e.whole):
		return true
	case g.dip > 0.15 && g.change > t.floor:
		return false
	case !t.faulted(g), !t.keen && g.dip < 0.03 && max(g.rise, g.earth) < t.nominal/highestResistance:
		return true
	case g.load <= t.floor && (r.second > 0.15 || r.residual > 0.15):
		return t.U != nil
	case g.unbalance > 0.1*g.rise || e.cleared && g.load > t.floor:
		return false
	}
	if t.U == nil {
		const briefestLoad = 0.3                     // seconds; only protection opens a breaker sooner
		idle := g.load <= max(t.floor, t.Resolution) // a count is noise
		return r.I.Max() < mostLoad && !(e.cleared && e.whole.length() < briefestLoad) && (idle || g.rise < 3*g.load)
	}
	z := r.U.Sequence().Positive / r.I.Sequence().Positive
	inductive := math.Abs(imag(z)) > math.Abs(real(z)) && g.load > t.floor && g.rise > 3*g.load
	return t.withinLoad(r) && !inductive && g.dip < 0.05
}

// startsAMotor reports whether a heavy balanced current is a motor's. That is as inductive as a fault's, but takes
// the voltage down little, lasts, and fades as the motor comes up to speed, where a fault's is cut off.
func (t *tracer) startsAMotor(r Reading, e disturbance) bool {
	const (
		highestVoltage = 12e3 // to earth
		shortestStart  = 0.3  // seconds
	)
	if !balanced(r.State) || e.blind || e.whole.length() < shortestStart || t.nominal > highestVoltage || r.I.Max() > mostLoad {
		return false
	}
	cutOff := t.cutOffBetween(t.frameAt(e.whole.from), t.frameAt(e.whole.to)+settling, r.I.Max(), e.healthy.I.Max())
	if cutOff || t.U != nil && t.compare(r.State, e.healthy).dip > 0.2 {
		return false
	}
	// Where the record ends first, only its own breaker's closing tells it from a fault that waits for its backup.
	return e.cleared || t.frames[len(t.frames)-1].I.Max() < 0.7*r.I.Max() || e.healthy.I.Max() <= t.floor
}

const (
	mostLoad     = 4000 // amperes
	fewestCounts = 8    // of the converter; less is its noise
)

// withinLoad reports whether a balanced state's current and impedance could be a load's.
func (t *tracer) withinLoad(r Reading) bool {
	z := r.U.Sequence().Positive / r.I.Sequence().Positive
	return r.I.Max() < mostLoad && (t.Line == nil || wave.Abs(z) > 1.5*wave.Abs(t.Line.Impedance()))
}

func balanced(s locate.State) bool { return unbalance(s.I) < 0.15*s.I.Max() }

// balancedAndSound reports whether a balanced step is no three-phase fault. That takes the voltage down at once,
// and draws reactive current.
func (t *tracer) balancedAndSound(r Reading, e disturbance) bool {
	voltage := func(at float64) float64 {
		return wave.Abs(t.frames[min(t.frameAt(at), len(t.frames)-1)].U.Sequence().Positive)
	}
	if t.swings(e.whole) {
		return true
	}
	if t.swinging(e.whole.from) {
		before := voltage(e.whole.from - t.period/4)
		expected := before + 1.75*min(0, before-voltage(e.whole.from-1.25*t.period)) // had the swing gone on
		return voltage(e.whole.from+1.5*t.period) > min(0.75*before, expected-0.1*t.nominal)
	}
	z := r.U.Sequence().Positive / r.I.Sequence().Positive
	brief := e.cleared && e.whole.length() < 0.3 && r.I.Max() > 3*e.healthy.I.Max()
	return math.Abs(real(z)) > math.Abs(imag(z)) && t.withinLoad(r) && !brief &&
		wave.Abs(r.U.Sequence().Positive) > 0.88*t.healthyVoltage(e.healthy)
}
