// Package merge makes one COMTRADE record of several, as GOST R 58601 9.13.2 to 9.13.5 ask.
//
// Records of one device follow each other in the same channels; other records stand side by side. All come to one
// rate. Samples that already lie on its grid are copied bit for bit, and the notes name those that do not.
package merge

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/comtrade/gost"
)

// Limits, which catch records that do not belong together before they fill a disk.
const (
	mostInputs  = 256
	longestGap  = 2 * time.Minute // in all, with no record
	mostBytes   = 8 << 30
	highestRate = 1e7
	// followsWithin is the longest pause between two records of one event: a slow reclosure's dead time.
	followsWithin = 10 * time.Second
)

// Options adjust a merge.
type Options struct {
	Encoding string    // of the inputs; detected if empty
	From, To time.Time // cut the result; zero for no cut
	Rate     float64   // Hz; the lowest of the records' if 0
	// Shifts is added to the clock of each record, after AlignTriggers has moved every trigger to the first record's.
	Shifts        []time.Duration
	AlignTriggers bool
	Private       []gost.Section // added to the INF
}

// Result is the merged record.
type Result struct {
	Path  string   `json:"path"`  // of its CFG
	Notes []string `json:"notes"` // the inputs' warnings, and all that was not a plain copy
}

// UsageError is a request that no records could satisfy.
type UsageError struct{ error }

func (o *Options) check(inputs int) error {
	switch {
	case inputs == 0 || inputs > mostInputs:
		return fmt.Errorf("give from 1 to %d records, not %d", mostInputs, inputs)
	case len(o.Shifts) != 0 && len(o.Shifts) != inputs:
		return fmt.Errorf("give one shift for each of the %d records, not %d", inputs, len(o.Shifts))
	case o.Rate != 0 && !(o.Rate >= 1 && o.Rate <= highestRate):
		return fmt.Errorf("the rate must be from 1 to %.0f Hz", highestRate)
	case !o.From.IsZero() && !o.To.IsZero() && !o.To.After(o.From):
		return errors.New("the cut must end after it begins")
	}
	return nil
}

// shift returns what is added to the clock of the i-th record.
func (o *Options) shift(i int, trigger, firstRecordsTrigger time.Time) (shift time.Duration) {
	if o.AlignTriggers {
		shift = firstRecordsTrigger.Sub(trigger)
	}
	if i < len(o.Shifts) {
		shift += o.Shifts[i]
	}
	return shift
}

// FirstTrigger returns the earliest trigger of the records, after their shifts.
func FirstTrigger(paths []string, options Options) (earliest time.Time, err error) {
	var first time.Time
	for i, path := range paths {
		reader, err := comtrade.Open(path, comtrade.Options{Encoding: options.Encoding})
		if err != nil {
			return time.Time{}, err
		}
		reader.Close()
		if i == 0 {
			first = reader.Trigger
		}
		if trigger := reader.Trigger.Add(options.shift(i, reader.Trigger, first)); i == 0 || trigger.Before(earliest) {
			earliest = trigger
		}
	}
	return earliest, nil
}

// Consecutive reports whether b continues a: the same device and channels, beginning later and at most 10 s after a's end.
func Consecutive(a, b *comtrade.Config) bool {
	length := 0.0
	last := int64(0)
	for _, rate := range a.Rates {
		length = length + float64(rate.Last-last)/rate.Hz
		last = rate.Last
	}
	return sameChannels(a, b) && b.Start.After(a.Start) && b.Start.Sub(a.Start).Seconds() <= length+followsWithin.Seconds()
}

// merger holds a merge as it is planned.
type merger struct {
	options Options
	inputs  []*input
	tracks  []*track
	grid    grid
	config  comtrade.Config
	notes   []string
}

func (m *merger) note(format string, args ...any) {
	m.notes = append(m.notes, fmt.Sprintf(format, args...))
}

// Run merges the records into a new one in dir. It replaces no file.
func Run(ctx context.Context, paths []string, dir string, options Options) (Result, error) {
	if err := options.check(len(paths)); err != nil {
		return Result{}, UsageError{err}
	}
	m := &merger{options: options}
	for _, step := range []func() error{
		func() error { return m.scanInputs(ctx, paths) },
		m.planGrid,
		func() error { return m.planTracks(ctx) },
		m.planConfig,
		func() error { return os.MkdirAll(dir, 0o777) },
	} {
		if err := step(); err != nil {
			return Result{}, err
		}
	}
	path, err := m.freePath(dir)
	if err == nil {
		err = m.write(ctx, path)
	}
	if err != nil {
		return Result{}, err
	}
	return Result{Path: path, Notes: append([]string{}, m.notes...)}, nil
}

func (m *merger) freePath(dir string) (string, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return "", err
	}
	zone, _ := comtrade.ParseTimeCode(m.inputs[0].LocalCode)
	name := gost.FileName(m.config.Trigger.In(zone), m.config.Station, m.config.Device, func(name string) bool {
		return slices.ContainsFunc(entries, func(e os.DirEntry) bool {
			return strings.EqualFold(strings.TrimSuffix(e.Name(), filepath.Ext(e.Name())), name)
		})
	})
	return filepath.Join(dir, name+".cfg"), nil
}

func (m *merger) write(ctx context.Context, path string) error {
	file, err := comtrade.Create(path, &m.config)
	if err != nil {
		return err
	}
	defer file.Discard()
	defer func() {
		for _, t := range m.tracks {
			t.close()
		}
	}()
	row := m.config.NewRow()
	unit := m.config.StampUnit()
	for k := range m.grid.rows {
		row.Stamp = int64(math.Round(float64(k) / m.grid.rate / unit))
		for _, t := range m.tracks {
			if err := t.fill(row, k); err != nil {
				return err
			}
		}
		if err := errors.Join(ctx.Err(), file.Write(row)); err != nil {
			return err
		}
	}
	info := m.info()
	file.Info, err = info.Format(&m.config)
	if err != nil {
		return err
	}
	file.Header = m.header(strings.TrimSuffix(filepath.Base(path), ".cfg"))
	return file.Close()
}
