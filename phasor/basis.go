// Package phasor measures fundamental phasors, RMS values, sequence components and frequency.
//
// The method is a full-cycle DFT, updated each quarter cycle and corrected off the nominal frequency.
// Each quarter's samples are summed against a Basis, and four such Sums make one nominal cycle.
// A Window converts them to phasors that are exact for a sinusoid of the frequency it was given.
package phasor

import "math"

// Lanes is the number of channels that are summed at once: the SIMD lanes of one vector register.
const Lanes = 8

// Sums holds the running sums of Lanes channels.
type Sums struct {
	re, im, squares [Lanes]float32
}

// Join makes s the sums of four adjoining blocks.
func (s *Sums) Join(blocks *[4]Sums) { join(s, blocks) }

// Basis is the nominal sinusoid at one sample rate. Sample 0 is at its crest. It is safe for concurrent use.
type Basis struct {
	rate, nominal float64
	period        int64 // samples until the table repeats
	table         []twiddle
}

// twiddle is a twiddle factor of the DFT: one value of e^(-jωn).
type twiddle struct{ re, im float32 }

// longestBlock is how far the table goes on past its period, so that a block need not wrap.
const longestBlock = 128

// NewBasis takes the samples per second and the nominal frequency in hertz.
func NewBasis(rate, nominal int) *Basis {
	divisor := rate
	for rest := nominal; rest != 0; {
		divisor, rest = rest, divisor%rest
	}
	b := &Basis{rate: float64(rate), nominal: float64(nominal), period: int64(rate / divisor)}
	b.table = make([]twiddle, b.period+longestBlock)
	for n := range b.table {
		sin, cos := math.Sincos(2 * math.Pi * float64(n*nominal%rate) / b.rate)
		b.table[n] = twiddle{float32(cos), float32(-sin)}
	}
	return b
}

// Add sums the first Lanes values of each row. The rows are stride apart, and the first is sample number first.
func (b *Basis) Add(sums *Sums, first int64, rows []int32, stride int) {
	for len(rows) >= Lanes {
		count := min(int(uint32(len(rows)-Lanes)/uint32(stride))+1, longestBlock)
		accumulate(sums, rows, stride, b.table[first%b.period:][:count])
		rows = rows[min(count*stride, len(rows)):]
		first += int64(count)
	}
}

// accumulatePortable rounds every product before adding it, as the vector code does,
// so that every processor gives the same bits and so the same records.
func accumulatePortable(sums *Sums, rows []int32, stride int, twiddles []twiddle) {
	for n, t := range twiddles {
		for lane, count := range rows[n*stride:][:Lanes] {
			x := float32(count)
			sums.re[lane] += float32(x * t.re)
			sums.im[lane] += float32(x * t.im)
			sums.squares[lane] += float32(x * x)
		}
	}
}

func joinPortable(s *Sums, b *[4]Sums) {
	for lane := range Lanes {
		s.re[lane] = b[0].re[lane] + b[1].re[lane] + b[2].re[lane] + b[3].re[lane]
		s.im[lane] = b[0].im[lane] + b[1].im[lane] + b[2].im[lane] + b[3].im[lane]
		s.squares[lane] = b[0].squares[lane] + b[1].squares[lane] + b[2].squares[lane] + b[3].squares[lane]
	}
}
