//go:build !amd64 || purego

package phasor

func accumulate(sums *Sums, rows []int32, stride int, twiddles []twiddle) {
	accumulatePortable(sums, rows, stride, twiddles)
}

func join(sums *Sums, blocks *[4]Sums) { joinPortable(sums, blocks) }
