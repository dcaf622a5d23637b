package merge

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/svrec/svrec/comtrade"
)

// track is the records of one device, in time order, and their channels in the result.
type track struct {
	inputs  []*input
	grid    *grid
	cursors []*cursor // open while their inputs cover the current row

	station, device         string // what its names gain; empty where they need nothing
	firstAnalog, firstState int
	absentState             int // the status channel that marks where it has no record, or -1
	codings                 []coding
}

// coding is how an analog channel gets into the result.
type coding struct {
	step   float64 // the value of one count; 0 if the raw values are copied
	single bool    // the counts must be float32 values
}

func sameChannels(a, b *comtrade.Config) bool {
	return a.Station == b.Station && a.Device == b.Device && slices.Equal(a.Statuses, b.Statuses) &&
		slices.EqualFunc(a.Analogs, b.Analogs, func(x, y comtrade.Analog) bool {
			x.A = y.A
			x.B = y.B
			x.Min = y.Min
			x.Max = y.Max
			return x == y
		})
}

// planTracks joins the records of one device. Two that tell different stories of the same moment are kept apart:
// relays at both ends of a line often bear the same names.
func (m *merger) planTracks(ctx context.Context) error {
	for _, in := range m.inputs {
		var home *track
		for _, t := range m.tracks {
			if home != nil || !sameChannels(&t.inputs[0].Config, &in.Config) {
				continue
			}
			home = t
			for _, other := range t.inputs {
				if same, err := m.agree(ctx, other, in); err != nil {
					return err
				} else if !same {
					m.note("%s: has the channels of %s, but other samples at the same time; both are kept", in.name, other.name)
					home = nil
					break
				}
			}
		}
		if home == nil {
			home = &track{grid: &m.grid}
			m.tracks = append(m.tracks, home)
		}
		home.inputs = append(home.inputs, in)
	}
	for _, t := range m.tracks {
		slices.SortStableFunc(t.inputs, func(a, b *input) int { return cmp.Compare(a.first, b.first) })
		t.cursors = make([]*cursor, len(t.inputs))
	}
	return nil
}

// agree reports whether two records hold the same samples wherever they overlap, to within their own steps.
func (m *merger) agree(ctx context.Context, a, b *input) (bool, error) {
	if a.offset > b.offset {
		a, b = b, a
	}
	lead := b.offset - a.offset
	slack := min(1.01e-6, 0.25/a.rate)
	if lead > a.Duration+slack {
		return true, nil
	}
	var cursors [2]*cursor
	for i, in := range []*input{a, b} {
		var err error
		cursors[i], err = newCursor(in, &m.grid)
		if err != nil {
			return false, err
		}
		defer cursors[i].reader.Close()
	}
	i, _ := slices.BinarySearch(a.times, lead-slack)
	for j := 0; i < len(a.times) && j < len(b.times); i, j = i+1, j+1 {
		if err := cmp.Or(ctx.Err(), cursors[0].load(i, i), cursors[1].load(j, j)); err != nil {
			return false, err
		}
		x := cursors[0].row(i)
		y := cursors[1].row(j)
		if math.Abs(x.Time-lead-y.Time) > slack || !slices.Equal(x.Status, y.Status) {
			return false, nil
		}
		for channel, p := range a.Analogs {
			q := b.Analogs[channel]
			allowed := 0.0
			if p.A != q.A || p.B != q.B {
				allowed = (math.Abs(p.A) + math.Abs(q.A)) * 0.501
			}
			if math.Abs((p.A*x.Raw[channel]+p.B)-(q.A*y.Raw[channel]+q.B)) > allowed+1e-6*math.Abs(p.A) {
				return false, nil
			}
		}
	}
	return true, nil
}

// covers reports whether the track has a record for every row.
func (t *track) covers() bool {
	next := int64(0)
	for _, in := range t.inputs {
		if in.first <= next {
			next = max(next, in.last+1)
		}
	}
	return next >= t.grid.rows
}

// fill puts the track's part into the result's row k. Where it has no record, its states stay as they were.
func (t *track) fill(out *comtrade.Row, k int64) error {
	values := out.Raw[t.firstAnalog:][:len(t.codings)]
	for i := range values {
		values[i] = math.NaN()
	}
	covered := false
	for n, in := range t.inputs {
		if k > in.last && t.cursors[n] != nil {
			t.cursors[n].reader.Close()
			t.cursors[n] = nil
		}
		// Before the track begins, its first states are shown, so that its beginning is not taken for a change.
		early := n == 0 && k == 0 && in.first > 0
		if !early && (k < in.first || k > in.last) {
			continue
		}
		row, err := t.read(n, max(k, in.first))
		if err != nil {
			return err
		}
		for i := 0; !covered && i < len(in.Statuses); i++ {
			out.SetState(t.firstState+i, row.State(i))
		}
		if early {
			continue
		}
		covered = true
		for i, raw := range row.Raw {
			if math.IsNaN(values[i]) {
				values[i] = t.codings[i].encode(raw, &in.Analogs[i])
			}
		}
	}
	if t.absentState >= 0 {
		out.SetState(t.absentState, !covered)
	}
	return nil
}

func (t *track) read(n int, k int64) (*comtrade.Row, error) {
	if t.cursors[n] == nil {
		var err error
		t.cursors[n], err = newCursor(t.inputs[n], t.grid)
		if err != nil {
			return nil, err
		}
	}
	return t.cursors[n].at(k)
}

func (c coding) encode(raw float64, channel *comtrade.Analog) float64 {
	if c.step == 0 {
		return raw
	}
	count := math.Round((channel.A*raw + channel.B) / c.step)
	if c.single {
		return float64(float32(count))
	}
	return count
}

func (t *track) close() {
	for _, c := range t.cursors {
		if c != nil {
			c.reader.Close()
		}
	}
}
