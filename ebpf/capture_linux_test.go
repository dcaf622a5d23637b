package ebpf

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/internal/platform/rawsock"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/netns"
)

func TestInterfacesMergeInOrderAndTheRingWraps(t *testing.T) {
	t.Parallel()
	r := newRig(t, Options{Interfaces: []string{"a", "b", "idle"}, RingSize: 2 << 20})
	frames := burst(200, "MU01")
	for range 80 { // a block or more each, in a ring of 16
		began := time.Now().UnixNano()
		for i, data := range frames {
			if i%40 == 0 {
				r.Stats()
			}
			r.send(i/30%2, data)
		}
		ended := time.Now().UnixNano()
		got := r.readUntil("all frames", func(got []frame.Frame) bool { return len(got) >= len(frames) })
		for i, f := range got {
			if !slices.Equal(f.Data, frames[i]) || int(f.Port) != i/30%2 || f.Time < began || f.Time > time.Now().UnixNano() {
				t.Fatalf("frame %d is from port %d, %d ns after the start: %x", i, f.Port, f.Time-began, f.Data)
			}
		}
		r.readUntil("delivery to be complete", func([]frame.Frame) bool { return r.complete > ended })
	}
	if s := r.Stats(); s[0].Frames+s[1].Frames != 80*200 || s[2].Frames != 0 || s[0].Dropped+s[1].Dropped != 0 {
		t.Errorf("%+v", s)
	}
}

func TestCompleteDoesNotPassAnUnreadFrame(t *testing.T) {
	t.Parallel()
	r := newRig(t, Options{Interfaces: []string{"a", "b"}})
	for i := range 20 {
		r.send(i%2, burst(1, "MU01")...)
		var promised int64
		for deadline := time.Now().Add(patience); ; {
			frames, complete, err := r.Read(0)
			if err != nil || time.Now().After(deadline) {
				t.Fatal("no frame: ", err)
			}
			if len(frames) > 0 {
				if frames[0].Time < promised {
					t.Errorf("a frame came %d ns behind the complete time", promised-frames[0].Time)
				}
				break
			}
			promised = complete
			time.Sleep(time.Millisecond)
		}
	}
}

func TestFramesFromBeforeAStepBackAreNotHeld(t *testing.T) {
	const now = int64(1e18)
	c := Capture{complete: now + 60e9, ports: []*port{
		{complete: now + 60e9, pending: []frame.Frame{{Time: now + 60e9}, {Time: now - 1e6}}},
		{complete: now - stampToRing},
	}}
	if got := c.take(now); len(got) != 1 || c.advance(now) != now-stampToRing {
		t.Errorf("got %v, complete to %d", got, c.complete-now)
	}
}

func TestAFullRingCountsItsDrops(t *testing.T) {
	t.Parallel()
	r := newRig(t, Options{Interfaces: []string{"bus"}, RingSize: minRing})
	const sent = 20000
	r.send(0, burst(sent, "MU01")...)
	got := r.readUntil("every frame to be read or counted", func(got []frame.Frame) bool { return uint64(len(got))+r.Stats()[0].Dropped == sent })
	if s := r.Stats()[0]; s.Dropped == 0 || s.Frames != uint64(len(got)) {
		t.Errorf("read %d frames; %+v", len(got), s)
	}
	requireSame(t, r.exchange(burst(10, "MU01")...), burst(10, "MU01"))
}

func TestCaptureOutlivesItsLinkAndItsInterface(t *testing.T) {
	t.Parallel()
	r := newRig(t, Options{Interfaces: []string{"bus"}})
	frames := burst(10, "MU01")
	for side, notice := range map[string]string{"bus": "bus: the interface is administratively down", "to-bus": "bus: the link is down"} {
		r.ns.IP("link", "set", "dev", side, "down")
		r.awaitNotice(notice)
		before := r.complete
		r.readUntil("time to go on", func([]frame.Frame) bool { return r.complete > before })
		if stats := r.Stats()[0]; stats.Up || stats.Disabled != (side == "bus") {
			t.Errorf("with %s down: %+v", side, stats)
		}
		r.ns.IP("link", "set", "dev", side, "up")
		r.awaitNotice("bus: the link is up")
		r.ns.AwaitUp("to-bus")
		requireSame(t, r.exchange(frames...), frames)
	}

	r.ns.IP("link", "delete", "dev", "bus")
	r.awaitNotice("bus: the interface is gone")
	if err := r.senders[0].Send(frames); !errors.Is(err, rawsock.ErrLinkDown) {
		t.Errorf("sending gave %v", err)
	}
	r.ns.Veth("bus", "to-bus")
	r.awaitNotice("bus: the link is up")
	requireSame(t, r.exchange(frames...), frames)
	if link := r.ns.IP("-details", "link", "show", "dev", "bus"); !strings.Contains(link, "promiscuity 1") {
		t.Errorf("reception was not opened again: %s", link)
	}
}

// A macvlan, like a real card, drops multicast that nobody has asked for.
func TestMulticastIsOpened(t *testing.T) {
	t.Parallel()
	r := newRig(t, Options{Interfaces: []string{"bus"}})
	if output, err := r.ns.Command(testkit.Tool(t, "ip"), "link", "add", "link", "bus", "name", "card", "up", "type", "macvlan").CombinedOutput(); err != nil {
		t.Skipf("this kernel has no macvlan: %s", output)
	}
	r.ns.AwaitUp("card")
	r.Close()
	r.ns.Do(func() (err error) {
		r.Capture, err = Open(Options{Interfaces: []string{"card"}, MulticastOnly: true, RingSize: 16 << 20})
		return err
	})
	frames := burst(10, "MU01")
	r.send(0, frames...)
	r.readUntil("the frames", func(got []frame.Frame) bool { return len(got) == len(frames) })
}

