package fault

import (
	"math"
	"slices"

	"github.com/svrec/svrec/internal/analysis/locate"
	"github.com/svrec/svrec/internal/analysis/wave"
)

// mostStages bounds the work on a record that is one long disturbance.
const mostStages = 32

type tracer struct {
	Terminal
	Course
	period      float64
	frames      []frame
	nominal     float64 // the healthy voltage
	floor       float64 // the least current that counts
	drifted     float64 // when the state last looked like a fault without a step
	keen        bool    // a slight current to earth counts, because the line tripped
	currentless bool    // the equipment has only voltages, and I is zeros
	reversed    bool    // the record's phases turn backward, so B and C are exchanged here
}

func trace(terminal Terminal) *tracer {
	t := &tracer{Terminal: terminal, period: 1 / terminal.Frequency}
	t.drifted = math.Inf(-1)
	if len(t.I) == 0 && len(t.U) > 0 {
		t.currentless = true
		t.I = slices.Repeat([]wave.Signal{{T: t.U[0].T, X: make([]float64, len(t.U[0].T))}}, 3)
	}
	if len(t.I) == 0 || len(t.I[0].T) == 0 {
		return t
	}
	t.calibrate()
	if first := slices.IndexFunc(t.frames, func(f frame) bool { return f.known }); first >= 0 && !t.currentless {
		t.follow(first)
		// A fault that begins in the first cycle leaves that neither healthy nor faulted.
		if late := first + framesPerCycle; len(t.Stages) == 0 && late < len(t.frames) && t.frames[late].known &&
			t.frames[late].I.Max() > 1.1*t.frames[first].I.Max() && t.beginsFaulted(t.frames[late].State) {
			t.follow(late)
		}
		if len(t.Stages) == 0 {
			t.explainTrip(first)
		}
		if len(t.Stages) == 0 {
			t.explainCollapse()
		}
	}
	return t
}

// explainTrip looks again at a line that lost its load with no fault in sight. A current to earth that is too
// slight to count by itself is a fault if it lasts until the breaker opens.
func (t *tracer) explainTrip(first int) {
	load := t.frames[first].I.Min()
	if t.U == nil || load < 2*t.floor || !slices.ContainsFunc(t.frames, func(f frame) bool { return f.known && f.I.Min() < 0.1*load }) {
		return
	}
	again := *t
	again.keen = true
	again.follow(first)
	if len(again.Stages) == 0 {
		return
	}
	// Poles that part one after another send current to earth too, but for less than a cycle.
	if s := &again.Stages[0]; s.load != nil && s.Type.Earth && s.End-s.Start > 1.25*t.period && t.cutOffAfter(s) {
		t.Course = again.Course
	}
}

// follow walks the frames, comparing each with the last healthy state.
func (t *tracer) follow(first int) {
	opening := t.frames[first].time - frameCycles*t.period
	healthy := t.frames[first].State
	if r := t.Read(opening, opening+t.period, 1/t.period); r.I.Known() && r.U.Known() {
		healthy = r.State
	}
	blind := t.beginsFaulted(t.frames[first].State)
	var leaking [3]bool
	if phase, load, found := t.opensInALeak(t.Read(opening, opening+2*t.period, 1/t.period)); found && healthy.U.Min() > 0.85*healthy.U.Max() {
		blind = true
		leaking[phase] = true
		healthy = load
		t.keen = true
	} else if blind {
		t.nominal = max(t.nominal, healthy.U.Max())
		healthy = locate.State{U: wave.Sequence{Positive: complex(t.nominal, 0)}.Phases()}
	}
	var poles breaker
	calm := first // frames from here on have nothing of a fault in them
	for k := first; k < len(t.frames) && !t.Abridged; k++ {
		if !t.frames[k].known {
			continue
		}
		// A line that has been tripped may ring at any voltage, so then only a rise of current is a fault.
		// After a fault, another line's open pole sends current through the earth.
		g := t.compare(t.frames[k].State, healthy)
		if !t.heavy(g) && (poles.tripped || !t.leaks(g)) || poles.isOpen() && g.rise < max(t.floor, 0.2*g.load) {
			t.watch(&poles, k, healthy)
			if old := k - 2*framesPerCycle; old >= calm && !poles.tripped && t.frames[old].known && t.usual(t.frames[old].State, healthy) {
				healthy = t.frames[old].State
			}
			continue
		}
		if (!blind || k != first) && !g.displaced && !t.abrupt(k) && (balanced(t.frames[k].State) || poles.isOpen()) {
			// A swing comes to look like a three-phase fault, but by degrees.
			t.drifted = t.frames[k].time
			t.watch(&poles, k, healthy)
			if old := t.frames[max(k-settling, 0)]; old.known && !poles.isOpen() && k-settling >= calm {
				healthy = old.State
			}
			continue
		}
		end, heaviest := t.run(k, healthy)
		e := disturbance{healthy: healthy, blind: blind && k == first, current: heaviest.I.Max()}
		e.whole.from = opening
		if e.blind {
			e.leaking = leaking
		}
		recorded := false
		if !t.switching(k, end, heaviest, healthy) {
			recorded = t.record(e, k, end, &poles)
		}
		if recorded {
			k = end
			calm = end + settling
			if settled := t.frames[min(calm, len(t.frames)-1)]; e.blind && settled.known && leaking == [3]bool{} {
				healthy.I = settled.I
			}
			continue
		}
		t.watch(&poles, k, healthy)
		if next := k + 2*settling; next < end && t.frames[next].known {
			k = next
			calm = next
			healthy = t.frames[next].State // a new load
		}
	}
}

