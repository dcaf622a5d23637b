//go:build !purego

package codec

import "golang.org/x/sys/cpu"

var vectorised = cpu.X86.HasAVX2 && cpu.X86.HasBMI2

// split copies rows into planes, which lie at equal distances in one piece of memory.
func split(planes [][]int32, rows []int32, stride int) {
	const tile = 8
	whole := len(planes[0]) / tile * tile
	for vectorised && len(planes) >= tile && whole > 0 {
		splitAVX2(&planes[0][0], len(planes[0])+padding, &rows[0], stride, whole/tile)
		splitPortable(planes[:tile], rows, stride, whole)
		planes = planes[tile:]
		rows = rows[tile:]
	}
	splitPortable(planes, rows, stride, 0)
}

// residuals may read and write within the padding of its slices.
func residuals(folded []uint32, x []int32, lists [][]int32, weights []int32, bias int64) {
	if !vectorised || len(lists) == 0 || len(x) == 0 {
		residualsPortable(folded, x, lists, weights, bias)
		return
	}
	residualsAVX2(&folded[0], &x[0], len(x), &lists[0], &weights[0], len(lists), bias)
}

func measureRuns(runs []run, folded []uint32) {
	if !vectorised {
		measureRunsPortable(runs, folded)
		return
	}
	measureRunsAVX2(&runs[0], &folded[0], len(runs))
}

func putShortCodes(w *bitWriter, folded *[runLength]uint32, k uint) {
	if !vectorised {
		putShortCodesPortable(w, folded, k)
		return
	}
	_ = w.buffer[w.at+runLength*shortCodeBits/8+8]
	putShortCodesAVX2(w, folded, k)
}

func dot(a, b []float64) float64 {
	if !vectorised {
		return dotPortable(a, b)
	}
	return dotAVX2(&a[0], &b[:len(a)][0], len(a))
}

//go:noescape
func splitAVX2(planes *int32, distance int, rows *int32, stride, tiles int)

//go:noescape
func residualsAVX2(folded *uint32, x *int32, length int, lists *[]int32, weights *int32, count int, bias int64)

//go:noescape
func measureRunsAVX2(runs *run, folded *uint32, count int)

//go:noescape
func putShortCodesAVX2(w *bitWriter, folded *[runLength]uint32, k uint)

//go:noescape
func dotAVX2(a, b *float64, length int) float64
