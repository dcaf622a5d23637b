package evidence

import (
	"encoding/binary"
	"iter"
	"math"
	"time"

	"github.com/svrec/svrec/frame"
)

const (
	chunkSize   = 128 << 10
	entryHeader = 20 // age, time, port, length, outgoing
	// stepBack is how far capture time must go back to be a step of the clock, not frames out of order.
	stepBack = int64(100 * time.Millisecond)
)

// ring holds the latest frames in chunks that are numbered from 0 and reused in turn.
// Each frame has an age: its capture time with the clock's steps back taken out, so that it never falls.
type ring struct {
	chunks []chunk
	newest int64 // the number of the chunk being filled
	age    int64 // of the newest frame
	skew   int64 // age minus capture time
}

type chunk struct {
	entries []byte
	lastAge int64
	// agedBefore is the age of the frame before this chunk's first, or 0 where there was none.
	agedBefore int64
}

func newRing(size int64) ring { return ring{chunks: make([]chunk, size/chunkSize)} }

func (r *ring) at(number int64) *chunk { return &r.chunks[number%int64(len(r.chunks))] }

func (r *ring) oldest() int64 { return max(0, r.newest+1-int64(len(r.chunks))) }

func (r *ring) add(frames []frame.Frame) {
	le := binary.LittleEndian
	c := r.at(r.newest)
	for _, f := range frames {
		data := f.Data[:min(len(f.Data), math.MaxUint16)]
		if len(c.entries)+entryHeader+len(data) > chunkSize {
			r.newest++
			c = r.at(r.newest)
			c.entries = c.entries[:0]
			c.agedBefore = r.age
		}
		if c.entries == nil {
			c.entries = make([]byte, 0, chunkSize)
		}
		if f.Time+r.skew < r.age-stepBack {
			r.skew = r.age - f.Time
		}
		r.age = max(r.age, f.Time+r.skew)
		c.lastAge = r.age
		header := le.AppendUint64(le.AppendUint64(c.entries, uint64(r.age)), uint64(f.Time))
		var outgoing byte
		if f.Outgoing {
			outgoing = 1
		}
		header = le.AppendUint16(append(header, f.Port), uint16(len(data)))
		c.entries = append(append(header, outgoing), data...)
	}
}

// cursor is a place in the ring.
type cursor struct {
	chunk  int64
	offset int
}

// seek finds the first chunk with a frame of at least the given age. It tells whether such frames were overwritten.
func (r *ring) seek(age int64) (_ cursor, whole bool) {
	number := r.oldest()
	for number < r.newest && r.at(number).lastAge < age {
		number++
	}
	return cursor{chunk: number}, number == 0 || r.at(number).agedBefore < age
}

// read copies the entries from the cursor to the end of their chunk. It tells whether the ring had overtaken the cursor.
func (r *ring) read(at *cursor, into []byte) (entries []byte, overtaken bool) {
	if at.chunk < r.newest && at.chunk >= r.oldest() && at.offset == len(r.at(at.chunk).entries) {
		*at = cursor{chunk: at.chunk + 1}
	}
	overtaken = at.chunk < r.oldest()
	if overtaken {
		*at = cursor{chunk: r.oldest()}
	}
	entries = append(into[:0], r.at(at.chunk).entries[at.offset:]...)
	at.offset += len(entries)
	if at.chunk < r.newest {
		*at = cursor{chunk: at.chunk + 1}
	}
	return entries, overtaken
}

// framesOf yields each entry's age and frame.
func framesOf(entries []byte) iter.Seq2[int64, frame.Frame] {
	le := binary.LittleEndian
	return func(yield func(int64, frame.Frame) bool) {
		for len(entries) > 0 {
			end := entryHeader + int(le.Uint16(entries[17:]))
			f := frame.Frame{Time: int64(le.Uint64(entries[8:])), Port: entries[16], Outgoing: entries[19] != 0, Data: entries[entryHeader:end]}
			if !yield(int64(le.Uint64(entries)), f) {
				return
			}
			entries = entries[end:]
		}
	}
}
