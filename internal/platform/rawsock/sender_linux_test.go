package rawsock_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/internal/platform/rawsock"
	"github.com/svrec/svrec/internal/testkit/netns"
)

// What arrives is checked byte by byte in the tests of ebpf, which send with this package.
func TestSendErrors(t *testing.T) {
	ns := netns.New(t)
	ns.Veth("near", "far")
	var sender *rawsock.Sender
	ns.Do(func() (err error) {
		sender, err = rawsock.NewSender("near")
		return err
	})
	defer sender.Close()
	small := (&frame.Link{EtherType: frame.TypeSV}).Append(nil, nil)
	for _, size := range []int{0, 5, 1600} {
		err := sender.Send(append(slices.Repeat([][]byte{small}, 300), make([]byte, size)))
		if want := fmt.Sprintf("near cannot carry a frame of %d bytes", size); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	ns.IP("link", "set", "dev", "near", "down")
	if err := sender.Send([][]byte{small}); !errors.Is(err, rawsock.ErrLinkDown) {
		t.Errorf("with the link down: %v", err)
	}
	ns.IP("link", "set", "dev", "near", "up")
	ns.AwaitUp("near")
	if err := sender.Send([][]byte{small}); err != nil {
		t.Errorf("with the link back: %v", err)
	}
}
