package pdc

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/pdc/archive"
	"github.com/svrec/svrec/internal/pdc/c37118"
	"github.com/svrec/svrec/internal/pdc/input"
	"github.com/svrec/svrec/internal/pdc/modify"
	"github.com/svrec/svrec/internal/pdc/pmu"
	"github.com/svrec/svrec/message"
)

// source is one input, and the way of its frames to the outputs and the archive.
type source struct {
	settings config.PDCInput
	own      pmu.Options // zero for a stream from the network
	events   *events
	host     *Options
	memory   string // the file that holds its last configuration
	input    *input.Input
	pmu      *pmu.PMU
	stats    streamStats

	mu        sync.Mutex
	routing   routing
	feed      *archive.Feed
	config    *c37118.Config // as the device has it
	fresh     bool           // the device has given it since the start
	unsaved   bool
	stage     *modify.Stage
	latest    c37118.Sample // after the stage
	header    string
	grid      grid
	signs     []byte // see telemetry.watch
	signsSent time.Time
	health
}

// routing is where a source's frames go.
type routing struct {
	forwards  []*stream
	seats     []seat
	archiving *archiving
	telemetry *telemetry
}

func newSource(settings config.PDCInput, own pmu.Options, events *events, host *Options) *source {
	s := &source{settings: settings, own: own, events: events, host: host, memory: memoryPath(host.DataDir, settings)}
	s.state = connecting
	s.since = time.Now()
	if known := recall(s.memory); known != nil {
		s.config = known
		s.stage = modify.NewStage(known, rules(settings))
	}
	return s
}

// ownOptions describes the PMU of an input that is an equipment.
func ownOptions(cfg *config.Config, in config.PDCInput) pmu.Options {
	at := slices.IndexFunc(cfg.Equipment, func(e config.Equipment) bool { return e.Name == in.Equipment })
	if in.Equipment == "" || at < 0 {
		return pmu.Options{}
	}
	const deadRatio = 0.05
	e := &cfg.Equipment[at]
	return pmu.Options{
		Station: cmp.Or(in.Station, in.Name), ID: in.IDCode, Rate: in.Rate, Voltage: e.Voltage != "", Current: len(e.Current) > 0,
		LeastVoltage: max(deadRatio*e.KV*1e3/math.Sqrt(3), 1),
	}
}

func rules(in config.PDCInput) modify.Rules {
	r := modify.Rules{PMUs: in.PMUs, Signals: in.Signals}
	for _, c := range in.Corrections {
		r.Corrections = append(r.Corrections, modify.Correction(c))
	}
	for _, c := range in.Compute {
		r.Circuits = append(r.Circuits, modify.Circuit{
			Prefix: c.Prefix, Voltage: c.Voltage, Current: c.Current, Power: slices.Contains(c.Values, "power"),
			LineVoltages: slices.Contains(c.Values, "line_voltages"), Sequence: slices.Contains(c.Values, "sequence"),
		})
	}
	return r
}

func (s *source) start() {
	in := &s.settings
	if in.Equipment != "" {
		s.pmu = pmu.Start(s.own, s)
		return
	}
	s.input = input.Start(input.Options{
		Address: in.Address, UDP: in.Protocol == "udp", Listen: in.Listen, Allows: in.Allow.Allows,
		IDCode: in.IDCode, Config3: in.CFG == 3, Timeout: in.Timeout,
		Called: in.Address == "" && in.Protocol == "tcp", Interface: in.Interface, Unavailable: s.alarm,
	}, s)
}

// alarm says why the input has no local port, or with nil that it has.
func (s *source) alarm(err error) {
	var problem message.Message
	if err != nil {
		problem = message.New("pdc_input_not_started", s.settings.Name, message.FromError(err))
	}
	s.host.InputProblem(s.settings.Name, problem)
}

// Panicked implements pmu.Handler.
func (s *source) Panicked(err error) { s.host.Panicked(s.settings.Name, err) }

func (s *source) close() {
	if s.pmu != nil {
		s.pmu.Close()
	} else {
		s.input.Close()
		s.alarm(nil)
	}
	s.reroute(routing{})
}

func (s *source) reroute(r routing) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if r.archiving != s.routing.archiving {
		if s.feed != nil {
			s.feed.Close()
		}
		s.feed = nil
		if r.archiving != nil {
			s.feed = r.archiving.Feed(s.settings.Name, s.settings.Priority)
		}
	}
	s.routing = r
	s.announce()
}

func (s *source) announce() {
	if s.stage == nil {
		return
	}
	for _, seat := range s.routing.seats {
		seat.join.Configure(seat.number, s.stage.Config)
	}
	if t := s.routing.telemetry; t != nil {
		t.announce(s)
	}
}

// Configured implements input.Handler.
func (s *source) Configured(c *c37118.Config) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.config = c
	s.fresh = true
	s.unsaved = true
	s.stage = modify.NewStage(c, rules(s.settings))
	s.latest.Config = nil
	s.lastIndex = 0
	s.grid = grid{}
	s.announce()
	s.events.add(inputConfigured, s.settings.Name, message.New("pdc_stream_configured", len(c.PMUs), c.Rate.Period()))
	if names := c.UnscaledAnalogs(); len(names) > 0 && len(s.settings.Corrections) == 0 {
		s.events.add(misconfigured, s.settings.Name, message.New("pdc_analogs_unscaled", listed(names)))
	}
	if problem := s.unmatched(); !problem.IsZero() {
		s.events.add(misconfigured, s.settings.Name, problem)
	}
}

// OffGrid implements input.Handler.
func (s *source) OffGrid() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.events.add(misconfigured, s.settings.Name, message.New("pdc_off_grid", s.config.Rate.PerSecond()))
}

func (s *source) unmatched() message.Message {
	if s.stage == nil || len(s.stage.Unmatched) == 0 {
		return message.Message{}
	}
	return message.New("pdc_rules_unmatched", strings.Join(s.stage.Unmatched, "; "))
}

// Sample implements input.Handler.
func (s *source) Sample(sample c37118.Sample) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, stream := range s.routing.forwards {
		stream.send(sample)
	}
	if s.own == (pmu.Options{}) && !s.grid.admits(&sample) {
		s.counts.Refused++
		s.events.add(inputRefused, s.settings.Name, message.New("pdc_frame_off_grid", sample.Config.Rate.PerSecond()))
		return
	}
	sample = s.stage.Apply(sample)
	if t := s.routing.telemetry; t != nil {
		t.watch(s, &sample)
	}
	for _, seat := range s.routing.seats {
		seat.join.Add(seat.number, sample)
	}
	if s.feed != nil {
		s.feed.Add(sample)
	}
	s.observe(&sample)
	sample.Body = append(s.latest.Body[:0], sample.Body...)
	s.latest = sample
}

// Header implements input.Handler.
func (s *source) Header(text string) {
	const longest = 1000
	s.mu.Lock()
	defer s.mu.Unlock()
	s.header = strings.ToValidUTF8(text[:min(len(text), longest)], "")
}

// described returns the device's configuration, and whether waiting for a first or a fresh one is of no use.
func (s *source) described() (config *c37118.Config, settled bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.config, s.fresh || s.state != connecting || time.Since(s.since) > startGrace
}
