package sim

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/sv"
)

// streams are those copies of an SV publisher that go through the same states. They share each frame's samples.
type streams struct {
	run     *Run
	spec    *streamSpec
	states  schedule[streamState]
	stage   int
	senders []*sender
	svids   [][]byte
	signals []signal
	// By channel, in the present stage.
	qualities []sv.Quality
	factors   []float64
	limits    []float64 // in counts; 0 is none
	frozen    []bool

	latest  []int32 // by channel; nil before the first sample
	clock   unitClock
	message sv.Message
}

func newStreams(run *Run, spec *streamSpec) []emitter {
	section := func(st *step) ordered[change[streamState]] { return st.Publishers }
	singledOut := map[string]bool{}
	for i := range run.spec.Steps {
		for _, item := range run.spec.Steps[i].Publishers {
			singledOut[item.name] = true
		}
	}
	var all []emitter
	groups := map[string]*streams{}
	for n := range spec.Count {
		name := spec.copyName(spec.Name, n)
		key := spec.Name
		if singledOut[name] {
			key = name
		}
		group := groups[key]
		if group == nil {
			group = newGroup(run, spec, plan(spec.streamState, editsOf(run.spec.Steps, section, everyone, spec.Name, key)))
			groups[key] = group
			all = append(all, group)
		}
		member := run.newSender(name, spec.plus(n), frame.TypeSV)
		member.toLose = spec.Lose
		member.stateAt = func(t int64) *sendState { return &group.states.at(t).sendState }
		group.senders = append(group.senders, member)
		group.svids = append(group.svids, []byte(spec.copyName(spec.SVID, n)))
	}
	return all
}

var optionalFields = map[string]sv.Optional{
	"refrTm": sv.HasRefrTm, "smpRate": sv.HasSmpRate, "smpMod": sv.HasSmpMod, "gmIdentity": sv.HasGMIdentity,
}

func newGroup(run *Run, spec *streamSpec, states schedule[streamState]) *streams {
	s := &streams{run: run, spec: spec, states: states, clock: unitClock{rate: int64(spec.Rate)}}
	s.clock.resume(run.spec.begin())
	for _, channel := range spec.Channels {
		s.signals = append(s.signals, run.signals[channel.Name])
	}
	declared := cmp.Or(spec.DeclaredRate, spec.Rate)
	asdu := sv.ASDU{DatSet: []byte(spec.DataSet), SmpRate: uint16(declared / run.spec.Frequency)}
	for _, field := range spec.Fields {
		asdu.Has |= optionalFields[field]
	}
	if spec.DataSet != "" {
		asdu.Has |= sv.HasDatSet
	}
	if spec.DeclaredRate != 0 {
		asdu.Has |= sv.HasSmpRate
	}
	// Without smpMod, smpRate counts per cycle.
	if asdu.Has&sv.HasSmpRate != 0 && declared%run.spec.Frequency != 0 {
		asdu.Has |= sv.HasSmpMod
	}
	if asdu.Has&sv.HasSmpMod != 0 {
		asdu.SmpMod = sv.SamplesPerSecond
		asdu.SmpRate = uint16(declared)
	}
	s.message.ASDUs = slices.Repeat([]sv.ASDU{asdu}, spec.ASDUs)
	s.prepare()
	return s
}

func (s *streams) emit(until int64) {
	for s.clock.trueTime(s.clock.next) < s.run.spec.end() {
		due := s.clock.trueTime(s.clock.next + int64(s.spec.ASDUs) - 1)
		if due >= until && until < s.run.spec.end() {
			return
		}
		for i := range s.message.ASDUs {
			due = s.sample(&s.message.ASDUs[i])
		}
		state := &s.states[s.stage].state.sendState
		s.message.Simulate = state.Simulate || s.run.Simulate
		for n, member := range s.senders {
			dropped := member.drops(state)
			if dropped {
				continue
			}
			for i := range s.message.ASDUs {
				s.message.ASDUs[i].SVID = s.svids[n]
			}
			s.message.APPID = member.appid
			s.run.payload = s.message.Append(s.run.payload[:0])
			member.send(due, state, s.run.payload)
		}
	}
}

