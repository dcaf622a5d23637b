package comtrade

import (
	"fmt"
	"io"
	"math"
	"strconv"
)

// Writer streams a DAT. Rows are numbered from 1.
type Writer struct {
	config    Config
	out       io.Writer
	buffer    []byte
	rows      int64
	low, high float64
	whole     bool
	scratch   *Row
	err       error
}

// NewWriter returns a writer of the DAT that config describes. The CFG comes from [Config.MarshalText].
func NewWriter(dat io.Writer, config *Config) (*Writer, error) {
	if err := config.validate(); err != nil {
		return nil, err
	}
	w := &Writer{config: *config, out: dat, scratch: config.NewRow()}
	w.low, w.high, w.whole = config.Range()
	return w, nil
}

// Rows returns the number of rows written.
func (w *Writer) Rows() int64 { return w.rows }

// Write appends a row. It refuses one that would not read back the same, and the writer stays usable.
func (w *Writer) Write(row *Row) error {
	if err := w.check(row.Stamp, len(row.Raw), len(row.Status)); err != nil {
		return err
	}
	for i, value := range row.Raw {
		if !w.holds(i, value) {
			what := fmt.Sprintf("the value %v", value)
			if math.IsNaN(value) {
				what = "a missing sample, since its code is also the value -1"
			}
			return fmt.Errorf("sample %d of analog channel %d: %s of revision %d cannot hold %s",
				w.rows+1, i+1, w.config.Type, w.config.Revision, what)
		}
	}
	if w.config.Type == ASCII {
		w.appendASCII(row)
	} else {
		w.appendBinary(row)
	}
	return w.endRow()
}

// WriteCounts is Write for whole numbers, with math.MinInt32 for a missing one. For BINARY32 it is a plain copy.
func (w *Writer) WriteCounts(stamp int64, raw []int32, status []uint16) error {
	if err := w.check(stamp, len(raw), len(status)); err != nil {
		return err
	}
	if w.config.Type != Binary32 {
		for i, count := range raw {
			w.scratch.Raw[i] = float64(count)
			if count == missingBinary32 {
				w.scratch.Raw[i] = math.NaN()
			}
		}
		return w.Write(&Row{Stamp: stamp, Raw: w.scratch.Raw, Status: status})
	}
	values := w.beginBinary(stamp, status)
	for i, count := range raw {
		little.PutUint32(values[4*i:], uint32(count))
	}
	return w.endRow()
}

func (w *Writer) check(stamp int64, analogs, words int) error {
	switch {
	case w.err != nil:
		return w.err
	case analogs != len(w.config.Analogs) || words != w.config.statusWords():
		return errRowShape
	case stamp == NoStamp && len(w.config.Rates) == 0:
		return fmt.Errorf("sample %d needs a timestamp, since the record has no rate", w.rows+1)
	case stamp != NoStamp && w.config.Type != ASCII && (stamp < 0 || stamp >= missingStamp):
		return fmt.Errorf("sample %d: %s cannot hold the timestamp %d", w.rows+1, w.config.Type, stamp)
	}
	return nil
}

func (w *Writer) holds(channel int, value float64) bool {
	if w.config.Revision == 1991 && w.config.Type == Binary {
		if hasCode := w.config.Analogs[channel].excludesMinusOne(); math.IsNaN(value) {
			return hasCode
		} else if hasCode && value == missingBinary1991 {
			return false
		}
	}
	switch {
	case math.IsNaN(value):
		return true
	case value < w.low || value > w.high:
		return false
	case w.config.Type == Float32:
		return float64(float32(value)) == value
	}
	return !w.whole || value == math.Trunc(value)
}

// beginBinary appends a row's number, timestamp and states, and returns the place of its analog values.
func (w *Writer) beginBinary(stamp int64, status []uint16) []byte {
	if stamp == NoStamp {
		stamp = missingStamp
	}
	data := extend(&w.buffer, w.config.RowSize())
	little.PutUint32(data, uint32(w.rows+1))
	little.PutUint32(data[4:], uint32(stamp))
	words := data[len(data)-2*len(status):]
	for i, word := range status {
		little.PutUint16(words[2*i:], word)
	}
	return data[8:]
}

func (w *Writer) appendBinary(row *Row) {
	values := w.beginBinary(row.Stamp, row.Status)
	missing := float64(missingBinary)
	switch {
	case w.config.Type == Binary32:
		missing = missingBinary32
	case w.config.Type == Float32:
		missing = missingFloat32
	case w.config.Revision == 1991:
		missing = missingBinary1991
	}
	isFloat := w.config.Type == Float32
	isShort := w.config.Type == Binary
	for i, value := range row.Raw {
		if math.IsNaN(value) {
			value = missing
		}
		switch {
		case isShort:
			little.PutUint16(values[2*i:], uint16(int16(value)))
		case isFloat:
			little.PutUint32(values[4*i:], math.Float32bits(float32(value)))
		default:
			little.PutUint32(values[4*i:], uint32(int32(value)))
		}
	}
}

func (w *Writer) appendASCII(row *Row) {
	text := append(strconv.AppendInt(w.buffer, w.rows+1, 10), ',')
	if row.Stamp != NoStamp {
		text = strconv.AppendInt(text, row.Stamp, 10)
	}
	for _, value := range row.Raw {
		text = append(text, ',')
		switch {
		case value == math.Trunc(value) && math.Abs(value) < 1e12:
			text = strconv.AppendInt(text, int64(value), 10)
		case !math.IsNaN(value):
			text = appendReal(text, value)
		case w.config.Revision == 1991:
			text = strconv.AppendInt(text, missingASCII1991, 10)
		case w.config.Revision == 1999:
			text = strconv.AppendInt(text, missingASCII1999, 10)
		}
	}
	for i := range w.config.Statuses {
		text = append(text, ',', '0'+byte(row.Status[i/16]>>(i%16)&1))
	}
	w.buffer = append(text, '\r', '\n')
}

func (w *Writer) endRow() error {
	w.rows++
	if len(w.buffer) < bufferSize {
		return nil
	}
	return w.Flush()
}

// Flush writes out the buffered rows. After a failure, every call fails.
func (w *Writer) Flush() error {
	if w.err == nil && len(w.buffer) > 0 {
		_, w.err = w.out.Write(w.buffer)
		w.buffer = w.buffer[:0]
	}
	return w.err
}
