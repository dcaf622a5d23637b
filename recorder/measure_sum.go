package recorder

import (
	"math"

	"github.com/svrec/svrec/internal/ring"
	"github.com/svrec/svrec/recorder/internal/timeline"
	"github.com/svrec/svrec/redundancy"
)

// derivedInput makes the samples of an input that is a sum of CTs, or has cold standby.
type derivedInput struct {
	rows  ring.Rows
	marks ring.Runs[redundancy.Mark]
	dft   dft
	out   threePhase
}

// newDerivedInput takes its rate and scale from the first part. It has a neutral only if every part has one.
func newDerivedInput(choices []choice, keep int) *derivedInput {
	first := choices[0].parts[0]
	m := &derivedInput{rows: ring.NewRows(keep, 4), marks: ring.NewRuns(redundancy.Mark{Flags: redundancy.Missing})}
	m.dft = newDFT(m, first.dft.group, m.rows.Stride())
	m.out = threePhase{dft: &m.dft, channels: [4]int{0, 1, 2, 3}, scale: first.scale}
	for _, c := range choices {
		for _, part := range c.parts {
			if part.channels[neutral] < 0 {
				m.out.channels[neutral] = -1
			}
		}
	}
	return m
}

func (m *derivedInput) Rows(from, to int64) []int32 { return m.rows.Span(from, to) }

func (m *derivedInput) Mark(n int64) (redundancy.Mark, int64) { return m.marks.At(n) }

// derive makes the present step from the given parts.
func (m *derivedInput) derive(parts []threePhase, keep timeline.Sample) {
	g := m.dft.group
	for from := g.start; from < g.end; {
		mark, until := m.joinMarks(parts, from)
		until = min(until, g.end)
		m.marks.Set(int64(from), mark)
		if mark.Flags&redundancy.Missing != 0 {
			m.rows.Clear(int64(from), int64(until))
			from = until
		}
		for ; from < until; from++ {
			m.addRow(parts, from)
		}
	}
	m.marks.Forget(int64(g.end - keep))
}

func (m *derivedInput) joinMarks(parts []threePhase, n timeline.Sample) (joined redundancy.Mark, until timeline.Sample) {
	joined.Timing = redundancy.GlobalClock
	until = math.MaxInt64
	for _, part := range parts {
		if part.dft.group != m.dft.group {
			return redundancy.Mark{Flags: redundancy.Missing}, math.MaxInt64
		}
		mark, next := part.dft.mark(n)
		joined.Flags |= mark.Flags
		joined.Timing = min(joined.Timing, mark.Timing)
		until = min(until, next)
		for phase, channel := range part.channels {
			if channel >= 0 && mark.Invalid.Has(channel) {
				joined.Invalid.Add(phase)
			}
			if channel >= 0 && mark.Overflow.Has(channel) {
				joined.Overflow.Add(phase)
			}
		}
	}
	return joined, until
}

func (m *derivedInput) addRow(parts []threePhase, n timeline.Sample) {
	var total [4]float64
	for i := range parts {
		part := &parts[i]
		row := part.dft.rows(n, n+1)
		for phase, channel := range part.channels {
			if m.out.channels[phase] >= 0 {
				total[phase] += float64(row[channel]) * (part.scale[phase] / m.out.scale[phase])
			}
		}
	}
	row := m.rows.Row(int64(n))
	for phase, value := range total {
		row[phase] = saturate(value)
	}
}
