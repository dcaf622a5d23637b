package analysis

import (
	"cmp"
	"context"
	"errors"
	"io"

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

func (c column) value(raw []float64) float64 {
	var sum float64
	for i := range c {
		sum += c[i].a*raw[c[i].channel] + c[i].b
	}
	return sum
}

// columns is an equipment's waveforms. Voltage and current have three each, or none.
type columns struct {
	voltage, current []column
	parallel         column
	rivals           []column // three for each of Equipment.Rivals
}

func newColumns(config *comtrade.Config, e Equipment) columns {
	c := columns{parallel: newColumn(config, e.Ratios.CT, e.Parallel...)}
	for p := range 3 {
		if e.Voltage[p] != 0 {
			c.voltage = append(c.voltage, newColumn(config, e.Ratios.VT, e.Voltage[p]))
		}
		var numbers []int
		for _, set := range e.Currents {
			numbers = append(numbers, set[p])
		}
		if numbers != nil {
			c.current = append(c.current, newColumn(config, e.Ratios.CT, numbers...))
		}
	}
	for _, set := range e.Rivals {
		for _, number := range set {
			c.rivals = append(c.rivals, newColumn(config, e.Ratios.VT, number))
		}
	}
	return c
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
