package sv_test

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/wiretest"
	"github.com/svrec/svrec/sv"
)

const (
	header  = "4001 0000 0000 0000"
	svID    = "80 02 4D55"
	count   = "82 02 0F9F"
	confRev = "83 04 00000001"
	samples = "87 08 FFFFFFFE 00002000"
)

func element(tag string, contents ...string) string {
	joined := strings.Join(contents, "")
	return fmt.Sprintf("%s %02X %s", tag, len(wiretest.Hex(joined)), joined)
}

func withHeader(apdu string) string {
	return strings.Replace(header, "0000", fmt.Sprintf("%04X", 8+len(wiretest.Hex(apdu))), 1) + apdu
}

func oneASDU(fields ...string) string {
	return withHeader(element("60", "80 01 01", element("A2", element("30", fields...))))
}

var plain = element("30", svID, count, confRev, samples)

var ordinary = map[string]string{
	"plain":                oneASDU(svID, count, confRev, samples),
	"padding":              oneASDU(svID, count, confRev, samples) + "00000000 60",
	"Length too large":     "4001 002B 0000 0000" + element("60", "80 01 01", element("A2", plain)),
	"long-form lengths":    withHeader("60 82 0028 80 81 01 01 A2 83 00001F 30 81 1C 80 81 02 4D55 82 02 0F9F 83 04 00000001 87 83 000008 FFFFFFFE 00002000"),
	"other number widths":  oneASDU(svID, "82 03 000F9F", "83 01 01", samples),
	"unknown fields":       oneASDU(svID, count, confRev, "8A 01 00", samples, "9F20 00"),
	"security":             withHeader(element("60", "80 01 01", "81 02 0000", element("A2", plain))),
	"fields out of order":  oneASDU(samples, confRev, count, svID),
	"explicit no smpSynch": oneASDU(svID, count, confRev, "85 01 00", samples),
}

var malformed = map[string]frame.Malformed{
	"4001 00":                           frame.Truncated,
	"4001 0000 0000 0000 60 00":         frame.BadLength,
	withHeader("60 80 0000"):            frame.BadLength,
	withHeader("61 00"):                 frame.BadTag,
	withHeader("60 05 80 01 01"):        frame.Truncated,
	withHeader("60 03 80 01 00"):        frame.MissingField,
	withHeader("60 07 800101 A2023100"): frame.BadTag,

	withHeader(element("60", element("A2", plain))):             frame.MissingField,
	withHeader(element("60", "80 01 02", element("A2", plain))): frame.WrongCount,

	oneASDU(svID, count, confRev):                           frame.MissingField,
	oneASDU(svID, confRev, samples):                         frame.MissingField,
	oneASDU(svID, count, count, confRev, samples):           frame.BadField,
	oneASDU(svID, "82 03 010000", confRev, samples):         frame.BadField,
	oneASDU(svID, "82 00", confRev, samples):                frame.BadField,
	oneASDU(svID, count, confRev, "87 04 00000000"):         frame.BadSamples,
	oneASDU(svID, count, confRev, "87 00"):                  frame.BadSamples,
	oneASDU(svID, count, confRev, "87 10 0000000000000000"): frame.Truncated,
}

var sameValues = cmp.Options{cmpopts.IgnoreTypes(sv.Offsets{}), cmpopts.EquateEmpty()}

func TestOrdinaryVariantsReadAlike(t *testing.T) {
	want := sv.Message{APPID: 0x4001, ASDUs: []sv.ASDU{{SVID: []byte("MU"), SmpCnt: 3999, ConfRev: 1, Samples: sv.AppendChannel(nil, -2, sv.Derived)}}}
	for name, text := range ordinary {
		var m sv.Message
		if err := m.Decode(wiretest.Hex(text)); err != nil || !cmp.Equal(m, want, sameValues) {
			t.Errorf("%s: %v %s", name, err, cmp.Diff(want, m, sameValues))
		}
	}
}

func TestMalformedFramesGiveTheirReason(t *testing.T) {
	var m sv.Message
	for text, want := range malformed {
		payload := wiretest.Hex(text)
		if err := m.Decode(payload); !errors.Is(err, want) {
			t.Errorf("%s: got %v, want %v", text, err, want)
		}
		if n := testing.AllocsPerRun(100, func() { _ = m.Decode(payload) }); n != 0 {
			t.Errorf("%s: %v allocations", text, n)
		}
	}
}

// message has every optional field, and values at both ends of the range.
func message(asdus, channels int) sv.Message {
	m := sv.Message{APPID: 0x4002, Simulate: true}
	for i := range asdus {
		a := sv.ASDU{
			SVID: []byte("MU01"), SmpCnt: uint16(14394 + i), ConfRev: 70000, SmpSynch: 2,
			Has:    sv.HasDatSet | sv.HasRefrTm | sv.HasSmpRate | sv.HasSmpMod | sv.HasGMIdentity,
			DatSet: []byte("LD/LLN0$Set"), RefrTm: frame.NewUTCTime(1_700_000_000_250_000_000, 10),
			SmpRate: 14400, SmpMod: sv.SamplesPerSecond, GMIdentity: 0x0011_22FF_FE33_4455,
		}
		for channel := range channels {
			a.Samples = sv.AppendChannel(a.Samples, math.MaxInt32+int32(channel+i), 1<<(channel%14))
		}
		m.ASDUs = append(m.ASDUs, a)
	}
	return m
}

