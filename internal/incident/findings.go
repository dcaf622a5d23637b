package incident

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/svrec/svrec/internal/analysis"
	"github.com/svrec/svrec/internal/analysis/fault"
	"github.com/svrec/svrec/internal/incident/bay"
	"github.com/svrec/svrec/message"
)

// The kinds of finding.
const (
	SlowTrip         = "slow_trip"
	SlowBreaker      = "slow_breaker"
	BreakerFailure   = "breaker_failure"
	Restrike         = "restrike"
	PoleDiscrepancy  = "pole_discrepancy"
	TripWithoutFault = "trip_without_fault"
	FaultWithoutTrip = "fault_without_trip"
	OtherBayTripped  = "other_bay_tripped"
)

// defaultBreakerLimit is in seconds: five cycles, which the slowest transmission breakers are rated for.
// A trip has no default, since a backup zone is slow by design.
const defaultBreakerLimit = 0.1

// Finding is something that did not work as it should.
type Finding struct {
	Kind string `json:"kind"`
	bay.End
	Stage   int             `json:"stage"` // from 0
	Phases  string          `json:"phases,omitempty"`
	Value   float64         `json:"value_s,omitempty"`
	Limit   float64         `json:"limit_s,omitempty"`
	Message message.Message `json:"message"`
	// Breakers names those that it concerns, where the bay has several.
	Breakers []string `json:"breakers,omitempty"`
}

func (s *shot) breakerLimit() float64 { return cmp.Or(s.view.BreakerLimit, defaultBreakerLimit) }

// overdue is when a breaker that has still not opened has failed.
func (s *shot) overdue() time.Time {
	return s.trip.Add(duration(2 * max(s.breakerLimit(), defaultBreakerLimit)))
}

// failedToOpen tells that a trip was recorded, and long after it the breaker was closed or the fault's current flowed.
func (s *shot) failedToOpen() bool {
	if s.trip.IsZero() {
		return false
	}
	if len(s.faults) > 0 && !s.ended && s.end.After(s.overdue()) {
		return true
	}
	if s.opened() || !s.view.covers(s.overdue()) {
		return false
	}
	if s.staysClosed() {
		return true
	}
	// A guessed trip may be another breaker's.
	flowing := s.view.Pauses != nil && !slices.ContainsFunc(s.view.Pauses[:], func(pauses []Pause) bool {
		return slices.ContainsFunc(pauses, func(p Pause) bool { return p.To.After(s.trip) })
	})
	return flowing && s.view.HasTrip && !slices.ContainsFunc(s.view.Signals, func(signal Signal) bool { return signal.Guessed && signal.Time.Equal(s.trip) })
}

// latePoles returns the poles that carried current well after another one had interrupted its own, and for how long.
// The time is 0 for poles that were never seen to open.
func (c *course) latePoles(s *shot) (late string, seconds float64) {
	// A healthy phase also loses its current when the far end opens, so it cannot be the measure.
	var first time.Time
	open := 0
	for p, o := range s.poles {
		if !o.end.IsZero() {
			open++
			if len(s.faults) == 0 || s.faulted(p) || !s.trip.IsZero() && o.end.After(s.trip) && !s.contact.IsZero() && o.end.After(s.contact.Add(-slack)) {
				first = earliest(first, o.end)
			}
		}
	}
	if first.IsZero() || !s.opened() {
		return "", 0
	}
	for p, o := range s.poles {
		trippedLater := o.trip.After(first)
		switch {
		case !o.restruck.IsZero() || trippedLater:
		case o.end.After(first.Add(s.cycles(1.5))):
			if o.trip.IsZero() && !s.faulted(p) { // a single-pole trip may have become a three-pole one
				continue
			}
			late += phases[p]
			seconds = max(seconds, between(first, o.end))
		case o.end.IsZero() && s.faulted(p) && s.ended: // its fault current did end, and what is left is noise
		case o.end.IsZero() && (open == 2 || s.faulted(p)) && c.timeline.flows(p, first.Add(s.cycles(5))):
			late += phases[p]
		}
	}
	return late, seconds
}

