//go:build !purego

package phasor

import "golang.org/x/sys/cpu"

func accumulate(sums *Sums, rows []int32, stride int, turns []turn) {
	if !cpu.X86.HasAVX2 {
		accumulatePortable(sums, rows, stride, turns)
		return
	}
	_ = rows[(len(turns)-1)*stride+Lanes-1]
	accumulateAVX2(sums, &rows[0], stride, &turns[0], len(turns))
}

func join(sums *Sums, blocks *[4]Sums) {
	if !cpu.X86.HasAVX2 {
		joinPortable(sums, blocks)
		return
	}
	joinAVX2(sums, blocks)
}

//go:noescape
func accumulateAVX2(sums *Sums, rows *int32, stride int, turns *turn, count int)

//go:noescape
func joinAVX2(sums *Sums, blocks *[4]Sums)
