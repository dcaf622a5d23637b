// Package pcap reads and writes capture files. Reading hands out frames in batches that point into large reused
// blocks, which gopacket's readers, with a call and a copy for each frame, cannot do.
package pcap

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"sync/atomic"
	"time"

	"github.com/svrec/svrec/frame"
)

// Stdin is the path that stands for standard input.
const Stdin = "-"

// Reader reads one capture, or several merged by time.
type Reader struct {
	files   []*file                          // in the order given
	active  []input                          // not yet at their end
	ahead   map[string]time.Duration         // by port; nil where no clock is corrected
	aheadOf [math.MaxUint8 + 1]time.Duration // the same by Frame.Port
	steps   map[string][]Step
	stepsOf [math.MaxUint8 + 1]steppingClock
	merged  []frame.Frame
	ports   []string
	closers []io.Closer
	done    atomic.Int64
	total   int64
}

// input is a file, or one port of a file that is read once for each, to be merged anew.
type input struct {
	*file
	only string // the port, or everyPort
}

const everyPort = ""

// Open opens pcap and pcapng files, plain or gzipped.
func Open(paths ...string) (*Reader, error) { return OpenCorrected(Corrections{}, paths...) }

// OpenCorrected is Open for captures whose clocks are ahead by known amounts, which are taken out before the merging.
func OpenCorrected(known Corrections, paths ...string) (*Reader, error) {
	if first := slices.Index(paths, Stdin); first >= 0 && slices.Contains(paths[first+1:], Stdin) {
		return nil, errors.New("standard input (-) can be read only once")
	}
	r := &Reader{ahead: known.Ahead, steps: known.Steps}
	sized := true
	for _, path := range paths {
		opened := len(r.files)
		for _, only := range known.inputsOf(path) {
			size, err := r.open(path, only)
			if err != nil {
				r.Close()
				return nil, err
			}
			r.total += size
			sized = sized && size > 0
		}
		r.files = r.files[:opened+1] // so that its warnings come once
	}
	if !sized {
		r.total = 0
	}
	return r, nil
}

// NewReader reads one capture from a stream. The name stands in messages and in Ports.
func NewReader(name string, source io.Reader) (*Reader, error) {
	r := &Reader{}
	if err := r.add(name, source, everyPort); err != nil {
		return nil, err
	}
	return r, nil
}

func (r *Reader) open(path, only string) (size int64, err error) {
	source := os.Stdin
	name := "standard input"
	if path != Stdin {
		source, err = os.Open(path)
		if err != nil {
			return 0, err
		}
		name = path
		r.closers = append(r.closers, source)
	}
	info, err := source.Stat()
	if err != nil {
		return 0, err
	}
	if info.IsDir() {
		return 0, fmt.Errorf("%s is a folder, not a capture", name)
	}
	if info.Mode().IsRegular() {
		size = info.Size()
	}
	return size, r.add(name, source, only)
}

