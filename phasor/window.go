package phasor

import "math"

// Window reads the Sums of about one nominal cycle. Away from the nominal frequency such sums are too small
// and hold a part of the phasor's conjugate. Both effects depend only on the frequency, and are undone here.
type Window struct {
	basis      *Basis
	count      int
	hertz      float64
	direct     float64 // weight of the raw sum
	conjugate  float64 // weight of its conjugate, before rotation
	ripple     float64 // of the mean square
	twiddleRe  float64 // e^(-2jωc) at the window's centre c
	twiddleIm  float64
	centreTime float64
}

// Place sets the window on count samples from number first, for a signal of the given frequency.
func (w *Window) Place(b *Basis, first int64, count int, hertz float64) {
	if count != w.count || hertz != w.hertz || b != w.basis {
		w.basis = b
		w.count = count
		w.hertz = hertz
		// Further out the filter passes so little that undoing it would magnify noise.
		hertz = min(max(hertz, b.nominal/2), b.nominal*3/2)
		gain := b.mean(hertz-b.nominal, count)
		image := b.mean(hertz+b.nominal, count)
		scale := math.Sqrt2 / float64(count) / (gain*gain - image*image)
		w.direct = gain * scale
		w.conjugate = image * scale
		w.ripple = b.mean(2*hertz, count)
	}
	twiceCentre := 2*first + int64(count) - 1
	t := b.table[twiceCentre%b.period]
	w.twiddleRe = float64(t.re)
	w.twiddleIm = float64(t.im)
	w.centreTime = float64(twiceCentre) / (2 * b.rate)
}

// mean is the average of a cosine over count samples centred on its crest.
func (b *Basis) mean(hertz float64, count int) float64 {
	half := math.Pi * hertz / b.rate
	if half == 0 {
		return 1
	}
	return math.Sin(float64(count)*half) / (float64(count) * math.Sin(half))
}

// Centre is the time that the window's phasors belong to, in seconds from sample 0.
func (w *Window) Centre() float64 { return w.centreTime }

// Phasor returns a channel's fundamental, RMS, against a cosine of the nominal frequency, times scale.
func (w *Window) Phasor(s *Sums, lane int, scale float64) complex128 {
	re := float64(s.re[lane]) * scale
	im := float64(s.im[lane]) * scale
	return complex(
		w.direct*re-w.conjugate*(w.twiddleRe*re+w.twiddleIm*im),
		w.direct*im-w.conjugate*(w.twiddleIm*re-w.twiddleRe*im))
}

// RMS returns a channel's true RMS value, harmonics and offset included, times scale.
func (w *Window) RMS(s *Sums, lane int, scale float64) float64 {
	p := w.Phasor(s, lane, 1)
	p *= p
	square := float64(s.squares[lane])/float64(w.count) - w.ripple*(real(p)*w.twiddleRe+imag(p)*w.twiddleIm)
	return math.Sqrt(max(square, 0)) * math.Abs(scale)
}

// Sequence returns the symmetrical components of phases A, B and C.
func Sequence(a, b, c complex128) (positive, negative, zero complex128) {
	const third, sin120 = 1.0 / 3, 0.8660254037844386
	re := (real(a) - (real(b)+real(c))/2) * third
	im := (imag(a) - (imag(b)+imag(c))/2) * third
	rotatedRe := (imag(c) - imag(b)) * (sin120 * third)
	rotatedIm := (real(b) - real(c)) * (sin120 * third)
	sum := a + b + c
	return complex(re+rotatedRe, im+rotatedIm), complex(re-rotatedRe, im-rotatedIm), complex(real(sum)*third, imag(sum)*third)
}

// Magnitude is cmplx.Abs without its care for overflow, which costs more than the rest of a measurement.
func Magnitude(p complex128) float64 { return math.Sqrt(real(p)*real(p) + imag(p)*imag(p)) }
