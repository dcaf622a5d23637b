package config

import (
	"time"

	"github.com/svrec/svrec/internal/config/strictyaml"
	"github.com/svrec/svrec/internal/incident/bay"
)

// Limits are the times beyond which an incident has a finding.
type Limits struct {
	Trip    time.Duration `yaml:"trip"`    // from inception to the trip command
	Breaker time.Duration `yaml:"breaker"` // from the trip command to the end of the current
}

// Validate is called by strictyaml.
func (l *Limits) Validate(p *strictyaml.Problems) {
	for key, limit := range map[string]time.Duration{"trip": l.Trip, "breaker": l.Breaker} {
		if p.Has(key) {
			within(p, key, limit, time.Millisecond, time.Minute)
		}
	}
}

// RemoteEnd is the other end of a line, as its records name it.
type RemoteEnd struct {
	Station   string `yaml:"station"`
	Equipment string `yaml:"equipment"`
}

// Validate is called by strictyaml.
func (r *RemoteEnd) Validate(p *strictyaml.Problems) {
	required(p, "station", r.Station, "the station's name in the far end's records")
	required(p, "equipment", r.Equipment, "the line's name in the far end's records")
}

// BaySettings are what incidents need of an equipment's keys. line may be nil.
func BaySettings(limits Limits, line *Line) bay.Settings {
	s := bay.Settings{TripLimit: limits.Trip.Seconds(), BreakerLimit: limits.Breaker.Seconds()}
	if line != nil && line.Remote != nil {
		s.Remote = bay.End(*line.Remote)
	}
	return s
}