func TestDecodingAllocatesNothing(t *testing.T) {
	sent, m := message(8, 8), sv.Message{}
	payload := sent.Append(nil)
	if n := testing.AllocsPerRun(100, func() { _ = m.Decode(payload) }); n != 0 || !cmp.Equal(m, sent, sameValues) {
		t.Errorf("%v allocations %s", n, cmp.Diff(sent, m, sameValues))
	}
}

var tsharkFields = []string{"sv.appid", "sv.svID", "sv.smpCnt", "sv.confRev", "sv.smpSynch", "sv.meas_value", "sv.meas_quality"}

// describe prints a message as tshark prints tsharkFields.
func describe(m *sv.Message) string {
	var columns [6][]string
	for _, a := range m.ASDUs {
		for i, value := range []any{string(a.SVID), a.SmpCnt, a.ConfRev, a.SmpSynch} {
			columns[i] = append(columns[i], fmt.Sprint(value))
		}
		for channel := range a.Channels() {
			value, quality := a.Channel(channel)
			columns[4], columns[5] = append(columns[4], fmt.Sprint(value)), append(columns[5], fmt.Sprintf("0x%08x", uint32(quality)))
		}
	}
	line := fmt.Sprintf("0x%04x", m.APPID)
	for _, column := range columns {
		line += " " + strings.Join(column, ",")
	}
	return line
}

func TestPublicCapturesReadAsInTshark(t *testing.T) {
	for _, name := range []string{"sv-fault-ab.pcap", "sv-abb-with-ptp.pcapng", "sv-60hz-vlan.cap", "sv-12-channels.pcap", "sv-gap.pcap", "sv-validity.pcap"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			path := testkit.Shared(t, "captures", name)
			var got []string
			for i, f := range wiretest.Read(t, path) {
				var link frame.Link
				var m sv.Message
				payload, err := link.Decode(f.Data)
				if err == nil && link.EtherType == frame.TypeSV {
					err = m.Decode(payload)
					got = append(got, describe(&m))
				}
				if err != nil {
					t.Fatalf("frame %d: %v", i+1, err)
				}
			}
			wiretest.SameLines(t, got, wiretest.Tshark(t, path, "sv", tsharkFields...))
		})
	}
}

func TestTsharkReadsOurFrames(t *testing.T) {
	var frames [][]byte
	var want []string
	for i, shape := range [][2]int{{1, 8}, {2, 15}, {6, 8}, {8, 8}, {1, 1}} {
		m := message(shape[0], shape[1])
		link := frame.Link{EtherType: frame.TypeSV, Protocol: frame.Protocol(i % 3), VLAN: uint16(i), OuterVLAN: uint16(i / 3)}
		frames = append(frames, link.Append(nil, m.Append(nil)))
		line := describe(&m) + " 1"
		for _, value := range []string{"LD/LLN0$Set", "Nov 14, 2023 22:13:20.250000000 UTC", "14400", "1", "0x001122fffe334455"} {
			line += " " + strings.Repeat(","+value, shape[0])[1:]
		}
		want = append(want, line)
	}
	fields := append(tsharkFields[:len(tsharkFields):len(tsharkFields)], "sv.reserve1.s_bit", "sv.datSet", "sv.refrTm", "sv.smpRate", "sv.smpMod", "sv.gmidentity")
	wiretest.SameLines(t, wiretest.Tshark(t, wiretest.Write(t, frames...), wiretest.Clean, fields...), want)
}

func TestQuality(t *testing.T) {
	for quality, want := range map[sv.Quality]string{
		0: "good", 1: "invalid", 2: "invalid", 3: "questionable", 0x0800: "test", 0x2000: "derived", 0x1042: "invalid,failure,operator_blocked",
	} {
		if quality.String() != want {
			t.Errorf("%#x is %v, want %s", uint32(quality), quality, want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, text := range ordinary {
		f.Add(wiretest.Hex(text))
	}
	for text := range malformed {
		f.Add(wiretest.Hex(text))
	}
	full := message(2, 8)
	f.Add(full.Append(nil))
	f.Fuzz(func(t *testing.T, payload []byte) {
		var m, again sv.Message
		if err := m.Decode(payload); err != nil {
			if !errors.As(err, new(frame.Malformed)) {
				t.Fatalf("%v is not on the list", err)
			}
			return
		}
		for _, a := range m.ASDUs {
			last := payload[a.At.SmpCnt+a.At.SmpCntSize-1]
			if !bytes.HasPrefix(payload[a.At.Samples:], a.Samples) || last != byte(a.SmpCnt) || a.At.RefrTm != 0 && payload[a.At.RefrTm+7] != byte(a.RefrTm) {
				t.Fatalf("wrong offsets %+v", a.At)
			}
		}
		encoded := m.Append(nil)
		if err := again.Decode(encoded); len(encoded) <= math.MaxUint16 && (err != nil || describe(&again) != describe(&m) || !bytes.Equal(again.Append(nil), encoded)) {
			t.Fatalf("%+v comes back as %+v, %v", m, again, err)
		}
	})
}

func BenchmarkDecode(b *testing.B) {
	m := message(1, 8)
	m.ASDUs[0].Has = 0
	data := (&frame.Link{EtherType: frame.TypeSV, Tagged: true}).Append(nil, m.Append(nil))
	b.ReportAllocs()
	var link frame.Link
	for b.Loop() {
		payload, _ := link.Decode(data)
		if err := m.Decode(payload); err != nil {
			b.Fatal(err)
		}
	}
}
