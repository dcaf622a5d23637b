package history

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"os"
	"time"

	"github.com/svrec/svrec/recorder"
)

// Everything but the cells of trends is kept in frames, each with a checksum of its own.
const (
	frameMagic = "SVH\x01"
	headerSize = 44
)

type frameKind uint8

const (
	frameSamples frameKind = 1 + iota
	frameStates
	frameSetup
	frameEntries
	frameEquipment
	frameCourse
)

var (
	little     = binary.LittleEndian
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
	errDamaged = errors.New("the checksum is wrong")
)

func checksum(data []byte) uint32 { return crc32.Checksum(data, castagnoli) }

// stamp is what the frames of one stretch have in common.
type stamp struct {
	from    int64 // nanoseconds since 1970
	span    time.Duration
	phase   time.Duration
	setup   setupID
	opening recorder.Opening
}

func (s stamp) start() time.Time { return time.Unix(0, s.from).UTC() }

func (s stamp) end() time.Time { return s.start().Add(s.span) }

type frame struct {
	stamp
	kind   frameKind
	source int
	offset int64 // of the payload in its file
	length int64
	sum    uint32
}

// appendFrame appends a header, and the payload that fill appends.
func appendFrame(out []byte, f frame, fill func([]byte) []byte) []byte {
	at := len(out)
	out = fill(append(out, make([]byte, headerSize)...))
	payload := out[at+headerSize:]
	header := append(out[at:at], frameMagic...)
	header = append(header, byte(f.kind), byte(f.opening))
	header = little.AppendUint16(header, uint16(f.source))
	header = little.AppendUint32(header, uint32(len(payload)))
	header = little.AppendUint64(header, uint64(f.from))
	header = little.AppendUint32(header, uint32(f.span))
	header = little.AppendUint32(header, uint32(f.phase))
	header = little.AppendUint64(header, uint64(f.setup))
	header = little.AppendUint32(header, checksum(payload))
	little.PutUint32(out[at+len(header):], checksum(header))
	return out
}

func bytesOf(payload []byte) func([]byte) []byte {
	return func(out []byte) []byte { return append(out, payload...) }
}

func parseHeader(header []byte, offset int64) (f frame, sound bool) {
	if string(header[:4]) != frameMagic || little.Uint32(header[40:]) != checksum(header[:40]) {
		return f, false
	}
	return frame{
		kind: frameKind(header[4]), source: int(little.Uint16(header[6:])), offset: offset + headerSize,
		length: int64(little.Uint32(header[8:])), sum: little.Uint32(header[36:]),
		stamp: stamp{opening: recorder.Opening(header[5]), from: int64(little.Uint64(header[12:])),
			span: time.Duration(little.Uint32(header[20:])), phase: time.Duration(little.Uint32(header[24:])), setup: setupID(little.Uint64(header[28:]))},
	}, true
}

// frameFile reads a file's frames. A frame that the file's end cuts short is being written, or was when the power failed.
type frameFile struct {
	*os.File
	size int64
	next int64
	// skipped counts the bytes that belonged to no frame.
	skipped int64
	payload []byte
}

func openFrames(path string) (*frameFile, error) {
	opened, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	info, err := opened.Stat()
	if err != nil {
		return nil, errors.Join(err, opened.Close())
	}
	return &frameFile{File: opened, size: info.Size()}, nil
}

// frames yields each frame whose header is sound, without reading its payload.
func (r *frameFile) frames(yield func(frame) bool) {
	var header [headerSize]byte
	for r.next+headerSize <= r.size {
		_, err := r.ReadAt(header[:], r.next)
		f, sound := parseHeader(header[:], r.next)
		if err != nil || !sound {
			r.skipDamage()
			continue
		}
		r.next = f.offset + f.length
		if r.next > r.size || !yield(f) {
			return
		}
	}
}

// skipDamage goes on to where the next header may begin. A sector that cannot be read is passed as well.
func (r *frameFile) skipDamage() {
	window := make([]byte, 4096)
	count, _ := r.ReadAt(window, r.next+1)
	distance := bytes.Index(window[:count], []byte(frameMagic))
	if distance < 0 {
		distance = len(window) - len(frameMagic)
	}
	r.next += 1 + int64(distance)
	r.skipped += 1 + int64(distance)
}

// read returns a frame's payload, which is good until the next read.
func (r *frameFile) read(f frame) ([]byte, error) {
	if int64(cap(r.payload)) < f.length {
		r.payload = make([]byte, f.length)
	}
	payload := r.payload[:f.length]
	if _, err := r.ReadAt(payload, f.offset); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if checksum(payload) != f.sum {
		return nil, errDamaged
	}
	return payload, nil
}
