// Package pdc is the phasor data concentrator of GOST R 59366. It wires its subpackages as the configuration says.
package pdc

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/pdc/export"
	"github.com/svrec/svrec/internal/platform/tcpserve"
	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder"
)

// longestHoldUp is the processing time that clause 4.2.3.5 allows the regional class.
const longestHoldUp = 100 * time.Millisecond

// Options connect the concentrator to its host.
type Options struct {
	DataDir string
	// Report takes the events, one at a time. It may be slow: no stream waits for it.
	Report func(Event)
	// ArchiveProblem is told why phasors are not being archived, and the zero message once they are. It must not wait.
	ArchiveProblem func(message.Message)
	// InputProblem is likewise told why an input cannot have its local port. It may be nil.
	InputProblem func(input string, problem message.Message)
	// Panicked is told of a mistake of ours, which has cost a piece of the subject's work. It may be nil.
	Panicked func(subject string, err error)
}

// Concentrator is a running PDC. Its methods may be called from any goroutine.
type Concentrator struct {
	options Options
	events  *events
	desk    *export.Desk
	stop    chan struct{}
	running sync.WaitGroup

	mu        sync.Mutex // never taken on a frame's way
	settings  config.PDC
	origin    export.Origin
	sources   []*source
	streams   []*stream
	telemetry *telemetry
	archiving *archiving
}

// Start opens the port of every server, or none. Inputs are tried in the background.
func Start(cfg *config.Config, options Options) (*Concentrator, error) {
	if options.InputProblem == nil {
		options.InputProblem = func(string, message.Message) {}
	}
	if options.Panicked == nil {
		options.Panicked = func(string, error) {}
	}
	c := &Concentrator{options: options, stop: make(chan struct{})}
	c.events = startEvents(options.Report, c.panicked)
	c.desk = export.NewDesk(c.archive, func(err error) { c.events.add(archiveDamaged, "archive", message.FromError(err)) })
	if err := c.Reconfigure(cfg); err != nil {
		c.Close()
		return nil, err
	}
	c.running.Go(c.supervise)
	return c, nil
}

// Reconfigure applies a new pdc section. Inputs and outputs whose keys are unchanged keep their connections.
// After an error, all but the parts that it names are running.
func (c *Concentrator) Reconfigure(cfg *config.Config) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.settings = *cfg.PDC
	c.origin = Origin(cfg)
	// What goes must free its ports before anything comes.
	streams := retain(c.streams, c.settings.Outputs, (*stream).serves)
	sources := retain(c.sources, c.settings.Inputs, func(s *source, in config.PDCInput) bool {
		return s.settings.Name == in.Name && reflect.DeepEqual(s.settings, in) && s.own == ownOptions(cfg, in)
	})
	if c.telemetry != nil && !reflect.DeepEqual(&c.telemetry.settings, c.settings.IEC104) {
		c.telemetry.close()
		c.telemetry = nil
	}
	failures := []error{c.configureArchiving()}

	var fresh []*source
	for i, in := range c.settings.Inputs {
		if sources[i] == nil {
			sources[i] = newSource(in, ownOptions(cfg, in), c.events, &c.options)
			fresh = append(fresh, sources[i])
		}
	}
	c.sources = sources
	failures = append(failures, c.startStreams(streams, cfg.Station.Name), c.startTelemetry())
	c.connect()
	for _, s := range fresh {
		s.start()
	}
	return errors.Join(failures...)
}

// retain returns, for each wanted part, the running one that fits it or nil, and closes the others.
func retain[Part interface {
	comparable
	close()
}, Settings any](running []Part, wanted []Settings, fits func(Part, Settings) bool) []Part {
	kept := make([]Part, len(wanted))
	var closing errgroup.Group
	for _, part := range running {
		if i := slices.IndexFunc(wanted, func(s Settings) bool { return fits(part, s) }); i >= 0 {
			kept[i] = part
		} else {
			closing.Go(func() error { return tcpserve.Protect(part.close) })
		}
	}
	if err := closing.Wait(); err != nil {
		panic(err) // on the caller's goroutine, where the service catches it and restarts the concentrator
	}
	return kept
}