// usual reports whether a state may serve as the healthy one. An unbalance that creeps up does not.
func (t *tracer) usual(s, healthy locate.State) bool {
	return unbalance(s.I) <= max(0.08*s.I.Max(), unbalance(healthy.I), t.floor)
}

// disturbance is one fault from inception to clearing.
type disturbance struct {
	whole     span
	cleared   bool
	healthy   locate.State
	blind     bool    // the record opens in it
	leaking   [3]bool // the phase, where that is a fault of high resistance
	current   float64 // the heaviest
	frequency float64
	prefault  *Reading
}

// record adds the stages of the fault seen in a run of frames, unless it proves to be none.
func (t *tracer) record(e disturbance, first, end int, poles *breaker) bool {
	e.frequency = 1 / t.period
	if !e.blind {
		e.whole.from = t.onset(t.frames[first].time)
		if !poles.isOpen() {
			e.frequency = t.frequencyBefore(e.whole.from)
		}
		e.prefault = t.readBefore(min(e.whole.from, t.lastKnown(first)), e.frequency)
	}
	e.whole.to = t.frames[end-1].time
	e.cleared = slices.ContainsFunc(t.frames[end:min(end+settling, len(t.frames))], func(f frame) bool { return f.known })
	if e.cleared {
		signals := t.I
		if t.U != nil && e.current < 1.5*max(e.healthy.I.Max(), t.floor) {
			signals = t.U
		}
		e.whole.to = t.ending(e.whole.from, e.whole.to, signals)
	}
	var stages []Stage
	if !t.inrush(e.whole, e.healthy) {
		stages = t.stages(e, poles)
	}
	if len(stages) == 0 {
		t.noteSoundClosing(poles, e.whole.from)
		return false
	}
	if last := stages[len(stages)-1]; len(stages) == 1 && t.unearthed(&last) && e.cleared && e.whole.length() < briefEarthFault {
		return false // it went out by itself, and findEvents lists it
	}
	t.noteFault(poles, stages, e)
	if n := len(t.Stages); n > 0 && stages[0].Kind == Inception && stages[0].Type == t.Stages[n-1].Type && stages[0].Start < t.Stages[n-1].End+t.period {
		// The current only passed through a low, as it does when it beats with a series capacitor's oscillation.
		last := &t.Stages[n-1]
		last.End = stages[0].End
		last.Cleared = stages[0].Cleared
		last.PhaseEnds = stages[0].PhaseEnds
		stages = stages[1:]
	}
	t.Stages = append(t.Stages, stages...)
	t.Abridged = len(t.Stages) >= mostStages
	return true
}

// lastKnown returns where a gap before a frame begins, since the fault may have begun anywhere in it.
func (t *tracer) lastKnown(k int) float64 {
	end := math.Inf(1)
	for ; k > 1 && !t.frames[k-1].known; k-- {
		end = t.frames[k-2].time
	}
	return end
}

// readBefore measures the last two cycles before a time, or what there is of them.
func (t *tracer) readBefore(time, frequency float64) *Reading {
	to := time - 0.05/frequency
	for _, cycles := range []float64{2, 1} {
		from := max(to-cycles/frequency, t.I[0].T[0])
		if r := t.Read(from, to, frequency); r.I.Known() && (t.U == nil || r.U.Known()) && (r.slow < 0.1 || cycles == 1) {
			return &r
		}
	}
	return nil
}
