package recorder

import (
	"math"

	"github.com/svrec/svrec/internal/ring"
	"github.com/svrec/svrec/redundancy"
)

// mixer makes the samples of an input that is a sum of CTs, or has cold standby.
type mixer struct {
	rows  ring.Rows
	marks ring.Runs[redundancy.Mark]
	feed  feed
	out   set
}

// newMixer takes its rate and scale from the first part. It has a neutral only if every part has one.
func newMixer(choices []choice, keep int) *mixer {
	first := choices[0].parts[0]
	m := &mixer{rows: ring.NewRows(keep, 4), marks: ring.NewRuns(redundancy.Mark{Flags: redundancy.Missing})}
	m.feed = newFeed(m, first.feed.grid, m.rows.Stride())
	m.out = set{feed: &m.feed, channels: [4]int{0, 1, 2, 3}, scale: first.scale}
	for _, c := range choices {
		for _, part := range c.parts {
			if part.channels[neutral] < 0 {
				m.out.channels[neutral] = -1
			}
		}
	}
	return m
}

func (m *mixer) Rows(from, to int64) []int32 { return m.rows.Span(from, to) }

func (m *mixer) Mark(n int64) (redundancy.Mark, int64) { return m.marks.At(n) }

// mix makes the present step from the given parts.
func (m *mixer) mix(parts []set, keep int64) {
	g := m.feed.grid
	for from := g.start; from < g.end; {
		mark, until := m.joinMarks(parts, from)
		until = min(until, g.end)
		m.marks.Set(from, mark)
		if mark.Flags&redundancy.Missing != 0 {
			m.rows.Clear(from, until)
			from = until
		}
		for ; from < until; from++ {
			m.addRow(parts, from)
		}
	}
	m.marks.Forget(g.end - keep)
}

func (m *mixer) joinMarks(parts []set, n int64) (joined redundancy.Mark, until int64) {
	joined.Timing = redundancy.GlobalClock
	until = math.MaxInt64
	for _, part := range parts {
		if part.feed.grid != m.feed.grid {
			return redundancy.Mark{Flags: redundancy.Missing}, math.MaxInt64
		}
		mark, next := part.feed.Mark(n)
		joined.Flags |= mark.Flags
		joined.Timing = min(joined.Timing, mark.Timing)
		until = min(until, next)
		for phase, channel := range part.channels {
			if channel >= 0 && mark.Invalid.Has(channel) {
				joined.Invalid.Add(phase)
			}
		}
	}
	return joined, until
}

func (m *mixer) addRow(parts []set, n int64) {
	var total [4]float64
	for i := range parts {
		part := &parts[i]
		row := part.feed.Rows(n, n+1)
		for phase, channel := range part.channels {
			if m.out.channels[phase] >= 0 {
				total[phase] += float64(row[channel]) * (part.scale[phase] / m.out.scale[phase])
			}
		}
	}
	row := m.rows.Row(n)
	for phase, value := range total {
		row[phase] = saturate(value)
	}
}
