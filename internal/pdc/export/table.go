// Package export lays a span of the archive out as a table, and writes it as COMTRADE after annex H.
package export

import (
	"context"
	"math"
	"time"

	"github.com/svrec/svrec/internal/pdc/archive"
	"github.com/svrec/svrec/internal/pdc/c37118"
	"github.com/svrec/svrec/internal/pdc/tag"
	"github.com/svrec/svrec/message"
)

// Limits on a request from the network.
const (
	MaxTags   = 1000
	MaxSpan   = 24 * time.Hour
	MaxValues = 100_000_000 // rows times columns
)

const (
	maxGridRate = 1200
	// margin is how far a timestamp can lie from its slot.
	margin = int64(time.Second / 2)
)

// Request asks for the frames from one time up to, but without, another.
type Request struct {
	From, To time.Time
	Tags     []string // empty takes all signals
	// Unlimited lifts the limits, for a command that runs on its own.
	Unlimited bool
	// Damaged is told of stretches of the archive that cannot be read. Their frames are absent.
	Damaged func(error)
}

// RequestError says what is wrong with a request.
type RequestError struct{ Reason message.Message }

func (e RequestError) Error() string { return e.Reason.String() }

// Table has a row for each reporting instant from the first frame in the span to the last.
type Table struct {
	columns     []column
	stations    []*station
	rate        c37118.Rate
	first, last int64 // as indexes of the rate
	quality     uint8 // the worst of all rows
}

// Plan finds the signals and the rows. The table is for one goroutine.
func Plan(ctx context.Context, from *archive.Archive, r Request) (*Table, error) {
	if err := r.check(); err != nil {
		return nil, err
	}
	// Each chunk is read more than once.
	seen := map[string]bool{}
	tracks := from.Select(r.From.UnixNano()-margin, r.To.UnixNano()+margin, func(err error) {
		if !seen[err.Error()] {
			seen[err.Error()] = true
			r.Damaged(err)
		}
	})
	t := &Table{}
	if err := t.choose(r.Tags, tracks, from.Latest); err != nil {
		return nil, err
	}
	if err := t.measure(ctx, r); err != nil {
		return nil, err
	}
	return t, nil
}

func (r Request) check() error {
	switch {
	case r.From.Year() < 1970 || r.To.Year() > 2106:
		return RequestError{message.New("export_years")}
	case !r.To.After(r.From):
		return RequestError{message.New("export_span_empty", stamp(r.To), stamp(r.From))}
	case r.Unlimited:
	case r.To.Sub(r.From) > MaxSpan:
		return RequestError{message.New("export_span_too_long", r.To.Sub(r.From), MaxSpan)}
	case len(r.Tags) > MaxTags:
		return RequestError{message.New("export_too_many_tags", len(r.Tags), MaxTags)}
	}
	return nil
}

func stamp(t time.Time) string { return t.UTC().Format(time.RFC3339Nano) }

// measure finds the common rate, the first and last row, and the worst time quality.
func (t *Table) measure(ctx context.Context, r Request) error {
	rate := 1
	for _, s := range t.stations {
		for _, b := range s.bindings {
			rate = lcm(rate, max(int(b.Rate), 1))
			if rate > maxGridRate {
				return RequestError{message.New("export_rates_differ", maxGridRate)}
			}
		}
	}
	t.rate = c37118.Rate(rate)
	t.first = math.MaxInt64
	t.last = math.MinInt64
	from := t.indexFrom(r.From)
	to := t.indexFrom(r.To)
	for _, s := range t.stations {
		for _, b := range s.bindings {
			if err := ctx.Err(); err != nil {
				return err
			}
			b.Load()
			t.visit(b, from, to, func(index int64, quality uint8, _ []byte) {
				t.first = min(t.first, index)
				t.last = max(t.last, index)
				t.quality = c37118.WorseQuality(t.quality, quality)
			})
			if t.first <= t.last && !r.Unlimited && t.rows()*int64(len(t.columns)+len(t.stations)) > MaxValues {
				return RequestError{message.New("export_too_large", MaxValues)}
			}
		}
	}
	if t.first > t.last {
		return RequestError{message.New("export_no_data", stamp(r.From), stamp(r.To))}
	}
	return nil
}

func lcm(a, b int) int {
	multiple := a
	for multiple%b != 0 {
		multiple += a
	}
	return multiple
}

func (t *Table) rows() int64 { return t.last - t.first + 1 }

// indexFrom numbers the first reporting instant at or after a time. Times written to the microsecond still find theirs.
func (t *Table) indexFrom(at time.Time) int64 {
	index := t.rate.Index(at.UnixNano())
	if t.rate.Instant(index) < at.UnixNano()-int64(time.Microsecond) {
		index++
	}
	return index
}

// visit reads a track's frames whose slots have the indexes from one up to another.
func (t *Table) visit(b *binding, from, to int64, take func(index int64, quality uint8, block []byte)) {
	slack := min(int64(b.Rate.Period()/2), margin)
	b.Read(t.rate.Instant(from)-slack, t.rate.Instant(to)+slack, func(at int64, quality uint8, block []byte) {
		if index := t.rate.Index(b.Rate.Slot(at)); index >= from && index < to {
			take(index, quality, block)
		}
	})
}

// row is one instant.
type row struct {
	time   int64
	values []float64 // by column; NaN if absent
	states []state   // by station
}

// state tells what is known of a station's block in a row.
type state struct {
	stat     c37118.Stat
	quality  uint8
	filled   bool
	priority int
}

// scan visits the rows in order. It holds a window of them, so that memory does not grow with the span.
func (t *Table) scan(ctx context.Context, take func(row) error) error {
	const windowValues = 1 << 19
	width := int64(len(t.columns))
	stations := int64(len(t.stations))
	window := min(max(windowValues/(width+stations), 1), t.rows())
	values := make([]float64, window*width)
	states := make([]state, window*stations)
	var decoded c37118.Values
	for from := t.first; from <= t.last && ctx.Err() == nil; from += window {
		to := min(from+window, t.last+1)
		fill(values, math.NaN())
		fill(states, state{stat: c37118.Absent})
		for number, s := range t.stations {
			for _, b := range s.bindings {
				t.visit(b, from, to, func(index int64, quality uint8, block []byte) {
					held := &states[(index-from)*stations+int64(number)]
					if offered := (state{c37118.StatOf(block), quality, true, b.Priority}); offered.beats(*held) {
						*held = offered
						b.PMU.Decode(block, &decoded)
						b.copy(values[(index-from)*width:], s.columns, &decoded)
					}
				})
			}
		}
		for i := range to - from {
			if err := take(row{t.rate.Instant(from + i), values[i*width:][:width], states[i*stations:][:stations]}); err != nil {
				return err
			}
		}
	}
	return ctx.Err()
}

// beats chooses among duplicates as an output does: by status, then by priority.
func (s state) beats(held state) bool {
	return !held.filled || s.stat.Badness() < held.stat.Badness() || s.stat.Badness() == held.stat.Badness() && s.priority < held.priority
}

func (b *binding) copy(row []float64, columns []int, from *c37118.Values) {
	for i, signal := range b.signals {
		value := math.NaN()
		if signal != lacking {
			value = signal.Value(from)
		}
		if math.IsInf(value, 0) {
			value = math.NaN()
		}
		row[columns[i]] = value
	}
}

// lacking stands for a signal that a configuration does not have.
var lacking = tag.Signal{Index: -1}

func fill[T any](list []T, value T) {
	for i := range list {
		list[i] = value
	}
}
