// Package codec codes a block of samples without loss. docs/formats/history.md gives the layout of its bits.
//
// A block decodes without any other. Only the encoder uses floating point, so every processor decodes the same samples.
package codec

import (
	"errors"
	"math"
)

// Missing in every channel of a row marks a sample that never came. Such rows cost almost nothing.
const Missing = math.MinInt32

// Shape is what the coded bytes do not say of themselves.
type Shape struct {
	Rows     int
	Channels int
	Stride   int // values from one row to the next, at least Channels
	Cycle    int // rows in one nominal cycle, or 0 if unknown
}

// ErrDamaged says that the bytes are not a block of the given shape.
var ErrDamaged = errors.New("the coded samples are damaged")

// The first byte of a block.
const (
	blockCoded = iota
	blockRaw
)

// The ways to give a channel.
const (
	channelPredicted = iota
	channelConstant
	channelSum // of the three before it
	channelCopy
	channelKindBits = 2
)

// gap is a run of missing rows.
type gap struct{ from, to int }

// present is the rows between a gap at the start and one at the end. Only these are coded.
func present(gaps []gap, rows int) (from, to int) {
	to = rows
	if len(gaps) == 0 {
		return from, to
	}
	if gaps[0].from == 0 {
		from = gaps[0].to
	}
	if last := gaps[len(gaps)-1]; last.to == rows {
		to = max(from, last.from)
	}
	return from, to
}

// planes holds a block channel by channel.
type planes struct {
	values  [][]int32
	reduced [][]int32 // divided by the channel's common step, which is what prediction sees
	memory  []int32
}

// padding lets a vector kernel read and write whole runs past the end of a plane.
const padding = runLength + 16

func (p *planes) resize(channels, rows int) {
	size := rows + padding
	if len(p.memory) < 2*channels*size {
		p.memory = make([]int32, 2*channels*size)
	}
	p.values = p.values[:0]
	p.reduced = p.reduced[:0]
	for c := range channels {
		p.values = append(p.values, p.memory[c*size:][:rows])
		p.reduced = append(p.reduced, p.values[c])
	}
}

// spare is room for a channel's reduced values.
func (p *planes) spare(channel int) []int32 {
	rows := len(p.values[channel])
	return p.memory[(len(p.values)+channel)*(rows+padding):][:rows]
}
