// Package ring keeps the recent past: rows of samples in a ring, and values that seldom change.
package ring

import (
	"math"
	"math/bits"
)

// Missing fills the rows of samples that never came.
const Missing = math.MinInt32

// vectorWidth is the number of values in a vector register. Rows are padded to a multiple of it.
const vectorWidth = 8

// Rows is a ring of sample rows, addressed by sample number.
type Rows struct {
	values []int32
	stride int
	mask   int64
	skew   int64
}

// NewRows holds at least size rows, all Missing at first.
func NewRows(size, channels int) Rows {
	size = 1 << bits.Len(uint(size-1))
	stride := (channels + vectorWidth - 1) / vectorWidth * vectorWidth
	values, number := allocate(size * stride)
	fill(values)
	// Every stream writes the same sample number at the same moment. Unskewed, those writes would share one cache set.
	return Rows{values: values, stride: stride, mask: int64(size - 1), skew: int64(number) * 2 * 37}
}

// Stride is the number of values from one row to the next.
func (r *Rows) Stride() int { return r.stride }

// Row returns row n.
func (r *Rows) Row(n int64) []int32 {
	at := int((n+r.skew)&r.mask) * r.stride
	return r.values[at : at+r.stride]
}

// Span returns the rows from one number up to another, or fewer where the ring wraps.
func (r *Rows) Span(from, to int64) []int32 {
	slot := (from + r.skew) & r.mask
	end := min(slot+to-from, r.mask+1)
	return r.values[int(slot)*r.stride : int(end)*r.stride]
}

// Clear makes rows Missing.
func (r *Rows) Clear(from, to int64) {
	for from = max(from, to-r.mask-1); from < to; {
		span := r.Span(from, to)
		fill(span)
		from += int64(len(span) / r.stride)
	}
}

func fill(values []int32) {
	values[0] = Missing
	for done := 1; done < len(values); done *= 2 {
		copy(values[done:], values[:done])
	}
}
