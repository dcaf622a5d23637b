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

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/record/writer"
	"github.com/svrec/svrec/recorder"
	"github.com/svrec/svrec/trigger"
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
	if err := h.checkNames(ctx, cut.From, cut.To, cut.Equipment, !cut.RMS); err != nil {
		return nil, err
	}
	cause := &recorder.Cause{Condition: "cut", Name: cut.By, Time: cut.Trigger}
	p := &playing{History: h, from: cut.From, to: cut.To, plan: func(s *setup) (recorder.Playback, error) {
		return recorder.Playback{Config: s.narrowed(cut.Equipment), Cut: cause}, nil
	}}
	if cut.RMS {
		return p.writeSlow(ctx, destination)
	}
	out := newOutput(config.Default(), destination)
	p.begin = func(s *setup, playback *recorder.Playback) error {
		out.sink.Reconfigure(out.configOf(s))
		playback.Config.Sink = out.sink
		return nil
	}
	return out.finish(p, p.run(ctx))
}

// checkNames finds, before anything is written, a name that the span never had, and a span too long for a record of samples.
func (h *History) checkNames(ctx context.Context, from, to time.Time, wanted []string, limited bool) error {
	if err := checkSpan(from, to); err != nil {
		return err
	}
	files, err := samplesSeries.files(h.dir, from, to)
	if err != nil || len(files) == 0 {
		return err
	}
	if limited && earlier(to, files[len(files)-1].start).Sub(later(from, files[0].start)) > LongestCut {
		return RequestError(fmt.Sprintf("a record of samples spans at most %v; cut the span in parts, or as RMS values", LongestCut))
	}
	var names, known []string
	seen := map[string]bool{}
	for _, f := range files {
		if len(wanted) == 0 || seen[f.run] {
			continue
		}
		// A run has one setup.
		_, err = visitFile(ctx, f, from, to, func(k *keptStretch) (bool, error) {
			seen[f.run] = true
			if s := h.setupOf(k.setup); s != nil {
				names = union(names, s.names())
				known = append(known, slices.DeleteFunc(slices.Clone(wanted), func(name string) bool { return s.narrowed([]string{name}).Frequency == 0 })...)
			}
			return false, nil
		})
		if err != nil {
			return err
		}
	}
	for _, name := range wanted {
		if len(names) > 0 && !slices.Contains(known, name) {
			return UnknownEquipment(name, names)
		}
	}
	return nil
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

// Replay writes the records that a configuration would have made of the starts within a span.
func (h *History) Replay(ctx context.Context, cfg *config.Config, settings recorder.Config, from, to time.Time, destination writer.Destination) (*Result, error) {
	out := newOutput(cfg, destination)
	p := &playing{History: h, from: from, to: to, warmUp: recorder.WarmUp + cfg.Record.Pre, overrun: cfg.Record.MaxLength}
	onEvent := settings.OnEvent
	settings.OnEvent = nil // functions cannot be compared
	p.plan = func(s *setup) (recorder.Playback, error) {
		if settings.Discover {
			return recorder.Playback{Config: withDiscovered(settings, s.Recorder)}, nil
		}
		if !slices.ContainsFunc(settings.Sources, func(source recorder.Source) bool {
			return slices.ContainsFunc(s.Recorder.Sources, func(kept recorder.Source) bool { return kept.Name == source.Name })
		}) {
			return recorder.Playback{}, RequestError("the history has none of the configuration's sources, which are found by name; it has " + sourceNames(s.Recorder))
		}
		return recorder.Playback{Config: settings}, nil
	}
	p.begin = func(_ *setup, playback *recorder.Playback) error {
		playback.Config.Sink = out.sink
		playback.Config.OnEvent = onEvent
		return nil
	}
	return out.finish(p, p.run(ctx))
}

func sourceNames(s *recorder.Setup) string {
	var names []string
	for _, source := range s.Sources {
		names = append(names, source.Name)
	}
	return cmp.Or(strings.Join(names, ", "), "none")
}

// withDiscovered gives a configuration without sources those of the history, each starting on sudden changes.
func withDiscovered(settings recorder.Config, kept *recorder.Setup) recorder.Config {
	settings.Sources = kept.Sources
	settings.Equipment = slices.Clone(kept.Equipment)
	for i := range settings.Equipment {
		e := &settings.Equipment[i]
		if len(e.Voltage.Points) > 0 {
			e.Conditions = append(e.Conditions, trigger.Condition{Name: "dU>"})
		}
		if len(e.Current.Points) > 0 {
			e.Conditions = append(e.Conditions, trigger.Condition{Name: "dI>"})
		}
	}
	return settings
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
	o.result.Warnings = append(o.result.Warnings, p.Damage()...)
	o.result.Holes = p.holes
	slices.SortStableFunc(o.result.Records, func(a, b writer.Record) int { return a.Trigger.Compare(b.Trigger) })
	if err == nil {
		err = p.emptiness()
	}
	return &o.result, err
}
