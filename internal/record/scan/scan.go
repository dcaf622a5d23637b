// Package scan streams a COMTRADE record once to learn what its samples really are, whatever its CFG says.
package scan

import (
	"context"
	"errors"
	"io"
	"math"
	"slices"

	"github.com/svrec/svrec/comtrade"
)

// Scan describes a record. Its Config declares the rows that the DAT holds.
type Scan struct {
	comtrade.Config
	Path, Header, Info, Encoding string
	Files, Warnings              []string
	Duration                     float64 // from the first row to the last, in seconds
	Channels                     []Channel
	Changes                      []int64 // by status channel

	options comtrade.Options
}

// Channel describes an analog channel's raw values.
type Channel struct {
	Low, High float64 // 0 if every sample is missing
	Missing   int64
	Whole     bool // all are whole numbers
	Single    bool // all are float32 values
}

// Run scans the record at path. If visit is not nil, it sees each row.
func Run(ctx context.Context, path string, options comtrade.Options, visit func(*comtrade.Row)) (*Scan, error) {
	reader, err := comtrade.Open(path, options)
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	s := &Scan{
		Config: reader.Config, Path: path, Header: reader.Header, Info: reader.Info, Encoding: reader.Encoding, Files: reader.Files,
		Channels: slices.Repeat([]Channel{{Low: math.Inf(1), High: math.Inf(-1), Whole: true, Single: true}}, len(reader.Analogs)),
		Changes:  make([]int64, len(reader.Statuses)), options: options,
	}
	rows := int64(0)
	states := reader.NewRow()
	err = each(ctx, reader, func(row *comtrade.Row) error {
		s.add(row)
		if !slices.Equal(row.Status, states.Status) {
			for i := range s.Changes {
				if rows > 0 && row.State(i) != states.State(i) {
					s.Changes[i]++
				}
			}
			copy(states.Status, row.Status)
		}
		rows++
		if visit != nil {
			visit(row)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	for i, c := range s.Channels {
		if c.Missing == rows {
			s.Channels[i].Low = 0
			s.Channels[i].High = 0
		}
	}
	s.SetSamples(rows)
	s.Warnings = reader.Warnings()
	return s, nil
}

func (s *Scan) add(row *comtrade.Row) {
	s.Duration = row.Time
	for i, raw := range row.Raw {
		c := &s.Channels[i]
		if math.IsNaN(raw) {
			c.Missing++
			continue
		}
		if raw < c.Low {
			c.Low = raw
		}
		if raw > c.High {
			c.High = raw
		}
		c.Whole = c.Whole && raw == math.Trunc(raw)
		c.Single = c.Single && raw == float64(float32(raw))
	}
}

// Values returns a channel's least and greatest value, as a·x+b.
func (s *Scan) Values(channel int) (low, high float64) {
	a := s.Analogs[channel]
	c := s.Channels[channel]
	low = a.A*c.Low + a.B
	high = a.A*c.High + a.B
	return min(low, high), max(low, high)
}

// Open opens the record again.
func (s *Scan) Open() (*comtrade.Reader, error) { return comtrade.Open(s.Path, s.options) }

// Each reads the record again. The row is reused.
func (s *Scan) Each(ctx context.Context, visit func(*comtrade.Row) error) error {
	reader, err := s.Open()
	if err != nil {
		return err
	}
	defer reader.Close()
	return each(ctx, reader, visit)
}

func each(ctx context.Context, reader *comtrade.Reader, visit func(*comtrade.Row) error) error {
	for row := reader.NewRow(); ctx.Err() == nil; {
		if err := reader.Read(row); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if err := visit(row); err != nil {
			return err
		}
	}
	return ctx.Err()
}
