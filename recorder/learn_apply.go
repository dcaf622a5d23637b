package recorder

import (
	"cmp"
	"slices"

	"github.com/svrec/svrec/phasor"
	"github.com/svrec/svrec/recorder/internal/timeline"
	"github.com/svrec/svrec/redundancy"
)

// Until something better is known.
const (
	defaultRate      = 4000
	defaultFrequency = 50
)

// arrange lays out sources and equipment for the rates and the frequency that are now known.
// An open record cannot change its columns, so it goes on in a new one.
func (r *Recorder) arrange(frequency int) {
	rate := timeline.Rate(defaultRate)
	if i := slices.IndexFunc(r.station.sources, func(s *source) bool { return s.rateKnown }); i >= 0 {
		rate = r.station.sources[i].rate
	}
	changed := frequency != r.frequency
	for _, s := range r.station.sources {
		s.rate = cmp.Or(s.rate, rate)
		changed = changed || s.chooser == nil || s.dft.group.rate != s.rate
	}
	if !changed {
		return
	}
	r.sv.templates.closeAll()
	interrupted := r.records.recording
	r.records.finishRecording(r.processedUntil)
	if frequency != r.frequency {
		r.setFrequency(frequency)
	}
	for _, s := range r.station.sources {
		if s.chooser == nil || s.dft.group.rate != s.rate {
			s.start(&r.station, r.rateGroupOf(s.rate))
		}
	}
	for _, e := range r.station.equipment {
		e.meter.Nominal = float64(frequency)
		for _, in := range e.inputs {
			if in != nil {
				in.connect(&r.station, e.config.Name)
			}
		}
	}
	r.records.layouts = r.station.layOut()
	r.history.rearrange()
	if interrupted != nil {
		r.records.continueRecording(interrupted)
	}
}

func (r *Recorder) setFrequency(frequency int) {
	r.frequency = frequency
	for _, g := range r.rateGroups {
		g.basis = phasor.NewBasis(int(g.rate), frequency)
	}
	// The new steps must not begin before samples that are already chosen.
	r.moveTo(r.stepAt(r.processedUntil))
	for _, s := range r.station.sources {
		if s.chooser != nil {
			s.choose()
			r.station.remeasure(&s.dft)
		}
	}
	for _, e := range r.station.equipment {
		e.meter = phasor.Meter{}
		for _, in := range e.inputs {
			if in == nil {
				continue
			}
			in.window = phasor.Window{}
			if in.derived != nil {
				in.derive(&r.station, e.config.Name)
				r.station.remeasure(in.dft)
			}
		}
	}
}

// reviewRates lets a failed source take up a publisher that it refused for its rate while another was there.
func (r *Recorder) reviewRates() {
	changed := false
	for _, s := range r.station.sources {
		if was := s.rate; s.state.Failed {
			r.station.adoptRate(s)
			changed = changed || s.rate != was
		}
	}
	if changed {
		r.arrange(r.frequency)
	}
}

// mayLearnFrequency does not hold within a record of everything, which a change would split.
func (r *Recorder) mayLearnFrequency() bool {
	return r.learner.frequencyAssumed && (r.records.recording == nil || !r.records.all)
}

// reviewFrequency looks for a waveform, one source at a time, while the nominal frequency is only assumed.
func (r *Recorder) reviewFrequency() {
	if !r.mayLearnFrequency() || len(r.station.sources) == 0 {
		return
	}
	s := r.station.sources[int(r.processedUntil/reviewEvery)%len(r.station.sources)]
	g := s.dft.group
	from := g.end - g.rate.Index(nominalSpan)
	if mark, until := s.dft.mark(from); mark.Flags&redundancy.Failed != 0 || until < g.end {
		return
	}
	w := waveforms{rate: g.rate, rows: make([]waveformRow, g.end-from)}
	for i := range w.rows {
		w.rows[i].n = from + timeline.Sample(i)
		copy(w.rows[i].values[:], s.dft.rows(w.rows[i].n, w.rows[i].n+1)[:len(s.channels)])
	}
	if nominal := w.nominal(); nominal != 0 {
		r.learner.frequencyAssumed = false
		r.arrange(nominal)
	}
}

// reviewLearning ends the holding of frames once they have taught enough.
func (r *Recorder) reviewLearning() {
	done := r.learner.review()
	if done {
		r.endLearning()
	}
}

// cutLearningShort goes on with what has been learned so far.
func (r *Recorder) cutLearningShort() {
	if held := r.learner.learning; held != nil && held.ticked {
		r.endLearning()
	}
}

// endLearning applies what the held frames have taught, and then takes them as if they had just come.
func (r *Recorder) endLearning() {
	held := r.learner.learning
	var clocks []timeline.Claim
	var heard []waveforms
	var learned []*svPublisher
	for _, s := range r.sv.publishers.all {
		p := s.estimate
		if p == nil || p.frames == 0 {
			continue
		}
		rate, _ := s.learnedRate()
		s.freeCounter = p.ignoresSecond(rate)
		if r.sv.discover && len(s.subscriptions) == 0 && s.timeline == nil && p.frames >= fewestDiscovered {
			r.discover(s, rate)
		}
		if len(s.subscriptions) > 0 {
			clocks = append(clocks, s.firstClaim(rate))
			p.waveforms.rate = rate
			heard = append(heard, p.waveforms)
			learned = append(learned, s)
		}
		s.startCounting(&r.sv, rate)
	}
	frequency := r.frequency
	if !r.timeline.Started() {
		frequency = r.learner.startTimeline(held, clocks, heard)
	} else if nominal := nominalOf(heard); nominal != 0 && r.mayLearnFrequency() {
		frequency = nominal
		r.learner.frequencyAssumed = false
	}
	for _, s := range learned {
		for _, sub := range s.subscriptions {
			r.station.adoptRate(sub.source)
		}
	}
	r.arrange(frequency)
	r.learner.learning = nil
	r.takeManualStarts()
	r.sv.replaying = true
	r.receive(held.frames)
	r.sv.replaying = false
	r.now = held.last
	r.sv.tick(held.last)
}
