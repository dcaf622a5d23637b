// Package timeline gives every sample its place in time.
//
// The timeline only moves forward. Its seconds are those of the synchronised publishers' counters, and it
// advances with their samples, not with the capture clock, which may be off, step or run backwards.
// The capture clock tells only how many seconds a silence lasted, and what a second is called in UTC.
package timeline

import (
	"math"
	"slices"
)

// Second is the timeline's unit times 1e9. All times here are nanoseconds.
const Second = int64(1e9)

const (
	// origin keeps every time on the timeline positive, whatever the capture clock says.
	origin = 1000 * Second
	// idleAfter is how long a wholly silent bus is waited for. A shorter silence may be a stall of the receiver.
	idleAfter = Second * 3 / 4
	// longestTick is the most that one look at the clock counts as silence, so that a clock step is not one.
	longestTick = Second / 4
	// realignBeyond is more than half a second, so that an offset near 0.5 s does not flap between two names.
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
	Now int64
	// NewestSample is the time of the newest sample that moved the front, and LeadArrival when it came.
	NewestSample, NewestArrival int64
	// NewestSynchronised is Lead among the synchronised streams.
	NewestSynchronised int64

	maxDelay    int64
	started     bool
	syncArrival int64
	offset      int64 // the least arrival minus sample time, lately
	lags        [reviewsKept]int64
	reviewed    int64 // the offset at the last review
	shift       int64 // UTC minus the timeline
	syncSkew    int64 // Skew when a synchronised stream last led
	clockError  int64 // of the capture clock, where PTP shows it
	stepBack    int64 // the last backward step, which a like step forward only undoes
	silence     int64
	lastTick    int64
	scratch     []int64
}

// New returns a bus that starts with its first sample or tick.
func New(maxDelay int64) *Timeline { return &Timeline{maxDelay: maxDelay} }

// Started reports whether the timeline has an origin.
func (b *Timeline) Started() bool { return b.started }

// Start sets the origin, given how long after its place in the second a sample arrives.
func (b *Timeline) Start(arrival, lag int64) {
	lag = nearest(lag, Second, b.clockError)
	sampled := arrival - lag
	b.started = true
	b.NewestSample = origin + modulo(sampled, Second)
	b.NewestArrival = arrival
	b.lastTick = arrival
	b.Now = b.NewestSample
	b.shift = sampled - b.NewestSample
	b.setOffset(arrival - b.NewestSample)
	b.reviewed = b.offset
	b.syncSkew = lag
}

// Tick tells the bus the capture clock's time between samples, so that it goes on when they stop.
func (b *Timeline) Tick(now int64) {
	if !b.started {
		b.Start(now, 0)
	}
	if elapsed := now - b.lastTick; elapsed > 0 {
		b.silence += min(elapsed, longestTick)
	} else if b.silence > idleAfter && elapsed < -b.maxDelay {
		b.NewestArrival += elapsed
		b.moveOffset(elapsed)
	}
	b.lastTick = now
	if b.silence > idleAfter {
		b.Now = max(b.Now, b.NewestSample+now-b.NewestArrival-idleAfter)
	}
}

// At places an arrival on the timeline.
func (b *Timeline) At(arrival int64) int64 {
	// The offset follows a forward step only after some reviews, and a backward one only with the next sample.
	if latest := b.NewestArrival - b.NewestSample; latest-b.offset > b.maxDelay {
		return arrival - latest
	}
	if arrival < b.NewestArrival-b.maxDelay {
		return b.NewestSample
	}
	return arrival - b.offset
}

// Shift is UTC minus the timeline.
func (b *Timeline) Shift() int64 { return b.shift }

// Skew is how long after its UTC time the quickest sample arrives, by the capture clock.
func (b *Timeline) Skew() int64 { return b.offset - b.shift }

// SetClockError tells how far the capture clock is ahead of UTC, so that seconds get their true names.
func (b *Timeline) SetClockError(ahead int64) { b.clockError = ahead }

