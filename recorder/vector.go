package recorder

import (
	"encoding/binary"

	"github.com/svrec/svrec/sv"
)

// The two loops that run for every frame of a template. vector_amd64.s has their twins.

// equalUnderPortable compares the bytes that the mask sets. A frame is never shorter than one word.
func equalUnderPortable(data, template, mask []byte) bool {
	order := binary.LittleEndian
	last := len(data) - 8
	differ := (order.Uint64(data[last:]) ^ order.Uint64(template[last:])) & order.Uint64(mask[last:])
	for at := 0; at < last; at += 8 {
		differ |= (order.Uint64(data[at:]) ^ order.Uint64(template[at:])) & order.Uint64(mask[at:])
	}
	return differ == 0
}

// gatherEightPortable takes the values out of eight pairs of value and quality.
func gatherEightPortable(row *[8]int32, pairs *[8 * sv.ChannelSize]byte) {
	for i := range row {
		row[i] = int32(binary.BigEndian.Uint32(pairs[i*sv.ChannelSize:]))
	}
}

// gather takes the given members, or the first eight if there are none.
func gather(row []int32, pairs []byte, members []int) {
	if members == nil {
		gatherEight((*[8]int32)(row), (*[8 * sv.ChannelSize]byte)(pairs))
	}
	for i, member := range members {
		row[i] = int32(binary.BigEndian.Uint32(pairs[member*sv.ChannelSize:]))
	}
}
