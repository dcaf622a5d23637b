package recorder

import (
	"time"

	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/ptp"
	"github.com/svrec/svrec/recorder/internal/timeline"
	"github.com/svrec/svrec/redundancy"
)

// timeQualities keeps what was known of time, for each publisher and each of the ways in which a sample can be placed.
type timeQualities struct {
	*schedule
	events  *eventLog
	clock   ptp.Clock
	history timeline.Series[timingQualities] // of the anchor
	shifts  timeline.Series[timeline.Time]   // from the timeline to UTC
	// closeShift is the shift under which arrivals were last close to their sample times.
	closeShift       timeline.Time
	judged, wavering bool
	captureError     timeline.Time
	// recentErrors is captureError at the last reviews, as many as the samples take to show a small step.
	recentErrors [8]timeline.Time
	believed     believedError
}

func newTimeQualities(s *schedule, events *eventLog, doubt time.Duration) timeQualities {
	c := timeQualities{schedule: s, events: events}
	c.clock.SetLongestDelay(time.Duration(s.maxDelay))
	c.clock.DoubtSecond(doubt)
	return c
}

const day = timeline.Time(24 * time.Hour)

type timeQuality ptp.Quality

// timingQualities has an entry for each redundancy.Timing.
type timingQualities [4]timeQuality

func (q timeQuality) worseThan(other timeQuality) bool {
	return q.Code > other.Code || other.Reason == ""
}

// informed holds once the traffic has shown a grandmaster and its time.
func (c *timeQualities) informed() bool {
	_, known := c.clock.CaptureError()
	return known && c.clock.State().Known
}

// inform tells the timeline what vouches for the capture clock: PTP in the traffic, or else the host's own discipline.
func (c *timeQualities) inform() {
	ahead, measured := c.clock.CaptureError()
	switch state := c.clock.State(); {
	case measured:
		c.captureError = timeline.Time(ahead)
		c.timeline.SetCaptureError(c.believed.take(c.captureError, c.timeline.Now, c.maxDelay), timeline.Time(state.Accuracy))
	case state.Host.Locked:
		c.captureError = 0
		c.timeline.SetCaptureError(0, timeline.Time(state.Host.Error))
	default:
		c.timeline.LoseCaptureError()
	}
}

func (c *timeQualities) review(rx *svReceiver) {
	c.reviewTimeline(rx)
	c.clock.Tick(int64(c.now))
	if ahead, known := c.clock.CaptureError(); !known || abs(timeline.Time(ahead)-c.captureError) < c.maxDelay || c.wavering {
		c.inform()
		c.wavering = false
	} else {
		c.wavering = true // the samples may show the same step at the next review
	}
	c.rememberError()
	c.timeline.AlignUTC()
	c.doubtSecond()
	if c.clock.State().LeapPending < 0 && (c.timeline.Now+c.timeline.Shift())%day >= day-2*timeline.Second {
		c.timeline.ExpectStep(timeline.Second)
	}
	for _, change := range c.clock.Messages() {
		c.events.report(c.timeline.Now, Event{Kind: ClockChanged, Message: change})
	}
	c.keep(&c.history, c.judge(nil), c.judged)
	for _, sub := range rx.subscriptions {
		c.keep(&sub.qualities, c.judge(sub.sender), c.judged && sub.judged)
		sub.judged = sub.sender != nil
	}
	c.compareWithPTP(rx.publishers.all)
	if !c.judged {
		c.shifts = timeline.NewSeries(c.timeline.Shift())
	}
	c.shifts.Set(c.processedUntil, c.timeline.Shift())
	c.shifts.Forget(c.processedUntil - c.historySpan)
	c.judged = c.judged || c.processedUntil >= c.quietUntil-c.maxDelay
}

func (c *timeQualities) reviewTimeline(rx *svReceiver) {
	references := c.timeline.References()
	hadReference := c.timeline.HasReference()
	shift := c.timeline.Shift()
	step := c.timeline.Review(rx.sharedTracks())
	if step != 0 && c.processedUntil > c.quietUntil+2*reviewEvery {
		c.events.report(c.timeline.Now, Event{Kind: ClockStep, Reason: "capture", Offset: seconds(step),
			Message: message.New("arrivals_moved", time.Duration(step).Round(time.Millisecond))})
		c.follow(step)
		c.believed.ahead += step
	}
	if c.timeline.References() == references {
		return
	}
	for _, s := range rx.publishers.all {
		if &s.track == c.timeline.Anchor() {
			rx.followReference(s, false, hadReference, c.timeline.Shift()-shift)
		}
	}
}

// doubtSecond withdraws the trust in close arrivals where the capture clock has, or may have, stepped by whole seconds.
// It was wrong either before or after, and the arrivals are as close at both times.
func (c *timeQualities) doubtSecond() {
	if silence := c.timeline.TakeDoubt(); silence != 0 {
		c.clock.DoubtSecond(time.Duration(silence))
	}
	if abs(c.timeline.Skew()) > timeline.Time(ptp.CloseArrival) {
		return
	}
	if _, measured := c.clock.CaptureError(); !measured && c.closeShift != 0 && abs(c.timeline.Shift()-c.closeShift) > timeline.Second/2 {
		c.clock.DoubtSecond(time.Duration(abs(c.timeline.Shift() - c.closeShift)).Round(time.Second))
	}
	c.closeShift = c.timeline.Shift()
}

// keep adds the present qualities to a series. The first judgement holds for the samples before it too.
func (c *timeQualities) keep(series *timeline.Series[timingQualities], qualities timingQualities, judgedBefore bool) {
	switch {
	case !judgedBefore:
		*series = timeline.NewSeries(qualities)
	case !c.wavering:
		series.Set(c.processedUntil, qualities)
	}
	series.Forget(c.processedUntil - c.historySpan)
}

