package codec

import "encoding/binary"

// These are the encoder's inner loops. Each has a twin in AVX2 that gives the same result, bit for bit.

func splitPortable(planes [][]int32, rows []int32, stride, from int) {
	for c, plane := range planes {
		at := from*stride + c
		for i := from; i < len(plane); i++ {
			plane[i] = rows[at]
			at += stride
		}
	}
}

func residualsPortable(folded []uint32, x []int32, lists [][]int32, weights []int32, bias int64) {
	var buffer [4 * runLength]int64
	for from := 0; from < len(x); from += len(buffer) {
		sums := buffer[:min(len(buffer), len(x)-from)]
		for i := range sums {
			sums[i] = bias
		}
		term := 0
		for ; term+4 <= len(lists); term += 4 {
			addFourTerms(sums, (*[4][]int32)(lists[term:]), (*[4]int32)(weights[term:]), from)
		}
		for ; term < len(lists); term++ {
			weight := int64(weights[term])
			for i, value := range lists[term][from:][:len(sums)] {
				sums[i] += weight * int64(value)
			}
		}
		out := folded[from:][:len(sums)]
		for i, value := range x[from:][:len(sums)] {
			out[i] = fold(value - int32(sums[i]>>fractionBits))
		}
	}
}

func addFourTerms(sums []int64, lists *[4][]int32, weights *[4]int32, from int) {
	a, b, c, d := lists[0][from:][:len(sums)], lists[1][from:][:len(sums)], lists[2][from:][:len(sums)], lists[3][from:][:len(sums)]
	wa, wb, wc, wd := int64(weights[0]), int64(weights[1]), int64(weights[2]), int64(weights[3])
	for i := range sums {
		sums[i] += wa*int64(a[i]) + wb*int64(b[i]) + wc*int64(c[i]) + wd*int64(d[i])
	}
}

func measureRunsPortable(runs []run, folded []uint32) {
	for i := range runs {
		var r run
		for _, value := range folded[i*runLength:][:runLength] {
			r.sum += uint64(value)
			r.largest = max(r.largest, uint64(value))
		}
		runs[i] = r
	}
}

// putShortCodesPortable writes Rice codes two at a time. None may be longer than shortCodeBits.
func putShortCodesPortable(w *bitWriter, folded *[runLength]uint32, k uint) {
	buffer, at, pending, count := w.buffer, w.at, w.pending, w.count
	k &= 31
	mask := uint64(1)<<k - 1
	for i := 0; i < runLength-1; i += 2 {
		for _, value := range folded[i : i+2] {
			count += uint(value >> k)
			pending |= (uint64(value)&mask<<1 | 1) << (count & 63)
			count += k + 1
		}
		binary.LittleEndian.PutUint64(buffer[at:], pending)
		at += int(count >> 3)
		pending >>= count & 56
		count &= 7
	}
	w.at, w.pending, w.count = at, pending, count
}

// dotLanes is the number of partial sums of a dot product, whose length is a multiple of it.
const dotLanes = 16

// dotPortable adds in the vector kernel's order. The conversion forbids a fused multiply-add, which would round otherwise.
func dotPortable(a, b []float64) float64 {
	var quarters [4]float64
	b = b[:len(a)]
	for lane := range quarters {
		var s0, s1, s2, s3 float64
		for i := lane; i+12 < len(a); i += dotLanes {
			s0 += float64(a[i] * b[i])
			s1 += float64(a[i+4] * b[i+4])
			s2 += float64(a[i+8] * b[i+8])
			s3 += float64(a[i+12] * b[i+12])
		}
		quarters[lane] = (s0 + s1) + (s2 + s3)
	}
	return (quarters[0] + quarters[2]) + (quarters[1] + quarters[3])
}
