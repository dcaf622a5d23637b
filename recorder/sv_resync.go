package recorder

import (
	"math"
	"slices"
	"time"

	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder/internal/timeline"
	"github.com/svrec/svrec/redundancy"
)

const (
	// fewestToMove is the samples that show a stream's new place, as against a corrupt frame.
	fewestToMove = 3
	// fewestRepeated is the equal samples in a row that show a counter's second pass, as against duplicates.
	fewestRepeated = 8
	// harmlessOverlap is so short that no start condition can depend on it.
	harmlessOverlap = timeline.Second / 200
)

// resyncBuffer holds the samples whose counters do not fit, until it is clear whether their stream has moved.
type resyncBuffer struct {
	held  []arrival
	pairs []byte
	asdus []timeline.ASDU // reused by relocate
	// The last run of samples that came late, into a gap.
	filledFrom, filledTo timeline.Sample
	// overlapEnd ends the places that the stream last moved back over. Some may have kept their earlier samples.
	overlapEnd timeline.Sample
	// placedFrom is the first sample of the stream's present placing, which a straggler may yet lower.
	placedFrom timeline.Sample
	// The last run of samples that came twice on one path, with other values.
	firstDoubted, lastDoubted timeline.Sample
	// twoClocksUntil ends the time after a long such run, in which one path may be bringing two different seconds.
	twoClocksUntil timeline.Time
}

func (b *resyncBuffer) noteFilled(n timeline.Sample) {
	if n != b.filledTo {
		b.filledFrom = n
	}
	b.filledTo = n + 1
}

func (s *svPublisher) hold(a *arrival) {
	b := &s.resync
	if len(b.held) == 0 {
		s.closeTemplates()
		b.pairs = b.pairs[:0]
	}
	held := *a
	b.pairs = append(b.pairs, a.pairs...)
	held.pairs = b.pairs[len(b.pairs)-len(a.pairs):]
	b.held = append(b.held, held)
}

// lasting holds once samples have been out of place for too long to be stragglers.
func (b *resyncBuffer) lasting(patience timeline.Time, rate timeline.Rate) bool {
	span := b.held[len(b.held)-1].Arrival.Since(b.held[0].Arrival)
	return len(b.held) >= fewestToMove && abs(span) >= patience || len(b.held) >= int(rate)/2
}

// repeating holds while a path brings numbers that it has brought before.
func (b *resyncBuffer) repeating(onPath *streamPath) bool {
	for _, a := range slices.Backward(b.held) {
		if a.path == onPath {
			return a.repeat && a.differs
		}
	}
	return false
}

// jumpedBack holds where a sample follows on a second pass of the counter over the samples before it.
func (b *resyncBuffer) jumpedBack(next *arrival, rate timeline.Rate) bool {
	first := next
	differs := false
	for i, a := range slices.Backward(b.held) {
		if a.path == next.path && a.n < first.n && (a.repeat || a.Arrival != b.held[0].Arrival) {
			first = &b.held[i]
			differs = differs || a.differs && a.repeat
		}
	}
	count := next.n - first.n
	if differs {
		return count > timeline.Sample(next.Preceding+next.Following+1)
	}
	paced := next.Arrival.Since(first.Arrival) > rate.Time(count)/2
	return first.repeat && count >= fewestRepeated && timeline.Sample(len(b.held)) >= count*3/4 && paced
}

// dropStale gives up repeats that a silence has followed. They would pass for samples of a later second.
func (s *svPublisher) dropStale(now timeline.CaptureTime) {
	held := s.resync.held
	if len(held) > 0 && held[0].repeat && now.Since(held[len(held)-1].Arrival) > timeline.Second/2 {
		for i := range held {
			s.noteUnused(&held[i])
		}
		s.resync.held = held[:0]
	}
}

// releaseHeld delivers the held samples that fit as their stream now stands, and counts the others.
func (s *svPublisher) releaseHeld(rx *svReceiver) {
	held := s.resync.held
	s.resync.held = held[:0]
	for i := range held {
		a := &held[i]
		a.Held = true
		a.Copy = s.preferred != a.path
		p := s.locate(a)
		if s.usable(a, p) {
			s.accept(rx, a, p)
		} else {
			s.noteUnused(a)
		}
	}
}

