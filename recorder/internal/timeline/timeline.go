// Package timeline gives every sample its place in time.
//
// The timeline only moves forward. Its seconds are those of the synchronised publishers' counters, and it
// advances with their samples, not with the capture clock, which may be off, step or run backwards.
// The capture clock tells only how many seconds a silence lasted, and which second of UTC it is.
package timeline

import (
	"math"
	"slices"
)

const (
	// origin keeps every time on the timeline positive, whatever the capture clock says.
	origin = 1000 * Second
	// idleAfter is how long a wholly silent bus is waited for. A shorter silence may be a stall of the receiver.
	idleAfter = Second * 3 / 4
	// longestTick is the most that one look at the clock counts as silence, so that a clock step is not one.
	longestTick = Second / 4
	// realignBeyond is more than half a second, so that an offset near 0.5 s does not flap between two seconds of UTC.
	realignBeyond = Second * 6 / 10
	// smallestStep is the least change of the offset that is reported.
	smallestStep = Second / 100
	// reviewsKept is how many reviews the offset's minimum is taken over.
	reviewsKept = 5
	never       = math.MaxInt64
)

// Timeline is the timeline of all the streams that are recorded together.
type Timeline struct {
	// Now is the newest time that the bus has reached. A sample more than max_delay behind it is late.
	Now Time
	// NewestSample is the time of the newest sample that moved Now, and NewestArrival when it came.
	NewestSample  Time
	NewestArrival CaptureTime
	// NewestSynchronised is NewestSample among the synchronised streams.
	NewestSynchronised Time

	maxDelay    Time
	started     bool
	syncArrival CaptureTime
	offset      Time // the least arrival minus sample time, lately
	lags        [reviewsKept]Time
	reviewed    Time // the offset at the last review
	shift       Time // UTC minus the timeline
	syncSkew    Time // Skew when a synchronised stream last led
	clockError  Time // of the capture clock, where PTP shows it
	stepBack    Time // the last backward step, which a like step forward only undoes
	silence     Time
	lastTick    CaptureTime
	scratch     []Time
}

// New returns a timeline that starts with its first sample or tick.
func New(maxDelay Time) *Timeline { return &Timeline{maxDelay: maxDelay} }

// Started reports whether the timeline has an origin.
func (tl *Timeline) Started() bool { return tl.started }

// Start sets the origin, given how long after its place in the second a sample arrives.
func (tl *Timeline) Start(arrival CaptureTime, lag Time) {
	lag = nearest(lag, Second, tl.clockError)
	sampled := arrival.Less(lag)
	tl.started = true
	tl.NewestSample = origin + modulo(sampled, Second)
	tl.NewestArrival = arrival
	tl.lastTick = arrival
	tl.Now = tl.NewestSample
	tl.shift = sampled - tl.NewestSample
	tl.setOffset(arrival.LagBehind(tl.NewestSample))
	tl.reviewed = tl.offset
	tl.syncSkew = lag
}

// Tick tells the timeline the capture clock's time between samples, so that it goes on when they stop.
func (tl *Timeline) Tick(now CaptureTime) {
	if !tl.started {
		tl.Start(now, 0)
	}
	if elapsed := now.Since(tl.lastTick); elapsed > 0 {
		tl.silence += min(elapsed, longestTick)
	} else if tl.silence > idleAfter && elapsed < -tl.maxDelay {
		tl.NewestArrival = tl.NewestArrival.Add(elapsed)
		tl.moveOffset(elapsed)
	}
	tl.lastTick = now
	if tl.silence > idleAfter {
		tl.Now = max(tl.Now, tl.NewestSample+now.Since(tl.NewestArrival)-idleAfter)
	}
}

// At places an arrival on the timeline.
func (tl *Timeline) At(arrival CaptureTime) Time {
	// The offset follows a forward step only after some reviews, and a backward one only with the next sample.
	if latest := tl.NewestArrival.LagBehind(tl.NewestSample); latest-tl.offset > tl.maxDelay {
		return arrival.Less(latest)
	}
	if tl.NewestArrival.Since(arrival) > tl.maxDelay {
		return tl.NewestSample
	}
	return arrival.Less(tl.offset)
}

// Shift is UTC minus the timeline.
func (tl *Timeline) Shift() Time { return tl.shift }

// Skew is how long after its UTC time the quickest sample arrives, by the capture clock.
func (tl *Timeline) Skew() Time { return tl.offset - tl.shift }

