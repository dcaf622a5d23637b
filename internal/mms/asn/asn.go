// Package asn reads and writes the BER of an OSI association as a tree.
// To package ber it adds indefinite lengths, a limit on nesting and access by path, at the price of allocating.
package asn

import (
	"errors"
	"fmt"
	"math"

	"github.com/svrec/svrec/internal/wire/ber"
)

// MaxDepth is how deep elements may nest.
const MaxDepth = 32

// Tag is an element's identifier bytes as they are sent, such as 0xa0 or 0xbf48.
type Tag = ber.Tag

// The universal tags in use.
const (
	Integer       Tag = 0x02
	ObjectID      Tag = 0x06
	GraphicString Tag = 0x19
	VisibleString Tag = 0x1a
	External      Tag = 0x28
	Sequence      Tag = 0x30
	Set           Tag = 0x31
)

// Constructed is the bit that marks a one-byte tag as that of an element with children.
const Constructed = 0x20

const indefinite = 0x80

var errDeep = fmt.Errorf("BER elements are nested deeper than %d", MaxDepth)

// Element is a tag with its content. The zero Element stands for one that is absent.
type Element struct {
	Tag     Tag
	Content []byte
	Raw     []byte // all of it
}

// Parse reads one element and checks all that is inside it.
func Parse(b []byte) (Element, error) {
	e, rest, err := Cut(b)
	if err == nil && len(rest) > 0 {
		err = errors.New("bytes follow the last BER element")
	}
	if err == nil {
		err = e.check(1)
	}
	return e, err
}

func (e Element) check(depth int) (err error) {
	if depth > MaxDepth {
		return errDeep
	}
	for rest := e.Content; e.Tag.Constructed() && len(rest) > 0 && err == nil; {
		var child Element
		child, rest, err = cut(rest, depth+1)
		if err == nil {
			err = child.check(depth + 1)
		}
	}
	return err
}

// Cut splits off the first element without checking its content.
func Cut(b []byte) (e Element, rest []byte, err error) { return cut(b, 1) }

func cut(b []byte, depth int) (Element, []byte, error) {
	tag, content, rest, err := ber.Next(b)
	if errors.Is(err, ber.ErrLength) {
		return cutIndefinite(b, depth)
	}
	if err != nil {
		return Element{}, nil, err
	}
	return Element{tag, content, b[:len(b)-len(rest)]}, rest, nil
}

// cutIndefinite finds the end by walking the children. No tag of MMS is longer than two bytes.
func cutIndefinite(b []byte, depth int) (_ Element, rest []byte, err error) {
	const longTag = 0x1f
	tag := Tag(b[0])
	start := 2
	if tag&longTag == longTag {
		tag = tag<<8 | Tag(b[1])
		start = 3
	}
	if !tag.Constructed() || start == 3 && b[1] > math.MaxInt8 || b[start-1] != indefinite {
		return Element{}, nil, ber.ErrLength
	}
	if depth > MaxDepth {
		return Element{}, nil, errDeep
	}
	for rest = b[start:]; len(rest) < 2 || rest[0] != 0 || rest[1] != 0; {
		_, rest, err = cut(rest, depth+1)
		if err != nil {
			return Element{}, nil, err
		}
	}
	end := len(b) - len(rest)
	return Element{tag, b[start:end], b[:end+2]}, rest[2:], nil
}

// Present reports whether the element is there.
func (e Element) Present() bool { return e.Raw != nil }

func (e Element) all(yield func(Element) bool) {
	for rest := e.Content; e.Tag.Constructed() && len(rest) > 0; {
		child, after, err := Cut(rest)
		if err != nil || !yield(child) {
			return
		}
		rest = after
	}
}

// Children returns the elements inside, up to the first that is malformed.
func (e Element) Children() (children []Element) {
	for child := range e.all {
		children = append(children, child)
	}
	return children
}

// First returns the first element inside, such as the choice within an explicit tag.
func (e Element) First() Element {
	for child := range e.all {
		return child
	}
	return Element{}
}

// Child goes down by the first element of each tag in turn.
func (e Element) Child(path ...Tag) Element {
	if len(path) == 0 {
		return e
	}
	for child := range e.all {
		if child.Tag == path[0] {
			return child.Child(path[1:]...)
		}
	}
	return Element{}
}

// Text returns the content as a string.
func (e Element) Text() string { return string(e.Content) }

// Int returns the content as a signed integer.
func (e Element) Int() (int64, bool) {
	n, err := ber.Int(e.Content)
	return n, err == nil
}

// Uint32 returns the content as an unsigned integer.
func (e Element) Uint32() (uint32, bool) {
	n, err := ber.Uint(e.Content)
	return uint32(n), err == nil && n <= math.MaxUint32
}

// Retagged returns the content under another tag, or nothing if the element is absent.
func (e Element) Retagged(tag Tag) []byte {
	if !e.Present() {
		return nil
	}
	return Encode(tag, e.Content)
}

// Encode returns an element whose content is the parts in turn.
func Encode(tag Tag, parts ...[]byte) []byte {
	const longestHeader = 7
	size := 0
	for _, part := range parts {
		size += len(part)
	}
	b := ber.AppendHeader(make([]byte, 0, longestHeader+size), tag, size)
	for _, part := range parts {
		b = append(b, part...)
	}
	return b
}

// String encodes a string.
func String(tag Tag, s string) []byte { return ber.Append(nil, tag, s) }

// Int encodes an integer.
func Int(tag Tag, n int64) []byte { return ber.AppendInt(nil, tag, n) }

// Bool encodes a boolean.
func Bool(tag Tag, on bool) []byte { return ber.AppendBool(nil, tag, on) }
