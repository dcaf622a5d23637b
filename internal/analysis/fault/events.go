package fault

import (
	"cmp"
	"math"
	"slices"

	"github.com/svrec/svrec/internal/analysis/locate"
	"github.com/svrec/svrec/internal/analysis/wave"
)

const (
	mostEvents = 32
	// briefEarthFault is the seconds within which an earth fault on an unearthed network counts as having gone out by itself.
	briefEarthFault = 0.15
	// shortestDeadTime is the seconds before which no breaker recloses.
	shortestDeadTime = 0.35
)

// findEvents names what moved the waveforms apart from the faults.
func (t *tracer) findEvents() {
	steps := t.steps()
	t.findDisplacements()
	t.findStandingVTFailure()
	t.findSwings(steps)
	for _, k := range steps {
		if len(t.Events) >= mostEvents {
			break
		}
		if e, found := t.explainStep(k); found && !t.explained(e) {
			t.Events = append(t.Events, e)
		}
	}
	slices.SortStableFunc(t.Events, func(a, b Event) int { return cmp.Compare(a.Start, b.Start) })
}

// explained reports whether an event is only a part, or the end, of a fault or of another event.
func (t *tracer) explained(e Event) bool {
	within := func(from, to float64) bool { return e.Start > from-1.5*t.period && e.Start < to+2*t.period }
	return slices.ContainsFunc(t.Stages, func(s Stage) bool { return within(s.Start, s.End) }) ||
		slices.ContainsFunc(t.Events, func(other Event) bool {
			swing := other.Kind == Swing || other.Kind == OutOfStep
			return within(other.Start, other.End) && (!swing || e.Kind != LineSwitching && e.Kind != OpenPhase)
		})
}

// until returns the time at which something that holds at a frame stops holding, or the record's end.
func (t *tracer) until(k int, holds func(locate.State) bool) float64 {
	for ; k < len(t.frames); k++ {
		if t.frames[k].known && !holds(t.frames[k].State) {
			return t.frames[k].time - frameCycles*t.period/2
		}
	}
	return t.frames[len(t.frames)-1].time
}

// findDisplacements finds earth faults on an unearthed network, however slight: the neutral moves, and the voltages
// between the phases do not. A failed VT moves both.
func (t *tracer) findDisplacements() {
	displaced := func(s locate.State) bool {
		u := s.U.Sequence()
		return wave.Abs(u.Zero) > 0.1*t.nominal && wave.Abs(u.Negative) < 0.25*wave.Abs(u.Zero) && wave.Abs(u.Positive) > 0.8*t.nominal
	}
	for k := 0; t.U != nil && k < len(t.frames) && len(t.Events) < mostEvents; k++ {
		if !t.frames[k].known || !displaced(t.frames[k].State) {
			continue
		}
		first := k
		e := Event{Kind: EarthFault, Start: t.frames[k].time - frameCycles*t.period}
		if k > framesPerCycle {
			e.Start = t.onset(t.frames[k].time)
		}
		e.End = max(e.Start, t.until(k, displaced))
		for ; k < len(t.frames) && (!t.frames[k].known || displaced(t.frames[k].State)); k++ {
			if phase, u := t.frames[k].U.Smallest(); t.frames[k].known && u < 0.5*t.nominal {
				e.Phases[phase] = true
			}
		}
		if k < len(t.frames) && e.End-e.Start < briefEarthFault {
			e.Kind = BriefEarthFault
		}
		standing := first == 0 && k == len(t.frames) && e.Phases == [3]bool{} // the network's own asymmetry
		if !standing && k-first > 1 && !t.explained(e) {
			t.Events = append(t.Events, e)
		}
	}
}