// releaseStragglers follows a sample that was in place. It keeps the first samples of a jump, which may have overtaken that one.
func (s *svPublisher) releaseStragglers(rx *svReceiver, now timeline.CaptureTime) {
	if len(s.resync.held) == 0 {
		return
	}
	var jumped []arrival
	patience := s.timeline.Patience()
	s.resync.held = slices.DeleteFunc(s.resync.held, func(a arrival) bool {
		p := s.locate(&a)
		switch age := now.Since(a.Arrival); {
		case p.Fits || !p.Seam || p.Moves:
			return false
		case age < patience/2+min(s.track.Jitter, rx.maxDelay):
			jumped = append(jumped, a)
		case s.timeline.Agrees(&s.track, a.ASDU):
			return false
		case syncOf(a.synch) < syncOf(s.smpSynch): // a straggler from before its clock was set
			s.noteUnused(&a)
		case age < 2*patience && s.track.Rate.Time(p.N) > s.timeline.Horizon(): // the samples in place may be the stragglers
			jumped = append(jumped, a)
		default:
			return false
		}
		return true
	})
	s.releaseHeld(rx)
	s.resync.held = append(s.resync.held, jumped...)
}

func (s *svPublisher) dropHeld() {
	for i := range s.resync.held {
		a := &s.resync.held[i]
		a.differs = false
		s.noteUnused(a)
	}
	s.resync.held = s.resync.held[:0]
}

// concludeHeld places what a stream's last frames left held.
func (s *svPublisher) concludeHeld(rx *svReceiver) {
	held := s.resync.held
	enough := fewestToMove
	if slices.ContainsFunc(held, func(a arrival) bool { return a.repeat }) {
		enough = fewestRepeated
	}
	if len(held) >= enough && slices.ContainsFunc(held, func(a arrival) bool { return !a.Copy }) {
		s.relocate(rx)
	}
	s.releaseHeld(rx)
}

// concludeJumps places the held samples of streams that jumped and then fell silent, before their time has been judged.
func (rx *svReceiver) concludeJumps(now timeline.CaptureTime) {
	if now < rx.jumpsDue {
		return
	}
	rx.jumpsDue = math.MaxInt64
	for _, s := range rx.publishers.all {
		held := s.resync.held
		if len(held) < fewestToMove || !held[len(held)-1].jumped {
			continue
		}
		if due := held[len(held)-1].Arrival.Add(s.timeline.Patience()); now < due {
			rx.jumpsDue = min(rx.jumpsDue, due)
		} else {
			s.concludeHeld(rx)
		}
	}
}

// relocate places the stream anew by its held samples, and delivers them.
func (s *svPublisher) relocate(rx *svReceiver) {
	b := &s.resync
	// A duplicate of a sample from before a jump back would be taken for one from after it.
	newest := b.held[len(b.held)-1].n
	b.held = slices.DeleteFunc(b.held, func(a arrival) bool {
		stale := a.repeat && !a.differs && a.n > newest
		if stale {
			s.noteUnused(&a)
		}
		return stale
	})
	first := b.held[max(slices.IndexFunc(b.held, func(a arrival) bool { return a.path == s.preferred }), 0)]
	repeats := false
	b.asdus = b.asdus[:0]
	for _, a := range b.held {
		if a.path == first.path {
			a.Copy = false
			b.asdus = append(b.asdus, a.ASDU)
			repeats = repeats || a.repeat
		}
	}
	if repeats && abs(first.n-b.filledTo) < fewestRepeated { // they were no stragglers, but the start of the second pass
		s.eachInput(func(in *redundancy.Input) {
			in.Seam(int64(b.filledFrom))
			in.Seam(int64(b.filledTo))
		})
	}
	tracks := []*timeline.Track{&s.track}
	if s.timeline == rx.timeline {
		rx.templates.flush()
		tracks = rx.sharedTracks()
	}
	hadReference := s.timeline.HasReference()
	shift := s.timeline.Shift()
	found := s.timeline.Relocate(&s.track, b.asdus, repeats, tracks)
	first.ASDU = found.First
	first.Held = true
	first.repeat = repeats
	s.move(rx, &first, found.Placing)
	if found.TookOver && s.timeline == rx.timeline {
		rx.followReference(s, found.Jumped, hadReference, s.timeline.Shift()-shift)
		rx.rejoinHeld(s)
	}
	s.releaseHeld(rx)
}

// rejoinHeld places the samples that other streams hold for having jumped with the new reference.
func (rx *svReceiver) rejoinHeld(leader *svPublisher) {
	for _, s := range rx.publishers.all {
		if s != leader && s.timeline == rx.timeline && s.holdsWithReference() {
			s.relocate(rx)
		}
	}
}

func (s *svPublisher) holdsWithReference() bool {
	held := s.resync.held
	return len(held) > 0 && s.timeline.Agrees(&s.track, held[len(held)-1].ASDU)
}

