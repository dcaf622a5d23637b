package hostclock

import (
	"net"
	"strings"
	"testing"
	"time"

	"github.com/facebook/time/ptp/protocol"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/ptp"
)

// kernelUnder plays the kernel's maximum error, second by second, under a daemon that states it at each poll.
func kernelUnder(stated time.Duration, poll, seconds, lastPoll int, each func(second int, host ptp.Host)) {
	var bound kernelBound
	maximum := stated + time.Duration(poll/2)*500*time.Microsecond
	for second := poll / 2; second < seconds; second++ {
		maximum += 500 * time.Microsecond
		if second%poll == 0 && second <= lastPoll {
			maximum = stated
		}
		host := ptp.Host{Locked: true, Error: bound.observe(time.Unix(int64(second), 0), maximum, stated/10)}
		each(second, judge(host, config.Clock{Interval: time.Second}))
	}
}

func TestTheKernelsBoundIsSteadyUnderNTP(t *testing.T) {
	for _, c := range []struct {
		daemon      string
		poll        int
		stated      time.Duration
		least, most time.Duration
	}{
		{"phc2sys", 1, 0, 500 * time.Microsecond, 600 * time.Microsecond},
		{"chrony on a LAN", 64, 300 * time.Microsecond, 500 * time.Microsecond, 600 * time.Microsecond},
		{"ntpd", 1024, 30 * time.Millisecond, 31 * time.Millisecond, 32 * time.Millisecond},
		{"timesyncd", 2048, 0, 2 * time.Millisecond, 3 * time.Millisecond},
	} {
		kernelUnder(c.stated, c.poll, 20_000, 20_000, func(second int, host ptp.Host) {
			pollIsKnown := second >= 2*c.poll
			if !host.Locked || pollIsKnown && (host.Error < c.least || host.Error > c.most) {
				t.Fatalf("%s, second %d: %+v", c.daemon, second, host)
			}
		})
	}
}

func TestTheKernelsLockEndsOnceAfterItsDaemonDies(t *testing.T) {
	var changes []int
	locked := true
	kernelUnder(time.Millisecond, 64, 30_000, 640, func(second int, host ptp.Host) {
		if host.Locked != locked {
			changes = append(changes, second)
		}
		locked = host.Locked
	})
	if len(changes) != 1 || changes[0] > 640+3*3600 {
		t.Errorf("the lock changed at seconds %v", changes)
	}
}

func TestThePortsAddressLeadsToItsStampingCard(t *testing.T) {
	own := net.HardwareAddr{2, 0, 0, 0, 0, 1}
	other := net.HardwareAddr{2, 0, 0, 0, 0, 2}
	cards := []net.Interface{{Name: "lo"}, {Name: "br0", HardwareAddr: own}, {Name: "eth1", HardwareAddr: own}, {Name: "eth2", HardwareAddr: other}}
	stamps := func(card string) (bool, error) { return card == "eth1", nil }
	for address, want := range map[string]string{string(own): "eth1", string(other): "", string(make([]byte, 6)): ""} {
		if got, err := stampingCard(cards, net.HardwareAddr(address), stamps); got != want || err != nil {
			t.Errorf("%x leads to %q, %v", address, got, err)
		}
	}
	if _, err := stampingCard(cards, net.HardwareAddr{2, 9, 9, 9, 9, 9}, stamps); err == nil || !strings.Contains(err.Error(), "02:09:09") {
		t.Errorf("an unknown address gave %v", err)
	}
}

func TestTheRelayPassesOnlyQuestionsToThisHost(t *testing.T) {
	for name, change := range map[string]func(*protocol.Management){
		"":           func(*protocol.Management) {},
		"a setting":  func(m *protocol.Management) { m.ActionField = protocol.SET },
		"a command":  func(m *protocol.Management) { m.ActionField = protocol.COMMAND },
		"for others": func(m *protocol.Management) { m.BoundaryHops = 1 },
		"an Announce": func(m *protocol.Management) {
			m.SdoIDAndMsgType = protocol.NewSdoIDAndMsgType(protocol.MessageAnnounce, 0)
		},
	} {
		request := protocol.TimeStatusNPRequest()
		change(request)
		data, err := request.MarshalBinary()
		testkit.Must(t, err)
		if onlyAsks(data) != (name == "") || onlyAsks(data[:20]) {
			t.Errorf("%q is judged wrongly", name)
		}
	}
}
