package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"text/tabwriter"
	"time"

	"github.com/svrec/svrec/cmd/svrec/internal/locale"
	"github.com/svrec/svrec/cmd/svrec/internal/show"
	"github.com/svrec/svrec/internal/service/client"
	"github.com/svrec/svrec/internal/transfer/push"
)

func init() {
	register("push", serviceGroup, "Show how the sending of records goes, or send some now.", &pushCommand{})
}

type pushCommand struct {
	Destination string   `arg:"" optional:"" help:"A name under push: in the configuration. Alone, it lists the records that wait."`
	IDs         []string `arg:"" optional:"" name:"id" help:"Send these records now. A filter picks them too."`
	Now         bool     `xor:"now" help:"Send all that waits now, whatever the schedule and the back-off say."`
	Cancel      bool     `xor:"now,wait" help:"Take the records out of the queue instead."`
	Wait        bool     `xor:"wait" help:"Wait until the queue is empty. Fail when an attempt fails or a record is lost."`
	recordFilter
	connectFlags
	JSON bool `help:"Print JSON."`
}

func (c *pushCommand) picksRecords() bool {
	return len(c.IDs) > 0 || c.recordFilter != (recordFilter{})
}

func (c *pushCommand) Run(ctx context.Context) error {
	switch {
	case c.Destination == "" && (c.picksRecords() || c.Now || c.Cancel || c.Wait):
		return usageError{errors.New("name a destination; svrec push alone lists them")}
	case c.Cancel && !c.picksRecords():
		return usageError{errors.New("name the records to cancel, by ID or by filter")}
	}
	service, err := c.connect()
	if err != nil {
		return err
	}
	defer service.Close()
	all, err := service.Destinations(ctx)
	switch {
	case err != nil:
		return err
	case c.Destination == "" && c.JSON:
		return printJSON(all)
	case c.Destination == "":
		return printDestinations(all.Destinations...)
	}
	queue, err := c.steer(ctx, service)
	switch {
	case err != nil:
		return err
	case c.JSON:
		return printJSON(queue)
	}
	return errors.Join(printDestinations(queue.Status), printWaiting(queue.Records))
}

// steer does what was asked, and returns the queue after that.
func (c *pushCommand) steer(ctx context.Context, service *client.Client) (push.Queue, error) {
	before, err := service.Queue(ctx, c.Destination)
	if err == nil && c.picksRecords() {
		err = c.setQueued(ctx, service)
	}
	if err == nil && c.Now {
		_, err = service.Flush(ctx, c.Destination)
	}
	if err != nil {
		return before, err
	}
	for ; ; time.Sleep(200 * time.Millisecond) {
		switch now, err := service.Queue(ctx, c.Destination); {
		case err != nil || !c.Wait:
			return now, err
		case now.Lost > before.Lost:
			return now, errors.New("a record was removed from the recorder before it was sent")
		case now.Waiting == 0:
			return now, nil
		case now.Failures > before.Failures && now.Error != "":
			return now, fmt.Errorf("%s; the service goes on trying", show.Plain(now.Error))
		}
	}
}

func (c *pushCommand) setQueued(ctx context.Context, service *client.Client) error {
	page, err := c.pick(ctx, service, c.IDs)
	if err == nil && len(page.Records) == 0 {
		err = errors.New("no record matches")
	}
	for i := 0; err == nil && i < len(page.Records); i++ {
		_, err = service.SetQueued(ctx, c.Destination, page.Records[i].ID, !c.Cancel)
		if c.Cancel && len(c.IDs) == 0 && client.IsNotFound(err) { // a filter also matches records that do not wait
			err = nil
		}
	}
	return err
}

func timeOrDash(at time.Time) string {
	if at.IsZero() {
		return "-"
	}
	return at.Format(time.DateTime)
}

func printDestinations(all ...push.Status) error {
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, locale.Text("DESTINATION\tKIND\tWHEN\tWAITING\tSENT\tLOST\tLAST SENT (UTC)\tNEXT ATTEMPT\tERROR"))
	for _, d := range all {
		fmt.Fprintf(table, "%s\t%s\t%s\t%d\t%d\t%d\t%s\t%s\t%s\n", show.Plain(d.Name), show.Plain(d.Kind), show.Plain(locale.Term("when", d.When)),
			d.Waiting, d.Sent, d.Lost, timeOrDash(d.LastSent), timeOrDash(d.NextAttempt), show.Plain(locale.Message(d.Message, d.Error)))
	}
	return table.Flush()
}

func printWaiting(records []push.Waiting) error {
	if len(records) == 0 {
		return nil
	}
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "\n"+locale.Text("ID\tQUEUED (UTC)\tDUE\tERROR"))
	for _, r := range records {
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\n", show.Plain(r.ID), timeOrDash(r.Queued), timeOrDash(r.Due), show.Plain(locale.Translate(r.Error)))
	}
	return table.Flush()
}
