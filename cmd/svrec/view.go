package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/svrec/svrec/cmd/svrec/internal/locale"
	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/web"
	"github.com/svrec/svrec/internal/web/viewer"
)

func init() {
	register("view", "", "Open COMTRADE records in the browser.", &viewCommand{})
}

type viewCommand struct {
	Records   []string `arg:"" optional:"" name:"record" help:"The records' .cfg or .cff files, or zips of them. More can be dropped on the page."`
	NoBrowser bool     `help:"Only print the address."`
	Port      uint16   `help:"The loopback port. The default is any free one."`
	Encoding  string   `help:"The encoding of the records' text, where it should not be detected."`
}

func (c *viewCommand) Run(ctx context.Context) error {
	files, err := c.files()
	if err != nil {
		return err
	}
	local, err := web.ListenLocal(c.Port)
	if err != nil {
		return err
	}
	options := viewer.Options{Encoding: c.Encoding}
	if own, err := os.UserConfigDir(); err == nil {
		options.Notes = filepath.Join(own, "svrec")
	}
	records := viewer.New(files, options)
	defer records.Close()

	fmt.Println(local.URL())
	if !web.Built() {
		fmt.Fprintln(os.Stderr, locale.Text("This svrec was built without its web pages. Install Node.js 20.19 or later, with npm, and run make build."))
	}
	fmt.Fprintln(os.Stderr, locale.Text("Press Ctrl+C to stop."))
	if !c.NoBrowser {
		go func() {
			if err := local.OpenBrowser(); err != nil {
				fmt.Fprintln(os.Stderr, locale.Sprintf("No browser could be started (%v). Open the address yourself.", err))
			}
		}()
	}
	routes := records.Routes()
	routes["GET /{$}"] = records.Preparing(web.Pages())
	return local.Serve(ctx, routes)
}

// files checks each record. A pattern such as name.* gives one record by several of its files.
func (c *viewCommand) files() (viewer.Files, error) {
	var files viewer.Files
	paths, err := unzipped(c.Records)
	if err != nil {
		return nil, err
	}
	for _, path := range paths {
		reader, err := comtrade.Open(path, comtrade.Options{Encoding: c.Encoding})
		if err != nil {
			return nil, err
		}
		reader.Close()
		if !slices.Contains(files, reader.Files[0]) {
			files = append(files, reader.Files[0])
		}
	}
	return files, nil
}