// ExpectStep tells of a coming forward step of the capture clock, which would pass for a silence of whole seconds.
func (b *Timeline) ExpectStep(step int64) { b.stepBack = step }

// Advance moves the front to a sample that is in place, if its stream may lead.
func (b *Timeline) Advance(t *Track, at, arrival int64) {
	if t.Synchronised() && !t.outlier {
		if at > b.NewestSynchronised {
			b.NewestSynchronised = at
			b.syncArrival = arrival
		}
	} else if t.outlier || b.NewestSynchronised > 0 && abs(arrival-b.syncArrival) <= b.maxDelay {
		return
	}
	if at <= b.NewestSample {
		return
	}
	if step := arrival - b.NewestArrival; step < -b.maxDelay {
		b.stepBack = -step
		b.moveOffset(step - (at - b.NewestSample))
	} else if step > b.maxDelay && abs(step-b.stepBack) <= b.maxDelay {
		b.moveOffset(b.stepBack)
		b.stepBack = 0
	}
	b.NewestSample = at
	b.NewestArrival = arrival
	b.Now = max(b.Now, at)
	b.silence = 0
	b.lastTick = arrival
	b.lags[0] = min(b.lags[0], arrival-at)
	b.offset = min(b.offset, arrival-at)
}

// Review follows the capture clock and the streams' drift. Call it about ten times a second.
// It returns how far the capture clock stepped against the samples, or 0.
func (b *Timeline) Review(tracks []*Track) (step int64) {
	if quickest := b.lags[0]; quickest != never {
		if quickest-b.offset > b.maxDelay {
			b.setOffset(quickest)
			b.lags[0] = quickest
		}
		b.offset = slices.Min(b.lags[:])
		copy(b.lags[1:], b.lags[:])
		b.lags[0] = never
		b.findOutliers(tracks)
		for _, t := range tracks {
			t.review(quickest, b.maxDelay)
		}
	}
	step = b.offset - b.reviewed
	if abs(step) < smallestStep {
		step = 0
	}
	b.reviewed = b.offset
	return step
}

// findOutliers keeps one publisher whose clock runs away from making all the others late.
func (b *Timeline) findOutliers(tracks []*Track) {
	lags := b.scratch[:0]
	least := int64(never)
	most := int64(-never)
	for _, t := range tracks {
		if t.Synchronised() && t.Lag.Count > 0 {
			lags = append(lags, t.Lag.Least)
			least = min(least, t.Lag.Least)
			most = max(most, t.Lag.Least)
		}
	}
	b.scratch = lags
	limit := int64(-never)
	if len(lags) >= 3 && most-least > b.maxDelay/2 {
		slices.Sort(lags)
		limit = lags[(len(lags)-1)/2] - b.maxDelay/2
	}
	for _, t := range tracks {
		t.outlier = t.Synchronised() && t.Lag.Count > 0 && t.Lag.Least < limit
	}
}

// AlignUTC keeps UTC names true: to the second under synchronised streams, and to max_delay without them.
// Call it after each Review.
func (b *Timeline) AlignUTC() {
	if b.NewestSample-b.NewestSynchronised > b.maxDelay {
		if abs(b.Skew()-b.syncSkew) > b.maxDelay {
			b.shift = b.offset - b.syncSkew
		}
		return
	}
	if b.shift%Second != 0 || abs(b.Skew()-b.clockError) > realignBeyond {
		b.shift = nearest(0, Second, b.offset-b.clockError)
	}
	b.syncSkew = b.Skew()
}

func (b *Timeline) setOffset(offset int64) {
	b.offset = offset
	for i := range b.lags {
		b.lags[i] = never
	}
}

func (b *Timeline) moveOffset(by int64) { b.setOffset(b.offset + by) }

// nearest returns the number congruent to value that is closest to target.
func nearest(value, modulus, target int64) int64 {
	return target + modulo(value-target+modulus/2, modulus) - modulus/2
}

func modulo(a, b int64) int64 { return (a%b + b) % b }

func abs(a int64) int64 { return max(a, -a) }
