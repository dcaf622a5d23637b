package archive

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"unique"

	"github.com/svrec/svrec/internal/pdc/c37118"
)

// firstRead is enough of a file to hold the description of any usual PMU.
const firstRead = 16 << 10

// Track is one PMU's data from one input under one configuration, within a span. It is for one goroutine.
type Track struct {
	Input    string
	Priority int
	Rate     c37118.Rate
	PMU      c37118.PMU

	from, to int64
	paths    []string
	damaged  func(error)
	chunks   []chunk // by first time
	longest  int64   // the greatest span of a chunk
	scratch  scratch
}

type chunk struct {
	path         string
	offset, size int
	first, last  int64
}

// Select finds the tracks that may have data from one time up to another, in nanoseconds since 1970.
// Stretches that cannot be read, now or later, are passed to damaged and left out.
func (a *Archive) Select(from, to int64, damaged func(error)) []*Track {
	a.Flush()
	var files []*file
	a.mu.Lock()
	for _, f := range a.files {
		if f.hour < to && f.hour+hour > from && f.size > 0 {
			files = append(files, f)
		}
	}
	a.mu.Unlock()
	return a.tracks(files, from, to, damaged)
}

// Latest describes every PMU in the archive as it was last written. Its tracks hold no rows.
func (a *Archive) Latest() []*Track {
	newest := map[string]*file{}
	a.mu.Lock()
	for _, f := range a.files {
		if dir := filepath.Dir(f.path); newest[dir] == nil || f.modified.After(newest[dir].modified) {
			newest[dir] = f
		}
	}
	a.mu.Unlock()
	return a.tracks(slices.Collect(maps.Values(newest)), 0, 0, func(error) {})
}

func (a *Archive) tracks(files []*file, from, to int64, damaged func(error)) []*Track {
	slices.SortFunc(files, func(x, y *file) int { return cmp.Compare(x.path, y.path) })

	var tracks []*Track
	byDescription := map[string]*Track{}
	for _, f := range files {
		text, err := a.descriptionOf(f)
		if text != "" && byDescription[text] == nil {
			var track *Track
			track, err = parseDescription(text)
			if err == nil {
				track.from = from
				track.to = to
				track.damaged = damaged
				tracks = append(tracks, track)
				byDescription[text] = track
			} else {
				err = &CorruptionError{Path: f.path, Length: headerSize + len(text), Err: err}
			}
		}
		if track := byDescription[text]; track != nil {
			track.paths = append(track.paths, f.path)
		} else if err != nil && !errors.Is(err, fs.ErrNotExist) {
			damaged(err)
		}
	}
	return tracks
}

// descriptionOf returns "" and no error for a file that was cut short before its first record.
func (a *Archive) descriptionOf(f *file) (text string, err error) {
	a.mu.Lock()
	text = f.description
	a.mu.Unlock()
	for _, limit := range []int64{firstRead, 2 * maxFileSize} {
		if text != "" {
			return text, nil
		}
		var data []byte
		data, err = readFile(f.path, limit)
		if err != nil {
			return "", err
		}
		scan(f.path, data, func(_ int, r record) {
			if r.kind == descriptionRecord && text == "" {
				text = unique.Make(string(r.payload)).Value()
			}
		}, func(damage error) { err = damage })
		a.mu.Lock()
		f.description = text
		a.mu.Unlock()
	}
	return text, err
}

func readFile(path string, limit int64) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	data := make([]byte, min(limit, info.Size()))
	_, err = io.ReadFull(f, data)
	return data, err
}

// Load checks the track's files and finds the chunks that reach into its span.
func (t *Track) Load() {
	t.chunks = nil
	for _, path := range t.paths {
		data, err := readFile(path, 2*maxFileSize)
		if errors.Is(err, fs.ErrNotExist) { // removed for its age
			continue
		} else if err != nil {
			t.damaged(err)
			continue
		}
		scan(path, data, func(offset int, r record) {
			if r.kind == chunkRecord && r.first < t.to && r.last >= t.from {
				t.chunks = append(t.chunks, chunk{path, offset, headerSize + len(r.payload), r.first, r.last})
				t.longest = max(t.longest, r.last-r.first)
			}
		}, t.damaged)
	}
	slices.SortStableFunc(t.chunks, func(x, y chunk) int { return cmp.Compare(x.first, y.first) })
}

// Read visits the rows from one time up to another, after Load. A block is valid only during its call.
func (t *Track) Read(from, to int64, visit func(time int64, quality uint8, block []byte)) {
	var f *os.File
	defer func() { f.Close() }()
	start, _ := slices.BinarySearchFunc(t.chunks, from-t.longest, func(c chunk, at int64) int { return cmp.Compare(c.first, at) })
	width := rowPrefix + t.PMU.Size()
	for _, c := range t.chunks[start:] {
		if c.first >= to {
			return
		} else if c.last < from {
			continue
		}
		var err error
		if f == nil || f.Name() != c.path {
			f.Close()
			f, err = os.Open(c.path)
		}
		if err == nil {
			err = t.scratch.expand(f, c, width)
		}
		if err != nil {
			t.damaged(&CorruptionError{Path: c.path, Offset: c.offset, Length: c.size, Err: err})
			continue
		}
		at := c.first
		for row := range slices.Chunk(t.scratch.rows, width) {
			at += int64(order.Uint64(row))
			if at >= from && at < to {
				visit(at, row[8], row[rowPrefix:])
			}
		}
	}
}

// expand reads a chunk into s.rows.
func (s *scratch) expand(f io.ReaderAt, c chunk, width int) error {
	s.records = slices.Grow(s.records[:0], c.size)[:c.size]
	if _, err := f.ReadAt(s.records, int64(c.offset)); err != nil {
		return err
	}
	r, err := parseRecord(s.records)
	if err != nil {
		return err
	}
	s.columns, err = decompressor().DecodeAll(r.payload, s.columns[:0])
	if err != nil {
		return err
	}
	if len(s.columns) != r.rows*width {
		return fmt.Errorf("%d bytes are not %d rows of %d", len(s.columns), r.rows, width)
	}
	s.rows = slices.Grow(s.rows[:0], len(s.columns))[:len(s.columns)]
	fromColumns(s.rows, s.columns, width)
	return nil
}
