package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/svrec/svrec/cmd/svrec/internal/locale"
	"github.com/svrec/svrec/cmd/svrec/internal/show"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/engine"
	"github.com/svrec/svrec/internal/history"
	"github.com/svrec/svrec/internal/record/writer"
	"github.com/svrec/svrec/recorder"
)

// pastFlags make replay read a history instead of captures.
type pastFlags struct {
	History string `placeholder:"DIR" help:"Judge this history's samples instead of captures: what would these settings have recorded?"`
	From    moment `placeholder:"TIME" help:"With --history, the start of the span."`
	To      moment `placeholder:"TIME" help:"With --history, its end."`
}

// Validate is called by kong.
func (c *replayCommand) Validate() error {
	switch spanGiven := !c.From.IsZero() || !c.To.IsZero(); {
	case c.History == "" && len(c.Captures) == 0:
		return errors.New(`expected "<capture> ...", or --history DIR`)
	case c.History == "" && spanGiven:
		return errors.New("--from and --to go with --history")
	case c.History == "":
		return nil
	case len(c.Captures) > 0:
		return errors.New("give captures or --history, not both")
	case c.All:
		return errors.New("svrec cut makes one record of a whole span")
	case c.From.IsZero() || c.To.IsZero():
		return errors.New("--history needs --from and --to")
	}
	return nil
}

// mostEvents bounds the list of a long span.
const mostEvents = 100_000

func (c *replayCommand) replayHistory(ctx context.Context, cfg *config.Config) error {
	if !c.From.Before(c.To.Time) {
		return usageError{errors.New("--to must be later than --from")}
	}
	h, err := history.Open(c.History)
	if err != nil {
		return err
	}
	settings := engine.Translate(cfg)
	events := []recorder.Event{}
	settings.OnEvent = func(e recorder.Event) {
		if len(events) < mostEvents && !e.Time.Before(c.From.Time) && e.Time.Before(c.To.Time) {
			events = append(events, e)
		}
	}
	result, err := h.Replay(ctx, cfg, settings, c.From.Time, c.To.Time, writer.Folder(c.Output))
	if err != nil {
		return historyError(err)
	}
	slices.SortStableFunc(events, func(a, b recorder.Event) int { return a.Time.Compare(b.Time) })
	report := reportOfCut(result)
	if c.JSON {
		return printJSON(struct {
			cutReport
			Streams []recorder.StreamState `json:"streams"`
			Events  []recorder.Event       `json:"events"`
		}{report, []recorder.StreamState{}, events})
	}
	show.Events(os.Stdout, events, eventsShown)
	for _, r := range report.Records {
		printRecord(r)
	}
	if len(report.Records) == 0 {
		fmt.Println(locale.Text("Nothing would have started a record."))
	}
	return nil
}

// keepHistory starts the history that a configuration asks of a replay. It returns nil without one, and what ends it.
func (c *replayCommand) keepHistory(cfg *config.Config) (recorder.History, func() error) {
	if cfg.History == nil {
		return nil, func() error { return nil }
	}
	keeper := history.Keep(history.Options{Dir: filepath.Join(c.Output, "history"), Limits: *cfg.History, Wait: true})
	return keeper.For(cfg), func() error {
		if err := keeper.Close(); err != nil {
			return fmt.Errorf("the history: %w", err)
		}
		return nil
	}
}
