package fault

import (
	"math"
	"slices"

	"github.com/svrec/svrec/internal/analysis/wave"
)

// deltaQuantity is, sample by sample, how far any phase is from what it was a cycle away.
type deltaQuantity struct{ times, size []float64 }

// cycleDifference compares the signals in a window with themselves lag seconds earlier. A filter may work on each phase's
// differences in place.
func cycleDifference(signals []wave.Signal, window span, lag float64, filter func(times, differences []float64)) deltaQuantity {
	times := signals[0].T[signals[0].Index(window.from):signals[0].Index(max(window.from, window.to))]
	d := deltaQuantity{times, make([]float64, len(times))}
	differences := make([]float64, len(times))
	for _, s := range signals {
		now := s.Walk()
		then := s.Walk()
		for i, at := range times {
			differences[i] = now.At(at) - then.At(at-lag)
		}
		if filter != nil {
			filter(times, differences)
		}
		for i, size := range differences {
			if math.Abs(size) > d.size[i] { // false for a missing sample
				d.size[i] = math.Abs(size)
			}
		}
	}
	return d
}

// bandPass takes the mean over the last width less the mean over the width before it. That keeps the fundamental,
// and little of the line's ringing or of what is left of a decaying offset.
func bandPass(width float64) func(times, x []float64) {
	return func(times, x []float64) {
		sums := make([]float64, len(x)+1)
		middle := 0
		first := 0
		gap := -1
		for i, at := range times {
			sums[i+1] = sums[i] + x[i]
			if math.IsNaN(x[i]) {
				sums[i+1] = sums[i]
				gap = i
			}
			for times[middle] <= at-width {
				middle++
			}
			for times[first] <= at-2*width {
				first++
			}
			x[i] = (sums[i+1]-sums[middle])/float64(i+1-middle) - (sums[middle]-sums[first])/float64(middle-first)
			if first <= gap {
				x[i] = math.NaN()
			}
		}
	}
}

func (d deltaQuantity) index(time float64) int {
	i, _ := slices.BinarySearch(d.times, time)
	return i
}

func (d deltaQuantity) peak(from, to float64) float64 {
	var peak float64
	for _, size := range d.size[d.index(from):d.index(to)] {
		peak = max(peak, size)
	}
	return peak
}

// slopeStart walks from a sample down the slope, in the given direction, until it meets the level.
func (d deltaQuantity) slopeStart(i, direction int, level float64) float64 {
	for next := i + direction; next >= 0 && next < len(d.size) && d.size[i] > level && d.size[next] < d.size[i]; next += direction {
		i = next
	}
	return d.times[i]
}

// onset returns when the change began that a frame ending at seen was the first to show.
func (t *tracer) onset(seen float64) float64 {
	earliest := seen - 1.5*t.period
	for _, signals := range [][]wave.Signal{t.I, t.U} {
		if signals == nil {
			continue
		}
		d := cycleDifference(signals, span{earliest - t.period, seen + t.period/2}, t.period, nil)
		noise := d.peak(math.Inf(-1), earliest)
		peak := d.peak(earliest, math.Inf(1))
		for i := d.index(earliest); i < len(d.size) && peak > 4*noise; i++ {
			if d.size[i] > max(2*noise, 0.04*peak) {
				return d.slopeStart(i, -1, max(noise, 0.001*peak))
			}
		}
	}
	return seen - t.period/2
}

// ending returns when the fault ended that a frame ending at seen was the last to show.
func (t *tracer) ending(start, seen float64, signals []wave.Signal) float64 {
	d := cycleDifference(signals, span{max(start, seen-2*t.period), seen + t.period/4}, -t.period, nil)
	peak := d.peak(math.Inf(-1), math.Inf(1))
	for i := len(d.size) - 1; i >= 0; i-- {
		if d.size[i] > 0.2*peak {
			return min(d.slopeStart(i, 1, 0.02*peak), d.times[i]+t.period/8)
		}
	}
	return max(start, seen-t.period/2)
}

// steadyParts cuts a fault where its currents change: a pole opens at either end, or another phase joins.
// The transients of a fault only die away, so any delta quantity that grows is such a change.
func (t *tracer) steadyParts(whole span, current float64) []span {
	const mostParts = 24
	step := t.period / 8
	blind := t.period + 3.2*step // until the delta quantity has only the fault in it
	guard := 3 * step            // keeps the beginning of a slow change out of its own background
	d := cycleDifference(t.I, span{whole.from + t.period, whole.to}, t.period, bandPass(1.5*step))
	var parts []span
	start := whole.from
	for at := start + blind + 4*step; at < whole.to && len(parts) < mostParts; at += step {
		background := d.peak(max(start+blind, at-guard-t.period), at-min(guard, at-start-blind-2*step))
		threshold := 2.5*background + 0.03*current
		if d.peak(at, at+step) <= threshold || background == 0 && !t.measurable(span{at - 4*t.period, at}) {
			continue
		}
		i := d.index(at)
		for i > 0 && d.size[i-1] > threshold {
			i--
		}
		for d.size[i] <= threshold {
			i++
		}
		change := max(d.slopeStart(i, -1, background), d.times[i]-3*step)
		parts = append(parts, span{start, change})
		start = change
		at = max(at, start+blind+3*step)
	}
	// Poles part at their own current zeros, so the first may have gone a third of a cycle before the last.
	return append(parts, span{start, whole.to - max(0, min(t.period/3, whole.to-start-1.5*t.period))})
}

// breakdown returns when a fault's current took its full size. Through a tree or a flame it creeps in first.
// It looks at the first cycles only, in which steadyParts is blind.
func (t *tracer) breakdown(whole span) float64 {
	window := span{whole.from, min(whole.from+3*t.period, whole.to)}
	d := cycleDifference(t.I, window, t.period, nil)
	peak := d.peak(window.from, window.to)
	i := slices.IndexFunc(d.size, func(size float64) bool { return size > 0.12*peak })
	if i < 0 || d.times[i] < whole.from+t.period/2 || d.times[i] > whole.to-t.period {
		return whole.from
	}
	return d.slopeStart(i, -1, d.peak(window.from, d.times[i]-t.period/4))
}
