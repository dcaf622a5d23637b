// Package picture draws a record's waveforms as a PNG, for a reader who has no viewer at hand.
package picture

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"image/png"
	"io"
	"math"
	"slices"
	"time"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/analysis"
	"github.com/svrec/svrec/internal/analysis/groups"
	"github.com/svrec/svrec/internal/analysis/profile"
	"github.com/svrec/svrec/internal/record/report"
)

const (
	plotWidth    = 880 // pixels
	maxDiscretes = 10
)

// Options say what to draw. All are optional.
type Options struct {
	Equipment string    // as the analysis names it; by default the first that has currents
	From, To  time.Time // on the record's own clock; by default all of it
	Language  string    // of the units: en or ru
}

// PNG draws one equipment's voltages and currents in primary values, and the discretes that change.
// It streams the record, so its length costs no memory.
func PNG(ctx context.Context, path string, o Options) ([]byte, error) {
	equipment, err := choose(path, o.Equipment)
	if err != nil {
		return nil, err
	}
	p, err := read(ctx, path, equipment, o)
	if err != nil {
		return nil, err
	}
	drawn, err := p.draw(o.Language)
	if err != nil {
		return nil, err
	}
	var file bytes.Buffer
	err = png.Encode(&file, drawn)
	return file.Bytes(), err
}

func choose(path, name string) (analysis.Equipment, error) {
	all, err := report.Equipment(path)
	if err != nil {
		return analysis.Equipment{}, err
	}
	at := slices.IndexFunc(all, func(e analysis.Equipment) bool { return e.Name == name || name == "" && len(e.Currents) > 0 })
	switch {
	case at >= 0:
		return all[at], nil
	case name != "":
		return analysis.Equipment{}, fmt.Errorf("the record has no equipment %q", name)
	case len(all) == 0:
		return analysis.Equipment{}, errors.New("the record has no three-phase set to draw")
	}
	return all[0], nil
}

// plot is a record boiled down to the picture's width.
type plot struct {
	title     string
	from, to  float64 // seconds since the trigger
	panels    []panel
	discretes []discrete
}

type panel struct {
	quantity groups.Quantity
	phases   [3]trace
}

// trace keeps the extremes in each column of pixels, so that no peak is lost.
type trace struct {
	channels []int // from 0, summed
	factors  []float64
	columns  []column
}

type column struct {
	filled                 bool
	gap                    bool // a sample is missing
	first, last, low, high float64
}

type discrete struct {
	name    string
	on      []bool // by column
	changed int    // the row of its first change, or 0
	state   bool
}

func newPanel(config *comtrade.Config, quantity groups.Quantity, sets ...[3]int) panel {
	p := panel{quantity: quantity}
	for phase := range p.phases {
		t := &p.phases[phase]
		t.columns = make([]column, plotWidth)
		for _, set := range sets {
			analog := config.Analogs[set[phase]-1]
			_, factor, _ := groups.Unit(analog.Unit)
			t.channels = append(t.channels, set[phase]-1)
			t.factors = append(t.factors, factor*analog.ToPrimary())
		}
	}
	return p
}

func (t *trace) add(config *comtrade.Config, row *comtrade.Row, x int) {
	var value float64
	for i, channel := range t.channels {
		value += t.factors[i] * (config.Analogs[channel].A*row.Raw[channel] + config.Analogs[channel].B)
	}
	switch c := &t.columns[x]; {
	case math.IsNaN(value) || math.IsInf(value, 0):
		c.gap = true
	case c.filled:
		c.last = value
		c.low = min(c.low, value)
		c.high = max(c.high, value)
	default:
		*c = column{filled: true, gap: c.gap, first: value, last: value, low: value, high: value}
	}
}

// eachRow returns the record's CFG once it has visited all rows.
func eachRow(ctx context.Context, path string, visit func(*comtrade.Config, *comtrade.Row)) (*comtrade.Config, error) {
	reader, err := profile.Open(path, comtrade.Options{})
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	for row := reader.NewRow(); ctx.Err() == nil; {
		if err := reader.Read(row); errors.Is(err, io.EOF) {
			return &reader.Config, nil
		} else if err != nil {
			return nil, err
		}
		visit(&reader.Config, row)
	}
	return nil, ctx.Err()
}

func read(ctx context.Context, path string, e analysis.Equipment, o Options) (*plot, error) {
	var from, to float64 // seconds since the first row
	config, err := eachRow(ctx, path, func(_ *comtrade.Config, row *comtrade.Row) { to = row.Time })
	if err != nil {
		return nil, err
	}
	if !o.From.IsZero() {
		from = max(from, o.From.Sub(config.Start).Seconds())
	}
	if !o.To.IsZero() {
		to = min(to, o.To.Sub(config.Start).Seconds())
	}
	if !(from < to) {
		return nil, errors.New("the record has no samples in the span to draw")
	}
	trigger := config.Trigger.Sub(config.Start).Seconds()
	p := &plot{title: e.Name, from: from - trigger, to: to - trigger}
	if !slices.Contains(e.Voltage[:], 0) {
		p.panels = append(p.panels, newPanel(config, groups.Voltage, e.Voltage))
	}
	if len(e.Currents) > 0 {
		p.panels = append(p.panels, newPanel(config, groups.Current, e.Currents...))
	}
	for _, status := range config.Statuses {
		p.discretes = append(p.discretes, discrete{name: status.Name, on: make([]bool, plotWidth)})
	}
	var rows, lastX int
	_, err = eachRow(ctx, path, func(config *comtrade.Config, row *comtrade.Row) {
		if row.Time >= from && row.Time <= to {
			x := int((row.Time - from) / (to - from) * (plotWidth - 1))
			p.add(config, row, rows, lastX, x)
			lastX = x
			rows++
		}
	})
	p.keepFirstChanges()
	return p, err
}

// add takes the nth row, which falls into column x.
func (p *plot) add(config *comtrade.Config, row *comtrade.Row, n, lastX, x int) {
	for i := range p.panels {
		for phase := range 3 {
			p.panels[i].phases[phase].add(config, row, x)
		}
	}
	for i := range p.discretes {
		d := &p.discretes[i]
		state := row.State(i)
		if state != d.state && d.changed == 0 {
			d.changed = n
		}
		for held := lastX; held < x && d.state; held++ {
			d.on[held] = true
		}
		d.on[x] = d.on[x] || state
		d.state = state
	}
}

func (p *plot) keepFirstChanges() {
	p.discretes = slices.DeleteFunc(p.discretes, func(d discrete) bool { return d.changed == 0 })
	slices.SortStableFunc(p.discretes, func(a, b discrete) int { return a.changed - b.changed })
	p.discretes = p.discretes[:min(len(p.discretes), maxDiscretes)]
}
