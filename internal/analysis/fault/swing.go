package fault

import (
	"math"
	"slices"

	"github.com/svrec/svrec/internal/analysis/wave"
)

// findSwings finds where a balanced current rises and falls by degrees, as machines swing against each other.
func (t *tracer) findSwings(steps []int) {
	const longestLeg = 4 // seconds; the slowest oscillations between areas have about 0.15 Hz
	turns := t.turningPoints(steps)
	for first := 0; first < len(turns)-1; {
		last := first
		for last+1 < len(turns) && t.frames[turns[last+1]].time-t.frames[turns[last]].time < longestLeg {
			last++
		}
		if last > first {
			t.noteSwing(turns[first], turns[last], last-first)
		}
		first = last + 1
	}
}

// turningPoints returns the frames between which the current has moved by a large share, steps and faults apart.
func (t *tracer) turningPoints(steps []int) (turns []int) {
	jumps := make([]bool, len(t.frames))
	for _, k := range steps {
		for i := max(k-settling/2, 0); i <= min(k+2*settling, len(jumps)-1); i++ {
			jumps[i] = true
		}
	}
	var level, extreme, way float64 // the sum of the gradual changes; its last extreme; where it is heading
	at := 0
	for k := 1; k < len(t.frames); k++ {
		now, then := t.frames[k], t.frames[k-1]
		inFault := slices.ContainsFunc(t.Stages, func(s Stage) bool { return now.time > s.Start && now.time < s.End+2*t.period })
		if jumps[k] || inFault || !now.known || !then.known || !balanced(now.State) || !balanced(then.State) {
			continue
		}
		current := wave.Abs(now.I.Sequence().Positive)
		level += current - wave.Abs(then.I.Sequence().Positive)
		least := max(0.25*max(current, t.frames[at].I.Max()), 4*t.floor, fewestCounts*t.Resolution)
		switch moved := level - extreme; {
		case way == 0 && math.Abs(moved) < least/20:
			at = k
		case moved*way > 0:
			extreme = level
			at = k
		case math.Abs(moved) > least:
			turns = append(turns, at)
			way = math.Copysign(1, moved)
			extreme = level
			at = k
		}
	}
	if len(turns) > 0 {
		turns = append(turns, at)
	}
	return turns
}

// noteSwing adds a swing over some frames. It is out of step where the active power reverses under a heavy
// current and a low voltage: the machines then stand half a turn apart.
func (t *tracer) noteSwing(first, last, legs int) {
	var heaviest, highest float64
	lowest := math.Inf(1)
	for _, f := range t.frames[first : last+1] {
		if f.known {
			heaviest = max(heaviest, f.I.Min())
			highest = max(highest, f.U.Min())
			lowest = min(lowest, f.U.Max())
		}
	}
	// One leg alone may be a load's ramp, unless it takes the voltage down as well.
	if legs == 1 && !(lowest < 0.85*highest && t.frames[last].I.Min() > 1.5*t.frames[first].I.Max()) {
		return
	}
	e := Event{Kind: Swing, Start: t.frames[first].time, End: t.frames[last].time}
	for k := first + 1; k <= last && t.U != nil; k++ {
		now, then := t.frames[k], t.frames[k-1]
		reverses := real(active(now.State))*real(active(then.State)) < 0
		if reverses && now.known && then.known && !t.abrupt(k) && now.I.Min() > 0.7*heaviest && now.U.Max() < 0.85*highest {
			e.Kind = OutOfStep
		}
	}
	t.Events = append(t.Events, e)
}
