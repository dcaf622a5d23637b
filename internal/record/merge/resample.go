package merge

import (
	"math"
	"sync"
)

// The filter is a sinc under a Kaiser window, reaching this many samples of the slower rate to each side.
// When it lowers the rate, it is flat to 0.4 of the new rate and more than 70 dB down from 0.5.
const (
	reach          = 24
	kaiserBeta     = 7.5
	loweredCutoff  = 0.45
	windowSegments = 4096
)

var kaiser = sync.OnceValue(func() []float64 {
	bessel := func(x float64) float64 {
		sum := 1.0
		term := 1.0
		for k := 1.0; k < 30; k++ {
			term *= x * x / (4 * k * k)
			sum += term
		}
		return sum
	}
	table := make([]float64, windowSegments+2)
	for i := range windowSegments + 1 {
		x := float64(i) / windowSegments
		table[i] = bessel(kaiserBeta * math.Sqrt(1-x*x))
	}
	return table
})

// weights fills the filter's taps for a point that lies fraction of a step after the tap numbered half-1.
// The stretch is the input's samples per output sample, and at least 1.
func weights(taps []float64, half int, fraction, stretch float64) []float64 {
	cutoff := 0.5
	window := kaiser()
	sum := 0.0
	if stretch > 1 {
		cutoff = loweredCutoff / stretch
	}
	taps = taps[:0]
	for j := range 2 * half {
		distance := math.Abs(float64(j-half+1) - fraction)
		weight := 0.0
		if at := distance / (reach * stretch) * windowSegments; at <= windowSegments {
			whole, part := math.Modf(at)
			weight = window[int(whole)]*(1-part) + window[int(whole)+1]*part
			if x := 2 * math.Pi * cutoff * distance; x != 0 {
				weight *= math.Sin(x) / x
			}
		}
		taps = append(taps, weight)
		sum += weight
	}
	for j := range taps {
		taps[j] /= sum
	}
	return taps
}

// continued returns sample j of a run that exists from low to high. Beyond an end, the run is turned half a circle
// about that end, which keeps its level and slope, so that the filter does not ring there.
func continued(sample func(int) float64, low, high, j int) float64 {
	switch {
	case j >= low && j <= high:
		return sample(j)
	case low == high:
		return sample(low)
	}
	period := 2 * (high - low)
	turns := int(math.Floor(float64(j-low) / float64(period)))
	rise := 2 * float64(turns) * (sample(high) - sample(low))
	j -= turns * period
	if j > high {
		return rise + 2*sample(high) - sample(2*high-j)
	}
	return rise + sample(j)
}
