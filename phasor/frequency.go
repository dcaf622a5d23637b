package phasor

import (
	"math"
	"math/cmplx"
	"slices"
)

const (
	// cyclesKept is odd and more than twice the two cycles that a phase jump spoils, so the median ignores one.
	cyclesKept = 5
	// maxSecondDifference is the second difference of frequency, in hertz, beyond which a signal is in a transient.
	maxSecondDifference = 0.1
	// maxMagnitudeChange is the change of magnitude over the kept cycles beyond which a signal is collapsing or ringing down.
	maxMagnitudeChange = 0.04
)

// Meter measures frequency from the rotation of a positive-sequence phasor. The zero value needs Nominal.
type Meter struct {
	Nominal float64

	quarter    int
	lastPhasor complex128 // a quarter of a cycle ago
	cycleStart complex128
	cycleTime  float64
	hertz      [cyclesKept]float64
	magnitude  [cyclesKept]float64
	known      int // cycles in hertz
	unbroken   int // of them, those since the last gap
	median     float64
	steady     bool
}

// Observe takes the phasor of each quarter of a nominal cycle, with its time in seconds.
func (m *Meter) Observe(p complex128, seconds float64) {
	if m.quarter%4 == 0 {
		if m.quarter > 0 {
			m.closeCycle(p, seconds)
		}
		m.quarter = 0
		m.cycleStart = p
		m.cycleTime = seconds
	}
	m.quarter++
	m.lastPhasor = p
}

// Gap says that a quarter had no usable samples. The estimate is kept for when they return.
func (m *Meter) Gap() {
	m.quarter = 0
	m.unbroken = 0
	m.steady = false
}

// Reset forgets the signal, as on a dead line.
func (m *Meter) Reset() {
	m.Gap()
	m.known = 0
}

// Estimate is the best guess for Window.Place. Until a cycle has been measured it is Nominal, and known is false.
func (m *Meter) Estimate() (hertz float64, known bool) {
	if m.known == 0 {
		return m.Nominal, false
	}
	// Rounding lets a Window keep its weights.
	return float64(int(m.median*100+0.5)) / 100, true
}

// Frequency is the measurement. It is not steady in a transient, and for five cycles after one or after a gap.
func (m *Meter) Frequency() (hertz float64, steady bool) { return m.median, m.steady }

func (m *Meter) closeCycle(p complex128, seconds float64) {
	turns := cmplx.Phase(p*cmplx.Conj(m.cycleStart)) / (2 * math.Pi)
	// A whole cycle is exact but blind to whole turns; a quarter tells how many there were.
	if quarter := p * cmplx.Conj(m.lastPhasor); real(quarter) < 2*math.Abs(imag(quarter)) {
		turns += math.Round(4*cmplx.Phase(quarter)/(2*math.Pi) - turns)
	}
	copy(m.hertz[1:], m.hertz[:])
	copy(m.magnitude[1:], m.magnitude[:])
	m.hertz[0] = m.Nominal + turns/(seconds-m.cycleTime)
	m.magnitude[0] = Magnitude(p)
	m.known = min(m.known+1, cyclesKept)
	m.unbroken = min(m.unbroken+1, cyclesKept)

	m.median = median(m.hertz, m.known)
	m.steady = m.unbroken == cyclesKept && slices.Min(m.magnitude[:]) > (1-maxMagnitudeChange)*slices.Max(m.magnitude[:])
	for i := 2; i < cyclesKept && m.steady; i++ {
		m.steady = math.Abs(m.hertz[i]-2*m.hertz[i-1]+m.hertz[i-2]) < maxSecondDifference
	}
}

func median(values [cyclesKept]float64, count int) float64 {
	for i := 1; i < count; i++ {
		for j := i; j > 0 && values[j] < values[j-1]; j-- {
			values[j], values[j-1] = values[j-1], values[j]
		}
	}
	return values[count/2]
}
