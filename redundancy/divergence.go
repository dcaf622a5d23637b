package redundancy

import "math"

// Tolerance says how far two publishers that both claim good quality may differ. The zero value compares nothing.
type Tolerance struct {
	// Ratio bounds the RMS of a channel's difference, as a part of the largest RMS in the channel's group.
	Ratio float64
	// Groups numbers each channel's group, so that a neutral is judged on the scale of its phases.
	Groups []int
	// Floors gives, per channel and in counts, a difference that is always tolerated.
	Floors []float64
	// Span is the number of samples in one comparison. Two in a row must agree on a change.
	Span int
}

// compareEvery thins the comparison. It shares no factor with any number of samples per cycle.
const compareEvery = 7

type comparison struct {
	Tolerance
	difference, signal []float64 // sums of squares per channel
	surplus            []float64 // the primary's sum of squares less the backup's
	count              int
	last               int64 // the last sample that was compared
	shifted            bool  // in the last span
	diverged           bool
	unconfirmed        bool // the last span disagreed with diverged, and the next must confirm that
}

func newComparison(tolerance Tolerance, channels int) comparison {
	return comparison{Tolerance: tolerance, difference: make([]float64, channels), signal: make([]float64, channels),
		surplus: make([]float64, channels), last: math.MinInt64}
}

// compare looks at samples that are all in the state of the first.
func (s *Source) compare(from, to int64) {
	c := &s.comparison
	primary := s.inputs[Primary]
	backup := s.inputs[Backup]
	if c.Ratio == 0 || !canCompare(primary.at(from)) || !canCompare(backup.at(from)) {
		return
	}
	for n := (from + compareEvery - 1) / compareEvery * compareEvery; n < to; n += compareEvery {
		ours := primary.rows.Row(n)
		theirs := backup.rows.Row(n)
		impaired := primary.at(n).grade() != good || backup.at(n).grade() != good
		for channel := range c.difference {
			if impaired && !s.bothGood(n, channel) {
				continue
			}
			a := float64(ours[channel])
			b := float64(theirs[channel])
			c.difference[channel] += (a - b) * (a - b)
			c.signal[channel] += (a*a + b*b) / 2
			c.surplus[channel] += a*a - b*b
		}
		c.count++
		c.last = n
		if c.count*compareEvery >= c.Span {
			c.conclude(n, s.config.OnChange)
		}
	}
}

// canCompare is true for a sample that claims sync, in the right test mode.
func canCompare(s state) bool { return s&rightMode != 0 && s.synchronised() }

func (s *Source) bothGood(n int64, channel int) bool {
	return s.inputs[Primary].gradeAt(n, channel) == good && s.inputs[Backup].gradeAt(n, channel) == good
}

// conclude ends a span, and reports a change that two spans in a row agree on.
func (c *comparison) conclude(n int64, report func(Change)) {
	excess, worst := c.excess()
	c.shifted = c.showsShift(excess, worst)
	clear(c.surplus)
	clear(c.difference)
	clear(c.signal)
	c.count = 0

	const resetRatio = 0.8
	differs := excess > 1 || c.diverged && excess > resetRatio
	if differs == c.diverged || !c.unconfirmed {
		c.unconfirmed = differs != c.diverged
		return
	}
	c.diverged = differs
	c.unconfirmed = false
	change := Change{Sample: n, Kind: Converged}
	if differs {
		change.Kind = Diverged
		change.Channel = worst
	}
	report(change)
}

// excess is the greatest difference in the span so far, as a multiple of what is tolerated, and its channel.
func (c *comparison) excess() (excess float64, worst int) {
	for channel, difference := range c.difference {
		scale := 0.0
		for other, signal := range c.signal {
			if c.Groups[other] == c.Groups[channel] {
				scale = max(scale, signal)
			}
		}
		allowed := max(c.Ratio*math.Sqrt(scale/float64(c.count)), c.Floors[channel], 1)
		if ratio := math.Sqrt(difference/float64(c.count)) / allowed; ratio > excess {
			worst = channel
			excess = ratio
		}
	}
	return excess, worst
}

// differs holds from the first sign of a divergence, long before it is reported.
func (c *comparison) differs() bool {
	if c.diverged || c.unconfirmed || c.count == 0 {
		return c.diverged || c.unconfirmed
	}
	excess, _ := c.excess()
	return excess > 1
}

// isShifted holds where the publishers differ as two clocks make them: in their phase, and not in their size.
func (c *comparison) isShifted() bool { return c.shifted || c.count > 0 && c.showsShift(c.excess()) }

func (c *comparison) showsShift(excess float64, worst int) bool {
	var difference, surplus float64
	for channel, group := range c.Groups {
		if group == c.Groups[worst] {
			difference += c.difference[channel]
			surplus += c.surplus[channel]
		}
	}
	return excess > 1 && math.Abs(surplus) < difference/2
}

// isStale holds where the samples just before n could not be compared.
func (c *comparison) isStale(n int64) bool { return c.last < n-2*compareEvery }

// differsAt compares the publishers in one sample, which a three-phase set makes enough to show two clocks.
func (s *Source) differsAt(n int64) bool {
	c := &s.comparison
	primary := s.inputs[Primary]
	backup := s.inputs[Backup]
	if c.Ratio == 0 || primary.at(n) == absent || backup.at(n) == absent {
		return false
	}
	ours := primary.rows.Row(n)
	theirs := backup.rows.Row(n)
	for channel, group := range c.Groups {
		if !s.bothGood(n, channel) {
			continue
		}
		scale := 0.0
		for other := range c.Groups {
			if c.Groups[other] == group {
				scale = max(scale, math.Abs(float64(theirs[other])))
			}
		}
		if math.Abs(float64(ours[channel])-float64(theirs[channel])) > math.Sqrt2*max(c.Ratio*scale, c.Floors[channel], 1) {
			return true
		}
	}
	return false
}
