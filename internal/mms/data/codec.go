package data

import (
	"encoding/binary"
	"math"

	"github.com/svrec/svrec/internal/mms/asn"
)

const (
	tagFailure   = 0x80
	exponentBits = 8
)

// Encode implements Value.
func (v Bool) Encode() []byte { return asn.Bool(KindBool, bool(v)) }

// Encode implements Value.
func (v Int) Encode() []byte { return asn.Int(KindInt, int64(v)) }

// Encode implements Value.
func (v Uint) Encode() []byte { return asn.Int(KindUint, int64(v)) }

// Encode implements Value.
func (v Float) Encode() []byte {
	return asn.Encode(KindFloat, binary.BigEndian.AppendUint32([]byte{exponentBits}, math.Float32bits(float32(v))))
}

// Encode implements Value.
func (v Visible) Encode() []byte { return asn.String(KindVisible, string(v)) }

// Encode implements Value.
func (v Unicode) Encode() []byte { return asn.String(KindUnicode, string(v)) }

// Encode implements Value.
func (v Octets) Encode() []byte { return asn.String(KindOctets, string(v)) }

// Encode implements Value.
func (v UTCTime) Encode() []byte {
	return asn.Encode(KindUTCTime, binary.BigEndian.AppendUint64(nil, uint64(v)))
}

// Encode implements Value.
func (v EntryTime) Encode() []byte { return asn.Encode(KindEntryTime, v[:]) }

// Encode implements Value.
func (v Foreign) Encode() []byte { return []byte(v) }

// Encode implements Value.
func (f Failure) Encode() []byte { return asn.Int(tagFailure, int64(f)) }

// Encode implements Value.
func (b Bits) Encode() []byte { return b.EncodeAs(KindBits) }

// EncodeAs returns the bit string under another tag.
func (b Bits) EncodeAs(tag asn.Tag) []byte {
	return asn.Encode(tag, []byte{byte(8*len(b.bytes) - b.size)}, []byte(b.bytes))
}

// Encode implements Value.
func (v Struct) Encode() []byte { return asn.Encode(KindStruct, EncodeAll(v)) }

// EncodeAll returns values one after another.
func EncodeAll(values []Value) []byte {
	var all []byte
	for _, v := range values {
		all = append(all, v.Encode()...)
	}
	return all
}

// DecodeAll returns the values inside an element that asn.Parse has checked.
func DecodeAll(list asn.Element) []Value {
	var values []Value
	for _, e := range list.Children() {
		values = append(values, decode(e))
	}
	return values
}

func decode(e asn.Element) Value {
	content := e.Content
	number, isNumber := e.Int()
	switch {
	case e.Tag == KindStruct:
		return Struct(DecodeAll(e))
	case e.Tag == tagFailure && isNumber:
		return Failure(number)
	case e.Tag == KindBool && len(content) == 1:
		return Bool(content[0] != 0)
	case e.Tag == KindInt && isNumber:
		return Int(number)
	case e.Tag == KindFloat && len(content) == 5 && content[0] == exponentBits:
		return Float(math.Float32frombits(binary.BigEndian.Uint32(content[1:])))
	case e.Tag == KindOctets:
		return Octets(content)
	case e.Tag == KindVisible:
		return Visible(content)
	case e.Tag == KindUnicode:
		return Unicode(content)
	case e.Tag == KindUTCTime && len(content) == 8:
		return UTCTime(binary.BigEndian.Uint64(content))
	case e.Tag == KindEntryTime && len(content) == len(EntryTime{}):
		return EntryTime(content)
	}
	if n, ok := e.Uint32(); ok && e.Tag == KindUint {
		return Uint(n)
	}
	if bits, ok := DecodeBits(content); ok && e.Tag == KindBits {
		return bits
	}
	return Foreign(e.Raw)
}

// DecodeBits reads the content of a bit string.
func DecodeBits(content []byte) (Bits, bool) {
	if len(content) == 0 || content[0] > 7 || len(content) == 1 && content[0] != 0 {
		return Bits{}, false
	}
	padded := Bits{8*(len(content)-1) - int(content[0]), string(content[1:])}
	return NewBits(padded.size, padded.Ones()...), true
}
