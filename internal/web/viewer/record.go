package viewer

import (
	"errors"
	"fmt"
	"io"
	"math"
	"math/bits"
	"slices"
	"time"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/analysis/groups"
	"github.com/svrec/svrec/internal/analysis/profile"
)

const (
	maxSamples     = 4_000_000 // of a channel
	maxStatusBytes = 256 << 20
	// blockBytes is how much of the analog channels one pass over the file keeps.
	blockBytes = 10 << 20
)

// record is an open record. Its analog channels stay on disk until they are asked for.
type record struct {
	comtrade.Config
	key, path    string
	header, info string
	encoding     string
	warnings     []string

	origin  time.Time // of times: the trigger
	times   []float64
	states  []uint16 // the status words, row by row
	changes []int    // by status channel
	swings  []swing  // by analog channel
	scales  []scale
	memory  *cache
}

// scale turns an analog channel's values into volts or amperes, if it has them, on either side of its transformer.
type scale struct {
	unit               string
	primary, secondary float64
	recorded           float64 // on the side that the file has
}

func scaleOf(a comtrade.Analog) scale {
	quantity, factor, _ := groups.Unit(a.Unit)
	unit := map[groups.Quantity]string{groups.Voltage: "V", groups.Current: "A"}[quantity]
	if unit == "" {
		unit = a.Unit
		factor = 1
	}
	if slices.Contains([]string{"Гц", "hz", "HZ"}, unit) {
		unit = "Hz"
	}
	s := scale{unit, factor * a.ToPrimary(), factor, factor}
	if !a.IsSecondary && a.Primary > 0 && a.Secondary > 0 {
		s.secondary *= a.Secondary / a.Primary
	}
	return s
}

func (s scale) factor(secondary bool) float64 {
	if secondary {
		return s.secondary
	}
	return s.primary
}

// encodingOf is empty for a merged record, which is in UTF-8 whatever its parts were in.
func (v *Viewer) encodingOf(at located) string {
	if at.folder != "" {
		return ""
	}
	return v.options.Encoding
}

func (v *Viewer) readRecord(key string, at located) (*record, int64, error) {
	reader, err := profile.Open(at.path, comtrade.Options{Encoding: v.encodingOf(at)})
	if err != nil {
		return nil, 0, err
	}
	defer reader.Close()
	r := &record{
		Config: reader.Config, key: key, path: at.path, header: reader.Header, info: reader.Info, encoding: v.encodingOf(at),
		origin: reader.Trigger, changes: make([]int, len(reader.Statuses)), memory: v.memory, warnings: slices.Clone(at.notes),
	}
	for _, analog := range r.Analogs {
		r.scales = append(r.scales, scaleOf(analog))
	}
	if r.Trigger.Sub(r.Start).Abs() > 24*time.Hour {
		r.origin = r.Start
		r.warnings = append(r.warnings, "the trigger is more than a day from the first sample, so times count from that sample")
	}
	if !(r.Frequency >= 1 && r.Frequency <= 1000) {
		r.warnings = append(r.warnings, fmt.Sprintf("the nominal frequency is given as %g Hz; 50 Hz is assumed", r.Frequency))
		r.Frequency = 50
	}
	if err := r.readRows(reader); err != nil {
		return nil, 0, err
	}
	r.warnings = append(r.warnings, reader.Warnings()...)
	return r, configSize(&r.Config) + int64(8*len(r.times)+2*len(r.states)+len(r.header)+len(r.info)), nil
}

func (r *record) readRows(reader *comtrade.Reader) error {
	meter := newSwingMeter(&r.Config)
	r.swings = meter.swings
	row := reader.NewRow()
	first := r.at(r.Start)
	for {
		watched := meter.watches(row.Time, first+row.Time) // by the row before
		reader.Narrow(0, 0)
		if watched {
			reader.Narrow(0, len(r.Analogs))
		}
		err := reader.Read(row)
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return err
		}
		if len(r.times) == maxSamples || 2*len(r.states) > maxStatusBytes {
			return fmt.Errorf("the record is too long for the viewer, which takes %d samples a channel and %d MiB of discretes: cut it with svrec merge",
				maxSamples, maxStatusBytes>>20)
		}
		if len(r.times) > 0 {
			for word, before := range r.states[len(r.states)-len(row.Status):] {
				for changed := before ^ row.Status[word]; changed != 0; changed &= changed - 1 {
					r.changes[16*word+bits.TrailingZeros16(changed)]++
				}
			}
		}
		if watched {
			meter.add(row)
		} else {
			meter.skip()
		}
		r.times = append(r.times, first+row.Time)
		r.states = append(r.states, row.Status...)
	}
	if len(r.times) < 2 || !(r.end() > r.times[0]) || math.IsInf(r.end(), 0) {
		return fmt.Errorf("the record spans no time: it has %d samples", len(r.times))
	}
	return nil
}

// at returns a moment in seconds from the trigger.
func (r *record) at(moment time.Time) float64 { return moment.Sub(r.origin).Seconds() }

func (r *record) end() float64 { return r.times[len(r.times)-1] }

// nearest returns the row whose time is nearest to t.
func (r *record) nearest(t float64) int {
	i, _ := slices.BinarySearch(r.times, t)
	if i == len(r.times) || i > 0 && t-r.times[i-1] < r.times[i]-t {
		return i - 1
	}
	return i
}

// status returns a status channel, counted from 1, as zeros and ones.
func (r *record) status(channel int) []float64 {
	column := make([]float64, len(r.times))
	words := len(r.states) / len(r.times)
	word := (channel - 1) / 16
	bit := (channel - 1) % 16
	for i := range column {
		column[i] = float64(r.states[i*words+word] >> bit & 1)
	}
	return column
}

// isOn tells the state of a status channel, counted from 1, in one row.
func (r *record) isOn(channel, row int) bool {
	return r.states[row*(len(r.states)/len(r.times))+(channel-1)/16]>>((channel-1)%16)&1 != 0
}

// analog returns an analog channel, counted from 1, as the file gives it. Its neighbours are read with it,
// because they are likely to be wanted next.
func (r *record) analog(channel int) ([]float64, error) {
	width := max(1, blockBytes/(8*len(r.times)))
	block := (channel - 1) / width
	columns, err := cached(r.memory, fmt.Sprintf("%s block %d", r.key, block), func() ([][]float64, int64, error) {
		reader, err := profile.Open(r.path, comtrade.Options{Encoding: r.encoding})
		if err != nil {
			return nil, 0, err
		}
		defer reader.Close()
		read, err := reader.ReadAll(func(analog int) bool { return analog/width == block })
		if err != nil {
			return nil, 0, err
		}
		if len(read.Time) != len(r.times) || len(read.Analog) != len(r.Analogs) {
			return nil, 0, errors.New("the record's files have changed: open it again")
		}
		return read.Analog, int64(8 * len(r.times) * min(width, len(r.Analogs))), nil
	})
	if err != nil {
		return nil, err
	}
	return columns[channel-1], nil
}
