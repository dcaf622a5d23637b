package wave

import (
	"math"
	"math/cmplx"
)

// Spectrum returns the mean, then the RMS phasor of each harmonic, over whole cycles that end at t.
// It stops at the highest order asked for, or below half the sampling rate. It is nil where the window
// leaves the record or has a gap.
func (s Signal) Spectrum(t, frequency float64, cycles, highest int) []complex128 {
	width := float64(cycles) / frequency
	first := s.Index(t - width)
	end := s.Index(t)
	part := s.slice(first-1, end+1)
	highest = min(highest, (end-first-1)/(2*max(cycles, 1)))
	var spectrum []complex128
	for order := 0; order <= highest; order++ {
		term := demodulate(float64(order) * frequency)
		if order == 0 {
			term = plain
		}
		part.slide([]float64{t}, width, maxGap/frequency, term, func(_ int, mean complex128) { spectrum = append(spectrum, mean) })
		if cmplx.IsNaN(spectrum[order]) {
			return nil
		}
	}
	return spectrum
}

// Distortion returns the total harmonic distortion of a spectrum, as a ratio to its fundamental.
func Distortion(spectrum []complex128) float64 {
	if len(spectrum) < 2 {
		return math.NaN()
	}
	var sum float64
	for _, harmonic := range spectrum[2:] {
		sum += Abs(harmonic) * Abs(harmonic)
	}
	return math.Sqrt(sum) / Abs(spectrum[1])
}
