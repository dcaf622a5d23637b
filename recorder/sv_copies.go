package recorder

import (
	"bytes"

	"github.com/svrec/svrec/recorder/internal/timeline"
	"github.com/svrec/svrec/redundancy"
	"github.com/svrec/svrec/sv"
)

// A stream may come by several paths. Copies of a sample must be equal. A path whose copies are not, or that may still be
// bringing samples from before a seam, is kept apart: its samples fill no gap, and are used only once the preferred path is silent.

const (
	// apartFor is how long a path stays apart after it last brought other values.
	apartFor = 10 * timeline.Second
	// fewCopies is how long one path's differing copies may go on before they show a second clock.
	fewCopies = timeline.Second / 100
)

// choosePath prefers another path once the preferred one has fallen silent.
func (s *svPublisher) choosePath() {
	for _, onPath := range s.paths {
		if s.preferred == nil || !onPath.apart && onPath.lastArrival.Since(s.preferred.lastArrival) > s.timeline.Patience() {
			s.preferred = onPath
		}
	}
}

func (s *svPublisher) prefer(preferred *streamPath) {
	s.preferred = preferred
	s.secondInDoubt = preferred.differedAt != 0
}

// keepOthersApart holds back every other path until it has shown that it brings the same samples.
func (s *svPublisher) keepOthersApart() {
	for _, onPath := range s.paths {
		onPath.apart = onPath != s.preferred
	}
}

// differs compares a sample with the one that has its number. A change of smpSynch shows a new pass of the counter too.
func (s *svPublisher) differs(a *arrival) (differs bool) {
	for _, sub := range s.subscriptions {
		if sub.sender != s {
			continue
		}
		timing, held := sub.input.Timing(int64(a.n))
		if held && len(a.pairs) == len(s.qualities)*sv.ChannelSize {
			resynchronised := timing == redundancy.FreeRunning && a.synch != 0
			differs = differs || resynchronised || sub.input.Differs(int64(a.n), sub.counts(s, a.pairs))
		}
	}
	return differs
}

// isInStep holds where a path that was kept apart brings a true copy again.
func (s *svPublisher) isInStep(a *arrival, p timeline.Placing) bool {
	return !p.Moves && s.received.Has(a.n) && !a.differs && !s.hasDifferedLately(a.path)
}

func (s *svPublisher) hasDifferedLately(onPath *streamPath) bool {
	return onPath.differedAt != 0 && s.timeline.Now-onPath.differedAt < apartFor
}

// probe is a sample that a path which is kept apart brought first, to be compared when the preferred path brings it.
type probe struct {
	n     timeline.Sample
	pairs []byte
}

func (s *svPublisher) keepProbe(a *arrival) {
	kept := &a.path.probe
	if awaited := kept.n >= s.received.End && kept.n <= a.n; a.n >= s.received.End && !awaited {
		kept.n = a.n
		kept.pairs = append(kept.pairs[:0], a.pairs...)
	}
}

// checkProbes takes back a quicker path whose sample has turned out to be a true copy.
func (s *svPublisher) checkProbes(a *arrival) {
	for _, onPath := range s.paths {
		if onPath.apart && onPath.probe.n == a.n && bytes.Equal(onPath.probe.pairs, a.pairs) && !s.hasDifferedLately(onPath) {
			onPath.apart = false
		}
	}
}

// isTrailingCopy holds for a sample that a quicker path brought long ago. Half a second on, it looks as if it were ahead.
func (s *svPublisher) isTrailingCopy(a *arrival, p timeline.Placing) bool {
	if p.Fits || a.path.apart || len(s.paths) == 1 {
		return false
	}
	for _, n := range []timeline.Sample{a.n, a.n - s.track.Modulus()} {
		if s.received.Has(n) {
			return !a.path.received.Has(n)
		}
	}
	return false
}

// noteDifferingCopy takes the preferred path's word for a sample that two paths disagree on.
func (s *svPublisher) noteDifferingCopy(rx *svReceiver, a *arrival) {
	s.closeTemplates()
	s.differing.add(1, s.heard)
	for _, onPath := range s.paths {
		if onPath == s.preferred || a.Copy && onPath != a.path {
			continue
		}
		onPath.apart = true
		onPath.differedAt = rx.timeline.Now
	}
	if !a.Copy {
		s.eachInput(func(in *redundancy.Input) { in.Withdraw(int64(a.n), int64(a.n)+1, redundancy.GlobalClock) })
	}
}

// noteUnused counts a sample that cannot be delivered.
func (s *svPublisher) noteUnused(a *arrival) {
	switch {
	case a.differs && a.path.apart:
		s.differing.add(1, s.heard)
		if a.path.differedAt != 0 {
			a.path.differedAt = s.timeline.Now
		}
	case a.differs && a.repeat:
		s.differing.add(1, s.heard)
		s.doubtFirstCopy(a.n)
	case a.repeat:
		s.repeated.add(1, s.heard)
		s.duplicates++
	case a.path.apart:
		s.keepProbe(a)
		s.duplicates++
	case s.received.Has(a.n):
		s.duplicates++
	default:
		s.late.add(1, s.heard)
	}
}

// doubtFirstCopy keeps the first of two samples with one counter, marked, since nothing says which is right.
// A few may be corrupt or of a small step, and are kept from the start conditions. Doing so with all would blind them.
func (s *svPublisher) doubtFirstCopy(n timeline.Sample) {
	b := &s.resync
	if s.track.Rate.Time(abs(n-b.lastDoubted)) > fewCopies {
		b.firstDoubted = n
	}
	b.lastDoubted = n
	few := s.track.Rate.Time(abs(n-b.firstDoubted)) <= fewCopies
	if !few {
		b.twoClocksUntil = s.timeline.Now + apartFor
	}
	s.flush()
	s.eachInput(func(in *redundancy.Input) {
		in.Doubt(int64(n))
		if few {
			in.Seam(int64(n))
			in.Seam(int64(n) + 1)
		}
	})
}
