package incident

import (
	"context"
	"errors"
	"io"
	"math"
	"slices"
	"time"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/analysis/groups"
	"github.com/svrec/svrec/internal/config"
)

// poleWatches are those of A, B and C.
type poleWatches []poleWatch

// newWatches returns three poles for the sum of some of a bay's sets of currents, or nil if it has none.
func newWatches(b *bayReading, numbers []int, c *comtrade.Config, cycle float64) poleWatches {
	current := b.measured.Current
	if current == nil || !(current.Max > 0) || len(numbers)%3 != 0 { // two CTs do not show every pole
		return nil
	}
	load := current.Max
	if len(b.Faults) > 0 {
		load = b.Faults[0].LoadA
	}
	watches := make(poleWatches, 3)
	for p := range watches {
		watches[p] = poleWatch{
			level: math.Sqrt2 * max(0.08*load, 0.004*current.Max), cycle: cycle, origin: c.Start.UTC(), low: math.Inf(1), high: math.Inf(-1),
		}
	}
	for i, number := range numbers {
		channel := c.Analogs[number-1]
		_, factor, _ := groups.Unit(channel.Unit)
		factor *= channel.ToPrimary()
		channel.A *= factor
		channel.B *= factor
		w := &watches[i%3]
		if step := math.Abs(channel.A); step < current.Max/500 { // the converter's, unless the values are floats
			w.level = max(w.level, 2.5*step)
		}
		w.channels = append(w.channels, channel)
		w.numbers = append(w.numbers, number-1)
	}
	return watches
}

func (poles poleWatches) add(row *comtrade.Row, step float64) {
	for p := range poles {
		poles[p].add(row.Time, step, poles[p].value(row.Raw))
	}
}

// pauses returns nil where the currents cannot tell.
func (poles poleWatches) pauses() *[3][]Pause {
	if poles == nil || max(len(poles[0].pauses), len(poles[1].pauses), len(poles[2].pauses)) > mostPauses {
		return nil
	}
	return &[3][]Pause{poles[0].pauses, poles[1].pauses, poles[2].pauses}
}

// rms returns the least and the greatest of the poles' currents in the cycle before a time.
func (poles poleWatches) rms(at float64) (least, greatest float64) {
	a, b, c := poles[0].rmsBefore(at), poles[1].rmsBefore(at), poles[2].rmsBefore(at)
	return min(a, b, c), max(a, b, c)
}

// bayWatch follows one bay through a record.
type bayWatch struct {
	*bayReading
	sum       poleWatches
	branches  []poleWatches
	firstA    float64 // the greatest current of the first cycle
	passed    int     // signals
	wasClosed []bool  // by position
}

func newBayWatch(b *bayReading, c *comtrade.Config, cycle float64) *bayWatch {
	w := &bayWatch{bayReading: b, sum: newWatches(b, b.measured.CurrentChannels, c, cycle), wasClosed: make([]bool, len(b.positions))}
	for _, set := range b.sets {
		w.branches = append(w.branches, newWatches(b, set.numbers, c, cycle))
	}
	return w
}

func (w *bayWatch) add(row *comtrade.Row, step float64) {
	for i, position := range w.positions {
		w.wasClosed[i] = w.wasClosed[i] || row.State(position.channel) != position.inverted
	}
	if w.sum == nil {
		return
	}
	w.sum.add(row, step)
	for _, branch := range w.branches {
		branch.add(row, step)
	}
	if cycle := w.sum[0].cycle; row.Time-step <= cycle && row.Time > cycle {
		_, w.firstA = w.sum.rms(row.Time)
	}
}

// disturbed tells that the currents up to a time are unbalanced, or well above the load that the record began with.
func (w *bayWatch) disturbed(at float64) bool {
	if w.sum == nil {
		return false
	}
	noise := w.sum[0].level / 4
	least, greatest := w.sum.rms(at)
	return greatest > noise && least < 0.8*greatest || w.firstA > noise && greatest > 2*w.firstA
}

// markTrips judges the currents at the trips that have come by a time. A trip that may be any bay's is judged by all.
func (w *bayWatch) markTrips(origin time.Time, at float64, all []*bayWatch) {
	for ; w.passed < len(w.Signals) && w.Signals[w.passed].Time.Sub(origin).Seconds() <= at; w.passed++ {
		if s := &w.Signals[w.passed]; s.Role == config.RoleTrip && s.On {
			s.Disturbed = slices.ContainsFunc(all, func(other *bayWatch) bool { return (other == w || !w.HasTrip) && other.disturbed(at) })
		}
	}
}

// finish fills in the bay's pauses and positions.
func (w *bayWatch) finish(c *comtrade.Config) {
	w.Pauses = w.sum.pauses()
	for i, branch := range w.branches {
		if pauses := branch.pauses(); pauses != nil {
			w.Branches = append(w.Branches, Branch{w.sets[i].name, *pauses})
		}
	}
	w.HasPosition = slices.Contains(w.wasClosed, true)
	for i, position := range w.positions {
		if w.wasClosed[i] && !position.guessed && position.phase == "" {
			w.Positions = append(w.Positions, signalName(c.Statuses[position.channel].Name))
		}
	}
}

// watchPoles reads a record through for the bays, and returns the last sample's time.
func watchPoles(ctx context.Context, reader *comtrade.Reader, bays []*bayReading, cycle float64) (time.Time, error) {
	var watches []*bayWatch
	for _, b := range bays {
		watches = append(watches, newBayWatch(b, &reader.Config, cycle))
	}
	row := reader.NewRow()
	last := 0.0
	for n := 0; ; n++ {
		if n%1024 == 0 && ctx.Err() != nil {
			return time.Time{}, ctx.Err()
		}
		if err := reader.Read(row); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return time.Time{}, err
		}
		for _, w := range watches {
			w.add(row, row.Time-last)
		}
		for _, w := range watches {
			w.markTrips(reader.Start, row.Time, watches)
		}
		last = row.Time
	}
	for _, w := range watches {
		w.finish(&reader.Config)
	}
	return reader.Start.Add(duration(last)).UTC(), nil
}
