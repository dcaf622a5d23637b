//go:build !purego

package phasor

import "golang.org/x/sys/cpu"

func accumulate(sums *Sums, rows []int32, stride int, twiddles []twiddle) {
	if !cpu.X86.HasAVX2 {
		accumulatePortable(sums, rows, stride, twiddles)
		return
	}
	_ = rows[(len(twiddles)-1)*stride+Lanes-1]
	accumulateAVX2(sums, &rows[0], stride, &twiddles[0], len(twiddles))
}

func join(sums *Sums, blocks *[4]Sums) {
	if !cpu.X86.HasAVX2 {
		joinPortable(sums, blocks)
		return
	}
	joinAVX2(sums, blocks)
}

//go:noescape
func accumulateAVX2(sums *Sums, rows *int32, stride int, twiddles *twiddle, count int)

//go:noescape
func joinAVX2(sums *Sums, blocks *[4]Sums)
