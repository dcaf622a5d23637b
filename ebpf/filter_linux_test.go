package ebpf

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/frame"
)

var links = []frame.Link{
	{},
	{Tagged: true, Priority: 4},
	{Tagged: true},
	{VLAN: 7, Priority: 4},
	{VLAN: 7, OuterVLAN: 100},
	{Protocol: frame.PRP, LAN: frame.LANB, Sequence: 9, VLAN: 5},
	{Protocol: frame.HSR, LAN: frame.LANA, Sequence: 9},
	{Protocol: frame.HSR, LAN: frame.LANB, VLAN: 7, OuterVLAN: 100},
}

func TestBothFiltersPassTheBusUnchangedAndNothingElse(t *testing.T) {
	var sent, want [][]byte
	for _, link := range links {
		for _, kind := range []uint16{frame.TypeSV, 0x0800, frame.TypeGOOSE, 0x88CC, frame.TypePTP, 0x0026, frame.TypeSupervision} {
			link.Dst, link.Src, link.EtherType = frame.MAC{1, 2, 3, 4, 5, 6}, frame.MAC{2, 8, 9, 10, 11, 12}, kind
			data := link.Append(nil, []byte("payload"))
			if sent = append(sent, data); kind >= frame.TypeGOOSE && kind != 0x88CC {
				want = append(want, data)
			}
		}
	}
	for _, name := range []string{"bus", "lo"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r := newRig(t, Options{Interfaces: []string{name}})
			if stats := r.Stats()[0]; stats.Filter != "ebpf" || stats.Timestamps != "software" || !stats.Up {
				t.Fatalf("%+v %v", stats, r.Notices())
			}
			requireSame(t, r.exchange(sent...), want)
			if err := attachClassic(r.ports[0].socket.FD, name == "lo"); err != nil {
				t.Fatal(err)
			}
			requireSame(t, r.exchange(sent...), want)
		})
	}
}

func TestThinning(t *testing.T) {
	t.Parallel()
	r := newRig(t, Options{Interfaces: []string{"bus"}})
	longest, byAPPID := strings.Repeat("x", maxSVID), uint16(0x4005)
	if err := r.Subscribe([]Stream{{SVID: "MU01"}, {SVID: "MU01"}, {SVID: longest}, {APPID: &byAPPID}}); err != nil {
		t.Fatal(err)
	}
	var wanted, unwanted [][]byte
	for _, link := range links {
		whole := samples(link, 0x4000, 0, "other")
		wanted = append(wanted,
			samples(link, 0x4000, 0, "MU01"),
			samples(link, 0x4000, 0, longest),
			samples(link, 0x4000, 0, longest+"too long to tell"),
			samples(link, byAPPID, 0, "any name"),
			samples(link, 0x4000, 0, "MU01", "MU01"),
			samples(link, 0x4000, 0, "a", "b", "c", "d", "e", "f", "g", "MU01"),
			samples(link, 0x4000, 0, "a", "b", "c", "d", "e", "f", "g", "h", "MU01"),
			whole[:strings.Index(string(whole), "other")+2],
			whole[:strings.Index(string(whole), "other")-5],
		)
		unwanted = append(unwanted,
			samples(link, 0x4000, 0, "MU0"),
			samples(link, 0x4000, 0, "MU011"),
			samples(link, 0x4000, 0, "two", "two"),
			samples(link, 0x4000, 0, slices.Repeat([]string{"eight"}, 8)...),
		)
	}
	const streams = 4
	requireSame(t, r.exchange(slices.Repeat(wanted, 3)...), slices.Repeat(wanted, 3))

	began, sent, passed := time.Now(), 0, 0
	for passed < 2*streams && time.Since(began) < patience {
		sent += len(unwanted)
		passed += len(r.exchange(unwanted...))
	}
	if most := streams * (1 + int(time.Since(began)/thinEvery)); passed < 2*streams || passed > most {
		t.Errorf("%d frames of %d passed, want %d to %d", passed, sent, 2*streams, most)
	}
	if thinned := r.Stats()[0].Thinned; thinned != uint64(sent-passed) {
		t.Errorf("counted %d thinned frames, want %d", thinned, sent-passed)
	}

	for _, everything := range [][]Stream{nil, {{SVID: "MU01"}, {}}} {
		if err := r.Subscribe(everything); err != nil {
			t.Fatal(err)
		}
		requireSame(t, r.exchange(unwanted...), unwanted)
	}
}
