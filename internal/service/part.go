package service

import (
	"fmt"
	"io"
	"reflect"
	"slices"
	"time"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/platform/tcpserve"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/message"
)

// crashedPatience bounds the wait for a crashed part to close: the goroutine that died may have held a lock.
const crashedPatience = 10 * time.Second

// Part is an optional piece of the service. Each has a file part_NAME.go, whose init calls registerPart.
type Part struct {
	Name string
	// Settings returns all of the configuration that the part depends on, or nil (a nil pointer will do) if it is off.
	// After a reload that makes them differ by reflect.DeepEqual, the part is closed and started again.
	Settings func(*config.Config) any
	// Start returns once the part listens. After an error it must have left nothing running, for it is called again
	// until it succeeds. The Closer may be nil. The part's goroutines run under Host.Go, or report to Host.Crashed.
	Start func(*Host) (io.Closer, error)
	// Digest says that the part has a route with Digest login, for which passwords need verifiers of their own.
	Digest bool
}

// reloader is a part's Closer that can take some changes in place. After false, the part is restarted as any other.
type reloader interface{ Reload(*config.Config) bool }

var allParts []Part

func registerPart(part Part) { allParts = append(allParts, part) }

func (p Part) settings(cfg *config.Config) (settings any, on bool) {
	settings = p.Settings(cfg)
	value := reflect.ValueOf(settings)
	return settings, settings != nil && (value.Kind() != reflect.Pointer || !value.IsNil())
}

type runningPart struct {
	Part
	started any // the settings that it runs with
	host    *Host
	closer  io.Closer
}

// applyParts stops all that changed before it starts any, so that a port can pass from one part to another.
func (s *Service) applyParts(cfg *config.Config, why occasion) error {
	s.parts = slices.DeleteFunc(s.parts, func(p *runningPart) bool {
		if p.follow(cfg) {
			return false
		}
		s.stopPart(p)
		return true
	})
	for _, part := range s.options.parts {
		settings, on := part.settings(cfg)
		if !on {
			s.outages.forget(part.Name)
			continue
		}
		if slices.ContainsFunc(s.parts, func(p *runningPart) bool { return p.Name == part.Name }) {
			continue
		}
		if err := s.attempt(part.Name, why, func() error { return s.startPart(part, settings, cfg) }); err != nil {
			return fmt.Errorf("%s: %w", part.Name, err)
		}
	}
	return nil
}

// follow tells whether the part can go on under cfg, which it may have taken in place.
func (p *runningPart) follow(cfg *config.Config) bool {
	settings, on := p.settings(cfg)
	upToDate := on && reflect.DeepEqual(settings, p.started)
	if inPlace, can := p.closer.(reloader); can && on && !upToDate {
		p.host.guard(func() { upToDate = inPlace.Reload(cfg) })
	}
	if upToDate {
		p.started = settings
	}
	return upToDate
}

func (s *Service) startPart(part Part, settings any, cfg *config.Config) error {
	p := &runningPart{Part: part, started: settings, host: s.newHost(part.Name, cfg)}
	err := tcpserve.Guard(func() (err error) {
		p.closer, err = part.Start(p.host)
		return err
	})
	if err != nil {
		p.closer = nil
		s.stopPart(p)
		return err
	}
	s.parts = append(s.parts, p)
	return nil
}

func (s *Service) stopPart(p *runningPart) {
	p.host.detach()
	closed := make(chan error, 1)
	go func() { closed <- tcpserve.Guard(p.close) }()
	var patience <-chan time.Time
	if p.host.tasks.crash.Load() != nil {
		patience = time.After(crashedPatience)
	}
	select {
	case err := <-closed:
		if err != nil {
			p.host.Note(journal.Error, "stop_failed", message.FromError(err))
		}
	case <-patience:
		p.host.Note(journal.Error, "stop_failed", message.New("part_abandoned"))
	}
	p.host.clearAlarms()
}

func (p *runningPart) close() error {
	p.host.tasks.stop()
	p.host.tasks.running.Wait()
	if p.closer == nil {
		return nil
	}
	return p.closer.Close()
}

func wantsDigest(cfg *config.Config, parts []Part) bool {
	return (cfg.HTTP == nil || cfg.HTTP.Digest) && slices.ContainsFunc(parts, func(p Part) bool {
		_, on := p.settings(cfg)
		return on && p.Digest
	})
}
