package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/svrec/svrec/cmd/svrec/internal/locale"
	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/pdc"
	"github.com/svrec/svrec/internal/pdc/archive"
	"github.com/svrec/svrec/internal/pdc/export"
	"github.com/svrec/svrec/internal/pdc/fetch"
	"github.com/svrec/svrec/internal/pdc/soap"
	"github.com/svrec/svrec/internal/pdc/typetest"
)

func init() {
	register("pdc", "", "Work with the phasor concentrator.", &struct {
		Export   pdcExportCommand   `cmd:"" help:"Write a span of the phasor archive as COMTRADE."`
		Fetch    pdcFetchCommand    `cmd:"" help:"Fetch an archive from another concentrator or a stand-alone PMU."`
		Typetest pdcTypetestCommand `cmd:"" help:"Run the type tests of GOST R 59366 on loopback."`
	}{})
}

type phasorSpan struct {
	From time.Time `required:"" placeholder:"TIME" help:"The first instant, such as 2026-02-02T11:00:00Z."`
	To   time.Time `required:"" placeholder:"TIME" help:"The instant after the last."`
	Tag  []string  `sep:"none" placeholder:"TAG" help:"A signal, such as pmu1:VA.Am. Repeat it for more; the default is all."`
}

type pdcExportCommand struct {
	Config string     `short:"c" required:"" placeholder:"FILE" help:"The configuration."`
	Span   phasorSpan `embed:""`
	Output string     `short:"o" required:"" placeholder:"OUT" help:"A .cfg or .cff to write, or a folder."`
}

func (c *pdcExportCommand) Run(ctx context.Context) error {
	cfg, err := config.Load(c.Config)
	if err != nil {
		return usageError{err}
	} else if cfg.PDC == nil {
		return usageError{fmt.Errorf("%s has no pdc section", c.Config)}
	}
	stored, err := archive.Open(pdc.ArchiveDir(cfg.DataDir))
	if err != nil {
		return err
	}
	table, err := export.Plan(ctx, stored, export.Request{
		From: c.Span.From, To: c.Span.To, Tags: c.Span.Tag, Unlimited: true,
		Damaged: func(err error) { fmt.Fprintln(os.Stderr, locale.Text("warning:"), locale.Translate(err.Error())) },
	})
	if err != nil {
		return err
	}
	path := c.Output
	if extension := strings.ToLower(filepath.Ext(path)); extension != ".cfg" && extension != ".cff" {
		path = filepath.Join(path, table.Name()+".cfg")
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		return err
	}
	description := table.Config(pdc.Origin(cfg))
	files, err := comtrade.Create(path, description)
	if err != nil {
		return err
	}
	defer files.Discard()
	if err := table.WriteRows(ctx, description, files.Writer); err != nil {
		return err
	}
	if err := files.Close(); err != nil {
		return err
	}
	fmt.Println(path)
	return nil
}

type pdcFetchCommand struct {
	URL          string     `arg:"" help:"http(s)://HOST/PATH of a concentrator's GetArchiveData, or ftp://HOST/FOLDER of a PMU."`
	Span         phasorSpan `embed:""`
	User         string     `placeholder:"NAME" help:"The login."`
	PasswordFile string     `placeholder:"FILE" help:"A file with its password."`
	CAFile       string     `name:"ca-file" placeholder:"FILE" help:"The certificates to trust, in place of the system's."`
	Output       string     `short:"o" required:"" placeholder:"DIR" help:"The folder for the records."`
}

func (c *pdcFetchCommand) Run(ctx context.Context) error {
	password, err := config.Default().ReadSecret(config.Secret{File: c.PasswordFile})
	if err != nil {
		return usageError{err}
	}
	remote := fetch.Remote{URL: c.URL, User: c.User, Password: password, CAFile: c.CAFile}
	records, err := fetch.Into(ctx, c.Output, remote, soap.Query{From: c.Span.From, To: c.Span.To, Tags: c.Span.Tag})
	for _, files := range records {
		fmt.Println(files[0])
	}
	return err
}

type pdcTypetestCommand struct {
	Streams  int           `default:"100" help:"The number of input streams."`
	Duration time.Duration `default:"10m10s" help:"The length of a run. There are two, and the archive tests scale with it."`
	DataOnly bool          `help:"Judge data but not time, for a busy machine."`
	Dir      string        `placeholder:"DIR" help:"Where to put the temporary archives, about 1 GB at full length."`
	JSON     bool          `help:"Print JSON."`
}

func (c *pdcTypetestCommand) Run(ctx context.Context) error {
	if c.Streams < 2 || c.Streams > 1000 || c.Duration < time.Second || c.Duration > time.Hour {
		return usageError{errors.New("--streams must be from 2 to 1000, and --duration from 1s to 1h")}
	}
	report, err := typetest.Run(ctx, typetest.Options{
		Streams: c.Streams, Duration: c.Duration, DataOnly: c.DataOnly, Dir: c.Dir,
		Progress: func(step string) { fmt.Fprintln(os.Stderr, step) },
	})
	if err != nil {
		return err
	}
	if c.JSON {
		err = printJSON(report)
	} else {
		err = report.WriteText(os.Stdout)
	}
	if err == nil && !report.Passed {
		return errors.New("some type tests failed")
	}
	return err
}
