package recorder

import (
	"math/bits"
	"slices"

	"github.com/svrec/svrec/phasor"
	"github.com/svrec/svrec/trigger"
)

// usualUnbalance answers to a negative sequence of about 9 % of the current, or 3 % of the voltage.
var usualUnbalance = map[Quantity]float64{Current: 0.15, Voltage: 0.05}

const (
	// lag turns a phasor of a balanced set into that of the next phase.
	lag = complex(-0.5, -0.8660254037844386)
	// silentNeutral is the part of the phases' unbalance below which a neutral may well be unwired.
	silentNeutral = 0.02
)

// infer finds the sequences from the phases that are measured, and says how far each can be trusted.
func (g *gauge) infer(out *trigger.Set) {
	trust := &out.Trust
	switch {
	case slices.Contains(trust.Phases[:], trigger.Overflowed):
		g.combine(out)
		g.measured = 0
		trust.Positive = trigger.Overflowed
		trust.Negative = trigger.Overflowed
		trust.Residual = trigger.Overflowed
		return
	case g.measured == allPhases:
		g.combine(out)
		out.Usable = true
		return
	}
	switch bits.OnesCount8(uint8(g.measured)) {
	case 2:
		g.inferFromTwo(out, bits.TrailingZeros8(^uint8(g.measured)))
		return
	case 1:
		// One phase shows the positive sequence of a balanced set, and nothing of the negative.
		g.positive = g.phasors[bits.TrailingZeros8(uint8(g.measured))]
		out.Positive = phasor.Magnitude(g.positive)
		trust.Positive = trigger.Inferred
	}
	if g.hasNeutral {
		out.Residual = phasor.Magnitude(g.neutral)
		trust.Residual = trigger.Measured
	}
}

// inferFromTwo takes the third phase from the neutral, or else as what leaves no zero sequence.
// That is exact on a healthy line and in a fault between phases, and overstates an earth fault of a measured phase.
func (g *gauge) inferFromTwo(out *trigger.Set, lost int) {
	first := g.phasors[(lost+1)%3]
	second := g.phasors[(lost+2)%3]
	g.phasors[lost] = g.neutral - first - second
	g.combine(out)
	out.Fundamental[lost] = phasor.Magnitude(g.phasors[lost])
	out.RMS[lost] = out.Fundamental[lost]

	// The two may be wired in either order. In an earth fault of one of them, this is the residual.
	apart := min(phasor.Magnitude(second-first*lag), phasor.Magnitude(first-second*lag))
	usual := g.unbalance*min(phasor.Magnitude(first), phasor.Magnitude(second)) + out.Margin
	neutralSpeaks := g.hasNeutral && out.Residual > silentNeutral*apart

	trust := &out.Trust
	trust.Positive = trigger.Inferred
	trust.Phases[lost] = trigger.Assumed
	trust.Negative = trigger.Assumed
	trust.Residual = trigger.Assumed
	if g.hasNeutral {
		trust.Residual = trigger.Measured
	}
	if out.Residual > usual {
		trust.Phases[lost] = trigger.Inferred
	}
	if apart > usual || out.Residual > usual {
		trust.Negative = trigger.Inferred
	}
	if apart > usual && !neutralSpeaks {
		out.Residual = apart
		trust.Residual = trigger.Inferred
	}
}