func TestOpenNamesTheCauseAndLeaksNothing(t *testing.T) {
	ns := netns.New(t)
	descriptors := func() int {
		entries, _ := os.ReadDir("/proc/self/fd")
		return len(entries)
	}
	var before int
	for round := range 2 { // the first starts what the runtime keeps
		before = descriptors()
		ns.Do(func() error {
			for cause, options := range map[string]Options{
				"from 1 to 64 interfaces":                  {},
				`no interface "eth9"; this machine has lo`: {Interfaces: []string{"lo", "eth9"}, RingSize: minRing},
				"named twice":                              {Interfaces: []string{"lo", "lo"}, RingSize: minRing},
				"from 1 MiB to 2 GiB":                      {Interfaces: []string{"lo"}, RingSize: 100},
			} {
				if _, err := Open(options); err == nil || !strings.Contains(err.Error(), cause) {
					t.Errorf("round %d: got %v, want %q", round, err, cause)
				}
			}
			c, err := Open(Options{Interfaces: []string{"lo"}, RingSize: minRing})
			if err != nil {
				return err
			}
			err = errors.Join(c.Subscribe([]Stream{{SVID: "MU01"}}), c.Close(), c.Close())
			if _, _, after := c.Read(0); !errors.Is(after, os.ErrClosed) || len(c.Stats()) != 1 {
				t.Errorf("reading after Close gave %v", after)
			}
			return err
		})
	}
	if after := descriptors(); after > before {
		t.Errorf("%d descriptors are left open", after-before)
	}
}

const childVariable = "SVREC_TEST_OPEN_LOOPBACK"

func TestMain(m *testing.M) {
	if os.Getenv(childVariable) == "" {
		os.Exit(m.Run())
	}
	c, err := Open(Options{Interfaces: []string{"lo"}, RingSize: minRing})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(c.Stats()[0].Filter, c.Subscribe([]Stream{{SVID: "MU01"}}), c.Notices())
}

func TestCapabilities(t *testing.T) {
	t.Parallel()
	ns := netns.New(t)
	cases := map[string]string{
		"-all":               "opening lo needs the capability CAP_NET_RAW",
		"-all,+net_raw,+bpf": "ebpf <nil> []",
		"-all,+net_raw":      "classic <nil> [lo: using a classic filter, which cannot thin unsubscribed streams: eBPF needs the capability CAP_BPF, and",
	}
	if setting, _ := os.ReadFile("/proc/sys/kernel/unprivileged_bpf_disabled"); strings.HasPrefix(string(setting), "0") {
		cases["-all,+net_raw"] = "ebpf <nil> []"
	}
	for capabilities, want := range cases {
		child := ns.Command(testkit.Tool(t, "setpriv"), "--bounding-set", capabilities, "--inh-caps", "-all", os.Args[0])
		child.Env = append(os.Environ(), childVariable+"=1")
		if output, err := child.CombinedOutput(); err != nil || !strings.HasPrefix(string(output), want) {
			t.Errorf("with %s: got %q, %v", capabilities, output, err)
		}
	}
}

type fakeCard struct{ lead time.Duration }

func (c *fakeCard) Lead() (time.Duration, error) { return c.lead, nil }
func (c *fakeCard) Close() error                 { return nil }

func TestCardTimesBecomeSystemTimes(t *testing.T) {
	card := &fakeCard{37 * time.Second}
	clock := cardClock{device: card}
	clock.measure()
	opened := time.Now().UnixNano() - 1e9
	convert := func(stamp int64) int64 { return clock.toSystem(opened+stamp) - opened }

	clock.beginBlock(opened, opened+100)
	if first, afterStep := convert(37e9+5), convert(99e9); first != 5 || afterStep != 5 {
		t.Errorf("on TAI: got %d, then %d for a frame after a step", first, afterStep)
	}
	card.lead = -time.Hour
	clock.beginBlock(opened, opened+100)
	if got := convert(-3600e9 + 7); got != 7 || !clock.inUse {
		t.Errorf("after the card's clock was stepped: got %d", got)
	}
}

func threadTime() time.Duration {
	var spent unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_THREAD_CPUTIME_ID, &spent)
	return time.Duration(spent.Nano())
}

// BenchmarkCapture gives CPU time for each frame: in Read, and in the kernel, where veth runs the filter and fills
// the ring within the sender's call.
func BenchmarkCapture(b *testing.B) {
	for _, name := range []string{"plain", "subscribed", "thinned"} {
		b.Run(name, func(b *testing.B) {
			r := newRig(b, Options{Interfaces: []string{"bus"}})
			if err := r.Subscribe(map[string][]Stream{"subscribed": {{SVID: "MU01"}}, "thinned": {{SVID: "MU02"}}}[name]); err != nil {
				b.Fatal(err)
			}
			frames := burst(20000, "MU01")
			var sending, reading time.Duration
			r.ns.Do(func() error { // for its locked thread
				for b.Loop() {
					began := threadTime()
					r.send(0, frames...)
					sent := threadTime()
					for {
						if batch, _, err := r.Read(0); err != nil || len(batch) == 0 {
							break
						}
					}
					sending, reading = sending+sent-began, reading+threadTime()-sent
				}
				return nil
			})
			b.ReportMetric(float64(sending)/float64(b.N*len(frames)), "send-ns/frame")
			b.ReportMetric(float64(reading)/float64(b.N*len(frames)), "read-ns/frame")
		})
	}
}
