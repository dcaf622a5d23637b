package recorder

import (
	"math"
	"time"

	"github.com/svrec/svrec/phasor"
	"github.com/svrec/svrec/recorder/internal/timeline"
)

// schedule is where the recorder stands in time. Every part reads it.
type schedule struct {
	timeline *timeline.Timeline
	now      int64 // the capture clock, as last seen
	maxDelay int64
	// Samples have been chosen and measured up to processedUntil, and are kept for historySpan behind it.
	processedUntil, historySpan int64
	// step is the number of the last step, and stepDue is when the next one has been awaited long enough.
	step, stepDue int64
	frequency     int // nominal; 0 until known
	// quietUntil is when a publisher that has not been heard since the start counts as absent.
	quietUntil int64
	// captureEnd is where the last record ends, once Close has found it.
	captureEnd int64
	rateGroups []*rateGroup
}

// rateGroup is what all feeds of one sample rate share. They make one record.
type rateGroup struct {
	rate  timeline.Rate
	basis *phasor.Basis
	// The present step is the samples from start up to end, and the cycle that ends with it begins at cycleStart.
	cycleStart, start, end int64
	// No record begins before the first sample that came, or goes on after the last one of a capture.
	firstSeen, limit int64
}

func (s *schedule) stepRate() timeline.Rate { return timeline.Rate(4 * s.frequency) }

// stepTime is when step number step ends.
func (s *schedule) stepTime(step int64) int64 { return s.stepRate().Time(step) }

// moveTo makes step the present one.
func (s *schedule) moveTo(step int64) {
	s.step = step
	s.processedUntil = s.stepTime(step)
	s.stepDue = s.stepTime(step+1) + s.maxDelay + lookAhead
	for _, g := range s.rateGroups {
		s.placeGroup(g)
	}
}

func (s *schedule) placeGroup(g *rateGroup) {
	g.cycleStart = s.stepEnd(g, s.step-4)
	g.start = s.stepEnd(g, s.step-1)
	g.end = s.stepEnd(g, s.step)
}

// stepEnd is the first sample after a step.
func (s *schedule) stepEnd(g *rateGroup, step int64) int64 {
	perSecond := int64(s.stepRate())
	return step/perSecond*int64(g.rate) + (step%perSecond*int64(g.rate)+perSecond-1)/perSecond
}

// closing holds once no more frames will come.
func (s *schedule) closing() bool { return s.captureEnd != math.MaxInt64 }

func (s *schedule) utc(at int64) time.Time { return time.Unix(0, at+s.timeline.Shift()).UTC() }

func (s *schedule) rateGroupOf(rate timeline.Rate) *rateGroup {
	for _, g := range s.rateGroups {
		if g.rate == rate {
			return g
		}
	}
	g := &rateGroup{rate: rate, basis: phasor.NewBasis(int(rate), s.frequency), firstSeen: math.MaxInt64, limit: math.MaxInt64}
	s.placeGroup(g)
	s.rateGroups = append(s.rateGroups, g)
	return g
}

func (s *schedule) firstSample() int64 {
	first := int64(math.MaxInt64)
	for _, g := range s.rateGroups {
		if g.firstSeen != math.MaxInt64 {
			first = min(first, g.rate.Time(g.firstSeen))
		}
	}
	return first
}
