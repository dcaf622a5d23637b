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
	// The bytes that a survey may hold: in all, and while it only waits for a grandmaster.
	maxHeld, maxHeldForClock = 32 << 20, 8 << 20
	heldOverhead             = 48
	// learningCheckEvery spaces the looks at whether the survey is done.
	learningCheckEvery = timeline.Second / 100
)

// learning holds frames until the rates of their streams, and at the start the nominal frequency, are known.
// Then they are fed as if they had just come, so nothing is lost to the learning.
type learning struct {
	frames        []frame.Frame
	block         []byte
	bytes         int
	ticked        bool
	first, last   int64 // by the capture clock
	elapsed       int64 // counts only steps forward
	checkDue      int64
	sampled       bool
	beforeSamples int64 // elapsed at the first sample of a source
}

// rateEstimate is a stream whose rate is being learned.
type rateEstimate struct {
	timeline.RateLearner
	frames       int
	heard        int64 // the survey's elapsed time
	contradicted bool  // its counter has contradicted the rate that it had
	first        timeline.ASDU
	waveforms    waveforms
}

func (v *learning) tick(now int64) {
	if !v.ticked {
		v.ticked = true
		v.first = now
		v.last = now
	}
	v.elapsed += min(max(now-v.last, 0), learningPatience/2)
	v.last = now
}

func (r *Recorder) beginSurvey(s *svPublisher) {
	r.templates.closeAll()
	r.survey = &learning{}
	if s.estimate == nil {
		s.estimate = &rateEstimate{contradicted: true}
	}
}

// contradictsRate holds where a counter runs on past the stream's rate, or wraps at another.
func (s *svPublisher) contradictsRate(asdu *sv.ASDU, arrival int64) bool {
	count := int(asdu.SmpCnt)
	rate := s.track.Rate
	if rate == 0 || s.freeCounter || s.received.Samples == 0 {
		return false
	}
	if wrap := timeline.Wrapped(s.lastCount, count, arrival-s.lastArrival); wrap != 0 && wrap != rate {
		return true
	}
	return asdu.SmpSynch != 0 && count >= int(rate) && count == s.lastCount+1
}

func (r *Recorder) hold(f *frame.Frame) {
	v := r.survey
	link := &r.scratch.link
	r.now = f.Time
	v.tick(f.Time)
	payload, err := link.Decode(f.Data)
	switch {
	case err != nil:
	case link.EtherType == frame.TypePTP && !r.timeline.Started() && !r.clock.informed():
		// Taken ahead of its turn, so that the first samples already have their second confirmed.
		r.pathOf(f)
		r.countMalformed(r.clock.Observe(payload, f.Time))
		return
	case link.EtherType == frame.TypeSV && r.scratch.sv.Decode(payload) == nil:
		r.preview(f.Time)
	}
	if len(f.Data) > cap(v.block)-len(v.block) {
		v.block = make([]byte, 0, max(len(f.Data), min(max(v.bytes, 64<<10), 1<<20)))
	}
	v.block = append(v.block, f.Data...)
	v.frames = append(v.frames, frame.Frame{Data: v.block[len(v.block)-len(f.Data):], Time: f.Time, Port: f.Port})
	v.bytes += len(f.Data) + heldOverhead
	r.reviewSurvey()
}

func (r *Recorder) preview(arrival int64) {
	v := r.survey
	asdus := r.scratch.sv.ASDUs
	for i, s := range r.resolveStreams() {
		if s == nil || s.estimate == nil {
			continue
		}
		p := s.estimate
		asdu := &asdus[i]
		p.Observe(int(asdu.SmpCnt), arrival)
		p.heard = v.elapsed
		if p.frames == 0 || arrival == p.first.Arrival {
			p.first = timeline.ASDU{Count: int(asdu.SmpCnt), Synchronised: asdu.SmpSynch != 0, Arrival: arrival}
		}
		p.frames++
		if len(s.subscriptions) == 0 && !r.config.Discover {
			continue
		}
		if !v.sampled {
			v.sampled = true
			v.beforeSamples = v.elapsed
		}
		if r.config.Frequency == 0 && (!r.timeline.Started() || r.frequencyAssumed) && v.bytes < maxHeldForClock {
			p.waveforms.add(asdu, p.Samples())
		}
	}
}

