package history

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/record/writer"
	"github.com/svrec/svrec/recorder"
)

// LongestCut is the longest record of samples, as for record.max_length.
const LongestCut = time.Hour

// Cut asks for a record of a span.
type Cut struct {
	From, To  time.Time
	Equipment []string  // none is all
	Trigger   time.Time // by default From
	By        string    // who asked, for the record's cause
	RMS       bool      // a slow record, of one value a cycle
	Room      int64     // the most bytes that its files may take; 0 sets no limit
}

// Result is the records of a span, in the order of time, and what they lack.
type Result struct {
	Records  []writer.Record
	Holes    []Hole
	Warnings []string
}

// Cut writes the span as records. There are several where sources differ in rate, and where the columns, their scales
// or the clock changed within it.
func (h *History) Cut(ctx context.Context, cut Cut, destination writer.Destination) (*Result, error) {
	if !cut.Trigger.IsZero() && (cut.Trigger.Before(cut.From) || !cut.Trigger.Before(cut.To)) {
		return nil, RequestError("the trigger must lie within the span")
	}
	if err := h.checkCut(ctx, cut); err != nil {
		return nil, err
	}
	cause := &recorder.Cause{Condition: "cut", Name: cut.By, Time: cmp.Or(cut.Trigger, cut.From)}
	p := &playing{History: h, from: cut.From, to: cut.To, plan: func(s *setup) (recorder.Playback, error) {
		return recorder.Playback{Config: s.narrowed(cut.Equipment), Cut: cause}, nil
	}}
	if cut.RMS {
		return p.writeSlow(ctx, destination)
	}
	// A CFG rounds times to microseconds, and a time read from it must still name its sample.
	if cut.From.Nanosecond()%1000 == 0 && cut.To.Nanosecond()%1000 == 0 {
		p.early = time.Microsecond / 2
	}
	out := newOutput(config.Default(), destination)
	p.begin = func(s *setup, playback *recorder.Playback) error {
		out.sink.Reconfigure(out.configOf(s))
		playback.Config.Sink = out.sink
		return nil
	}
	return out.finish(p, p.run(ctx))
}

// checkCut finds, before anything is written, a name that the span never had, and a span that is too long.
func (h *History) checkCut(ctx context.Context, cut Cut) error {
	if err := checkSpan(cut.From, cut.To); err != nil {
		return err
	}
	files, err := samplesSeries.files(h.dir, cut.From, cut.To)
	if err != nil || len(files) == 0 {
		return err
	}
	from := later(cut.From, files[0].start)
	last := files[len(files)-1]
	if !cut.RMS && last.start.Sub(from) > LongestCut {
		return RequestError(fmt.Sprintf("a record of samples spans at most %v; cut the span in parts, or as RMS values", LongestCut))
	}
	setups, err := h.setupsOf(ctx, files, cut.From, cut.To)
	if err != nil || len(setups) == 0 {
		return err
	}
	var names []string
	var widest float64
	for _, s := range setups {
		names = union(names, s.names())
		narrowed := s.narrowed(cut.Equipment)
		widest = max(widest, recordBytesPerSecond(narrowed, cut.RMS))
		if row := longestRow(narrowed, cut.RMS); cut.To.Sub(cut.From) < row {
			return RequestError(fmt.Sprintf("the span is shorter than the %v from one row of its record to the next", row))
		}
	}
	for _, name := range cut.Equipment {
		if !slices.ContainsFunc(setups, func(s *setup) bool { return s.narrowed([]string{name}).Frequency != 0 }) {
			return UnknownEquipment(name, names)
		}
	}
	if cut.Room == 0 {
		return nil
	}
	if size := widest * earlier(cut.To, endOf(last)).Sub(from).Seconds(); size > float64(cut.Room) {
		return RequestError(fmt.Sprintf("the record would take about %s, and there is room for %s; choose a shorter span, less equipment or RMS values",
			humanize.Bytes(uint64(size)), humanize.Bytes(uint64(cut.Room))))
	}
	return nil
}

// setupsOf reads the setup of each run that reaches into a span. A run has only one.
func (h *History) setupsOf(ctx context.Context, files []file, from, to time.Time) (setups []*setup, err error) {
	seen := map[string]bool{}
	for _, f := range files {
		if seen[f.run] {
			continue
		}
		_, err = visitFile(ctx, f, from, to, func(k *keptStretch) (bool, error) {
			seen[f.run] = true
			if s := h.setupOf(k.setup); s != nil && !slices.Contains(setups, s) {
				setups = append(setups, s)
			}
			return false, nil
		})
		if err != nil {
			return nil, err
		}
	}
	return setups, nil
}

// longestRow is the time of one row in the slowest of a cut's records, to whole microseconds.
func longestRow(c recorder.Config, rms bool) (row time.Duration) {
	for _, source := range c.Sources {
		rate := source.Rate
		if rms {
			rate = c.Frequency
		}
		row = max(row, (time.Second / time.Duration(max(rate, 1))).Truncate(time.Microsecond))
	}
	return row
}

// recordBytesPerSecond estimates a BINARY32 DAT: four bytes a value, and a row's number, time and status words.
func recordBytesPerSecond(c recorder.Config, rms bool) (bytes float64) {
	const valueBytes, rowBytes, slowColumns = 4, 12, 15
	if rms {
		return float64(c.Frequency * (rowBytes + len(c.Equipment)*slowColumns*valueBytes))
	}
	fastest := 0
	for _, source := range c.Sources {
		bytes += float64(source.Rate * (len(source.Channels)*valueBytes + 1))
		fastest = max(fastest, source.Rate)
	}
	return bytes + float64(fastest*(rowBytes+len(c.Discretes)/4))
}

// UnknownEquipment is the error for a name that a span does not have.
func UnknownEquipment(name string, known []string) error {
	const shown = 12
	list := strings.Join(known[:min(len(known), shown)], ", ")
	if len(known) > shown {
		list += " and more"
	}
	return RequestError(fmt.Sprintf("the history has no equipment %q in that span; it has %s", name, list))
}

// output gathers what a writer finishes.
type output struct {
	sink   *writer.Sink
	mu     sync.Mutex
	result Result
}

func newOutput(cfg *config.Config, destination writer.Destination) *output {
	o := &output{}
	o.sink = writer.NewSink(cfg, destination, writer.Options{Wait: true, OnRecord: o.add, OnError: func(err error) {
		if errors.Is(err, writer.ErrAnalysis) {
			o.warn(err.Error())
		}
	}})
	return o
}

func (o *output) add(r writer.Record) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.result.Records = append(o.result.Records, r)
}

func (o *output) warn(text string) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.result.Warnings = union(o.result.Warnings, []string{text})
}

// configOf prefers a record without its station's name and line data to none.
func (o *output) configOf(s *setup) *config.Config {
	cfg, err := s.config()
	if err != nil {
		o.warn("the record lacks its station and line data: " + err.Error())
		return config.Default()
	}
	return cfg
}

func (o *output) finish(p *playing, err error) (*Result, error) {
	if o.sink != nil {
		err = errors.Join(err, o.sink.Close())
	}
	for _, name := range p.lacking {
		o.warn(fmt.Sprintf("the history has nothing of %q, which counts as missing", name))
	}
	o.result.Warnings = slices.Concat(o.result.Warnings, p.steps, p.Damage())
	o.result.Holes = p.holes
	slices.SortStableFunc(o.result.Records, func(a, b writer.Record) int { return a.Trigger.Compare(b.Trigger) })
	if err == nil {
		err = p.emptiness()
	}
	return &o.result, err
}
