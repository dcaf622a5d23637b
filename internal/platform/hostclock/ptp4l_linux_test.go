package hostclock

import (
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/svrec/svrec/ebpf"
	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/netns"
	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/ptp"
)

// startPTP4L runs a ptp4l that is free-running, and that also lacks the capability to touch the host's clock.
func startPTP4L(t *testing.T, ns *netns.Namespace, card, settings string) (socket string, stop func()) {
	folder := t.TempDir()
	socket, file := filepath.Join(folder, "s"), filepath.Join(folder, "ptp4l.conf")
	settings = "[global]\nfree_running 1\ntime_stamping software\nnetwork_transport L2\ndelay_mechanism P2P\ndomainNumber 93\n" +
		"logAnnounceInterval -2\nannounceReceiptTimeout 8\nlogSyncInterval -3\nlogMinPdelayReqInterval -3\nuse_syslog 0\nuds_address " + socket + "\n" + settings
	if err := os.WriteFile(file, []byte(settings), 0o600); err != nil {
		t.Fatal(err)
	}
	daemon := ns.Command(testkit.Tool(t, "setpriv"), "--bounding-set", "-sys_time", "--inh-caps", "-all", testkit.Tool(t, "ptp4l"), "-f", file, "-i", card)
	daemon.Stderr = t.Output()
	if err := daemon.Start(); err != nil {
		t.Fatal(err)
	}
	stop = func() { _, _ = daemon.Process.Kill(), daemon.Wait() }
	t.Cleanup(stop)
	return socket, stop
}

func TestARealPTP4LIsReadBothWays(t *testing.T) {
	t.Parallel()
	ns := netns.New(t)
	ns.Veth("master", "slave")
	var capture *ebpf.Capture
	ns.Do(func() (err error) {
		capture, err = ebpf.Open(ebpf.Options{Interfaces: []string{"slave"}, RingSize: 32 << 20})
		return err
	})
	defer capture.Close()
	_, stopMaster := startPTP4L(t, ns, "master", "clockIdentity 001122.fffe.334455\nclockClass 7\nclockAccuracy 0x25\n")
	socket, _ := startPTP4L(t, ns, "slave", "slaveOnly 1\n")

	var clock ptp.Clock
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	await := func(what string, holds func(ptp.State) bool) {
		t.Helper()
		watching, done := context.WithCancel(ctx)
		defer done()
		ns.Do(func() error {
			Watch(watching, config.Clock{Source: config.ClockPTP4L, Address: socket, Domain: 93, Interval: 100 * time.Millisecond}, func(host ptp.Host) {
				clock.SetHost(host)
				if drain(t, capture, &clock); holds(clock.State()) {
					done()
				}
			})
			return nil
		})
		if ctx.Err() != nil {
			t.Fatalf("waited in vain for %s: %+v", what, clock.State())
		}
	}

	await("both to show the grandmaster", func(s ptp.State) bool { return s.Known && !s.Silent && s.Host.Locked })
	s := clock.State()
	if s.Grandmaster.String() != "001122.fffe.334455" || s.Domain != 93 || s.Class != 7 || s.Accuracy != 10*time.Microsecond {
		t.Errorf("from the traffic: %+v", s)
	}
	if s.Host.Detail != "follows grandmaster 001122.fffe.334455 of class 7" || s.Host.Error < s.Accuracy {
		t.Errorf("from ptp4l: %+v", s.Host)
	}
	if q := clock.Quality(ptp.Evidence{SmpSynch: 2, Offset: time.Millisecond}); q.Code != 5 {
		t.Errorf("%+v", q)
	}
	stopMaster()
	await("both to show its loss", func(s ptp.State) bool { return s.Silent && strings.Contains(s.Host.Detail, "no grandmaster") })
}

func drain(t *testing.T, capture *ebpf.Capture, clock *ptp.Clock) {
	for {
		frames, complete, err := capture.Read(0)
		for _, f := range frames {
			var link frame.Link
			payload, _ := link.Decode(f.Data)
			if err := clock.Observe(payload, f.Time); err != nil {
				t.Errorf("%X: %v", f.Data, err)
			}
		}
		if clock.Tick(complete); err != nil || len(frames) == 0 {
			return
		}
	}
}

func TestKernel(t *testing.T) {
	if host, err := askKernel(); err != nil || host.Message.IsZero() {
		t.Errorf("got %+v, %v", host, err)
	}
	for state, want := range map[int]ptp.Host{
		unix.TIME_INS:   {Locked: true, Error: 1500 * time.Microsecond, Leap: 1},
		unix.TIME_WAIT:  {Locked: true, Error: 1500 * time.Microsecond},
		unix.TIME_ERROR: {},
	} {
		got := kernelState(state, &unix.Timex{Maxerror: 1500, Status: unix.STA_INS})
		got.Message = message.Message{}
		if got != want {
			t.Errorf("state %d: got %+v", state, got)
		}
	}
}
