package history

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/svrec/svrec/recorder"
)

const (
	// A view shows waveforms up to this span, and trends beyond it.
	longestWaveforms = 2 * time.Second
	// Trends finer than a second are measured from the samples, up to this span.
	longestMeasured = time.Minute
)

// viewSteps are those that a view's trends may have. From a second on, each is a small multiple of a tier's.
var viewSteps = []time.Duration{
	FinestStep, 10 * time.Millisecond, 20 * time.Millisecond, 50 * time.Millisecond, 100 * time.Millisecond, 200 * time.Millisecond, 500 * time.Millisecond,
	time.Second, 2 * time.Second, 5 * time.Second, 10 * time.Second, 30 * time.Second, time.Minute, 2 * time.Minute, 5 * time.Minute,
	10 * time.Minute, 30 * time.Minute, time.Hour, 3 * time.Hour, 6 * time.Hour, 12 * time.Hour, day, 4 * day, 16 * day, 64 * day, 512 * day,
}

// View is one equipment over a span, in about as many steps as a screen has room for.
type View struct {
	// Waveforms says that the lines are of samples. Otherwise they are of one-cycle values.
	Waveforms bool       `json:"waveforms"`
	Lines     []ViewLine `json:"lines"`
	Warnings  []string   `json:"warnings"`
}

// ViewLine is one quantity, a step at a time. Where a step is one sample, its three values are equal.
type ViewLine struct {
	Name     string    `json:"name"`
	From     time.Time `json:"from"`
	Step     float64   `json:"step_seconds"`
	Least    []Value   `json:"least"`
	Mean     []Value   `json:"mean"`
	Greatest []Value   `json:"greatest"`
}

// Value is NaN, and null in JSON, where nothing is known.
type Value float64

// MarshalJSON gives the digits that tell two 32-bit samples apart.
func (v Value) MarshalJSON() ([]byte, error) {
	if math.IsNaN(float64(v)) || math.IsInf(float64(v), 0) {
		return []byte("null"), nil
	}
	return fmt.Appendf(nil, "%.10g", float64(v)), nil
}

func (l *ViewLine) add(e recorder.Extent) {
	if e.Count == 0 {
		e = recorder.Extent{Least: math.NaN(), Greatest: math.NaN()}
	}
	l.Least = append(l.Least, Value(e.Least))
	l.Mean = append(l.Mean, Value(e.Mean()))
	l.Greatest = append(l.Greatest, Value(e.Greatest))
}

// View reads the finest that the span allows and the history still has: samples, cycles measured from them, or a tier of trends.
func (h *History) View(ctx context.Context, equipment string, from, to time.Time, steps int) (*View, error) {
	if err := checkSpan(from, to); err != nil {
		return nil, err
	}
	view := &View{Lines: []ViewLine{}, Warnings: []string{}}
	span := to.Sub(from)
	var err error
	if span <= longestWaveforms {
		err = h.waveforms(ctx, view, equipment, from, to, steps)
	}
	for _, step := range stepsToTry(span, steps) {
		if err != nil || len(view.Lines) > 0 {
			break
		}
		view.Lines, err = h.trendLines(ctx, equipment, from, to, step)
	}
	view.Warnings = union(view.Warnings, h.Damage())
	return view, err
}

// stepsToTry lists the step that suits a span, and then those of the coarser tiers, which outlive it.
func stepsToTry(span time.Duration, steps int) []time.Duration {
	wanted := span / time.Duration(steps)
	if span > longestMeasured {
		wanted = max(wanted, time.Second)
	}
	place, _ := slices.BinarySearch(viewSteps, wanted)
	all := []time.Duration{viewSteps[min(place, len(viewSteps)-1)]}
	for _, tier := range tiers {
		if tier.step > all[0] {
			all = append(all, tier.step)
		}
	}
	return all
}

// trendLines returns none for a span of which nothing is known. Steps lie on a grid, so that a moving view does not shimmer.
func (h *History) trendLines(ctx context.Context, equipment string, from, to time.Time, step time.Duration) ([]ViewLine, error) {
	onGrid := func(at time.Time) time.Time { return time.Unix(0, at.UnixNano()/int64(step)*int64(step)).UTC() }
	trends, err := h.Trends(ctx, equipment, onGrid(from), earlier(onGrid(to.Add(step-1)), forever), step)
	if err != nil {
		return nil, err
	}
	lines := []ViewLine{}
	for m := range recorder.Measures {
		line := ViewLine{Name: m.String(), From: trends.From, Step: step.Seconds()}
		known := false
		for i := range trends.Rows {
			line.add(trends.Rows[i][m])
			known = known || trends.Rows[i][m].Count > 0
		}
		if known {
			lines = append(lines, line)
		}
	}
	return lines, nil
}

