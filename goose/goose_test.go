package goose_test

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/goose"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/wiretest"
	"github.com/svrec/svrec/internal/wire/ber"
)

// leastFields leaves out what is optional. Its stNum has five bytes.
const leastFields = "80 01 47  81 02 07D0  82 01 44  84 08 6553F100 800000 0A  85 05 00FFFFFFFF  86 01 00  88 01 03"

func payload(fields, members string) []byte {
	return ber.Append(wiretest.Hex("0001 0040 0000 0000"), 0x61, ber.Append(wiretest.Hex(fields), 0xAB, wiretest.Hex(members)))
}

func oneMember(member string) []byte { return payload(leastFields+"8A 01 01", member) }

func nested(depth int) (member string) {
	for range depth {
		member = fmt.Sprintf("A2%02X", len(member)/2) + member
	}
	return member
}

// readings lists what each accessor that accepts a value makes of it.
func readings(v goose.Value) string {
	var all []string
	add := func(name string) func(any, bool) {
		return func(value any, ok bool) {
			if ok {
				all = append(all, fmt.Sprint(name, " ", value))
			}
		}
	}
	add("bool")(v.Bool())
	add("int")(v.Int())
	add("uint")(v.Uint())
	add("float")(v.Float())
	add("bits")(v.BitLen())
	add("bit1")(v.Bit(1))
	add("dbpos")(v.Dbpos())
	add("quality")(v.Quality())
	stamp, ok := v.Time()
	add("time")(time.Unix(0, stamp.UnixNano()).UTC().Format(time.RFC3339Nano), ok)
	add("members")(v.Len(), v.Len() > 0)
	return strings.Join(all, ", ")
}

var members = map[string]string{
	"83 01 00":                  "bool false",
	"83 81 01 01":               "bool true",
	"85 02 FF00":                "int -256",
	"8D 01 12":                  "int 18",
	"86 01 C8":                  "int 200, uint 200",
	"86 09 00FFFFFFFFFFFFFFFF":  "uint 18446744073709551615",
	"87 05 08 42480000":         "float 50",
	"87 09 0B C004000000000000": "float -2.5",
	"84 02 06 40":               "bits 2, bit1 true, dbpos off",
	"84 02 06 80":               "bits 2, bit1 false, dbpos on",
	"84 03 03 4010":             fmt.Sprint("bits 13, bit1 true, quality ", goose.Invalid|goose.Test),
	"8E 02 05 A0":               "bits 3, bit1 false",
	"84 01 00":                  "bits 0",
	"91 08 6553F100 800000 0A":  "time 2023-11-14T22:13:20.5Z",
	"8C 06 000003E8 0001":       "time 1984-01-02T00:00:01Z",
	"8C 04 000003E8":            "",
	"8A 02 6869":                "",
	"9F20 01 00":                "",
	"A1 08 830101 A203 830100":  "members 2",
	nested(16):                  "members 1",
}

var malformed = []struct {
	payload []byte
	want    frame.Malformed
}{
	{oneMember("83 01 00")[:20], frame.Truncated},
	{wiretest.Hex("0001 000A 0000 0000 60 00"), frame.BadTag},
	{payload(leastFields, "83 01 00"), frame.MissingField},
	{payload(leastFields+"8A 01 02", "83 01 00"), frame.WrongCount},
	{payload(leastFields+"8A 01 00 86 01 00", ""), frame.BadField},
	{payload(leastFields+"8A 01 00 87 00", ""), frame.BadField},
	{payload(leastFields+"8A 05 0100000000", ""), frame.BadField},
	{oneMember("83 00"), frame.BadData},
	{oneMember("84 00"), frame.BadData},
	{oneMember("84 01 03"), frame.BadData},
	{oneMember("84 02 08 00"), frame.BadData},
	{oneMember("85 00"), frame.BadData},
	{oneMember("87 04 42480000"), frame.BadData},
	{oneMember("A2 04 91 02 0000"), frame.BadData},
	{oneMember("A2 03 83 02 00"), frame.Truncated},
	{oneMember(nested(17)), frame.TooDeep},
}

func TestMembersOfEveryType(t *testing.T) {
	for member, want := range members {
		var m goose.Message
		if err := m.Decode(append(oneMember(member), 0, 0)); err != nil || readings(m.Data.At(0)) != want {
			t.Errorf("%s: got %q, %v", member, readings(m.Data.At(0)), err)
		}
		if m.StNum != math.MaxUint32 || m.TimeAllowedToLive != 2000 || m.ConfRev != 3 || m.Simulated() || m.NdsCom {
			t.Errorf("%s: got %+v", member, m)
		}
	}
}

func TestMalformedFramesGiveTheirReason(t *testing.T) {
	for _, c := range malformed {
		if err := new(goose.Message).Decode(c.payload); !errors.Is(err, c.want) {
			t.Errorf("%X: got %v, want %v", c.payload, err, c.want)
		}
		if goose.IsManagement(c.payload) != (c.want == frame.BadTag) {
			t.Errorf("%X is misjudged as management", c.payload)
		}
	}
}