func (c *timeQualities) rememberError() {
	copy(c.recentErrors[1:], c.recentErrors[:])
	c.recentErrors[0] = c.captureError
	for i := 1; !c.judged && i < len(c.recentErrors); i++ {
		c.recentErrors[i] = c.captureError
	}
}

// follow tells the grandmaster's measurement of a step of the capture clock, unless it has seen that step itself.
func (c *timeQualities) follow(step timeline.Time) {
	before := c.recentErrors[len(c.recentErrors)-1]
	if ahead, _ := c.clock.CaptureError(); abs(timeline.Time(ahead)-c.captureError) < abs(step)/2 && abs(c.captureError-before-step) > abs(step)/4 {
		c.clock.Shift(int64(step))
	}
	c.wavering = true
}

func abs[N ~int64](a N) N { return max(a, -a) }

// judge gives the time quality of a publisher's samples, or of the anchor's where there is none.
func (c *timeQualities) judge(s *svPublisher) (qualities timingQualities) {
	var delay, knownError timeline.Time
	if s != nil {
		delay = s.track.Least
		if abs(s.track.ClockError()) > toldCreep {
			knownError = abs(delay)
		}
		knownError = max(knownError, c.behindGrandmaster(delay))
		if s.secondInDoubt || c.timeline.Now < s.resync.twoClocksUntil {
			knownError = timeline.Second
		}
	}
	offset := c.timeline.Skew() + delay
	for timing, smpSynch := range [4]uint8{0, 0, 1, 2} {
		quality := c.clock.Quality(ptp.Evidence{SmpSynch: smpSynch, Offset: time.Duration(offset),
			ByArrival: redundancy.Timing(timing) == redundancy.ByArrival})
		qualities[timing] = timeQuality(quality.OffBy(time.Duration(knownError)))
	}
	return qualities
}

// behindGrandmaster is how far a stream's clock may be behind, where its samples come later by PTP than a network holds them.
// Otherwise it is 0.
func (c *timeQualities) behindGrandmaster(delay timeline.Time) timeline.Time {
	ahead, measured := c.clock.CaptureError()
	behind := c.timeline.Skew() + delay - timeline.Time(ahead)
	if !measured || behind <= toldCreep {
		return 0
	}
	return behind
}

// compareWithPTP notes the streams of the reference that are further from PTP than coarse timestamps or a slow path explain.
func (c *timeQualities) compareWithPTP(streams []*svPublisher) {
	ahead, measured := c.clock.CaptureError()
	if measured && timeline.Time(ahead) != c.believed.ahead {
		return // the last Sync may have been held up
	}
	grandmaster := c.clock.State()
	for _, s := range streams {
		delay := c.timeline.Skew() + s.track.Least - timeline.Time(ahead)
		limit := max(c.maxDelay, 2*toldCreep) + timeline.Time(grandmaster.Accuracy)
		if s.offPTP.lasts() {
			limit -= toldCreep / 2
		}
		compared := measured && !grandmaster.Silent && s.timeline == c.timeline && s.track.Synchronised()
		if compared && abs(delay) > limit {
			s.offPTP = ptpOffset{ahead: -delay, reviews: s.offPTP.reviews + 1}
		} else {
			s.offPTP = ptpOffset{}
		}
	}
}

func (c *timeQualities) judgeTime(summary *Summary, rec *recording, sources recordTime) {
	worst := sources.worst(summary)
	if worst.Reason == "" { // it holds no samples, so its time is the capture clock's
		latest, _ := c.history.Latest()
		worst = latest[redundancy.ByArrival]
	}
	summary.LeapSecond = c.clock.LeapSecond(int64(rec.from+rec.shift), int64(rec.written+rec.shift))
	worst = misdated(worst, rec.misdating, summary.LeapSecond)
	summary.TimeQuality = worst.Code
	summary.TimeReason = worst.Reason
}

// presentTime is the worst time quality among the sources' latest samples.
func (c *timeQualities) presentTime(sources []*source) (worst timeQuality) {
	for _, s := range sources {
		if s.timed {
			worst = worseOf(worst, s.latestQuality(s.timing))
		}
	}
	if worst.Reason == "" {
		latest, _ := c.history.Latest()
		return latest[redundancy.ByArrival]
	}
	return worst
}

// latestQuality is that of the publisher in use.
func (s *source) latestQuality(timing redundancy.Timing) timeQuality {
	sub := s.subscriptions[redundancy.Primary]
	if s.state.InUse == redundancy.Backup.String() {
		sub = s.subscriptions[len(s.subscriptions)-1]
	}
	latest, _ := sub.qualities.Latest()
	return latest[timing]
}

// worsen lowers a time quality to that of a source's samples from one number up to another, which have one mark.
func (c *timeQualities) worsen(worst *timeQuality, s *source, mark *redundancy.Mark, from, to timeline.Sample) {
	if mark.Flags&redundancy.Missing != 0 {
		return
	}
	sub := s.subscriptions[redundancy.Primary]
	if mark.Flags&redundancy.FromBackup != 0 {
		sub = s.subscriptions[redundancy.Backup]
	}
	series := &sub.qualities
	if !sub.judged {
		series = &c.history
	}
	eachValue(series, s.dft.group.rate, from, to, func(_, _ timeline.Sample, qualities timingQualities) {
		*worst = worseOf(*worst, qualities[mark.Timing])
	})
}

// misdating is how far the rows of a span are off under a record's shift, by the shift that held when they came.
func (c *timeQualities) misdating(shift, from, to timeline.Time) (most timeline.Time) {
	most = abs(shift - c.timeline.Shift())
	for c.judged && from < to {
		then, until := c.shifts.At(from)
		most = max(most, abs(shift-then))
		from = until
	}
	return most
}
