package comtrade

import (
	"errors"
	"fmt"
	"io"
	"slices"
)

// maxRecordBytes bounds the samples that ReadAll holds in memory.
const maxRecordBytes = 2 << 30

// Record is a whole record in memory. Samples and Rates agree with the rows that were read.
type Record struct {
	Config
	Header, Info string      // the HDR and the INF
	Time         []float64   // seconds since the first row; never decreasing
	Analog       [][]float64 // by channel, A·raw + B; NaN where missing
	Status       [][]bool    // by channel
	Warnings     []string
}

// Load reads the whole record at path, which is its CFG or CFF.
func Load(path string, options Options) (*Record, error) {
	reader, err := Open(path, options)
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	return reader.ReadAll(nil)
}

// ReadAll reads the remaining rows. If keep is not nil, the analog channels that it refuses, counted from 0,
// stay nil in the record. It refuses to hold more than 2 GiB.
func (r *Reader) ReadAll(keep func(analog int) bool) (*Record, error) {
	record := &Record{
		Config: r.Config, Header: r.Header, Info: r.Info,
		Analog: make([][]float64, len(r.Analogs)), Status: make([][]bool, len(r.Statuses)),
	}
	var kept []int
	for i := range r.Analogs {
		if keep == nil || keep(i) {
			kept = append(kept, i)
		}
	}
	r.Narrow(0, 0)
	if len(kept) > 0 {
		r.Narrow(kept[0], kept[len(kept)-1]+1)
	}
	limit := maxRecordBytes / (8 + 8*len(kept) + len(r.Statuses))
	tooLarge := fmt.Errorf("%s: more than %d samples of these channels do not fit the 2 GiB that a record may take in memory", r.dataName, limit)
	expected := r.expectedRows()
	if expected > int64(limit) {
		return nil, tooLarge
	}
	record.reserve(kept, int(expected))

	// Rows turn into columns a block at a time, which keeps both in the cache.
	block := make([]*Row, max(1, min(64, (1<<18)/(1+len(r.Analogs)+len(r.Statuses)))))
	width := len(r.Analogs)
	raw := make([]float64, len(block)*width)
	for i := range block {
		block[i] = &Row{Raw: raw[i*width:][:width], Status: make([]uint16, r.statusWords())}
	}
	for {
		var err error
		n := 0
		for ; n < len(block); n++ {
			if err = r.Read(block[n]); err != nil {
				break
			}
		}
		if len(record.Time)+n > limit {
			return nil, tooLarge
		}
		record.add(block[:n], raw, kept)
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
	}
	record.SetSamples(int64(len(record.Time)))
	record.Warnings = r.Warnings()
	return record, nil
}

// expectedRows believes the CFG only as far as the DAT's size bears it out.
func (r *Reader) expectedRows() int64 {
	if size := r.RowSize(); size > 0 {
		return r.dataSize / int64(size)
	}
	return min(r.Samples, r.dataSize/int64(2*(2+len(r.Analogs)+len(r.Statuses))))
}

func (r *Record) reserve(kept []int, rows int) {
	r.Time = make([]float64, 0, rows)
	for _, channel := range kept {
		r.Analog[channel] = make([]float64, 0, rows)
	}
	for channel := range r.Status {
		r.Status[channel] = make([]bool, 0, rows)
	}
}

func extend[T any](column *[]T, n int) []T {
	at := len(*column)
	*column = slices.Grow(*column, n)[:at+n]
	return (*column)[at:]
}

// add appends rows, whose raw values lie one after another in raw.
func (r *Record) add(rows []*Row, raw []float64, kept []int) {
	width := len(r.Analogs)
	for _, row := range rows {
		r.Time = append(r.Time, row.Time)
	}
	for _, channel := range kept {
		a := r.Analogs[channel].A
		b := r.Analogs[channel].B
		values := extend(&r.Analog[channel], len(rows))
		for i := range values {
			values[i] = a*raw[i*width+channel] + b
		}
	}
	var anyOn uint16
	for channel := range r.Status {
		word := channel / 16
		bit := uint16(1) << (channel % 16)
		if bit == 1 {
			anyOn = 0
			for _, row := range rows {
				anyOn |= row.Status[word]
			}
		}
		states := extend(&r.Status[channel], len(rows))
		if anyOn&bit != 0 {
			for i, row := range rows {
				states[i] = row.Status[word]&bit != 0
			}
		}
	}
}
