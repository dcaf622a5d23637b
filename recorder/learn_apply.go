package recorder

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/svrec/svrec/phasor"
	"github.com/svrec/svrec/recorder/internal/timeline"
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
	if i := slices.IndexFunc(r.sources, func(s *source) bool { return s.rateKnown }); i >= 0 {
		rate = r.sources[i].rate
	}
	changed := frequency != r.frequency
	for _, s := range r.sources {
		s.rate = cmp.Or(s.rate, rate)
		changed = changed || s.chooser == nil || s.dft.group.rate != s.rate
	}
	if !changed {
		return
	}
	r.templates.closeAll()
	interrupted := r.recording
	r.finishRecording(r.processedUntil)
	if frequency != r.frequency {
		r.setFrequency(frequency)
	}
	for _, s := range r.sources {
		if s.chooser == nil || s.dft.group.rate != s.rate {
			s.start(r, r.rateGroupOf(s.rate))
		}
	}
	for _, e := range r.equipment {
		e.meter.Nominal = float64(frequency)
		for _, in := range e.inputs {
			if in != nil {
				in.connect(r, e.config.Name)
			}
		}
	}
	r.layouts = r.layOut()
	if interrupted != nil {
		r.continueRecording(interrupted)
	}
}

func (r *Recorder) setFrequency(frequency int) {
	r.frequency = frequency
	for _, g := range r.rateGroups {
		g.basis = phasor.NewBasis(int(g.rate), frequency)
	}
	// The new steps must not begin before samples that are already chosen.
	r.moveTo(r.stepRate().Index(r.processedUntil))
	for _, s := range r.sources {
		if s.chooser != nil {
			s.chooser.Choose(s.dft.group.end)
			r.remeasure(&s.dft)
		}
	}
	for _, e := range r.equipment {
		e.meter = phasor.Meter{}
		for _, in := range e.inputs {
			if in == nil {
				continue
			}
			in.window = (phasor.Window{})
			if in.derived != nil {
				in.derive(r, e.config.Name)
				r.remeasure(in.dft)
			}
		}
	}
}

// remeasure fills a feed's filters with the present cycle.
func (r *Recorder) remeasure(f *dft) {
	for step := r.step - 3; step <= r.step; step++ {
		for group := range f.sums {
			f.sum(&f.sums[group].quarters[step&3], group, r.stepEnd(f.group, step-1), r.stepEnd(f.group, step))
		}
	}
}

func (r *Recorder) rateGroupOf(rate timeline.Rate) *rateGroup {
	for _, g := range r.rateGroups {
		if g.rate == rate {
			return g
		}
	}
	g := &rateGroup{rate: rate, basis: phasor.NewBasis(int(rate), r.frequency), firstSeen: math.MaxInt64, limit: math.MaxInt64}
	r.placeGroup(g)
	r.rateGroups = append(r.rateGroups, g)
	return g
}

// adoptRate gives a source the rate of its publishers. A configured rate that none of them has would lose every sample.
func (r *Recorder) adoptRate(s *source) {
	var heard []timeline.Rate
	for _, sl := range s.subscriptions {
		for _, c := range sl.candidates {
			if c.track.Rate != 0 && !c.problems.has(PublisherAbsent) {
				heard = append(heard, c.track.Rate)
			}
		}
	}
	if len(heard) == 0 || s.rateKnown && slices.Contains(heard, s.rate) {
		return
	}
	if s.rateKnown {
		r.report(r.timeline.Now, Event{Kind: DataSetMismatch, Source: s.config.Name, Reason: "rate",
			Detail: fmt.Sprintf("its publisher sends %d samples/s, not %d, and is recorded at that rate", heard[0], s.rate)})
	}
	s.rate = heard[0]
	s.rateKnown = true
}

// reviewRates lets a failed source take up a publisher that it refused for its rate while another was there.
func (r *Recorder) reviewRates() {
	changed := false
	for _, s := range r.sources {
		if was := s.rate; s.state.Failed {
			r.adoptRate(s)
			changed = changed || s.rate != was
		}
	}
	if changed {
		r.arrange(r.frequency)
	}
}
