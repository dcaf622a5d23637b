package fault

import (
	"math"
	"math/cmplx"

	"github.com/svrec/svrec/internal/analysis/locate"
	"github.com/svrec/svrec/internal/analysis/wave"
)

const (
	longestTrip = 0.5 // seconds after a fault within which an opening belongs to it
	reclaim     = 1.0 // seconds after a closing within which a new fault makes it a failure
)

// breaker is the state of the poles after a fault, as the currents show it.
type breaker struct {
	tripped bool // a fault has cleared, and the poles are watched
	since   float64
	open    [3]bool
	opened  float64
	quiet   [3]float64 // the least current of each open pole
	// reclosed says that the poles have closed again, and carried is the most current that each has had since.
	reclosed bool
	carried  [3]float64
}

func (b *breaker) count() int { return locate.Type{Phases: b.open}.Count() }

func (b *breaker) isOpen() bool { return b.count() > 0 }

// watch follows the poles through a frame without a fault.
func (t *tracer) watch(b *breaker, k int, healthy locate.State) {
	f := t.frames[k]
	if !b.tripped || f.time < b.since+frameCycles*t.period {
		return
	}
	for p := range 3 {
		switch {
		case b.open[p] && t.holds(k, func(s locate.State) bool { return t.conducts(b, p, s, healthy) }) && t.energised(k, p, healthy) && !t.swingsThrough(b, f.time):
			t.noteClosing(b, t.onset(f.time), true)
			return
		case b.open[p]:
			b.quiet[p] = min(b.quiet[p], wave.Abs(f.I[p]))
		case b.reclosed && wave.Abs(f.I[p]) >= b.carried[p]/2 && (t.U == nil || wave.Abs(f.U[p]) > 0.7*t.nominal):
			// Until the far end closes too, a closed pole has only the charging current.
			b.carried[p] = max(b.carried[p], wave.Abs(f.I[p]))
		case t.holds(k, func(s locate.State) bool { return t.interrupted(p, s, healthy) }):
			if !b.isOpen() && f.time > b.since+4*t.period {
				b.opened = f.time - frameCycles*t.period
			}
			b.open[p] = true
			b.quiet[p] = wave.Abs(f.I[p])
		}
	}
	if !b.isOpen() && f.time > b.since+longestTrip {
		*b = breaker{}
	}
}

// holds reports whether something is true from a frame on for longer than a transient would make it.
func (t *tracer) holds(k int, test func(locate.State) bool) bool {
	if k+settling >= len(t.frames) {
		return false
	}
	for _, f := range t.frames[k : k+settling+1] {
		if !f.known || !test(f.State) {
			return false
		}
	}
	return true
}

// interrupted reports whether a phase has lost its load or, where it had none, its voltage.
func (t *tracer) interrupted(p int, s, healthy locate.State) bool {
	current := wave.Abs(s.I[p])
	if load := wave.Abs(healthy.I[p]); load > 2*t.floor {
		return current < max(0.08*load, t.floor/2)
	}
	return current < t.floor && wave.Abs(s.U[p]) < 0.5*t.nominal
}

// conducts reports whether an open pole has closed. The line's charging current is enough to show it.
func (t *tracer) conducts(b *breaker, p int, s, healthy locate.State) bool {
	if load := wave.Abs(healthy.I[p]); load > 2*t.floor {
		return wave.Abs(s.I[p]) > max(4*b.quiet[p], 0.02*load, t.floor/2)
	}
	return wave.Abs(s.U[p]) > 0.8*t.nominal
}

// energised reports whether a phase has the system's own voltage, and no fault, once a closing at a frame has
// settled. A tripped line with reactors rings for seconds, but at another frequency.
func (t *tracer) energised(k, p int, healthy locate.State) bool {
	k += settling
	if k+framesPerCycle >= len(t.frames) || t.faulted(t.compare(t.frames[k].State, healthy)) {
		return false
	}
	// A line reactor's current rings too, whatever voltage it is paired with.
	heaviest, current := t.frames[k].I.Largest()
	if turn := t.frames[k+framesPerCycle].I[heaviest] / t.frames[k].I[heaviest]; current > t.floor && math.Abs(cmplx.Phase(turn)) > math.Pi/6 {
		return false
	}
	if t.U == nil {
		return true
	}
	now := t.frames[k].U[p]
	later := t.frames[k+framesPerCycle].U[p]
	return wave.Abs(now) > 0.7*t.nominal && wave.Abs(later-now) < 0.15*wave.Abs(now)
}

// swingsThrough reports whether the current only passed through zero: no breaker recloses so soon.
func (t *tracer) swingsThrough(b *breaker, time float64) bool {
	const shortestDeadTime = 0.1 // seconds
	return time-b.opened < shortestDeadTime
}

// noteSoundClosing takes a heavy current that proved to be no fault, such as an inrush, for the closing of open poles.
func (t *tracer) noteSoundClosing(b *breaker, time float64) {
	after := t.frames[min(t.frameAt(time)+settling, len(t.frames)-1)]
	for p, open := range b.open {
		if open && wave.Abs(after.I[p]) > max(4*b.quiet[p], 2*t.floor) && !t.swingsThrough(b, time) && (t.U == nil || after.U.Min() > 0.7*t.nominal) {
			t.noteClosing(b, time, true)
			return
		}
	}
}

func (t *tracer) noteClosing(b *breaker, time float64, successful bool) {
	r := Reclosure{Time: time, DeadTime: time - b.opened, Poles: 3, Successful: successful}
	if b.count() == 1 {
		r.Poles = 1
	}
	window := settled(span{time, min(time+3*t.period, t.frames[len(t.frames)-1].time)}, 1/t.period)
	r.After = t.Read(window.from, window.to, 1/t.period)
	t.Reclosures = append(t.Reclosures, r)
	// The healthy state stays that before the fault while the other end closes and the load returns.
	*b = breaker{tripped: true, since: time + t.period, opened: time, reclosed: true}
}

// noteFault tells a failed reclosure from a new fault, and starts watching the poles.
func (t *tracer) noteFault(b *breaker, stages []Stage, e disturbance) {
	first := &stages[0]
	ontoOpenPole := false
	for p, open := range b.open {
		ontoOpenPole = ontoOpenPole || open && wave.Abs(first.During.I[p]) > 0.2*first.During.I.Max()
	}
	if ontoOpenPole {
		t.noteClosing(b, first.Start, false)
	}
	if n := len(t.Reclosures); n > 0 && (ontoOpenPole || t.Reclosures[n-1].Successful && first.Start < t.Reclosures[n-1].Time+reclaim) {
		first.Kind = FailedReclosure
		t.Reclosures[n-1].Successful = false
		t.Reclosures[n-1].After = first.During
	}
	if !b.isOpen() {
		*b = breaker{opened: e.whole.to}
	}
	b.tripped = e.cleared
	b.since = e.whole.to
}
