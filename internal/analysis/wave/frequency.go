package wave

import (
	"math"
	"slices"
)

// The range of frequencies that are measured, with a margin on the 4 to 75 Hz of GOST R 58601.
const (
	lowestFrequency  = 3.8
	highestFrequency = 80
)

// SlidingFrequency returns the frequency in hertz at each of the ascending times, over the last two periods.
// It is NaN where the signal is absent or outside 4 to 75 Hz.
func (s Signal) SlidingFrequency(times []float64) []float64 {
	crossings := s.risingCrossings()
	out := make([]float64, len(times))
	passed := 0
	for i, t := range times {
		for passed < len(crossings) && crossings[passed] <= t {
			passed++
		}
		out[i] = math.NaN()
		if passed < 3 {
			continue
		}
		a, b, c := crossings[passed-3], crossings[passed-2], crossings[passed-1]
		regular := math.Abs((c-b)-(b-a)) < 0.25*(c-b) && t-c < 1.5*(c-b)
		if f := 2 / (c - a); regular && f >= lowestFrequency && f <= highestFrequency {
			out[i] = f
		}
	}
	return out
}

// FrequencyNear returns the median frequency around t, which the phase jumps of a fault do not disturb.
// Where there is none to measure it returns fallback.
func (s Signal) FrequencyNear(t, fallback float64) float64 {
	for _, reach := range []float64{0.15, 0.8} {
		crossings := s.slice(s.Index(t-reach), s.Index(t+reach)).risingCrossings()
		if len(crossings) < 4 {
			continue
		}
		periods := make([]float64, len(crossings)-1)
		for i := range periods {
			periods[i] = crossings[i+1] - crossings[i]
		}
		slices.Sort(periods)
		n := len(periods)
		median := periods[n/2]
		regular := periods[n*2/3]-periods[n/3] < 0.03*median
		if f := 1 / median; regular && f >= lowestFrequency && f <= highestFrequency {
			return f
		}
	}
	return fallback
}

// risingCrossings returns when the smoothed signal rises through zero.
func (s Signal) risingCrossings() []float64 {
	smooth := s.smoothed().smoothed()
	var peak float64
	for _, x := range smooth.X {
		if math.Abs(x) > peak {
			peak = math.Abs(x)
		}
	}
	var crossings []float64
	armed := false
	for i, x := range smooth.X {
		switch {
		case math.IsNaN(x):
			armed = false
		case x < -0.01*peak:
			armed = true
		case armed && x >= 0:
			armed = false
			crossings = append(crossings, s.T[i]+s.Skew-(s.T[i]-s.T[i-1])*x/(x-smooth.X[i-1]))
		}
	}
	return crossings
}

// smoothed averages over a period of the third harmonic, which would otherwise add crossings.
func (s Signal) smoothed() Signal {
	const width = 1.0 / 160
	out := Signal{T: s.T, X: make([]float64, len(s.X))}
	Signal{T: s.T, X: s.X}.slide(s.T, width, width, plain, func(i int, mean complex128) { out.X[i] = real(mean) })
	return out
}
