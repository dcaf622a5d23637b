package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/engine/align"
	"github.com/svrec/svrec/internal/wire/pcap"
	"github.com/svrec/svrec/recorder"
)

const (
	// awaitClock covers two of a grandmaster's messages at the usual one a second.
	awaitClock = 2200 * time.Millisecond
	maxEvents  = 100_000
)

// ReplayOptions adjust a replay.
type ReplayOptions struct {
	Sink    recorder.Sink // nil only supervises
	All     bool
	History recorder.History // nil keeps none
	// Progress is called after each batch with the bytes read and their total, which is 0 for a pipe.
	Progress func(done, total int64)
	// Watch sees each batch of frames once, and must keep none.
	Watch func([]frame.Frame)
}

// Outcome is what a replay or a look at an interface found.
type Outcome struct {
	recorder.Snapshot
	Events   []recorder.Event // in time order
	Warnings []string
}

// Replay runs the recorder over captures, merged by time once their clocks are made to agree. Where reading fails or the context ends,
// it still finishes the open record, and returns what it has beside the error.
func Replay(ctx context.Context, cfg *config.Config, paths []string, options ReplayOptions) (*Outcome, error) {
	c := Translate(cfg)
	c.All = options.All
	c.AwaitClock = awaitClock
	rereadable := !slices.ContainsFunc(paths, isStream)
	var clocks align.Clocks
	if rereadable {
		var err error
		clocks, err = align.Find(ctx, paths, cmp.Or(c.MaxDelay, recorder.DefaultMaxDelay)/2)
		if err != nil {
			return nil, err
		}
	}
	c.ClockDoubt = clocks.Doubt
	if cfg.File == "" && len(c.Sources)+len(c.Discretes) == 0 && options.Sink != nil && rereadable {
		var warnings []string
		c.Discretes, warnings = findDiscretes(ctx, paths, c.Simulation)
		clocks.Warnings = append(clocks.Warnings, warnings...)
	}
	if c.All && mayGrow(c) && rereadable {
		// One record needs all its columns from the start, even of a publisher that begins late.
		first, err := play(ctx, c, paths, clocks, ReplayOptions{})
		if err != nil {
			return nil, err
		}
		c.Prior = &recorder.Snapshot{Streams: first.Streams, Frequency: first.Frequency}
	}
	c.Sink = options.Sink
	c.History = options.History
	return play(ctx, c, paths, clocks, options)
}

func mayGrow(c recorder.Config) bool {
	return c.Discover || c.Frequency == 0 || slices.ContainsFunc(c.Sources, func(s recorder.Source) bool { return s.Rate == 0 })
}

// isStream tells what cannot be read twice.
func isStream(path string) bool {
	info, err := os.Stat(path)
	return path == pcap.Stdin || err != nil || !info.Mode().IsRegular()
}

func play(ctx context.Context, c recorder.Config, paths []string, clocks align.Clocks, options ReplayOptions) (*Outcome, error) {
	reader, err := pcap.OpenCorrected(clocks.Corrections, paths...)
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	outcome := &Outcome{}
	c.OnEvent = outcome.note
	c.PortName = func(port int) string { return reader.Ports()[port] }
	r, err := recorder.New(c)
	if err != nil {
		return nil, err
	}
	var routed routedFrames
	for err == nil {
		frames, readErr := reader.Read()
		r.Feed(frames)
		err = errors.Join(readErr, ctx.Err())
		routed.count(frames)
		if options.Watch != nil {
			options.Watch(frames)
		}
		if options.Progress != nil {
			options.Progress(reader.Progress())
		}
	}
	outcome.finish(r)
	outcome.Warnings = slices.Concat(reader.Warnings(), clocks.Warnings, routed.warnings(), outcome.Warnings)
	if errors.Is(err, io.EOF) {
		return outcome, nil
	}
	return outcome, err
}

func (o *Outcome) note(event recorder.Event) {
	if len(o.Events) < maxEvents {
		o.Events = append(o.Events, event)
	}
}

func (o *Outcome) finish(r *recorder.Recorder) {
	r.Close()
	o.Snapshot = r.Snapshot()
	slices.SortStableFunc(o.Events, func(a, b recorder.Event) int { return a.Time.Compare(b.Time) })
	if len(o.Events) == maxEvents {
		o.Warnings = append(o.Warnings, fmt.Sprintf("only the first %d events are listed", maxEvents))
	}
}
