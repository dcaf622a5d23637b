package recorder

import (
	"maps"
	"math"
	"math/cmplx"
	"slices"
	"time"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/phasor"
	"github.com/svrec/svrec/ptp"
	"github.com/svrec/svrec/trigger"
)

// clockCarriedFor is how long after a reload the retired recorder's word on time may stand, until this one has its own.
const clockCarriedFor = 5 * time.Second

// Snapshot describes the bus as it is now. While the first frames are held, it lists only what is expected.
func (r *Recorder) Snapshot() Snapshot {
	r.sv.templates.flush()
	s := Snapshot{
		Time: r.captureUTC(), Frequency: r.frequency, Recording: r.groups.recording(),
		Malformed: maps.Clone(r.network.malformedByReason), Events: maps.Clone(r.events.counts),
		Streams: r.sv.describeStreams(), Goose: r.goose.describeGoose(), Paths: r.network.describePaths(),
		Sources:   describeAll(r.station.sources, (*source).describe),
		Discretes: describeAll(r.goose.discretes, (*discrete).describe),
		DataSets:  r.goose.describeDataSets(),
		Nodes:     describeAll(r.network.nodes, r.network.describeNode),
		Equipment: []EquipmentState{}, Clock: r.quality.describe(r.station.sources),
	}
	for _, p := range slices.Concat(r.network.paths, r.network.outgoing) {
		s.Frames += p.frames
	}
	for _, e := range r.station.equipment {
		if e.singleChannel == "" {
			s.Equipment = append(s.Equipment, e.describe())
		}
	}
	if r.earlier != nil {
		s.carryCounters(r.earlier)
		if !r.quality.judged && s.Time.Sub(r.earlier.Time) < clockCarriedFor {
			s.Clock = r.earlier.Clock
		}
	}
	if r.records.ledger != nil {
		s.handover = r.handOver()
	}
	return s
}

// describeAll never returns nil, so that an empty list is one in JSON too.
func describeAll[T, State any](all []T, describe func(T) State) []State {
	states := make([]State, len(all))
	for i, one := range all {
		states[i] = describe(one)
	}
	return states
}

func (rx *svReceiver) describeStreams() []StreamState {
	states := []StreamState{}
	for _, s := range rx.publishers.all {
		if s.frames > 0 {
			states = append(states, s.describe(rx))
		}
	}
	listed := map[string]bool{}
	for _, sub := range rx.subscriptions {
		if name := sub.name(); !listed[name] && !slices.ContainsFunc(sub.candidates, func(s *svPublisher) bool { return s.frames > 0 }) {
			listed[name] = true
			states = append(states, StreamState{SVID: name, Expected: true, Quality: []string{}, Problems: absentIf(sub.missed)})
		}
	}
	return states
}

func absentIf(missed bool) []Kind {
	if missed {
		return []Kind{PublisherAbsent}
	}
	return []Kind{}
}

func (s *svPublisher) describe(rx *svReceiver) StreamState {
	state := StreamState{
		SVID: s.id, Sender: s.sender(), Rate: s.knownRate(), Channels: s.channels, ASDUs: s.asdus,
		Expected: len(s.subscriptions) > 0, Present: !s.problems.has(PublisherAbsent), LastSeen: rx.utc(s.heard),
		Frames: s.frames, Samples: s.received.Samples, Lost: s.received.Lost, Late: s.late.total, Reordered: s.reordered.total,
		Duplicates: s.duplicates, Malformed: s.malformed.total,
		Invalid: s.invalid, Questionable: s.questionable, Test: s.test, Unsynced: s.unsynced,
		Quality: append([]string{}, s.quality.Names()...), SmpSynch: s.smpSynch,
		Delay: time.Duration(s.track.Delay).Seconds(), Jitter: time.Duration(s.track.Jitter).Seconds(),
		Problems: append([]Kind{}, s.problems...),
	}
	if s.grandmaster != 0 {
		state.Grandmaster = ptp.Identity(s.grandmaster).String()
	}
	for _, m := range s.anomalies() {
		if m.recent(rx.processedUntil) {
			state.Problems = append(state.Problems, m.kind)
		}
	}
	return state
}

func (rx *gooseReceiver) describeGoose() []GooseState {
	states := describeAll(rx.publishers.all, func(p *goosePublisher) GooseState {
		state := p.state
		state.GoCB = p.id
		state.Sender = p.sender()
		state.LastSeen = rx.utc(p.heard)
		state.Present = p.sequence.Alive()
		// A device that another has replaced is no longer awaited.
		state.Expected = p.places > 0 || state.Present && len(p.subscriptions) > 0
		state.Lost = p.gaps.total
		state.Problems = append([]Kind{}, p.problems...)
		if p.gaps.recent(rx.processedUntil) {
			state.Problems = append(state.Problems, GooseGap)
		}
		return state
	})
	listed := map[string]bool{}
	for _, d := range rx.discretes {
		for _, sub := range d.subscriptions {
			if sub.sender == nil && !listed[sub.label()] {
				listed[sub.label()] = true
				states = append(states, GooseState{GoCB: sub.label(), Expected: true, Problems: absentIf(sub.missed)})
			}
		}
	}
	return states
}

