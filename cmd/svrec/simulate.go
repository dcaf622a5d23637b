package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/svrec/svrec/cmd/svrec/internal/locale"
	"github.com/svrec/svrec/cmd/svrec/internal/show"
	"github.com/svrec/svrec/internal/sim"
)

func init() {
	register("simulate", "Setup", "Play a scenario or a COMTRADE record as process-bus traffic.", &simulateCommand{})
}

type simulateCommand struct {
	Scenario    string   `arg:"" optional:"" help:"A scenario's file or name, or a COMTRADE record."`
	Output      []string `short:"o" sep:"none" placeholder:"FILE" xor:"to" help:"Write a capture: .pcap, .pcapng, either with .gz, or - for standard output. Give two for a file per LAN."`
	Interface   []string `short:"i" sep:"none" placeholder:"IFACE" xor:"to" help:"Send in real time. Give two for LAN A and LAN B."`
	List        bool     `xor:"to" help:"List the named scenarios."`
	Print       bool     `xor:"to" help:"Print a named scenario, or the one that plays a record, as a start for your own."`
	Encoding    string   `placeholder:"NAME" help:"The encoding of a record's text, where it is detected wrongly."`
	SimulateBit *bool    `negatable:"" help:"Set the Simulate bit in all SV and GOOSE frames. On by default with -i, since real relays may be listening."`
	SendPTP     bool     `name:"send-ptp" help:"With -i, send the scenario's PTP too. It has no Simulate bit, so real clocks may follow it."`
}

func (c *simulateCommand) Run(ctx context.Context) error {
	switch {
	case c.List:
		return listScenarios()
	case c.Scenario == "":
		return usageError{errors.New("name a scenario: a file, or one of " + strings.Join(sim.Names(), ", "))}
	case c.Print:
		return c.print()
	case len(c.Output)+len(c.Interface) == 0:
		return usageError{errors.New("say where the frames go: -o FILE or -i IFACE")}
	}
	scenario, err := c.load()
	if err != nil {
		return usageError{err}
	}
	for _, warning := range scenario.Warnings() {
		fmt.Fprintln(os.Stderr, locale.Text("warning:"), show.Plain(locale.Translate(warning)))
	}
	targets := append(c.Output, c.Interface...)
	if len(targets) > scenario.LANs() || len(targets) == 2 && targets[0] == targets[1] {
		return usageError{errors.New("give one -o or -i; or two different ones, for a scenario with network: prp, hsr or mirror")}
	}
	scenario.Simulate = len(c.Interface) > 0
	if c.SimulateBit != nil {
		scenario.Simulate = *c.SimulateBit
	}
	if len(c.Interface) > 0 {
		return c.send(ctx, scenario)
	}
	if err := c.checkOutputs(); err != nil {
		return usageError{err}
	}
	frames, err := scenario.WriteFiles(ctx, c.Output...)
	if errors.Is(err, context.Canceled) {
		return errors.New("interrupted; the unfinished capture was removed")
	}
	if err == nil {
		fmt.Fprintln(os.Stderr, locale.Sprintf("Wrote %d frames, %v from %s.", frames, scenario.Duration(), scenario.Start().Format(time.RFC3339Nano)))
	}
	return err
}

// checkOutputs keeps a slip of the hand from overwriting the scenario or the record.
func (c *simulateCommand) checkOutputs() error {
	source, _ := os.Stat(c.Scenario)
	for _, path := range c.Output {
		if target, err := os.Stat(path); err == nil && os.SameFile(source, target) || sim.IsRecord(path) {
			return fmt.Errorf("-o %s names a scenario or a record; the output is a capture, such as out.pcap", path)
		}
	}
	return nil
}

// isName tells a named scenario from a file. A file of that name comes first.
func (c *simulateCommand) isName() bool {
	info, err := os.Stat(c.Scenario)
	return !strings.ContainsAny(c.Scenario, `./\`) && (errors.Is(err, fs.ErrNotExist) || err == nil && info.IsDir())
}

func (c *simulateCommand) load() (*sim.Scenario, error) {
	if !c.isName() && !sim.IsRecord(c.Scenario) {
		return sim.Load(c.Scenario)
	}
	text, err := c.text()
	if err != nil {
		return nil, err
	}
	return sim.Parse("the scenario for "+c.Scenario, text)
}

func (c *simulateCommand) text() ([]byte, error) {
	if sim.IsRecord(c.Scenario) {
		return sim.ForRecord(c.Scenario, c.Encoding)
	}
	return sim.Text(c.Scenario)
}

func (c *simulateCommand) print() error {
	text, err := c.text()
	if err != nil {
		return usageError{err}
	}
	_, err = os.Stdout.Write(text)
	return err
}

func listScenarios() error {
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	for _, name := range sim.Names() {
		scenario, err := sim.Named(name)
		if err != nil {
			return err
		}
		fmt.Fprintf(table, "%s\t%v\t%s\n", name, scenario.Duration(), scenario.Description())
	}
	return table.Flush()
}
