package fault

import (
	"github.com/svrec/svrec/internal/analysis/locate"
	"github.com/svrec/svrec/internal/analysis/wave"
)

// stages cuts a fault into stretches of one type, and measures each where it is steadiest.
func (t *tracer) stages(e disturbance, poles *breaker) []Stage {
	var stages []Stage
	for _, part := range t.steadyParts(span{t.breakdown(e.whole), e.whole.to}, e.current) {
		if len(stages) > 0 && part.length() < 1.2*t.period {
			continue
		}
		r := t.readSteady(part, e.frequency)
		next := Stage{Kind: Transition, Start: part.from, Prefault: e.prefault, During: r, steady: part}
		if len(stages) == 0 {
			if t.ordinary(r, e) {
				// A high resistance passes for a load until it breaks down.
				breaksDown := part.length() < 3.5*t.period && e.current > 2*r.I.Max()
				if r.I.Known() && !r.distorted() && !breaksDown {
					return nil
				}
				continue
			}
			next.Kind = Inception
			next.Start = e.whole.from
			t.findLoad(&next, e, poles)
			t.findType(&next)
			if e.leaking != [3]bool{} {
				next.Type = locate.Type{Phases: e.leaking, Earth: true}
			}
			stages = append(stages, next)
			continue
		}
		if !r.I.Known() {
			continue
		}
		last := &stages[len(stages)-1]
		next.load = last.load
		next.singleFed = last.singleFed
		t.findType(&next)
		switch {
		case e.leaking != [3]bool{} && r.I.Max() < 2*last.During.I.Max(): // the load, which is not known, would give the type
		case t.evolved(last, next.Type, &r, part):
			last.End = part.from
			stages = append(stages, next)
		case next.Type == last.Type && t.better(&next, last):
			last.During = r
			last.steady = part
		}
	}
	if len(stages) > 0 {
		last := &stages[len(stages)-1]
		last.End = e.whole.to
		last.Cleared = e.cleared
		for p, faulted := range last.Type.Phases {
			if faulted && e.cleared {
				last.PhaseEnds[p] = t.phaseEnd(last, p, wave.Abs(e.healthy.I[p]))
			}
		}
	}
	return stages
}

// phaseEnd returns when one phase stopped carrying a stage's current. Poles part one after another, and one may stick.
func (t *tracer) phaseEnd(s *Stage, p int, load float64) float64 {
	current := wave.Abs(s.During.I[p])
	if s.Type.Count() == 1 || current < 1.5*load {
		return s.End
	}
	k := min(t.frameAt(s.End+t.period), len(t.frames)-1)
	for k > 0 && t.frames[k].time > s.During.To && !(wave.Abs(t.frames[k].I[p]) > load+0.25*(current-load)) {
		k--
	}
	return min(s.End, t.ending(s.Start, t.frames[k].time, t.I[p:p+1]))
}

// better reports whether a later part of a stage gives better phasors than the one in hand.
func (t *tracer) better(later, first *Stage) bool {
	const enough = 2 // cycles
	if later.During.I.Max() < 0.7*first.During.I.Max() || later.steady.length() < enough*t.period {
		return false
	}
	return first.steady.length() < enough*t.period || later.During.I.Max() > 2*first.During.I.Max() ||
		first.During.slow > 0.05 && later.During.slow < first.During.slow/2
}

func (t *tracer) findType(s *Stage) {
	switch {
	case s.load != nil && s.steady.length() < 1.75*t.period:
		// A pole may open anywhere in so short a fault, but hardly in its first two thirds of a cycle.
		s.Type = t.classify(t.readAlike(&s.During, span{s.steady.from, s.steady.from + 2*t.period/3}), *s.load)
	case s.load != nil:
		s.Type = t.classify(&s.During, *s.load)
	case s.Prefault == nil && s.During.U.Known() && s.During.U.Lines().Min() > 1.5*s.During.U.Max()/1.7 && s.During.U.Min() < 0.4*s.During.U.Max():
		s.Type = displacedPhase(&s.During)
	default:
		s.Type = classifyAlone(&s.During)
		if kind, told := classifyBySequences(&s.During); told && s.Prefault == nil {
			s.Type = kind
		}
	}
}

// findLoad finds what a fault is superimposed on. After a closing that is not what was measured before it.
func (t *tracer) findLoad(s *Stage, e disturbance, poles *breaker) {
	if e.prefault == nil {
		return
	}
	dead := t.U != nil && e.prefault.U.Min() < 0.5*t.nominal
	if !poles.isOpen() && !dead {
		s.load = &e.prefault.State
		return
	}
	s.singleFed = true
	if len(t.Stages) == 0 {
		return
	}
	// The same currents as before the trip mean the same network: the far end has closed too.
	for i := len(t.Stages) - 1; i >= 0; i-- {
		earlier := &t.Stages[i]
		if turn, same := resembles(s.During.State, earlier.During.State); same && earlier.load != nil {
			load := earlier.load.Times(turn)
			s.load = &load
			s.singleFed = false
			return
		}
	}
	// So does load in a healthy phase after all three poles were open.
	if load := e.healthy.I.Min(); poles.count() == 3 && load > t.floor && classifyAlone(&s.During).Count() < 3 && s.During.I.Min() > 0.5*load {
		s.singleFed = false
	}
}

// resembles reports whether a state is an earlier one turned, and by how much.
func resembles(now, earlier locate.State) (turn complex128, same bool) {
	turn = turnBetween(earlier.I, now.I)
	difference := now.Minus(earlier.Times(turn))
	const tolerance = 0.02
	same = difference.I.Max() < tolerance*now.I.Max() && !(difference.U.Max() > tolerance*now.U.Max())
	return turn, same && wave.Abs(turn) > 0
}
