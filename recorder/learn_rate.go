package recorder

import (
	"cmp"
	"slices"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/recorder/internal/timeline"
	"github.com/svrec/svrec/sv"
)

const (
	shortestLearning = timeline.Second * 11 / 100
	// longestLearning lets every counter wrap.
	longestLearning = timeline.Second * 12 / 10
	// learningPatience is the silence after which a stream is no longer waited for.
	learningPatience = timeline.Second * 3 / 10
	// The bytes that learning may hold: in all, and while it only waits for a grandmaster.
	maxHeld, maxHeldForClock = 32 << 20, 8 << 20
	// claimSpan and mostEarly bound the first samples by which a stream's clock is judged.
	claimSpan    = timeline.Second / 100
	mostEarly    = 40
	heldOverhead = 48
	// learningCheckEvery spaces the looks at whether learning is done.
	learningCheckEvery = timeline.Second / 100
)

// learner finds what the configuration leaves open: sample rates and the nominal frequency.
type learner struct {
	*schedule
	events  *eventLog
	sv      *svReceiver
	quality *timeQualities
	// The configured nominal frequency, and the one that an earlier Recorder knew. Either may be 0.
	configuredFrequency, priorFrequency int
	awaitClock                          timeline.Time

	learning         *learning // nil unless frames are being held
	frequencyAssumed bool
}

// learning holds frames until the rates of their streams, and at the start the nominal frequency, are known.
// Then they are fed as if they had just come, so nothing is lost to the learning.
type learning struct {
	frames        []frame.Frame
	block         []byte
	bytes         int
	ticked        bool
	first, last   timeline.CaptureTime // by the capture clock
	elapsed       timeline.Time        // counts only steps forward
	leap, stepped timeline.Time        // of the capture clock: the last one that is not explained, and its steps in all
	leapEnd       timeline.CaptureTime
	witness       *rateEstimate // the stream that showed the last step
	checkDue      timeline.Time
	sampled       bool
	beforeSamples timeline.Time // elapsed at the first sample of a source
}

// rateEstimate is a stream whose rate is being learned.
type rateEstimate struct {
	timeline.RateLearner
	frames       int
	heard        timeline.Time // the learning's elapsed time
	contradicted bool          // its counter has contradicted the rate that it had
	first        timeline.ASDU
	early        []timeline.ASDU // its first samples, the quickest of which shows its clock
	waveforms    waveforms
}

func (held *learning) tick(now timeline.CaptureTime) {
	if !held.ticked {
		held.ticked = true
		held.first = now
		held.last = now
	}
	if leap := now.Since(held.last); abs(leap) > claimSpan {
		held.leap = leap
		held.leapEnd = now
	}
	held.elapsed += min(max(now.Since(held.last), 0), learningPatience/2)
	held.last = now
}

// noteStep takes the last leap of the capture clock for a step, if it went back, or if no silence explains the counter's going on.
func (held *learning) noteStep(witness *rateEstimate, counterGoesOn bool, gap timeline.Time) {
	wholeSeconds := (held.leap+claimSpan)%timeline.Second < 2*claimSpan
	spansLeap := counterGoesOn && gap >= held.leap && held.last.Since(held.leapEnd) < claimSpan
	if held.leap < 0 || held.leap > 0 && spansLeap && !wholeSeconds {
		held.stepped += held.leap
		held.witness = witness
		held.leap = 0
	}
}

// steps is how far the capture clock has stepped so far. A small leap that the samples have made up for was only a stall.
func (held *learning) steps(maxDelay timeline.Time) timeline.Time {
	if w := held.witness; w != nil && abs(held.stepped) <= maxDelay {
		if lasting := w.Span() - cmp.Or(w.Guess(), defaultRate).Time(w.Samples()); abs(lasting-held.stepped) > claimSpan/2 {
			return 0
		}
	}
	return held.stepped
}

// contradictsRate holds where a counter runs on past the stream's rate, or wraps at another.
func (s *svPublisher) contradictsRate(asdu *sv.ASDU, arrival timeline.CaptureTime) bool {
	count := int(asdu.SmpCnt)
	rate := s.track.Rate
	if rate == 0 || s.freeCounter || s.received.Samples == 0 {
		return false
	}
	if wrap := timeline.Wrapped(s.lastCount, count, arrival.Since(s.lastArrival)); wrap != 0 && wrap != rate {
		return true
	}
	return asdu.SmpSynch != 0 && count >= int(rate) && count == s.lastCount+1
}

func (l *learner) hold(f *frame.Frame) {
	held := l.learning
	link := &l.sv.network.link
	l.now = arrivalOf(f)
	held.tick(arrivalOf(f))
	payload, err := link.Decode(f.Data)
	switch {
	case err != nil:
	case link.EtherType == frame.TypePTP && !l.timeline.Started() && !l.quality.informed():
		// Taken ahead of its turn, and by the capture clock as it first stood, so that the first samples have their second confirmed.
		l.sv.network.pathOf(f)
		l.sv.network.countMalformed(l.quality.clock.Observe(payload, f.Time-int64(held.steps(l.maxDelay))))
		return
	case link.EtherType == frame.TypeSV:
		if err := l.sv.message.Decode(payload); err == nil {
			l.preview(arrivalOf(f))
		}
	}
	if len(f.Data) > cap(held.block)-len(held.block) {
		held.block = make([]byte, 0, max(len(f.Data), min(max(held.bytes, 64<<10), 1<<20)))
	}
	held.block = append(held.block, f.Data...)
	held.frames = append(held.frames, frame.Frame{Data: held.block[len(held.block)-len(f.Data):], Time: f.Time, Port: f.Port, Outgoing: f.Outgoing})
	held.bytes += len(f.Data) + heldOverhead
}

