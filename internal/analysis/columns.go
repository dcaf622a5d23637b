package analysis

import (
	"cmp"
	"context"
	"errors"
	"io"
	"slices"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/analysis/groups"
)

// column is one waveform in primary volts or amperes: a channel, or the sum of several.
type column []term

type term struct {
	channel    int // from 0
	a, b, skew float64
}

func newColumn(config *comtrade.Config, ratio float64, numbers ...int) column {
	var c column
	for _, number := range numbers {
		analog := config.Analogs[number-1]
		_, factor, _ := groups.Unit(analog.Unit)
		factor *= cmp.Or(ratio, analog.ToPrimary())
		c = append(c, term{number - 1, analog.A * factor, analog.B * factor, analog.Skew * 1e-6})
	}
	return c
}

func (c column) times(factor float64) column {
	scaled := slices.Clone(c)
	for i := range scaled {
		scaled[i].a *= factor
		scaled[i].b *= factor
	}
	return scaled
}

func (c column) value(raw []float64) float64 {
	var sum float64
	for i := range c {
		sum += c[i].a*raw[c[i].channel] + c[i].b
	}
	return sum
}

// columns is an equipment's waveforms. Voltage and current have three each, or none.
type columns struct {
	voltage, current      []column
	parallel              column
	rivals                []column // three for each of Equipment.Rivals
	twoCTs, betweenPhases bool
}

func newColumns(config *comtrade.Config, e Equipment) columns {
	c := columns{parallel: newColumn(config, e.Ratios.CT, e.Parallel...)}
	if e.Voltage != [3]int{} {
		c.voltage = voltageColumns(config, e.Ratios.VT, e.Voltage)
		_, c.betweenPhases = betweenPhases(config, e.Voltage)
	}
	if len(e.Currents) > 0 {
		c.current = make([]column, 3)
	}
	for _, set := range e.Currents {
		for p, number := range set {
			if number != 0 {
				c.current[p] = append(c.current[p], newColumn(config, e.Ratios.CT, number)...)
				continue
			}
			c.current[p] = append(c.current[p], newColumn(config, e.Ratios.CT, present(set[:])...).times(-1)...)
			c.twoCTs = true
		}
	}
	for _, set := range e.Rivals {
		c.rivals = append(c.rivals, voltageColumns(config, e.Ratios.VT, set)...)
	}
	return c
}

// voltageColumns returns three voltages to earth or, from those between phases, to the middle of their triangle.
func voltageColumns(config *comtrade.Config, ratio float64, set [3]int) []column {
	sign, between := betweenPhases(config, set)
	if !between {
		return []column{newColumn(config, ratio, set[0]), newColumn(config, ratio, set[1]), newColumn(config, ratio, set[2])}
	}
	ab, bc := newColumn(config, ratio, set[0]), newColumn(config, ratio, set[1]).times(sign)
	thirds := func(ofAB, ofBC float64) column { return slices.Concat(ab.times(ofAB/3), bc.times(ofBC/3)) }
	return []column{thirds(2, 1), thirds(-1, 1), thirds(-1, -2)}
}

// betweenPhases reports whether a set's first two channels are named as AB and BC. sign is -1 if the second is CB.
func betweenPhases(config *comtrade.Config, set [3]int) (sign float64, between bool) {
	if min(set[0], set[1]) < 1 || max(set[0], set[1]) > len(config.Analogs) {
		return 0, false
	}
	first, _, _ := groups.Between(config.Analogs[set[0]-1].Name)
	second, sign, _ := groups.Between(config.Analogs[set[1]-1].Name)
	return sign, first == 0 && second == 1
}

// eachRow streams a record's rows until visit returns false.
func eachRow(ctx context.Context, reader *comtrade.Reader, visit func(*comtrade.Row) bool) error {
	row := reader.NewRow()
	for n := 0; ; n++ {
		if n%1024 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if err := reader.Read(row); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if !visit(row) {
			return nil
		}
	}
}
