package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/svrec/svrec/cmd/svrec/internal/locale"
	"github.com/svrec/svrec/cmd/svrec/internal/show"
	"github.com/svrec/svrec/internal/pdc"
	"github.com/svrec/svrec/internal/service/api"
)

func init() {
	register("status", serviceGroup, "Show how the running service is.", &statusCommand{})
}

type statusCommand struct {
	connectFlags
	JSON  bool `help:"Print JSON."`
	Check bool `help:"Exit with 1 while the alarm is on."`
}

func (c *statusCommand) Run(ctx context.Context) error {
	service, err := c.connect()
	if err != nil {
		return err
	}
	defer service.Close()
	status, err := service.Status(ctx)
	if err != nil {
		return err
	}
	if c.JSON {
		err = printJSON(status)
	} else {
		var concentrator pdc.Status
		if _, on := status.Parts["pdc"]; on {
			concentrator, _ = service.Concentrator(ctx) // without it, the status still counts the inputs that receive
		}
		err = printStatus(status, concentrator.Inputs)
	}
	if err == nil && c.Check && status.Alarm {
		return errors.New("the alarm is on")
	}
	return err
}

func printStatus(s api.Status, inputs []pdc.InputStatus) error {
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	row := func(label, format string, args ...any) {
		fmt.Fprintf(table, "%s\t%s\n", locale.Text(label), show.Plain(locale.Sprintf(format, args...)))
	}
	size := locale.Bytes
	row("Recorder", "%s", strings.TrimPrefix(s.Station.Name+", "+s.Station.Recorder, ", "))
	row("Running", "svrec %s since %s", s.Version, s.Started.Format(time.RFC3339))
	if !s.Alarm {
		row("Alarm", "off")
	}
	for _, alarm := range s.Alarms {
		row("ALARM", "%s since %s: %s", alarm.Check, alarm.Since.Format(time.RFC3339), locale.Message(alarm.Message, alarm.Detail))
	}
	switch {
	case !s.Capturing:
		row("Capture", "off")
	case s.Recording:
		row("Capture", "on, and a record is open")
	default:
		row("Capture", "on")
	}
	for _, port := range s.Ports {
		link := locale.Text("no link")
		if port.Up {
			link = locale.Text("up")
		} else if port.Disabled {
			link = locale.Text("administratively down")
		}
		row("", "%s: %s, %d frames, %d dropped", port.Name, link, port.Frames, port.Dropped)
	}
	u := s.Storage
	quota := ""
	if u.MaxSize > 0 {
		quota = locale.Sprintf(" of %s", size(u.MaxSize))
	}
	row("Records", "%d, of which %d locked; %s%s", u.Records, u.Locked, size(u.Bytes), quota)
	row("Disk", "%s free of %s; the floor is %s", size(u.Free), size(u.Total), size(u.MinFree))
	if part, on := s.Parts["history"]; on {
		row("History", "%s", historyInWords(part))
		if !s.Capturing {
			row("", "not written while capture is off")
		}
	}
	for _, part := range partRows(s, inputs) {
		row(part[0], "%s", part[1])
	}
	if len(s.Parts) > 0 {
		row("Parts", "%s", strings.Join(slices.Sorted(maps.Keys(s.Parts)), ", "))
	}
	return table.Flush()
}
