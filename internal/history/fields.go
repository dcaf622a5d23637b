package history

import (
	"encoding/binary"
	"errors"

	"github.com/svrec/svrec/recorder"
)

var errMalformed = errors.New("a frame is malformed")

func appendCount(out []byte, count int) []byte { return binary.AppendUvarint(out, uint64(count)) }

func appendText(out []byte, text string) []byte { return append(appendCount(out, len(text)), text...) }

// appendChanges gives each moment as the distance from the one before.
func appendChanges[T any](out []byte, changes []recorder.Change[T], value func([]byte, T) []byte) []byte {
	out = appendCount(out, len(changes))
	var at int64
	for _, change := range changes {
		out = value(binary.AppendUvarint(out, uint64(change.At-at)), change.Value)
		at = change.At
	}
	return out
}

// fields reads a payload. After a fault it gives zeros, and err tells.
type fields struct {
	rest []byte
	err  error
}

func (f *fields) fail() {
	f.rest = nil
	f.err = errMalformed
}

func (f *fields) number() uint64 {
	value, size := binary.Uvarint(f.rest)
	if size <= 0 {
		f.fail()
		return 0
	}
	f.rest = f.rest[size:]
	return value
}

func (f *fields) upTo(limit int64) int {
	value := f.number()
	if limit < 0 || value > uint64(limit) {
		f.fail()
		return 0
	}
	return int(value)
}

// count is the length of a list, each of whose items takes at least a byte.
func (f *fields) count() int { return f.upTo(int64(len(f.rest)) - 1) }

func (f *fields) bytes(size int) []byte {
	if size > len(f.rest) {
		f.fail()
		return make([]byte, size)
	}
	taken := f.rest[:size]
	f.rest = f.rest[size:]
	return taken
}

func (f *fields) byte() byte { return f.bytes(1)[0] }

func (f *fields) text() string { return string(f.bytes(f.count())) }

// readChanges takes moments up to a last one.
func readChanges[T any](f *fields, last int64, value func(*fields) T) (changes []recorder.Change[T]) {
	var at int64
	for range f.count() {
		at += int64(f.upTo(last - at))
		changes = append(changes, recorder.Change[T]{At: at, Value: value(f)})
	}
	return changes
}
