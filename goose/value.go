package goose

import (
	"encoding/binary"
	"iter"
	"math"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/internal/wire/apdu"
	"github.com/svrec/svrec/internal/wire/ber"
)

// Type is a member's type, numbered by its tag on the wire.
// The tags are those of the choice Data in IEC 61850-8-1 edition 2, annex A.
type Type uint32

// The types of MMS Data.
const (
	TypeArray         Type = 0xA1
	TypeStructure     Type = 0xA2
	TypeBool          Type = 0x83
	TypeBitString     Type = 0x84
	TypeInt           Type = 0x85
	TypeUint          Type = 0x86
	TypeFloat         Type = 0x87
	TypeReal          Type = 0x88
	TypeOctets        Type = 0x89
	TypeVisibleString Type = 0x8A
	TypeBinaryTime    Type = 0x8C
	TypeBCD           Type = 0x8D
	TypeBoolArray     Type = 0x8E
	TypeObjectID      Type = 0x8F
	TypeUTF8String    Type = 0x90
	TypeUTCTime       Type = 0x91
)

const maxDepth = 16

// Value is one member, read only when asked. Each accessor's second result says whether the value is of that kind.
// The zero Value stands for a member that does not exist.
// It mirrors Data of IEC 61850-8-1 edition 2, annex A.
type Value struct {
	kind Type
	raw  []byte
}

// Type gives the value's type, or 0 for the zero Value.
func (v Value) Type() Type { return v.kind }

// Bytes gives the contents as they are on the wire: for strings and octets, the value itself.
func (v Value) Bytes() []byte { return v.raw }

func (v Value) nested() bool { return v.kind == TypeArray || v.kind == TypeStructure }

// Members yields the members of an array or a structure, and nothing for other types.
func (v Value) Members() iter.Seq2[int, Value] {
	return func(yield func(int, Value) bool) {
		for i, list := 0, v.raw; v.nested() && len(list) > 0; i++ {
			tag, raw, rest, err := apdu.Next(list)
			if err != nil || !yield(i, Value{Type(tag), raw}) {
				return
			}
			list = rest
		}
	}
}

// Len counts the Members.
func (v Value) Len() (n int) {
	for range v.Members() {
		n++
	}
	return n
}

// At follows a path of indices, each from 0, into nested members. It gives the zero Value where the path leads nowhere.
func (v Value) At(path ...int) Value {
	for _, index := range path {
		var found Value
		for i, member := range v.Members() {
			if i == index {
				found = member
				break
			}
		}
		v = found
	}
	return v
}

// Bool reads a boolean.
func (v Value) Bool() (value, ok bool) {
	ok = v.kind == TypeBool && len(v.raw) == 1
	return ok && v.raw[0] != 0, ok
}

// Int reads a signed or BCD integer, or an unsigned one that fits.
func (v Value) Int() (int64, bool) {
	if v.kind == TypeInt || v.kind == TypeBCD {
		n, err := ber.Int(v.raw)
		return n, err == nil
	}
	if n, ok := v.Uint(); ok && n <= math.MaxInt64 {
		return int64(n), true
	}
	return 0, false
}

// Uint reads an unsigned integer.
func (v Value) Uint() (uint64, bool) {
	if v.kind != TypeUint {
		return 0, false
	}
	n, err := ber.Uint(v.raw)
	return n, err == nil
}

// Float reads a floating-point number of 32 or 64 bits.
func (v Value) Float() (float64, bool) {
	switch {
	case v.kind == TypeFloat && len(v.raw) == 5:
		return float64(math.Float32frombits(binary.BigEndian.Uint32(v.raw[1:]))), true
	case v.kind == TypeFloat && len(v.raw) == 9:
		return math.Float64frombits(binary.BigEndian.Uint64(v.raw[1:])), true
	}
	return 0, false
}

// Time reads a UTC time, or a binary time that has its date.
func (v Value) Time() (t frame.UTCTime, ok bool) {
	if v.kind == TypeBinaryTime && len(v.raw) == 6 {
		const daysTo1984 = 5113
		days := int64(binary.BigEndian.Uint16(v.raw[4:]))
		milliseconds := int64(binary.BigEndian.Uint32(v.raw) & 0x0FFFFFFF)
		return frame.NewUTCTime(((daysTo1984+days)*86400e3+milliseconds)*1e6, 0), true
	}
	ok = v.kind == TypeUTCTime && apdu.Eight(&t, v.raw)
	return t, ok
}

// BitLen counts the bits of a bit string or a boolean array.
func (v Value) BitLen() (int, bool) {
	if v.kind != TypeBitString && v.kind != TypeBoolArray || len(v.raw) == 0 || v.raw[0] > 7 {
		return 0, false
	}
	n := 8*(len(v.raw)-1) - int(v.raw[0])
	return max(n, 0), n >= 0
}

// Bit reads bit i of a bit string or a boolean array. Bit 0 is the first on the wire.
func (v Value) Bit(i int) (value, ok bool) {
	if n, _ := v.BitLen(); i < 0 || i >= n {
		return false, false
	}
	return v.raw[1+i/8]&(0x80>>(i%8)) != 0, true
}

// Dbpos reads a bit string of two bits.
func (v Value) Dbpos() (Dbpos, bool) {
	if n, _ := v.BitLen(); n != 2 {
		return 0, false
	}
	return Dbpos(v.raw[1] >> 6), true
}

// Quality reads a bit string of 13 bits, or of up to 16 from senders that add to it or do not count the unused ones.
func (v Value) Quality() (Quality, bool) {
	if n, _ := v.BitLen(); n < 13 || n > 16 {
		return 0, false
	}
	return Quality(binary.BigEndian.Uint16(v.raw[1:]) &^ 7), true
}

// checkMembers counts a list of members, and makes sure that all of it can be read.
func checkMembers(list []byte, depth int) (count uint32, err error) {
	if depth > maxDepth {
		return 0, frame.TooDeep
	}
	for ; len(list) > 0; count++ {
		tag, raw, rest, err := apdu.Next(list)
		if err != nil {
			return 0, err
		}
		list = rest
		if member := (Value{Type(tag), raw}); member.nested() {
			if _, err := checkMembers(raw, depth+1); err != nil {
				return 0, err
			}
		} else if !member.readable() {
			return 0, frame.BadData
		}
	}
	return count, nil
}

func (v Value) readable() bool {
	ok := true
	switch v.kind {
	case TypeBool:
		_, ok = v.Bool()
	case TypeBitString, TypeBoolArray:
		_, ok = v.BitLen()
	case TypeInt, TypeBCD:
		_, ok = v.Int()
	case TypeUint:
		_, ok = v.Uint()
	case TypeFloat:
		_, ok = v.Float()
	case TypeUTCTime:
		_, ok = v.Time()
	case TypeBinaryTime:
		ok = len(v.raw) == 4 || len(v.raw) == 6
	}
	return ok
}
