// Package data holds MMS values and type descriptions (ISO 9506-2) as IEC 61850-8-1 uses them.
package data

import (
	"encoding/binary"
	"fmt"
	"time"

	"github.com/svrec/svrec/frame"
)

// Value is an MMS datum, or the Failure that stands in its place. All but Struct can be compared with ==.
type Value interface {
	// Encode returns the value in BER.
	Encode() []byte
}

// The simple values.
type (
	// Bool is a boolean.
	Bool bool
	// Int is a signed integer or an enumeration.
	Int int64
	// Uint is an unsigned integer.
	Uint uint32
	// Float is a single-precision number.
	Float float32
	// Visible is printable ASCII.
	Visible string
	// Unicode is UTF-8.
	Unicode string
	// Octets are raw bytes.
	Octets string
	// Struct is a structure's components in order.
	Struct []Value
	// Foreign is a received value of a type that no variable of ours has, in BER.
	Foreign string
)

// Bits is a bit string. Bit 0 is the top bit of the first byte.
type Bits struct {
	size  int
	bytes string
}

// NewBits returns size bits, of which the given ones are set.
func NewBits(size int, set ...int) Bits {
	bytes := make([]byte, (size+7)/8)
	for _, i := range set {
		bytes[i/8] |= 0x80 >> (i % 8)
	}
	return Bits{size, string(bytes)}
}

// Len returns the number of bits.
func (b Bits) Len() int { return b.size }

// Has reports whether bit i is there and set.
func (b Bits) Has(i int) bool { return i < b.size && b.bytes[i/8]&(0x80>>(i%8)) != 0 }

// Ones lists the bits that are set.
func (b Bits) Ones() []int {
	var ones []int
	for i := range b.size {
		if b.Has(i) {
			ones = append(ones, i)
		}
	}
	return ones
}

// UTCTime is a timestamp: seconds since 1970, 24 bits of fraction and a quality byte.
type UTCTime frame.UTCTime

// The parts of a timestamp's quality.
const (
	ClockNotSynchronised = 0x20
	AccuracyUnspecified  = 0x1f
)

// NewUTCTime returns t as a timestamp.
func NewUTCTime(t time.Time, quality byte) UTCTime {
	return UTCTime(frame.NewUTCTime(t.UnixNano(), quality))
}

// EntryTime is a binary time: milliseconds since midnight and days since 1984.
type EntryTime [6]byte

// NewEntryTime returns t as a binary time.
func NewEntryTime(t time.Time) EntryTime {
	const day = 24 * time.Hour
	since := max(0, t.Sub(time.Date(1984, 1, 1, 0, 0, 0, 0, time.UTC)))
	var e EntryTime
	binary.BigEndian.PutUint32(e[:], uint32((since % day).Milliseconds()))
	binary.BigEndian.PutUint16(e[4:], uint16(since/day))
	return e
}

// Failure is a DataAccessError: why one variable could not be read or written.
type Failure int

// The failures that this server gives.
const (
	TemporarilyUnavailable Failure = 2
	AccessDenied           Failure = 3
	TypeInconsistent       Failure = 7
	NonExistent            Failure = 10
	ValueInvalid           Failure = 11
)

func (f Failure) Error() string { return fmt.Sprintf("MMS data access error %d", int(f)) }
