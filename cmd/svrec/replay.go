package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/svrec/svrec/cmd/svrec/internal/locale"
	"github.com/svrec/svrec/cmd/svrec/internal/show"
	"github.com/svrec/svrec/internal/analysis"
	"github.com/svrec/svrec/internal/engine"
	"github.com/svrec/svrec/internal/record/writer"
	"github.com/svrec/svrec/recorder"
)

func init() {
	register("replay", "", "Run the recorder over captures, merged by time.", &replayCommand{})
}

type replayCommand struct {
	Captures []string `arg:"" optional:"" name:"capture" help:"pcap or pcapng files, plain or gzipped; - is standard input."`
	Output   string   `short:"o" required:"" placeholder:"DIR" help:"The folder for the records."`
	All      bool     `help:"Write the whole span as one record, whatever triggers."`
	busFlags
	pastFlags
}

type replayedRecord struct {
	Path string `json:"path"`
	writer.Record
}

func (c *replayCommand) Run(ctx context.Context) error {
	cfg, err := c.load()
	if err != nil {
		return err
	}
	if err := os.MkdirAll(c.Output, 0o755); err != nil {
		return fmt.Errorf("the folder for the records: %w", err)
	}
	if c.History != "" {
		return c.replayHistory(ctx, cfg)
	}
	records := []replayedRecord{}
	var mutex sync.Mutex
	sink := writer.NewSink(cfg, writer.Folder(c.Output), writer.Options{Wait: true,
		OnRecord: func(r writer.Record) {
			mutex.Lock()
			defer mutex.Unlock()
			records = append(records, replayedRecord{r.Path, r})
		},
		OnError: func(err error) {
			if errors.Is(err, writer.ErrAnalysis) {
				warn(err.Error())
			}
		},
	})
	kept, endHistory := c.keepHistory(cfg)
	bar := newProgress()
	outcome, err := engine.Replay(ctx, cfg, c.Captures, engine.ReplayOptions{Sink: sink, All: c.All, History: kept, Progress: bar.show})
	err = errors.Join(interrupted(err), sink.Close(), endHistory())
	bar.end()
	if outcome == nil {
		return err
	}
	if c.All && len(records) == 0 && err == nil {
		outcome.Warnings = append(outcome.Warnings, "no record was written: "+whyNothing(outcome))
	}
	warnOfBus(outcome)
	if c.JSON {
		return errors.Join(err, printJSON(struct {
			Records []replayedRecord `json:"records"`
			busReport
		}{records, reportOf(outcome)}))
	}
	show.Streams(os.Stdout, outcome.Streams, false)
	show.Events(os.Stdout, outcome.Events, eventsShown)
	for _, r := range records {
		printRecord(r)
	}
	if len(records) == 0 && err == nil && !c.All {
		fmt.Println(locale.Text("Nothing started a record. --all records the whole capture."))
	}
	return err
}

// whyNothing explains a record of everything that stayed empty.
func whyNothing(o *engine.Outcome) string {
	var heard, used bool
	for _, s := range o.Streams {
		heard = heard || s.Frames > 0
		used = used || s.Frames > 0 && s.Expected
	}
	for _, g := range o.Goose {
		heard = heard || g.Frames > 0
		used = used || g.Frames > 0 && g.Expected
	}
	switch {
	case o.Frames == 0:
		return "the capture holds no frames"
	case !heard:
		return "none of the frames is Sampled Values or GOOSE that can be read"
	case !used && slices.ContainsFunc(o.Streams, func(s recorder.StreamState) bool { return s.Frames > 0 && s.Rate == 0 }):
		return "the rate of the streams is too low, or unknown"
	case !used:
		return "no source or discrete takes any publisher in the capture; svrec streams lists them"
	}
	return "no sample could be used: the streams are too short, or do not have the configured channels, rate or confrev"
}

func describeFault(f analysis.Fault) string {
	text := locale.Sprintf("%s on %s", f.Type, f.Equipment)
	if f.Elsewhere() {
		text = f.Type + " " + locale.Term("place", f.Place) + " " + f.Equipment
	}
	if f.DistanceKM != nil {
		text += locale.Sprintf(" at %.1f km", *f.DistanceKM)
	}
	switch f.Stage {
	case analysis.Transition:
		text += locale.Text(" (change of type)")
	case analysis.FailedReclosure:
		text += locale.Text(" (failed reclosure)")
	}
	return text
}

func printRecord(r replayedRecord) {
	line := func(label, format string, args ...any) {
		fmt.Printf("  %-8s %s\n", locale.Text(label), show.Plain(locale.Sprintf(format, args...)))
	}
	fmt.Println(locale.Sprintf("Record %s", show.Plain(r.Path)))
	line("trigger", "%s UTC: %s", r.Trigger.Format(show.TimeLayout), causesOf(r.Causes))
	for _, fault := range analysis.Principal(r.Faults) {
		line("fault", "%s", describeFault(fault))
	}
	samples := locale.Text("none missing or invalid")
	if r.Impaired {
		samples = locale.Text("some missing or invalid, as its status channels show")
	}
	line("samples", "%d at %d/s (%v), %s", r.Rows, r.Rate, (time.Duration(r.Rows) * time.Second / time.Duration(r.Rate)).Round(time.Millisecond), samples)
	line("channels", "%d analog, %d status; time quality %X", r.Analogs, r.Statuses, r.TimeQuality)
}

func causesOf(causes []recorder.Cause) string {
	const shown = 6
	var words []string
	for _, cause := range causes {
		word := strings.TrimSpace(cmp.Or(show.CauseName(cause), show.Condition(cause)) + " " + cause.Equipment)
		if slices.Contains(words, word) {
			continue
		}
		if len(words) == shown {
			return strings.Join(words, ", ") + locale.Text(" and more")
		}
		words = append(words, word)
	}
	return strings.Join(words, ", ")
}
