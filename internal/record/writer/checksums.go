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
	checksumEntrySize = 16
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

// checksummedFile follows each run of rows with its checksum, in a second file. After a power cut, a file may have its
// full length and yet hold zeros, which would pass for samples.
type checksummedFile struct {
	samples, checksums sampleFile // a replay has no checksums
	rowSize            int
	rows, runs         int64
	warn               func(error) // if set, a failed write is reported and tried again
}

// Write takes whole rows.
func (f *checksummedFile) Write(data []byte) (int, error) {
	if err := f.persist(f.samples, data, f.rows*int64(f.rowSize)); err != nil {
		return 0, err
	}
	rows := len(data) / f.rowSize
	if f.checksums != nil {
		entry := little.AppendUint64(make([]byte, 0, checksumEntrySize), uint64(f.rows))
		entry = little.AppendUint32(little.AppendUint32(entry, uint32(rows)), crc32.Checksum(data, castagnoli))
		if err := f.persist(f.checksums, entry, f.runs*checksumEntrySize); err != nil {
			return 0, err
		}
		f.runs++
	}
	f.rows += int64(rows)
	return len(data), nil
}

func (f *checksummedFile) persist(file sampleFile, data []byte, offset int64) error {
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

func (f *checksummedFile) sync() error {
	if err := f.samples.Sync(); err != nil || f.checksums == nil {
		return err
	}
	return f.checksums.Sync()
}

func (f *checksummedFile) close() {
	for _, file := range []sampleFile{f.samples, f.checksums} {
		if file != nil {
			file.Close()
		}
	}
}

// repair cuts a folder's samples after the last run that agrees with its checksum. Damage before that becomes a gap.
func repair(folder string, p *plan) (rows int64, gaps []recorder.Interval, err error) {
	checksums, err := os.ReadFile(filepath.Join(folder, checksumsFile))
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
	for ; len(checksums) >= checksumEntrySize; checksums = checksums[checksumEntrySize:] {
		first := int64(little.Uint64(checksums))
		count := int64(little.Uint32(checksums[8:]))
		if first < rows || count == 0 || count > info.Size()/size-first || count*size > size+chunkBytes {
			continue
		}
		run = slices.Grow(run[:0], int(count*size))[:count*size]
		if _, err := file.ReadAt(run, first*size); err != nil {
			return 0, nil, err
		}
		if crc32.Checksum(run, castagnoli) != little.Uint32(checksums[12:]) {
			continue
		}
		if first > rows {
			gaps = addGap(gaps, rows, first-rows)
			if err := blank(file, p, rows, first, run[:size]); err != nil {
				return 0, nil, err
			}
		}
		rows = first + count
	}
	return rows, gaps, errors.Join(file.Truncate(rows*size), file.Sync())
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
