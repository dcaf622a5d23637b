package recorder

import (
	"math"
	"strings"

	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder/internal/timeline"
	"github.com/svrec/svrec/redundancy"
)

// Events of a source whose samples claim to be good, but cannot be.
const (
	ValuesStuck      Kind = "values_stuck"
	ValuesResumed    Kind = "values_resumed"
	NeutralDisagrees Kind = "neutral_disagrees"
	NeutralAgrees    Kind = "neutral_agrees"
)

// The reasons of ValuesStuck, and the values of SourceState.Stuck.
const (
	StuckFrozen = "frozen"
	StuckZero   = "zero"
)

const (
	// stuckAfter is how long values must stand still to be reported.
	stuckAfter = timeline.Second
	// stillnessProbes is how many samples of a cycle are compared. No alternating signal is the same at all of them.
	stillnessProbes = 7
)

// stillness watches a source for values that stand still while its counter runs.
type stillness struct {
	reason string
	still  redundancy.ChannelSet
	since  timeline.Time
}

// reviewValues looks at the present cycle of every source.
func (st *station) reviewValues() {
	for _, s := range st.sources {
		s.reviewStillness(st)
		for _, w := range s.neutrals {
			w.expire(st)
		}
	}
}

func (s *source) reviewStillness(st *station) {
	reason, still, seen := s.findStillness()
	w := &s.stillness
	if !seen {
		return
	}
	if reason != w.reason || still != w.still {
		*w = stillness{reason, still, st.processedUntil}
	}
	if reason == s.state.Stuck || reason != "" && st.processedUntil-w.since < stuckAfter {
		return
	}
	s.state.Stuck = reason
	event := Event{Kind: ValuesStuck, Source: s.config.Name, Reason: reason}
	switch reason {
	case StuckZero:
		event.Message = message.New("values_all_zero")
	case StuckFrozen:
		var labels []string
		for i, channel := range s.channels {
			if still.Has(i) {
				labels = append(labels, channel.label())
			}
		}
		event.Message = message.New("values_frozen", strings.Join(labels, ", "))
	default:
		event.Kind = ValuesResumed
	}
	st.events.report(w.since, event)
}

// findStillness tells how the alternating channels are stuck, if they are, and whether there were samples to tell by.
// One channel at rest near zero is only dead or unwired.
func (s *source) findStillness() (reason string, frozen redundancy.ChannelSet, seen bool) {
	g := s.dft.group
	var first []int32
	var ignored, moving redundancy.ChannelSet
	probed := 0
	for probe := range timeline.Sample(stillnessProbes) {
		n := g.cycleStart + (g.end-g.cycleStart)*probe/stillnessProbes
		mark, _ := s.dft.mark(n)
		if mark.Flags&(redundancy.Missing|redundancy.WrongMode) != 0 {
			continue
		}
		probed++
		row := s.dft.rows(n, n+1)[:len(s.channels)]
		if first == nil {
			first = row
		}
		for i, value := range row {
			if mark.Invalid.Has(i) {
				ignored.Add(i)
			} else if value != first[i] {
				moving.Add(i)
			}
		}
	}
	if probed <= stillnessProbes/2 {
		return "", frozen, false
	}
	var nonzero redundancy.ChannelSet
	alive := false
	for i := range s.channels {
		switch c := &s.channels[i]; {
		case c.DC || ignored.Has(i):
			continue
		case moving.Has(i):
			alive = true
		case c.Set != 0 && math.Abs(float64(first[i])*c.Scale) > significant(c.Quantity):
			frozen.Add(i)
		}
		if first[i] != 0 {
			nonzero.Add(i)
		}
		seen = true
	}
	switch none := (redundancy.ChannelSet{}); {
	case !alive && nonzero != none:
		return StuckFrozen, nonzero, true
	case !alive:
		return StuckZero, none, seen
	case frozen != none:
		return StuckFrozen, frozen, true
	}
	return "", frozen, true
}

// significant is well above the noise and the offset of a dead channel, in primary units.
func significant(quantity Quantity) float64 {
	if quantity == Voltage {
		return 200
	}
	return 20
}
