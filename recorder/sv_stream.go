package recorder

import (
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
	// preferred is the path that decides where copies disagree. It changes only when it falls silent.
	preferred *streamPath
	// secondInDoubt says that its samples now come by a path that has brought other values under the same counters.
	secondInDoubt bool
	key           string // in the table
	// freeCounter says that its counter ignores the second, whatever smpSynch claims.
	freeCounter  bool
	lastCount    int
	lastArrival  timeline.CaptureTime
	estimate     *rateEstimate // while its rate is being learned
	unsubscribed bool
	listed       bool // among the streams that have templates
	intake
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
	s.key = t.keyOfLast()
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
	s.received.Resize(int(rate.Index(timeline.Second + windowDelays*rx.maxDelay)))
	for _, l := range s.paths {
		l.received.Resize(int(rate.Index(timeline.Second + windowDelays*rx.maxDelay)))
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
	// repeat says that its path has brought that number before, and differs that the values were others.
	repeat, differs bool
	jumped          bool // its counter is ahead of its stream's
}

// place finds a sample's number and delivers it. It reports whether the sample was in place at once.
func (s *svPublisher) place(rx *svReceiver, a *arrival) bool {
	if !s.timeline.Started() {
		s.timeline.Start(a.Arrival, []timeline.Claim{claimOf(a.ASDU, s.track.Rate)})
	}
	a.path.lastArrival = a.Arrival
	s.choosePath()
	s.dropStale(a.Arrival)
	a.Copy = s.preferred != a.path
	a.Returns = a.path.received.End < s.received.End
	p := s.locate(a)
	usable := s.usable(a, p)
	if usable && !s.resync.jumpedBack(a, s.track.Rate) {
		trails := a.Copy && s.received.Has(p.N) // and so says nothing of where the stream now stands
		s.accept(rx, a, p)
		if !trails {
			s.releaseStragglers(rx, a.Arrival)
		}
		return true
	}
	rx.tick(a.Arrival)
	if rx.timeline.At(a.Arrival)-rx.timeline.Now <= rx.maxDelay { // not while the timeline still waits out a silence
		s.hear(rx)
	}
	if !usable && s.isTrailingCopy(a, p) {
		s.duplicates++
		return false
	}
	if !p.Fits {
		s.timeline.Miss(&s.track, a.ASDU)
	}
	a.jumped = p.Seam && !p.Moves && !a.Copy
	if a.jumped {
		rx.jumpsDue = min(rx.jumpsDue, a.Arrival.Add(s.timeline.Patience()))
	}
	s.hold(a)
	if usable || s.resync.lasting(s.timeline.Patience(), s.track.Rate) {
		s.relocate(rx)
	}
	return false
}

func claimOf(s timeline.ASDU, rate timeline.Rate) timeline.Claim {
	return timeline.Claim{Sync: s.Sync, Lag: s.Arrival.LagBehind(rate.Time(timeline.Sample(s.Count + s.Following)))}
}

// locate finds a sample's place, and whether another sample has taken it.
func (s *svPublisher) locate(a *arrival) timeline.Placing {
	p := s.timeline.Locate(&s.track, a.ASDU)
	a.n = p.N
	taken := !p.Moves && s.received.Has(p.N)
	a.differs = taken && s.differs(a)
	a.repeat = taken && a.path.received.Has(p.N) || a.differs && !a.path.apart && p.N < a.path.received.End-1
	return p
}

// usable holds for a sample that can be delivered without waiting for what follows it.
func (s *svPublisher) usable(a *arrival, p timeline.Placing) bool {
	switch {
	case !p.Fits || a.repeat:
		return false
	case a.path.apart:
		return s.isInStep(a, p)
	}
	// Among repeats, a sample that fills an old gap may be of the counter's second pass too.
	return a.n >= s.received.End || !s.resync.repeating(a.path)
}

// accept delivers a sample that fits.
func (s *svPublisher) accept(rx *svReceiver, a *arrival, p timeline.Placing) {
	a.path.apart = false
	switch {
	case p.Moves:
		if !a.Held && s.received.Samples > 0 {
			s.dropHeld()
		}
		p = s.move(rx, a, p)
	case p.Seam && p.N >= s.received.End:
		s.noteJump(rx, p.N)
	}
	s.timeline.Accept(&s.track, a.ASDU, p)
	if leap, leapt := s.timeline.TakeLeap(); leapt {
		rx.followLeap(s.timeline, leap)
	}
	if s.timeline != rx.timeline {
		rx.timeline.Tick(a.Arrival)
	}
	a.n = p.N
	rx.runDueSteps()
	s.hear(rx)
	s.deliver(rx, a, timingOf(p.Basis, a.synch))
}

func (s *svPublisher) deliver(rx *svReceiver, a *arrival, timing redundancy.Timing) {
	// Reviews follow the recorder's bus, and may be too rare for a stream on its own.
	if a.n > s.received.End || s.timeline != rx.timeline && a.n&255 == 0 {
		s.settle(a.n - s.track.Rate.Index(windowDelays*rx.maxDelay))
	}
	newest := a.n >= s.received.End
	inOrder := a.n >= a.path.received.End
	a.path.received.Add(a.n)
	fresh := s.received.Add(a.n)
	s.noteCopy(a, fresh, inOrder)
	if fresh && a.n < s.resync.placedFrom {
		s.resync.placedFrom = a.n
		s.eachInput(func(in *redundancy.Input) { in.Seam(int64(a.n)) })
	}
	if fresh && !newest {
		s.resync.noteFilled(a.n)
	}

	if a.differs && a.n >= s.resync.overlapEnd {
		s.noteDifferingCopy(rx, a)
	}
	s.checkProbes(a)

	usual := s.observe(rx, a, timing, newest, fresh)
	for _, sub := range s.subscriptions {
		accepted := sub.accept(rx, s, len(a.pairs)/sv.ChannelSize, fresh)
		if !accepted {
			s.pending.primed = false
			continue
		}
		taken := sub.input.Put(int64(a.n), sub.counts(s, a.pairs), timing)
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

func timingOf(basis timeline.Basis, smpSynch uint8) redundancy.Timing {
	switch {
	case basis == timeline.ByArrival:
		return redundancy.ByArrival
	case basis == timeline.OnCounter:
		return redundancy.FreeRunning
	case smpSynch == 2:
		return redundancy.GlobalClock
	}
	return redundancy.LocalClock
}

func syncOf(smpSynch uint8) timeline.Sync {
	switch smpSynch {
	case 0:
		return timeline.NoSync
	case 2:
		return timeline.GlobalSync
	}
	return timeline.LocalSync
}

// eachInput visits the inputs that hold the stream's samples and no other's.
func (s *svPublisher) eachInput(visit func(*redundancy.Input)) {
	for _, sub := range s.subscriptions {
		if sub.sender == s {
			visit(sub.input)
		}
	}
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
