package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/svrec/svrec/cmd/svrec/internal/locale"
	"github.com/svrec/svrec/cmd/svrec/internal/show"
	"github.com/svrec/svrec/internal/commission"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/engine"
	"github.com/svrec/svrec/internal/history"
	"github.com/svrec/svrec/internal/storage/store"
	"github.com/svrec/svrec/recorder"
)

func init() {
	register("check", "", "Validate a configuration, or judge it against a bus: the commissioning report.", &checkCommand{})
}

type checkCommand struct {
	Config    string        `short:"c" required:"" placeholder:"FILE" help:"The configuration."`
	Against   []string      `sep:"none" placeholder:"CAPTURE" help:"Judge it against a capture of steady load. Give two for LAN A and LAN B."`
	Interface []string      `short:"i" placeholder:"IFACE" help:"Judge it against what an interface brings."`
	For       time.Duration `default:"5s" help:"How long to listen: longer than the slowest GOOSE heartbeat."`
	JSON      bool          `help:"Print the commissioning report as JSON."`
}

func (c *checkCommand) Run(ctx context.Context) error {
	onBus := len(c.Against)+len(c.Interface) > 0
	if len(c.Against) > 0 && len(c.Interface) > 0 || c.JSON && !onBus {
		return usageError{errors.New("the commissioning report needs either --against CAPTURE or -i IFACE")}
	}
	cfg, err := config.Load(c.Config)
	if err != nil {
		return usageError{err}
	}
	settings := engine.Translate(cfg)
	if _, err := recorder.New(settings); err != nil {
		return usageError{fmt.Errorf("%s: %w", c.Config, err)}
	}
	if onBus {
		return c.commission(ctx, cfg)
	}
	conditions := 0
	for _, e := range settings.Equipment {
		conditions += len(e.Conditions)
	}
	fmt.Println(locale.Sprintf("%s is valid. Sources: %d, equipment: %d, start conditions: %d, discretes: %d.",
		show.Plain(c.Config), len(settings.Sources), len(settings.Equipment), conditions, len(settings.Discretes)))
	capacity, enough := store.Capacity(cfg)
	capacity = locale.Units(locale.Translate(capacity))
	if !enough {
		capacity = locale.Text("Warning:") + " " + capacity
	}
	fmt.Println(capacity)
	if cfg.History != nil {
		fmt.Println(locale.Units(locale.Translate(history.Capacity(cfg))))
	}
	if idleness := cfg.Idleness(); idleness != "" {
		fmt.Println(locale.Text("Warning:"), locale.Translate(idleness))
	}
	for _, advice := range cfg.Advice() {
		fmt.Println(locale.Text("Note:"), show.Plain(locale.Translate(advice)))
	}
	return nil
}

func (c *checkCommand) commission(ctx context.Context, cfg *config.Config) (err error) {
	var report *commission.Report
	if len(c.Against) > 0 {
		report, err = commission.Captures(ctx, cfg, c.Against)
	} else {
		report, err = commission.Listen(ctx, cfg, c.Interface, c.For)
	}
	if err != nil {
		return err
	}
	if c.JSON {
		err = printJSON(report)
	} else {
		locale.Within(locale.ForStation(cfg.Station.Language), func() { show.Commissioning(os.Stdout, report) })
	}
	if err == nil && report.Verdict == commission.Fail {
		return errors.New("the configuration does not pass on this bus")
	}
	return err
}
