package main

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"os"

	"github.com/svrec/svrec/cmd/svrec/internal/locale"
	"github.com/svrec/svrec/cmd/svrec/internal/show"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/history"
)

func init() {
	register("soe", historyGroup, "List the sequence of events: every change of every discrete.", &soeCommand{})
}

type soeCommand struct {
	spanFlags
	Equipment []string `sep:"none" placeholder:"NAME" help:"Only this equipment's discretes; may be repeated."`
	Search    string   `placeholder:"TEXT" help:"Only those with this text in their name or equipment, in any case."`
	Role      string   `enum:",pickup,trip,breaker" default:"" placeholder:"ROLE" help:"Only pickup, trip or breaker."`
	Quality   bool     `help:"Also list each time a signal became invalid or valid again."`
	JSON      bool     `xor:"form" help:"Print JSON."`
	NERC      bool     `xor:"form" help:"Print the CSV of NERC PRC-002, in the station's local time."`
}

func (c *soeCommand) Run(ctx context.Context) error {
	h, cfg, err := c.open()
	if err != nil {
		return err
	}
	defer func() { warnOfAll(h.Damage()) }()
	search := history.Search{From: c.From.Time, To: c.To.Time, Equipment: c.Equipment, Text: c.Search, Role: c.Role, Quality: c.Quality}
	if err := h.CheckSearch(search); err != nil {
		return historyError(err)
	}
	doubts, err := h.Doubts(ctx, search)
	if err != nil {
		return err
	}
	warnOfAll(doubts)
	switch {
	case c.NERC:
		return printNERC(ctx, h, cfg, search)
	case c.JSON:
		changes := []history.Change{}
		err := h.Changes(ctx, search, func(change history.Change) bool {
			changes = append(changes, change)
			return true
		})
		if err != nil {
			return err
		}
		return printJSON(map[string]any{"changes": changes})
	}
	out := bufio.NewWriter(os.Stdout)
	listed := false
	err = h.Changes(ctx, search, func(change history.Change) bool {
		listed = true
		subject := show.Plain(subjectOf(change))
		if change.Late {
			subject += "  " + locale.Text("(or earlier, while it was not heard)")
		}
		_, err := fmt.Fprintf(out, "%s UTC  %-7s  %s\n", change.Time.Format(show.TimeLayout), locale.Term("soe", change.Word()), subject)
		return err == nil
	})
	if err == nil && !listed {
		fmt.Fprintln(os.Stderr, locale.Text("The history has no such change in that span."))
	}
	return cmp.Or(err, out.Flush())
}

func subjectOf(change history.Change) string {
	if change.Equipment == "" {
		return change.Name
	}
	return change.Equipment + ": " + change.Name
}

func printNERC(ctx context.Context, h *history.History, cfg *config.Config, search history.Search) error {
	if cfg != nil {
		return h.WriteNERC(ctx, os.Stdout, search, cfg.Station)
	}
	outline, err := h.Outline()
	if err != nil {
		return err
	}
	return h.WriteNERC(ctx, os.Stdout, search, outline.Station)
}
