package archive

import (
	"errors"
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"
	"unicode"

	"github.com/svrec/svrec/internal/pdc/c37118"
	"github.com/svrec/svrec/internal/platform/tcpserve"
	"github.com/svrec/svrec/message"
)

const (
	hour          = int64(time.Hour)
	maxPending    = 256 << 20 // bytes that wait for the disk, over all inputs
	chunkRows     = 3000
	maxFileSize   = 64 << 20
	describeEvery = 60 // chunks; any copy of the description serves the whole file
	openHours     = 4  // files of one PMU that a jumping clock may return to
)

// Feed takes the frames of one input.
type Feed struct {
	archive  *Archive
	input    string
	priority int

	mu      sync.Mutex
	pending []*batch
	dropped bool
	closed  bool

	// These belong to the flush.
	config *c37118.Config
	series []series
}

// batch is a run of frames with one configuration, within one hour.
type batch struct {
	config    *c37118.Config
	times     []int64
	qualities []uint8
	bodies    []byte
}

// series is where one PMU's chunks go.
type series struct {
	dir         string
	description []byte
	open        map[int64]*openFile // by hour
}

type openFile struct {
	*file
	created time.Time
	chunks  int
}

type scratch struct{ rows, columns, compressed, records []byte }

// Feed adds an input. Among inputs with a priority, PMUs of one ID are duplicates.
func (a *Archive) Feed(input string, priority int) *Feed {
	a.feedsMu.Lock()
	defer a.feedsMu.Unlock()
	f := &Feed{archive: a, input: input, priority: priority}
	a.feeds = append(a.feeds, f)
	return f
}

// Close gives the feed up. What it holds is still written.
func (f *Feed) Close() {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.closed = true
}

// liveFeeds returns the feeds to flush, and forgets those that are closed.
func (a *Archive) liveFeeds() []*Feed {
	a.feedsMu.Lock()
	defer a.feedsMu.Unlock()
	feeds := slices.Clone(a.feeds)
	a.feeds = slices.DeleteFunc(a.feeds, func(f *Feed) bool {
		f.mu.Lock()
		defer f.mu.Unlock()
		return f.closed
	})
	return feeds
}

// Add copies a frame, to be written within a second. It never waits for the disk.
func (f *Feed) Add(s c37118.Sample) {
	f.mu.Lock()
	defer f.mu.Unlock()
	if f.archive.pendingBytes.Load() > maxPending {
		f.archive.dropped.Add(uint64(len(s.Config.PMUs)))
		f.dropped = true
		return
	}
	f.archive.pendingBytes.Add(int64(len(s.Body) + rowPrefix))
	b := f.batchFor(&s)
	b.times = append(b.times, s.Time)
	b.qualities = append(b.qualities, s.Quality)
	b.bodies = append(b.bodies, s.Body...)
	if len(b.times) == chunkRows {
		select {
		case f.archive.wake <- struct{}{}:
		default:
		}
	}
}

func (f *Feed) batchFor(s *c37118.Sample) *batch {
	if len(f.pending) > 0 {
		b := f.pending[len(f.pending)-1]
		full := len(b.times) == chunkRows || (len(b.times)+1)*(len(s.Body)+rowPrefix) > maxChunkSize
		if !full && b.config == s.Config && b.times[0]/hour == s.Time/hour {
			return b
		}
	}
	rows := min(max(int(s.Config.Rate), 1)+2, maxChunkSize/(len(s.Body)+rowPrefix))
	b := &batch{s.Config, make([]int64, 0, rows), make([]uint8, 0, rows), make([]byte, 0, rows*len(s.Body))}
	f.pending = append(f.pending, b)
	return b
}

// Flush hands what the feeds hold to the operating system, after which killing the process loses none of it.
func (a *Archive) Flush() {
	a.writing.Lock()
	defer a.writing.Unlock()
	var failure error
	wrote := false
	for _, f := range a.liveFeeds() {
		f.mu.Lock()
		pending := f.pending
		dropped := f.dropped
		f.pending = nil
		f.dropped = false
		f.mu.Unlock()
		if dropped {
			failure = message.New("pdc_archive_disk_slow").Err()
		}
		for _, b := range pending {
			if err := tcpserve.Guard(func() error { return f.write(b) }); err != nil {
				failure = err
			}
			a.pendingBytes.Add(-int64(len(b.bodies) + len(b.times)*rowPrefix))
			wrote = true
		}
	}
	if wrote || failure != nil {
		a.setFailure(failure)
	}
}

func (a *Archive) setFailure(err error) {
	if a.failing != (err != nil) {
		a.failing = err != nil
		a.options.Failed(err)
	}
}

