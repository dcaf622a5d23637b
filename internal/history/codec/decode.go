package codec

import (
	"encoding/binary"
	"math"
)

// Decoder decodes blocks, one at a time.
type Decoder struct {
	planes
	reader bitReader
	gaps   []gap
}

// Decode fills rows, which must have room for the shape.
func (d *Decoder) Decode(rows []int32, data []byte, shape Shape) error {
	if len(data) == 0 || data[0] > blockRaw {
		return ErrDamaged
	}
	if data[0] == blockRaw {
		return decodeRaw(rows, data[1:], shape)
	}
	d.reader = bitReader{data: data[1:]}
	d.takeGaps(shape.Rows)
	if from, to := present(d.gaps, shape.Rows); from < to {
		d.resize(shape.Channels, to-from)
		for c := 0; c < shape.Channels && !d.reader.failed(); c++ {
			d.takeChannel(c, shape.Cycle)
			for i, value := range d.values[c] {
				rows[(from+i)*shape.Stride+c] = value
			}
		}
	}
	if d.reader.failed() || int(d.reader.at+7)/8 != len(d.reader.data) {
		return ErrDamaged
	}
	for _, g := range d.gaps {
		for row := g.from; row < g.to; row++ {
			fill(rows[row*shape.Stride:][:shape.Channels], Missing)
		}
	}
	return nil
}

func decodeRaw(rows []int32, data []byte, shape Shape) error {
	if len(data) != 4*shape.Rows*shape.Channels {
		return ErrDamaged
	}
	for row := range shape.Rows {
		for c := range shape.Channels {
			rows[row*shape.Stride+c] = int32(binary.LittleEndian.Uint32(data))
			data = data[4:]
		}
	}
	return nil
}

func fill(x []int32, value int32) {
	for i := range x {
		x[i] = value
	}
}

func (d *Decoder) takeGaps(rows int) {
	r := &d.reader
	d.gaps = d.gaps[:0]
	end := 0
	for range r.numberUpTo(rows) {
		from := end + r.numberUpTo(rows-end)
		end = from + r.numberUpTo(rows-from)
		d.gaps = append(d.gaps, gap{from, end})
	}
}

func (d *Decoder) takeChannel(c, cycle int) {
	r := &d.reader
	x := d.values[c]
	switch r.take(channelKindBits) {
	case channelConstant:
		fill(x, int32(r.signed()))
	case channelCopy:
		copy(x, d.values[r.numberUpTo(c-1)])
	case channelSum:
		if c < 3 {
			r.damaged = true
			return
		}
		for i := range x {
			x[i] = d.values[c-3][i] + d.values[c-2][i] + d.values[c-1][i]
		}
	case channelPredicted:
		step := r.number() + 1
		r.damaged = r.damaged || step > math.MaxUint32
		d.reduced[c] = d.spare(c)
		d.takePredicted(c, cycle)
		for i, value := range d.reduced[c] {
			x[i] = value * int32(step)
		}
	}
}

func (d *Decoder) takePredicted(c, cycle int) {
	r := &d.reader
	x := d.reduced[c]
	p := predictor{useCycle: r.take(1) == 1}
	if p.useCycle && cycle < shortestCycle {
		r.damaged = true
		return
	}
	t := termsOf(d.reduced, c, cycle, p.useCycle)
	p.read(r, t.count)
	var scale uint
	for from := 0; from < len(x); from += runLength {
		to := min(from+runLength, len(x))
		scale = r.scale(scale)
		switch {
		case scale <= largestRice:
			r.takeRun(x[from:to], scale)
		case scale == scaleZeros:
			clear(x[from:to])
		case scale == scaleRepeat && cycle > 0 && from >= cycle:
			for i := from; i < to; i++ {
				x[i] = x[i-cycle]
			}
			continue
		default:
			r.damaged = true
			return
		}
		p.restore(x, &t, openingFor(cycle), from, to)
	}
}

// restore turns residuals into samples, in place.
func (p *predictor) restore(x []int32, t *terms, sine opening, from, to int) {
	for ; from < min(to, t.start); from++ {
		x[from] += sine.predict(x, from)
	}
	bias := p.roundedBias()
	weights := p.weights[:t.count]
	for i := from; i < to; i++ {
		sum := bias
		for term, weight := range weights {
			sum += int64(weight) * int64(t.list[term][i-t.start])
		}
		x[i] += int32(sum >> fractionBits)
	}
}