func (r *Recorder) reviewSurvey() {
	v := r.survey
	if v.elapsed < v.checkDue && v.bytes < maxHeld {
		return
	}
	v.checkDue = v.elapsed + learningCheckEvery
	if v.bytes >= maxHeld || !r.surveyGoesOn() {
		r.endSurvey()
	}
}

func (r *Recorder) surveyGoesOn() bool {
	v := r.survey
	if !r.timeline.Started() {
		wantsSamples := !v.sampled && (len(r.sources) > 0 || r.config.Discover) && v.elapsed < longestLearning
		wantsClock := v.elapsed < int64(r.config.AwaitClock) && v.bytes < maxHeldForClock && !r.clock.informed()
		if wantsSamples || wantsClock {
			return true
		}
	}
	if watched := v.elapsed - v.beforeSamples; watched < shortestLearning || watched >= longestLearning {
		return watched < shortestLearning
	}
	return slices.ContainsFunc(r.streams.all, func(s *svPublisher) bool {
		if s.estimate == nil || v.elapsed-s.estimate.heard > learningPatience {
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
	if i := slices.IndexFunc(s.subscriptions, func(sl *svSubscription) bool { return sl.source.rateKnown }); i >= 0 && !p.contradicted {
		expected = s.subscriptions[i].source.rate
	}
	if spaced := p.Rate(); spaced != 0 {
		return spaced, !p.contradicted && (expected == 0 || expected == spaced)
	}
	if expected != 0 && (p.Highest() < int(expected) || !p.first.Synchronised) {
		return expected, p.Span() >= shortestLearning*9/10
	}
	return cmp.Or(p.Guess(), defaultRate), false
}

// cutSurveyShort goes on with what has been learned so far.
func (r *Recorder) cutSurveyShort() {
	if r.survey != nil && r.survey.ticked {
		r.endSurvey()
	}
}

func (r *Recorder) endSurvey() {
	v := r.survey
	var lags []int64
	var heard []waveforms
	var learned []*svPublisher
	for _, s := range r.streams.all {
		p := s.estimate
		if p == nil || p.frames == 0 {
			continue
		}
		rate, _ := s.learnedRate()
		s.freeCounter = p.first.Synchronised && p.Wrap() == 0 && p.Highest() >= int(rate) && p.Samples() > int64(rate)
		if r.config.Discover && len(s.subscriptions) == 0 && s.timeline == nil && p.frames >= fewestDiscovered {
			r.discover(s, rate)
		}
		if len(s.subscriptions) > 0 {
			if p.first.Synchronised && !s.freeCounter {
				lags = append(lags, p.first.Arrival-rate.Time(int64(p.first.Count)))
			}
			p.waveforms.rate = rate
			heard = append(heard, p.waveforms)
			learned = append(learned, s)
		}
		s.startCounting(r, rate)
	}
	frequency := r.frequency
	if !r.timeline.Started() {
		frequency = r.startBus(v, lags, heard)
	} else if nominal := nominalOf(heard); nominal != 0 && r.mayLearnFrequency() {
		frequency = nominal
		r.frequencyAssumed = false
	}
	for _, s := range learned {
		for _, sl := range s.subscriptions {
			r.adoptRate(sl.source)
		}
	}
	r.arrange(frequency)
	r.survey = nil
	r.takeManualStarts()
	r.surveyed = true
	r.Feed(v.frames)
	r.surveyed = false
	r.Tick(v.last)
}

func (r *Recorder) startBus(v *learning, lags []int64, heard []waveforms) (frequency int) {
	r.clock.inform(r.timeline)
	lag := r.clock.captureError
	if len(lags) > 0 {
		lag = timeline.CommonLag(lags)
	}
	r.timeline.Start(v.first, lag)
	r.processedUntil = r.timeline.Now - r.maxDelay - lookAhead - longestStep
	r.quietUntil = r.timeline.Now + v.beforeSamples + r.maxDelay
	return r.chooseFrequency(heard)
}
