package comtrade

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"math"
)

const (
	endOfFile  = 0x1A
	bufferSize = 256 << 10
)

var little = binary.LittleEndian

// binaryRows decodes a binary DAT.
type binaryRows struct {
	config *Config
	in     *bufio.Reader
	size   int
	rows   int64
	number uint32 // of the last row
	warn   *warnings
}

func newBinaryRows(config *Config, data io.Reader, warn *warnings) *binaryRows {
	size := config.RowSize()
	return &binaryRows{config: config, in: bufio.NewReaderSize(data, max(size, bufferSize)), size: size, warn: warn}
}

func onlyPadding(data []byte) bool { return len(bytes.TrimLeft(data, "\x00\x1A\r\n")) == 0 }

func (b *binaryRows) read(row *Row) (number int64, err error) {
	data, err := b.next()
	if err != nil {
		return 0, err
	}
	b.rows++
	b.number = little.Uint32(data)
	row.Stamp = int64(little.Uint32(data[4:]))
	if row.Stamp == missingStamp {
		row.Stamp = NoStamp
	}
	words := data[b.size-2*len(row.Status):]
	for i := range row.Status {
		row.Status[i] = little.Uint16(words[2*i:])
	}
	if spare := len(b.config.Statuses) % 16; spare != 0 {
		row.Status[len(row.Status)-1] &= 1<<spare - 1
	}
	b.analogs(data[8:], row.Raw)
	return int64(b.number), nil
}

// next returns the bytes of the next row, which are good until the next call.
func (b *binaryRows) next() ([]byte, error) {
	for {
		data, err := b.in.Peek(b.size)
		if err != nil {
			if errors.Is(err, io.EOF) && !onlyPadding(data) {
				b.warn.add("the DAT ends with %d bytes of a row of %d, which are left out", len(data), b.size)
			}
			return nil, err
		}
		_, _ = b.in.Discard(b.size) // cannot fail after Peek
		// A device that numbers no row may write one of all zeros, so within the declared length that is a sample.
		unnumbered := b.number == 0 && b.rows < b.config.Samples && data[0] == 0
		if unnumbered || !onlyPadding(data) {
			return data, nil
		}
		if b.rows < b.config.Samples && little.Uint32(data) == b.number+1 {
			return data, nil
		}
	}
}

func (b *binaryRows) analogs(data []byte, raw []float64) {
	switch {
	case b.config.Type == Binary32:
		for i := range raw {
			value := int32(little.Uint32(data[4*i:]))
			raw[i] = float64(value)
			if value == missingBinary32 {
				raw[i] = math.NaN()
			}
		}
	case b.config.Type == Float32:
		for i := range raw {
			raw[i] = float64(math.Float32frombits(little.Uint32(data[4*i:])))
			if raw[i] <= missingFloat32 || raw[i] > math.MaxFloat32 {
				raw[i] = math.NaN()
			}
		}
	case b.config.Revision == 1991:
		for i := range raw {
			value := int16(little.Uint16(data[2*i:]))
			raw[i] = float64(value)
			if value == missingBinary1991 && b.config.Analogs[i].excludesMinusOne() {
				raw[i] = math.NaN()
			}
		}
	default:
		for i := range raw {
			value := int16(little.Uint16(data[2*i:]))
			raw[i] = float64(value)
			if value == missingBinary {
				raw[i] = math.NaN()
			}
		}
	}
}

// excludesMinusOne reports whether 0xFFFF can mean "missing", as revision 1991 says. Elsewhere it is the value -1,
// which every waveform passes through.
func (a *Analog) excludesMinusOne() bool { return a.Min >= 0 && a.Max > a.Min }
