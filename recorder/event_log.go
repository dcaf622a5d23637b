package recorder

import (
	"cmp"
	"slices"
	"time"

	"github.com/svrec/svrec/recorder/internal/timeline"
)

// A flapping stream may give eventBurst like events at once, and then one every eventRefill.
const (
	eventBurst  = 20
	eventRefill = 60 * timeline.Second
	// maxTopics bounds the limiter's memory. Beyond it, like events of all new subjects share one allowance.
	maxTopics = 1 << 16
)

type timedEvent struct {
	Event
	at int64
}

// eventLog passes events on, and bounds how many a flapping subject gives.
type eventLog struct {
	counts  map[Kind]uint64
	topics  map[topic]*allowance
	waiting []*allowance // with an event held back
	recent  []timedEvent // for the pre-fault part of a record that may open
}

type topic struct {
	kind    Kind
	subject string
}

type allowance struct {
	fullAt int64 // when the whole burst is available again
	held   timedEvent
	count  int
}

// opposite pairs the events that undo each other. A pair shares one allowance, so the last one told is the truth.
var opposite = map[Kind]Kind{
	SourceRestored: SourceFailed, DivergenceEnded: Divergence, PublisherReturned: PublisherAbsent, PathRestored: PathFailed,
}

func (r *Recorder) utc(at int64) time.Time { return time.Unix(0, at+r.timeline.Shift()).UTC() }

func (r *Recorder) report(at int64, event Event) {
	l := &r.events
	l.counts[event.Kind]++
	event.Time = r.utc(at)
	key := topic{kind: cmp.Or(opposite[event.Kind], event.Kind)}
	if event.Kind != PublisherUnexpected && len(l.topics) < maxTopics {
		key.subject = cmp.Or(event.Source, event.Equipment, event.Publisher, event.Path)
		if key.kind != Switchover {
			key.subject += event.Publisher
		}
	}
	a := l.topics[key]
	if a == nil {
		a = &allowance{}
		l.topics[key] = a
	}
	if a.count == 0 && a.spend(r.processedUntil) {
		r.emit(timedEvent{event, at})
		return
	}
	if a.count == 0 {
		l.waiting = append(l.waiting, a)
	}
	a.held = timedEvent{event, at}
	a.count++
}

func (a *allowance) spend(now int64) bool {
	if a.fullAt-now > (eventBurst-1)*eventRefill {
		return false
	}
	a.fullAt = max(a.fullAt, now) + eventRefill
	return true
}

func (r *Recorder) emit(e timedEvent) {
	if len(r.events.recent) < maxNotes {
		r.events.recent = append(r.events.recent, e)
	}
	if rec := r.recording; rec != nil {
		rec.events = appendNote(rec.events, e, &rec.abridged)
	}
	if r.config.OnEvent != nil {
		r.config.OnEvent(e.Event)
	}
}

func (l *eventLog) review(r *Recorder) {
	l.release(r, func(a *allowance) bool { return a.spend(r.processedUntil) })
	l.recent = slices.DeleteFunc(l.recent, func(e timedEvent) bool { return e.at < r.processedUntil-r.historySpan })
	if len(l.topics) >= maxTopics/2 {
		for key, a := range l.topics {
			if a.count == 0 && a.fullAt <= r.processedUntil {
				delete(l.topics, key)
			}
		}
	}
}

// release tells the last event that each due allowance held back, with the count of those before it.
func (l *eventLog) release(r *Recorder, due func(*allowance) bool) {
	l.waiting = slices.DeleteFunc(l.waiting, func(a *allowance) bool {
		if !due(a) {
			return false
		}
		a.held.Suppressed = a.count - 1
		a.count = 0
		r.emit(a.held)
		return true
	})
}
