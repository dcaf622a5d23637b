package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/svrec/svrec/cmd/svrec/internal/locale"
	"github.com/svrec/svrec/cmd/svrec/internal/show"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/engine"
	"github.com/svrec/svrec/recorder"
)

const eventsShown = 40

// busFlags are shared by the commands that look at a bus.
type busFlags struct {
	Config     string `short:"c" placeholder:"FILE" help:"The configuration. Without one, every stream is a source."`
	Simulation bool   `help:"Use frames with the Simulate bit, as capture.simulation does."`
	JSON       bool   `help:"Print JSON."`
}

func (f *busFlags) load() (cfg *config.Config, err error) {
	cfg = config.Default()
	if f.Config != "" {
		cfg, err = config.Load(f.Config)
		if err != nil {
			return nil, usageError{err}
		}
	}
	cfg.Capture.Simulation = cfg.Capture.Simulation || f.Simulation
	return cfg, nil
}

// busReport is the JSON of streams, and of replay beside its records.
type busReport struct {
	Frequency int                    `json:"frequency"`
	Frames    uint64                 `json:"frames"`
	Malformed map[string]uint64      `json:"malformed"`
	Streams   []recorder.StreamState `json:"streams"`
	Goose     []recorder.GooseState  `json:"goose"`
	Sources   []recorder.SourceState `json:"sources"`
	Paths     []recorder.PathState   `json:"paths"`
	Nodes     []recorder.NodeState   `json:"nodes"`
	Clock     recorder.ClockState    `json:"clock"`
	Events    []recorder.Event       `json:"events"`
	Warnings  []string               `json:"warnings"`
}

func reportOf(o *engine.Outcome) busReport {
	return busReport{o.Frequency, o.Frames, o.Malformed, o.Streams, o.Goose, o.Sources, o.Paths, o.Nodes, o.Clock,
		append([]recorder.Event{}, o.Events...), append([]string{}, o.Warnings...)}
}

// warnOfBus tells, on standard error, what kept samples from being used.
func warnOfBus(o *engine.Outcome) {
	if !slices.ContainsFunc(o.Streams, func(s recorder.StreamState) bool { return s.Frames > 0 }) {
		o.Warnings = append(o.Warnings, fmt.Sprintf("there are no Sampled Values among the %d frames", o.Frames))
	}
	for _, e := range o.Events {
		switch {
		case e.Kind == recorder.DataSetMismatch || e.Kind == recorder.ConfRevMismatch || e.Kind == recorder.LimitReached:
			o.Warnings = append(o.Warnings, fmt.Sprintf("%s %s: %s", e.Kind, cmp.Or(e.Publisher, e.Source), e.Detail))
		case e.Kind == recorder.FrameMalformed && e.Reason == "optional_field", e.Kind == recorder.RateMismatch && (e.Reason == "too_low" || e.Reason == "unknown"):
			o.Warnings = append(o.Warnings, e.Publisher+": "+e.Detail)
		case e.Kind == recorder.Simulation && e.Reason == "ignored":
			o.Warnings = append(o.Warnings, e.Publisher+" has the Simulate bit, and is used only with --simulation")
		}
	}
	for _, s := range o.Streams {
		if s.Frames == 0 {
			o.Warnings = append(o.Warnings, "the publisher "+s.SVID+" was never seen")
		}
	}
	for i, warning := range o.Warnings {
		if i == eventsShown {
			warn(fmt.Sprintf("and %d more", len(o.Warnings)-i))
			break
		}
		warn(warning)
	}
}

func warn(text string) {
	fmt.Fprintln(os.Stderr, "svrec:", locale.Text("warning:"), show.Plain(locale.Translate(text)))
}

func interrupted(err error) error {
	if errors.Is(err, context.Canceled) {
		return errors.New("interrupted; the results cover the frames read until then")
	}
	return err
}