// sample fills in the next ASDU, and returns the true time of its sample.
func (s *streams) sample(asdu *sv.ASDU) (taken int64) {
	for s.clock.trueTime(s.clock.next) >= s.states[s.stage].until {
		s.stage++
		s.prepare()
	}
	state := &s.states[s.stage].state
	wrap := int64(s.spec.Wrap)
	asdu.SmpCnt = uint16(((s.clock.next+int64(state.CountOffset))%wrap + wrap) % wrap)
	asdu.ConfRev = state.ConfRev
	asdu.SmpSynch = state.SmpSynch
	if asdu.Has != 0 {
		asdu.RefrTm = timestamp(s.run.utc(s.clock.ownTime(s.clock.next)), state.SmpSynch != 0)
		asdu.GMIdentity = binary.BigEndian.Uint64(state.Grandmaster[:])
	}
	at := s.clock.instant()
	asdu.Samples = asdu.Samples[:0]
	for i := range s.signals {
		count, flaws := s.convert(i, at, state)
		q := s.qualities[i]
		if q.Validity() == sv.Good || flaws.Validity() == sv.Invalid {
			q = q&^sv.ValidityMask | flaws
		}
		asdu.Samples = sv.AppendChannel(asdu.Samples, count, q)
	}
	taken = s.clock.trueTime(s.clock.next)
	s.clock.advance(state.Drift)
	return taken
}

// convert is one channel's input stage and converter.
func (s *streams) convert(channel int, at float64, state *streamState) (int32, sv.Quality) {
	sampled := channel < len(s.latest)
	if sampled && s.frozen[channel] {
		return s.latest[channel], sv.Good
	}
	counts := s.signals[channel].at(at) / s.spec.Channels[channel].Scale * s.factors[channel]
	limit := s.limits[channel]
	clipped := limit > 0 && math.Abs(counts) > limit
	if clipped {
		counts = math.Copysign(limit, counts)
	}
	count, flaws := quantise(counts)
	if clipped {
		flaws = sv.Quality(state.ClipQuality)
	}
	if sampled {
		s.latest[channel] = count
	} else {
		s.latest = append(s.latest, count)
	}
	return count, flaws
}

// prepare works out what holds throughout the present stage.
func (s *streams) prepare() {
	stage := &s.states[s.stage]
	s.qualities = s.qualities[:0]
	s.factors = s.factors[:0]
	s.limits = s.limits[:0]
	s.frozen = s.frozen[:0]
	for _, channel := range s.spec.Channels {
		s.qualities = append(s.qualities, stage.state.qualityOf(stage.state.Quality, channel.Name))
		s.factors = append(s.factors, stage.state.Gain.of(channel.Name, 1))
		s.limits = append(s.limits, stage.state.Clip.of(channel.Name, 0)/channel.Scale)
		s.frozen = append(s.frozen, stage.state.Frozen.of(channel.Name, false))
	}
	for _, member := range s.senders {
		member.toLose += stage.fresh.Lose
	}
	s.clock.enter(stage, max(stage.from, s.run.spec.begin()))
}

func (s *sendState) qualityOf(qualities perChannel[quality], name string) sv.Quality {
	q := sv.Quality(qualities.of(name, 0))
	if s.Test {
		q |= sv.Test
	}
	return q
}

// quantise rounds to a count. It marks one that is missing or that 32 bits cannot hold, as a merging unit would.
func quantise(counts float64) (int32, sv.Quality) {
	counts = math.Round(counts)
	switch {
	case math.IsNaN(counts):
		return 0, sv.Invalid
	case math.Abs(counts) > math.MaxInt32:
		return int32(math.Copysign(math.MaxInt32, counts)), sv.Questionable | sv.OutOfRange
	}
	return int32(counts), sv.Good
}

func timestamp(utc int64, synchronised bool) frame.UTCTime {
	const microsecond = 20 // significant bits
	if !synchronised {
		return frame.NewUTCTime(utc, frame.LeapSecondsKnown|frame.ClockNotSynchronised|microsecond)
	}
	return frame.NewUTCTime(utc, frame.LeapSecondsKnown|microsecond)
}
