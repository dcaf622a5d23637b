package merge

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"time"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/comtrade/gost"
	"github.com/svrec/svrec/internal/record/inf"
	"github.com/svrec/svrec/internal/record/scan"
)

// input is one record to merge.
type input struct {
	*scan.Scan
	name    string
	info    *gost.Info
	details *inf.Details // nil for a foreign record
	shift   time.Duration
	times   []float64 // of its rows
	rate    float64   // at which most of its samples were taken

	offset      float64 // seconds from the grid's first row to its own
	first, last int64   // the grid's rows that it covers; they may lie outside the cut
	onGrid      bool
}

func (in *input) start() time.Time { return in.Start.Add(in.shift) }

func (m *merger) scanInputs(ctx context.Context, paths []string) error {
	zoned := 0
	for i, path := range paths {
		in := &input{name: filepath.Base(path)}
		var err error
		in.Scan, err = scan.Run(ctx, path, comtrade.Options{Encoding: m.options.Encoding},
			func(row *comtrade.Row) { in.times = append(in.times, row.Time) })
		if err != nil {
			return err
		}
		in.rate = in.mainRate()
		if !(in.rate > 0 && in.rate <= 1e3*highestRate) || in.Duration > 1e9 {
			return fmt.Errorf("%s: its %d samples have no usable rate", path, in.Samples)
		}
		in.info = gost.ParseInfo(in.Info)
		in.details, err = inf.From(in.info)
		if err != nil {
			m.note("%s: %v; they are left out", in.name, err)
		}
		m.inputs = append(m.inputs, in)
		in.shift = m.options.shift(i, in.Trigger, m.inputs[0].Trigger)
		for _, warning := range in.Warnings {
			m.note("%s: %s", in.name, warning)
		}
		if in.shift != 0 {
			m.note("%s: its clock is shifted by %v", in.name, in.shift)
		}
		if in.Revision == 2013 {
			zoned++
		}
	}
	if zoned > 0 && zoned < len(paths) && !m.options.AlignTriggers {
		m.note("records before revision 2013 name no time zone, and their times are taken as UTC")
	}
	return nil
}

// mainRate returns the rate at which most samples were taken.
func (in *input) mainRate() float64 {
	if in.Samples == 0 {
		return 0
	}
	rows := map[float64]int64{}
	last := int64(0)
	for _, rate := range in.Rates {
		rows[rate.Hz] = rows[rate.Hz] + rate.Last - last
		last = rate.Last
	}
	if len(in.Rates) > 0 {
		return slices.MaxFunc(in.Rates, func(a, b comtrade.Rate) int { return cmp.Compare(rows[a.Hz], rows[b.Hz]) }).Hz
	}
	steps := make([]float64, len(in.times)-1)
	for i := range steps {
		steps[i] = in.times[i+1] - in.times[i]
	}
	slices.Sort(steps)
	if len(steps) == 0 {
		return 0
	}
	// Timestamps are rounded, so the mean of the usual steps is truer than any one of them.
	median := steps[len(steps)/2]
	sum := 0.0
	count := 0.0
	for _, step := range steps {
		if alike(step, median) {
			sum += step
			count++
		}
	}
	if rate := count / sum; math.Abs(rate-math.Round(rate)) < rate*1e-4 {
		return math.Round(rate)
	}
	return count / sum
}

// alike reports whether two steps between samples belong to one rate.
func alike(a, b float64) bool { return math.Abs(a-b) <= 0.1*b }

// grid is the result's sample times.
type grid struct {
	start time.Time
	rate  float64
	rows  int64
}

func seconds(s float64) time.Duration { return time.Duration(math.Round(s * 1e9)) }

// slack is how far a sample may lie from a row and still be on it: a CFG gives times to the microsecond.
func (g *grid) slack() float64 { return min(1.01e-6, 0.25/g.rate) }

func (g *grid) row(t time.Time) int64 { return int64(math.Round(t.Sub(g.start).Seconds() * g.rate)) }

