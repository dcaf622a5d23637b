package recorder

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder/internal/timeline"
	"github.com/svrec/svrec/redundancy"
)

// source is the run-time state of a configured Source.
type source struct {
	chooser *redundancy.Source
	dft     dft
	// channels are those in use. The others are neither judged nor recorded.
	channels      []Channel
	subscriptions []*svSubscription
	rate          timeline.Rate
	rateKnown     bool
	// shownFrequency is the nominal frequency that its waveform has shown, or 0. nominal is the one that it is measured at.
	shownFrequency, nominal int
	stillness               stillness
	neutrals                []*neutralWatch
	tapped                  bool
	// timing is that of its last sample, if timed.
	timing redundancy.Timing
	timed  bool
	state  SourceState
	config Source
}

func newSource(config Source, inUse func(Channel) bool) (*source, error) {
	if config.Channels == nil {
		config.Channels = lightEdition()
	}
	if config.Rate != 0 && (config.Rate < MinRate || config.Rate > MaxRate) {
		return nil, fmt.Errorf("source %q: the rate must be from %d to %d", config.Name, MinRate, MaxRate)
	}
	if config.Frequency != 0 && config.Frequency != 50 && config.Frequency != 60 {
		return nil, fmt.Errorf("source %q: the nominal frequency must be 50 or 60 Hz, not %d", config.Name, config.Frequency)
	}
	if count := len(config.Channels); count == 0 || count > redundancy.MaxChannels {
		return nil, fmt.Errorf("source %q: it must have from 1 to %d channels", config.Name, redundancy.MaxChannels)
	}
	s := &source{config: config, rate: timeline.Rate(config.Rate), rateKnown: config.Rate != 0}
	s.state = SourceState{Name: config.Name, InUse: redundancy.Primary.String()}
	var used []int
	for i, channel := range config.Channels {
		if inUse(channel) {
			used = append(used, i)
			s.channels = append(s.channels, channel)
		}
	}
	for role, publisher := range []*Publisher{&config.Primary, config.Backup} {
		if publisher == nil {
			continue
		}
		sub, err := newSubscription(s, redundancy.Role(role), *publisher, used)
		if err != nil {
			return nil, fmt.Errorf("source %q: %w", config.Name, err)
		}
		s.subscriptions = append(s.subscriptions, sub)
	}
	return s, nil
}

const (
	// windowDelays is how far beyond the last chosen sample a source takes samples, in units of max_delay:
	// one for the slowest stream's lag, one for the wait, and two for a stream that is ahead.
	windowDelays = 4
	// shortGap is not worth filling from another time base: no whole cycle would lie between the two seams.
	shortGap = timeline.Second / 50
	// frozenAfter is longer than a cycle, and so than a clipped wave stays at its limit.
	frozenAfter = timeline.Second / 40
)

// start begins the source's history anew, at the present step.
func (s *source) start(st *station, g *rateGroup) {
	rate := g.rate
	config := redundancy.Config{
		Primary:         s.subscriptions[0].members,
		Start:           int64(g.end),
		Grace:           int(rate.Index(max(st.quietUntil-st.processedUntil, 2*st.maxDelay) + longestStep)),
		Window:          int(rate.Index(windowDelays*st.maxDelay + 2*longestStep)),
		ShortGap:        int(rate.Index(shortGap)),
		History:         int(rate.Index(st.historySpan)),
		RevertAfter:     int(rate.Index(timeline.Time(cmp.Or(s.config.RevertAfter, DefaultRevertAfter)))),
		AcceptLocalSync: s.config.AcceptLocalSync,
		TestMode:        st.testMode,
		OnChange:        func(c redundancy.Change) { st.sourceChanged(s, c) },
	}
	if s.tapped {
		config.History += config.Window // its samples are chosen ahead of the steps
	}
	if len(s.subscriptions) > 1 {
		config.Backup = s.subscriptions[1].members
		config.Divergence = s.tolerance(rate)
		config.FrozenAfter = int(rate.Index(frozenAfter))
	}
	s.chooser = redundancy.NewSource(config)
	s.dft = newDFT(s.chooser, g, s.chooser.Stride())
	for _, sub := range s.subscriptions {
		sub.input = s.chooser.Input(sub.role)
	}
	if s.state.Failed || s.state.InUse != redundancy.Primary.String() {
		s.chooser.Resume(s.state.InUse != redundancy.Primary.String(), s.state.Failed)
	}
}

// divergenceFloor is above the noise of two merging units on a dead line: 5 A or 50 V at the scale of 9-2LE.
const divergenceFloor = 5000

func (s *source) tolerance(rate timeline.Rate) redundancy.Tolerance {
	tolerance := redundancy.Tolerance{Ratio: max(0, cmp.Or(s.config.Divergence, DefaultDivergence)), Span: int(rate / 10)}
	for i, channel := range s.channels {
		group := i
		if channel.Set != 0 {
			group = slices.IndexFunc(s.channels, func(c Channel) bool { return c.Set == channel.Set && c.Quantity == channel.Quantity })
		}
		tolerance.Groups = append(tolerance.Groups, group)
		tolerance.Floors = append(tolerance.Floors, divergenceFloor)
	}
	return tolerance
}

// threePhase finds one of the source's three-phase sets.
func (s *source) threePhase(quantity Quantity, number int) (found threePhase, whole bool) {
	found = threePhase{dft: &s.dft, channels: [4]int{-1, -1, -1, -1}}
	for i, channel := range s.channels {
		if phase := slices.Index(phaseNames[:], channel.Phase); phase >= 0 && channel.Quantity == quantity && channel.Set == max(number, 1) {
			found.channels[phase] = i
			found.scale[phase] = channel.Scale
		}
	}
	return found, !slices.Contains(found.channels[:neutral], -1)
}

func (st *station) sourceChanged(s *source, change redundancy.Change) {
	at := s.dft.group.rate.Time(timeline.Sample(change.Sample))
	at = max(at, st.quietUntil-st.maxDelay) // a source's rows begin before the first sample of the bus
	event := Event{Source: s.config.Name, Reason: string(change.Reason)}
	switch change.Kind {
	case redundancy.Switchover:
		event.Kind = Switchover
		event.To = change.To.String()
		event.Publisher = s.subscriptions[change.To].name()
		s.state.InUse = event.To
		s.state.Reason = event.Reason
		s.state.Since = st.utc(at)
		s.state.Switchovers++
	case redundancy.Failure:
		event.Kind = SourceFailed
		s.state.Failed = true
	case redundancy.Recovery:
		event.Kind = SourceRestored
		s.state.Failed = false
	case redundancy.Diverged:
		event.Kind = Divergence
		s.state.Diverged = true
		event.Message = message.New("publishers_differ", s.channels[change.Channel].label())
	case redundancy.Converged:
		event.Kind = DivergenceEnded
		s.state.Diverged = false
	}
	st.events.report(at, event)
	if slices.Contains(st.startOn, event.Kind) && change.Reason != redundancy.Restored {
		st.starts.add(at, Cause{Condition: string(event.Kind), Name: s.config.Name})
	}
}

func (c Channel) label() string {
	if c.Set == 0 {
		return c.Name
	}
	letter := "U"
	if c.Quantity == Current {
		letter = "I"
	}
	return Point{letter + strings.ToLower(c.Phase), c.Set}.String()
}

// choose settles which publisher gives each sample of the present step.
func (s *source) choose() { s.chooser.Choose(int64(s.dft.group.end)) }