func (r *Reader) add(name string, source io.Reader, only string) error {
	f, err := newFile(name, countingReader{source, &r.done}, r.addPort)
	in := input{f, only}
	if err == nil {
		err = r.next(in)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	r.files = append(r.files, f)
	r.active = append(r.active, in)
	return nil
}

// next reads an input's next frames, and puts their times right.
func (r *Reader) next(in input) error {
	for {
		if err := in.next(); err != nil || r.ahead == nil && r.steps == nil || len(in.pending) == 0 {
			return err
		}
		if in.only != everyPort {
			in.lag = 0 // its interfaces are put in order here
			in.pending = slices.DeleteFunc(in.pending, func(f frame.Frame) bool { return r.ports[f.Port] != in.only })
		}
		for i := range in.pending {
			f := &in.pending[i]
			f.Time -= int64(r.aheadOf[f.Port] + r.stepsOf[f.Port].next())
		}
		if len(in.pending) > 0 {
			return nil
		}
	}
}

// addPort numbers a new port. Past the last number, the rest share it.
func (r *Reader) addPort(name string) uint8 {
	if known := slices.Index(r.ports, name); known >= 0 && r.ahead != nil {
		return uint8(known)
	}
	if len(r.ports) > math.MaxUint8 {
		r.ports[math.MaxUint8] = "other captures"
		return math.MaxUint8
	}
	r.aheadOf[len(r.ports)] = r.ahead[name]
	r.stepsOf[len(r.ports)].coming = r.steps[name]
	r.ports = append(r.ports, name)
	return uint8(len(r.ports) - 1)
}

// Read returns the next frames, at least one, or io.EOF. They are valid until the next call.
// Each file's frames keep their order, even where its time runs backwards.
func (r *Reader) Read() ([]frame.Frame, error) {
	for _, f := range r.active {
		if len(f.pending) == 0 {
			if err := r.next(f); err != nil {
				return nil, fmt.Errorf("%s: %w", f.name, err)
			}
		}
	}
	r.active = slices.DeleteFunc(r.active, func(f input) bool { return len(f.pending) == 0 })
	switch len(r.active) {
	case 0:
		return nil, io.EOF
	case 1:
		batch := r.active[0].pending
		r.active[0].pending = nil
		return batch, nil
	}
	return r.merge(), nil
}

// merge stops when one file runs out, since reading on would overwrite frames of that file in the batch.
func (r *Reader) merge() []frame.Frame {
	r.merged = r.merged[:0]
	for {
		earliest := r.active[0]
		first := earliest.turn()
		others := int64(math.MaxInt64)
		for _, f := range r.active[1:] {
			if at := f.turn(); at < first {
				others = first
				first = at
				earliest = f
			} else {
				others = min(others, at)
			}
		}
		if first != earliest.pending[0].Time { // every file has reached the step, so the new times count
			for _, f := range r.active {
				f.merged = 0
			}
			continue
		}
		// Taking a run at a time keeps a long series of rotated files cheap.
		run := 1
		for run < len(earliest.pending) && earliest.pending[run].Time < others && !stepsBack(earliest.pending[run-1].Time, earliest.pending[run].Time) {
			run++
		}
		r.merged = append(r.merged, earliest.pending[:run]...)
		earliest.merged = earliest.pending[run-1].Time
		earliest.pending = earliest.pending[run:]
		if len(earliest.pending) == 0 {
			return r.merged
		}
	}
}

const (
	// smallestStepBack is more than the frames of one file are out of order.
	smallestStepBack = int64(20 * time.Millisecond)
	// stepSpread is how much later than one capture another of the same host may show a step.
	stepSpread = int64(10 * time.Millisecond)
)

func stepsBack(from, to int64) bool { return from != 0 && to < from-smallestStepBack }

// turn is when a file's next frame is merged. After a step back of its clock it waits for the other files, which may share
// that clock and would otherwise bring their last frames from before the step much too late.
func (f *file) turn() int64 {
	next := f.pending[0].Time
	if stepsBack(f.merged, next) {
		return f.merged + stepSpread
	}
	return next
}

// Ports names each Frame.Port so far: a file, or an interface within one. The list can grow with each Read.
func (r *Reader) Ports() []string { return r.ports }

// Unsorted names the files whose interfaces have so far been out of order, as dumpcap writes them.
func (r *Reader) Unsorted() (names []string) {
	for _, f := range r.files {
		if f.lag > harmlessLag {
			names = append(names, f.name)
		}
	}
	return names
}

// Progress tells how many of the files' bytes have been read. The total is 0 for a pipe. Any goroutine may call it.
func (r *Reader) Progress() (done, total int64) { return r.done.Load(), r.total }

// Warnings tells what was wrong with the files so far, short of an error: a cut, damage, frames left out.
func (r *Reader) Warnings() []string {
	var all []string
	for _, f := range r.files {
		for _, warning := range f.warnings() {
			all = append(all, f.name+": "+warning)
		}
	}
	return all
}

// Close closes the files that Open opened.
func (r *Reader) Close() error {
	var err error
	for _, closer := range r.closers {
		err = errors.Join(err, closer.Close())
	}
	r.closers = nil
	return err
}

type countingReader struct {
	source io.Reader
	count  *atomic.Int64
}

func (c countingReader) Read(p []byte) (int, error) {
	n, err := c.source.Read(p)
	c.count.Add(int64(n))
	return n, err
}
