//go:build !purego

package recorder

import "golang.org/x/sys/cpu"

const vectorSize = 32

func equalUnder(data, template, mask []byte) bool {
	if !cpu.X86.HasAVX2 || len(data) < vectorSize {
		return equalUnderPortable(data, template, mask)
	}
	_ = template[len(data)-1]
	_ = mask[len(data)-1]
	return equalUnderAVX2(&data[0], &template[0], &mask[0], len(data))
}

func gatherEight(row *[8]int32, pairs *[64]byte) {
	if cpu.X86.HasAVX2 {
		gatherEightAVX2(row, pairs)
	} else {
		gatherEightPortable(row, pairs)
	}
}

//go:noescape
func equalUnderAVX2(data, template, mask *byte, size int) bool

//go:noescape
func gatherEightAVX2(row *[8]int32, pairs *[64]byte)
