package comtrade

import (
	"errors"
	"fmt"
	"io"
)

// Reader streams a record's rows.
type Reader struct {
	Config
	Header, Info string   // the HDR and the INF in UTF-8; empty where absent
	Encoding     string   // of the CFG
	Files        []string // the paths that [Open] read

	rows interface {
		read(*Row) (number int64, err error)
	}
	timeline timeline
	warn     *warnings
	dataName string
	dataSize int64 // in bytes; 0 if unknown
	closer   io.Closer
	number   int64 // of the last row, as written
	err      error
}

// Options adjust the reading.
type Options struct {
	// Encoding is that of all the record's text: utf-8, utf-16le, utf-16be, or a code page such as windows-1251.
	// If empty, it is detected in each file.
	Encoding string
}

func (r *Reader) start(data io.Reader) {
	r.timeline = newTimeline(&r.Config, r.warn)
	if r.Type == ASCII {
		r.rows = newASCIIRows(&r.Config, data, r.warn)
	} else {
		r.rows = newBinaryRows(&r.Config, data, r.warn)
	}
}

// Read fills a row from [Config.NewRow]. It returns io.EOF after the last row that the DAT holds,
// whatever number the CFG declares.
func (r *Reader) Read(row *Row) error {
	if r.err != nil {
		return r.err
	}
	if len(row.Raw) != len(r.Analogs) || len(row.Status) != r.statusWords() {
		return errRowShape
	}
	number, err := r.rows.read(row)
	if err != nil {
		r.err = r.end(err)
		return r.err
	}
	// Some devices count in 16 bits, or not at all.
	if r.timeline.rows > 0 && uint16(number) != uint16(r.number+1) && number|r.number != 0 {
		r.warn.add("sample number %d follows %d in the DAT; rows are taken in the file's order", number, r.number)
	}
	r.number = number
	row.Time = r.timeline.next(row.Stamp)
	return nil
}

// Narrow says that only the analog channels from one number up to another, counted from 0, will be looked at.
// Read may then leave the others unset, which is quicker for a wide record.
func (r *Reader) Narrow(from, to int) {
	if rows, ok := r.rows.(*binaryRows); ok {
		rows.from = max(from, 0)
		rows.to = min(to, len(r.Analogs))
	}
}

var errRowShape = errors.New("the row has not the record's number of channels")

func (r *Reader) end(err error) error {
	if !errors.Is(err, io.EOF) {
		return fmt.Errorf("%s: %w", r.dataName, err)
	}
	if r.timeline.rows == 0 && r.Samples > 0 {
		return fmt.Errorf("%s: it holds no whole sample of type %s, and the CFG declares %d", r.dataName, r.Type, r.Samples)
	}
	if r.timeline.rows != r.Samples {
		r.warn.add("the CFG declares %d samples, and the DAT holds %d", r.Samples, r.timeline.rows)
	}
	return io.EOF
}

// Warnings says where the files depart from the standard, as far as they have been read.
func (r *Reader) Warnings() []string { return r.warn.list() }

// Close releases the file that [Open] opened.
func (r *Reader) Close() error {
	if r.closer == nil {
		return nil
	}
	return r.closer.Close()
}

// SetSamples makes the CFG declare n rows. The last rate is stretched, or the rates are cut short.
func (c *Config) SetSamples(n int64) {
	c.Samples = n
	var rates []Rate
	for i, rate := range c.Rates {
		if rate.Last >= n || i == len(c.Rates)-1 {
			rates = append(rates, Rate{rate.Hz, n})
			break
		}
		rates = append(rates, rate)
	}
	c.Rates = rates
}