// findings judges each shot. faultSeen says that some other equipment or device saw a fault at the time.
func (c *course) findings(faultSeen bool) (findings []Finding) {
	for i, s := range c.shots {
		add := func(f Finding) {
			f.End = c.end()
			f.Stage = i
			if f.Breakers != nil {
				f.Message = message.New("finding_of_breaker", strings.Join(f.Breakers, "; "), f.Message)
			}
			findings = append(findings, f)
		}
		afresh := i == 0 && !faultSeen || i > 0 && !c.shots[i-1].closed.IsZero() && s.view.HasTrip
		if afresh && s.faultless() {
			add(Finding{Kind: TripWithoutFault, Message: message.New("finding_trip_without_fault")})
		}
		if len(s.faults) == 0 && !s.view.HasTrip { // nothing ties the trip to these currents
			continue
		}
		stage := s.stage()
		if limit := stage.TripLimit; limit > 0 && stage.Trip != nil && *stage.Trip > limit {
			add(Finding{Kind: SlowTrip, Value: *stage.Trip, Limit: limit, Message: message.New("finding_slow_trip", ms(*stage.Trip), ms(limit))})
		}
		limit := s.breakerLimit()
		inTime := stage.Breaker != nil && *stage.Breaker <= limit
		if s.failedToOpen() || s.stuck != nil && !inTime {
			add(Finding{Kind: BreakerFailure, Breakers: s.stuck, Message: message.New("finding_breaker_failure")})
		} else if stage.Breaker != nil && !inTime {
			add(Finding{Kind: SlowBreaker, Breakers: slowOnes(stage.Breakers, limit), Value: *stage.Breaker, Limit: limit,
				Message: message.New("finding_slow_breaker", ms(*stage.Breaker), ms(limit))})
		}
		if poles := s.restruck(); poles != "" {
			add(Finding{Kind: Restrike, Phases: poles, Message: message.New("finding_restrike", poles)})
		}
		if poles, late := c.latePoles(s); late > 0 {
			add(Finding{Kind: PoleDiscrepancy, Phases: poles, Value: late, Message: message.New("finding_pole_late", poles, ms(late))})
		} else if poles != "" {
			add(Finding{Kind: PoleDiscrepancy, Phases: poles, Message: message.New("finding_pole_stuck", poles)})
		}
		if s.wantedTrip() {
			add(Finding{Kind: FaultWithoutTrip, Message: message.New("finding_fault_without_trip")})
		}
	}
	return findings
}

// faultless tells that a trip surely came with no fault on any of its record's equipment, then or just before.
func (s *shot) faultless() bool {
	record := s.view.record
	anyNear := slices.ContainsFunc(record.Sightings, func(other Sighting) bool {
		return slices.ContainsFunc(other.Faults, func(f Fault) bool { return inside(s.start, f.Start.Add(-lateTrip), f.End.Add(lateTrip)) })
	})
	return len(s.faults) == 0 && !s.disturbed && (record.NoFault || record.AllSeen && s.view.HasTrip && !anyNear)
}

func (s *shot) restruck() (poles string) {
	for p, o := range s.poles {
		if !o.restruck.IsZero() {
			poles += phases[p]
		}
	}
	return poles
}

// wantedTrip tells that a fault surely lay on the line, and that a trip or an opening would have been recorded, but none was.
func (s *shot) wantedTrip() bool {
	onLine := s.location().Place == analysis.OnLine && !s.doubts(fault.AtLineEnd) && !s.faults[0].Lent // a weak end may have nothing to trip for
	watched := s.ended || s.end.Sub(s.start) > lateTrip
	return onLine && watched && (s.view.HasTrip || s.view.HasPosition) && !s.operated()
}
