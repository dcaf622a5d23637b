package recorder

import (
	"encoding/binary"
	"slices"
	"time"

	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/ptp"
	"github.com/svrec/svrec/recorder/internal/timeline"
	"github.com/svrec/svrec/redundancy"
	"github.com/svrec/svrec/sv"
)

// A stream is absent after this much silence. Of a thinned one, only a frame a second comes.
const (
	absentAfter        = timeline.Second / 10
	thinnedAbsentAfter = 5 * timeline.Second
)

// health is what supervision knows of a stream.
type health struct {
	traits
	heard                 timeline.Time // the timeline's Now at its last frame
	frames, duplicates    uint64
	invalid, questionable uint64
	test, unsynced        uint64
	channels, asdus       int

	lost, late, reordered, repeated, differing, malformed burst

	declaredRates   [2]timeline.Rate // what its smpRate may mean; zero without one
	malformedReason string
	introduced      bool
	addressShared   bool
	delayWasHigh    bool // at the last review
	offPTP          ptpOffset
	problems        problems
}

// traits is what a stream's samples say of themselves.
type traits struct {
	qualities   []sv.Quality
	quality     sv.Quality // the worst validity, and every flag
	smpSynch    uint8
	grandmaster uint64
	timed       redundancy.Timing
}

func (s *svPublisher) report(rx *svReceiver, event Event) { s.reportAt(rx, rx.timeline.Now, event) }

func (s *svPublisher) reportAt(rx *svReceiver, at timeline.Time, event Event) {
	event.Publisher = s.id
	if event.Source == "" && len(s.subscriptions) > 0 {
		event.Source = s.subscriptions[0].source.config.Name
	}
	rx.events.report(at, event)
}

func (s *svPublisher) noteFrame(rx *svReceiver, asdus []sv.ASDU) {
	s.frames++
	s.channels = asdus[0].Channels()
	s.asdus = len(asdus)
	s.declaredRates = declaredRates(&asdus[0])
	if revision := asdus[0].ConfRev; revision != s.confRev {
		s.closeTemplates()
		if !slices.ContainsFunc(s.subscriptions, func(sub *svSubscription) bool { return sub.match.ConfRev != nil }) {
			s.report(rx, Event{Kind: ConfRevMismatch, Reason: "changed",
				Message: message.New("stream_confrev_changed", s.confRev, revision)})
		}
		s.confRev = revision
	}
}

func (s *svPublisher) noteMalformed(rx *svReceiver, err error) {
	s.malformedReason = rx.network.countMalformed(err)
	s.malformed.add(1, rx.timeline.Now)
}

// hear notes a frame, and reports the silence that it ends.
func (s *svPublisher) hear(rx *svReceiver) {
	if !s.introduced {
		s.introduce(rx)
	}
	s.checkSilence(rx, rx.timeline.Now)
	s.heard = rx.timeline.Now
	if s.problems.has(PublisherAbsent) {
		s.problems.set(PublisherAbsent, false)
		s.report(rx, Event{Kind: PublisherReturned})
	}
}

func (s *svPublisher) introduce(rx *svReceiver) {
	s.introduced = true
	s.heard = rx.timeline.Now
	switch {
	case s.simulated:
		s.problems.set(Simulation, !rx.simulation)
		s.report(rx, simulationEvent(&s.identity, rx.simulation))
	case len(s.subscriptions) == 0:
		s.problems.set(PublisherUnexpected, true)
		s.report(rx, Event{Kind: PublisherUnexpected, Message: message.New("stream_unsubscribed", s.addresses())})
	}
	for _, sub := range s.subscriptions {
		if sub.missed {
			sub.missed = false
			s.problems.set(PublisherAbsent, true)
		}
	}
}

func simulationEvent(i *identity, accepted bool) Event {
	if accepted {
		return Event{Kind: Simulation, Reason: "used", Message: message.New("simulated_frames_used", i.addresses())}
	}
	return Event{Kind: Simulation, Reason: "ignored", Message: message.New("simulated_frames_ignored", i.addresses())}
}

func (s *svPublisher) checkSilence(rx *svReceiver, now timeline.Time) {
	limit := max(absentAfter, 2*rx.maxDelay)
	if s.timeline == nil {
		limit = thinnedAbsentAfter
	}
	if now-s.heard <= limit {
		return
	}
	began := s.problems.begins(PublisherAbsent, true)
	if began && len(s.subscriptions) > 0 {
		s.reportAt(rx, s.heard, Event{Kind: PublisherAbsent, Reason: "silent"})
	}
}

