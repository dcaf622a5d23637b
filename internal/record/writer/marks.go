package writer

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/svrec/svrec/recorder"
)

const (
	markSize = 16
	// A failed write is tried again for 2 s, in which the store may make room.
	retries    = 20
	retryPause = 100 * time.Millisecond
)

var (
	little     = binary.LittleEndian
	castagnoli = crc32.MakeTable(crc32.Castagnoli)
)

type sampleFile interface {
	io.WriterAt
	io.Closer
	Sync() error
}

func createFile(path string) (sampleFile, error) {
	file, err := os.Create(path)
	if err != nil {
		return nil, err
	}
	return file, nil
}

// markedFile follows each run of rows with a mark that holds its checksum. After a power cut, a file may have its
// full length and yet hold zeros, which would pass for samples.
type markedFile struct {
	samples, marks sampleFile // a replay has no marks
	rowSize        int
	rows, marked   int64
	warn           func(error) // if set, a failed write is reported and tried again
}

// Write takes whole rows.
func (f *markedFile) Write(data []byte) (int, error) {
	if err := f.persist(f.samples, data, f.rows*int64(f.rowSize)); err != nil {
		return 0, err
	}
	rows := len(data) / f.rowSize
	if f.marks != nil {
		mark := little.AppendUint64(make([]byte, 0, markSize), uint64(f.rows))
		mark = little.AppendUint32(little.AppendUint32(mark, uint32(rows)), crc32.Checksum(data, castagnoli))
		if err := f.persist(f.marks, mark, f.marked*markSize); err != nil {
			return 0, err
		}
		f.marked++
	}
	f.rows += int64(rows)
	return len(data), nil
}

func (f *markedFile) persist(file sampleFile, data []byte, offset int64) error {
	for attempt := 0; ; attempt++ {
		_, err := file.WriteAt(data, offset)
		if err == nil || f.warn == nil || attempt == retries {
			return err
		}
		if attempt == 0 {
			f.warn(err)
		}
		time.Sleep(retryPause)
	}
}

func (f *markedFile) sync() error {
	if err := f.samples.Sync(); err != nil || f.marks == nil {
		return err
	}
	return f.marks.Sync()
}

func (f *markedFile) close() {
	for _, file := range []sampleFile{f.samples, f.marks} {
		if file != nil {
			file.Close()
		}
	}
}

// mend cuts a folder's samples after the last run that agrees with its mark. Damage before that becomes a hole.
func mend(folder string, p *plan) (rows int64, holes []recorder.Interval, err error) {
	marks, err := os.ReadFile(filepath.Join(folder, marksFile))
	if err != nil && !errors.Is(err, os.ErrNotExist) {
		return 0, nil, err
	}
	file, err := os.OpenFile(filepath.Join(folder, samplesFile), os.O_RDWR, 0)
	if err != nil {
		return 0, nil, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return 0, nil, err
	}
	size := int64(p.Layout.Config.RowSize())
	var run []byte
	for ; len(marks) >= markSize; marks = marks[markSize:] {
		first := int64(little.Uint64(marks))
		count := int64(little.Uint32(marks[8:]))
		if first < rows || count == 0 || count > info.Size()/size-first || count*size > size+pieceBytes {
			continue
		}
		run = slices.Grow(run[:0], int(count*size))[:count*size]
		if _, err := file.ReadAt(run, first*size); err != nil {
			return 0, nil, err
		}
		if crc32.Checksum(run, castagnoli) != little.Uint32(marks[12:]) {
			continue
		}
		if first > rows {
			holes = addHole(holes, rows, first-rows)
			if err := blank(file, p, rows, first, run[:size]); err != nil {
				return 0, nil, err
			}
		}
		rows = first + count
	}
	return rows, holes, errors.Join(file.Truncate(rows*size), file.Sync())
}

// blank writes rows of missing samples, with the states of the good row that follows them.
func blank(file *os.File, p *plan, from, to int64, following []byte) error {
	row := slices.Clone(following)
	for i := range p.Layout.Config.Analogs {
		little.PutUint32(row[8+4*i:], 1<<31)
	}
	for n := from; n < to; n++ {
		little.PutUint32(row, uint32(n+1))
		little.PutUint32(row[4:], uint32(min(uint64(stamp(n, p.Rate)), 1<<32-1)))
		if _, err := file.WriteAt(row, n*int64(len(row))); err != nil {
			return err
		}
	}
	return nil
}
