//go:build !amd64 || purego

package phasor

func accumulate(sums *Sums, rows []int32, stride int, turns []turn) {
	accumulatePortable(sums, rows, stride, turns)
}

func join(sums *Sums, blocks *[4]Sums) { joinPortable(sums, blocks) }
