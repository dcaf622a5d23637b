package recorder

import (
	"time"

	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/ptp"
	"github.com/svrec/svrec/recorder/internal/timeline"
	"github.com/svrec/svrec/redundancy"
)

// timeQualities keeps what was known of time, for each of the ways in which a sample can be placed.
type timeQualities struct {
	*schedule
	events           *eventLog
	clock            ptp.Clock
	history          timeline.Series[[4]timeQuality] // by redundancy.Timing
	judged, wavering bool
	doubt            timeline.Time
	captureError     timeline.Time
}

func newTimeQualities(s *schedule, events *eventLog, doubt time.Duration) timeQualities {
	return timeQualities{schedule: s, events: events, doubt: timeline.Time(doubt)}
}

const day = timeline.Time(24 * time.Hour)

type timeQuality ptp.Quality

func (q timeQuality) worseThan(other timeQuality) bool {
	return q.Code > other.Code || other.Reason == ""
}

// informed holds once the traffic has shown a grandmaster and its time.
func (c *timeQualities) informed() bool {
	_, known := c.clock.CaptureError()
	return known && c.clock.State().Known
}

func (c *timeQualities) inform() {
	if ahead, known := c.clock.CaptureError(); known {
		c.captureError = timeline.Time(ahead)
		c.timeline.SetClockError(c.captureError)
	}
}

func (c *timeQualities) review(sv *svReceiver) {
	step := c.timeline.Review(sv.sharedTracks())
	if step != 0 && c.processedUntil > c.quietUntil+2*reviewEvery {
		c.events.report(c.timeline.Now, Event{Kind: ClockStep, Reason: "capture",
			Message: message.New("arrivals_moved", time.Duration(step).Round(time.Millisecond))})
		c.follow(step)
	}
	c.clock.Tick(int64(c.now))
	if ahead, known := c.clock.CaptureError(); !known || abs(timeline.Time(ahead)-c.captureError) < c.maxDelay || c.wavering {
		c.inform()
		c.wavering = false
	} else {
		c.wavering = true // the samples may show the same step at the next review
	}
	c.timeline.AlignUTC()
	if c.clock.State().LeapPending < 0 && (c.timeline.Now+c.timeline.Shift())%day >= day-2*timeline.Second {
		c.timeline.ExpectStep(timeline.Second)
	}
	for _, change := range c.clock.Messages() {
		c.events.report(c.timeline.Now, Event{Kind: ClockChanged, Message: change})
	}
	switch qualities := c.judgeTimings(sv.publishers.all); {
	case !c.judged:
		c.history = timeline.NewSeries(qualities)
		c.judged = c.processedUntil >= c.quietUntil-c.maxDelay
	case !c.wavering:
		c.history.Set(c.processedUntil, qualities)
	}
	c.history.Forget(c.processedUntil - c.historySpan)
}

// follow tells the grandmaster's measurement of a step of the capture clock, unless it has seen that step itself.
func (c *timeQualities) follow(step timeline.Time) {
	if ahead, _ := c.clock.CaptureError(); abs(timeline.Time(ahead)-c.captureError) < abs(step)/2 {
		c.clock.Shift(int64(step))
	}
	c.wavering = true
}

func abs[N ~int64](a N) N { return max(a, -a) }

func (c *timeQualities) judgeTimings(publishers []*svPublisher) (qualities [4]timeQuality) {
	skew := c.timeline.Skew()
	offsets := [4]timeline.Time{skew, skew, skew, skew}
	for _, s := range publishers {
		// A globally synchronised stream that comes later than the others has only been longer on its way.
		if s.timeline != c.timeline || s.timed == redundancy.GlobalClock || s.problems.has(PublisherAbsent) {
			continue
		}
		own := skew + s.track.Least - c.captureError
		worst := offsets[s.timed] - c.captureError
		if abs(own) > abs(worst) {
			offsets[s.timed] = skew + s.track.Least
		}
	}
	for timing, synch := range [4]uint8{0, 0, 1, 2} {
		qualities[timing] = timeQuality(c.clock.Quality(ptp.Evidence{
			SmpSynch: synch, Offset: time.Duration(offsets[timing]), ByArrival: redundancy.Timing(timing) == redundancy.ByArrival}))
	}
	return qualities
}

func (c *timeQualities) judgeTime(summary *Summary, rec *recording, worst timeQuality) {
	if worst.Reason == "" { // it holds no samples, so its time is the capture clock's
		latest, _ := c.history.Latest()
		worst = latest[redundancy.ByArrival]
	}
	summary.TimeQuality = worst.Code
	summary.TimeReason = worst.Reason
	summary.LeapSecond = c.clock.LeapSecond(int64(rec.from+rec.shift), int64(rec.written+rec.shift))
}

// presentTime is the worst time quality among the sources' latest samples.
func (c *timeQualities) presentTime(sources []*source) (worst timeQuality) {
	latest, _ := c.history.Latest()
	for _, s := range sources {
		if s.timed && latest[s.timing].worseThan(worst) {
			worst = latest[s.timing]
		}
	}
	if worst.Reason == "" {
		return latest[redundancy.ByArrival]
	}
	return worst
}

// worsen lowers a time quality to that of a source's samples from one number up to another, which have one mark.
func (c *timeQualities) worsen(worst *timeQuality, s *source, mark *redundancy.Mark, from, to timeline.Sample) {
	if mark.Flags&redundancy.Missing != 0 {
		return
	}
	eachValue(&c.history, s.dft.group.rate, from, to, func(_, _ timeline.Sample, qualities [4]timeQuality) {
		if qualities[mark.Timing].worseThan(*worst) {
			*worst = qualities[mark.Timing]
		}
	})
}

// misdating is how far the rows of a span are off under a record's shift, by the shift that held when they came.
func (c *timeQualities) misdating(shift, _, _ timeline.Time) timeline.Time {
	return abs(shift - c.timeline.Shift())
}
