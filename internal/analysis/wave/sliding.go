package wave

import (
	"math"
	"math/cmplx"
)

// SlidingRMS returns the RMS value over the cycle that ends at each of the ascending times.
// It is NaN where that cycle is not in the record, or has a gap of more than a quarter of a cycle.
func (s Signal) SlidingRMS(times []float64, frequency float64) []float64 {
	out := make([]float64, len(times))
	square := func(_, x float64) complex128 { return complex(x*x, 0) }
	s.slide(times, 1/frequency, maxGap/frequency, square, func(i int, mean complex128) {
		out[i] = math.Sqrt(max(real(mean), 0))
	})
	return out
}

// SlidingPhasor returns the fundamental over the cycle that ends at each of the ascending times, as a relay's
// Fourier filter would. It is NaN where SlidingRMS is.
func (s Signal) SlidingPhasor(times []float64, frequency float64) []complex128 {
	out := make([]complex128, len(times))
	s.slide(times, 1/frequency, maxGap/frequency, demodulate(frequency), func(i int, mean complex128) { out[i] = mean })
	return out
}

func plain(_, x float64) complex128 { return complex(x, 0) }

func demodulate(frequency float64) func(t, x float64) complex128 {
	return func(t, x float64) complex128 {
		sin, cos := math.Sincos(2 * math.Pi * frequency * t)
		return complex(math.Sqrt2*x*cos, -math.Sqrt2*x*sin)
	}
}

// slide yields the mean of f over the given width before each time.
func (s Signal) slide(times []float64, width, gap float64, f func(t, x float64) complex128, yield func(int, complex128)) {
	head := integral{signal: s, f: f, gap: gap}
	tail := head
	for i, t := range times {
		upper, upperGaps, upperOK := head.to(t)
		lower, lowerGaps, lowerOK := tail.to(t - width)
		if upperOK && lowerOK && upperGaps == lowerGaps {
			yield(i, (upper-lower)*complex(1/width, 0))
		} else {
			yield(i, cmplx.NaN())
		}
	}
}

// integral runs the trapezoidal rule forward over a signal.
type integral struct {
	signal Signal
	f      func(t, x float64) complex128
	gap    float64

	next   int // the first sample not yet taken
	taken  int
	t0, t1 float64 // the step in hand
	f0, f1 complex128
	sum    complex128 // up to t0
	gaps   int        // up to t0
}

// slack forgives rounding where a window's edge falls on a sample.
const slack = 1e-9

// to returns the integral up to t and the number of gaps that it passed.
func (g *integral) to(t float64) (sum complex128, gaps int, ok bool) {
	for g.taken < 2 || g.t1 < t-slack {
		advanced := g.advance()
		if !advanced {
			return 0, 0, false
		}
	}
	step := g.t1 - g.t0
	if t < g.t0-slack {
		return 0, 0, false
	}
	if step > g.gap {
		return g.sum, g.gaps + 1, t > g.t1-slack
	}
	part := t - g.t0
	middle := g.f0 + (g.f1-g.f0)*complex(part/step/2, 0)
	return g.sum + middle*complex(part, 0), g.gaps, true
}

func (g *integral) advance() bool {
	for ; g.next < len(g.signal.X); g.next++ {
		t := g.signal.T[g.next] + g.signal.Skew
		x := g.signal.X[g.next]
		if !finite(x) || g.taken > 0 && t <= g.t1 {
			continue
		}
		if step := g.t1 - g.t0; g.taken >= 2 && step > g.gap {
			g.gaps++
		} else if g.taken >= 2 {
			g.sum += (g.f0 + g.f1) * complex(step/2, 0)
		}
		g.t0 = g.t1
		g.f0 = g.f1
		g.t1 = t
		g.f1 = g.f(t, x)
		g.taken++
		g.next++
		return true
	}
	return false
}

func finite(x float64) bool { return x-x == 0 } // false for NaN and the infinities