// findStandingVTFailure finds a voltage that is missing from the first sample, with no step to show it.
func (t *tracer) findStandingVTFailure() {
	k := slices.IndexFunc(t.frames, func(f frame) bool { return f.known })
	if t.U == nil || t.currentless || k < 0 || !t.holds(k, t.voltageIsLost) || !t.alternates(k+settling) {
		return
	}
	e := Event{Kind: VTFailure, Start: t.I[0].T[0], End: t.until(k, func(s locate.State) bool { return s.U.Min() < 0.7*s.U.Max() })}
	for p, u := range t.frames[k].U {
		e.Phases[p] = wave.Abs(u) < 0.7*t.frames[k].U.Max()
	}
	if !t.explained(e) {
		t.Events = append(t.Events, e)
	}
}

// explainStep names an abrupt change by the states on either side of it.
func (t *tracer) explainStep(k int) (Event, bool) {
	early := max(k-settling, 0)
	late := min(k+settling, len(t.frames)-1)
	if !t.frames[early].known || !t.frames[late].known {
		return Event{}, false
	}
	if t.U == nil && !t.alternates(early) && !t.alternates(late) {
		return Event{}, false
	}
	idle := func(s locate.State) bool { return s.I.Max() < max(t.floor, fewestCounts*t.Resolution) }
	before := t.frames[early].State
	if last := late + framesPerCycle; idle(before) && last < len(t.frames) && t.frames[last].known {
		late = last // poles may close a cycle apart
	}
	after := t.frames[late].State
	start := t.onset(t.frames[k].time)
	e := Event{Start: start, End: start}
	g := t.compare(after, before)
	var lost [3]bool
	for p := range 3 {
		lost[p] = t.unloaded(p, after, before)
	}
	open := locate.Type{Phases: lost}.Count()
	switch sagged := t.sagged(k, late, before); {
	case !idle(after) && t.inrush(span{start, t.frames[len(t.frames)-1].time}, before):
		e.Kind = Inrush
		e.End = t.inrushEnd(start)
	case t.dipsBriefly(k, late, lost, before):
		return t.explainSag(e, sagged, k, before, after), true
	case open > 0 && open < 3 && !idle(after) && balanced(before) && !balanced(after) && t.holds(late, func(s locate.State) bool { return !balanced(s) && !idle(s) }):
		e.Kind = OpenPhase
		e.Phases = lost
		e.End = t.until(late, func(s locate.State) bool { return !balanced(s) && !idle(s) })
	case !idle(before) && idle(after), t.U != nil && before.U.Max() < 0.3*t.nominal && after.U.Min() > 0.7*t.nominal:
		e.Kind = t.switched(after, before)
	case idle(before) && !idle(after) && balanced(after) && after.I.Min() > 2*t.floor && sagged == [3]bool{}:
		e.Kind = t.switched(after, before)
	case t.farEndOpened(after, before), t.farEndOpened(before, after):
		e.Kind = LineSwitching
	case sagged != [3]bool{} && balanced(after) && after.I.Min() > 3*max(before.I.Max(), t.floor) && after.U.Min() > 0.75*t.nominal:
		e.Kind = LoadSwitching // the dip is its own
	case sagged != [3]bool{}:
		return t.explainSag(e, sagged, k, before, after), true
	case idle(after), !balanced(after), t.keepsMoving(start), g.change < max(2*t.floor, 0.1*g.load):
		return e, false
	default:
		e.Kind = t.switched(after, before)
	}
	return e, true
}

// dipsBriefly reports whether phases lost their load only because their voltage fell, and had both back sooner
// than an open pole recloses.
func (t *tracer) dipsBriefly(k, late int, lost [3]bool, before locate.State) bool {
	low := func(s locate.State) bool { return s.U.Min() < 0.7*before.U.Min() }
	if t.U == nil || lost == [3]bool{} || !low(t.frames[late].State) {
		return false
	}
	end := t.until(late, low)
	after := t.frames[min(t.frameAt(end+2*t.period), len(t.frames)-1)]
	return end-t.frames[k].time < shortestDeadTime && !low(after.State) && after.I.Min() > 0.5*before.I.Min()
}

