package recorder

import (
	"fmt"
	"time"

	"github.com/svrec/svrec/internal/ring"
	"github.com/svrec/svrec/ptp"
	"github.com/svrec/svrec/recorder/internal/timeline"
	"github.com/svrec/svrec/redundancy"
)

// timeQualities keeps what was known of time, for each of the ways in which a sample can be placed.
type timeQualities struct {
	ptp.Clock
	history          ring.Runs[[4]timeQuality] // by redundancy.Timing
	judged, wavering bool
	captureError     int64
}

const day = int64(24 * time.Hour)

type timeQuality ptp.Quality

func (q timeQuality) worseThan(other timeQuality) bool {
	return q.Code > other.Code || other.Reason == ""
}

// SetHost tells what is known of the host's clock, which stamps the frames. A replay knows nothing of it.
func (r *Recorder) SetHost(host ptp.Host) { r.clock.SetHost(host) }

// informed holds once the traffic has shown a grandmaster and its time.
func (c *timeQualities) informed() bool {
	_, known := c.CaptureError()
	return known && c.State().Known
}

func (c *timeQualities) inform(bus *timeline.Timeline) {
	if ahead, known := c.CaptureError(); known {
		c.captureError = int64(ahead)
		bus.SetClockError(c.captureError)
	}
}

func (r *Recorder) reviewClock() {
	c := &r.clock
	tracks := r.scratch.tracks[:0]
	for _, s := range r.streams.all {
		if s.timeline == r.timeline {
			tracks = append(tracks, &s.track)
		}
	}
	r.scratch.tracks = tracks
	if step := r.timeline.Review(tracks); step != 0 && r.processedUntil > r.quietUntil+2*reviewEvery {
		r.report(r.timeline.Now, Event{Kind: ClockStep, Reason: "capture",
			Detail: fmt.Sprintf("arrivals moved by %v against the samples", time.Duration(step).Round(time.Millisecond))})
		c.follow(step)
	}
	c.Tick(r.now)
	if ahead, known := c.CaptureError(); !known || abs(int64(ahead)-c.captureError) < r.maxDelay || c.wavering {
		c.inform(r.timeline)
		c.wavering = false
	} else {
		c.wavering = true // the samples may show the same step at the next review
	}
	r.timeline.AlignUTC()
	if c.State().LeapPending < 0 && (r.timeline.Now+r.timeline.Shift())%day >= day-2*timeline.Second {
		r.timeline.ExpectStep(timeline.Second)
	}
	for _, change := range c.Changes() {
		r.report(r.timeline.Now, Event{Kind: ClockChanged, Detail: change})
	}
	switch qualities := r.judgeTimings(); {
	case !c.judged:
		c.history = ring.NewRuns(qualities)
		c.judged = r.processedUntil >= r.quietUntil-r.maxDelay
	case !c.wavering:
		c.history.Set(r.processedUntil, qualities)
	}
	c.history.Forget(r.processedUntil - r.historySpan)
}

// follow tells the grandmaster's measurement of a step of the capture clock, unless it has seen that step itself.
func (c *timeQualities) follow(step int64) {
	if ahead, _ := c.CaptureError(); abs(int64(ahead)-c.captureError) < abs(step)/2 {
		c.Shift(step)
	}
	c.wavering = true
}

func abs(a int64) int64 { return max(a, -a) }

func (r *Recorder) judgeTimings() (qualities [4]timeQuality) {
	skew := r.timeline.Skew()
	offsets := [4]int64{skew, skew, skew, skew}
	for _, s := range r.streams.all {
		// A globally synchronised stream that comes later than the others has only been longer on its way.
		if s.timeline != r.timeline || s.timed == redundancy.GlobalClock || s.problems.has(PublisherAbsent) {
			continue
		}
		own := skew + s.track.Least - r.clock.captureError
		worst := offsets[s.timed] - r.clock.captureError
		if abs(own) > abs(worst) {
			offsets[s.timed] = skew + s.track.Least
		}
	}
	for timing, synch := range [4]uint8{0, 0, 1, 2} {
		qualities[timing] = timeQuality(r.clock.Quality(ptp.Evidence{
			SmpSynch: synch, Offset: time.Duration(offsets[timing]), ByArrival: redundancy.Timing(timing) == redundancy.ByArrival}))
	}
	return qualities
}

func (r *Recorder) judgeTime(summary *Summary, rec *recording, worst timeQuality) {
	if worst.Reason == "" { // it holds no samples, so its time is the capture clock's
		latest, _ := r.clock.history.Latest()
		worst = latest[redundancy.ByArrival]
	}
	summary.TimeQuality = worst.Code
	summary.TimeReason = worst.Reason
	summary.LeapSecond = r.clock.LeapSecond(rec.from+rec.shift, rec.written+rec.shift)
}

// presentTime is the worst time quality among the sources' latest samples.
func (r *Recorder) presentTime() (worst timeQuality) {
	latest, _ := r.clock.history.Latest()
	for _, s := range r.sources {
		if s.timed && latest[s.timing].worseThan(worst) {
			worst = latest[s.timing]
		}
	}
	if worst.Reason == "" {
		return latest[redundancy.ByArrival]
	}
	return worst
}
