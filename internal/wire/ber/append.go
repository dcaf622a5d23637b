package ber

import "math/bits"

// Append appends one element.
func Append[V []byte | string](dst []byte, tag Tag, value V) []byte {
	return append(AppendHeader(dst, tag, len(value)), value...)
}

// AppendHeader appends a tag and a minimal length. The caller appends that many bytes.
func AppendHeader(dst []byte, tag Tag, length int) []byte {
	return appendLength(appendBigEndian(dst, uint64(tag), max(1, width(uint64(tag)))), length)
}

// AppendBool appends a boolean, with 0xFF for true.
func AppendBool(dst []byte, tag Tag, value bool) []byte {
	if value {
		return AppendFixed(dst, tag, 0xFF, 1)
	}
	return AppendFixed(dst, tag, 0, 1)
}

// AppendUint appends a non-negative integer in its shortest form.
func AppendUint(dst []byte, tag Tag, value uint64) []byte {
	return AppendFixed(dst, tag, value, bits.Len64(value)/8+1)
}

// AppendInt appends an integer in its shortest form.
func AppendInt(dst []byte, tag Tag, value int64) []byte {
	return AppendFixed(dst, tag, uint64(value), bits.Len64(uint64(value^value>>63))/8+1)
}

// AppendFixed appends a number in exactly size bytes.
func AppendFixed(dst []byte, tag Tag, value uint64, size int) []byte {
	return appendBigEndian(AppendHeader(dst, tag, size), value, size)
}

// Begin opens an element whose length is not yet known. Append its contents, then call End with the mark.
func Begin(dst []byte, tag Tag) (out []byte, mark int) {
	dst = AppendHeader(dst, tag, 0)
	return dst, len(dst)
}

// End closes the element opened at mark, moving its contents up where the length needs the long form.
func End(dst []byte, mark int) []byte {
	length := len(dst) - mark
	if length >= 0x80 {
		extra := width(uint64(length))
		dst = appendBigEndian(dst, 0, extra)
		copy(dst[mark+extra:], dst[mark:])
	}
	appendLength(dst[:mark-1], length)
	return dst
}

func appendLength(dst []byte, length int) []byte {
	if length < 0x80 {
		return append(dst, byte(length))
	}
	size := width(uint64(length))
	return appendBigEndian(append(dst, 0x80|byte(size)), uint64(length), size)
}

func appendBigEndian(dst []byte, value uint64, size int) []byte {
	for i := size - 1; i >= 0; i-- {
		dst = append(dst, byte(value>>(8*i)))
	}
	return dst
}

func width(value uint64) int { return (bits.Len64(value) + 7) / 8 }
