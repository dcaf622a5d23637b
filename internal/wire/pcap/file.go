package pcap

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/klauspost/compress/flate"
	"github.com/klauspost/compress/gzip"

	"github.com/svrec/svrec/frame"
)

const (
	// maxFrame is libpcap's largest snapshot length.
	maxFrame = 256 << 10
	// readSize keeps a block in the processor's cache between the kernel's copy and our use of it.
	readSize = 128 << 10
	// maxRecord is the largest record that is held whole: a frame with its headers and options.
	maxRecord = maxFrame + 64<<10
	maxBatch  = 1024
)

// format parses records from the start of data into f.batch, and returns how many bytes it is done with.
// That is more than len(data) to skip a large record.
type format interface {
	parse(f *file, data []byte) (used int, err error)
}

// file is one capture.
type file struct {
	name    string
	source  io.Reader
	format  format
	addPort func(name string) uint8
	ports   map[string]uint8
	cooked  map[cookedKey]uint8

	block      []byte
	start, end int   // of the unparsed part of block
	skip       int   // bytes still to be passed over
	offset     int64 // of start, in the uncompressed file
	drained    bool  // the source has no more

	batch, pending []frame.Frame
	merged         int64 // the time of its last frame that was merged, or 0
	defects
}

func newFile(name string, source io.Reader, addPort func(string) uint8) (*file, error) {
	f := &file{
		name: name, source: source, addPort: addPort,
		ports: map[string]uint8{}, cooked: map[cookedKey]uint8{},
		block: make([]byte, maxRecord+readSize), batch: make([]frame.Frame, 0, maxBatch),
	}
	head, err := f.head()
	if err == nil && bytes.HasPrefix(head, []byte{0x1F, 0x8B}) {
		f.source, err = gzip.NewReader(io.MultiReader(bytes.NewReader(bytes.Clone(head)), source))
		if err != nil {
			return nil, fmt.Errorf("its gzip header is damaged: %w", err)
		}
		f.end = 0
		f.drained = false
		head, err = f.head()
	}
	if err != nil {
		return nil, err
	}
	f.format, err = f.detect(head)
	return f, err
}

// head reads enough to tell the format.
func (f *file) head() ([]byte, error) {
	for f.end < classicHeaderSize && !f.drained {
		if err := f.fill(); err != nil {
			return nil, err
		}
	}
	return f.block[:f.end], nil
}

func (f *file) detect(head []byte) (format, error) {
	if f.broken != nil && len(head) < classicHeaderSize {
		return nil, fmt.Errorf("its compressed data is damaged: %w", f.broken)
	}
	if len(head) == 0 {
		return nil, errors.New("the file is empty")
	}
	isNG := bytes.HasPrefix(head, []byte{0x0A, 0x0D, 0x0D, 0x0A})
	c, isClassic := detectClassic(head)
	switch {
	case !isNG && !isClassic:
		return nil, fmt.Errorf("not a pcap or pcapng capture: %s", describe(head))
	case len(head) < classicHeaderSize:
		return nil, errors.New("the capture is cut off within its file header")
	case isNG:
		return &ng{}, nil
	}
	f.advance(classicHeaderSize)
	return c, c.readHeader(f, head)
}

func describe(head []byte) string {
	for magic, kind := range map[string]string{
		"PK\x03\x04": "zip", "\x28\xB5\x2F\xFD": "zstd", "\xFD7zXZ": "xz", "BZh": "bzip2", "7z\xBC\xAF": "7z",
		"Rar!": "RAR", "\x04\x22\x4D\x18": "lz4",
	} {
		if bytes.HasPrefix(head, []byte(magic)) {
			return "it is packed with " + kind + "; unpack it first"
		}
	}
	return fmt.Sprintf("it starts with %q", head[:min(len(head), 8)])
}

// next parses the next batch into pending, which stays empty at the end of the file.
func (f *file) next() error {
	f.batch = f.batch[:0]
	for {
		used, err := f.format.parse(f, f.block[f.start:f.end])
		if err != nil {
			return err
		}
		f.advance(used)
		f.pending = f.batch
		if len(f.batch) > 0 {
			f.frames += int64(len(f.batch))
			return nil
		}
		if f.drained {
			return f.finish()
		}
		if err := f.fill(); err != nil {
			return err
		}
	}
}

func (f *file) advance(n int) {
	held := min(n, f.end-f.start)
	f.start += held
	f.offset += int64(held)
	f.skip += n - held
}

// fill reads once, so that a pipe's frames are handed on as they come.
func (f *file) fill() error {
	f.end = copy(f.block, f.block[f.start:f.end])
	f.start = 0
	n, err := f.source.Read(f.block[f.end:min(f.end+readSize, len(f.block))])
	f.end += n
	skip := f.skip
	f.skip = 0
	f.advance(skip)
	switch {
	case err == nil:
		return nil
	case errors.Is(err, io.ErrUnexpectedEOF):
		f.cut = true
	case errors.Is(err, gzip.ErrChecksum), errors.Is(err, gzip.ErrHeader), errors.As(err, new(flate.CorruptInputError)):
		f.broken = err
	case !errors.Is(err, io.EOF):
		return err
	}
	f.drained = true
	return nil
}

func (f *file) finish() error {
	if left := f.end - f.start; f.searching {
		f.damagedBytes += int64(left)
	} else if left > 0 || f.skip > 0 {
		f.cut = true
	}
	f.start = f.end
	if f.frames == 0 && f.foreign > 0 {
		return errLinkType(f.foreignType)
	}
	return nil
}

// port numbers an interface of this file. The empty name stands for the whole file.
func (f *file) port(name string) uint8 {
	const maxRemembered = 1024
	port, known := f.ports[name]
	if known {
		return port
	}
	if name == "" {
		port = f.addPort(f.name)
	} else {
		port = f.addPort(f.name + ":" + name)
	}
	if len(f.ports) < maxRemembered {
		f.ports[name] = port
	}
	return port
}
