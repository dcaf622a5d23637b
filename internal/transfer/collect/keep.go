package collect

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/analysis/profile"
	"github.com/svrec/svrec/internal/storage/store"
	"github.com/svrec/svrec/internal/transfer/collect/source"
	"github.com/svrec/svrec/message"
)

// keep stores a record whose files have arrived, unless its content is known.
func (d *device) keep(ctx context.Context, local bundle, asItIs bool) error {
	c := d.collector
	select {
	case c.storing <- struct{}{}:
		defer func() { <-c.storing }()
	case <-ctx.Done():
		return ctx.Err()
	}
	if known, err := c.has(local); known || err != nil {
		return err
	}
	description, err := inspect(local, asItIs)
	if err != nil {
		return err
	}
	if err := c.o.Store.RoomToCollect(local.size()); err != nil {
		return err
	}
	name := d.freeName(local)
	_, err = c.o.Store.Import(d.Name, func(folder string) error {
		for _, file := range local {
			if err := os.Rename(file.Path, filepath.Join(folder, name+extension(file.Path))); err != nil {
				return err
			}
		}
		if p := source.Profile(d.Device, description); !p.IsZero() {
			return p.Write(filepath.Join(folder, name+extension(local[0].Path)))
		}
		return nil
	})
	if err != nil {
		return err
	}
	d.update(func(s *Status) { s.Records++ })
	return c.ledger.learn(local.digest())
}

// has tells whether a record was collected before, from any device, or is stored under its name:
// as one of our own that has come back, or one that the ledger has lost.
func (c *Collector) has(b bundle) (bool, error) {
	if known, err := c.ledger.knows(b.digest()); known || err != nil {
		return known, err
	}
	return c.holds(stem(b[0].Name()), b.digest()), nil
}

func (c *Collector) holds(name, digest string) bool {
	stored, err := c.o.Store.Named(name)
	return err == nil && digestOf(stored) == digest
}

func digestOf(r store.Record) string {
	var b bundle
	for _, file := range r.Files {
		b = append(b, source.File{Path: file.Name, SHA256: file.SHA256})
	}
	return b.digest()
}

// freeName keeps the device's name for a record where it can. Relays of one make all count from the same number.
// A name that already holds this very record is chosen again, which the store answers by keeping the first.
func (d *device) freeName(local bundle) string {
	name := local.name()
	withDevice := fmt.Sprintf("%s (%.16s)", name, d.Name)
	for _, choice := range []string{name, withDevice} {
		if !d.collector.o.Store.Taken(choice) || d.collector.holds(choice, local.digest()) {
			return choice
		}
	}
	return fmt.Sprintf("%s (%.16s %.8s)", name, d.Name, local.digest())
}

// inspect reads a record through, and returns its CFG if it is fit to be stored.
func inspect(local bundle, asItIs bool) (*comtrade.Config, error) {
	reader, err := profile.Open(local[0].Path, comtrade.Options{})
	if err != nil {
		return nil, whyUnreadable(local, err)
	}
	defer reader.Close()
	declared := reader.Samples
	var rows int64
	for row := reader.NewRow(); ; rows++ {
		err = reader.Read(row)
		if err != nil {
			break
		}
	}
	switch {
	case rows > 0 && (rows >= declared || asItIs):
		return &reader.Config, nil
	case errors.Is(err, io.EOF) || rows > 0:
		return nil, message.New("collect_rows_missing", rows, declared).Wrap(errUnfinished)
	}
	return nil, message.FromError(err).Wrap(errRubbish)
}

func whyUnreadable(local bundle, err error) error {
	main := local[0]
	if main.Size == 0 {
		return message.New("collect_empty").Wrap(errUnfinished)
	}
	if extension(main.Path) == ".cfg" {
		text, failure := os.ReadFile(main.Path)
		if failure != nil {
			return failure
		}
		if failure := new(comtrade.Config).UnmarshalText(text); failure != nil {
			return message.FromError(failure).Wrap(errRubbish)
		}
		if !slices.ContainsFunc(local, func(f source.File) bool { return extension(f.Path) == ".dat" && f.Size > 0 }) {
			return message.New("collect_no_dat").Wrap(errUnfinished)
		}
	}
	if errors.As(err, new(*fs.PathError)) {
		return err
	}
	return message.Text(strings.ReplaceAll(err.Error(), filepath.Dir(main.Path)+string(filepath.Separator), "")).Wrap(errRubbish)
}
