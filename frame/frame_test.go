package frame_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/wiretest"
)

const macs = "010ccd040001 020000000001 "

var links = []struct {
	name, bytes, payload string
	want                 frame.Link
	err                  error
}{
	{name: "plain", bytes: "88BA 0102", payload: "0102"},
	{name: "priority tag", bytes: "8100 8000 88BA 0102", payload: "0102", want: frame.Link{Tagged: true, Priority: 4}},
	{name: "two tags", bytes: "88A8 0064 8100 8007 88BA 0102", payload: "0102", want: frame.Link{Tagged: true, Priority: 4, VLAN: 7, OuterVLAN: 100}},
	{name: "old QinQ", bytes: "9100 0064 8100 0007 88BA", want: frame.Link{Tagged: true, VLAN: 7, OuterVLAN: 100}},
	{name: "PRP", bytes: "88BA 0102 1234 A008 88FB", payload: "0102", want: frame.Link{Protocol: frame.PRP, LAN: frame.LANA, Sequence: 0x1234}},
	{name: "PRP and FCS", bytes: "88BA 0102 1234 B008 88FB DEADBEEF", payload: "0102", want: frame.Link{Protocol: frame.PRP, LAN: frame.LANB, Sequence: 0x1234}},
	{name: "PRP, tag not counted", bytes: "8100 0000 88BA 0001 A006 88FB", want: frame.Link{Tagged: true, Protocol: frame.PRP, LAN: frame.LANA, Sequence: 1}},
	{name: "PRP, tag counted", bytes: "8100 0000 88BA 0001 A00A 88FB", want: frame.Link{Tagged: true, Protocol: frame.PRP, LAN: frame.LANA, Sequence: 1}},
	{name: "data like a trailer, wrong size", bytes: "88BA 1234 A007 88FB", payload: "1234 A007 88FB"},
	{name: "data like a trailer, wrong LAN", bytes: "88BA 1234 C006 88FB", payload: "1234 C006 88FB"},
	{name: "VLAN then HSR", bytes: "8100 0005 892F 1008 0009 88BA 01", payload: "01", want: frame.Link{Tagged: true, VLAN: 5, Protocol: frame.HSR, LAN: frame.LANB, Sequence: 9}},
	{name: "HSR then VLAN", bytes: "892F 2008 0009 8100 0005 88BA 01", payload: "01", want: frame.Link{Tagged: true, VLAN: 5, Protocol: frame.HSR, LAN: frame.LANA, Sequence: 9}},
	{name: "cut header", bytes: "88", err: frame.Truncated},
	{name: "cut tag", bytes: "8100 0005 88", err: frame.Truncated},
	{name: "cut HSR tag", bytes: "892F 1008 0009", err: frame.Truncated},
	{name: "five tags", bytes: strings.Repeat("8100 0001", 5) + "88BA", err: frame.TooManyTags},
}

func withoutOffsets(l frame.Link) frame.Link {
	l.Start, l.End, l.SequenceAt, l.LANAt = 0, 0, 0, 0
	return l
}

func TestLinkDecode(t *testing.T) {
	for _, c := range links {
		var link frame.Link
		data := wiretest.Hex(macs + c.bytes)
		payload, err := link.Decode(data)
		c.want.Dst, c.want.Src, c.want.EtherType = frame.MAC(data), frame.MAC(data[6:]), frame.TypeSV
		if !errors.Is(err, c.err) || err == nil && (withoutOffsets(link) != c.want || !bytes.Equal(payload, wiretest.Hex(c.payload))) {
			t.Errorf("%s: got %+v, %X, %v", c.name, link, payload, err)
		}
		if n := testing.AllocsPerRun(100, func() { _, _ = link.Decode(data) }); n != 0 {
			t.Errorf("%s: %v allocations", c.name, n)
		}
	}
}

var tsharkFields = []string{
	"eth.src", "prp.trailer.prp_lan", "prp.trailer.prp_sequence_nr", "hsr.laneid", "hsr.sequence_nr",
	"hsr_prp_supervision.supervision_seqno", "hsr_prp_supervision.tlv.type",
	"hsr_prp_supervision.source_mac_address", "hsr_prp_supervision.red_box_mac_address",
}

// describe prints a frame as tshark prints tsharkFields.
func describe(t *testing.T, data []byte) string {
	var link frame.Link
	payload, err := link.Decode(data)
	prp, hsr, supervision := " ", " ", "   "
	switch link.Protocol {
	case frame.PRP:
		prp = fmt.Sprintf("%d %d", link.LAN, link.Sequence)
	case frame.HSR:
		hsr = fmt.Sprintf("%d %d", link.LAN-frame.LANA, link.Sequence)
	}
	if err == nil && link.EtherType == frame.TypeSupervision {
		var s frame.Supervision
		err = s.Decode(payload)
		if supervision = fmt.Sprintf("%d %d,0 %v ", s.Sequence, s.Type, s.Node); s.RedBox != (frame.MAC{}) {
			supervision = fmt.Sprintf("%d %d,30,0 %v %v", s.Sequence, s.Type, s.Node, s.RedBox)
		}
	}
	if err != nil {
		t.Fatal(err)
	}
	return strings.Join([]string{link.Src.String(), prp, hsr, supervision}, " ")
}

