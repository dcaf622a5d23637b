package incident

import (
	"slices"
	"time"

	"github.com/svrec/svrec/internal/analysis"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/record/inf"
	"github.com/svrec/svrec/recorder"
)

// Samples that are placed by arrival lie late by their path's delay, while the discretes keep their own time.

const (
	// longestPathDelay is how late samples can be and still keep their second.
	longestPathDelay = 500 * time.Millisecond
	// inceptionError is how far the analysis may misplace an inception.
	inceptionError = 5 * time.Millisecond
)

// isUnsynchronised tells whether a record marks any samples of an equipment as not synchronised.
func isUnsynchronised(own *inf.Details, equipment string) bool {
	return own != nil && slices.ContainsFunc(own.Equipment, func(e analysis.Equipment) bool {
		return e.Name == equipment && slices.ContainsFunc(own.Summary.Intervals, func(v recorder.Interval) bool {
			return v.Kind == "unsynchronised" && slices.Contains(e.Sources, v.Source)
		})
	})
}

// alignSignals delays the signals where protection seems to answer before the fault, by the least that puts them after it.
func (s *Sighting) alignSignals() {
	if !s.Unsynchronised || len(s.Faults) == 0 {
		return
	}
	inception := s.Faults[0].Start
	first := slices.IndexFunc(s.Signals, func(signal Signal) bool {
		return signal.On && signal.Role != config.RoleBreaker && signal.Time.After(inception.Add(-longestPathDelay))
	})
	if first < 0 || !s.Signals[first].Time.Before(inception.Add(-inceptionError)) {
		return
	}
	delay := inception.Sub(s.Signals[first].Time)
	for i := range s.Signals {
		s.Signals[i].Time = s.Signals[i].Time.Add(delay)
		s.Signals[i].Delay = delay.Seconds()
	}
}

// samplesLate tells that the times between the discretes and the currents are not known.
func (s *Sighting) samplesLate() bool { return len(s.Signals) > 0 && s.Signals[0].Delay > 0 }

// recorded is the signal's time in its record.
func (s Signal) recorded() time.Time { return s.Time.Add(-duration(s.Delay)) }
