package recorder

import (
	"cmp"
	"slices"

	"github.com/svrec/svrec/recorder/internal/timeline"
)

// A flapping stream may give eventBurst like events at once, and then one every eventRefill.
const (
	eventBurst  = 20
	eventRefill = 60 * timeline.Second
	// maxTopics bounds the log's memory. Beyond it, like events of all new subjects share one allowance.
	maxTopics = 1 << 16
)

type timedEvent struct {
	Event
	at timeline.Time
}

// eventLog passes events on, and bounds how many a flapping subject gives.
type eventLog struct {
	*schedule
	onEvent  func(Event)      // may be nil
	onRecord func(timedEvent) // gives the event to an open record
	counts   map[Kind]uint64
	topics   map[topic]*allowance
	waiting  []*allowance // with an event held back
	recent   []timedEvent // for the pre-fault part of a record that may open
}

type topic struct {
	kind    Kind
	subject string
}

type allowance struct {
	fullAt timeline.Time // when the whole burst is available again
	held   timedEvent
	count  int
}

// opposite pairs the events that undo each other. A pair shares one allowance, so the last one reported is the truth.
var opposite = map[Kind]Kind{
	SourceRestored: SourceFailed, DivergenceEnded: Divergence, PublisherReturned: PublisherAbsent, PathRestored: PathFailed,
	ConditionJudged: ConditionUnjudged, ConditionReleased: ConditionBlocked, ValuesResumed: ValuesStuck, NeutralAgrees: NeutralDisagrees,
}

func (l *eventLog) report(at timeline.Time, event Event) {
	l.counts[event.Kind]++
	event.Time = l.utc(at)
	event.Detail = event.Message.String()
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
	if a.count == 0 && a.available(l.processedUntil) {
		a.spend(l.processedUntil)
		l.emit(timedEvent{event, at})
		return
	}
	if a.count == 0 {
		l.waiting = append(l.waiting, a)
	}
	a.held = timedEvent{event, at}
	a.count++
}

func (a *allowance) available(now timeline.Time) bool {
	return a.fullAt-now <= (eventBurst-1)*eventRefill
}

func (a *allowance) spend(now timeline.Time) { a.fullAt = max(a.fullAt, now) + eventRefill }

func (l *eventLog) emit(e timedEvent) {
	if len(l.recent) < maxNotes {
		l.recent = append(l.recent, e)
	}
	l.onRecord(e)
	if l.onEvent != nil {
		l.onEvent(e.Event)
	}
}

func (l *eventLog) review() {
	l.release(func(a *allowance) bool { return a.available(l.processedUntil) })
	l.recent = slices.DeleteFunc(l.recent, func(e timedEvent) bool { return e.at < l.processedUntil-l.historySpan })
	if len(l.topics) >= maxTopics/2 {
		for key, a := range l.topics {
			if a.count == 0 && a.fullAt <= l.processedUntil {
				delete(l.topics, key)
			}
		}
	}
}

// release reports the last event that each due allowance held back, with the count of those before it.
func (l *eventLog) release(due func(*allowance) bool) {
	l.waiting = slices.DeleteFunc(l.waiting, func(a *allowance) bool {
		if !due(a) {
			return false
		}
		a.spend(l.processedUntil)
		a.held.Suppressed = a.count - 1
		a.count = 0
		l.emit(a.held)
		return true
	})
}
