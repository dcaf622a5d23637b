package main

import (
	"context"
	"os"

	"github.com/svrec/svrec/cmd/svrec/internal/show"
	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/record/scan"
	"github.com/svrec/svrec/internal/wire/textenc"
)

func init() { register("info", "", "Describe a COMTRADE record.", &infoCommand{}) }

type infoCommand struct {
	Record   string `arg:"" help:"A .cfg or .cff file, or a zip of one record."`
	Encoding string `placeholder:"NAME" help:"Of the record's text, such as windows-1251. Detected by default."`
	All      bool   `help:"List the status channels that never change, too."`
	JSON     bool   `help:"Print JSON."`
}

func (c *infoCommand) Run(ctx context.Context) error {
	if _, err := textenc.Parse(c.Encoding); err != nil {
		return usageError{err}
	}
	scan, err := scan.Run(ctx, c.Record, comtrade.Options{Encoding: c.Encoding}, nil)
	if err != nil {
		return err
	}
	record := show.NewRecord(scan)
	warnOf(record.Warnings)
	if c.JSON {
		return printJSON(record)
	}
	return record.Print(os.Stdout, c.All)
}