func TestPublicPRPAndHSRCapturesReadAsInTshark(t *testing.T) {
	for _, name := range []string{"prp-lan-a", "prp-lan-b", "hsr-port-a", "hsr-port-b"} {
		path := testkit.Shared(t, "captures", name+".pcap")
		var got []string
		for _, f := range wiretest.Read(t, path) {
			got = append(got, describe(t, f.Data))
		}
		wiretest.SameLines(t, got, wiretest.Tshark(t, path, "", tsharkFields...))
	}
}

func TestTsharkReadsOurSupervisionFrames(t *testing.T) {
	node := frame.MAC{2, 0, 0, 0, 0, 1}
	var frames [][]byte
	var want []string
	for i, link := range []frame.Link{
		{Protocol: frame.PRP, LAN: frame.LANA},
		{Protocol: frame.PRP, LAN: frame.LANB, VLAN: 7},
		{Protocol: frame.HSR, LAN: frame.LANA, Tagged: true},
		{Protocol: frame.HSR, LAN: frame.LANB},
	} {
		link.Dst, link.Src, link.EtherType, link.Sequence = frame.SupervisionAddress(), node, frame.TypeSupervision, uint16(40000+i)
		s := frame.Supervision{Sequence: 5, Type: []frame.NodeType{frame.PRPDiscarding, frame.PRPAccepting, frame.HSRNode}[min(i, 2)], Node: node}
		s.RedBox[5] = byte(i % 2)
		data := link.Append(nil, s.Append(nil))
		frames, want = append(frames, data), append(want, describe(t, data))
	}
	// tshark checks the size fields but only remarks on a wrong one in its text, so they are compared here.
	path := wiretest.Write(t, frames...)
	wiretest.SameLines(t, wiretest.Tshark(t, path, wiretest.Clean+" && (prp.trailer.prp_size == 52 || hsr.lsdu_size == 52)", tsharkFields...), want)
}

func TestSupervisionDecode(t *testing.T) {
	node := frame.MAC{2, 0, 0, 0, 0, 1}
	for text, want := range map[string]any{
		"0001 0009 63 01 FF 17 06 020000000001 0000": frame.Supervision{Sequence: 9, Type: frame.HSRNode, Node: node},
		"0000 14 0C 020000000001 020000000002":       frame.Supervision{Type: frame.PRPDiscarding, Node: node},
		"0001":                                       frame.Truncated,
		"0001 0009 17 06 0200":                       frame.Truncated,
		"0001 0009 17 02 0200":                       frame.BadField,
		"0001 0009 0000":                             frame.MissingField,
	} {
		var s frame.Supervision
		var got any = s.Decode(wiretest.Hex(text))
		if got == nil {
			got = s
		}
		if got != want {
			t.Errorf("%s: got %+v", text, got)
		}
	}
}

func TestUTCTime(t *testing.T) {
	for nanoseconds, want := range map[int64]frame.UTCTime{
		1_700_000_000_500_000_000: 0x6553F100_800000_0A,
		1_700_000_000_999_999_990: 0x6553F101_000000_0A,
		4_000_000_000_000_000_060: 0xEE6B2800_000001_0A,
	} {
		got := frame.NewUTCTime(nanoseconds, 10)
		if off := got.UnixNano() - nanoseconds; got != want || off < -30 || off > 30 || got.Quality() != 10 || !got.Synchronised() {
			t.Errorf("%d: got %X, %d ns off", nanoseconds, got, off)
		}
	}
	if frame.NewUTCTime(0, frame.ClockFailure).Synchronised() || frame.NewUTCTime(0, frame.ClockNotSynchronised).Synchronised() {
		t.Error("a flagged time counts as synchronised")
	}
}

func TestParseMAC(t *testing.T) {
	if mac, err := frame.ParseMAC("01-0C-CD-04-00-01"); err != nil || mac.String() != "01:0c:cd:04:00:01" {
		t.Errorf("got %v, %v", mac, err)
	}
	if _, err := frame.ParseMAC("01:02:03:04:05:06:07:08"); err == nil {
		t.Error("eight bytes were taken")
	}
}

func FuzzLink(f *testing.F) {
	for _, c := range links {
		f.Add(wiretest.Hex(macs + c.bytes))
	}
	f.Add(wiretest.Hex(macs + "88FB 0001 0009 17 06 020000000001 1E 06 020000000002 0000"))
	f.Fuzz(func(t *testing.T, data []byte) {
		var link frame.Link
		payload, err := link.Decode(data)
		if err != nil {
			return
		}
		if link.Protocol != frame.Plain && binary.BigEndian.Uint16(data[link.SequenceAt:]) != link.Sequence {
			t.Fatalf("the sequence number is not at %d", link.SequenceAt)
		}
		var s, again frame.Supervision
		if s.Decode(payload) == nil && (again.Decode(s.Append(nil)) != nil || again != s) {
			t.Fatalf("%+v comes back as %+v", s, again)
		}
		var back frame.Link
		// A plain frame's last bytes may by chance make a trailer once it is padded.
		if rebuilt, err := back.Decode(link.Append(nil, payload)); link.Protocol == back.Protocol &&
			(err != nil || withoutOffsets(back) != withoutOffsets(link) || !bytes.HasPrefix(rebuilt, payload)) {
			t.Fatalf("%+v comes back as %+v, %v", link, back, err)
		} else if link.Protocol != back.Protocol && link.Protocol != frame.Plain {
			t.Fatalf("%v comes back as %v", link.Protocol, back.Protocol)
		}
	})
}
