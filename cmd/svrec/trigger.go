package main

import (
	"context"
	"fmt"
	"time"
)

func init() {
	register("trigger", serviceGroup, "Start a record by hand, and print its trigger time.", &triggerCommand{})
}

type triggerCommand struct {
	connectFlags
	JSON bool `help:"Print JSON."`
}

func (c *triggerCommand) Run(ctx context.Context) error {
	service, err := c.connect()
	if err != nil {
		return err
	}
	defer service.Close()
	started, err := service.Trigger(ctx)
	if err != nil {
		return err
	}
	if c.JSON {
		return printJSON(started)
	}
	_, err = fmt.Println(started.Trigger.Format(time.RFC3339Nano))
	return err
}
