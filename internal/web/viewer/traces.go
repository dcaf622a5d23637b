package viewer

import (
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"sort"
)

const maxColumns = 16_384

type tracesRequest struct {
	scope
	Signals []string `json:"signals"`
	Mode    string   `json:"mode"`
	From    float64  `json:"from"`
	To      float64  `json:"to"`
	Columns int      `json:"columns"`
}

// trace is a signal as it is drawn, with its extremes over the whole record.
type trace struct {
	values   []float64
	min, max float64
}

func (c *calculator) trace(text, mode string) (trace, error) {
	s, err := c.signal(text)
	if err != nil {
		return trace{}, err
	}
	return cached(c.memory, s.key+" "+mode, func() (trace, int64, error) {
		t := trace{values: s.X, min: math.NaN(), max: math.NaN()}
		switch {
		case mode == "rms" && !s.Level:
			t.values = s.RMS(c.times, c.Frequency)
		case mode == "fundamental" && !s.Level:
			t.values = s.Fundamental(c.times, c.Frequency)
		}
		if low, high := extremes(t.values); low >= 0 {
			t.min = t.values[low]
			t.max = t.values[high]
		}
		return t, int64(8 * len(t.values)), nil
	})
}

// extremes returns the places of the least and the greatest value, or -1 where all are missing.
func extremes(values []float64) (low, high int) {
	low = -1
	high = -1
	least := math.Inf(1)
	greatest := math.Inf(-1)
	for i, value := range values {
		if value < least {
			least = value
			low = i
		}
		if value > greatest {
			greatest = value
			high = i
		}
	}
	if low < 0 || high < 0 {
		return -1, -1
	}
	return low, high
}

// columnsOf divides the rows around a span of time into columns of the picture, and returns their bounds.
// Columns lie on multiples of their width, so that a panned picture does not shimmer.
func columnsOf(times []float64, from, to float64, columns int) []int {
	first := max(sort.SearchFloat64s(times, from)-1, 0)
	end := min(sort.SearchFloat64s(times, to)+1, len(times))
	width := (to - from) / float64(columns)
	bounds := []int{first}
	for row := first; row < end; {
		limit := (math.Floor(times[row]/width) + 1) * width
		row += 1 + sort.Search(end-row-1, func(i int) bool { return times[row+1+i] >= limit && times[row+1+i] > times[row] })
		bounds = append(bounds, row)
	}
	return bounds
}

// traces answers in little-endian binary: the number of points and their times as float64, then for each signal
// its least value, its greatest value and the points as float32. A column of more than two samples gives two points,
// its extremes in their order.
func (v *Viewer) traces(ctx context.Context, request tracesRequest) (any, error) {
	if request.Mode != "instant" && request.Mode != "rms" && request.Mode != "fundamental" {
		return nil, fmt.Errorf("the mode is instant, rms or fundamental, not %q", request.Mode)
	}
	if !(request.To-request.From >= 1e-9) || request.Columns < 1 || request.Columns > maxColumns {
		return nil, fmt.Errorf("a picture needs a span of time and 1 to %d columns", maxColumns)
	}
	c, err := v.calculator(ctx, request.scope, len(request.Signals))
	if err != nil {
		return nil, err
	}
	bounds := columnsOf(c.times, request.From, request.To, request.Columns)
	out := make([]byte, 8)
	for i, first := range bounds[:len(bounds)-1] {
		out = binary.LittleEndian.AppendUint64(out, math.Float64bits(c.times[first]))
		if last := bounds[i+1] - 1; last > first {
			out = binary.LittleEndian.AppendUint64(out, math.Float64bits(c.times[last]))
		}
	}
	binary.LittleEndian.PutUint64(out, math.Float64bits(float64(len(out)/8-1)))
	for _, text := range request.Signals {
		t, err := c.trace(text, request.Mode)
		if err != nil {
			return nil, err
		}
		out = appendFloats(out, t.min, t.max)
		for i, first := range bounds[:len(bounds)-1] {
			out = appendColumn(out, t.values[first:bounds[i+1]])
		}
	}
	return out, nil
}

func appendColumn(out []byte, values []float64) []byte {
	if len(values) <= 2 {
		return appendFloats(out, values...)
	}
	low, high := extremes(values)
	if low < 0 {
		return appendFloats(out, math.NaN(), math.NaN())
	}
	return appendFloats(out, values[min(low, high)], values[max(low, high)])
}

func appendFloats(out []byte, values ...float64) []byte {
	for _, value := range values {
		out = binary.LittleEndian.AppendUint32(out, math.Float32bits(float32(value)))
	}
	return out
}
