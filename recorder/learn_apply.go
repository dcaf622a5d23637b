package recorder

import (
	"cmp"
	"slices"

	"github.com/svrec/svrec/phasor"
	"github.com/svrec/svrec/recorder/internal/timeline"
)

// Until something better is known.
const (
	defaultRate      = 4000
	defaultFrequency = 50
)

// arrange lays out sources and equipment for the rates and the frequencies that are now known.
// An open record cannot change its columns, so it goes on in a new one.
func (r *Recorder) arrange(frequency int) {
	rate := timeline.Rate(defaultRate)
	if i := slices.IndexFunc(r.station.sources, func(s *source) bool { return s.rateKnown }); i >= 0 {
		rate = r.station.sources[i].rate
	}
	for _, s := range r.station.sources {
		s.rate = cmp.Or(s.rate, rate)
	}
	r.station.settleNominals(frequency, r.learner.configuredFrequency != 0)
	restepped := frequency != r.frequency
	if !restepped && !slices.ContainsFunc(r.station.sources, func(s *source) bool {
		return s.chooser == nil || s.dft.group.rate != s.rate || s.dft.group.frequency != s.nominal
	}) {
		return
	}
	r.sv.templates.closeAll()
	resume := r.groups.finish(r.processedUntil)
	if restepped {
		r.frequency = frequency
		// The new steps must not begin before samples that are already chosen.
		r.moveTo(r.stepAt(r.processedUntil))
	}
	for _, s := range r.station.sources {
		s.arrange(&r.station, restepped)
	}
	for _, e := range r.station.equipment {
		e.arrange(&r.station, restepped)
	}
	r.groups.layOut()
	r.history.rearrange()
	resume()
}

// rescale gives a discovered source's plain channels another scale. Its valid samples so far are all 0, and so stay true.
func (r *Recorder) rescale(s *source, scale float64) {
	resume := r.groups.finish(r.processedUntil)
	for i := range s.channels {
		s.channels[i].Scale = scale
		s.config.Channels[i].Scale = scale
	}
	r.groups.layOut()
	r.history.rearrange()
	resume()
}

// arrange begins a source anew at another rate. At another nominal frequency it keeps its samples.
func (s *source) arrange(st *station, restepped bool) {
	g := st.rateGroupOf(s.rate, s.nominal)
	switch {
	case s.chooser == nil || s.dft.group.rate != s.rate:
		s.start(st, g)
	case restepped || s.dft.group != g:
		s.dft.regroup(g)
		s.choose()
		st.remeasure(&s.dft)
	}
}

// arrange follows the equipment's sources.
func (e *equipment) arrange(st *station, restepped bool) {
	nominal := float64(st.frequency)
	if in := cmp.Or(e.inputs[0], e.inputs[1]); in != nil {
		nominal = float64(in.choices[0].parts[0].dft.group.frequency)
	}
	running := e.meter.Nominal != 0
	renewed := restepped || nominal != e.meter.Nominal
	if renewed {
		e.meter = phasor.Meter{Nominal: nominal}
	}
	for _, in := range e.inputs {
		if in == nil {
			continue
		}
		in.connect(st, e.config.Name)
		if in.derived == nil || !running || !renewed {
			continue
		}
		if restepped {
			in.derive(st, e.config.Name)
		}
		st.remeasure(in.dft)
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
	return r.learner.configuredFrequency == 0 && (r.records.recording == nil || !r.records.all)
}

// reviewFrequency looks at the waveform of one source whose nominal frequency is not settled.
func (r *Recorder) reviewFrequency() {
	if !r.mayLearnFrequency() {
		return
	}
	w := &r.station.waveforms
	s := r.station.nextToLearn(r.learner.frequencyAssumed)
	if s == nil || !s.readWaveforms(w) {
		return
	}
	if r.learner.frequencyAssumed {
		if nominal := w.nominal(); nominal != 0 {
			r.learner.frequencyAssumed = false
			s.shownFrequency = nominal
			r.arrange(nominal)
		}
	} else if own := w.own(cmp.Or(s.shownFrequency, r.frequency)); own != 0 && own != s.shownFrequency {
		s.shownFrequency = own
		r.arrange(r.frequency)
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
		s.judgeRate(rate)
		if r.sv.discover && !s.tooSlow && len(s.subscriptions) == 0 && s.timeline == nil && p.frames >= fewestDiscovered {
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
		r.placeHandover()
	} else if r.learner.frequencyAssumed && r.mayLearnFrequency() {
		nominal := nominalOf(heard)
		frequency = cmp.Or(nominal, frequency)
		r.learner.frequencyAssumed = nominal == 0
	}
	for i, s := range learned {
		for _, sub := range s.subscriptions {
			r.station.adoptRate(sub.source)
			if source := sub.source; source.shownFrequency == 0 && (source.chooser == nil || r.mayLearnFrequency()) {
				source.shownFrequency = heard[i].own(frequency)
			}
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
