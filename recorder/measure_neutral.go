package recorder

import (
	"slices"
	"strings"

	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/phasor"
	"github.com/svrec/svrec/recorder/internal/timeline"
)

const (
	// tellingResidual is the part of the largest phase from which a residual is more than the transformers' errors.
	tellingResidual = 0.2
	// neutralTolerance is the least ratio of the two readings. It passes the √3 of an open delta.
	neutralTolerance = 0.55
	// neutralCycles is how many cycles in a row must show a disagreement.
	neutralCycles = 2
	// neutralRemembered is how long a disagreement stays a problem. An unwired neutral shows only in an earth fault.
	neutralRemembered = 60 * timeline.Second
)

// neutralWatch compares the neutral of one three-phase set with the sum of its phases.
// It compares magnitudes, since a neutral is wired with either polarity.
type neutralWatch struct {
	source    *source
	channel   Channel
	step      int64 // of the last look, for a set that several equipment read
	cycles    int
	seenAt    timeline.Time
	disagrees bool
}

// watchNeutral returns nil for a set that has no neutral.
func (s *source) watchNeutral(set threePhase) *neutralWatch {
	if set.channels[neutral] < 0 {
		return nil
	}
	channel := s.channels[set.channels[neutral]]
	if i := slices.IndexFunc(s.neutrals, func(w *neutralWatch) bool { return w.channel == channel }); i >= 0 {
		return s.neutrals[i]
	}
	w := &neutralWatch{source: s, channel: channel}
	s.neutrals = append(s.neutrals, w)
	return w
}

// compareNeutrals looks at the points that the input has just read.
func (in *input) compareNeutrals(st *station) {
	selected, _ := in.selected.Latest()
	watches := in.choices[selected].neutrals
	for i, w := range watches {
		switch {
		case w == nil:
		case len(watches) == 1:
			w.compare(st, &in.gauge)
		default:
			w.compare(st, &in.byParts.parts[i].gauge)
		}
	}
}

func (w *neutralWatch) compare(st *station, g *gauge) {
	if w.step == st.step || !g.hasNeutral || g.measured != allPhases {
		return
	}
	w.step = st.step
	larger := max(power(g.sum), power(g.neutral))
	floor := significant(w.channel.Quantity)
	telling := larger > floor*floor &&
		larger > tellingResidual*tellingResidual*max(power(g.phasors[0]), power(g.phasors[1]), power(g.phasors[2]))
	if !telling || min(power(g.sum), power(g.neutral)) >= neutralTolerance*neutralTolerance*larger {
		w.cycles = 0
		return
	}
	w.cycles++
	if w.cycles < neutralCycles {
		return
	}
	w.seenAt = st.processedUntil
	if !w.disagrees {
		w.disagrees = true
		w.report(st, NeutralDisagrees, message.New("neutral_disagrees", int(phasor.Magnitude(g.neutral)), int(phasor.Magnitude(g.sum))))
	}
}

func (w *neutralWatch) expire(st *station) {
	if w.disagrees && st.processedUntil-w.seenAt >= neutralRemembered {
		w.disagrees = false
		w.report(st, NeutralAgrees, message.Message{})
	}
}

func (w *neutralWatch) report(st *station, kind Kind, detail message.Message) {
	st.events.report(st.processedUntil, Event{Kind: kind, Source: w.source.config.Name, Reason: w.channel.label(), Message: detail})
}

// disagreeingNeutrals names them.
func (s *source) disagreeingNeutrals() string {
	var labels []string
	for _, w := range s.neutrals {
		if w.disagrees {
			labels = append(labels, w.channel.label())
		}
	}
	return strings.Join(labels, ", ")
}
