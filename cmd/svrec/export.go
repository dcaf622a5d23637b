package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/svrec/svrec/cmd/svrec/internal/locale"
	"github.com/svrec/svrec/cmd/svrec/internal/show"
)

func init() {
	register("export", serviceGroup, "Copy records to a folder or a removable disk.", &exportCommand{})
}

type exportCommand struct {
	IDs    []string `arg:"" optional:"" name:"id" help:"The records. Without any, all that match the filter."`
	Output string   `short:"o" required:"" placeholder:"DIR" help:"The folder. Its parent must exist, so that a disk that is not mounted is noticed."`
	recordFilter
	connectFlags
}

func (c *exportCommand) Run(ctx context.Context) error {
	service, err := c.connect()
	if err != nil {
		return err
	}
	defer service.Close()
	page, err := c.pick(ctx, service, c.IDs)
	if err != nil {
		return err
	}
	if err := os.Mkdir(c.Output, 0o777); err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	var copied, kept, failed int
	for _, record := range page.Records {
		fresh, err := service.Export(ctx, record, c.Output)
		switch {
		case ctx.Err() != nil:
			return errors.New("interrupted")
		case err != nil:
			failed++
			fmt.Fprintln(os.Stderr, show.Plain(record.ID+": "+locale.Translate(err.Error())))
			continue
		case fresh:
			copied++
		default:
			kept++
		}
		fmt.Println(filepath.Join(c.Output, record.Main()))
	}
	fmt.Fprintln(os.Stderr, locale.Sprintf("Records copied and checked: %d. Already there: %d.", copied, kept))
	if failed > 0 {
		return fmt.Errorf("%d of %d records were not copied", failed, len(page.Records))
	}
	return nil
}
