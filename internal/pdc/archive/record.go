package archive

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"sync"

	"github.com/klauspost/compress/zstd"
)

// docs/formats/phasor-archive.md has the byte layout.
const (
	magic         = "PDA"
	formatVersion = 1
	headerSize    = 33
	checksumAt    = headerSize - 4

	descriptionRecord = 1
	chunkRecord       = 2

	rowPrefix    = 9       // the time step and the time quality, before a PMU's block
	maxChunkSize = 1 << 20 // before compression
)

var (
	order       = binary.BigEndian
	castagnoli  = crc32.MakeTable(crc32.Castagnoli)
	errCutShort = errors.New("the record is cut short")

	// The options are constant and valid, so these cannot fail.
	compressor = sync.OnceValue(func() *zstd.Encoder {
		e, _ := zstd.NewWriter(nil, zstd.WithEncoderConcurrency(1), zstd.WithEncoderCRC(false), zstd.WithEncoderLevel(zstd.SpeedFastest),
			zstd.WithAllLitEntropyCompression(true))
		return e
	})
	decompressor = sync.OnceValue(func() *zstd.Decoder {
		d, _ := zstd.NewReader(nil, zstd.WithDecoderMaxMemory(maxChunkSize))
		return d
	})
)

// record is the unit that is written at once and checked on its own.
type record struct {
	kind        uint8
	rows        int
	first, last int64 // the earliest and the latest time in it
	payload     []byte
}

func (r record) append(dst []byte) []byte {
	start := len(dst)
	dst = append(append(dst, magic...), formatVersion, r.kind)
	dst = order.AppendUint32(dst, uint32(r.rows))
	dst = order.AppendUint64(order.AppendUint64(dst, uint64(r.first)), uint64(r.last))
	dst = order.AppendUint32(dst, uint32(len(r.payload)))
	return append(order.AppendUint32(dst, checksum(dst[start:], r.payload)), r.payload...)
}

func checksum(header, payload []byte) uint32 {
	return crc32.Update(crc32.Checksum(header, castagnoli), castagnoli, payload)
}

func parseRecord(data []byte) (record, error) {
	switch {
	case len(data) < headerSize:
		return record{}, errCutShort
	case !bytes.HasPrefix(data, []byte(magic)):
		return record{}, errors.New("no record starts here")
	case data[3] != formatVersion:
		return record{}, fmt.Errorf("format version %d is not known to this svrec", data[3])
	}
	length := int64(order.Uint32(data[25:]))
	if length > int64(len(data)-headerSize) {
		return record{}, errCutShort
	}
	payload := data[headerSize:][:length]
	if checksum(data[:checksumAt], payload) != order.Uint32(data[checksumAt:]) {
		return record{}, errors.New("wrong checksum")
	}
	return record{
		kind: data[4], rows: int(order.Uint32(data[5:])),
		first: int64(order.Uint64(data[9:])), last: int64(order.Uint64(data[17:])), payload: payload,
	}, nil
}

// CorruptionError tells of a stretch of a file that cannot be read. What follows it is still used.
type CorruptionError struct {
	Path           string
	Offset, Length int
	Err            error
}

func (e *CorruptionError) Error() string {
	return fmt.Sprintf("%s: %d bytes at offset %d are unreadable: %v", e.Path, e.Length, e.Offset, e.Err)
}

func (e *CorruptionError) Unwrap() error { return e.Err }

// scan visits the sound records of a file. A last record that is cut short is no damage: it is being written,
// or was when the process was killed.
func scan(path string, data []byte, visit func(offset int, r record), damaged func(error)) {
	var hole *CorruptionError
	for at := 0; at < len(data); {
		r, err := parseRecord(data[at:])
		if err == nil {
			if hole != nil {
				damaged(hole)
				hole = nil
			}
			visit(at, r)
			at += headerSize + len(r.payload)
			continue
		}
		if hole == nil {
			hole = &CorruptionError{Path: path, Offset: at, Err: err}
		}
		if next := bytes.Index(data[at+1:], []byte(magic)); next >= 0 {
			at += 1 + next
		} else {
			at = len(data)
		}
		hole.Length = at - hole.Offset
	}
	if hole != nil && !errors.Is(hole.Err, errCutShort) {
		damaged(hole)
	}
}

// toColumns stores each byte position of all rows together, as differences from row to row. The high bytes of
// slowly changing values then become runs of zeros.
func toColumns(dst, rows []byte, width int) []byte {
	for column := range width {
		var previous byte
		for at := column; at < len(rows); at += width {
			dst = append(dst, rows[at]-previous)
			previous = rows[at]
		}
	}
	return dst
}

// fromColumns is the inverse of toColumns, into rows of the same length.
func fromColumns(rows, columns []byte, width int) {
	next := 0
	for column := range width {
		var value byte
		for at := column; at < len(rows); at += width {
			value += columns[next]
			rows[at] = value
			next++
		}
	}
}
