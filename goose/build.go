package goose

import (
	"encoding/binary"
	"math"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/internal/wire/ber"
)

// Raw makes a value of any type from its contents on the wire. It suits strings and octets.
func Raw(kind Type, contents []byte) Value { return Value{kind, contents} }

// Array makes an array, such as a Message's Data.
func Array(members ...Value) Value { return Value{TypeArray, join(members)} }

// Structure makes a structure.
func Structure(members ...Value) Value { return Value{TypeStructure, join(members)} }

func join(members []Value) (list []byte) {
	for _, member := range members {
		list = ber.Append(list, ber.Tag(member.kind), member.raw)
	}
	return list
}

// Bool makes a boolean.
func Bool(value bool) Value { return shortElement(ber.AppendBool(nil, ber.Tag(TypeBool), value)) }

// Int makes a signed integer.
func Int(value int64) Value { return shortElement(ber.AppendInt(nil, ber.Tag(TypeInt), value)) }

// Uint makes an unsigned integer.
func Uint(value uint64) Value { return shortElement(ber.AppendUint(nil, ber.Tag(TypeUint), value)) }

func shortElement(element []byte) Value { return Value{Type(element[0]), element[2:]} }

// Float32 makes a floating-point number of 32 bits.
func Float32(value float32) Value {
	const exponentBits = 8
	return Value{TypeFloat, binary.BigEndian.AppendUint32([]byte{exponentBits}, math.Float32bits(value))}
}

// Time makes a UTC time.
func Time(t frame.UTCTime) Value {
	return Value{TypeUTCTime, binary.BigEndian.AppendUint64(nil, uint64(t))}
}

// Value makes the position a member.
func (p Dbpos) Value() Value { return Value{TypeBitString, []byte{6, byte(p) << 6}} }

// Value makes the quality a member.
func (q Quality) Value() Value { return Value{TypeBitString, []byte{3, byte(q >> 8), byte(q) &^ 7}} }
