package merge

import (
	"errors"
	"fmt"
	"io"
	"math"
	"sort"

	"github.com/svrec/svrec/comtrade"
)

// cursor streams one input as rows of the grid, which must be asked for in order.
type cursor struct {
	*input
	grid   *grid
	reader *comtrade.Reader
	window []*comtrade.Row // the input's rows from base on
	base   int
	spare  []*comtrade.Row
	keep   int // rows behind the current one that the filter may reach

	out     *comtrade.Row
	taps    []float64
	changed []uint16
	passed  int // the last input row whose states went out, or -1
}

func newCursor(in *input, g *grid) (*cursor, error) {
	reader, err := in.Open()
	if err != nil {
		return nil, err
	}
	fastest := in.rate
	for _, rate := range in.Rates {
		fastest = max(fastest, rate.Hz)
	}
	keep := int(min(2*reach*max(1, fastest/g.rate), float64(len(in.times)))) + 2
	return &cursor{input: in, grid: g, reader: reader, keep: keep, out: in.NewRow(), changed: in.NewRow().Status, passed: -1}, nil
}

// load makes the window hold the input's rows up to last, and lets go of those before first.
func (c *cursor) load(first, last int) error {
	for {
		for len(c.window) > 0 && c.base < first {
			c.spare = append(c.spare, c.window[0])
			c.window = c.window[1:]
			c.base++
		}
		if c.base+len(c.window) > min(last, len(c.times)-1) {
			return nil
		}
		if len(c.spare) == 0 {
			c.spare = append(c.spare, c.NewRow())
		}
		row := c.spare[len(c.spare)-1]
		if err := c.reader.Read(row); errors.Is(err, io.EOF) {
			return fmt.Errorf("%s changed while it was being read", c.Path)
		} else if err != nil {
			return err
		}
		c.spare = c.spare[:len(c.spare)-1]
		c.window = append(c.window, row)
	}
}

func (c *cursor) row(i int) *comtrade.Row { return c.window[i-c.base] }

// at returns the input's raw values and states at the grid's row k, which it covers. They are good until the next call.
func (c *cursor) at(k int64) (*comtrade.Row, error) {
	if c.onGrid {
		i := int(k - c.first)
		if err := c.load(i, i); err != nil {
			return nil, err
		}
		return c.row(i), nil
	}
	t := float64(k)/c.grid.rate - c.offset
	i := max(0, sort.SearchFloat64s(c.times, t+c.grid.slack())-1) // the last sample not after t
	if err := c.load(i-c.keep, i+c.keep); err != nil {
		return nil, err
	}
	c.passStates(i, k == c.last)
	c.interpolate(i, t)
	return c.out, nil
}

// passStates shows every change since the last row, so that a pulse shorter than a step lasts one row and is not lost.
func (c *cursor) passStates(i int, final bool) {
	if c.passed < 0 {
		copy(c.out.Status, c.row(i).Status)
		c.passed = i
	}
	if final {
		i = c.base + len(c.window) - 1
	}
	clear(c.changed)
	for j := max(min(c.passed+1, i), c.base); j <= i; j++ {
		for word, states := range c.row(j).Status {
			c.changed[word] |= states ^ c.out.Status[word]
		}
	}
	for word := range c.changed {
		c.out.Status[word] ^= c.changed[word]
	}
	c.passed = i
}

func (c *cursor) interpolate(i int, t float64) {
	step := func(j int) float64 { return c.times[j+1] - c.times[j] }
	if i == len(c.times)-1 && i > 0 {
		i--
	}
	if len(c.times) == 1 || step(i) == 0 || c.tooSparse(step(i)) {
		c.takeNearest(i, t)
		return
	}
	stretch := 1 / (step(i) * c.grid.rate)
	if stretch < 1.001 {
		stretch = 1
	}
	stretch = min(stretch, max(1, float64(c.keep-2)/reach))
	half := int(math.Ceil(reach * stretch))
	fraction := (t - c.times[i]) / step(i)
	c.taps = weights(c.taps, half, fraction, stretch)

	// The filter works on the evenly spaced run around i.
	first := i - half + 1
	low := i
	high := i + 1
	for low > max(first, c.base) && alike(step(low-1), step(i)) {
		low--
	}
	for high < min(i+half, c.base+len(c.window)-1) && alike(step(high), step(i)) {
		high++
	}
	whole := low == first && high == i+half
	clear(c.out.Raw)
	for j := 0; whole && j < len(c.taps); j++ {
		for channel, raw := range c.row(first + j).Raw {
			c.out.Raw[channel] += c.taps[j] * raw
		}
	}
	for channel, value := range c.out.Raw {
		if !whole || math.IsNaN(value) {
			c.out.Raw[channel] = c.filterNearEdge(channel, first, low, high, float64(i)+fraction, stretch)
		}
	}
}

// filterNearEdge filters a channel whose run ends, or has a missing sample, within the filter's reach.
func (c *cursor) filterNearEdge(channel, first, low, high int, position, stretch float64) float64 {
	sample := func(j int) float64 { return c.row(j).Raw[channel] }
	nearest := max(low, min(high, int(math.Round(position))))
	if math.IsNaN(sample(nearest)) {
		return math.NaN()
	}
	from := nearest
	to := nearest
	for from > low && !math.IsNaN(sample(from-1)) {
		from--
	}
	for to < high && !math.IsNaN(sample(to+1)) {
		to++
	}
	// A missing sample must show in the result, however many samples become one.
	near := max(stretch/2, 0.999)
	if from > low && position-float64(from-1) <= near || to < high && float64(to+1)-position <= near {
		return math.NaN()
	}
	sum := 0.0
	for j, weight := range c.taps {
		sum += weight * continued(sample, from, to, first+j)
	}
	return sum
}

func (c *cursor) takeNearest(i int, t float64) {
	for j := i; j <= i+1 && j < len(c.times); j++ {
		if away := (c.times[j] - t) * c.grid.rate; away > -0.5 && away <= 0.5 {
			copy(c.out.Raw, c.row(j).Raw)
			return
		}
	}
	for channel := range c.out.Raw {
		c.out.Raw[channel] = math.NaN()
	}
}
