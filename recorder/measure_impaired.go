package recorder

import (
	"math"
	"slices"

	"github.com/svrec/svrec/phasor"
	"github.com/svrec/svrec/recorder/internal/timeline"
	"github.com/svrec/svrec/redundancy"
	"github.com/svrec/svrec/trigger"
)

// coverage is what the marks say of a three-phase set over a cycle.
type coverage struct {
	seam       bool
	lacking    [4]timeline.Sample // samples that are not usable
	overflowed [4]bool
}

func (s *threePhase) coverage(c *cycle) (found coverage) {
	s.dft.eachRun(c.from, c.to, func(from, to timeline.Sample, mark redundancy.Mark) {
		found.seam = found.seam || mark.Flags&redundancy.Seam != 0 && to > c.from+1
		for phase, channel := range s.channels {
			if channel >= 0 && overflows(&mark, channel) {
				found.overflowed[phase] = true
			}
			if channel < 0 || !hasValue(&mark, channel) {
				found.lacking[phase] += to - from
			}
		}
	})
	return found
}

func overflows(mark *redundancy.Mark, channel int) bool {
	return mark.Overflow.Has(channel) && mark.Flags&(redundancy.Missing|redundancy.WrongMode) == 0
}

// hasValue holds for a clipped sample too, though its quality says invalid.
func hasValue(mark *redundancy.Mark, channel int) bool {
	return mark.Usable(channel) || overflows(mark, channel)
}

// overflow is a spell of cycles in which a channel was beyond its range.
type overflow struct{ since, latest timeline.Time }

// stuck notes a cycle with an overflow, and reports a spell that has outlasted any fault.
func (o *overflow) stuck(st *station) bool {
	if o.latest == 0 || st.processedUntil-o.latest > timeline.Second/10 {
		o.since = st.processedUntil
	}
	o.latest = st.processedUntil
	return st.processedUntil-o.since >= timeline.Time(st.maxFault)
}

// readImpaired reads what it can of a cycle in which some samples are missing, invalid or clipped.
func (g *gauge) readImpaired(st *station, out *trigger.Set, c *cycle) {
	g.readNothing(out)
	covered := g.coverage(c)
	if covered.seam {
		return
	}
	var trusts [4]trigger.Trust
	for phase := range g.channels {
		if covered.overflowed[phase] && g.overflows[phase].stuck(st) {
			continue // it would block the conditions that the other channels serve
		}
		trusts[phase] = g.readChannel(st, out, c, phase, covered.lacking[phase])
		if covered.overflowed[phase] {
			trusts[phase] = trigger.Overflowed
		}
		if phase != neutral && trusts[phase] == trigger.Measured {
			g.measured |= 1 << phase
		}
	}
	g.hasNeutral = trusts[neutral] == trigger.Measured
	g.whole = g.measured == allPhases && [3]timeline.Sample(covered.lacking[:neutral]) == [3]timeline.Sample{}
	out.Trust.Phases = [3]trigger.Trust(trusts[:neutral])
	g.infer(out)
	if trusts[neutral] == trigger.Overflowed {
		out.Trust.Residual = trigger.Overflowed
		out.Residual = max(out.Residual, phasor.Magnitude(g.neutral))
	}
}

func (g *gauge) readChannel(st *station, out *trigger.Set, c *cycle, phase int, lacking timeline.Sample) trigger.Trust {
	if phase == neutral {
		g.neutral = 0
	} else {
		g.phasors[phase] = 0
	}
	if lacking == c.to-c.from {
		return trigger.Unknown
	}
	sums, lane := c.lane(g.channels[phase])
	if lacking > 0 {
		margin, ok := st.bridging.bridge(g.dft, g.channels[phase], c)
		if !ok {
			return trigger.Unknown
		}
		out.Margin += margin * math.Abs(g.scale[phase])
		sums = &st.bridging.sums
		lane = 0
	}
	if phase == neutral {
		g.neutral = g.window.Phasor(sums, lane, g.scale[neutral])
	} else {
		g.readPhase(out, phase, sums, lane, c.withRMS)
	}
	return trigger.Measured
}

// bridging is the room in which one channel's cycle has its gaps filled. The history itself keeps them.
type bridging struct {
	filler phasor.Bridge
	rows   []int32 // the channel is the first lane
	known  []bool
	sums   phasor.Sums // the result
}

// bridge sums a channel over a cycle with short gaps, and returns by how many counts its phasor may be off.
func (b *bridging) bridge(f *dft, channel int, c *cycle) (margin float64, ok bool) {
	count := int(c.to - c.from)
	b.rows = slices.Grow(b.rows[:0], count*phasor.Lanes)[:count*phasor.Lanes]
	b.known = slices.Grow(b.known[:0], count)[:count]
	f.eachRun(c.from, c.to, func(from, to timeline.Sample, mark redundancy.Mark) {
		known := hasValue(&mark, channel)
		for n := from; n < to; n++ {
			b.known[n-c.from] = known
		}
	})
	if lead := slices.Index(b.known, true); lead > 0 && !f.hasAnyValue(channel, c.from+timeline.Sample(lead-count/2-1), c.from) {
		return 0, false // the cycle begins in a long gap
	}
	for n := c.from; n < c.to; {
		for rows := f.rows(n, c.to); len(rows) > 0; rows = rows[f.stride:] {
			b.rows[int(n-c.from)*phasor.Lanes] = rows[channel]
			n++
		}
	}
	margin, ok = b.filler.Fill(b.rows, phasor.Lanes, b.known, 2*math.Pi*c.hertz/float64(f.group.rate))
	if ok {
		b.sums = phasor.Sums{}
		f.group.basis.Add(&b.sums, int64(c.from), b.rows, phasor.Lanes)
	}
	return margin, ok
}

func (f *dft) hasAnyValue(channel int, from, to timeline.Sample) (found bool) {
	f.eachRun(from, to, func(_, _ timeline.Sample, mark redundancy.Mark) {
		found = found || hasValue(&mark, channel)
	})
	return found
}
