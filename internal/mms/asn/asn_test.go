package asn

import (
	"bytes"
	"encoding/asn1"
	"math"
	"strings"
	"testing"
)

func TestIntegersAndLengthsMatchTheStandardLibrary(t *testing.T) {
	for _, n := range []int64{0, 1, -1, 127, 128, -128, -129, 255, 256, 1 << 31, math.MaxInt64, math.MinInt64} {
		want, _ := asn1.Marshal(n)
		e, _ := Parse(want)
		if back, ok := e.Int(); !bytes.Equal(Int(Integer, n), want) || !ok || back != n {
			t.Errorf("%d is %x and reads as %d, want %x", n, Int(Integer, n), back, want)
		}
	}
	for _, size := range []int{0, 127, 128, 255, 256, 65535, 65536} {
		want, _ := asn1.Marshal(asn1.RawValue{Class: asn1.ClassContextSpecific, Tag: 73, Bytes: make([]byte, size)})
		e, err := Parse(want)
		if !bytes.Equal(Encode(0x9f49, make([]byte, size)), want) || err != nil || e.Tag != 0x9f49 || len(e.Content) != size {
			t.Errorf("%d bytes: %v", size, err)
		}
	}
}

func TestUint32(t *testing.T) {
	for content, want := range map[string]int64{"\x80": 128, "\xff\xff\xff\xff": math.MaxUint32, "\x00\x80": 128, "": -1, "\x01\x00\x00\x00\x00": -1} {
		if n, ok := (Element{Content: []byte(content)}).Uint32(); ok != (want >= 0) || ok && int64(n) != want {
			t.Errorf("%x reads as %d, %v", content, n, ok)
		}
	}
}

func TestIndefiniteLength(t *testing.T) {
	e, err := Parse([]byte("\xa0\x80\xa1\x80\x80\x02\x00\x00\x00\x00\x81\x01x\x00\x00"))
	if err != nil || e.Child(0xa1, 0x80).Text() != "\x00\x00" || e.Child(0x81).Text() != "x" || e.Child(0x82).Present() {
		t.Errorf("got %+v, %v", e, err)
	}
}

func TestMalformed(t *testing.T) {
	for input, want := range map[string]string{
		"":                               "past the end",
		"\x80\x02x":                      "past the end",
		"\xa0\x01\x80":                   "past the end",
		"\x80\x84\xff\xff\xff\xff":       "past the end",
		"\xa0\x80\x80\x00":               "past the end",
		"\x80\x80\x00\x00":               "indefinite",
		"\xbf\x81\x80\x01\x80":           "indefinite",
		"\x80\x00x":                      "bytes follow",
		strings.Repeat("\xa0\x80", 9999): "deeper than 32",
	} {
		if _, err := Parse([]byte(input)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.20x: got %v, want %q", input, err, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte("\xa0\x80\xbf\x48\x81\x03\x02\x01\x05\x00\x00"))
	f.Add([]byte("\x30\x06\x02\x01\x05\x81\x01\xff"))
	f.Fuzz(func(t *testing.T, b []byte) {
		e, err := Parse(b)
		if err != nil {
			return
		}
		var children []byte
		for _, child := range e.Children() {
			children = append(children, child.Raw...)
		}
		again, err := Parse(e.Retagged(e.Tag))
		if err != nil || !bytes.Equal(again.Content, e.Content) || e.Tag.Constructed() && !bytes.Equal(children, e.Content) {
			t.Errorf("%x does not come back whole: %v", b, err)
		}
	})
}