func (f *Feed) write(b *batch) (failure error) {
	a := f.archive
	offset := 0
	if err := f.configure(b.config); err != nil {
		a.dropped.Add(uint64(len(b.times) * len(b.config.PMUs)))
		return err
	}
	for i := range f.series {
		size := b.config.PMUs[i].Size()
		if err := a.store(&f.series[i], a.scratch.chunk(b, offset, size)); err != nil {
			a.dropped.Add(uint64(len(b.times)))
			failure = err
		} else {
			a.rows.Add(uint64(len(b.times)))
		}
		offset += size
	}
	a.rawBytes.Add(uint64(len(b.bodies) + len(b.times)*c37118.Overhead))
	return failure
}

func (f *Feed) configure(config *c37118.Config) error {
	if config == f.config {
		return nil
	}
	all := make([]series, len(config.PMUs))
	for i := range config.PMUs {
		description, err := describe(f.input, f.priority, config.Rate, &config.PMUs[i])
		if err != nil {
			return err
		}
		all[i] = series{filepath.Join(f.archive.dir, folderName(f.input, config.PMUs[i].ID)), description, map[int64]*openFile{}}
	}
	f.config = config
	f.series = all
	return nil
}

// folderName is only for people: what a file holds is known from its description.
func folderName(input string, id uint16) string {
	plain := strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return r
		}
		return '_'
	}, input)
	if plain == input && len(input) <= 100 {
		return fmt.Sprintf("%s-%d", input, id)
	}
	return fmt.Sprintf("%.40s.%08x-%d", plain, crc32.ChecksumIEEE([]byte(input)), id)
}

// chunk compresses one PMU's part of a batch.
func (s *scratch) chunk(b *batch, offset, size int) record {
	r := record{kind: chunkRecord, rows: len(b.times), first: slices.Min(b.times), last: slices.Max(b.times)}
	previous := r.first
	stride := len(b.bodies) / r.rows
	s.rows = s.rows[:0]
	for i, t := range b.times {
		s.rows = append(order.AppendUint64(s.rows, uint64(t-previous)), b.qualities[i])
		s.rows = append(s.rows, b.bodies[i*stride+offset:][:size]...)
		previous = t
	}
	s.columns = toColumns(s.columns[:0], s.rows, rowPrefix+size)
	s.compressed = compressor().EncodeAll(s.columns, s.compressed[:0])
	r.payload = s.compressed
	return r
}

func (a *Archive) store(s *series, chunk record) error {
	f, err := a.fileFor(s, chunk.first/hour*hour)
	if err != nil {
		return err
	}
	data := a.scratch.records[:0]
	if f.chunks%describeEvery == 0 || f.chunks == 1 {
		data = record{kind: descriptionRecord, payload: s.description}.append(data)
	}
	data = chunk.append(data)
	a.scratch.records = data
	f.chunks++
	n, err := appendFile(f.path, data)
	if err != nil && (n > 0 || f.size > 0) {
		delete(s.open, f.hour) // leaves a torn record as the file's last
	}
	if err != nil {
		f.chunks = 0
	}
	a.storedBytes.Add(uint64(n))
	a.mu.Lock()
	defer a.mu.Unlock()
	f.size += int64(n)
	f.modified = time.Now()
	f.unsynced = true
	return err
}

// fileFor returns the file to append to. Files stay small beside the archive's limits, since they are removed whole.
func (a *Archive) fileFor(s *series, hour int64) (*openFile, error) {
	now := time.Now()
	a.mu.Lock()
	f := s.open[hour]
	usable := f != nil && !f.removed && f.size < min(maxFileSize, a.options.MaxSize/16) && now.Sub(f.created) < a.options.Keep/8
	a.mu.Unlock()
	if usable && f.size > 0 {
		return f, nil
	}
	if err := os.MkdirAll(s.dir, 0o750); err != nil || usable {
		return f, err
	}
	if len(s.open) >= openHours {
		clear(s.open)
	}
	name := fmt.Sprintf("%s-%016x%s", time.Unix(0, hour).UTC().Format(hourLayout), now.UnixNano(), extension)
	f = &openFile{file: &file{path: filepath.Join(s.dir, name), hour: hour, modified: now, fresh: true}, created: now}
	s.open[hour] = f
	a.mu.Lock()
	defer a.mu.Unlock()
	a.files = append(a.files, f.file)
	return f, nil
}

// appendFile opens the file anew each time, so that a thousand PMUs hold no descriptors.
func appendFile(path string, data []byte) (int, error) {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o640)
	if err != nil {
		return 0, err
	}
	n, err := f.Write(data)
	return n, errors.Join(err, f.Close())
}
