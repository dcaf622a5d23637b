// Package timeline gives every sample its place in time.
//
// The timeline only moves forward, and advances with the samples, not with the capture clock, which may be off, step
// or run backwards. One group of streams, the reference, is placed on it by their counters. Every other stream is placed
// by its arrival. No stream can hurry the timeline by being ahead, so a wrong clock troubles only its own samples.
//
// A lag is an arrival by the capture clock minus a time on the timeline. A delay is a lag beyond the anchor's, which is
// the most trustworthy of the reference's quick streams.
package timeline

import "math"

const (
	// origin keeps every time on the timeline positive, whatever the capture clock says.
	origin = 1000 * Second
	// idleAfter is how long a wholly silent bus is waited for. A shorter silence may be a stall of the receiver.
	idleAfter = Second * 3 / 4
	// longestTick is the most that one look at the clock counts as silence, so that a clock step is not one.
	longestTick = Second / 4
	// usualDelay is more than a healthy merging unit and its network take. Clocks that agree to it agree closely.
	usualDelay = Second / 100
	never      = math.MaxInt64
)

// Timeline is the timeline of all the streams that are recorded together.
type Timeline struct {
	// Now is the newest time that the bus has reached.
	Now Time
	// NewestSample is where a sample last moved Now to, and NewestArrival when that sample came.
	NewestSample  Time
	NewestArrival CaptureTime

	maxDelay Time
	started  bool
	// slack is the delay of the slowest stream, which is awaited besides max_delay. awaited never goes back with it.
	slack, awaited Time

	lag       anchorLag
	reference reference
	utc       utcClock

	stepBack     Time // the last backward step of the capture clock, which a like step forward only undoes
	expectedStep Time
	leap         Leap // until it is taken
	silence      Time
	longestLeap  Time // of the capture clock between two looks, within this silence
	lastTick     CaptureTime
	lastReview   CaptureTime
	claims       []Claim // reused
}

// New returns a timeline that starts with its first sample or tick.
func New(maxDelay Time) *Timeline { return &Timeline{maxDelay: maxDelay} }

// Started reports whether the timeline has an origin.
func (tl *Timeline) Started() bool { return tl.started }

// Start sets the origin, and lets the best group among the streams' claims give the time.
func (tl *Timeline) Start(arrival CaptureTime, claims []Claim) {
	lag := tl.utc.captureError
	if group := tl.bestGroup(claims); len(group) > 0 {
		anchor := tl.anchorOf(group)
		lag = anchor.Lag
		tl.reference.take(tl.rankOf(anchor))
	}
	tl.slack = tl.maxDelay // until a review knows the slowest stream
	sampled := arrival.Less(lag)
	tl.started = true
	tl.NewestSample = origin + modulo(sampled, Second)
	tl.NewestArrival = arrival
	tl.lastTick = arrival
	tl.lastReview = arrival
	tl.Now = tl.NewestSample
	tl.reference.vacant = !tl.reference.taken
	tl.utc.shift = sampled - tl.NewestSample
	tl.utc.referenceSkew = lag - tl.utc.captureError
	tl.lag.restart(arrival.LagBehind(tl.NewestSample))
}

// Tick tells the timeline the capture clock's time between samples, so that it goes on when they stop.
func (tl *Timeline) Tick(now CaptureTime) {
	if !tl.started {
		tl.Start(now, nil)
	}
	if elapsed := now.Since(tl.lastTick); elapsed > 0 {
		tl.silence += min(elapsed, longestTick)
		tl.longestLeap = max(tl.longestLeap, elapsed)
	} else if tl.silence > idleAfter && elapsed < -tl.maxDelay {
		tl.NewestArrival = tl.NewestArrival.Add(elapsed)
		tl.lag.step(elapsed)
	}
	tl.lastTick = now
	if tl.silence > idleAfter {
		tl.Now = max(tl.Now, tl.NewestSample+now.Since(tl.NewestArrival)-idleAfter)
	}
}

// At places an arrival on the timeline.
func (tl *Timeline) At(arrival CaptureTime) Time {
	// The anchor's lag follows a forward step only at a review, and a backward one only with the next sample.
	if latest := tl.newestLag(); latest-tl.lag.usual > tl.maxDelay {
		return arrival.Less(latest)
	}
	if tl.NewestArrival.Since(arrival) > tl.maxDelay {
		return tl.NewestSample
	}
	return arrival.Less(tl.lag.usual)
}

func (tl *Timeline) newestLag() Time { return tl.NewestArrival.LagBehind(tl.NewestSample) }

// Awaited is the moment up to which every sample has been waited for long enough.
func (tl *Timeline) Awaited() Time { return max(tl.awaited, tl.Now-tl.maxDelay-tl.slack) }

// Horizon is the latest time that a stream's counter may run on to.
func (tl *Timeline) Horizon() Time { return tl.NewestSample + 2*tl.maxDelay }

// ExpectStep tells of a coming forward step of the capture clock, which would pass for a silence of whole seconds.
func (tl *Timeline) ExpectStep(step Time) {
	tl.expectedStep = step
	tl.stepBack = step
}

// Leads reports whether Advance has anything to do for a sample.
func (tl *Timeline) Leads(t *Track, at Time) bool { return at-t.lead > tl.NewestSample }

// Advance moves Now on with a sample that is in place: no further than the sample, less what its stream is ahead,
// and no further than the capture clock allows.
func (tl *Timeline) Advance(t *Track, at Time, arrival CaptureTime) {
	if !tl.Leads(t, at) {
		return
	}
	at -= t.lead
	if step := arrival.Since(tl.NewestArrival); step < -tl.maxDelay {
		tl.stepBack = -step
		tl.lag.step(step - (at - tl.NewestSample))
	} else if leap := step - (at - tl.NewestSample); leap > tl.maxDelay && abs(leap-tl.stepBack) <= tl.maxDelay {
		tl.lag.step(tl.stepBack)
		tl.stepBack = 0
		tl.expectedStep = 0
	}
	if lag := arrival.LagBehind(at); lag < tl.lag.usual-tl.maxDelay {
		tl.lag.fallTo(lag)
	}
	at = min(at, arrival.Less(tl.lag.earliest))
	if at <= tl.NewestSample {
		return
	}
	leap := arrival.LagBehind(at) - tl.newestLag()
	tl.lag.leaps[0] = max(tl.lag.leaps[0], leap)
	if abs(leap) > tl.maxDelay && abs(arrival.Since(tl.NewestArrival)) > tl.maxDelay {
		tl.leap = Leap{From: tl.NewestArrival, To: arrival, By: leap}
	}
	tl.NewestSample = at
	tl.NewestArrival = arrival
	tl.Now = max(tl.Now, at)
	tl.silence = 0
	tl.longestLeap = 0
	tl.lastTick = arrival
}

// Patience is how long a stream must be out of place to have moved.
func (tl *Timeline) Patience() Time { return min(tl.maxDelay/2, Second/50) }

// closely is how far two clocks may differ and still agree closely.
func (tl *Timeline) closely() Time { return min(tl.maxDelay/2, usualDelay) }
