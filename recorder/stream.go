package recorder

import (
	"slices"

	"github.com/svrec/svrec/recorder/internal/timeline"
	"github.com/svrec/svrec/redundancy"
	"github.com/svrec/svrec/sv"
)

// stream is one SV publisher.
type stream struct {
	run   run
	track timeline.Track // its Rate is 0 until learned
	// bus is the recorder's. A stream that nothing uses has its own, so that it cannot disturb the others,
	// or none where its frames are thinned.
	bus    *timeline.Bus
	ledger timeline.Ledger
	legs   []*leg
	slots  []*slot
	doubts doubts
	// lateSince is when an unbroken run of late samples began, or 0.
	lateSince int64
	// freeCounter says that its counter ignores the second, whatever smpSynch claims.
	freeCounter bool
	lastCount   int
	lastArrival int64
	pupil       *pupil // while its rate is being learned
	stranger    bool
	listed      bool // among the streams that have lanes
	identity
	health
}

// streamOf finds or admits the publisher of an ASDU in the scratch message. It returns nil when the table is full.
func (r *Recorder) streamOf(asdu *sv.ASDU) *stream {
	link := &r.scratch.link
	m := &r.scratch.sv
	t := &r.streams
	if s, ok := t.find(link, m.APPID, m.Simulate, asdu.SVID); ok {
		return s
	}
	who := identify(link, m.APPID, m.Simulate, asdu.SVID, asdu.ConfRev)
	slots := r.slotsFor(&who)
	discoverable := r.config.Discover && len(t.all) < maxDiscovered
	if t.strangers >= maxStrangers && !discoverable && !slices.ContainsFunc(slots, (*slot).vacant) {
		t.refused.add(1, r.bus.Front)
		return nil
	}
	s := &stream{identity: who, stranger: !slices.ContainsFunc(slots, (*slot).vacant)}
	s.channels = asdu.Channels()
	s.heard = r.bus.Front
	if s.stranger {
		t.strangers++
	}
	s.subscribe(slots)
	if len(slots) > 0 || !r.config.Thinned {
		s.pupil = &pupil{}
	}
	t.add(s)
	return s
}

func (s *stream) subscribe(slots []*slot) {
	s.slots = slots
	for _, sl := range slots {
		sl.candidates = append(sl.candidates, s)
	}
}

// enrol starts counting a stream's samples at the rate that was learned.
func (s *stream) enrol(r *Recorder, rate timeline.Rate) {
	s.closeLanes()
	s.dismissDoubts()
	s.pupil = nil
	s.track = timeline.Track{Rate: rate}
	s.bus = r.bus
	if len(s.slots) == 0 {
		s.bus = timeline.New(r.maxDelay)
	}
	s.ledger.Resize(int(rate.Index(timeline.Second + 2*r.maxDelay)))
	for _, l := range s.legs {
		l.ledger.Resize(int(rate.Index(timeline.Second + 2*r.maxDelay)))
	}
}

// arrival is one ASDU on its way into the timeline.
type arrival struct {
	timeline.Sample
	pairs       []byte
	synch       uint8
	grandmaster uint64
	leg         *leg
	n           int64 // its number, once placed
}

// place finds a sample's number and delivers it. It reports whether the sample was in place at once.
func (s *stream) place(r *Recorder, a *arrival) bool {
	byArrival := s.track.Basis == timeline.ByArrival
	drifted := s.track.Drifted()
	var verdict timeline.Verdict
	a.n, verdict = s.bus.Place(&s.track, a.Sample)
	if verdict != timeline.InPlace || s.bus != r.bus {
		r.bus.Look(a.Arrival)
	}
	r.catchUp()
	s.hear(r)
	switch {
	case verdict == timeline.InPlace:
		s.dismissDoubts()
		s.lateSince = 0
		if moved := drifted || byArrival != (s.track.Basis == timeline.ByArrival); moved && s.ledger.Samples > 0 {
			s.noteMove(r, a.n)
		}
		s.deliver(r, a)
		return true
	case verdict == timeline.Late && !a.leg.ledger.Has(a.n) && !s.misplaced(r, a):
		s.dismiss(a)
	default:
		s.doubt(r, a)
	}
	return false
}

func (s *stream) deliver(r *Recorder, a *arrival) {
	// Reviews follow the recorder's bus, and may be too rare for a stream on its own.
	if a.n > s.ledger.End || s.bus != r.bus && a.n&255 == 0 {
		s.settle(a.n - s.track.Rate.Index(2*r.maxDelay))
	}
	newest := a.n >= s.ledger.End
	inOrder := a.n >= a.leg.ledger.End
	newOnPath := a.leg.ledger.Add(a.n)
	fresh := s.ledger.Add(a.n)
	s.noteCopy(a, fresh, newOnPath, inOrder)

	timing := s.timing(a.synch)
	usual := s.observe(r, a, timing, newest, fresh)
	for _, sl := range s.slots {
		if !sl.accepts(r, s, len(a.pairs)/sv.ChannelSize, fresh) {
			s.run.primed = false
		} else if sl.input.Put(a.n, a.pairs, timing) {
			g := sl.source.feed.grid
			g.firstSeen = min(g.firstSeen, a.n)
			s.run.primed = usual
		}
	}
	if !usual {
		s.closeLanes()
	}
	s.run.alike = s.run.alike && usual
}

func (s *stream) timing(synch uint8) redundancy.Timing {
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
func (s *stream) settle(before int64) {
	lost, first := s.ledger.Settle(before)
	if lost > 0 {
		s.lost.add(lost, s.onMain(first))
		s.lost.noted = s.onMain(before)
	}
	for _, l := range s.legs {
		l.settle(before, lost)
	}
}

// onMain is when a sample was due, on the recorder's timeline.
func (s *stream) onMain(n int64) int64 {
	if len(s.slots) == 0 {
		return s.heard
	}
	return s.track.Rate.Time(n)
}

// restart goes on counting from sample n, without taking the jump for a loss.
func (s *stream) restart(n int64) {
	s.closeLanes()
	s.settle(s.ledger.End)
	s.ledger.Restart(n)
	for _, l := range s.legs {
		l.ledger.Restart(n)
	}
}
