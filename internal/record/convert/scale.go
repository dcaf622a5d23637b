package convert

import (
	"context"
	"fmt"
	"math"

	"github.com/svrec/svrec/comtrade"
)

// scale turns an old raw value into a new one. The zero scale keeps it.
type scale struct {
	offset, step float64
	single       bool // round to float32 instead
}

func (s scale) apply(raw float64) float64 {
	switch {
	case s.single:
		return float64(float32(raw))
	case s.step == 0:
		return raw
	}
	return math.Round((raw - s.offset) / s.step)
}

// room returns the raw values that the output has for a channel.
func (c *conversion) room(channel int) (low, high float64, whole bool) {
	low, high, whole = c.to.Range()
	if c.is1991Binary() && c.from.Channels[channel].Missing > 0 {
		low = 0 // its code for a missing sample is -1
	}
	return low, high, whole
}

func (c *conversion) is1991Binary() bool {
	return c.to.Revision == 1991 && c.to.Type == comtrade.Binary
}

func (c *conversion) fits(channel int) bool {
	low, high, whole := c.room(channel)
	seen := c.from.Channels[channel]
	return seen.Low >= low && seen.High <= high && (seen.Whole || !whole) && (seen.Single || c.to.Type != comtrade.Float32)
}

// planScales leaves a channel's raw values alone if they fit. Next best is another multiplier and offset under which
// they all stay distinct and evenly spaced; the last resort is rounding.
func (c *conversion) planScales(ctx context.Context) error {
	c.scales = make([]scale, len(c.to.Analogs))
	var misfits []int
	for i := range c.to.Analogs {
		if !c.fits(i) {
			misfits = append(misfits, i)
			continue
		}
		low, high, _ := c.room(i)
		a := &c.to.Analogs[i]
		a.Min = max(a.Min, low)
		a.Max = min(a.Max, high)
		if c.is1991Binary() {
			a.Min = min(a.Min, c.from.Channels[i].Low)
			if low == 0 {
				a.Min = 0
				a.Max = high
			}
		}
	}
	if len(misfits) == 0 {
		return nil
	}
	steps, err := c.commonSteps(ctx, misfits)
	if err != nil {
		return err
	}
	rounded := 0
	worst := ""
	worstShare := -1.0
	for _, i := range misfits {
		if step := c.rescale(i, steps[i]); step > 0 {
			rounded++
			a := c.from.Analogs[i]
			seen := c.from.Channels[i]
			if share := step / max(-seen.Low, seen.High); share > worstShare {
				worstShare = share
				worst = fmt.Sprintf("%.3g %s in channel %d %q", math.Abs(a.A)*step/2, comtrade.Field(a.Unit), i+1, a.Name)
			}
		}
	}
	if rounded > 0 {
		c.losses = append(c.losses, fmt.Sprintf("values are rounded in %d of the %d analog channels, by up to %s", rounded, len(c.scales), worst))
	}
	if rounded < len(misfits) {
		c.note("%d of the analog channels get another multiplier and offset; their values stay the same", len(misfits)-rounded)
	}
	return nil
}

// commonSteps returns the greatest common divisor of each whole channel's distances from its lowest value.
func (c *conversion) commonSteps(ctx context.Context, channels []int) ([]int64, error) {
	steps := make([]int64, len(c.scales))
	return steps, c.from.Each(ctx, func(row *comtrade.Row) error {
		for _, i := range channels {
			seen := c.from.Channels[i]
			if !seen.Whole || steps[i] == 1 || math.IsNaN(row.Raw[i]) || seen.High-seen.Low > 1<<52 {
				continue
			}
			for rest := int64(row.Raw[i] - seen.Low); rest != 0; {
				steps[i], rest = rest, steps[i]%rest
			}
		}
		return nil
	})
}

// rescale fits a channel into the output. It returns the step to which raw values are rounded, or 0 if none is.
func (c *conversion) rescale(channel int, commonStep int64) (roundedTo float64) {
	low, high, _ := c.room(channel)
	seen := c.from.Channels[channel]
	a := &c.to.Analogs[channel]
	if c.to.Type == comtrade.Float32 {
		low = -1 << 24
		high = 1 << 24 // the whole numbers that it holds
	}
	span := seen.High - seen.Low
	step := float64(max(commonStep, 1))
	exact := span == 0 || commonStep > 0 && span/step <= high-low
	if !exact && c.to.Type == comtrade.Float32 && max(-seen.Low, seen.High) < math.MaxFloat32/2 {
		c.scales[channel].single = true
		peak := float32(max(-seen.Low, seen.High))
		return float64(math.Nextafter32(peak, math.MaxFloat32) - peak)
	}
	if !exact {
		step = span / (high - low - 2)
		roundedTo = step
	}
	// Raw zero stays the old zero if it can; otherwise the values are centred.
	offset := 0.0
	if seen.Low/step < low || seen.High/step > high || exact && math.Mod(seen.Low, step) != 0 {
		offset = seen.Low - step*(low+math.Floor((high-low-span/step)/2))
	}
	c.scales[channel] = scale{offset: offset, step: step}
	a.B += a.A * offset
	a.A *= step
	a.Min = low
	a.Max = high
	return roundedTo
}
