// Package modify changes PMU blocks as GOST R 59366 clause 4.2.4 asks: corrections, computed values and formats.
package modify

import (
	"math"
	"slices"

	"github.com/svrec/svrec/internal/pdc/c37118"
	"github.com/svrec/svrec/internal/pdc/tag"
)

// Shape is the form in which an output wants its blocks. The zero value keeps everything as it comes.
type Shape struct {
	Set, Clear c37118.Format // the FORMAT bits to change
	// Volts, Amperes and Analog are the largest values that an integer must hold, where it is made from a float.
	Volts, Amperes, Analog float64
	// Signals picks channels by their tags; empty keeps all. A digital word stays if any of its bits does.
	Signals []string
}

// Apply returns the description of a PMU's blocks in this shape. The PMU comes by the named inputs.
func (s Shape) Apply(from *c37118.PMU, inputs []string) c37118.PMU {
	to := s.choose(from, inputs)
	to.Format = to.Format&^s.Clear | s.Set
	if to.Format&c37118.FloatPhasors != from.Format&c37118.FloatPhasors {
		for i := range to.Phasors {
			s.rescale(&to.Phasors[i], to.Format&c37118.FloatPhasors != 0)
		}
	} else if to.Format&(c37118.FloatPhasors|c37118.Polar) == 0 && from.Format&c37118.Polar != 0 {
		// A magnitude is unsigned, so it reaches twice as far as a real or imaginary part of the same step.
		for i := range to.Phasors {
			setFactor(&to.Phasors[i], 2*float64(to.Phasors[i].Factor))
		}
	}
	if to.Format&c37118.FloatAnalogs == 0 && from.Format&c37118.FloatAnalogs != 0 {
		for i := range to.Analogs {
			step := math.Ceil(s.Analog / math.MaxInt16)
			to.Analogs[i].Scale = step
			to.Analogs[i].Factor = int32(step)
		}
	}
	return to
}

func (s Shape) rescale(phasor *c37118.Phasor, toFloat bool) {
	switch {
	case toFloat:
		phasor.Scale = 1
	case phasor.Current:
		setFactor(phasor, s.Amperes/math.MaxInt16/c37118.FactorUnit)
	default:
		setFactor(phasor, s.Volts/math.MaxInt16/c37118.FactorUnit)
	}
}

func setFactor(phasor *c37118.Phasor, factor float64) {
	phasor.Factor = uint32(min(math.Ceil(factor), 1<<24-1))
	phasor.Scale = float64(phasor.Factor) * c37118.FactorUnit
}

// choose copies a description with the channels that the shape keeps.
func (s Shape) choose(from *c37118.PMU, inputs []string) c37118.PMU {
	wanted := func(channel string) bool {
		return len(s.Signals) == 0 || slices.ContainsFunc(s.Signals, func(name string) bool {
			return tag.Parse(name).Names(from, channel, inputs...)
		})
	}
	to := *from
	to.Phasors = slices.DeleteFunc(slices.Clone(from.Phasors), func(p c37118.Phasor) bool { return !wanted(p.Name) })
	to.Analogs = slices.DeleteFunc(slices.Clone(from.Analogs), func(a c37118.Analog) bool { return !wanted(a.Name) })
	to.Digitals = slices.DeleteFunc(slices.Clone(from.Digitals), func(d c37118.Digital) bool {
		return !slices.ContainsFunc(d.Names[:], wanted)
	})
	return to
}

// Converter rewrites one PMU's blocks to fit another description. Channels are matched by name.
type Converter struct {
	from, to  *c37118.PMU
	mapping   mapping
	identical bool
	in, out   c37118.Values
}

// NewConverter prepares the conversion. A channel that from lacks is written as absent.
func NewConverter(from, to *c37118.PMU) *Converter {
	c := &Converter{from: from, to: to}
	c.identical = from.Format == to.Format && from.Nominal == to.Nominal && slices.Equal(from.Digitals, to.Digitals) &&
		slices.Equal(from.Analogs, to.Analogs) && slices.EqualFunc(from.Phasors, to.Phasors, sameScaling)
	if !c.identical {
		c.mapping = newMapping(from, to)
	}
	return c
}

func sameScaling(a, b c37118.Phasor) bool {
	return a.Name == b.Name && a.Scale == b.Scale && a.AngleOffset == b.AngleOffset
}

// Append converts a block. If a value does not fit its integer, fits is false and the value is absent.
func (c *Converter) Append(dst, block []byte) (converted []byte, fits bool) {
	if c.identical {
		return append(dst, block...), true
	}
	c.from.Decode(block, &c.in)
	c.mapping.copy(&c.out, &c.in)
	return c.to.Append(dst, &c.out)
}

// mapping holds, for each channel of the result, its place in the source, or -1.
type mapping struct {
	phasors, analogs, digitals []int
}

func newMapping(from, to *c37118.PMU) mapping {
	return mapping{
		phasors:  match(from.Phasors, to.Phasors, func(p c37118.Phasor) string { return p.Name }),
		analogs:  match(from.Analogs, to.Analogs, func(a c37118.Analog) string { return a.Name }),
		digitals: match(from.Digitals, to.Digitals, func(d c37118.Digital) [16]string { return d.Names }),
	}
}

// match pairs channels of equal name in their order, since devices do repeat names or leave them blank.
func match[T any, K comparable](from, to []T, name func(T) K) []int {
	unused := map[K][]int{}
	for i, channel := range from {
		unused[name(channel)] = append(unused[name(channel)], i)
	}
	places := make([]int, len(to))
	for i, channel := range to {
		places[i] = -1
		if left := unused[name(channel)]; len(left) > 0 {
			places[i] = left[0]
			unused[name(channel)] = left[1:]
		}
	}
	return places
}

func (m mapping) copy(to, from *c37118.Values) {
	to.Stat = from.Stat
	to.Frequency = from.Frequency
	to.ROCOF = from.ROCOF
	to.Phasors = pick(to.Phasors[:0], from.Phasors, m.phasors, c37118.Vector{X: math.NaN(), Y: math.NaN()})
	to.Analogs = pick(to.Analogs[:0], from.Analogs, m.analogs, math.NaN())
	to.Digitals = pick(to.Digitals[:0], from.Digitals, m.digitals, 0)
	if slices.Contains(m.digitals, -1) {
		to.Stat |= c37118.DeviceError // a digital word has no mark for "absent"
	}
}

func pick[T any](dst, from []T, places []int, absent T) []T {
	for _, place := range places {
		if place < 0 {
			dst = append(dst, absent)
		} else {
			dst = append(dst, from[place])
		}
	}
	return dst
}
