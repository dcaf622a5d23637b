package recorder

import (
	"math"
	"time"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/phasor"
	"github.com/svrec/svrec/recorder/internal/timeline"
)

// schedule is where the recorder stands in time. Every part reads it.
type schedule struct {
	timeline *timeline.Timeline
	now      timeline.CaptureTime // the capture clock, as last seen
	maxDelay timeline.Time
	// Samples have been chosen and measured up to processedUntil, and are kept for historySpan behind it.
	processedUntil, historySpan timeline.Time
	step                        int64 // the number of the last step
	// stepDue is up to when samples must have been awaited for the next step.
	stepDue   timeline.Time
	frequency int // the station's nominal one, which sets the steps; 0 until known
	// quietUntil is when a publisher that has not been heard since the start counts as absent.
	quietUntil timeline.Time
	// captureEnd is where the last record ends, once Close has found it.
	captureEnd timeline.Time
	rateGroups []*rateGroup
}

// rateGroup is what all sources of one sample rate and one nominal frequency share. They make one record.
type rateGroup struct {
	rate      timeline.Rate
	frequency int
	basis     *phasor.Basis
	// The present step is the samples from start up to end, and the cycle that ends with it begins at cycleStart.
	cycleStart, start, end timeline.Sample
	// inStep says that four steps make its cycle.
	inStep bool
	// No record begins before the first sample that came, or goes on after the last one of a capture.
	firstSeen, limit timeline.Sample
}

func (s *schedule) stepRate() timeline.Rate { return timeline.Rate(4 * s.frequency) }

// stepTime is when step number step ends.
func (s *schedule) stepTime(step int64) timeline.Time {
	return s.stepRate().Time(timeline.Sample(step))
}

// stepAt is the first step that ends at or after a moment.
func (s *schedule) stepAt(at timeline.Time) int64 { return int64(s.stepRate().Index(at)) }

// moveTo makes step the present one.
func (s *schedule) moveTo(step int64) {
	s.step = step
	s.processedUntil = s.stepTime(step)
	s.stepDue = s.stepTime(step+1) + lookAhead
	for _, g := range s.rateGroups {
		s.placeGroup(g)
	}
}

func (s *schedule) placeGroup(g *rateGroup) {
	g.cycleStart = s.stepEnd(g, s.step-4)
	g.start = s.stepEnd(g, s.step-1)
	g.end = s.stepEnd(g, s.step)
	g.inStep = g.frequency == s.frequency
	if !g.inStep {
		g.cycleStart = g.end - timeline.Sample((int(g.rate)+g.frequency/2)/g.frequency)
	}
}

// stepEnd is the first sample after a step.
func (s *schedule) stepEnd(g *rateGroup, step int64) timeline.Sample {
	perSecond := int64(s.stepRate())
	return timeline.Sample(step/perSecond*int64(g.rate) + (step%perSecond*int64(g.rate)+perSecond-1)/perSecond)
}

// closing holds once no more frames will come.
func (s *schedule) closing() bool { return s.captureEnd != math.MaxInt64 }

func (s *schedule) utc(at timeline.Time) time.Time {
	return time.Unix(0, int64(at+s.timeline.Shift())).UTC()
}

func (s *schedule) rateGroupOf(rate timeline.Rate, frequency int) *rateGroup {
	for _, g := range s.rateGroups {
		if g.rate == rate && g.frequency == frequency {
			return g
		}
	}
	g := &rateGroup{rate: rate, frequency: frequency, basis: phasor.NewBasis(int(rate), frequency), firstSeen: math.MaxInt64, limit: math.MaxInt64}
	s.placeGroup(g)
	s.rateGroups = append(s.rateGroups, g)
	return g
}

func (s *schedule) firstSample() timeline.Time {
	first := timeline.Time(math.MaxInt64)
	for _, g := range s.rateGroups {
		if g.firstSeen != math.MaxInt64 {
			first = min(first, g.rate.Time(g.firstSeen))
		}
	}
	return first
}

func arrivalOf(f *frame.Frame) timeline.CaptureTime { return timeline.CaptureTime(f.Time) }

// captureUTC takes the capture clock at its word, for what happens before there is a timeline.
func (s *schedule) captureUTC() time.Time { return time.Unix(0, int64(s.now)).UTC() }
