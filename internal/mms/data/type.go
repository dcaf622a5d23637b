package data

import (
	"strings"
	"unicode/utf8"

	"github.com/svrec/svrec/internal/mms/asn"
)

// Kind is a kind of value. It is also the tag of such a value.
type Kind = asn.Tag

// The kinds in use.
const (
	KindStruct    Kind = 0xa2
	KindBool      Kind = 0x83
	KindBits      Kind = 0x84
	KindInt       Kind = 0x85
	KindUint      Kind = 0x86
	KindFloat     Kind = 0x87
	KindOctets    Kind = 0x89
	KindVisible   Kind = 0x8a
	KindEntryTime Kind = 0x8c
	KindUnicode   Kind = 0x90
	KindUTCTime   Kind = 0x91
)

// Type is a TypeDescription.
type Type struct {
	Kind Kind
	// Size counts the bits of a number or a bit string, or the length of a string. A negative one is an upper bound.
	Size   int
	Fields []Field
}

// Field is a structure's component.
type Field struct {
	Name string
	Type Type
}

// Encode returns the description in BER.
func (t Type) Encode() []byte {
	switch t.Kind {
	case KindStruct:
		fields := make([][]byte, len(t.Fields))
		for i, f := range t.Fields {
			fields[i] = asn.Encode(asn.Sequence, asn.String(0x80, f.Name), asn.Encode(0xa1, f.Type.Encode()))
		}
		return asn.Encode(t.Kind, asn.Encode(0xa1, fields...))
	case KindBool, KindUTCTime:
		return asn.Encode(t.Kind)
	case KindFloat:
		return asn.Encode(t.Kind|asn.Constructed, asn.Int(asn.Integer, 32), asn.Int(asn.Integer, exponentBits))
	case KindEntryTime:
		return asn.Bool(t.Kind, true) // with the date
	}
	return asn.Int(t.Kind, int64(t.Size))
}

// Admits reports whether a variable of this type can hold v.
func (t Type) Admits(v Value) bool {
	switch v := v.(type) {
	case Bool:
		return t.Kind == KindBool
	case Int:
		return t.Kind == KindInt && v >= -1<<(t.Size-1) && v < 1<<(t.Size-1)
	case Uint:
		return t.Kind == KindUint && uint64(v) < 1<<t.Size
	case Float:
		return t.Kind == KindFloat
	case Bits:
		// Some clients send whole bytes. Spare bits do no harm while they are clear.
		ones := v.Ones()
		return t.Kind == KindBits && (len(ones) == 0 || ones[len(ones)-1] < max(t.Size, -t.Size))
	case Octets:
		return t.Kind == KindOctets && t.fits(len(v))
	case Visible:
		return t.Kind == KindVisible && t.fits(len(v)) && !strings.ContainsFunc(string(v), func(r rune) bool { return r < ' ' || r > '~' })
	case Unicode:
		return t.Kind == KindUnicode && t.fits(utf8.RuneCountInString(string(v))) && utf8.ValidString(string(v))
	case UTCTime:
		return t.Kind == KindUTCTime
	case EntryTime:
		return t.Kind == KindEntryTime
	case Struct:
		return t.Kind == KindStruct && t.admitsFields(v)
	}
	return false
}

func (t Type) fits(length int) bool { return length == t.Size || length <= -t.Size }

func (t Type) admitsFields(v Struct) bool {
	if len(v) != len(t.Fields) {
		return false
	}
	for i, f := range t.Fields {
		if !f.Type.Admits(v[i]) {
			return false
		}
	}
	return true
}
