// Package apdu reads and writes what SV and GOOSE share: the eight-byte header and the manner of their fields.
package apdu

import (
	"encoding/binary"
	"errors"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/internal/wire/ber"
)

const (
	headerSize  = 8
	simulateBit = 0x80
)

// Open reads the header and returns the contents of the APDU, which must have the given tag.
// The APDU's own length decides where it ends, because real senders misstate the header's Length.
func Open(payload []byte, want ber.Tag) (appid uint16, simulate bool, contents []byte, err error) {
	if len(payload) < headerSize {
		return 0, false, nil, frame.Truncated
	}
	appid = binary.BigEndian.Uint16(payload)
	simulate = payload[4]&simulateBit != 0
	if binary.BigEndian.Uint16(payload[2:]) < headerSize {
		return appid, simulate, nil, frame.BadLength
	}
	tag, contents, _, err := Next(payload[headerSize:])
	if err == nil && tag != want {
		err = frame.BadTag
	}
	return appid, simulate, contents, err
}

// Next is ber.Next with a frame.Malformed as its error.
func Next(b []byte) (tag ber.Tag, value, rest []byte, err error) {
	if len(b) >= 2 && b[0]&0x1F != 0x1F && b[1] < 0x80 && int(b[1])+2 <= len(b) {
		end := 2 + int(b[1])
		return ber.Tag(b[0]), b[2:end], b[end:], nil
	}
	tag, value, rest, err = ber.Next(b)
	switch {
	case err == nil:
		return tag, value, rest, nil
	case errors.Is(err, ber.ErrTag):
		return 0, nil, nil, frame.BadTag
	case errors.Is(err, ber.ErrLength):
		return 0, nil, nil, frame.BadLength
	}
	return 0, nil, nil, frame.Truncated
}

// Number reads an unsigned field of any width into a number that must hold it.
func Number[N uint8 | uint16 | uint32](into *N, value []byte) bool {
	n, err := ber.Uint(value)
	*into = N(n)
	return err == nil && uint64(*into) == n
}

// Eight reads a field of exactly eight bytes.
func Eight[N ~uint64](into *N, value []byte) bool {
	if len(value) != 8 {
		return false
	}
	*into = N(binary.BigEndian.Uint64(value))
	return true
}

// Begin appends the header and opens the APDU. Append its fields, then call End with the mark.
func Begin(dst []byte, appid uint16, simulate bool, tag ber.Tag) (out []byte, mark int) {
	var reserved byte
	if simulate {
		reserved = simulateBit
	}
	return ber.Begin(append(binary.BigEndian.AppendUint16(dst, appid), 0, 0, reserved, 0, 0, 0), tag)
}

// End closes the APDU and fills in the header's Length.
func End(dst []byte, mark int) []byte {
	dst = ber.End(dst, mark)
	start := mark - 2 - headerSize
	binary.BigEndian.PutUint16(dst[start+2:], uint16(len(dst)-start))
	return dst
}
