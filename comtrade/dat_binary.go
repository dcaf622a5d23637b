package comtrade

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
)

const (
	endOfFile  = 0x1A
	bufferSize = 256 << 10
)

var little = binary.LittleEndian

// binaryRows decodes a binary DAT.
type binaryRows struct {
	config  *Config
	in      *bufio.Reader
	size    int
	rows    int64
	number  uint32   // of the last row
	states  []uint16 // likewise
	damaged int64    // rows of padding still to be returned
	warn    *warnings
	// from and to bound the analog channels that are decoded.
	from, to int
}

func newBinaryRows(config *Config, data io.Reader, warn *warnings) *binaryRows {
	size := config.RowSize()
	return &binaryRows{config: config, in: bufio.NewReaderSize(data, max(size, bufferSize)), size: size, warn: warn, to: len(config.Analogs)}
}

func onlyPadding(data []byte) bool {
	for _, b := range data {
		if b != 0 && b != endOfFile && b != '\r' && b != '\n' {
			return false
		}
	}
	return true
}

func (b *binaryRows) read(row *Row) (number int64, err error) {
	data, err := b.next()
	if err != nil {
		return 0, err
	}
	b.rows++
	if data == nil {
		b.warn.add("sample %d holds only padding; its analogs are taken as missing, and its states as the last ones", b.rows)
		row.Stamp = NoStamp
		for i := range row.Raw {
			row.Raw[i] = math.NaN()
		}
		copy(row.Status, b.states)
		b.number++
		return int64(b.number), nil
	}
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
	b.states = append(b.states[:0], row.Status...)
	if b.from < b.to {
		valueSize := (b.size - 8 - len(words)) / len(row.Raw)
		b.analogs(data[8+b.from*valueSize:], row.Raw[b.from:b.to])
	}
	return int64(b.number), nil
}

// next returns the bytes of the next row, which are good until the next call. It returns nil for a row of padding
// that has samples after it: that is damage, and dropping it would shift them.
func (b *binaryRows) next() ([]byte, error) {
	for padding := int64(0); ; padding++ {
		if b.damaged > 0 {
			b.damaged--
			return nil, nil
		}
		data, err := b.in.Peek(b.size)
		switch {
		case err != nil:
			if errors.Is(err, io.EOF) && !onlyPadding(data) {
				b.warn.add("the DAT ends with %d bytes of a row of %d, which are left out", len(data), b.size)
			}
			return nil, err
		case b.rows == 0 && b.beginsAsText():
			return nil, fmt.Errorf("the data is text, and the CFG says %s", b.config.Type)
		case b.isSample(data) && padding > 0:
			b.damaged = padding
			continue
		}
		_, _ = b.in.Discard(b.size) // cannot fail after Peek
		if b.isSample(data) {
			return data, nil
		}
	}
}

var textRow = regexp.MustCompile(`^\s*\d+ *,[-+., \d\r\n]{12}`)

func (b *binaryRows) beginsAsText() bool {
	data, _ := b.in.Peek(64)
	return textRow.Match(data)
}

// isSample tells a row from padding. Within the declared length, a row of zeros may bear the next number,
// or come from a device that numbers no row.
func (b *binaryRows) isSample(data []byte) bool {
	if !onlyPadding(data) {
		return true
	}
	number := little.Uint32(data)
	return b.rows < b.config.Samples && (number == b.number+1 || number == 0 && b.number == 0)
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
			if value == missingBinary1991 && b.config.Analogs[b.from+i].excludesMinusOne() {
				raw[i] = math.NaN()
			}
		}
	default:
		data = data[:2*len(raw)]
		for i := range raw {
			value := int16(data[2*i]) | int16(data[2*i+1])<<8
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
