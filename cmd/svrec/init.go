package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/svrec/svrec/internal/config/draft"
	"github.com/svrec/svrec/internal/config/scl"
	"github.com/svrec/svrec/internal/engine"
	"github.com/svrec/svrec/internal/wire/pcap"
)

func init() {
	register("init", "Setup", "Print a commented configuration for the publishers in a capture or an SCL file.", &initCommand{})
}

type initCommand struct {
	File      string   `arg:"" help:"A capture, or an SCD, CID, ICD or IID file. - is standard input."`
	Interface []string `short:"i" placeholder:"IFACE" help:"An interface that the recorder is to listen on."`
}

func (c *initCommand) Run(ctx context.Context) error {
	draft, err := c.draft(ctx)
	if err != nil {
		return err
	}
	draft.Interfaces = c.Interface
	text, err := draft.Text()
	if err != nil {
		return err
	}
	for _, warning := range draft.Warnings {
		fmt.Fprintln(os.Stderr, "warning:", warning)
	}
	_, err = os.Stdout.Write(text)
	return err
}

func (c *initCommand) draft(ctx context.Context) (*draft.Draft, error) {
	file := os.Stdin
	if c.File != "-" {
		var err error
		file, err = os.Open(c.File)
		if err != nil {
			return nil, err
		}
		defer file.Close()
	}
	input := bufio.NewReader(file)
	head, err := input.Peek(1024)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if len(head) == 0 {
		return nil, fmt.Errorf("%s is neither SCL nor a capture: the file is empty", c.File)
	}
	if !scl.IsXML(head) {
		return c.fromCapture(ctx, file, input)
	}
	data, err := io.ReadAll(io.LimitReader(input, scl.MaxSize+1))
	if err != nil {
		return nil, err
	}
	station, err := scl.Parse(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", c.File, err)
	}
	return draft.FromSCL(filepath.Base(file.Name()), station), nil
}

// fromCapture reads twice, so what comes through a pipe is kept in a file meanwhile.
func (c *initCommand) fromCapture(ctx context.Context, file *os.File, input io.Reader) (*draft.Draft, error) {
	path := c.File
	if info, err := file.Stat(); err != nil || path == pcap.Stdin || !info.Mode().IsRegular() {
		kept, err := os.CreateTemp("", "svrec-input-")
		if err != nil {
			return nil, err
		}
		path = kept.Name()
		defer os.Remove(path)
		_, err = io.Copy(kept, input)
		err = errors.Join(err, kept.Close())
		if err != nil {
			return nil, err
		}
	}
	frames, err := pcap.Open(path)
	if err != nil {
		return nil, fmt.Errorf("%s is neither SCL nor a capture: %w", c.File, err)
	}
	defer frames.Close()
	survey, err := engine.Survey(ctx, []string{path})
	if err != nil {
		return nil, err
	}
	return draft.FromCapture(ctx, filepath.Base(file.Name()), survey, frames)
}
