package recorder

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder/internal/timeline"
	"github.com/svrec/svrec/redundancy"
	"github.com/svrec/svrec/trigger"
)

// station measures the primary plant: the chosen samples of each source, and the phasors and start conditions of each equipment.
type station struct {
	*schedule
	events   *eventLog
	starts   *startQueue
	groups   *recordGroups
	testMode bool
	startOn  []Kind
	maxFault time.Duration
	post     timeline.Time

	sources     []*source
	sourceNamed map[string]*source
	equipment   []*equipment
	discretes   []*discrete // for cold standby
	bridging    bridging
	probeSums   []dftSums // reused by measureAt
	waveforms   waveforms // reused by reviewFrequency
	learnTurn   int       // the source that it looked at last
}

// measure runs the present step, and reports whether a condition holds the record open.
func (st *station) measure() (holding bool) {
	for _, s := range st.sources {
		s.choose()
		s.dft.measure(st.step)
	}
	for _, e := range st.equipment {
		e.holding = e.step(st)
		holding = holding || e.holding
	}
	return holding
}

// noteTimings keeps the timing of each source's latest sample.
func (st *station) noteTimings() {
	for _, s := range st.sources {
		if mark, _ := s.dft.mark(s.dft.group.end); mark.Flags&redundancy.Missing == 0 {
			s.timing = mark.Timing
			s.timed = true
		}
	}
}

func (st *station) addSource(config Source, inUse func(Channel) bool) (*source, error) {
	if st.sourceNamed[config.Name] != nil {
		return nil, fmt.Errorf("there are two sources named %q", config.Name)
	}
	s, err := newSource(config, inUse)
	if err != nil {
		return nil, err
	}
	st.sources = append(st.sources, s)
	st.sourceNamed[config.Name] = s
	return s, nil
}

// adoptRate gives a source the rate of its publishers. A configured rate that none of them has would lose every sample.
func (st *station) adoptRate(s *source) {
	var heard []timeline.Rate
	for _, sub := range s.subscriptions {
		for _, c := range sub.candidates {
			if c.track.Rate != 0 && !c.problems.has(PublisherAbsent) {
				heard = append(heard, c.track.Rate)
			}
		}
	}
	if len(heard) == 0 || s.rateKnown && slices.Contains(heard, s.rate) {
		return
	}
	if s.rateKnown {
		st.events.report(st.timeline.Now, Event{Kind: DataSetMismatch, Source: s.config.Name, Reason: "rate",
			Message: message.New("rate_adopted", heard[0], s.rate)})
	}
	s.rate = heard[0]
	s.rateKnown = true
}

// remeasure fills a DFT's sums with the present cycle.
func (st *station) remeasure(f *dft) {
	for step := st.step - 3; step <= st.step; step++ {
		for group := range f.sums {
			f.sum(&f.sums[group].quarters[step&3], group, st.stepEnd(f.group, step-1), st.stepEnd(f.group, step))
		}
	}
}

// selectPoint puts an equipment's voltage or current on one of its points, or back under the switch positions if source is empty.
func (st *station) selectPoint(equipment string, quantity Quantity, source string) error {
	e := st.equipmentNamed(equipment)
	if e == nil {
		return fmt.Errorf("there is no equipment %q", equipment)
	}
	for _, in := range e.inputs {
		if in == nil || in.quantity != quantity || len(in.choices) == 1 {
			continue
		}
		i := slices.IndexFunc(in.choices, func(c choice) bool { return c.name == source })
		if i < 0 && source != "" {
			return fmt.Errorf("the %s of %q can come from %s, not from %q", quantity, equipment, strings.Join(in.choiceNames(), ", "), source)
		}
		in.manual = i
		return nil
	}
	return fmt.Errorf("equipment %q has no cold standby for its %s", equipment, quantity)
}

// watchChannels starts a record on a sudden change of any one channel.
func (st *station) watchChannels(s *source) {
	for i, channel := range s.channels {
		e, err := st.newEquipment(Equipment{Name: s.config.Name, Conditions: []trigger.Condition{{Name: "dI>"}}})
		if err != nil {
			return
		}
		alone := threePhase{dft: &s.dft, channels: [4]int{i, i, i, -1}, scale: [4]float64{AmperesPerCount, AmperesPerCount, AmperesPerCount}}
		e.singleChannel = channel.Name
		e.inputs[1] = &input{gauge: gauge{threePhase: alone}, quantity: Other, manual: automatic, selected: timeline.NewSeries(0), choices: []choice{{parts: []threePhase{alone}}}}
		st.equipment = append(st.equipment, e)
	}
}
