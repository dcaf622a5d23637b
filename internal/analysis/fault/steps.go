package fault

import (
	"math"

	"github.com/svrec/svrec/internal/analysis/locate"
	"github.com/svrec/svrec/internal/analysis/wave"
)

// pace returns the most by which the currents and the voltages moved in half a cycle, over some frames.
// It is false where none of them is known.
func (t *tracer) pace(first, last int) (current, voltage float64, known bool) {
	const lag = framesPerCycle / 2
	for k := max(first, lag); k <= min(last, len(t.frames)-1); k++ {
		if now, then := t.frames[k], t.frames[k-lag]; now.known && then.known {
			current = max(current, now.I.Minus(then.I).Max())
			voltage = max(voltage, now.U.Minus(then.U).Max())
			known = true
		}
	}
	return current, voltage, known
}

// quickens reports whether the state at a frame moves much faster than before the frame's window, and whether
// there is a before. A fault or a switching does so; rotors cannot.
func (t *tracer) quickens(k int) (quickens, known bool) {
	current, voltage, _ := t.pace(k-2, k+2)
	currentBefore, voltageBefore, known := t.pace(k-settling-framesPerCycle, k-settling-1)
	return current > 3*currentBefore+max(t.floor/2, 0.02*t.frames[k].I.Max()) || voltage > 3*voltageBefore+0.01*t.nominal, known
}

// abrupt reports whether a frame may lie in a step.
func (t *tracer) abrupt(k int) bool {
	quickens, known := t.quickens(k)
	return quickens || !known
}

// steps returns a frame early in each abrupt change.
func (t *tracer) steps() (frames []int) {
	for k := 0; k+2 < len(t.frames); k++ {
		if quickens, known := t.quickens(k); quickens && known && t.frames[k].known {
			frames = append(frames, k+2)
			k += 2 * settling
		}
	}
	return frames
}

// swinging reports whether the impedance was on the move in the cycles before a time.
func (t *tracer) swinging(time float64) bool {
	const lately = 0.5 // seconds
	k := t.frameAt(time) - 1
	if time-t.drifted < lately || k < 4*framesPerCycle {
		return time-t.drifted < lately
	}
	moved := func(now, then locate.State) bool {
		ratio := now.U.Sequence().Positive / now.I.Sequence().Positive * then.I.Sequence().Positive / then.U.Sequence().Positive
		return min(now.I.Min(), then.I.Min()) > 2*t.floor && balanced(now) && balanced(then) && wave.Abs(ratio-1) > 0.05
	}
	middle := t.frames[k-2*framesPerCycle].State
	return moved(t.frames[k].State, middle) && moved(middle, t.frames[k-4*framesPerCycle].State)
}

// keepsMoving reports whether voltage and current go on at the pace with which they began at a time.
// After a step they stand still.
func (t *tracer) keepsMoving(start float64) bool {
	at := func(cycles float64) locate.State {
		return t.frames[min(t.frameAt(start+cycles*t.period), len(t.frames)-1)].State
	}
	first, next := at(1.5).Minus(at(-0.25)), at(3.25).Minus(at(1.5))
	return (t.U == nil || next.U.Max() > 0.7*first.U.Max()) && next.I.Max() > 0.7*first.I.Max()
}

// swings reports whether a disturbance moves as rotors do. A fault that spreads in its first cycles keeps moving too,
// but is unbalanced on the way, or then stands still.
func (t *tracer) swings(whole span) bool {
	if whole.length() <= 3.5*t.period || !t.keepsMoving(whole.from) {
		return false
	}
	first, last := t.frameAt(whole.from+t.period), min(t.frameAt(min(whole.to, whole.from+6*t.period)), len(t.frames)-1)
	fastest, _, _ := t.pace(first, last)
	for k := first; k <= last; k++ {
		if pace, _, known := t.pace(k, k); known && (pace < 0.2*fastest || unbalance(t.frames[k].I) > max(0.15*t.frames[k].I.Max(), 0.3*fastest)) {
			return false
		}
	}
	return true
}

// opensInASwing reports whether a disturbance with nothing before it has a balanced impedance that never rests.
// A fault's stays, however its current decays.
func (t *tracer) opensInASwing(whole span) bool {
	if t.U == nil || whole.from > t.I[0].T[0]+1.5*t.period || whole.length() <= 3.5*t.period {
		return false
	}
	for k := t.frameAt(whole.from + 2.5*t.period); k < t.frameAt(min(whole.to, whole.from+6*t.period)); k++ {
		now, then := t.frames[k], t.frames[max(k-framesPerCycle, 0)]
		resting := then.U.Sequence().Positive * now.I.Sequence().Positive / then.I.Sequence().Positive
		if !(wave.Abs(now.U.Sequence().Positive-resting) > 0.015*t.nominal) || unbalance(now.I) > 0.15*max(now.I.Max(), now.I.Minus(then.I).Max()) {
			return false
		}
	}
	return true
}

// inrush reports whether what a stretch added to a state is a transformer's magnetising current. That is rich in
// the second harmonic, as a saturated CT's output is. But it flows in the network, so the voltage has the
// harmonic too, and it takes the voltage down little.
func (t *tracer) inrush(over span, before locate.State) bool {
	const rich = 0.15
	read := func(from float64) (r Reading, harmonic bool) {
		r = t.Read(from, from+2*t.period, 1/t.period)
		added := t.compare(r.State, before).change
		second := r.second * r.I.Max()
		return r, second > rich*added && second > t.floor/2 && r.second > 0.03 && r.second < 1.2
	}
	first, harmonic := read(over.from + t.period/4)
	if !harmonic || over.length() < 2.25*t.period {
		return false
	}
	_, later := read(min(over.from+4*t.period, over.to-2*t.period))
	lasting := later && over.length() > 6*t.period
	if t.U == nil {
		return lasting
	}
	dip := t.compare(first.State, before).dip
	return later && dip < 0.3 && (dip < 0.02 || first.voltageSecond > rich*dip*t.nominal) || lasting && dip < 0.1
}

// active returns the positive sequence's active and reactive current, the second positive where it leads.
func active(s locate.State) complex128 {
	u := s.U.Sequence().Positive
	if size := wave.Abs(u); size > 0 && !math.IsNaN(size) {
		return s.I.Sequence().Positive * complex(size, 0) / u
	}
	return complex(wave.Abs(s.I.Sequence().Positive), 0)
}

// alternates reports whether the currents at a frame are a signal, and not an unused input's noise.
func (t *tracer) alternates(k int) bool {
	r := t.Read(t.frames[k].time-frameCycles*t.period, t.frames[k].time, 1/t.period)
	return r.alternating() && r.I.Max() > fewestCounts*t.Resolution
}
