package e2e

import (
	"fmt"
	"maps"
	"testing"
	"time"

	"github.com/svrec/svrec/ebpf"
	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/internal/testkit/daemon"
	"github.com/svrec/svrec/internal/testkit/netns"
)

func TestSimulateMarksWhatItSendsUnlessToldNotTo(t *testing.T) {
	scenario := writeFile(t, "short.yaml", "network: prp\ngoose: [{gocb: G, signals: [trip]}]\nptp: {}\nsteps: [{duration: 10ms}]")
	for _, c := range []struct {
		flags []string
		want  map[string]int // on each LAN, by EtherType and Simulate bit
	}{
		{nil, map[string]int{"88ba true": 40, "88b8 true": 1, "88fb false": 2}},
		{[]string{"--no-simulate-bit", "--send-ptp"}, map[string]int{"88ba false": 40, "88b8 false": 1, "88fb false": 2, "88f7 false": 4}},
	} {
		ns := netns.New(t)
		ns.Veth("outa", "ina")
		ns.Veth("outb", "inb")
		var capture *ebpf.Capture
		ns.Do(func() (err error) {
			capture, err = ebpf.Open(ebpf.Options{Interfaces: []string{"ina", "inb"}, RingSize: 8 << 20})
			return err
		})
		t.Cleanup(func() { capture.Close() })
		if out, err := ns.Command(daemon.Binary(t), append([]string{"simulate", scenario, "-i", "outa", "-i", "outb"}, c.flags...)...).CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, out)
		}
		got := [2]map[string]int{{}, {}}
		whole := func() bool { return maps.Equal(got[0], c.want) && maps.Equal(got[1], c.want) }
		for deadline := time.Now().Add(20 * time.Second); !whole() && time.Now().Before(deadline); {
			frames, _, err := capture.Read(100 * time.Millisecond)
			if err != nil {
				t.Fatal(err)
			}
			for _, f := range frames {
				var link frame.Link
				payload, err := link.Decode(f.Data)
				if err != nil || link.Protocol == frame.PRP && link.LAN != frame.LANA+frame.LAN(f.Port) {
					t.Fatalf("a frame of LAN %v on port %d: %v", link.LAN, f.Port, err)
				}
				marked := (link.EtherType == frame.TypeSV || link.EtherType == frame.TypeGOOSE) && payload[4]&0x80 != 0
				got[f.Port][fmt.Sprintf("%x %v", link.EtherType, marked)]++
			}
		}
		if !whole() {
			t.Errorf("with %q, the LANs carry %v, want %v", c.flags, got, c.want)
		}
	}
}
