package codec

import (
	"encoding/binary"
	"math/bits"
)

// bitWriter packs bits from the lowest up, into a buffer that is known to be large enough.
// The vector kernel knows the order of its fields.
type bitWriter struct {
	buffer  []byte
	at      int
	pending uint64
	count   uint // of pending bits, under 8
}

// mostBits can be put or taken at once.
const mostBits = 56

func (w *bitWriter) put(value uint64, width uint) {
	w.pending |= value << (w.count & 63)
	w.count += width
	binary.LittleEndian.PutUint64(w.buffer[w.at:], w.pending)
	w.at += int(w.count >> 3)
	w.pending >>= w.count & 56
	w.count &= 7
}

// putNumber writes the Exp-Golomb code of a value below 2^55.
func (w *bitWriter) putNumber(value uint64) {
	value++
	width := uint(bits.Len64(value)) - 1
	w.put(1<<width, width+1)
	w.put(value&^(1<<width), width)
}

func (w *bitWriter) putSigned(value int64) { w.putNumber(uint64(value<<1 ^ value>>63)) }

func (w *bitWriter) bytes() []byte { return w.buffer[:w.at+int(w.count+7)/8] }

// bitReader reads zeros past the end of its data.
type bitReader struct {
	data    []byte
	at      uint // in bits
	damaged bool
}

// peek gives at least mostBits bits.
func (r *bitReader) peek() uint64 {
	first := int(r.at >> 3)
	if first+8 <= len(r.data) {
		return binary.LittleEndian.Uint64(r.data[first:]) >> (r.at & 7)
	}
	var tail [8]byte
	copy(tail[:], r.data[min(first, len(r.data)):])
	return binary.LittleEndian.Uint64(tail[:]) >> (r.at & 7)
}

func (r *bitReader) take(width uint) uint64 {
	value := r.peek() & (1<<width - 1)
	r.at += width
	return value
}

func (r *bitReader) number() uint64 {
	width := uint(bits.TrailingZeros64(r.peek()))
	if width >= mostBits {
		r.damaged = true
		return 0
	}
	r.at += width + 1
	return (1<<width | r.take(width)) - 1
}

// numberUpTo reads a number that cannot rightly exceed a limit.
func (r *bitReader) numberUpTo(limit int) int {
	value := r.number()
	if limit < 0 || value > uint64(limit) {
		r.damaged = true
		return 0
	}
	return int(value)
}

func (r *bitReader) signed() int64 {
	value := r.number()
	return int64(value>>1) ^ -int64(value&1)
}

func (r *bitReader) failed() bool { return r.damaged || r.at > 8*uint(len(r.data)) }
