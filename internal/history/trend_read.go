package history

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"time"

	"github.com/svrec/svrec/recorder"
)

// FinestStep is a quarter of a cycle at 50 Hz, which is how often a cycle is measured.
const FinestStep = 5 * time.Millisecond

// Trends are one equipment's rows, a step apart.
type Trends struct {
	From time.Time
	Step time.Duration
	Rows []recorder.Trend
}

// Align widens a span to what the trends of a step can tell apart: whole seconds, unless the step needs the samples.
func Align(from, to time.Time, step time.Duration) (_, _ time.Time) {
	if step%time.Second != 0 {
		return from, to
	}
	return floor(from, time.Second), floor(to.Add(time.Second-1), time.Second)
}

// Trends reads a span, which must be few enough steps to hold in memory. A step of whole seconds is read from the tiers,
// and any other is measured from the samples.
func (h *History) Trends(ctx context.Context, equipment string, from, to time.Time, step time.Duration) (*Trends, error) {
	if step < FinestStep {
		return nil, RequestError(fmt.Sprintf("the step must be at least %v", FinestStep))
	}
	from, to = Align(from, to, step)
	if err := checkSpan(from, to); err != nil {
		return nil, err
	}
	whole := int(to.Sub(from) / step)
	rest := to.Sub(from) % step
	t := &Trends{From: from, Step: step, Rows: make([]recorder.Trend, whole, whole+1)}
	if rest > 0 {
		t.Rows = t.Rows[:whole+1]
	}
	if step%time.Second != 0 {
		return t, h.measureTrends(ctx, t, equipment, to)
	}
	err := h.readTiers(ctx, equipment, t.Rows[:whole], from, step)
	if err == nil && rest > 0 {
		err = h.readTiers(ctx, equipment, t.Rows[whole:], to.Add(-rest), rest)
	}
	return t, err
}

// readTiers takes the coarsest tier whose steps fit the rows. Where that has expired, a coarser one stands in.
func (h *History) readTiers(ctx context.Context, equipment string, rows []recorder.Trend, from time.Time, step time.Duration) error {
	best := 0
	for i, tier := range tiers {
		if step%tier.step == 0 && floor(from, tier.step).Equal(from) {
			best = i
		}
	}
	to := from.Add(time.Duration(len(rows)) * step)
	for _, tier := range tiers[best:] {
		if tier.step > step || !from.Before(to) {
			break
		}
		files, err := tier.files(h.dir, from, to)
		for _, f := range files {
			err = cmp.Or(err, ctx.Err(), h.readTrendFile(tier, f, equipment, from, to, func(start time.Time, cell *recorder.Trend) {
				rows[start.Sub(from)/step].Join(cell)
			}))
		}
		if err != nil {
			return err
		}
		if len(files) > 0 {
			to = files[0].start
		}
		to = floor(to, tiers[min(slices.Index(tiers, tier)+1, len(tiers)-1)].step)
	}
	return nil
}

// trendFile is an open file of one tier.
type trendFile struct {
	*frameFile
	equipment []string // nil if its header is damaged
	header    int64
	copies    int
}

func openTrends(path string) (*trendFile, error) {
	r, err := openFrames(path)
	if err != nil {
		return nil, err
	}
	t := &trendFile{frameFile: r}
	for f := range r.frames {
		t.header = 2 * (headerSize + f.length)
		if payload, err := r.read(f); err == nil && f.kind == frameEquipment && json.Unmarshal(payload, &t.equipment) == nil {
			t.copies++
		}
		if f.offset > headerSize {
			break
		}
		r.size = min(r.size, t.header) // the cells after it are no frames
	}
	info, err := r.Stat()
	if err == nil {
		r.size = info.Size()
	}
	return t, nil
}

func (t *trendFile) rows() int64 {
	if len(t.equipment) == 0 {
		return 0
	}
	return (t.size - t.header) / int64(cellSize*len(t.equipment))
}

// cell reads twice where it must, since the last row may be in the middle of being written.
func (t *trendFile) cell(row int64, column int) (cell recorder.Trend, sound bool) {
	var data [cellSize]byte
	for try := 0; try < 2 && !sound; try++ {
		if _, err := t.ReadAt(data[:], t.header+(row*int64(len(t.equipment))+int64(column))*cellSize); err == nil {
			cell, sound = readCell(&data)
		}
	}
	return cell, sound
}

func (h *History) readTrendFile(tier *series, f file, equipment string, from, to time.Time, take func(time.Time, *recorder.Trend)) error {
	r, err := openTrends(f.path)
	if err != nil {
		return ignoreAbsent(err)
	}
	defer r.Close()
	if r.equipment == nil && r.size > 0 {
		h.noteDamage(f.path, "the names of its equipment")
	}
	column := slices.Index(r.equipment, equipment)
	for row := max(int64((from.Sub(f.start)+tier.step-1)/tier.step), 0); column >= 0 && row < r.rows(); row++ {
		start := f.start.Add(time.Duration(row) * tier.step)
		if !start.Before(to) {
			break
		}
		cell, sound := r.cell(row, column)
		if !sound {
			h.noteDamage(f.path, "the trend of "+equipment+" "+spanText(start, start.Add(tier.step)))
		}
		take(start, &cell)
	}
	return nil
}

func union(all, more []string) []string {
	if slices.Equal(all, more) {
		return all
	}
	for _, name := range more {
		if !slices.Contains(all, name) {
			all = append(all, name)
		}
	}
	return all
}

func (h *History) measureTrends(ctx context.Context, t *Trends, equipment string, to time.Time) error {
	p := &playing{History: h, from: t.From, to: to, warmUp: recorder.WarmUp}
	p.plan = func(s *setup) (recorder.Playback, error) {
		return recorder.Playback{Config: s.narrowed([]string{equipment}), Cut: &recorder.Cause{},
			OnStep: func(end time.Time, _ bool, cycles []recorder.Cycle) {
				if len(cycles) > 0 {
					t.Rows[(end.Sub(t.From)-1)/t.Step].Add(&cycles[0])
				}
			}}, nil
	}
	return p.run(ctx)
}

// TrendEquipment lists the equipment that has trends in or near a span.
func (h *History) TrendEquipment(ctx context.Context, from, to time.Time) (names []string, err error) {
	files, err := tiers[len(tiers)-1].files(h.dir, from, to)
	for _, f := range files {
		if r, err := openTrends(f.path); err == nil {
			names = union(names, r.equipment)
			_ = r.Close() // it was only read
		}
	}
	return names, cmp.Or(err, ctx.Err())
}
