package recorder

import (
	"reflect"
	"slices"
	"time"

	"github.com/svrec/svrec/ptp"
	"github.com/svrec/svrec/recorder/internal/timeline"
	"github.com/svrec/svrec/trigger"
)

// handover is what a retired recorder leaves to the next one, beyond what its Snapshot shows.
type handover struct {
	toCapture            timeline.Time
	simulation, testMode bool
	clock                ptp.Clock
	predecessors         []predecessor // its own groups, and those of the recorders before it

	sources   map[string]formerSource
	equipment map[equipmentKey]formerEquipment
	discretes map[subject]formerDiscrete
}

type formerSource struct {
	config         Source
	state          SourceState
	shownFrequency int
	heard          bool
}

type equipmentKey struct{ name, singleChannel string }

type formerEquipment struct {
	config   Equipment
	gates    []startGate
	memories []trigger.Memory
}

type formerDiscrete struct {
	config  Discrete
	chatter chatter
	valid   bool
}

func (d *discrete) subject() subject {
	return subject{equipment: d.config.Equipment, discrete: d.config.Name}
}

// handOver copies all that it takes, since this recorder runs on.
func (r *Recorder) handOver() *handover {
	h := &handover{toCapture: r.toCapture(), simulation: r.sv.simulation, testMode: r.station.testMode,
		clock: r.quality.clock.Copy(), predecessors: r.groups.asPredecessors(),
		sources: map[string]formerSource{}, equipment: map[equipmentKey]formerEquipment{}, discretes: map[subject]formerDiscrete{}}
	if r.unplaced != nil {
		h.toCapture = r.unplaced.toCapture
	}
	for _, s := range r.station.sources {
		heard := slices.ContainsFunc(s.subscriptions, func(sub *svSubscription) bool { return !sub.vacant() })
		h.sources[s.config.Name] = formerSource{s.config, s.state, s.shownFrequency, heard}
	}
	for _, e := range r.station.equipment {
		former := formerEquipment{config: e.config}
		for i := range e.gates {
			former.gates = append(former.gates, e.gates[i].blocks())
			former.memories = append(former.memories, e.detector.Memory(i))
		}
		h.equipment[equipmentKey{e.config.Name, e.singleChannel}] = former
	}
	for _, d := range r.goose.discretes {
		now, _ := d.levels.Latest()
		h.discretes[d.subject()] = formerDiscrete{d.config, d.chatter.shifted(0), now.valid}
	}
	return h
}

// blocks returns the gate without what it knows of the records.
func (g *startGate) blocks() startGate {
	return startGate{state: g.state, resumed: g.state == trigger.Active, chatter: g.chatter.shifted(0), lasting: g.lasting,
		peak: g.peak, peaks: g.peaks, phases: g.phases, usual: g.usual, usualPhases: g.usualPhases, unjudged: g.unjudged, added: g.added}
}

// takeOver goes on from a retired recorder, with all that has kept its name.
func (r *Recorder) takeOver(h *handover) {
	r.unplaced = h
	r.quality.clock = h.clock.Copy() // the grandmaster may not speak again for a second
	r.quality.clock.SetLongestDelay(time.Duration(r.maxDelay))
	shared := map[subject]bool{}
	unchanged := map[*source]bool{}
	for _, s := range r.station.sources {
		if was, known := h.sources[s.config.Name]; known {
			unchanged[s] = s.takeOver(&was) && h.simulation == r.sv.simulation && h.testMode == r.station.testMode
			shared[subject{source: s.config.Name}] = unchanged[s] && was.heard
		}
	}
	for _, e := range r.station.equipment {
		was, known := h.equipment[equipmentKey{e.config.Name, e.singleChannel}]
		if !known {
			continue
		}
		sources := e.sources(&r.station)
		if e.singleChannel != "" {
			sources = []*source{r.station.sourceNamed[e.config.Name]}
		}
		sameSignals := reflect.DeepEqual([]Input{was.config.Voltage, was.config.Current}, []Input{e.config.Voltage, e.config.Current}) &&
			!slices.ContainsFunc(sources, func(s *source) bool { return !unchanged[s] })
		e.takeOver(&was, sameSignals)
		shared[subject{equipment: e.config.Name}] = sameSignals && slices.ContainsFunc(sources, func(s *source) bool { return h.sources[s.config.Name].heard })
	}
	for _, d := range r.goose.discretes {
		was, known := h.discretes[d.subject()]
		if known && (d.config.OnRise || d.config.OnFall) {
			d.chatter = was.chatter.shifted(0)
			d.blockInherited = false
			shared[d.subject()] = was.valid && reflect.DeepEqual(was.config, d.config)
		}
	}
	r.groups.follow(h.predecessors, shared)
}

// takeOver keeps the switchover history, and reports whether the source has the same publishers and channels.
func (s *source) takeOver(was *formerSource) (same bool) {
	s.state.Switchovers = was.state.Switchovers
	if !reflect.DeepEqual([]*Publisher{&was.config.Primary, was.config.Backup}, []*Publisher{&s.config.Primary, s.config.Backup}) {
		return false
	}
	s.state.InUse = was.state.InUse
	s.state.Reason = was.state.Reason
	s.state.Since = was.state.Since
	s.state.Failed = was.state.Failed
	s.state.Stuck = was.state.Stuck
	s.shownFrequency = was.shownFrequency
	return slices.Equal(was.config.Channels, s.config.Channels)
}

// takeOver keeps what is blocked. A sudden change goes on only on the same signals, since it remembers their magnitudes.
func (e *equipment) takeOver(was *formerEquipment, sameSignals bool) {
	for i, condition := range e.config.Conditions {
		former := slices.IndexFunc(was.config.Conditions, func(c trigger.Condition) bool { return c.Name == condition.Name })
		if former >= 0 && (sameSignals || !isChange(condition.Name)) {
			e.gates[i] = was.gates[former].blocks()
			e.gates[i].resumed = e.gates[i].resumed && sameSignals
			e.detector.Resume(i, was.memories[former])
		} else {
			e.gates[i].added = sameSignals && isChange(condition.Name)
		}
	}
}

// placeHandover moves the times that were taken over to the timeline, once that has started.
func (r *Recorder) placeHandover() {
	if r.unplaced == nil {
		return
	}
	by := r.unplaced.toCapture - r.toCapture()
	r.unplaced = nil
	for _, e := range r.station.equipment {
		e.detector.Shift(time.Duration(by))
		for i := range e.gates {
			e.gates[i].chatter = e.gates[i].chatter.shifted(by)
			e.gates[i].phases.shift(by)
		}
	}
	for _, d := range r.goose.discretes {
		d.chatter = d.chatter.shifted(by)
	}
}
