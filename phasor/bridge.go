package phasor

import "math"

const (
	// mostMissing is the part of a cycle that may be bridged.
	mostMissing = 0.5
	// mostMissingForOffset is the part beyond which the rest of a cycle cannot tell an offset from the fundamental.
	mostMissingForOffset = 0.25
	// leastWeight is the part of a whole cycle's weight that the known samples must have at every angle of the phasor.
	leastWeight = 0.15
)

// Bridge fills the gaps in one cycle of a channel with the sinusoid and the offset that fit the other samples best.
// It needs no sample beyond the cycle, and is exact for a sinusoid of the frequency it is given. The zero value is ready for use.
type Bridge struct {
	turn float64 // radians per sample
	wave []complex128
}

// Fill replaces the values that are not known. They are stride apart, and turn is the signal's angle per sample, in radians.
// It returns how far the cycle's RMS phasor may then be off, judging by what the fit leaves unexplained, or false if too little is known.
func (b *Bridge) Fill(values []int32, stride int, known []bool, turn float64) (margin float64, ok bool) {
	b.tabulate(len(known), turn)
	var f fit
	for n, isKnown := range known {
		if isKnown {
			f.add(b.wave[n], float64(values[n*stride]))
		}
	}
	missing := 1 - f.count/float64(len(known))
	if missing > mostMissing {
		return 0, false
	}
	var meanCos, meanSin, mean float64
	if missing <= mostMissingForOffset {
		meanCos, meanSin, mean = f.centre()
	}
	weight := (f.cc + f.ss - math.Hypot(f.cc-f.ss, 2*f.cs)) / float64(len(known))
	if weight < leastWeight {
		return 0, false
	}
	determinant := f.cc*f.ss - f.cs*f.cs
	inPhase := (f.xc*f.ss - f.xs*f.cs) / determinant
	quadrature := (f.xs*f.cc - f.xc*f.cs) / determinant
	for n, isKnown := range known {
		if !isKnown {
			value := mean + inPhase*(real(b.wave[n])-meanCos) + quadrature*(imag(b.wave[n])-meanSin)
			values[n*stride] = int32(min(max(math.Round(value), -math.MaxInt32), math.MaxInt32))
		}
	}
	unexplained := math.Sqrt(max(f.xx-inPhase*f.xc-quadrature*f.xs, 0) / f.count)
	// At worst the gap held the crest of what is unexplained.
	return 2 * missing * unexplained / weight, true
}

func (b *Bridge) tabulate(count int, turn float64) {
	if turn != b.turn || len(b.wave) == 0 {
		b.turn = turn
		b.wave = append(b.wave[:0], 1)
	}
	if len(b.wave) >= count {
		return
	}
	sin, cos := math.Sincos(turn)
	for len(b.wave) < count {
		b.wave = append(b.wave, b.wave[len(b.wave)-1]*complex(cos, sin))
	}
}

// fit holds the sums of a least-squares fit of samples x to a cosine c and a sine s.
type fit struct {
	count, c, s, x         float64
	cc, ss, cs, xc, xs, xx float64
}

func (f *fit) add(wave complex128, x float64) {
	c := real(wave)
	s := imag(wave)
	f.count++
	f.c += c
	f.s += s
	f.x += x
	f.cc += c * c
	f.ss += s * s
	f.cs += c * s
	f.xc += x * c
	f.xs += x * s
	f.xx += x * x
}

// centre takes the means out of the sums, which fits an offset too.
func (f *fit) centre() (meanCos, meanSin, mean float64) {
	meanCos = f.c / f.count
	meanSin = f.s / f.count
	mean = f.x / f.count
	f.cc -= f.c * meanCos
	f.ss -= f.s * meanSin
	f.cs -= f.c * meanSin
	f.xc -= f.x * meanCos
	f.xs -= f.x * meanSin
	f.xx -= f.x * mean
	return meanCos, meanSin, mean
}