func (c *Concentrator) startStreams(kept []*stream, station string) error {
	var failures []error
	c.streams = nil
	for i, out := range c.settings.Outputs {
		s := kept[i]
		if s == nil {
			var err error
			s, err = startStream(out, header(station, c.settings.IDCode), c.events, c.options.Panicked)
			if err != nil {
				failures = append(failures, fmt.Errorf("pdc output %s: %w", out.Name, err))
				continue
			}
		}
		s.feedFrom(out, c.sources)
		c.streams = append(c.streams, s)
	}
	return errors.Join(failures...)
}

func (c *Concentrator) startTelemetry() (err error) {
	if c.settings.IEC104 == nil {
		return nil
	}
	if c.telemetry == nil {
		c.telemetry, err = startTelemetry(*c.settings.IEC104, c.events, c.options.Panicked)
		if err != nil {
			return fmt.Errorf("pdc iec104: %w", err)
		}
	}
	c.telemetry.feedFrom(c.sources)
	return nil
}

// connect tells each source where its frames go.
func (c *Concentrator) connect() {
	routes := map[*source]*routing{}
	for _, s := range c.sources {
		routes[s] = &routing{archiving: c.archiving}
	}
	for _, s := range c.streams {
		if route := s.route.Load(); route.forwarded != nil {
			routes[route.forwarded].forwards = append(routes[route.forwarded].forwards, s)
		} else {
			route.join.enter(routes)
		}
	}
	if c.telemetry != nil {
		c.telemetry.join.enter(routes)
		for _, s := range c.telemetry.join.sources {
			routes[s].telemetry = c.telemetry
		}
	}
	for s, r := range routes {
		s.reroute(*r)
	}
}

// Taps returns what the recorder must feed for the inputs that are its own equipment. It changes with Reconfigure.
func (c *Concentrator) Taps() (taps []recorder.Tap) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, s := range c.sources {
		if s.pmu != nil {
			taps = append(taps, recorder.Tap{Equipment: s.settings.Equipment, Receive: s.pmu.Receive})
		}
	}
	return taps
}

// Desk returns what serves requests for the archive.
func (c *Concentrator) Desk() *export.Desk { return c.desk }

// supervise does, once a second, what must happen even when no frame comes.
func (c *Concentrator) supervise() {
	ticker := time.NewTicker(time.Second)
	defer ticker.Stop()
	for {
		select {
		case <-c.stop:
			return
		case due := <-ticker.C:
			if late := time.Since(due); late > longestHoldUp {
				c.events.add(overloaded, "host", message.New("pdc_held_up", late.Round(time.Millisecond)))
			}
		}
		tcpserve.Contain(c.panicked, c.tick)
	}
}

func (c *Concentrator) panicked(err error) { c.options.Panicked("pdc", err) }

func (c *Concentrator) tick() {
	for _, s := range c.tickStreams(time.Now()) {
		s.remember()
	}
}

// tickStreams returns the sources, for the work that needs no lock.
func (c *Concentrator) tickStreams(now time.Time) []*source {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, s := range c.sources {
		s.tick(now)
	}
	for _, s := range c.streams {
		s.tick(now)
	}
	if c.telemetry != nil {
		c.telemetry.tick(now)
	}
	return c.sources
}

// Close ends all streams and writes the rest of the archive.
func (c *Concentrator) Close() {
	close(c.stop)
	c.running.Wait()
	c.mu.Lock()
	defer c.mu.Unlock()
	retain(c.sources, []config.PDCInput(nil), nil)
	retain(c.streams, []config.PDCOutput(nil), nil)
	if c.telemetry != nil {
		c.telemetry.close()
	}
	if c.archiving != nil {
		c.archiving.Close()
	}
	for _, s := range c.sources {
		s.remember()
	}
	c.events.close()
}
