package recorder

import (
	"slices"
	"time"

	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder/internal/timeline"
)

const (
	// misplacedAfter is how long a stream may be late throughout before its clock is blamed, not the network.
	misplacedAfter = timeline.Second / 2
	// longestDelay is more than any network holds a whole stream back.
	longestDelay = timeline.Second / 4
)

// resyncBuffer holds the samples whose counters do not fit, until it is clear whether their stream has moved.
type resyncBuffer struct {
	held               []arrival
	pairs              []byte
	newestSynchronised timeline.Time // the bus's, at the first of them
}

// misplaced tells a stream whose clock is wrong from one that is late. It is better recorded by arrival than not at all.
func (s *svPublisher) misplaced(rx *svReceiver, a *arrival) bool {
	lasting := s.timeline.Now-s.lateSince >= misplacedAfter
	if a.synch != 2 && s.track.Basis == timeline.Unplaced {
		return true
	}
	if a.synch == 2 && s.timeline.Now-s.track.Rate.Time(a.n) < max(longestDelay, 2*rx.maxDelay) {
		return false
	}
	return lasting && slices.ContainsFunc(s.subscriptions, func(sub *svSubscription) bool { return sub.source.state.Failed })
}

func (s *svPublisher) hold(rx *svReceiver, a *arrival) {
	d := &s.resync
	if len(d.held) == 0 {
		d.newestSynchronised = s.timeline.NewestSynchronised
		d.pairs = d.pairs[:0]
	} else if last := &d.held[len(d.held)-1]; a.path != last.path || a.Count == last.Count {
		s.duplicates++
		return
	}
	held := *a
	d.pairs = append(d.pairs, a.pairs...)
	held.pairs = d.pairs[len(d.pairs)-len(a.pairs):]
	d.held = append(d.held, held)
	if timeline.Sample(len(d.held)) <= max(s.track.Rate.Index(s.timeline.Patience()), 1) {
		return
	}
	rx.templates.closeAll()
	s.lateSince = 0
	wholeBus := s.timeline.Move(&s.track, d.held[0].ASDU, d.newestSynchronised)
	if wholeBus && s.timeline == rx.timeline {
		rx.followJump()
		return
	}
	s.retry(rx, true)
}

// followJump goes on after every synchronised counter has jumped.
func (rx *svReceiver) followJump() {
	jumped := false
	for _, s := range rx.publishers.all {
		if s.timeline == rx.timeline && !s.problems.has(PublisherAbsent) {
			s.restart(s.track.Rate.Index(rx.timeline.Now))
			s.heard = rx.timeline.Now
			jumped = jumped || s.received.Samples > 0
		}
	}
	if jumped {
		rx.events.report(rx.timeline.Now, Event{Kind: ClockStep, Reason: "publishers", Message: message.New("publishers_jumped")})
	}
	for _, s := range rx.publishers.all {
		if s.timeline == rx.timeline {
			s.retry(rx, false)
		}
	}
}

// retry places the held samples anew.
func (s *svPublisher) retry(rx *svReceiver, moved bool) {
	held := s.resync.held
	s.resync.held = held[:0]
	for i := range held {
		a := &held[i]
		n, verdict := s.timeline.Place(&s.track, a.ASDU)
		rx.runDueSteps()
		a.n = n
		if verdict != timeline.InPlace {
			s.drop(a)
			continue
		}
		if moved && s.received.Samples > 0 {
			s.noteMove(rx, n)
		}
		moved = false
		s.deliver(rx, a)
	}
}

func (s *svPublisher) dropHeld() {
	for i := range s.resync.held {
		s.drop(&s.resync.held[i])
	}
	s.resync.held = s.resync.held[:0]
}

// drop counts a sample that cannot be used.
func (s *svPublisher) drop(a *arrival) {
	if s.received.Has(a.n) {
		s.duplicates++
	} else {
		s.late.add(1, s.heard)
	}
}

// noteMove reports that a stream goes on at sample n, in another place than its counter would give.
func (s *svPublisher) noteMove(rx *svReceiver, n timeline.Sample) {
	jump := n - s.received.End
	event := Event{Kind: StreamMoved, Reason: "counter", Message: message.New("placed_by_counter")}
	if s.track.Basis == timeline.ByArrival {
		event.Reason = "arrival"
		event.Message = message.New("placed_by_arrival")
	}
	if jump != 0 && jump < s.track.Rate.Index(2*rx.maxDelay) {
		event.Message = message.New("stream_moved_by", event.Message, time.Duration(s.track.Rate.Time(jump)).Round(time.Microsecond))
		s.restart(n)
	}
	s.report(rx, event)
}

func (s *svPublisher) releaseHeld(*svReceiver) { s.dropHeld() }
