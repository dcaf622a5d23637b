// Command svrec is a fault recorder for digital substations.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"
	_ "time/tzdata" // a station's zone must resolve on a server without tzdata

	"github.com/alecthomas/kong"

	"github.com/svrec/svrec/cmd/svrec/internal/locale"
	"github.com/svrec/svrec/internal/version"
)

const (
	exitFailure = 1
	exitUsage   = 2
)

// commands is filled by each command's file, so that a build for another system simply lacks the Linux ones.
var commands []kong.Option

func register(name, group, help string, command any) {
	commands = append(commands, kong.DynamicCommand(name, help, group, command))
}

// usageError marks wrong usage or configuration.
type usageError struct{ error }

func (e usageError) Unwrap() error { return e.error }

func main() {
	// Go ends a panic with 2, which here means a bad configuration, after which systemd gives up. This makes it SIGABRT.
	debug.SetTraceback("crash")
	os.Exit(execute(os.Args[1:]))
}

func execute(args []string) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	// The first signal asks for an orderly end; a second one kills.
	context.AfterFunc(ctx, stop)

	locale.Use(locale.OfTerminal())
	parsed, err := newParser(ctx).Parse(args)
	if err != nil {
		fmt.Fprintf(os.Stderr, "svrec: %s\n%s\n", locale.Translate(err.Error()), locale.Text("Run svrec --help for usage."))
		return exitUsage
	}
	if err := parsed.Run(); err != nil {
		fmt.Fprintf(os.Stderr, "svrec: %s\n", locale.Translate(err.Error()))
		if errors.As(err, &usageError{}) {
			return exitUsage
		}
		return exitFailure
	}
	return 0
}

func newParser(ctx context.Context) *kong.Kong {
	var root struct {
		Version kong.VersionFlag `help:"Print the version."`
	}
	return kong.Must(&root, append(commands,
		kong.Name("svrec"),
		kong.Description("A fault recorder for digital substations."),
		kong.Vars{"version": "svrec " + version.Number},
		kong.ConfigureHelp(kong.HelpOptions{Compact: true}),
		kong.Help(locale.PrintHelp),
		kong.BindTo(ctx, (*context.Context)(nil)),
	)...)
}