// waveforms takes the columns that a cut would have, so that a summed current or a standby voltage shows as it does there.
func (h *History) waveforms(ctx context.Context, view *View, equipment string, from, to time.Time, steps int) error {
	sink := &viewSink{View: view, span: to.Sub(from), steps: steps}
	p := &playing{History: h, from: from, to: to}
	p.plan = func(s *setup) (recorder.Playback, error) {
		return recorder.Playback{Config: s.narrowed([]string{equipment}), Cut: &recorder.Cause{}}, nil
	}
	p.begin = func(_ *setup, playback *recorder.Playback) error {
		playback.Config.Sink = sink
		return nil
	}
	err := p.run(ctx)
	view.Waveforms = len(view.Lines) > 0
	for _, hole := range p.holes {
		if hole.Source != "" {
			view.Warnings = append(view.Warnings, hole.String())
		}
	}
	return err
}

// viewSink gathers records as lines. A span with several records has several lines of one name.
type viewSink struct {
	*View
	span  time.Duration
	steps int
}

type viewRecord struct {
	sink          *viewSink
	width         int
	columns       []viewColumn
	perStep, rows int
}

type viewColumn struct {
	ViewLine
	index  int
	scale  float64
	extent recorder.Extent
}

// viewWarnings stand in for a record's status channels, which a view does not have. They are by Interval.Kind.
var viewWarnings = map[string]string{
	"missing": "samples of source %q are missing in this span",
	"invalid": "samples of source %q in this span are marked invalid",
	"test":    "samples of source %q in this span are marked as a test",
}

var quantityLetters = map[recorder.Quantity]string{recorder.Current: "I", recorder.Voltage: "U"}

func (s *viewSink) Begin(header recorder.Header) recorder.Writer {
	r := &viewRecord{sink: s, width: len(header.Analogs), perStep: max(int(math.Ceil(s.span.Seconds()*float64(header.Rate)/float64(s.steps))), 1)}
	for i, a := range header.Analogs {
		letter := quantityLetters[a.Quantity]
		if letter == "" || a.Phase == "" || a.Name != "" {
			continue
		}
		column := viewColumn{index: i, scale: a.Scale,
			ViewLine: ViewLine{Name: letter + strings.ToLower(a.Phase), From: header.Start, Step: float64(r.perStep) / float64(header.Rate)}}
		// The equipment's own columns come first, but its CTs come before their sum.
		switch known := slices.IndexFunc(r.columns, func(c viewColumn) bool { return c.Name == column.Name }); {
		case known < 0:
			r.columns = append(r.columns, column)
		case a.Sum:
			r.columns[known] = column
		}
	}
	return r
}

func (r *viewRecord) Write(block *recorder.Block) {
	for row := range block.Rows {
		for i := range r.columns {
			c := &r.columns[i]
			if count := block.Analog[row*r.width+c.index]; count != recorder.Missing {
				value := float64(count) * c.scale
				c.extent.Join(recorder.Extent{Least: value, Greatest: value, Sum: value, Count: 1})
			}
		}
		r.rows++
		if r.rows%r.perStep == 0 {
			r.endStep()
		}
	}
}

func (r *viewRecord) endStep() {
	for i := range r.columns {
		c := &r.columns[i]
		c.add(c.extent)
		c.extent = recorder.Extent{}
	}
}

func (*viewRecord) Progress(recorder.Summary) {}

func (r *viewRecord) End(summary recorder.Summary) {
	for _, interval := range summary.Intervals {
		if text, ok := viewWarnings[interval.Kind]; ok {
			r.sink.Warnings = union(r.sink.Warnings, []string{fmt.Sprintf(text, interval.Source)})
		}
	}
	if r.rows%r.perStep != 0 {
		r.endStep()
	}
	for _, c := range r.columns {
		if r.rows > 0 {
			r.sink.Lines = append(r.sink.Lines, c.ViewLine)
		}
	}
}