// farEndOpened reports whether a line that carried power is left with its charging current.
func (t *tracer) farEndOpened(after, before locate.State) bool {
	left, carried := active(after), active(before)
	return balanced(after) && balanced(before) && after.U.Min() > 0.7*t.nominal && before.U.Min() > 0.7*t.nominal &&
		imag(left) > 5*math.Abs(real(left)) && math.Abs(real(carried)) > max(2*t.floor, wave.Abs(left))
}

// sagged returns the phases whose voltage falls by a tenth in some frames, which is a dip by IEC 61000-4-30.
func (t *tracer) sagged(first, last int, before locate.State) (phases [3]bool) {
	for _, f := range t.frames[first : last+1] {
		for p, u := range before.U {
			phases[p] = phases[p] || f.known && wave.Abs(u) > 0.7*t.nominal && wave.Abs(f.U[p]) < 0.9*wave.Abs(u)
		}
	}
	return phases
}

// explainSag tells a dip from a failed VT circuit. A voltage that the network has really lost moves the currents,
// and soon returns or takes the other phases with it.
func (t *tracer) explainSag(e Event, sagged [3]bool, k int, before, after locate.State) Event {
	low := func(s locate.State) bool { return s.U.Min() < 0.9*before.U.Min() }
	for k+1 < len(t.frames) && !low(t.frames[k].State) && t.frames[k].time < e.Start+2*t.period {
		k++
	}
	e.Kind = Dip
	e.Phases = sagged
	e.End = max(e.Start, t.until(k, low))
	loaded := before.I.Min() > t.floor
	unmoved := after.I.Minus(before.I).Max() < max(0.05*before.I.Max(), t.floor/2)
	const longestDip = 0.5 // seconds, for which protection lets a deep one last
	lasting := e.End-e.Start > longestDip || low(t.frames[len(t.frames)-1].State)
	switch left := after.U.Min() / before.U.Min(); {
	case !loaded && after.U.Max() < 0.5*before.U.Min() && lasting:
		e = Event{Kind: LineSwitching, Start: e.Start, End: e.Start}
	case unmoved && ((left < 0.5 || left < 0.7 && loaded) && lasting || left < 0.1 && loaded):
		e.Kind = VTFailure
	}
	return e
}

// switched names a balanced step by the current that came or went.
func (t *tracer) switched(after, before locate.State) EventKind {
	added := active(after) - active(before)
	own := before.I.Max() < t.floor || after.I.Max() < t.floor // this equipment's own breaker
	if t.U == nil || min(before.U.Min(), after.U.Min()) < 0.7*t.nominal {
		if own {
			return LineSwitching
		}
		return LoadSwitching
	}
	// Capacitors come with a leading current, and go with the loss of one.
	leading := imag(active(after))
	if imag(added) < 0 {
		leading = imag(active(before))
	}
	reactive := math.Abs(imag(added)) > 3*math.Abs(real(added))
	rose := after.U.Min() > before.U.Min() == (imag(added) > 0)
	switch {
	case own && (t.Line != nil || !reactive || leading < 0):
		return LineSwitching
	case reactive && (own || imag(added) > 0 || leading > 0 || rose && wave.Abs(active(after)) > wave.Abs(active(before))):
		return CapacitorSwitching
	}
	return LoadSwitching
}

// inrushEnd returns when the second harmonic has fallen to a fifth, or the record's end.
func (t *tracer) inrushEnd(start float64) float64 {
	second := func(from float64) float64 {
		r := t.Read(from, from+2*t.period, 1/t.period)
		return r.second * r.I.Max()
	}
	first := second(start + t.period/4)
	last := t.frames[len(t.frames)-1].time
	for at := start + 4*t.period; at+2*t.period < last; at += max(2*t.period, (at-start)/8) {
		if second(at) < first/5 {
			return at
		}
	}
	return last
}
