package main

import (
	"context"

	"github.com/svrec/svrec/internal/history"
	"github.com/svrec/svrec/internal/record/writer"
)

func init() {
	register("cut", historyGroup, "Make a record of any past span.", &cutCommand{})
}

type cutCommand struct {
	spanFlags
	Output    string   `short:"o" required:"" placeholder:"DIR" help:"The folder for the records."`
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