// noteCopy tells the second copy that a redundant network should bring from one that it should not.
func (s *svPublisher) noteCopy(a *arrival, fresh, inOrder bool) {
	if !inOrder {
		s.reordered.add(1, s.heard)
	}
	if !fresh && !a.differs {
		s.duplicates++
		if !a.path.redundant {
			s.markRedundant()
		}
	}
}

// observe reads a sample's traits, and reports whether they are now the stream's.
func (s *svPublisher) observe(rx *svReceiver, a *arrival, timing redundancy.Timing, newest, fresh bool) bool {
	seen := traits{smpSynch: a.synch, grandmaster: a.grandmaster, timed: timing}
	same := len(s.qualities)*sv.ChannelSize == len(a.pairs)
	validity := sv.Good
	for i := range len(a.pairs) / sv.ChannelSize {
		quality := qualityAt(a.pairs, i)
		seen.quality |= quality &^ sv.ValidityMask
		if quality&sv.ValidityMask != 0 && validity != sv.Invalid {
			validity = quality.Validity()
		}
		same = same && quality == s.qualities[i]
	}
	seen.quality |= validity
	if fresh {
		s.count(&seen, 1)
	}
	if same && seen.smpSynch == s.smpSynch && seen.grandmaster == s.grandmaster && timing == s.timed {
		return true
	}
	if !newest {
		return false
	}
	s.closeTemplates()
	s.announce(rx, &seen, s.dueAt(a.n))
	seen.qualities = s.qualities[:0]
	for i := range len(a.pairs) / sv.ChannelSize {
		seen.qualities = append(seen.qualities, qualityAt(a.pairs, i))
	}
	s.traits = seen
	return true
}

func qualityAt(pairs []byte, channel int) sv.Quality {
	return sv.Quality(binary.BigEndian.Uint32(pairs[channel*sv.ChannelSize+4:]))
}

func (h *health) count(t *traits, samples uint64) {
	switch t.quality.Validity() {
	case sv.Invalid:
		h.invalid += samples
	case sv.Questionable:
		h.questionable += samples
	}
	if t.quality&sv.Test != 0 {
		h.test += samples
	}
	if t.smpSynch == 0 {
		h.unsynced += samples
	}
}

func (s *svPublisher) announce(rx *svReceiver, next *traits, at timeline.Time) {
	if quality := next.quality &^ sv.Derived; quality != s.quality&^sv.Derived {
		s.problems.set(QualityChanged, quality != sv.Good)
		s.reportAt(rx, at, Event{Kind: QualityChanged, Reason: quality.String()})
	}
	first := s.qualities == nil
	s.problems.set(SyncChanged, next.smpSynch == 0)
	switch {
	case next.smpSynch != s.smpSynch && !first || first && next.smpSynch == 0:
		s.reportAt(rx, at, Event{Kind: SyncChanged, Reason: [...]string{"none", "local", "global", "local"}[min(next.smpSynch, 3)],
			Message: message.New("smpsynch_is", next.smpSynch)})
	case next.grandmaster != s.grandmaster && !first:
		s.reportAt(rx, at, Event{Kind: SyncChanged, Reason: "grandmaster", Message: message.New("gmidentity_is", ptp.Identity(next.grandmaster))})
	}
}

func (rx *svReceiver) review() {
	for _, s := range rx.publishers.all {
		if s.timeline != nil && s.timeline != rx.timeline {
			s.timeline.Review(append(rx.tracks[:0], &s.track))
			s.timeline.AlignUTC()
		}
		if s.introduced {
			s.review(rx)
		}
	}
	for _, sub := range rx.subscriptions {
		if len(sub.candidates) == 0 && !sub.missed && rx.processedUntil >= rx.quietUntil {
			sub.missed = true
			rx.events.report(rx.processedUntil, Event{Kind: PublisherAbsent, Source: sub.source.config.Name, Publisher: sub.name(), Reason: "never_seen"})
		}
	}
	rx.forgetFormerSenders()
	for _, s := range rx.publishers.review(rx.events, message.New("of_streams"), rx.forgettable) {
		rx.forget(s)
	}
}

// sharedTracks lists the streams on the recorder's timeline. The list is valid until the next call.
func (rx *svReceiver) sharedTracks() []*timeline.Track {
	rx.tracks = rx.tracks[:0]
	for _, s := range rx.publishers.all {
		if s.timeline == rx.timeline {
			rx.tracks = append(rx.tracks, &s.track)
		}
	}
	return rx.tracks
}

