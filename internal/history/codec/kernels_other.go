//go:build !amd64 || purego

package codec

var vectorised = false

func split(planes [][]int32, rows []int32, stride int) { splitPortable(planes, rows, stride, 0) }

func residuals(folded []uint32, x []int32, lists [][]int32, weights []int32, bias int64) {
	residualsPortable(folded, x, lists, weights, bias)
}

func measureRuns(runs []run, folded []uint32) { measureRunsPortable(runs, folded) }

func putShortCodes(w *bitWriter, folded *[runLength]uint32, k uint) {
	putShortCodesPortable(w, folded, k)
}

func dot(a, b []float64) float64 { return dotPortable(a, b) }
