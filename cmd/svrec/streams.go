package main

import (
	"context"
	"errors"
	"os"
	"time"

	"github.com/svrec/svrec/cmd/svrec/internal/show"
	"github.com/svrec/svrec/internal/engine"
)

func init() { register("streams", "", "List the publishers and their health.", &streamsCommand{}) }

type streamsCommand struct {
	Captures  []string      `arg:"" optional:"" name:"capture" help:"pcap or pcapng files, plain or gzipped; - is standard input."`
	Interface []string      `short:"i" placeholder:"IFACE" help:"Listen on an interface instead. Give two for LAN A and LAN B."`
	For       time.Duration `default:"3s" help:"How long to listen."`
	busFlags
}

func (c *streamsCommand) Run(ctx context.Context) error {
	if (len(c.Captures) == 0) == (len(c.Interface) == 0) {
		return usageError{errors.New("give either a capture or -i IFACE")}
	}
	cfg, err := c.load()
	if err != nil {
		return err
	}
	var outcome *engine.Outcome
	cfg.Capture.Interfaces = c.Interface
	if len(c.Interface) > 0 {
		outcome, err = engine.Listen(ctx, cfg, c.For, nil)
	} else {
		bar := newProgress()
		outcome, err = engine.Replay(ctx, cfg, c.Captures, engine.ReplayOptions{Progress: bar.show})
		bar.end()
	}
	err = interrupted(err)
	if outcome == nil {
		return err
	}
	warnOfBus(outcome)
	if c.JSON {
		return errors.Join(err, printJSON(reportOf(outcome)))
	}
	show.Streams(os.Stdout, outcome.Streams, true)
	show.Events(os.Stdout, outcome.Events, eventsShown)
	show.Bus(os.Stdout, &outcome.Snapshot)
	return err
}
