package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/svrec/svrec/cmd/svrec/internal/locale"
	"github.com/svrec/svrec/cmd/svrec/internal/show"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/config/draft"
	"github.com/svrec/svrec/internal/config/scl"
	"github.com/svrec/svrec/internal/config/strictyaml"
	"github.com/svrec/svrec/internal/engine/survey"
	"github.com/svrec/svrec/internal/wire/pcap"
)

func init() {
	register("init", "Setup", "Print a commented configuration from an SCL file, a capture, or both.", &initCommand{})
}

type initCommand struct {
	Files     []string `arg:"" name:"file" help:"An SCD, CID, ICD or IID file, captures, or both. - is standard input."`
	Interface []string `short:"i" placeholder:"IFACE" help:"An interface that the recorder is to listen on."`
	IED       string   `name:"ied" placeholder:"NAME" help:"Record what this IED's ExtRefs name."`
	Update    string   `placeholder:"FILE" help:"Print this configuration brought up to date, with your settings and comments kept."`
	JSON      bool     `help:"Print JSON: the text, with its warnings, guesses and changes."`

	captures []string
	spooled  []string // temporary files
}

func (c *initCommand) Run(ctx context.Context) error {
	defer func() {
		for _, path := range c.spooled {
			os.Remove(path)
		}
	}()
	input, err := c.read(ctx)
	if err != nil {
		return err
	}
	result, err := c.draft(input)
	if err != nil {
		return err
	}
	if c.JSON {
		return printJSON(result)
	}
	for _, warning := range result.Warnings {
		fmt.Fprintln(os.Stderr, locale.Text("warning:"), locale.Translate(warning))
	}
	for _, change := range result.Changes {
		fmt.Fprintln(os.Stderr, show.Plain(locale.Translate(change.String())))
	}
	if c.Update != "" && len(result.Changes) == 0 {
		fmt.Fprintln(os.Stderr, locale.Text("Nothing has changed."))
	}
	if c.Update == "" && len(result.Guesses) > 0 {
		fmt.Fprintln(os.Stderr, locale.Sprintf("Lines to look over, each marked GUESS: %d", len(result.Guesses)))
	}
	_, err = io.WriteString(os.Stdout, result.Text)
	return err
}

func (c *initCommand) draft(input draft.Input) (*draft.Result, error) {
	switch {
	case input.Station == nil && (c.IED != "" || c.Update != ""):
		return nil, usageError{errors.New("--ied and --update need an SCL file")}
	case c.Update == "":
		return draft.Make(input)
	case len(c.Interface) > 0:
		return nil, usageError{errors.New("--update keeps capture.interfaces as it is; leave out -i")}
	}
	text, err := strictyaml.Read(c.Update)
	if err == nil && len(text) == 0 {
		err = fmt.Errorf("%s is empty; if the output was sent to it, the shell has emptied it first", c.Update)
	}
	if err == nil {
		_, err = config.Parse(c.Update, text)
	}
	if err != nil {
		return nil, usageError{err}
	}
	return draft.Update(input, c.Update, text)
}

func (c *initCommand) read(ctx context.Context) (input draft.Input, err error) {
	input = draft.Input{IED: c.IED, Interfaces: c.Interface}
	var origins []string
	for _, path := range c.Files {
		station, err := c.readFile(path)
		switch {
		case err != nil:
			return input, err
		case station != nil && input.Station != nil:
			return input, usageError{errors.New("give only one SCL file: the SCD, which holds all IEDs")}
		case station != nil:
			input.Station = station
		}
		if path == pcap.Stdin {
			path = "stdin"
		}
		origins = append(origins, filepath.Base(path))
	}
	input.Origin = strings.Join(origins, " and ")
	if len(c.captures) > 0 {
		input.Bus, err = survey.Captures(ctx, config.Default(), c.captures)
	}
	return input, err
}

// readFile returns an SCL file's station, or else notes the file as a capture.
func (c *initCommand) readFile(path string) (*scl.Station, error) {
	file := os.Stdin
	if path != pcap.Stdin {
		var err error
		file, err = os.Open(path)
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
		return nil, fmt.Errorf("%s is neither SCL nor a capture: the file is empty", path)
	}
	if !scl.IsXML(head) {
		return nil, c.noteCapture(path, file, input)
	}
	data, err := io.ReadAll(io.LimitReader(input, scl.MaxSize+1))
	if err != nil {
		return nil, err
	}
	station, err := scl.Parse(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return station, nil
}

// noteCapture keeps what comes through a pipe in a file, since its beginning has been read already.
func (c *initCommand) noteCapture(name string, file *os.File, input io.Reader) error {
	path := name
	if info, err := file.Stat(); err != nil || path == pcap.Stdin || !info.Mode().IsRegular() {
		kept, err := os.CreateTemp("", "svrec-input-")
		if err != nil {
			return err
		}
		path = kept.Name()
		c.spooled = append(c.spooled, path)
		_, err = io.Copy(kept, input)
		if err := errors.Join(err, kept.Close()); err != nil {
			return err
		}
	}
	frames, err := pcap.Open(path)
	if err != nil {
		return fmt.Errorf("%s is neither SCL nor a capture: %w", name, err)
	}
	c.captures = append(c.captures, path)
	return frames.Close()
}