// followLeap brings what the streams of a timeline remember of the capture clock up to date.
func (rx *svReceiver) followLeap(tl *timeline.Timeline, leap timeline.Leap) {
	for _, s := range rx.publishers.all {
		if s.timeline != tl {
			continue
		}
		s.flush()
		s.track.Follow(leap)
		for i := range s.resync.held {
			s.resync.held[i].Arrival = leap.Restamp(s.resync.held[i].Arrival)
		}
		for _, onPath := range s.paths {
			onPath.lastArrival = leap.Restamp(onPath.lastArrival)
		}
	}
}

// followReference tells that another group of streams gives the time, by which dates move.
func (rx *svReceiver) followReference(s *svPublisher, jumped, hadReference bool, moved timeline.Time) {
	rx.templates.closeAll()
	event := Event{Kind: ReferenceChanged, Offset: seconds(moved), Message: message.New("reference_changed", rounded(moved))}
	switch {
	case jumped && hadReference:
		event = Event{Kind: ClockStep, Reason: "publishers", Offset: seconds(moved), Message: message.New("publishers_jumped", rounded(moved))}
		rx.events.report(rx.timeline.Now, event)
	case hadReference:
		s.report(rx, event)
	}
}

// move places the stream anew from a sample on, and returns that sample's place.
// Moving back takes the places of samples that came before, so it waits, if it can, until those show nothing new.
func (s *svPublisher) move(rx *svReceiver, a *arrival, p timeline.Placing) timeline.Placing {
	s.closeTemplates()
	started := s.received.Samples > 0
	end := s.received.End
	overlaps := started && s.track.Rate.Time(end-p.N) > harmlessOverlap
	if overlaps && s.timeline.MayDefer(&s.track, p) && !s.isSteadyFrom(p.N) {
		p = s.timeline.Defer(&s.track, p)
		p.Seam = a.Held // its counter has jumped
		if !p.Seam {
			s.timeline.Move(&s.track, a.ASDU, p)
			return p
		}
	}
	withdrawn := timingOf(s.track.Basis, 2)
	if s.track.Basis != timeline.ByArrival && p.Basis == timeline.OnSecond && !a.repeat {
		end = min(end, p.N) // it stays on its counter and repeats nothing, so the samples so far are in their places
	}
	s.timeline.Move(&s.track, a.ASDU, p)
	s.prefer(a.path)
	if !started { // there is no seam yet for another path to be behind
		return p
	}
	s.keepOthersApart()
	if s.track.Rate.Time(p.N-end) >= 2*rx.maxDelay {
		s.settle(p.N) // it was away, and those samples are lost
	}
	s.restart(p.N)
	s.resync.overlapEnd = end
	s.resync.placedFrom = p.N
	s.eachInput(func(in *redundancy.Input) {
		in.Withdraw(int64(p.N), int64(end), withdrawn)
		in.Seam(int64(p.N))
	})
	s.reportMove(rx, p.N, p.N-end)
	return p
}

// isSteadyFrom reports whether the stream's samples from a little before number n on only repeat the cycle before.
func (s *svPublisher) isSteadyFrom(n timeline.Sample) bool {
	steady := true
	from := int64(n - s.track.Rate.Index(harmlessOverlap))
	s.eachInput(func(in *redundancy.Input) {
		steady = steady && (in.Steady(from, int64(s.track.Rate)/50) || in.Steady(from, (int64(s.track.Rate)+30)/60))
	})
	return steady
}

// noteJump marks where a stream that stays on its counter has been resynchronised, or has skipped samples that it never took.
func (s *svPublisher) noteJump(rx *svReceiver, n timeline.Sample) {
	s.eachInput(func(in *redundancy.Input) { in.Seam(int64(n)) })
	if n > s.received.End {
		s.reportAt(rx, s.dueAt(n), Event{Kind: StreamMoved, Reason: "counter", Message: message.New("counter_skipped", n-s.received.End)})
	}
}

// reportMove tells that a stream goes on at sample n, which is some samples after the one that was due.
func (s *svPublisher) reportMove(rx *svReceiver, n, jump timeline.Sample) {
	event := Event{Kind: StreamMoved, Reason: "counter", Message: message.New("placed_by_counter")}
	if s.track.Basis == timeline.ByArrival {
		event.Reason = "arrival"
		event.Message = message.New("placed_by_arrival")
	}
	switch span := s.track.Rate.Time(jump); {
	case jump < 0:
		event.Message = message.New("stream_moved_back", event.Message, rounded(-span), -jump)
	case jump > 0 && span < 2*rx.maxDelay:
		event.Message = message.New("stream_moved_by", event.Message, rounded(span))
	}
	s.reportAt(rx, s.dueAt(n), event)
}

func seconds(span timeline.Time) float64 {
	return time.Duration(span).Round(time.Microsecond).Seconds()
}

func rounded(span timeline.Time) time.Duration {
	return time.Duration(span).Round(10 * time.Microsecond)
}
