package pdc

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/pdc/aggregate"
	"github.com/svrec/svrec/internal/pdc/c37118"
	"github.com/svrec/svrec/internal/pdc/modify"
	"github.com/svrec/svrec/internal/pdc/output"
	"github.com/svrec/svrec/internal/version"
	"github.com/svrec/svrec/message"
)

// patience is how long a receiver may take no bytes.
const patience = 10 * time.Second

// stream is one output. Its server outlives a change of what feeds it, so that the receivers stay connected.
type stream struct {
	name     string
	server   *output.Output
	events   *events
	panicked func(subject string, err error)
	route    atomic.Pointer[streamRoute]
	stats    streamStats
	frames   atomic.Uint64
	dropped  atomic.Uint64

	// These are guarded by the concentrator.
	ticked  aggregate.Counts
	problem message.Message
	named   *c37118.Config
}

// streamRoute is what feeds a stream: a source that it forwards, or a join.
type streamRoute struct {
	settings  config.PDCOutput
	forwarded *source
	join      *join
}

func header(station string, idCode uint16) string {
	return strings.TrimSpace(fmt.Sprintf("svrec %s, phasor data concentrator %d. %s", version.Number, idCode, station))
}

func startStream(out config.PDCOutput, header string, events *events, panicked func(string, error)) (s *stream, err error) {
	s = &stream{name: out.Name, events: events, panicked: panicked}
	options := output.Options{
		Listen: out.Listen, UDP: out.Protocol == "udp", SendTo: out.SendTo, Allows: out.Allow.Allows, IDCode: out.IDCode,
		Version: c37118.Version2011, Header: header, Config: s.config, Patience: patience, Report: s.report,
		Encoding: c37118.Encoding(out.Encoding), Forwards: s.forwards,
	}
	if out.Version == 2005 {
		options.Version = c37118.Version2005
	}
	s.server, err = output.Start(options)
	return s, err
}

// serves tells whether the stream's server fits an output's keys.
func (s *stream) serves(out config.PDCOutput) bool {
	old := &s.route.Load().settings
	return old.Name == out.Name && old.Listen == out.Listen && old.Protocol == out.Protocol && old.IDCode == out.IDCode &&
		old.Version == out.Version && old.Encoding == out.Encoding && slices.Equal(old.SendTo, out.SendTo) && slices.Equal(old.Allow, out.Allow)
}

func (s *stream) feedFrom(out config.PDCOutput, all []*source) {
	old := s.route.Load()
	route := &streamRoute{settings: out}
	sources := choose(all, out.Inputs)
	if old != nil && old.join != nil {
		if reflect.DeepEqual(old.settings, out) && slices.Equal(old.join.sources, sources) {
			return
		}
		old.join.Close()
	}
	if out.Forward != "" {
		route.forwarded = choose(all, []string{out.Forward})[0]
	} else {
		options := aggregate.Options{
			PMUs: out.PMUs, Shape: shape(out), Rate: c37118.Rate(out.Rate), Wait: out.Wait,
			Emit:     func(_ *aggregate.Layout, sample c37118.Sample) { s.send(sample) },
			Panicked: func(err error) { s.panicked(s.name, err) },
		}
		if old != nil && old.join != nil {
			options.Follows = old.join.Aggregator
		}
		route.join = newJoin(sources, options)
	}
	s.route.Store(route)
	s.ticked = s.counts()
}

func shape(out config.PDCOutput) modify.Shape {
	s := modify.Shape{Volts: out.Range.Volts, Amperes: out.Range.Amperes, Analog: out.Range.Analog, Signals: out.Signals}
	switch out.Coordinates {
	case "polar":
		s.Set |= c37118.Polar
	case "rectangular":
		s.Clear |= c37118.Polar
	}
	switch out.Numbers {
	case "float":
		s.Set |= c37118.Floats
	case "integer":
		s.Clear |= c37118.Floats
	}
	return s
}

func (s *stream) send(sample c37118.Sample) {
	s.server.Send(sample)
	s.frames.Add(1)
	s.stats.frame(time.Since(sample.Arrival))
}

func (s *stream) forwards() bool {
	route := s.route.Load()
	return route != nil && route.forwarded != nil
}

// checkNames reports, once for each configuration, the names that CFG-2 makes alike.
func (s *stream) checkNames() {
	known := s.config()
	if known == nil || known == s.named {
		return
	}
	s.named = known
	if names := known.Collisions(c37118.Encoding(s.route.Load().settings.Encoding)); len(names) > 0 {
		s.events.add(misconfigured, s.name, message.New("pdc_names_collide", listed(names)))
	}
}

// config answers a receiver's request, with nil while the answer would be premature.
func (s *stream) config() *c37118.Config {
	switch route := s.route.Load(); {
	case route == nil:
	case route.forwarded != nil:
		if known, settled := route.forwarded.described(); settled {
			return known
		}
	case route.join.settled():
		if known := route.join.Layout().Config; len(known.PMUs) > 0 {
			return known
		}
	}
	return nil
}

func (s *stream) report(e output.Event) {
	switch e.Kind {
	case output.Connected:
		s.events.add(peerConnected, s.name, message.New("pdc_receiver_connected", e.Receiver))
	case output.Left:
		s.events.add(peerLeft, s.name, message.New("pdc_receiver_left", e.Receiver))
	case output.Dropped:
		s.dropped.Add(1)
		s.events.add(peerDropped, s.name, message.New("pdc_receiver_dropped", e.Receiver, message.FromError(e.Err)))
	case output.Refused:
		s.events.add(peerRefused, s.name, message.New("pdc_receiver_refused", e.Receiver, message.FromError(e.Err)))
	}
}

func (s *stream) counts() aggregate.Counts {
	if join := s.route.Load().join; join != nil {
		return join.Counts()
	}
	frames := s.frames.Load()
	return aggregate.Counts{Frames: frames, Blocks: frames}
}

func (s *stream) tick(now time.Time) {
	s.checkNames()
	was := s.ticked
	is := s.counts()
	s.ticked = is
	absent := is.Absent - was.Absent
	s.stats.endSecond(now, is.Blocks-was.Blocks-absent, absent)
	join := s.route.Load().join
	if join == nil {
		return
	}
	late, ahead := join.Strays()
	if len(late) > 0 {
		s.events.add(outputLate, s.name, message.New("pdc_frames_late", listed(late)))
	}
	if len(ahead) > 0 {
		s.events.add(clockAhead, s.name, message.New("pdc_frames_ahead", listed(ahead)))
	}
	if is.Overflows > was.Overflows {
		s.events.add(outputOverflow, s.name, message.New("pdc_value_overflow"))
	}
	if !join.settled() {
		return
	}
	if problem := join.Layout().Problem; problem != s.problem {
		s.problem = problem
		if !problem.IsZero() {
			s.events.add(misconfigured, s.name, problem)
		}
	}
}

func (s *stream) close() {
	if join := s.route.Load().join; join != nil {
		join.Close()
	}
	s.server.Close()
}
