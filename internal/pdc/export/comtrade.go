package export

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"strconv"
	"time"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/pdc/c37118"
)

// Annex H's names of the status channels, bit 0 first.
var (
	qualityNames = [16]string{
		"TQ_CNT0", "TQ_CNT1", "TQ_CNT2", "TQ_CNT3", "TQ_LSPND", "TQ_LSOCC", "TQ_LSDIR", "TQ_RSV",
		"RESV1", "RESV2", "RESV3", "RESV4", "RESV5", "RESV6", "RESV7", "RESV8",
	}
	statNames = [16]string{
		"TRG1", "TRG2", "TRG3", "TRG4", "UNLK1", "UNLK2", "SEC1", "SEC2", "SEC3", "SEC4", "CFGCH", "PMUTR", "SORT", "SYNC", "PMUERR", "DTVLD",
	}
)

// Origin names the concentrator in a CFG.
type Origin struct {
	Station string
	IDCode  uint16
	Zone    *time.Location
}

// Name is the base name of the table's files, as annex B of GOST R 59366 shows it.
func (t *Table) Name() string { return t.start().Format("20060102_150405") }

// Summary says how much the table holds.
func (t *Table) Summary() string {
	return fmt.Sprintf("%d rows of %d signals from %d PMUs", t.rows(), len(t.columns), len(t.stations))
}

func (t *Table) start() time.Time { return time.Unix(0, t.rate.Instant(t.first)).UTC() }

// Config describes the table as an ASCII record of 2013.
func (t *Table) Config(origin Origin) *comtrade.Config {
	start := t.start().Round(time.Microsecond)
	c := &comtrade.Config{
		Station: cmp.Or(origin.Station, "svrec"), Device: fmt.Sprint(origin.IDCode), Revision: 2013, Type: comtrade.ASCII,
		Frequency: float64(t.stations[0].bindings[0].PMU.Nominal), Rates: []comtrade.Rate{{Hz: float64(t.rate), Last: t.rows()}},
		Start: start, Trigger: start, TimeMultiplier: t.multiplier(), TimeCode: "0", LocalCode: comtrade.TimeCode(start.In(origin.Zone)),
		TimeQuality: t.quality & c37118.ClockMask,
	}
	if t.quality&c37118.LeapPending != 0 && t.quality&c37118.LeapOccurred != 0 {
		c.LeapSecond = 1
		if t.quality&c37118.LeapRemoves != 0 {
			c.LeapSecond = 2
		}
	}
	for bit, name := range qualityNames {
		c.Statuses = append(c.Statuses, comtrade.Status{Name: name, Phase: fmt.Sprintf("T%d", bit)})
	}
	for _, s := range t.stations {
		for bit, name := range statNames {
			c.Statuses = append(c.Statuses, comtrade.Status{Name: s.name + "_" + name, Phase: fmt.Sprintf("S%X", bit)})
		}
	}
	for _, column := range t.columns {
		if column.digital {
			c.Statuses = append(c.Statuses, comtrade.Status{Name: column.name, Circuit: column.station.name, Normal: column.normal})
			continue
		}
		c.Analogs = append(c.Analogs, comtrade.Analog{
			Name: column.name, Phase: column.phase, Circuit: column.station.name, Unit: cmp.Or(column.unit, "NONE"),
			A: 1, Min: -3.4028235e38, Max: 3.4028235e38,
		})
	}
	return c
}

// multiplier keeps the timestamps within the 32 bits that many readers allow them.
func (t *Table) multiplier() float64 {
	multiplier := 1.0
	for float64(t.rows())/float64(t.rate)*1e6/multiplier >= math.MaxUint32 {
		multiplier *= 10
	}
	return multiplier
}

// WriteDAT writes the DAT of Config.
func (t *Table) WriteDAT(ctx context.Context, config *comtrade.Config, to io.Writer) error {
	w, err := comtrade.NewWriter(to, config)
	if err != nil {
		return err
	}
	if err := t.WriteRows(ctx, config, w); err != nil {
		return err
	}
	return w.Flush()
}

// WriteRows writes the rows of Config. The time quality of a row is the worst of its PMUs.
func (t *Table) WriteRows(ctx context.Context, config *comtrade.Config, w *comtrade.Writer) error {
	out := config.NewRow()
	start := t.rate.Instant(t.first)
	return t.scan(ctx, func(r row) error {
		out.Stamp = int64(math.Round(float64(r.time-start) / 1e3 / config.TimeMultiplier))
		var quality uint8
		for i, s := range r.states {
			quality = c37118.WorseQuality(quality, s.quality)
			out.Status[1+i] = uint16(s.stat)
		}
		out.Status[0] = uint16(quality)
		out.Raw = out.Raw[:0]
		bit := 16 * (1 + len(r.states))
		for i, value := range r.values {
			if t.columns[i].digital {
				out.SetState(bit, value == 1)
				bit++
			} else {
				out.Raw = append(out.Raw, rounded(value))
			}
		}
		return w.Write(out)
	})
}

// rounded keeps a value within the 13 characters of an ASCII field. Nine digits give a float32 back exactly;
// below 0.01 and from 1e12 there is room for seven.
func rounded(x float64) float64 {
	size := math.Abs(x)
	if size >= 0.01 && size < 1e9 {
		scale := 1e10
		for limit := 0.1; size >= limit && scale > 1; limit *= 10 {
			scale /= 10
		}
		return math.Round(x*scale) / scale
	}
	if size >= 1e9 && size < 1e12 || size == 0 || math.IsNaN(x) {
		return math.Round(x)
	}
	var text [24]byte
	x, _ = strconv.ParseFloat(string(strconv.AppendFloat(text[:0], x, 'e', 6, 64)), 64)
	return x
}
