// Package writer turns what the recorder hands to its Sink into COMTRADE files.
//
// A record grows in a hidden folder of its own, which docs/formats/open-record.md describes. When it ends, it is
// analysed, given its CFG, HDR and INF, and handed to a Destination. What a crash leaves behind, Recover finishes.
package writer

import (
	"crypto/rand"
	"errors"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder"
)

// Errors that are not the disk's. The record is kept.
var (
	ErrOverflow = message.New("writer_disk_slow").Err()
	ErrAnalysis = message.New("writer_analysis_failed").Err()
)

const (
	// A live queue holds the pre-fault part and this much more of the widest record, and at least leastQueue bytes.
	longestStall = 5 * time.Second
	leastQueue   = 64 << 20
	// With Options.Wait, the queue only has to keep the disk busy.
	waitingQueue = 8 << 20
	waitingEnded = 4
	// mostUnfinished bounds the records that wait for a dead disk.
	mostUnfinished = 256
)

// Options adjust a Sink. The functions are called off the capture path, and possibly at the same time.
type Options struct {
	// Wait makes the caller wait for the disk, as a replay can. Nothing is kept for Recover, since the capture still exists.
	Wait bool
	// OnRecord is called for each published record, in the order in which they ended.
	OnRecord func(Record)
	OnError  func(error)
}

// Stats tells how the disk keeps up.
type Stats struct {
	Open        int // records begun and not yet published
	QueuedBytes int64
	LostRows    int64 // since the start: marked as missing, or cut off by a disk failure
}

// Sink implements recorder.Sink.
type Sink struct {
	destination Destination
	options     Options
	config      atomic.Pointer[config.Config]
	lost        atomic.Int64
	running     sync.WaitGroup

	// Tests replace these.
	create  func(path string) (sampleFile, error)
	explain explainer

	mu       sync.Mutex // never held over I/O
	room     sync.Cond
	queued   int64
	limit    int64
	open     map[string]bool // by folder
	ended    int             // of those
	lastDone chan struct{}   // closed when the record that ended last is dealt with
	failure  error

	recovering sync.Mutex
	finishing  sync.Mutex      // one analysis at a time, and one choice of a name
	reserved   map[string]bool // names given to records that the destination has not taken yet
}

var _ recorder.Sink = (*Sink)(nil)

// NewSink returns a sink that puts its records in the destination.
func NewSink(cfg *config.Config, destination Destination, options Options) *Sink {
	s := &Sink{
		destination: destination, options: options, explain: explain, limit: leastQueue,
		open: map[string]bool{}, reserved: map[string]bool{}, lastDone: make(chan struct{}),
		create: createFile,
	}
	if options.Wait {
		s.limit = waitingQueue
	}
	s.room.L = &s.mu
	s.config.Store(cfg)
	close(s.lastDone)
	return s
}

// Reconfigure applies to the records that begin from now on.
func (s *Sink) Reconfigure(cfg *config.Config) { s.config.Store(cfg) }

// Begin opens a record. It touches no disk.
func (s *Sink) Begin(header recorder.Header) recorder.Writer {
	header.Analogs = slices.Clone(header.Analogs)
	header.Statuses = slices.Clone(header.Statuses)
	r := newRecording(s, header)
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.open) >= mostUnfinished {
		s.raise(message.New("writer_record_lost", r.when(), len(s.open)).Err())
		return refused{s}
	}
	if !s.options.Wait {
		span := header.Trigger.Sub(header.Start) + longestStall
		s.limit = max(s.limit, int64(span.Seconds()*float64(header.Rate))*r.rowBytes())
	}
	r.folder = filepath.Join(s.destination.Staging(), stagingPrefix+rand.Text())
	s.open[r.folder] = true
	cfg := s.config.Load()
	s.running.Go(func() { r.run(cfg) })
	return r
}

// refused counts the rows of a record that has no place.
type refused struct{ sink *Sink }

func (r refused) Write(block *recorder.Block) { r.sink.lost.Add(int64(block.Rows)) }
func (refused) Progress(recorder.Summary)     {}
func (refused) End(recorder.Summary)          {}

// claim takes room in the queue. Without Options.Wait it may refuse.
func (s *Sink) claim(bytes int64) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	for s.queued > 0 && s.queued+bytes > s.limit {
		if !s.options.Wait {
			return false
		}
		s.room.Wait()
	}
	s.queued += bytes
	return true
}

func (s *Sink) release(bytes int64) {
	s.mu.Lock()
	s.queued -= bytes
	s.mu.Unlock()
	s.room.Broadcast()
}

// takeTurn puts a record that has ended in line: it may finish once turn is closed, and then closes done.
func (s *Sink) takeTurn() (turn <-chan struct{}, done chan struct{}) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for s.options.Wait && s.ended >= waitingEnded {
		s.room.Wait()
	}
	s.ended++
	turn = s.lastDone
	s.lastDone = make(chan struct{})
	return turn, s.lastDone
}

func (s *Sink) forget(folder string) {
	s.mu.Lock()
	delete(s.open, folder)
	s.ended--
	s.mu.Unlock()
	s.room.Broadcast()
}

// raise is report for the capture path.
func (s *Sink) raise(err error) { s.running.Go(func() { s.report(err) }) }

func (s *Sink) report(err error) {
	s.mu.Lock()
	if s.options.Wait && s.failure == nil && !errors.Is(err, ErrAnalysis) {
		s.failure = err
	}
	s.mu.Unlock()
	if s.options.OnError != nil {
		s.options.OnError(err)
	}
}

// Stats may be called at any time.
func (s *Sink) Stats() Stats {
	s.mu.Lock()
	defer s.mu.Unlock()
	return Stats{Open: len(s.open), QueuedBytes: s.queued, LostRows: s.lost.Load()}
}

// Close waits for every record, each of which must have ended. With Options.Wait it returns the first failure of the disk.
func (s *Sink) Close() error {
	s.running.Wait()
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.failure
}
