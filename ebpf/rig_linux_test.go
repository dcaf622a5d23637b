package ebpf

import (
	"bytes"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/internal/platform/rawsock"
	"github.com/svrec/svrec/internal/testkit/netns"
	"github.com/svrec/svrec/sv"
)

const patience = time.Minute

// rig is a capture on the far ends of veth pairs, in a namespace of its own.
type rig struct {
	*Capture
	t        testing.TB
	ns       *netns.Namespace
	senders  []*rawsock.Sender
	complete int64
}

// newRig links each interface of the options to a sender on "to-" and its name.
func newRig(t testing.TB, options Options) *rig {
	r := &rig{t: t, ns: netns.New(t)}
	if options.RingSize == 0 {
		options.RingSize = 16 << 20
	}
	for _, name := range options.Interfaces {
		if name != "lo" {
			r.ns.Veth(name, "to-"+name)
			name = "to-" + name
		}
		r.ns.Do(func() error {
			sender, err := rawsock.NewSender(name)
			r.senders = append(r.senders, sender)
			return err
		})
	}
	r.ns.Do(func() (err error) {
		r.Capture, err = Open(options)
		return err
	})
	t.Cleanup(func() {
		r.Close()
		for _, sender := range r.senders {
			sender.Close()
		}
	})
	return r
}

func (r *rig) send(port int, frames ...[]byte) {
	r.t.Helper()
	if err := r.senders[port].Send(frames); err != nil {
		r.t.Fatal(err)
	}
}

// readUntil collects copies of the frames until the condition holds.
func (r *rig) readUntil(what string, done func(got []frame.Frame) bool) (got []frame.Frame) {
	r.t.Helper()
	for deadline := time.Now().Add(patience); !done(got); {
		if time.Now().After(deadline) {
			r.t.Fatalf("waited in vain for %s; got %d frames", what, len(got))
		}
		frames, complete, err := r.Read(10 * time.Millisecond)
		if err != nil {
			r.t.Fatal(err)
		}
		if complete < r.complete {
			r.t.Errorf("complete went back by %d ns", r.complete-complete)
		}
		r.complete = complete
		for _, f := range frames {
			f.Data = bytes.Clone(f.Data)
			got = append(got, f)
		}
	}
	return got
}

// exchange sends frames on port 0 and returns those that the filter passed.
func (r *rig) exchange(frames ...[]byte) (passed [][]byte) {
	r.t.Helper()
	last := (&frame.Link{EtherType: frame.TypeGOOSE}).Append(nil, []byte("the last frame"))
	r.send(0, append(slices.Clone(frames), last)...)
	got := r.readUntil("the last frame", func(got []frame.Frame) bool {
		return len(got) > 0 && bytes.Equal(got[len(got)-1].Data, last)
	})
	for _, f := range got[:len(got)-1] {
		passed = append(passed, f.Data)
	}
	return passed
}

func (r *rig) awaitNotice(part string) {
	r.t.Helper()
	r.readUntil(part, func([]frame.Frame) bool { return strings.Contains(strings.Join(r.Notices(), "\n"), part) })
}

// samples makes an SV frame with an ASDU for each svID.
func samples(link frame.Link, appid uint16, count int, svIDs ...string) []byte {
	message := sv.Message{APPID: appid}
	for _, id := range svIDs {
		message.ASDUs = append(message.ASDUs, sv.ASDU{SVID: []byte(id), SmpCnt: uint16(count), Samples: make([]byte, 64)})
	}
	link.Dst, link.Src, link.EtherType = frame.MAC{1, 0x0C, 0xCD, 4, 0, 1}, frame.MAC{2, 0, 0, 0, 0, 1}, frame.TypeSV
	return link.Append(nil, message.Append(nil))
}

func burst(count int, svID string) (frames [][]byte) {
	for i := range count {
		frames = append(frames, samples(frame.Link{}, 0x4000, i, svID))
	}
	return frames
}

func requireSame(t testing.TB, got, want [][]byte) {
	t.Helper()
	for i := range min(len(got), len(want)) {
		if !bytes.Equal(got[i], want[i]) {
			t.Fatalf("frame %d is\n%x, want\n%x", i, got[i], want[i])
		}
	}
	if len(got) != len(want) {
		t.Fatalf("got %d frames, want %d", len(got), len(want))
	}
}
