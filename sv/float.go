package sv

import "math"

// Float returns channel i of a publisher that sends FLOAT32 in place of INT32. Nothing in a frame says which it does.
func (a *ASDU) Float(i int) (float32, Quality) {
	bits, quality := a.Channel(i)
	return math.Float32frombits(uint32(bits)), quality
}

// Encoding is what a sample's values suggest of their type.
type Encoding uint8

// The encodings.
const (
	Undecided Encoding = iota // too few values are other than 0
	Int32
	Float32
)

// Encoding guesses the type of the values. A FLOAT32 of any size that is measured has the bits of an integer near
// half of full scale, about 1 MA or 10 MV in 9-2LE, and three phases of a wave are never all there at once.
func (a *ASDU) Encoding() Encoding {
	const smallest, largest = 1e-15, 1e8 // rounding leaves a calculated neutral tiny, not 0
	floats := 0
	for i := range a.Channels() {
		value, quality := a.Float(i)
		switch size := math.Abs(float64(value)); {
		case size == 0 || quality.Validity() == Invalid:
		case size >= 1e-6 && size <= largest:
			floats++
		case size >= smallest && size <= largest:
		case math.IsInf(size, 0) || math.Float32bits(value)<<1 == quietNaN<<1:
		default:
			return Int32
		}
	}
	if floats >= min(a.Channels(), 3) {
		return Float32
	}
	return Undecided
}

// Measures tells whether any value that is not invalid is other than 0.
func (a *ASDU) Measures() bool {
	for i := range a.Channels() {
		if value, quality := a.Float(i); value != 0 && quality.Validity() != Invalid {
			return true
		}
	}
	return false
}

// quietNaN is the usual NaN. Small negative integers have the bits of others.
const quietNaN uint32 = 0x7FC00000
