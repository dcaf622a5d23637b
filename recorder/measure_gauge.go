package recorder

import (
	"github.com/svrec/svrec/phasor"
	"github.com/svrec/svrec/recorder/internal/timeline"
	"github.com/svrec/svrec/trigger"
)

// gauge reads a three-phase set, one cycle at a time.
type gauge struct {
	threePhase
	window phasor.Window
	// phasors are A, B, C and the residual of the present cycle.
	phasors            [4]complex128
	positive, negative complex128
	// measured is the phases from which the sequences come, and whole says that they lack no sample.
	measured phaseSet
	whole    bool
	// sum and neutral are the two readings of the residual, if hasNeutral.
	sum, neutral complex128
	hasNeutral   bool
	// unbalance is the most by which a healthy line's phase differs from what another one predicts, as a ratio.
	unbalance float64
	overflows [4]overflow
}

// phaseSet has a bit for each of A, B and C.
type phaseSet uint8

const allPhases phaseSet = 0b111

// cycle is the samples from one number up to another, to be read at a frequency.
type cycle struct {
	from, to timeline.Sample
	sums     []dftSums
	hertz    float64
	withRMS  bool
}

func (g *gauge) read(st *station, out *trigger.Set, c *cycle) {
	g.window.Place(g.dft.group.basis, int64(c.from), int(c.to-c.from), c.hertz)
	if !g.dft.clean || c.to != g.dft.group.end {
		g.readImpaired(st, out, c)
		return
	}
	*out = trigger.Set{Usable: true}
	for phase := range neutral {
		sums, lane := c.lane(g.channels[phase])
		g.readPhase(out, phase, sums, lane, c.withRMS)
	}
	g.hasNeutral = g.channels[neutral] >= 0
	if g.hasNeutral {
		sums, lane := c.lane(g.channels[neutral])
		g.neutral = g.window.Phasor(sums, lane, g.scale[neutral])
	}
	g.measured = allPhases
	g.whole = true
	g.combine(out)
}

func (c *cycle) lane(channel int) (*phasor.Sums, int) {
	return &c.sums[uint(channel)/phasor.Lanes].cycle, int(uint(channel) % phasor.Lanes)
}

func (g *gauge) readPhase(out *trigger.Set, phase int, sums *phasor.Sums, lane int, withRMS bool) {
	g.phasors[phase] = g.window.Phasor(sums, lane, g.scale[phase])
	out.Fundamental[phase] = phasor.Magnitude(g.phasors[phase])
	if withRMS {
		out.RMS[phase] = g.window.RMS(sums, lane, g.scale[phase])
	}
}

// combine finds the sequences. The residual is the larger of its two readings, since a neutral may not be wired.
func (g *gauge) combine(out *trigger.Set) {
	g.positive, g.negative, _ = phasor.Sequence(g.phasors[0], g.phasors[1], g.phasors[2])
	g.sum = g.phasors[0] + g.phasors[1] + g.phasors[2]
	g.phasors[neutral] = g.sum
	if g.hasNeutral && power(g.neutral) >= power(g.sum) {
		g.phasors[neutral] = g.neutral
	}
	out.Positive = phasor.Magnitude(g.positive)
	out.Negative = phasor.Magnitude(g.negative)
	out.Residual = phasor.Magnitude(g.phasors[neutral])
}

func power(p complex128) float64 { return real(p)*real(p) + imag(p)*imag(p) }

func (g *gauge) readNothing(out *trigger.Set) {
	*out = trigger.Set{}
	g.measured = 0
	g.whole = false
	g.hasNeutral = false
}