func (l *learner) preview(arrival timeline.CaptureTime) {
	held := l.learning
	asdus := l.sv.message.ASDUs
	for i, s := range l.sv.resolvePublishers() {
		if s == nil || s.estimate == nil {
			continue
		}
		p := s.estimate
		asdu := &asdus[i]
		before := p.Samples()
		span := p.Span()
		p.Observe(int(asdu.SmpCnt), arrival)
		held.noteStep(p, p.Samples() == before+1, p.Span()-span)
		p.heard = held.elapsed
		seen := timeline.ASDU{Count: int(asdu.SmpCnt), Sync: syncOf(asdu.SmpSynch), Arrival: arrival}
		if p.frames == 0 {
			p.first = seen
		}
		if seen.Sync == p.first.Sync && arrival.Since(p.first.Arrival) < claimSpan && len(p.early) < mostEarly {
			p.early = append(p.early, seen)
		}
		p.frames++
		s.noteValues(asdu)
		if len(s.subscriptions) == 0 && !l.sv.discover {
			continue
		}
		if !held.sampled {
			held.sampled = true
			held.beforeSamples = held.elapsed
		}
		if l.configuredFrequency == 0 && (!l.timeline.Started() || l.frequencyAssumed) && held.bytes < maxHeldForClock {
			p.waveforms.add(asdu, p.Samples())
		}
	}
}

// review reports whether the held frames have taught enough, or no more can be held.
func (l *learner) review() (done bool) {
	held := l.learning
	if held.elapsed < held.checkDue && held.bytes < maxHeld {
		return false
	}
	held.checkDue = held.elapsed + learningCheckEvery
	return held.bytes >= maxHeld || !l.wantsMore()
}

func (l *learner) wantsMore() bool {
	held := l.learning
	if !l.timeline.Started() {
		wantsSamples := !held.sampled && (len(l.sv.subscriptions) > 0 || l.sv.discover) && held.elapsed < longestLearning
		wantsClock := held.elapsed < l.awaitClock && held.bytes < maxHeldForClock && !l.quality.informed()
		if wantsSamples || wantsClock {
			return true
		}
	}
	if watched := held.elapsed - held.beforeSamples; watched < shortestLearning || watched >= longestLearning {
		return watched < shortestLearning
	}
	return slices.ContainsFunc(l.sv.publishers.all, func(s *svPublisher) bool {
		if s.estimate == nil || held.elapsed-s.estimate.heard > learningPatience {
			return false
		}
		_, sure := s.learnedRate()
		return !sure
	})
}

// learnedRate weighs the counter's wrap over the configuration, and that over the frame spacing unless they differ for good.
func (s *svPublisher) learnedRate() (rate timeline.Rate, sure bool) {
	p := s.estimate
	expected := timeline.Rate(0)
	if wrap := p.Wrap(); wrap != 0 {
		return wrap, true
	}
	if i := slices.IndexFunc(s.subscriptions, func(sub *svSubscription) bool { return sub.source.rateKnown }); i >= 0 && !p.contradicted {
		expected = s.subscriptions[i].source.rate
	}
	if spaced := p.Rate(); spaced != 0 {
		return spaced, !p.contradicted && (expected == 0 || expected == spaced)
	}
	if expected != 0 && (p.Highest() < int(expected) || p.first.Sync == timeline.NoSync) {
		return expected, p.Span() >= shortestLearning*9/10
	}
	return cmp.Or(p.Guess(), defaultRate), false
}

func (l *learner) startTimeline(held *learning, clocks []timeline.Claim, heard []waveforms) (frequency int) {
	l.quality.inform()
	l.timeline.Start(held.first, clocks)
	l.processedUntil = l.timeline.Awaited() - lookAhead - longestStep
	l.quietUntil = l.timeline.Now + held.beforeSamples + l.maxDelay
	return l.chooseFrequency(heard)
}

// ignoresSecond holds for a counter that runs on past its rate, though the publisher claims to be synchronised.
func (p *rateEstimate) ignoresSecond(rate timeline.Rate) bool {
	return p.first.Sync != timeline.NoSync && p.Wrap() == 0 && p.Highest() >= int(rate) && p.Samples() > timeline.Sample(rate)
}

// firstClaim is what a publisher's first frames say of its clock.
func (s *svPublisher) firstClaim(rate timeline.Rate) timeline.Claim {
	if s.freeCounter {
		return timeline.Claim{}
	}
	claim := claimOf(s.estimate.first, rate)
	for _, early := range s.estimate.early {
		if quicker := claim.Lag - claimOf(early, rate).Lag; quicker > 0 && quicker < timeline.Second/2 {
			claim.Lag -= quicker
		}
	}
	return claim
}
