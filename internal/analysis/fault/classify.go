package fault

import (
	"math"
	"math/cmplx"

	"github.com/svrec/svrec/internal/analysis/locate"
	"github.com/svrec/svrec/internal/analysis/wave"
)

// pattern names the faulted phases from what a fault added to the currents or the voltages. It looks at the
// differences between phases, in which the zero sequence, divided otherwise between the ends, has no part.
func pattern(change wave.Phases) (phases [3]bool) {
	lines := change.Lines()
	s := change.Sequence()
	widest, most := lines.Largest()
	narrowest, least := lines.Smallest()
	third := wave.Abs(change[(widest+2)%3]) / change.Max()
	switch ratio := wave.Abs(s.Negative) / wave.Abs(s.Positive); {
	case least < 0.25*most:
		phases[(narrowest+2)%3] = true
	case ratio < 0.15, ratio < 0.5 && third > 0.55:
		phases = [3]bool{true, true, true}
	default:
		phases[widest] = true
		phases[(widest+1)%3] = true
	}
	return phases
}

// classify names the type of a fault from its change to a known load.
func (t *tracer) classify(r *Reading, load locate.State) locate.Type {
	change := r.Minus(load)
	nominal := t.healthyVoltage(load)
	if t.compare(r.State, load).displaced {
		return displacedPhase(r)
	}
	kind := locate.Type{Phases: pattern(change.I)}
	dipped := r.U.Known() && change.U.Lines().Max() > 0.1*math.Sqrt(3)*nominal
	if dipped {
		byVoltage := locate.Type{Phases: pattern(change.U)}
		switch {
		case t.TwoCTs, weak(change.I, load.I), r.saturated() || r.distorted():
			kind = byVoltage
		case kind.Count() == 1 && byVoltage.Count() == 2 && byVoltage.Phases[kind.Lead()]:
			kind.CrossCountry = secondEarth(r.U, change, byVoltage, nominal)
		case change.I.Lines().Max() < 8*load.I.Max() && byVoltage.Count() < 3:
			// A weak source's current is blurred by what becomes of the load, while the fault itself sets the voltages.
			kind = byVoltage
		}
	}
	kind.Earth = kind.Count() == 1 || t.earthed(r, load, kind.Count())
	if healthy, found := spared(r.State, load); found && kind.Count() == 3 {
		kind.Phases[healthy] = false
		kind.Earth = true
	}
	return kind
}

// spared finds the healthy phase of a fault between two phases and earth, where the earthing is strong and the source
// weak. All three voltages collapse there, and the currents are nearly balanced. But the fault raises the zero-sequence
// voltage in step with what the healthy phase had; a third phase's arc would leave it far behind.
func spared(during, load locate.State) (phase int, found bool) {
	change := during.Minus(load)
	feedsEarth := wave.Abs(change.I.Sequence().Zero) >= 0.5*change.I.Max()
	narrowest, least := during.U.Lines().Smallest()
	for p := range 3 {
		u := wave.Phases{change.U[p], change.U[(p+1)%3], change.U[(p+2)%3]}.Sequence()
		inStep := func(v complex128) bool {
			return wave.Abs(v) > 0.01*wave.Abs(load.U[p]) && math.Abs(cmplx.Phase(v/load.U[p])) < math.Pi/4
		}
		// Beside the fault, the other two have next to nothing between them.
		joined := narrowest == (p+1)%3 && least < 0.3*during.U.Lines().Max() && wave.Abs(u.Negative) > 0.02*wave.Abs(load.U[p])
		if inStep(u.Zero) && (joined || feedsEarth && inStep(u.Negative)) {
			return p, true
		}
	}
	return 0, false
}

// secondEarth reports whether the voltages show two phases earthed, though the line feeds only one.
func secondEarth(u wave.Phases, change locate.State, pair locate.Type, nominal float64) bool {
	first := wave.Abs(u[pair.Lead()])
	second := wave.Abs(u[(pair.Lead()+1)%3])
	third := wave.Abs(u[(pair.Lead()+2)%3])
	return (max(first, second) < 0.85*nominal || third > 1.25*nominal) &&
		change.U.Lines().Min() > 0.35*change.U.Lines().Max() && wave.Abs(change.I.Sequence().Zero) > 0.2*change.I.Max()
}

