package recorder

import (
	"cmp"
	"slices"

	"github.com/svrec/svrec/recorder/internal/timeline"
	"github.com/svrec/svrec/redundancy"
	"github.com/svrec/svrec/sv"
)

// svPublisher is one SV publisher.
type svPublisher struct {
	pending pendingRows
	track   timeline.Track // its Rate is 0 until learned
	// timeline is the recorder's. A stream that nothing uses has its own, so that it cannot disturb the others,
	// or none where its frames are thinned.
	timeline      *timeline.Timeline
	received      timeline.Received
	paths         []*streamPath
	subscriptions []*svSubscription
	resync        resyncBuffer
	// lateSince is when an unbroken run of late samples began, or 0.
	lateSince timeline.Time
	// freeCounter says that its counter ignores the second, whatever smpSynch claims.
	freeCounter  bool
	lastCount    int
	lastArrival  timeline.CaptureTime
	estimate     *rateEstimate // while its rate is being learned
	unsubscribed bool
	listed       bool // among the streams that have templates
	identity
	health
}

// svPublisherOf finds or admits the publisher of an ASDU in the present message. It returns nil when the table is full.
func (rx *svReceiver) svPublisherOf(asdu *sv.ASDU) *svPublisher {
	link := &rx.network.link
	m := &rx.message
	t := &rx.publishers
	if s, ok := t.find(link, m.APPID, m.Simulate, asdu.SVID); ok {
		return s
	}
	who := identify(link, m.APPID, m.Simulate, asdu.SVID, asdu.ConfRev)
	subscriptions := rx.subscriptionsFor(&who)
	discoverable := rx.discover && len(t.all) < maxDiscovered
	if t.unsubscribed >= maxUnsubscribed && !discoverable && !slices.ContainsFunc(subscriptions, (*svSubscription).vacant) {
		t.refused.add(1, rx.timeline.Now)
		return nil
	}
	s := &svPublisher{identity: who, unsubscribed: !slices.ContainsFunc(subscriptions, (*svSubscription).vacant)}
	s.channels = asdu.Channels()
	s.heard = rx.timeline.Now
	if s.unsubscribed {
		t.unsubscribed++
	}
	s.subscribe(subscriptions)
	if len(subscriptions) > 0 || !rx.thinned {
		s.estimate = &rateEstimate{}
	}
	t.add(s)
	return s
}

func (s *svPublisher) subscribe(subscriptions []*svSubscription) {
	s.subscriptions = subscriptions
	for _, sub := range subscriptions {
		sub.candidates = append(sub.candidates, s)
	}
}

// startCounting starts counting a stream's samples at the rate that was learned.
func (s *svPublisher) startCounting(rx *svReceiver, rate timeline.Rate) {
	s.closeTemplates()
	s.dropHeld()
	s.estimate = nil
	s.track = timeline.Track{Rate: rate}
	s.timeline = rx.timeline
	if len(s.subscriptions) == 0 {
		s.timeline = timeline.New(rx.maxDelay)
	}
	s.received.Resize(int(rate.Index(timeline.Second + 2*rx.maxDelay)))
	for _, l := range s.paths {
		l.received.Resize(int(rate.Index(timeline.Second + 2*rx.maxDelay)))
	}
}

// arrival is one ASDU on its way into the timeline.
type arrival struct {
	timeline.ASDU
	pairs       []byte
	synch       uint8
	grandmaster uint64
	path        *streamPath
	n           timeline.Sample // its number, once placed
}

// place finds a sample's number and delivers it. It reports whether the sample was in place at once.
func (s *svPublisher) place(rx *svReceiver, a *arrival) bool {
	byArrival := s.track.Basis == timeline.ByArrival
	drifted := s.track.Drifted()
	var verdict timeline.Verdict
	a.n, verdict = s.timeline.Place(&s.track, a.ASDU)
	if verdict != timeline.InPlace || s.timeline != rx.timeline {
		rx.timeline.Tick(a.Arrival)
	}
	rx.runDueSteps()
	s.hear(rx)
	switch {
	case verdict == timeline.InPlace:
		s.dropHeld()
		s.lateSince = 0
		if moved := drifted || byArrival != (s.track.Basis == timeline.ByArrival); moved && s.received.Samples > 0 {
			s.noteMove(rx, a.n)
		}
		s.deliver(rx, a)
		return true
	case verdict == timeline.Late && !a.path.received.Has(a.n):
		s.lateSince = cmp.Or(s.lateSince, s.timeline.Now)
		if !s.misplaced(rx, a) {
			s.drop(a)
			return false
		}
	}
	s.hold(rx, a)
	return false
}

func (s *svPublisher) deliver(rx *svReceiver, a *arrival) {
	// Reviews follow the recorder's bus, and may be too rare for a stream on its own.
	if a.n > s.received.End || s.timeline != rx.timeline && a.n&255 == 0 {
		s.settle(a.n - s.track.Rate.Index(2*rx.maxDelay))
	}
	newest := a.n >= s.received.End
	inOrder := a.n >= a.path.received.End
	newOnPath := a.path.received.Add(a.n)
	fresh := s.received.Add(a.n)
	s.noteCopy(a, fresh, newOnPath, inOrder)

	timing := s.timing(a.synch)
	usual := s.observe(rx, a, timing, newest, fresh)
	for _, sub := range s.subscriptions {
		accepted := sub.accept(rx, s, len(a.pairs)/sv.ChannelSize, fresh)
		if !accepted {
			s.pending.primed = false
			continue
		}
		taken := sub.input.Put(int64(a.n), a.pairs, timing)
		if taken {
			g := sub.source.dft.group
			g.firstSeen = min(g.firstSeen, a.n)
			s.pending.primed = usual
		}
	}
	if !usual {
		s.closeTemplates()
	}
	s.pending.alike = s.pending.alike && usual
}

func (s *svPublisher) timing(synch uint8) redundancy.Timing {
	switch {
	case s.track.Basis == timeline.ByArrival:
		return redundancy.ByArrival
	case s.track.Basis == timeline.OnCounter:
		return redundancy.FreeRunning
	case synch == 2:
		return redundancy.GlobalClock
	}
	return redundancy.LocalClock
}

// settle gives up the samples before a number that have not come.
func (s *svPublisher) settle(before timeline.Sample) {
	lost, first := s.received.Settle(before)
	if lost > 0 {
		s.lost.add(lost, s.dueAt(first))
		s.lost.noted = s.dueAt(before)
	}
	for _, l := range s.paths {
		l.settle(before, lost)
	}
}

// dueAt is when a sample was due, on the recorder's timeline.
func (s *svPublisher) dueAt(n timeline.Sample) timeline.Time {
	if len(s.subscriptions) == 0 {
		return s.heard
	}
	return s.track.Rate.Time(n)
}

// restart goes on counting from sample n, without taking the jump for a loss.
func (s *svPublisher) restart(n timeline.Sample) {
	s.closeTemplates()
	s.settle(s.received.End)
	s.received.Restart(n)
	for _, l := range s.paths {
		l.received.Restart(n)
	}
}
