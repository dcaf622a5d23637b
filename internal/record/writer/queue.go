package writer

import (
	"slices"
	"sync"
	"time"

	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder"
)

const (
	// A chunk goes to the disk when it is this large or this long.
	chunkBytes      = 1 << 20
	chunksPerSecond = 20
	// mostGaps bounds the status changes that are remembered while the queue is full.
	mostGaps = 4096
)

// chunk is a run of rows on its way to the disk. In a gap, the analogs are lost, and Status is one row for all.
type chunk struct {
	recorder.Block
	gap bool
}

// recording is an open record. The methods of this file run on the capture path.
type recording struct {
	sink   *Sink
	header recorder.Header
	folder string
	words  int // of status in a row
	length int // of a chunk, in rows
	spare  sync.Pool
	wake   chan struct{}

	tail       *chunk
	overflowed bool

	mu      sync.Mutex
	pending pending
	gaps    int // among pending.chunks
}

// pending is what the disk's side has not seen yet.
type pending struct {
	chunks  []*chunk
	summary *recorder.Summary
	turn    <-chan struct{} // set at the end
	done    chan struct{}
}

func newRecording(sink *Sink, header recorder.Header) *recording {
	r := &recording{sink: sink, header: header, words: (len(header.Statuses) + 15) / 16, wake: make(chan struct{}, 1)}
	r.length = max(1, min(header.Rate/chunksPerSecond, chunkBytes/int(r.rowBytes())))
	r.spare.New = func() any {
		return &chunk{Block: recorder.Block{
			Analog: make([]int32, 0, r.length*len(header.Analogs)), Status: make([]uint16, 0, r.length*r.words),
		}}
	}
	return r
}

func (r *recording) rowBytes() int64 { return int64(max(1, 4*len(r.header.Analogs)+2*r.words)) }

func (r *recording) when() string { return r.header.Trigger.UTC().Format(time.RFC3339Nano) }

// Write copies the rows.
func (r *recording) Write(block *recorder.Block) {
	width := len(r.header.Analogs)
	for at := 0; at < block.Rows; {
		if r.tail == nil {
			r.tail = r.spare.Get().(*chunk)
		}
		end := min(block.Rows, at+r.length-r.tail.Rows)
		r.tail.Analog = append(r.tail.Analog, block.Analog[at*width:end*width]...)
		r.tail.Status = append(r.tail.Status, block.Status[at*r.words:end*r.words]...)
		r.tail.Rows += end - at
		at = end
		if r.tail.Rows == r.length {
			r.handOver()
		}
	}
}

func (r *recording) handOver() {
	p := r.tail
	if p == nil {
		return
	}
	r.tail = nil
	claimed := r.sink.claim(int64(r.length) * r.rowBytes())
	if claimed {
		r.post(func(n *pending) { n.chunks = append(n.chunks, p) })
		return
	}
	if !r.overflowed {
		r.overflowed = true
		r.sink.raise(message.New("writer_samples_missing", r.when(), message.FromError(ErrOverflow)).Wrap(ErrOverflow))
	}
	r.sink.lost.Add(int64(p.Rows))
	r.post(func(n *pending) { r.addGaps(n, p) })
	r.recycle(p)
}

// addGaps keeps the length and the status changes of rows for which the queue has no room.
func (r *recording) addGaps(n *pending, lost *chunk) {
	for row := range lost.Rows {
		status := lost.Status[row*r.words:][:r.words]
		last := len(n.chunks) - 1
		if last >= 0 && n.chunks[last].gap && (r.gaps >= mostGaps || slices.Equal(n.chunks[last].Status, status)) {
			n.chunks[last].Rows++
			continue
		}
		n.chunks = append(n.chunks, &chunk{gap: true, Block: recorder.Block{Rows: 1, Status: slices.Clone(status)}})
		r.gaps++
	}
}

func (r *recording) recycle(p *chunk) {
	p.Rows = 0
	p.Analog = p.Analog[:0]
	p.Status = p.Status[:0]
	r.spare.Put(p)
}

// Progress has the rows so far synced, and the summary kept for a recovery.
func (r *recording) Progress(summary recorder.Summary) {
	if r.sink.options.Wait {
		return
	}
	r.handOver()
	r.post(func(n *pending) { n.summary = cloneSummary(summary) })
}

// End has the record finished and published.
func (r *recording) End(summary recorder.Summary) {
	r.handOver()
	turn, done := r.sink.takeTurn()
	r.post(func(n *pending) {
		n.summary = cloneSummary(summary)
		n.turn = turn
		n.done = done
	})
}

func cloneSummary(s recorder.Summary) *recorder.Summary {
	s.Causes = slices.Clone(s.Causes)
	s.Events = slices.Clone(s.Events)
	s.Intervals = slices.Clone(s.Intervals)
	return &s
}

func (r *recording) post(change func(*pending)) {
	r.mu.Lock()
	change(&r.pending)
	r.mu.Unlock()
	select {
	case r.wake <- struct{}{}:
	default:
	}
}

func (r *recording) awaitPending() pending {
	<-r.wake
	r.mu.Lock()
	defer r.mu.Unlock()
	latest := r.pending
	r.pending = pending{}
	r.gaps = 0
	return latest
}
