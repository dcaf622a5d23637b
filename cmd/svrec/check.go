package main

import (
	"fmt"

	"github.com/svrec/svrec/cmd/svrec/internal/show"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/engine"
	"github.com/svrec/svrec/internal/history"
	"github.com/svrec/svrec/internal/storage/store"
	"github.com/svrec/svrec/recorder"
)

func init() { register("check", "", "Validate a configuration.", &checkCommand{}) }

type checkCommand struct {
	Config string `short:"c" required:"" placeholder:"FILE" help:"The configuration."`
}

func (c *checkCommand) Run() error {
	cfg, err := config.Load(c.Config)
	if err != nil {
		return usageError{err}
	}
	settings := engine.Translate(cfg)
	if _, err := recorder.New(settings); err != nil {
		return usageError{fmt.Errorf("%s: %w", c.Config, err)}
	}
	conditions := 0
	for _, e := range settings.Equipment {
		conditions += len(e.Conditions)
	}
	fmt.Printf("%s is valid. Sources: %d, equipment: %d, start conditions: %d, discretes: %d.\n",
		show.Plain(c.Config), len(settings.Sources), len(settings.Equipment), conditions, len(settings.Discretes))
	capacity, enough := store.Capacity(cfg)
	if !enough {
		capacity = "Warning: " + capacity
	}
	fmt.Println(capacity)
	if cfg.History != nil {
		fmt.Println(history.Capacity(cfg))
	}
	for _, advice := range cfg.Advice() {
		fmt.Println("Note:", show.Plain(advice))
	}
	return nil
}