func TestPathsAllocateNothing(t *testing.T) {
	data := oneMember("A1 08 830100 A203 830101")
	var m goose.Message
	var on bool
	if n := testing.AllocsPerRun(100, func() { _ = m.Decode(data); on, _ = m.Data.At(0, 1, 0).Bool() }); n != 0 || !on {
		t.Errorf("got %v with %v allocations", on, n)
	}
	for _, nowhere := range [][]int{{1}, {-1}, {0, 2}, {0, 0, 0}, {5, 0}} {
		if v := m.Data.At(nowhere...); v.Type() != 0 || readings(v) != "" {
			t.Errorf("%v leads to %+v", nowhere, v)
		}
	}
}

func TestValidity(t *testing.T) {
	for quality, want := range map[goose.Quality]goose.Quality{0x0010: goose.Good, 0x4000: goose.Invalid, 0x8000: goose.Invalid, 0xC200: goose.Questionable} {
		if quality.Validity() != want {
			t.Errorf("%#x has validity %#x", quality, quality.Validity())
		}
	}
}

func TestPublicCaptureReadsAsInTshark(t *testing.T) {
	path := testkit.Shared(t, "captures", "goose-structures.pcap")
	var got []string
	for _, f := range wiretest.Read(t, path) {
		var link frame.Link
		var m goose.Message
		body, err := link.Decode(f.Data)
		if err := errors.Join(err, m.Decode(body)); err != nil {
			t.Fatal(err)
		}
		var states, qualities []string
		for _, member := range m.Data.Members() {
			on, _ := member.At(0).Bool()
			quality, _ := member.At(1).Quality()
			states, qualities = append(states, map[bool]string{false: "0", true: "1"}[on]), append(qualities, fmt.Sprintf("%04x", quality))
		}
		got = append(got, fmt.Sprintf("%s %s %s %d %d %d %d %s %s", m.GoCBRef, m.DatSet, m.GoID, m.TimeAllowedToLive, m.StNum, m.SqNum, m.ConfRev,
			strings.Join(states, ","), strings.Join(qualities, ",")))
	}
	wiretest.SameLines(t, got, wiretest.Tshark(t, path, "goose", "goose.gocbRef", "goose.datSet", "goose.goID", "goose.timeAllowedtoLive",
		"goose.stNum", "goose.sqNum", "goose.confRev", "goose.boolean", "goose.bit_string"))
}

func everything() *goose.Message {
	stamp := frame.NewUTCTime(1_700_000_000_250_000_000, 10)
	return &goose.Message{
		APPID: 1, Simulate: true, GoCBRef: []byte("LD/LLN0$GO$a"), TimeAllowedToLive: 40000, DatSet: []byte("LD/LLN0$set"), GoID: []byte("a"),
		T: stamp, StNum: 1 << 31, SqNum: 200, Simulation: true, ConfRev: 7, NdsCom: true,
		Data: goose.Array(
			goose.Structure(goose.Bool(true), (goose.Questionable|goose.OperatorBlocked).Value(), goose.Time(stamp)),
			goose.Array(goose.Int(-129), goose.Uint(128), goose.Float32(49.5)),
			goose.On.Value(), goose.Raw(goose.TypeVisibleString, bytes.Repeat([]byte("x"), 130)),
		),
	}
}

func TestTsharkReadsOurFrames(t *testing.T) {
	path := wiretest.Write(t, (&frame.Link{EtherType: frame.TypeGOOSE, Tagged: true}).Append(nil, everything().Append(nil)))
	const stamp = "Nov 14, 2023 22:13:20.250000000 UTC"
	wiretest.SameLines(t, wiretest.Tshark(t, path, wiretest.Clean+" && goose.length + 18 == frame.len",
		"goose.reserve1.s_bit", "goose.gocbRef", "goose.timeAllowedtoLive", "goose.datSet", "goose.goID", "goose.t", "goose.stNum", "goose.sqNum",
		"goose.simulation", "goose.confRev", "goose.ndsCom", "goose.numDatSetEntries", "goose.boolean", "goose.bit_string", "goose.utc_time",
		"goose.integer", "goose.unsigned", "goose.float_value", "goose.visible_string"),
		[]string{"1 LD/LLN0$GO$a 40000 LD/LLN0$set a " + stamp + " 2147483648 200 1 7 1 4 1 c008,80 " + stamp + " -129 128 49.5 " + strings.Repeat("x", 130)})
}

func FuzzDecode(f *testing.F) {
	for member := range members {
		f.Add(oneMember(member))
	}
	for _, c := range malformed {
		f.Add(c.payload)
	}
	f.Add(everything().Append(nil))
	var walk func(goose.Value)
	walk = func(v goose.Value) {
		readings(v)
		for _, member := range v.Members() {
			walk(member)
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var m, again goose.Message
		if err := m.Decode(data); err != nil {
			if !errors.As(err, new(frame.Malformed)) {
				t.Fatalf("%v is not on the list", err)
			}
			return
		}
		walk(m.Data)
		encoded := m.Append(nil)
		if err := again.Decode(encoded); len(encoded) <= math.MaxUint16 && (err != nil || !bytes.Equal(again.Append(nil), encoded)) {
			t.Fatalf("%+v comes back as %+v, %v", m, again, err)
		}
	})
}