func (g *grid) holds(t time.Time) bool { return g.row(t) >= 0 && g.row(t) < g.rows }

// planGrid lays the rows through the samples of the earliest record that has the right rate.
func (m *merger) planGrid() error {
	g := &m.grid
	g.rate = cmp.Or(m.options.Rate, slices.MinFunc(m.inputs, func(a, b *input) int { return cmp.Compare(a.rate, b.rate) }).rate)
	byTime := slices.SortedStableFunc(slices.Values(m.inputs), func(a, b *input) int { return a.start().Compare(b.start()) })
	anchor := byTime[max(0, slices.IndexFunc(byTime, func(in *input) bool { return in.rate == g.rate }))].start()

	from := math.Inf(1)
	to := math.Inf(-1) // in seconds from the anchor
	cutFrom := to
	cutTo := from
	if !m.options.From.IsZero() {
		cutFrom = m.options.From.Sub(anchor).Seconds()
	}
	if !m.options.To.IsZero() {
		cutTo = m.options.To.Sub(anchor).Seconds()
	}
	gaps := 0.0
	for _, in := range byTime {
		begin := in.start().Sub(anchor).Seconds()
		end := min(begin+in.Duration, cutTo)
		begin = max(begin, cutFrom)
		if begin > end {
			continue
		}
		if from <= to {
			gaps += max(0, begin-to)
		}
		from = min(from, begin)
		to = max(to, end)
	}
	if gaps > longestGap.Seconds() {
		return fmt.Errorf("the records lie %v apart, and the limit is %v: if their clocks differ, use --align-triggers or --shift",
			seconds(min(gaps, 9e9)).Round(time.Second), longestGap)
	}
	first := math.Ceil((from - g.slack()) * g.rate)
	last := math.Floor((to + g.slack()) * g.rate)
	if first > last {
		return fmt.Errorf("no sample lies within the cut; the first record begins at %s", byTime[0].start().UTC().Format(time.RFC3339Nano))
	}
	if last-first > math.MaxInt32 {
		return errors.New("the result would be too long: lower the rate, or cut it with --from and --to")
	}
	g.start = anchor.Add(seconds(first / g.rate)).UTC()
	g.rows = int64(last-first) + 1
	m.inputs = slices.DeleteFunc(m.inputs, func(in *input) bool { return !m.place(in) })
	if len(m.inputs) == 0 {
		return errors.New("no sample lies within the cut")
	}
	return nil
}

// place finds a record's rows on the grid, and reports whether it has any within the cut.
func (m *merger) place(in *input) bool {
	g := &m.grid
	in.offset = in.start().Sub(g.start).Seconds()
	in.first = int64(math.Ceil((in.offset - g.slack()) * g.rate))
	in.last = int64(math.Floor((in.offset + in.Duration + g.slack()) * g.rate))
	if in.last < max(in.first, 0) || in.first >= g.rows {
		m.note("%s: left out, since none of the result's samples falls within it", in.name)
		return false
	}
	in.onGrid = true
	for i, t := range in.times {
		in.onGrid = in.onGrid && math.Abs(in.offset+t-float64(in.first+int64(i))/g.rate) <= g.slack()
	}
	switch {
	case in.onGrid:
	case in.rate > g.rate*1.001:
		m.note("%s: filtered and resampled from %.6g to %.6g Hz", in.name, in.rate, g.rate)
	default:
		m.note("%s: interpolated, since its samples (%.6g Hz) lie between the result's (%.6g Hz)", in.name, in.rate, g.rate)
	}
	for i := 1; i < len(in.times); i++ {
		if in.tooSparse(in.times[i] - in.times[i-1]) {
			m.note("%s: where its samples are too far apart to show a waveform, each goes to the nearest row and the rest is missing", in.name)
			break
		}
	}
	return true
}

// tooSparse reports whether a step is a pause, or part of a slow run in which recorders store RMS values.
func (in *input) tooSparse(step float64) bool {
	return step > 1.5/in.rate && step > 0.26/cmp.Or(in.Frequency, 50)
}
