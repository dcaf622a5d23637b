package codec

import (
	"encoding/binary"
	"slices"
)

// Memory is what the encoder has learned of one stream. A steady signal keeps its weights, which saves most of the work.
// The zero value knows nothing.
type Memory struct {
	// Stagger spreads the fits of different streams over time.
	Stagger int

	blocks   int
	channels []learned
}

type learned struct {
	predictor
	fitted bool
	bits   float64 // a value cost after the fit
}

// Encoder codes blocks of any streams, one at a time.
type Encoder struct {
	// Hurry keeps the weights that a stream has, whatever they cost.
	Hurry bool

	planes
	fitter      fitter
	writer      bitWriter
	gaps        []gap
	best, trial attempt
}

// Append codes rows of samples, and appends them to out.
func (e *Encoder) Append(out []byte, rows []int32, shape Shape, memory *Memory) []byte {
	// A value takes 56 bits at worst; a gap, a channel's weights and a run's scale take far less than is left for them.
	room := shape.Channels*(8*shape.Rows+512) + 8*shape.Rows + 512
	e.writer = bitWriter{buffer: slices.Grow(e.writer.buffer[:0], room)[:room]}
	w := &e.writer
	w.put(blockCoded, 8)
	e.findGaps(rows, shape)
	e.putGaps()
	if from, to := present(e.gaps, shape.Rows); from < to {
		e.resize(shape.Channels, to-from)
		split(e.values, rows[from*shape.Stride:], shape.Stride)
		e.fillGaps(from, to, shape.Cycle)
		if len(memory.channels) != shape.Channels {
			memory.channels = make([]learned, shape.Channels)
		}
		for c := range shape.Channels {
			e.putChannel(c, shape.Cycle, memory)
		}
		memory.blocks++
	}
	if coded := w.bytes(); len(coded) <= 4*shape.Rows*shape.Channels {
		return append(out, coded...)
	}
	return appendRaw(out, rows, shape)
}

func appendRaw(out []byte, rows []int32, shape Shape) []byte {
	out = append(out, blockRaw)
	for row := range shape.Rows {
		for _, value := range rows[row*shape.Stride:][:shape.Channels] {
			out = binary.LittleEndian.AppendUint32(out, uint32(value))
		}
	}
	return out
}

func (e *Encoder) findGaps(rows []int32, shape Shape) {
	e.gaps = e.gaps[:0]
	for row := range shape.Rows {
		if rows[row*shape.Stride] != Missing || !allEqual(rows[row*shape.Stride:][:shape.Channels]) {
			continue
		}
		if last := len(e.gaps) - 1; last >= 0 && e.gaps[last].to == row {
			e.gaps[last].to++
		} else {
			e.gaps = append(e.gaps, gap{row, row + 1})
		}
	}
}

func (e *Encoder) putGaps() {
	e.writer.putNumber(uint64(len(e.gaps)))
	end := 0
	for _, g := range e.gaps {
		e.writer.putNumber(uint64(g.from - end))
		e.writer.putNumber(uint64(g.to - g.from))
		end = g.to
	}
}

// fillGaps puts likely values in the place of missing ones, so that they do not spoil the prediction of the next.
func (e *Encoder) fillGaps(from, to, cycle int) {
	for _, g := range e.gaps {
		if g.from < from || g.to > to {
			continue
		}
		for _, x := range e.values {
			for i := g.from - from; i < g.to-from; i++ {
				if cycle > 0 && i >= cycle {
					x[i] = x[i-cycle]
				} else {
					x[i] = x[i-1]
				}
			}
		}
	}
}

func allEqual(x []int32) bool { return slices.Equal(x[1:], x[:len(x)-1]) }

func isSum(x []int32, parts [][]int32) bool {
	a, b, c := parts[0][:len(x)], parts[1][:len(x)], parts[2][:len(x)]
	for i, value := range x {
		if value != a[i]+b[i]+c[i] {
			return false
		}
	}
	return true
}

func (e *Encoder) putChannel(c, cycle int, memory *Memory) {
	w := &e.writer
	x := e.values[c]
	original := slices.IndexFunc(e.values[:c], func(other []int32) bool { return slices.Equal(x, other) })
	switch {
	case allEqual(x):
		w.put(channelConstant, channelKindBits)
		w.putSigned(int64(x[0]))
	case original >= 0:
		w.put(channelCopy, channelKindBits)
		w.putNumber(uint64(original))
	case c >= 3 && isSum(x, e.values[c-3:]):
		w.put(channelSum, channelKindBits)
	default:
		w.put(channelPredicted, channelKindBits)
		step := commonStep(e.spare(c), x)
		if step > 1 {
			e.reduced[c] = e.spare(c)
		}
		w.putNumber(uint64(step - 1))
		e.choosePredictor(c, cycle, memory)
		e.best.write(w)
	}
}
