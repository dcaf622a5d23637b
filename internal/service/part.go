package service

import (
	"fmt"
	"io"
	"reflect"
	"slices"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/message"
)

// Part is an optional piece of the service. Each has a file part_NAME.go, whose init calls registerPart.
type Part struct {
	Name string
	// Settings returns all of the configuration that the part depends on, or nil (a nil pointer will do) if it is off.
	// After a reload that makes them differ by reflect.DeepEqual, the part is closed and started again.
	Settings func(*config.Config) any
	// Start returns once the part listens. After an error it must have left nothing running. The Closer may be nil.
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
func (s *Service) applyParts(cfg *config.Config) error {
	s.parts = slices.DeleteFunc(s.parts, func(p *runningPart) bool {
		settings, on := p.settings(cfg)
		upToDate := on && reflect.DeepEqual(settings, p.started)
		if inPlace, can := p.closer.(reloader); can && on && !upToDate {
			upToDate = inPlace.Reload(cfg)
		}
		if upToDate {
			p.started = settings
			return false
		}
		s.stopPart(p)
		return true
	})
	for _, part := range s.options.parts {
		settings, on := part.settings(cfg)
		if !on || slices.ContainsFunc(s.parts, func(p *runningPart) bool { return p.Name == part.Name }) {
			continue
		}
		host := s.newHost(part.Name, cfg)
		closer, err := part.Start(host)
		if err != nil {
			host.detach()
			host.clearAlarms()
			return fmt.Errorf("%s: %w", part.Name, err)
		}
		s.parts = append(s.parts, &runningPart{part, settings, host, closer})
	}
	return nil
}

func (s *Service) stopPart(p *runningPart) {
	p.host.detach()
	if p.closer != nil {
		if err := p.closer.Close(); err != nil {
			p.host.Note(journal.Error, "stop_failed", message.FromError(err))
		}
	}
	p.host.clearAlarms()
}

func wantsDigest(cfg *config.Config, parts []Part) bool {
	return (cfg.HTTP == nil || cfg.HTTP.Digest) && slices.ContainsFunc(parts, func(p Part) bool {
		_, on := p.settings(cfg)
		return on && p.Digest
	})
}
