package codec

import "math/bits"

// Residuals go in runs. Each run has a scale: a Rice parameter, or one of two that need no more bits.
const (
	runLength     = 64
	largestRice   = 31
	scaleZeros    = 32 // every residual is 0
	scaleRepeat   = 33 // every sample equals the one a cycle before
	scaleBits     = 6
	escapeZeros   = 24 // this many zeros are followed by the value's 32 bits
	shortCodeBits = mostBits / 2
)

// run is what choosing a scale needs to know of folded residuals.
type run struct {
	sum     uint64
	largest uint64
}

func (r run) rice(length int) uint {
	mean := (r.sum + uint64(length)/2) / runLength
	if length != runLength {
		mean = (r.sum + uint64(length)/2) / uint64(length)
	}
	return uint(min(bits.Len64(mean|1)-1, largestRice))
}

// cost estimates the bits of a run.
func (r run) cost(length int) int {
	if r.sum == 0 {
		return 0
	}
	k := r.rice(length)
	return length*int(k+1) + int(r.sum>>k) - (length-length>>k)/2
}

func (w *bitWriter) putScale(scale, last uint) {
	switch scale {
	case last:
		w.put(0, 1)
	case last + 1:
		w.put(0b001, 3)
	case last - 1:
		w.put(0b101, 3)
	default:
		w.put(uint64(scale)<<2|0b11, 2+scaleBits)
	}
}

func (r *bitReader) scale(last uint) uint {
	switch {
	case r.take(1) == 0:
		return last
	case r.take(1) == 1:
		return uint(r.take(scaleBits))
	case r.take(1) == 0:
		return last + 1
	}
	return last - 1
}

func (w *bitWriter) putRun(folded []uint32, k uint, largest uint64) {
	if zeros := largest >> k; len(folded) == runLength && zeros < escapeZeros && uint(zeros)+1+k <= shortCodeBits {
		putShortCodes(w, (*[runLength]uint32)(folded), k)
		return
	}
	for _, value := range folded {
		zeros := uint(value >> k)
		if zeros >= escapeZeros {
			w.put(uint64(value)<<escapeZeros, escapeZeros+32)
			continue
		}
		w.put((uint64(value)&(1<<k-1)<<1|1)<<zeros, zeros+1+k)
	}
}

func (r *bitReader) takeRun(residuals []int32, k uint) {
	for i := range residuals {
		word := r.peek()
		zeros := uint(bits.TrailingZeros64(word))
		if zeros >= escapeZeros {
			residuals[i] = unfold(uint32(word >> escapeZeros))
			r.at += escapeZeros + 32
			continue
		}
		residuals[i] = unfold(uint32(zeros<<k) | uint32(word>>(zeros+1))&(1<<k-1))
		r.at += zeros + 1 + k
	}
}