// SetClockError tells how far the capture clock is ahead of UTC, so that the right second of UTC is found.
func (tl *Timeline) SetClockError(ahead Time) { tl.clockError = ahead }

// ExpectStep tells of a coming forward step of the capture clock, which would pass for a silence of whole seconds.
func (tl *Timeline) ExpectStep(step Time) { tl.stepBack = step }

// Advance moves Now to a sample that is in place, if its stream may lead.
func (tl *Timeline) Advance(t *Track, at Time, arrival CaptureTime) {
	if t.Synchronised() && !t.outlier {
		if at > tl.NewestSynchronised {
			tl.NewestSynchronised = at
			tl.syncArrival = arrival
		}
	} else if t.outlier || tl.NewestSynchronised > 0 && abs(arrival.Since(tl.syncArrival)) <= tl.maxDelay {
		return
	}
	if at <= tl.NewestSample {
		return
	}
	if step := arrival.Since(tl.NewestArrival); step < -tl.maxDelay {
		tl.stepBack = -step
		tl.moveOffset(step - (at - tl.NewestSample))
	} else if step > tl.maxDelay && abs(step-tl.stepBack) <= tl.maxDelay {
		tl.moveOffset(tl.stepBack)
		tl.stepBack = 0
	}
	tl.NewestSample = at
	tl.NewestArrival = arrival
	tl.Now = max(tl.Now, at)
	tl.silence = 0
	tl.lastTick = arrival
	tl.lags[0] = min(tl.lags[0], arrival.LagBehind(at))
	tl.offset = min(tl.offset, arrival.LagBehind(at))
}

// Review follows the capture clock and the streams' drift. Call it about ten times a second.
// It returns how far the capture clock stepped against the samples, or 0.
func (tl *Timeline) Review(tracks []*Track) (step Time) {
	if quickest := tl.lags[0]; quickest != never {
		if quickest-tl.offset > tl.maxDelay {
			tl.setOffset(quickest)
			tl.lags[0] = quickest
		}
		tl.offset = slices.Min(tl.lags[:])
		copy(tl.lags[1:], tl.lags[:])
		tl.lags[0] = never
		tl.findOutliers(tracks)
		for _, t := range tracks {
			t.review(quickest, tl.maxDelay)
		}
	}
	step = tl.offset - tl.reviewed
	if abs(step) < smallestStep {
		step = 0
	}
	tl.reviewed = tl.offset
	return step
}

// findOutliers keeps one publisher whose clock runs away from making all the others late.
func (tl *Timeline) findOutliers(tracks []*Track) {
	lags := tl.scratch[:0]
	least := Time(never)
	most := Time(-never)
	for _, t := range tracks {
		if t.Synchronised() && t.Lag.Count > 0 {
			lags = append(lags, t.Lag.Least)
			least = min(least, t.Lag.Least)
			most = max(most, t.Lag.Least)
		}
	}
	tl.scratch = lags
	limit := Time(-never)
	if len(lags) >= 3 && most-least > tl.maxDelay/2 {
		slices.Sort(lags)
		limit = lags[(len(lags)-1)/2] - tl.maxDelay/2
	}
	for _, t := range tracks {
		t.outlier = t.Synchronised() && t.Lag.Count > 0 && t.Lag.Least < limit
	}
}

// AlignUTC corrects the offset from the timeline to UTC: to the second under synchronised streams, and to max_delay without them.
// Call it after each Review.
func (tl *Timeline) AlignUTC() {
	if tl.NewestSample-tl.NewestSynchronised > tl.maxDelay {
		if abs(tl.Skew()-tl.syncSkew) > tl.maxDelay {
			tl.shift = tl.offset - tl.syncSkew
		}
		return
	}
	if tl.shift%Second != 0 || abs(tl.Skew()-tl.clockError) > realignBeyond {
		tl.shift = nearest(0, Second, tl.offset-tl.clockError)
	}
	tl.syncSkew = tl.Skew()
}

func (tl *Timeline) setOffset(offset Time) {
	tl.offset = offset
	for i := range tl.lags {
		tl.lags[i] = never
	}
}

func (tl *Timeline) moveOffset(by Time) { tl.setOffset(tl.offset + by) }

// Awaited is the moment up to which every sample has been waited for long enough.
func (tl *Timeline) Awaited() Time { return tl.Now - tl.maxDelay }

// References counts how often another group of streams has come to give the time.
func (tl *Timeline) References() int { return 0 }
