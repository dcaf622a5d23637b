package sim

import (
	"math"
	"sort"
)

// track is a record's channel as a signal. Its first cycle repeats before it, and its last after it.
type track struct {
	times, values []float64
	factor        float64
	origin        float64 // the time of its first sample
	cycle         float64
	period        float64 // at which it is sampled
}

// near is the error in time within which an instant is that of a recorded sample.
const near = 2e-9

func (k *track) at(t float64) float64 {
	t -= k.origin
	last := k.times[len(k.times)-1]
	// A channel's skew puts the first or last instant just outside the record, which is no reason to go a cycle away.
	switch cycle := min(k.cycle, last); {
	case t < -k.period/2:
		t += cycle * math.Ceil((-t-near)/cycle)
	case t > last+k.period/2:
		t -= cycle * math.Ceil((t-last-near)/cycle)
	}
	if value, ok := k.filtered(t); ok {
		return k.factor * value
	}
	return k.factor * k.interpolated(t)
}

// filtered is a low-pass at half the sampling rate, where the record is denser than that rate all around t.
func (k *track) filtered(t float64) (float64, bool) {
	const lobes = 8
	reach := lobes * k.period
	from := sort.SearchFloat64s(k.times, t-reach)
	to := sort.SearchFloat64s(k.times, t+reach)
	if from == 0 || to == len(k.times) || to-from <= 2*lobes+1 {
		return 0, false
	}
	var sum, weights float64
	for i := from; i < to; i++ {
		width := (k.times[i+1] - k.times[i-1]) / 2
		if width > k.period || math.IsNaN(k.values[i]) {
			return 0, false
		}
		x := math.Pi * (k.times[i] - t) / k.period
		weight := width * (0.42 + 0.5*math.Cos(x/lobes) + 0.08*math.Cos(2*x/lobes)) // Blackman's window
		if x != 0 {
			weight *= math.Sin(x) / x
		}
		sum += weight * k.values[i]
		weights += weight
	}
	return sum / weights, true
}

// interpolated is the cubic through four samples, or a line where those are missing or unevenly spaced.
func (k *track) interpolated(t float64) float64 {
	n := len(k.times)
	t = min(max(t, -k.times[1]), 2*k.times[n-1]-k.times[n-2]) // a cubic is no guide further out
	after := sort.SearchFloat64s(k.times, t-near)
	if after < n && k.times[after] < t+near {
		return k.values[after]
	}
	if from := max(min(after-2, n-4), 0); n >= 4 && evenlySpaced(k.times[from:from+4]) {
		if value := lagrange(k.times[from:from+4], k.values[from:from+4], t); !math.IsNaN(value) {
			return value
		}
	}
	if after == 0 || after == n {
		return k.values[min(after, n-1)]
	}
	return lagrange(k.times[after-1:after+1], k.values[after-1:after+1], t)
}

func evenlySpaced(times []float64) bool {
	a := times[1] - times[0]
	b := times[2] - times[1]
	c := times[3] - times[2]
	return 8*min(a, b, c) > max(a, b, c)
}

func lagrange(times, values []float64, t float64) (sum float64) {
	for i, term := range values {
		for j, other := range times {
			if j != i {
				term *= (t - other) / (times[i] - other)
			}
		}
		sum += term
	}
	return sum
}