func (s *svPublisher) review(rx *svReceiver) {
	if s.timeline != nil {
		s.settle(s.awaited(rx))
		s.reviewClock(rx)
	}
	if !rx.closing() {
		s.checkSilence(rx, rx.processedUntil)
	}
	delay := s.track.Least + s.track.Jitter
	limit := rx.maxDelay * 8 / 10
	if s.problems.has(DelayHigh) {
		limit = rx.maxDelay * 6 / 10
	}
	// A stall of the whole bus shows as jitter, but makes no sample late.
	high := delay > limit && s.track.Delay > limit/2 && s.track.Synchronised()
	began := s.problems.begins(DelayHigh, high && s.delayWasHigh) // a step of the capture clock looks so for one review
	s.delayWasHigh = high
	if began {
		s.report(rx, Event{Kind: DelayHigh, Message: message.New("stream_delay_high", time.Duration(delay).Round(100*time.Microsecond), time.Duration(rx.maxDelay))})
	}
	s.reportBursts(rx, false)
}

// awaited is the first sample that may still come. A silence of the whole bus is no loss until the bus goes on.
func (s *svPublisher) awaited(rx *svReceiver) timeline.Sample {
	return s.track.Rate.Index(min(s.timeline.NewestSample-rx.maxDelay, s.timeline.Awaited()))
}

// conclude counts what was lost before the stream's last sample, and reports all that is left.
func (s *svPublisher) conclude(rx *svReceiver) {
	if s.timeline != nil {
		s.settle(max(s.received.End, s.awaited(rx)))
	}
	s.reportBursts(rx, true)
}

type anomaly struct {
	*burst
	kind Kind
	word func(count uint64) message.Message
}

func (s *svPublisher) anomalies() [6]anomaly {
	return [...]anomaly{
		{&s.lost, SamplesLost, func(count uint64) message.Message { return message.New("samples_lost", count) }},
		{&s.late, SamplesLate, func(count uint64) message.Message { return message.New("samples_late", count) }},
		{&s.reordered, SamplesReordered, func(count uint64) message.Message { return message.New("samples_reordered", count) }},
		{&s.repeated, SamplesDuplicated, func(count uint64) message.Message { return message.New("samples_duplicated", count) }},
		{&s.differing, CopiesDiffer, func(count uint64) message.Message { return message.New("copies_differ", count) }},
		{&s.malformed, FrameMalformed, func(count uint64) message.Message { return message.New("frames_malformed", count) }},
	}
}

func (s *svPublisher) reportBursts(rx *svReceiver, last bool) {
	if !last && s.problems.has(PublisherAbsent) {
		return
	}
	for _, m := range s.anomalies() {
		count, at := m.takeDue(rx.processedUntil, last)
		if count > 0 {
			event := Event{Kind: m.kind, Message: m.word(count)}
			if m.kind == FrameMalformed {
				event.Reason = s.malformedReason
			}
			s.reportAt(rx, at, event)
		}
	}
}

// forgettable holds for a publisher that has long been silent, and that no source uses.
func (rx *svReceiver) forgettable(s *svPublisher) bool {
	return rx.processedUntil-s.heard >= forgetAfter && !s.isSender()
}

func (rx *svReceiver) forget(s *svPublisher) {
	for _, sub := range s.subscriptions {
		sub.candidates = slices.DeleteFunc(sub.candidates, func(other *svPublisher) bool { return other == s })
	}
	rx.templates.remove(s)
}

// maxCandidates bounds the senders that are remembered for one subscription, however many have taken it in turn.
const maxCandidates = 8

func (rx *svReceiver) forgetFormerSenders() {
	for _, sub := range rx.subscriptions {
		if len(sub.candidates) <= maxCandidates {
			continue
		}
		at := slices.IndexFunc(sub.candidates, func(s *svPublisher) bool {
			gone := s.problems.has(PublisherAbsent) || rx.processedUntil-s.heard > forgetAfter
			return gone && !s.unsubscribed && !s.isSender()
		})
		if at < 0 {
			continue
		}
		former := sub.candidates[at]
		delete(rx.publishers.byKey, former.key)
		rx.publishers.all = slices.DeleteFunc(rx.publishers.all, func(s *svPublisher) bool { return s == former })
		rx.forget(former)
	}
}

func (s *svPublisher) isSender() bool {
	return slices.ContainsFunc(s.subscriptions, func(sub *svSubscription) bool { return sub.sender == s })
}
