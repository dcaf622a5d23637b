package recorder

import (
	"fmt"
	"slices"
	"time"

	"github.com/svrec/svrec/recorder/internal/timeline"
)

const (
	// misplacedAfter is how long a stream may be late throughout before its clock is blamed, not the network.
	misplacedAfter = timeline.Second / 2
	// longestDelay is more than any network holds a whole stream back.
	longestDelay = timeline.Second / 4
)

// doubts holds the samples whose counters do not fit, until it is clear whether their stream has moved.
type doubts struct {
	held     []arrival
	pairs    []byte
	syncLead int64 // the bus's, at the first of them
}

// misplaced tells a stream whose clock is wrong from one that is late. It is better recorded by arrival than not at all.
func (s *stream) misplaced(r *Recorder, a *arrival) bool {
	if s.lateSince == 0 {
		s.lateSince = s.bus.Front
	}
	lasting := s.bus.Front-s.lateSince >= misplacedAfter
	if a.synch != 2 && s.track.Basis == timeline.Unplaced {
		return true
	}
	if a.synch == 2 && s.bus.Front-s.track.Rate.Time(a.n) < max(longestDelay, 2*r.maxDelay) {
		return false
	}
	return lasting && slices.ContainsFunc(s.slots, func(sl *slot) bool { return sl.source.state.Failed })
}

func (s *stream) doubt(r *Recorder, a *arrival) {
	d := &s.doubts
	if len(d.held) == 0 {
		d.syncLead = s.bus.SyncLead
		d.pairs = d.pairs[:0]
	} else if last := &d.held[len(d.held)-1]; a.leg != last.leg || a.Count == last.Count {
		s.duplicates++
		return
	}
	held := *a
	d.pairs = append(d.pairs, a.pairs...)
	held.pairs = d.pairs[len(d.pairs)-len(a.pairs):]
	d.held = append(d.held, held)
	if int64(len(d.held)) <= max(s.track.Rate.Index(s.bus.Patience()), 1) {
		return
	}
	r.lanes.closeAll()
	s.lateSince = 0
	if wholeBus := s.bus.Move(&s.track, d.held[0].Sample, d.syncLead); wholeBus && s.bus == r.bus {
		r.followBus()
		return
	}
	s.retry(r, true)
}

// followBus goes on after every synchronised counter has jumped.
func (r *Recorder) followBus() {
	jumped := false
	for _, s := range r.streams.all {
		if s.bus == r.bus && !s.problems.has(PublisherAbsent) {
			s.restart(s.track.Rate.Index(r.bus.Front))
			s.heard = r.bus.Front
			jumped = jumped || s.ledger.Samples > 0
		}
	}
	if jumped {
		r.report(r.bus.Front, Event{Kind: ClockStep, Reason: "publishers", Detail: "the publishers' counters jumped; a record shows that as a gap"})
	}
	for _, s := range r.streams.all {
		if s.bus == r.bus {
			s.retry(r, false)
		}
	}
}

// retry places the held samples anew.
func (s *stream) retry(r *Recorder, moved bool) {
	held := s.doubts.held
	s.doubts.held = held[:0]
	for i := range held {
		a := &held[i]
		n, verdict := s.bus.Place(&s.track, a.Sample)
		r.catchUp()
		a.n = n
		if verdict != timeline.InPlace {
			s.dismiss(a)
			continue
		}
		if moved && s.ledger.Samples > 0 {
			s.noteMove(r, n)
		}
		moved = false
		s.deliver(r, a)
	}
}

func (s *stream) dismissDoubts() {
	for i := range s.doubts.held {
		s.dismiss(&s.doubts.held[i])
	}
	s.doubts.held = s.doubts.held[:0]
}

// dismiss counts a sample that cannot be used.
func (s *stream) dismiss(a *arrival) {
	if s.ledger.Has(a.n) {
		s.duplicates++
	} else {
		s.late.add(1, s.heard)
	}
}

// noteMove tells that a stream goes on at sample n, in another place than its counter would give.
func (s *stream) noteMove(r *Recorder, n int64) {
	jump := n - s.ledger.End
	event := Event{Kind: StreamMoved, Reason: "counter", Detail: "it is placed by its counter again"}
	if s.track.Basis == timeline.ByArrival {
		event.Reason = "arrival"
		event.Detail = "its counter no longer fits the bus, so it is placed by arrival"
	}
	if jump != 0 && jump < s.track.Rate.Index(2*r.maxDelay) {
		event.Detail += fmt.Sprintf(", a move of %v", time.Duration(jump*timeline.Second/int64(s.track.Rate)).Round(time.Microsecond))
		s.restart(n)
	}
	s.report(r, event)
}
