// Package archive keeps every PMU's frames on disk: compressed without loss, checksummed, and only ever appended to.
package archive

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/svrec/svrec/internal/platform/tcpserve"
)

const (
	extension  = ".pda"
	hourLayout = "20060102T15"
	flushEvery = time.Second
	trimEvery  = 2 * time.Second
	syncEvery  = 10 * time.Second
)

// Limits bound the archive.
type Limits struct {
	Keep    time.Duration
	MaxSize int64
	MinFree int64 // what the archive leaves free on its disk, for the recorder
}

// Options are for an archive that is written.
type Options struct {
	Limits
	// Failed is told why data could not be written, and is called with nil when writing works again.
	Failed func(error)
	// Removed is told of files that were deleted, and whether that was because the disk is nearly full.
	Removed func(files int, bytes int64, forDisk bool)
	// Panicked is told of a panic in flushing, syncing or trimming. Each is tried again at its next time.
	Panicked func(error)
}

// file is one PMU's data within one hour, under one description.
type file struct {
	path        string
	hour        int64 // the start of its data's hour, in nanoseconds since 1970
	size        int64
	modified    time.Time
	unsynced    bool
	fresh       bool // its name is not yet synced
	removed     bool
	description string // empty until it is read
}

// Archive is a folder of PMU data. Its methods may be called from any goroutine.
type Archive struct {
	dir     string
	options Options
	stop    context.CancelFunc
	running sync.WaitGroup
	wake    chan struct{}

	pendingBytes atomic.Int64
	rows         atomic.Uint64
	dropped      atomic.Uint64
	rawBytes     atomic.Uint64
	storedBytes  atomic.Uint64

	feedsMu sync.Mutex
	feeds   []*Feed

	writing sync.Mutex // held for a whole flush
	scratch scratch
	failing bool

	trimming sync.Mutex // so that two do not both free what the disk lacks

	mu    sync.Mutex // guards the files, their fields and the limits
	files []*file
}

// Open reads a folder's list of files. Nothing is written or removed until Start.
func Open(dir string) (*Archive, error) {
	a := &Archive{dir: dir, wake: make(chan struct{}, 1)}
	err := filepath.WalkDir(dir+string(filepath.Separator), func(path string, entry fs.DirEntry, err error) error {
		if errors.Is(err, fs.ErrNotExist) {
			return nil
		} else if err != nil {
			return err
		}
		hourText, _, _ := strings.Cut(entry.Name(), "-")
		hour, notOurs := time.Parse(hourLayout, hourText)
		if notOurs != nil || !entry.Type().IsRegular() || filepath.Ext(path) != extension {
			return nil
		}
		if info, err := entry.Info(); err == nil { // else a running service has just removed it
			a.files = append(a.files, &file{path: path, hour: hour.UnixNano(), size: info.Size(), modified: info.ModTime()})
		}
		return nil
	})
	if err != nil {
		return nil, fmt.Errorf("reading the phasor archive: %w", err)
	}
	return a, nil
}

// Start begins to write what the feeds are given, and to remove what is too old or too much.
func (a *Archive) Start(options Options) error {
	if err := os.MkdirAll(a.dir, 0o750); err != nil {
		return fmt.Errorf("making the phasor archive: %w", err)
	}
	a.options = options
	var ctx context.Context
	ctx, a.stop = context.WithCancel(context.Background())
	a.running.Go(func() { a.repeat(ctx, flushEvery, a.wake, a.Flush) })
	// On its own, since a slow disk must not hold up the flushes.
	a.running.Go(func() { a.repeat(ctx, syncEvery, nil, a.sync) })
	a.running.Go(func() { a.repeat(ctx, trimEvery, nil, a.trim) })
	a.protect(a.trim)
	return nil
}

// SetLimits changes the limits, after Start.
func (a *Archive) SetLimits(limits Limits) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.options.Limits = limits
}

func (a *Archive) repeat(ctx context.Context, period time.Duration, wake <-chan struct{}, job func()) {
	ticker := time.NewTicker(period)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		case <-wake:
		}
		a.protect(job)
	}
}

func (a *Archive) protect(job func()) { tcpserve.Contain(a.options.Panicked, job) }

// Close writes what is left, after Start.
func (a *Archive) Close() {
	a.stop()
	a.running.Wait()
	a.protect(a.Flush)
	a.protect(a.sync)
}

func (a *Archive) sync() {
	var paths []string
	a.mu.Lock()
	for _, f := range a.files {
		if f.unsynced {
			paths = append(paths, f.path)
			f.unsynced = false
			if f.fresh {
				paths = append(paths, filepath.Dir(f.path), a.dir)
				f.fresh = false
			}
		}
	}
	a.mu.Unlock()
	slices.Sort(paths)
	for _, path := range slices.Compact(paths) {
		if err := syncPath(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
			a.failSync(err)
		}
	}
}

func (a *Archive) failSync(err error) {
	a.writing.Lock()
	defer a.writing.Unlock()
	a.setFailure(err)
}

func syncPath(path string) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	return f.Sync()
}

// Stats is the state of the archive. The counts are since the start.
type Stats struct {
	Files       int       `json:"files"`
	Bytes       int64     `json:"bytes"`
	Oldest      time.Time `json:"oldest,omitzero"` // the start of the earliest hour with data
	Rows        uint64    `json:"rows"`            // one for each PMU in each frame
	Dropped     uint64    `json:"dropped"`         // rows that could not be written
	Compression float64   `json:"compression"`     // bytes of C37.118 frames per byte on disk
}

// Stats returns the state.
func (a *Archive) Stats() Stats {
	a.mu.Lock()
	defer a.mu.Unlock()
	s := Stats{Files: len(a.files), Bytes: a.size(), Rows: a.rows.Load(), Dropped: a.dropped.Load()}
	for _, f := range a.files {
		if s.Oldest.IsZero() || f.hour < s.Oldest.UnixNano() {
			s.Oldest = time.Unix(0, f.hour).UTC()
		}
	}
	if stored := a.storedBytes.Load(); stored > 0 {
		s.Compression = float64(a.rawBytes.Load()) / float64(stored)
	}
	return s
}
