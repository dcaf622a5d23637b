//go:build !amd64 || purego

package recorder

func equalUnder(data, template, mask []byte) bool { return equalUnderPortable(data, template, mask) }

func gatherEight(row *[8]int32, pairs *[64]byte) { gatherEightPortable(row, pairs) }
