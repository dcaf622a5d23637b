// Package wave measures sampled waveforms: phasors, RMS values, sequence components and frequency.
//
// Samples need not be evenly spaced, and NaN stands for a missing one. A phasor is an RMS value whose angle
// is taken against cos(2πft), so that a steady sinusoid has one phasor at all times.
package wave

import (
	"math"
	"math/cmplx"
	"sort"

	"github.com/svrec/svrec/phasor"
)

// Signal is one channel. Sample i was taken at T[i]+Skew seconds; T does not decrease.
type Signal struct {
	T, X []float64
	Skew float64
}

// maxGap is the widest step between samples, in cycles, across which a waveform is still known.
const maxGap = 0.26

// Index returns the first sample taken at or after t, or the number of samples.
func (s Signal) Index(t float64) int {
	return sort.SearchFloat64s(s.T, t-s.Skew)
}

func (s Signal) slice(first, end int) Signal {
	first = max(first, 0)
	end = min(end, len(s.T))
	return Signal{T: s.T[first:end], X: s.X[first:end], Skew: s.Skew}
}

// At interpolates the signal. It is NaN outside the record.
func (s Signal) At(t float64) float64 {
	w := s.Walk()
	return w.At(t)
}

// Cubic interpolates through the four nearest samples, which keeps a sinusoid's size even at a low rate.
// It is NaN outside the record and in a gap; period says what a gap is.
func (s Signal) Cubic(t, period float64) float64 {
	next := s.Index(t)
	if next < 2 || next > len(s.T)-2 || s.T[next+1]-s.T[next-2] > 3*maxGap*period {
		return math.NaN()
	}
	var x float64
	for i := next - 2; i < next+2; i++ {
		weight := 1.0
		for j := next - 2; j < next+2; j++ {
			if j != i {
				weight *= (t - s.Skew - s.T[j]) / (s.T[i] - s.T[j])
			}
		}
		x += weight * s.X[i]
	}
	return x
}

// Walker interpolates a signal at ascending times, without a search for each.
type Walker struct {
	signal Signal
	next   int
}

// Walk returns a Walker.
func (s Signal) Walk() Walker { return Walker{signal: s} }

// At is Signal.At for a time no earlier than the last one.
func (w *Walker) At(t float64) float64 {
	s := &w.signal
	if w.next == 0 {
		w.next = s.Index(t)
	}
	t -= s.Skew
	for w.next < len(s.T) && s.T[w.next] < t {
		w.next++
	}
	i := w.next
	switch {
	case i == len(s.T):
		return math.NaN()
	case s.T[i] == t:
		return s.X[i]
	case i == 0:
		return math.NaN()
	}
	share := (t - s.T[i-1]) / (s.T[i] - s.T[i-1])
	return s.X[i-1] + share*(s.X[i]-s.X[i-1])
}

// Sum adds signals of one record, on the sample times of the first.
func Sum(first Signal, others ...Signal) Signal {
	if len(others) == 0 {
		return first
	}
	sum := Signal{T: first.T, X: append([]float64(nil), first.X...), Skew: first.Skew}
	for _, other := range others {
		walker := other.Walk()
		for i := range sum.X {
			if other.Skew == sum.Skew {
				sum.X[i] += other.X[i]
			} else {
				sum.X[i] += walker.At(sum.T[i] + sum.Skew)
			}
		}
	}
	return sum
}

// Phases holds the phasors of A, B and C.
type Phases [3]complex128

// Sequence holds symmetrical components, referred to phase A.
type Sequence struct{ Zero, Positive, Negative complex128 }

// Turn is the operator a: a rotation by 120°.
const Turn = complex(-0.5, 0.8660254037844386)

// Sequence returns the symmetrical components.
func (p Phases) Sequence() Sequence {
	positive, negative, zero := phasor.Sequence(p[0], p[1], p[2])
	return Sequence{Zero: zero, Positive: positive, Negative: negative}
}

// Phases returns the phase quantities.
func (s Sequence) Phases() Phases {
	return Phases{
		s.Zero + s.Positive + s.Negative,
		s.Zero + Turn*Turn*s.Positive + Turn*s.Negative,
		s.Zero + Turn*s.Positive + Turn*Turn*s.Negative,
	}
}

// Minus subtracts phase by phase.
func (p Phases) Minus(q Phases) Phases { return Phases{p[0] - q[0], p[1] - q[1], p[2] - q[2]} }

// Times multiplies every phase by k.
func (p Phases) Times(k complex128) Phases { return Phases{p[0] * k, p[1] * k, p[2] * k} }

// Lines returns AB, BC and CA.
func (p Phases) Lines() Phases { return Phases{p[0] - p[1], p[1] - p[2], p[2] - p[0]} }

// Largest returns the phase of the greatest magnitude, and that magnitude.
func (p Phases) Largest() (phase int, magnitude float64) {
	for i, v := range p {
		if m := Abs(v); m > magnitude {
			phase = i
			magnitude = m
		}
	}
	return phase, magnitude
}

// Smallest returns the phase of the least magnitude, and that magnitude.
func (p Phases) Smallest() (phase int, magnitude float64) {
	magnitude = math.Inf(1)
	for i, v := range p {
		if m := Abs(v); m < magnitude {
			phase = i
			magnitude = m
		}
	}
	return phase, magnitude
}

// Max returns the greatest magnitude.
func (p Phases) Max() float64 {
	_, magnitude := p.Largest()
	return magnitude
}

// Min returns the least magnitude.
func (p Phases) Min() float64 {
	_, magnitude := p.Smallest()
	return magnitude
}

// Known reports whether all three phasors could be measured.
func (p Phases) Known() bool { return !cmplx.IsNaN(p[0] + p[1] + p[2]) }

// Abs is cmplx.Abs without its guard against overflow, which costs more than the rest.
func Abs(v complex128) float64 { return math.Sqrt(real(v)*real(v) + imag(v)*imag(v)) }
