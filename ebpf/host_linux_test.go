package ebpf

import (
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/internal/platform/rawsock"
	"github.com/svrec/svrec/internal/testkit"
)

func TestTheHostsOwnFramesAreMarked(t *testing.T) {
	t.Parallel()
	r := newRig(t, Options{Interfaces: []string{"bus"}})
	var own *rawsock.Sender
	r.ns.Do(func() (err error) {
		own, err = rawsock.NewSender("bus")
		return err
	})
	defer own.Close()
	testkit.Must(t, own.Send(burst(1, "OWN")))
	r.send(0, burst(1, "MU01")...)
	for _, f := range r.readUntil("both frames", func(got []frame.Frame) bool { return len(got) == 2 }) {
		if f.Outgoing != strings.Contains(string(f.Data), "OWN") {
			t.Errorf("Outgoing is %v for %q", f.Outgoing, f.Data)
		}
	}
}

func TestConfiguredGroupsAreJoinedByNameAndLeft(t *testing.T) {
	t.Parallel()
	group := frame.MAC{1, 0x0C, 0xCD, 4, 0, 7}
	r := newRig(t, Options{Interfaces: []string{"bus"}, Groups: []frame.MAC{group, group, {2, 0, 0, 0, 0, 9}}})
	joined := r.ns.IP("maddress", "show", "dev", "bus")
	for _, want := range []string{"01:0c:cd:04:00:07", "01:1b:19:00:00:00", "01:80:c2:00:00:0e", "01:15:4e:00:01:00"} {
		if !strings.Contains(joined, want) {
			t.Errorf("%s is not among\n%s", want, joined)
		}
	}
	r.Close()
	if left := r.ns.IP("maddress", "show", "dev", "bus"); strings.Contains(left, "01:0c:cd") || strings.Contains(joined, "02:00:00") {
		t.Errorf("joined\n%s\nand after the close\n%s", joined, left)
	}
}

// settableCard counts how often it is set.
type settableCard struct {
	unix.HwTstampConfig
	sets int
}

func (c *settableCard) setting() (*unix.HwTstampConfig, error) { return new(c.HwTstampConfig), nil }

func (c *settableCard) set(setting *unix.HwTstampConfig) error {
	c.HwTstampConfig = *setting
	c.sets++
	return nil
}

func TestTheCardIsPutBackByItsLastUser(t *testing.T) {
	forPTP := unix.HwTstampConfig{Tx_type: unix.HWTSTAMP_TX_ON, Rx_filter: unix.HWTSTAMP_FILTER_PTP_V2_EVENT}
	forAll := unix.HwTstampConfig{Tx_type: unix.HWTSTAMP_TX_ON, Rx_filter: unix.HWTSTAMP_FILTER_ALL}
	use := func(card *settableCard) func() error {
		putBack, err := widen(card, cardKey{-1, -1})
		testkit.Must(t, err)
		return putBack
	}
	expect := func(when string, card *settableCard, want settableCard) {
		t.Helper()
		if *card != want {
			t.Errorf("%s the card is %+v, want %+v", when, *card, want)
		}
	}

	card := &settableCard{HwTstampConfig: forPTP}
	old := use(card)
	reloaded := use(card)
	testkit.Must(t, old())
	expect("after a reload", card, settableCard{forAll, 1})
	testkit.Must(t, reloaded())
	expect("after the exit", card, settableCard{forPTP, 2})

	card = &settableCard{}
	putBack := use(card)
	card.HwTstampConfig = forAll
	testkit.Must(t, putBack())
	expect("when ptp4l has set it meanwhile,", card, settableCard{forAll, 1})

	card = &settableCard{HwTstampConfig: forAll}
	testkit.Must(t, use(card)())
	expect("when it stamped all frames already,", card, settableCard{forAll, 0})
}

// On igc the ring's stamp is a kernel pointer.
func TestImplausibleStampsGiveWayToSoftwareOnes(t *testing.T) {
	t.Parallel()
	const pointer = 0x7FFF_8881_0000_0000
	r := newRig(t, Options{Interfaces: []string{"bus"}})
	clock := &r.ports[0].clock
	clock.device = &fakeCard{}
	for block := range doubtsAllowed + 1 {
		if clock.discredited() {
			t.Fatalf("given up after %d blocks, which a step can spoil", block)
		}
		closed := time.Now().Add(-time.Second).UnixNano()
		clock.beginBlock(closed-int64(5*time.Second), closed) // the bus was quiet before
		for range 10 {
			if early := time.Duration(closed - clock.toSystem(pointer)); early < 0 || early > retireAfter {
				t.Fatalf("the frame's time is %v before its block closed", early)
			}
		}
	}
	r.awaitNotice("bus: using software timestamps from now on")
	if stamps := r.Stats()[0].Timestamps; stamps != "software" || clock.device != nil {
		t.Errorf("the timestamps are %s", stamps)
	}
}
