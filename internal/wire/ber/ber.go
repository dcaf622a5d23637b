// Package ber reads and writes the definite-length part of ASN.1's basic encoding rules. Reading allocates nothing.
package ber

import "errors"

// Tag is an element's identifier octets as a big-endian number, as they stand on the wire: 0x80, 0xA2, 0xBF48.
type Tag uint32

// The ways in which an encoding can be wrong.
var (
	ErrTruncated  = errors.New("BER element runs past the end of its container")
	ErrTag        = errors.New("BER tag is longer than four bytes")
	ErrLength     = errors.New("BER length is indefinite or reserved")
	ErrNumberSize = errors.New("BER integer is empty or too large")
)

// Context returns the context-specific tag [number]. Numbers up to 2^21-1 fit.
func Context(number uint32, constructed bool) Tag {
	first := Tag(0x80)
	if constructed {
		first = 0xA0
	}
	if number < 0x1F {
		return first | Tag(number)
	}
	tag := first | 0x1F
	for shift := 14; shift > 0; shift -= 7 {
		if number>>shift != 0 {
			tag = tag<<8 | 0x80 | Tag(number>>shift&0x7F)
		}
	}
	return tag<<8 | Tag(number&0x7F)
}

// Number is the tag's number within its class.
func (t Tag) Number() uint32 {
	if t <= 0xFF {
		return uint32(t & 0x1F)
	}
	var number uint32
	for shift := 0; t > 0xFF; t, shift = t>>8, shift+7 {
		number |= uint32(t&0x7F) << shift
	}
	return number
}

// Constructed reports whether the element holds other elements.
func (t Tag) Constructed() bool {
	for t > 0xFF {
		t >>= 8
	}
	return t&0x20 != 0
}

// Next splits off the first element of b. Long-form and non-minimal lengths are accepted.
func Next(b []byte) (tag Tag, value, rest []byte, err error) {
	if len(b) < 2 {
		return 0, nil, nil, ErrTruncated
	}
	tag = Tag(b[0])
	at := 1
	for more := tag&0x1F == 0x1F; more; at++ {
		if at == 4 {
			return 0, nil, nil, ErrTag
		}
		if at+1 >= len(b) {
			return 0, nil, nil, ErrTruncated
		}
		tag = tag<<8 | Tag(b[at])
		more = b[at]&0x80 != 0
	}
	length := uint64(b[at])
	at++
	if length >= 0x80 {
		width := int(length & 0x7F)
		if width == 0 || width == 0x7F {
			return 0, nil, nil, ErrLength
		}
		if width > len(b)-at {
			return 0, nil, nil, ErrTruncated
		}
		length = 0
		for _, c := range b[at : at+width] {
			length = length<<8 | uint64(c)
			if length > uint64(len(b)) {
				return 0, nil, nil, ErrTruncated
			}
		}
		at += width
	}
	if length > uint64(len(b)-at) {
		return 0, nil, nil, ErrTruncated
	}
	end := at + int(length)
	return tag, b[at:end], b[end:], nil
}

// Uint reads an unsigned number, with or without the leading zero that BER asks for before a set top bit.
func Uint(value []byte) (uint64, error) {
	if len(value) == 0 {
		return 0, ErrNumberSize
	}
	var n uint64
	for _, c := range value {
		if n>>56 != 0 {
			return 0, ErrNumberSize
		}
		n = n<<8 | uint64(c)
	}
	return n, nil
}

// Int reads a two's complement number.
func Int(value []byte) (int64, error) {
	if len(value) == 0 {
		return 0, ErrNumberSize
	}
	n := int64(int8(value[0]))
	for _, c := range value[1:] {
		if n<<8>>8 != n {
			return 0, ErrNumberSize
		}
		n = n<<8 | int64(c)
	}
	return n, nil
}