// weak reports whether an end feeds a fault little but zero-sequence current.
func weak(change, load wave.Phases) bool {
	return change.Lines().Max() < max(0.3*change.Max(), load.Max())
}

func displacedPhase(r *Reading) locate.Type {
	kind := locate.Type{Earth: true}
	phase, _ := r.U.Smallest()
	kind.Phases[phase] = true
	return kind
}

// earthed looks for a zero sequence beyond what an untransposed line or a saturated CT gives.
// A balanced three-phase fault sends nothing through the earth, so it is ABC whether it touches it or not.
func (t *tracer) earthed(r *Reading, load locate.State, phases int) bool {
	change := r.Minus(load)
	current := 3 * wave.Abs(change.I.Sequence().Zero) / change.I.Max()
	voltage := 3 * wave.Abs(change.U.Sequence().Zero) / change.U.Max()
	switch {
	case r.U.Known() && !t.BetweenPhases && (r.saturated() || r.distorted()):
		// The phases' phasors each have an error of their own, which the sum of their samples has not.
		residual := wave.Sum(t.U[0], t.U[1:]...).Fit(r.From, r.To, r.frequency).Phasor
		return wave.Abs(residual-3*load.U.Sequence().Zero) > 0.15*change.U.Max()
	case phases == 3:
		return current > 0.12
	}
	return current > 0.06 || voltage > 0.15
}

// classifyAlone names the type where the load is not known: a faulted phase carries much of the largest current.
func classifyAlone(r *Reading) locate.Type {
	var kind locate.Type
	for p := range 3 {
		kind.Phases[p] = wave.Abs(r.I[p]) > 0.5*r.I.Max()
	}
	kind.Earth = kind.Count() == 1 || 3*wave.Abs(r.I.Sequence().Zero) > 0.12*r.I.Max()
	return kind
}

// classifyBySequences names an earth fault by what no load has. The negative and the zero sequence are in step in
// the phase that is faulted alone, or is alone healthy, and its voltage tells which.
func classifyBySequences(r *Reading) (kind locate.Type, told bool) {
	kind.Earth = true
	for p := range 3 {
		i := wave.Phases{r.I[p], r.I[(p+1)%3], r.I[(p+2)%3]}.Sequence()
		if min(wave.Abs(i.Negative), wave.Abs(i.Zero)) < 0.1*r.I.Max() || math.Abs(cmplx.Phase(i.Negative/i.Zero)) > math.Pi/6 {
			continue
		}
		// A fault between the other two takes down the voltage between them, which one in this phase leaves whole.
		narrowest, _ := r.U.Lines().Smallest()
		highest, _ := r.U.Largest()
		lowest, _ := r.U.Smallest()
		if narrowest == (p+1)%3 {
			kind.Phases[(p+1)%3] = true
			kind.Phases[(p+2)%3] = true
			return kind, r.U.Known() && highest == p
		}
		kind.Phases[p] = true
		return kind, r.U.Known() && lowest == p
	}
	return kind, false
}

// evolved reports whether a later part of a fault is truly of another type. Poles that open one after another,
// here or at the far end, change the pattern too, but raise no current and soon end.
func (t *tracer) evolved(last *Stage, kind locate.Type, r *Reading, part span) bool {
	if kind == last.Type {
		return false
	}
	lasting := part.length() > 3*t.period
	if kind.CrossCountry != last.Type.CrossCountry && kind.Phases == last.Type.Phases {
		return lasting || r.I.Max() > 2*last.During.I.Max()
	}
	joined := false
	left := false
	for p := range 3 {
		now := wave.Abs(r.I[p])
		before := wave.Abs(last.During.I[p])
		switch {
		case kind.Phases[p] && !last.Type.Phases[p]:
			if now < 1.3*before || now-before < 0.2*r.I.Max() {
				return false
			}
			joined = true
		case last.Type.Phases[p] && now < 0.5*before:
			left = true
		case last.Type.Phases[p] && !kind.Phases[p]:
			return false
		}
	}
	if joined {
		return true
	}
	return lasting || !left && kind.Earth && part.length() > 1.5*t.period
}
