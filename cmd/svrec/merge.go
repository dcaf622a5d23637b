package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/svrec/svrec/internal/record/merge"
	"github.com/svrec/svrec/internal/wire/textenc"
)

func init() {
	register("merge", "", "Make one COMTRADE record of several: join, combine, resample and cut.", &mergeCommand{})
}

type mergeCommand struct {
	Records       []string        `arg:"" name:"record" sep:"none" help:"The .cfg or .cff files, or zips of them."`
	Output        string          `short:"o" required:"" placeholder:"DIR" help:"The folder for the new record."`
	From          string          `placeholder:"TIME" help:"Cut before this: RFC 3339, or from the first trigger, as in --from=-100ms."`
	To            string          `placeholder:"TIME" help:"Cut after this, in the same forms."`
	Rate          float64         `placeholder:"HZ" help:"The sample rate. By default the lowest of the records'."`
	AlignTriggers bool            `help:"Move every record so that its trigger falls on the first record's."`
	Shift         []time.Duration `placeholder:"TIME" help:"Add to each record's clock, in their order, as in --shift=0s,-7.0015s."`
	Encoding      string          `placeholder:"NAME" help:"Of the records' text, such as windows-1251. Detected by default."`
	JSON          bool            `help:"Print JSON."`
}

func (c *mergeCommand) Run(ctx context.Context) (err error) {
	if _, err := textenc.Parse(c.Encoding); err != nil {
		return usageError{err}
	}
	c.Records, err = unzipped(c.Records)
	if err != nil {
		return err
	}
	options := merge.Options{Encoding: c.Encoding, Rate: c.Rate, Shifts: c.Shift, AlignTriggers: c.AlignTriggers}
	options.From, err = c.bound("from", c.From, options)
	if err != nil {
		return err
	}
	options.To, err = c.bound("to", c.To, options)
	if err != nil {
		return err
	}
	result, err := merge.Run(ctx, c.Records, c.Output, options)
	switch {
	case errors.As(err, &merge.UsageError{}):
		return usageError{err}
	case err != nil:
		return err
	case c.JSON:
		return printJSON(result)
	}
	warnOf(result.Notes)
	_, err = fmt.Println(result.Path)
	return err
}

func (c *mergeCommand) bound(flag, text string, options merge.Options) (time.Time, error) {
	if instant, err := time.Parse(time.RFC3339Nano, text); err == nil || text == "" {
		return instant, nil
	}
	offset, err := time.ParseDuration(text)
	if err != nil {
		return time.Time{}, usageError{fmt.Errorf("--%s takes a time such as 2026-03-01T12:00:00.25Z, or an offset from the first trigger such as -100ms, not %q", flag, text)}
	}
	trigger, err := merge.FirstTrigger(c.Records, options)
	return trigger.Add(offset), err
}
