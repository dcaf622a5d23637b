package main

import (
	"context"
	"log/slog"
	"os"
	"os/signal"
	"syscall"

	"github.com/svrec/svrec/internal/service"
)

func init() { register("run", serviceGroup, "Run the recorder as a service.", &runCommand{}) }

type runCommand struct {
	Config  string `short:"c" default:"/etc/svrec/svrec.yaml" placeholder:"FILE" help:"The configuration. SIGHUP reads it again."`
	Verbose bool   `short:"v" help:"Also log details, such as failed TLS handshakes."`
}

func (c *runCommand) Run(ctx context.Context) error {
	reload := make(chan os.Signal, 1)
	signal.Notify(reload, syscall.SIGHUP)
	signal.Ignore(syscall.SIGPIPE) // a log reader that goes away must not stop the recorder
	settings, err := service.LoadSettings(c.Config)
	if err != nil {
		return usageError{err}
	}
	options := &slog.HandlerOptions{}
	if c.Verbose {
		options.Level = slog.LevelDebug
	}
	return service.Run(ctx, settings, reload, slog.New(slog.NewTextHandler(os.Stderr, options)))
}
