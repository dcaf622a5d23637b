package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/svrec/svrec/cmd/svrec/internal/show"
	"github.com/svrec/svrec/internal/history"
	"github.com/svrec/svrec/internal/record/writer"
)

func init() {
	register("cut", historyGroup, "Make a record of any past span.", &cutCommand{})
}

type cutCommand struct {
	spanFlags
	Output    string   `short:"o" xor:"place" required:"" placeholder:"DIR" help:"The folder for the records."`
	Keep      bool     `xor:"place" required:"" help:"Have the running service store them among its records instead."`
	Equipment []string `sep:"none" placeholder:"NAME" help:"Only this equipment; may be repeated."`
	RMS       bool     `help:"A slow record: one value a cycle of U, I, their angles, P, Q and f."`
	Trigger   moment   `placeholder:"TIME" help:"The record's trigger time; by default its start."`
	JSON      bool     `help:"Print JSON."`
}

func (c *cutCommand) Run(ctx context.Context) error {
	h, _, err := c.open()
	if err != nil {
		return err
	}
	cut := history.Cut{From: c.From.Time, To: c.To.Time, Equipment: c.Equipment, Trigger: c.Trigger.Time, RMS: c.RMS}
	if c.Keep {
		return c.keep(ctx, cut)
	}
	result, err := h.Cut(ctx, cut, writer.Folder(c.Output))
	if err != nil {
		return historyError(err)
	}
	report := reportOfCut(result)
	if c.JSON {
		return printJSON(report)
	}
	for _, r := range report.Records {
		printRecord(r)
	}
	return nil
}

func (c *cutCommand) keep(ctx context.Context, cut history.Cut) error {
	if c.History != "" {
		return usageError{errors.New("--keep takes the service's own history; give only -c FILE")}
	}
	service, err := connectLocally(c.Config)
	if err != nil {
		return err
	}
	defer service.Close()
	kept, err := service.KeepCut(ctx, cut)
	if err != nil {
		return err
	}
	reportOfCut(&history.Result{Holes: kept.Holes, Warnings: kept.Warnings})
	if c.JSON {
		return printJSON(kept)
	}
	for _, r := range kept.Records {
		fmt.Println(r.ID, show.Plain(r.Name))
	}
	return nil
}
