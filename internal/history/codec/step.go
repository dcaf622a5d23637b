package codec

import (
	"math"
	"math/bits"
)

// divisor tests and divides by multiplying, which is several times quicker than a division.
type divisor struct {
	inverse uint32 // of its odd part, modulo 2^32
	shift   int
	limit   uint32 // the largest quotient
}

func newDivisor(step uint32) divisor {
	shift := bits.TrailingZeros32(step)
	odd := step >> shift
	inverse := odd
	for range 4 {
		inverse *= 2 - odd*inverse
	}
	return divisor{inverse, shift, math.MaxUint32 / step}
}

// divide stops at the first value that is no multiple, and returns its place.
func (d divisor) divide(quotients, values []int32) int {
	quotients = quotients[:len(values)]
	for i, value := range values {
		sign := value >> 31
		quotient := bits.RotateLeft32(uint32(value^sign-sign)*d.inverse, -d.shift)
		if quotient > d.limit {
			return i
		}
		quotients[i] = int32(quotient) ^ sign - sign
	}
	return len(values)
}

func magnitude(value int32) uint32 { return uint32(max(int64(value), -int64(value))) }

// commonStep returns the greatest common divisor of values that are not all 0. Unless that is 1, it fills quotients.
func commonStep(quotients, values []int32) uint32 {
	var step uint32
	for i := 0; i < len(values) && (i < 16 || step == 0) && step != 1; i++ {
		step = gcd(step, magnitude(values[i]))
	}
	for step > 1 {
		stop := newDivisor(step).divide(quotients, values)
		if stop == len(values) {
			break
		}
		step = gcd(step, magnitude(values[stop]))
	}
	return step
}
