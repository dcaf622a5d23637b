package recorder

import (
	"fmt"
	"math"
	"slices"

	"github.com/svrec/svrec/recorder/internal/timeline"
)

// connect gives each part what it may see of the others and of the configuration.
func (r *Recorder) connect(c *Config) {
	r.schedule = schedule{timeline: timeline.New(timeline.Time(c.MaxDelay)), maxDelay: timeline.Time(c.MaxDelay),
		historySpan: max(timeline.Time(c.Pre), nominalSpan) + historySlack, captureEnd: math.MaxInt64}
	r.events = eventLog{schedule: &r.schedule, onEvent: c.OnEvent, onRecord: r.noteEvent,
		counts: map[Kind]uint64{}, topics: map[topic]*allowance{}}
	r.starts = startQueue{closedFrom: math.MaxInt64, onStart: r.history.noteStart}
	if c.Sink == nil {
		r.starts.closedFrom = math.MinInt64
	}
	r.network = network{schedule: &r.schedule, events: &r.events, namePort: c.PortName, portLANs: c.PortLANs,
		malformedByReason: map[string]uint64{}}
	r.sv = svReceiver{schedule: &r.schedule, events: &r.events, network: &r.network, runDueSteps: r.catchUp,
		simulation: c.Simulation, thinned: c.Thinned, discover: c.Discover, templates: newTemplates()}
	r.goose = gooseReceiver{schedule: &r.schedule, events: &r.events, network: &r.network, starts: &r.starts,
		simulation: c.Simulation, testMode: c.TestMode, expiryDue: math.MaxInt64}
	r.quality = newTimeQualities(&r.schedule, &r.events, c.ClockDoubt)
	r.learner = learner{schedule: &r.schedule, events: &r.events, sv: &r.sv, quality: &r.quality,
		configuredFrequency: c.Frequency, awaitClock: timeline.Time(c.AwaitClock), learning: &learning{}}
	r.station = station{schedule: &r.schedule, events: &r.events, starts: &r.starts, groups: &r.groups,
		testMode: c.TestMode, startOn: c.StartOn, maxFault: c.MaxFault, post: timeline.Time(c.Post), sourceNamed: map[string]*source{}}
	r.records = recordBuilder{schedule: &r.schedule, events: &r.events, starts: &r.starts, quality: &r.quality,
		sink: c.Sink, pre: timeline.Time(c.Pre), post: timeline.Time(c.Post), maxLength: timeline.Time(c.MaxLength), all: c.All,
		opensUntil: math.MaxInt64, retired: retiredRecorders{schedule: &r.schedule}}
	r.groups = newRecordGroups(&r.station, &r.records, c.Groups)
	r.history = newHistoryKeeper(r, c)
	r.configuredSources = len(c.Sources)
	r.retiredAt = math.MaxInt64
}

// build sets up what the configuration names.
func (r *Recorder) build(c *Config) error {
	if c.Frequency != 0 && c.Frequency != 50 && c.Frequency != 60 {
		return fmt.Errorf("the nominal frequency must be 50 or 60 Hz, not %d", c.Frequency)
	}
	if c.Pre < 0 || c.Post < 0 || c.MaxFault < 0 || c.MaxLength <= c.Pre {
		return fmt.Errorf("no duration may be negative, and MaxLength must exceed Pre")
	}
	inUse := setsInUse(c.Equipment)
	for _, config := range c.Sources {
		sets := inUse[config.Name]
		s, err := r.station.addSource(config, func(c Channel) bool {
			return sets == nil || c.Set == 0 || slices.Contains(sets, Channel{Quantity: c.Quantity, Set: c.Set})
		})
		if err != nil {
			return err
		}
		r.sv.subscribe(s)
	}
	for _, config := range c.Discretes {
		r.goose.addDiscrete(config)
	}
	r.station.discretes = r.goose.discretes
	for _, config := range c.Equipment {
		e, err := r.station.newEquipment(config)
		if err != nil {
			return err
		}
		r.station.equipment = append(r.station.equipment, e)
	}
	if c.Prior != nil {
		r.learner.priorFrequency = c.Prior.Frequency
		r.recall(c.Prior)
	}
	for _, config := range c.Taps {
		t, err := newTap(&r.station, config)
		if err != nil {
			return err
		}
		r.taps = append(r.taps, t)
	}
	return nil
}

// setsInUse lists, by source, the three-phase sets that some equipment measures.
func setsInUse(equipment []Equipment) map[string][]Channel {
	sets := map[string][]Channel{}
	for _, e := range equipment {
		for quantity, input := range map[Quantity]Input{Voltage: e.Voltage, Current: e.Current} {
			points := slices.Clone(input.Points)
			for _, alternative := range input.Standby {
				points = append(points, alternative.Point)
			}
			for _, point := range points {
				sets[point.Source] = append(sets[point.Source], Channel{Quantity: quantity, Set: max(point.Set, 1)})
			}
		}
	}
	return sets
}
