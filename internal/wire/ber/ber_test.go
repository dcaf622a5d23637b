package ber_test

import (
	"bytes"
	"encoding/asn1"
	"errors"
	"math"
	"math/big"
	"testing"

	"github.com/svrec/svrec/internal/testkit/wiretest"
	"github.com/svrec/svrec/internal/wire/ber"
)

var elements = []struct {
	bytes, value, rest string
	tag                ber.Tag
	err                error
}{
	{bytes: "80 00", tag: 0x80},
	{bytes: "80 01 07 FF", tag: 0x80, value: "07", rest: "FF"},
	{bytes: "A2 81 01 07", tag: 0xA2, value: "07"},
	{bytes: "A2 89 000000000000000001 07", tag: 0xA2, value: "07"},
	{bytes: "BF48 01 07", tag: 0xBF48, value: "07"},
	{bytes: "9F818001 00", tag: 0x9F818001},
	{bytes: "9F81808001 00", err: ber.ErrTag},
	{bytes: "", err: ber.ErrTruncated},
	{bytes: "80", err: ber.ErrTruncated},
	{bytes: "BF48", err: ber.ErrTruncated},
	{bytes: "80 02 07", err: ber.ErrTruncated},
	{bytes: "80 82 00", err: ber.ErrTruncated},
	{bytes: "80 89 010000000000000001 07", err: ber.ErrTruncated},
	{bytes: "30 80 0000", err: ber.ErrLength},
	{bytes: "30 FF 0000", err: ber.ErrLength},
}

func TestNext(t *testing.T) {
	for _, c := range elements {
		tag, value, rest, err := ber.Next(wiretest.Hex(c.bytes))
		if tag != c.tag || !bytes.Equal(value, wiretest.Hex(c.value)) || !bytes.Equal(rest, wiretest.Hex(c.rest)) || !errors.Is(err, c.err) {
			t.Errorf("%s: got %X, %X, %X, %v", c.bytes, tag, value, rest, err)
		}
	}
}

func marshal(t *testing.T, value any) []byte {
	t.Helper()
	data, err := asn1.Marshal(value)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestTagsAndLengthsEqualTheStandardLibrarys(t *testing.T) {
	for _, number := range []uint32{0, 30, 31, 72, 127, 128, 16383, 16384, 1<<21 - 1} {
		for i, size := range []int{0, 127, 128, 255, 256, 65535, 65536} {
			contents, constructed := bytes.Repeat([]byte{1, 2, 3}, size)[:size], i%2 == 0
			want := marshal(t, asn1.RawValue{Class: asn1.ClassContextSpecific, Tag: int(number), IsCompound: constructed, Bytes: contents})
			tag := ber.Context(number, constructed)
			open, mark := ber.Begin([]byte{9}, tag)
			if !bytes.Equal(ber.Append(nil, tag, contents), want) || !bytes.Equal(ber.End(append(open, contents...), mark)[1:], want) {
				t.Errorf("[%d] of %d bytes is not encoded as %X…", number, size, want[:2])
			}
			if tag.Number() != number || tag.Constructed() != constructed {
				t.Errorf("%X reads as [%d], constructed %v", tag, tag.Number(), tag.Constructed())
			}
		}
	}
}

func TestNumbersEqualTheStandardLibrarys(t *testing.T) {
	for _, n := range []int64{0, 1, 127, 128, 255, 256, -1, -128, -129, 1 << 31, math.MaxInt64, math.MinInt64} {
		signed, unsigned := marshal(t, n), marshal(t, new(big.Int).SetUint64(uint64(n)))
		if got, err := ber.Int(signed[2:]); got != n || err != nil || !bytes.Equal(ber.AppendInt(nil, 2, n), signed) {
			t.Errorf("%d: read %d, %v; wrote %X", n, got, err, ber.AppendInt(nil, 2, n))
		}
		if got, err := ber.Uint(unsigned[2:]); got != uint64(n) || err != nil || !bytes.Equal(ber.AppendUint(nil, 2, uint64(n)), unsigned) {
			t.Errorf("%d: read %d, %v; wrote %X", uint64(n), got, err, ber.AppendUint(nil, 2, uint64(n)))
		}
	}
	for _, bad := range []string{"", "01 0000000000000000"} {
		_, signed := ber.Int(wiretest.Hex(bad))
		if _, unsigned := ber.Uint(wiretest.Hex(bad)); signed == nil || unsigned == nil {
			t.Errorf("%q: got %v and %v", bad, signed, unsigned)
		}
	}
}

// FuzzNext holds that whatever the standard library reads as DER is read alike.
func FuzzNext(f *testing.F) {
	for _, c := range elements {
		f.Add(wiretest.Hex(c.bytes))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		tag, value, rest, err := ber.Next(data)
		var raw asn1.RawValue
		if after, strict := asn1.Unmarshal(data, &raw); strict == nil && raw.Tag < 1<<21 {
			if err != nil || int(tag.Number()) != raw.Tag || !bytes.Equal(value, raw.Bytes) || !bytes.Equal(rest, after) {
				t.Fatalf("got %X, %X, %v; want %+v", tag, value, err, raw)
			}
		}
		if n, err := ber.Int(value); err == nil {
			if again, _ := ber.Int(ber.AppendInt(nil, 2, n)[2:]); again != n {
				t.Fatalf("%d comes back as %d", n, again)
			}
		}
		if n, err := ber.Uint(value); err == nil && new(big.Int).SetBytes(value).Cmp(new(big.Int).SetUint64(n)) != 0 {
			t.Fatalf("%X reads as %d", value, n)
		}
	})
}