func (s *source) describe() SourceState {
	state := s.state
	state.Frequency = s.nominal
	state.DisagreeingNeutrals = s.disagreeingNeutrals()
	if s.rateKnown {
		state.Rate = int(s.rate)
	}
	for _, sub := range s.subscriptions {
		side := PublisherState{SVID: sub.name()}
		if sub.input != nil {
			side.Fault = string(sub.input.Fault())
		}
		if sub == s.subscriptions[0] {
			state.Primary = side
		} else {
			state.Backup = &side
		}
	}
	return state
}

func (d *discrete) describe() DiscreteReading {
	now, _ := d.levels.Latest()
	return DiscreteReading{Name: d.config.Name, Equipment: d.config.Equipment, On: now.on, Valid: now.valid,
		Blocked: d.chatter.blocked(), InUse: d.active.String()}
}

func (e *equipment) describe() EquipmentState {
	state := EquipmentState{Name: e.config.Name, Frequency: e.measurement.Frequency, Conditions: []ConditionState{},
		Voltage: e.inputs[0].describe(&e.measurement.U), Current: e.inputs[1].describe(&e.measurement.I)}
	for i, condition := range e.config.Conditions {
		standing, hasData := e.detector.State(i)
		described := ConditionState{Name: condition.Name, Setting: condition.Setting, State: standing.String(),
			Chatters: e.gates[i].chatter.blocked(), Unjudged: e.gates[i].unjudged}
		if !hasData {
			described.State = "no_data"
		} else if described.Chatters {
			described.State = trigger.Blocked.String()
		}
		state.Conditions = append(state.Conditions, described)
	}
	return state
}

func (in *input) describe(measured *trigger.Set) *Reading {
	if in == nil {
		return nil
	}
	selected, _ := in.selected.Latest()
	if in.manual != automatic {
		selected = in.manual
	}
	reading := &Reading{Source: in.choices[selected].name, Manual: in.manual != automatic, Usable: measured.Usable}
	if len(in.choices) > 1 {
		reading.Choices = in.choiceNames()
	}
	if measured.Usable {
		for i, p := range in.phasors {
			reading.Phases[i] = polar(p)
		}
		reading.Seq = [2]Polar{polar(in.positive), polar(in.negative)}
	}
	return reading
}

func polar(p complex128) Polar { return Polar{phasor.Magnitude(p), cmplx.Phase(p) * 180 / math.Pi} }

// describePaths lists a port's frames without a trailer, and those of the wrong LAN, with its own.
func (n *network) describePaths() []PathState {
	states := []PathState{}
	for _, p := range n.paths {
		name := n.pathName(p)
		i := slices.IndexFunc(states, func(s PathState) bool { return s.Name == name })
		if i < 0 {
			i = len(states)
			states = append(states, PathState{Name: name, Up: true})
		}
		s := &states[i]
		s.Frames += p.frames
		s.Lost += p.lost
		s.WrongLAN += p.strays.total
		s.Up = s.Up && !p.failed
		if p.protocol != frame.Plain && (!p.stray || s.LAN == "") {
			s.LAN = p.lan.String()
			s.Protocol = p.protocol.String()
		}
	}
	return states
}

func (n *network) describeNode(node *node) NodeState {
	state := NodeState{MAC: node.Node.String(), Type: node.Type.String(), Frames: map[string]uint64{}, LastSeen: n.utc(node.heard)}
	if node.RedBox != (frame.MAC{}) {
		state.RedBox = node.RedBox.String()
	}
	for p, frames := range node.frames {
		state.Frames[n.pathName(p)] += frames
	}
	return state
}

func (c *timeQualities) describe(sources []*source) ClockState {
	known := c.clock.State()
	state := ClockState{TimeQuality: ptp.CodeUnbounded, Message: message.New("no_frames_judged"), HostSource: known.Host.Source, HostLocked: known.Host.Locked}
	if c.timeline.Started() {
		state.Offset = time.Duration(c.timeline.Skew()).Seconds()
		if present := c.presentTime(sources); present.Reason != "" {
			state.TimeQuality = present.Code
			state.Message = present.Message
		}
	}
	state.Reason = state.Message.String()
	if known.Known {
		state.Grandmaster = known.Grandmaster.String()
		state.Class = known.Class
		state.Accuracy = known.Accuracy.Seconds()
		state.Silent = known.Silent
		state.UTCOffset = known.UTCOffset
		state.LeapPending = known.LeapPending
	}
	return state
}
