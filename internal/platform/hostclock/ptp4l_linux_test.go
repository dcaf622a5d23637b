package hostclock

import (
	"context"
	"errors"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/facebook/time/ptp/protocol"
	"golang.org/x/sys/unix"

	"github.com/svrec/svrec/ebpf"
	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/netns"
	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/ptp"
)

// hasReadOnlySocket tells linuxptp 4 and later. To test another release, put its ptp4l first on the PATH.
func hasReadOnlySocket(t *testing.T) bool {
	version, err := exec.Command(testkit.Tool(t, "ptp4l"), "-v").Output()
	testkit.Must(t, err)
	return !strings.HasPrefix(string(version), "3.")
}

// startPTP4L runs a ptp4l that is free-running, and that also lacks the capability to touch the host's clock.
func startPTP4L(t *testing.T, ns *netns.Namespace, card, settings string) (socket string, stop func()) {
	folder := t.TempDir()
	socket, file := filepath.Join(folder, "s"), filepath.Join(folder, "ptp4l.conf")
	settings = "[global]\nfree_running 1\ntime_stamping software\nnetwork_transport L2\ndelay_mechanism P2P\ndomainNumber 93\n" +
		"logAnnounceInterval -2\nannounceReceiptTimeout 8\nlogSyncInterval -3\nlogMinPdelayReqInterval -3\nuse_syslog 0\nuds_address " + socket + "\n" + settings
	if hasReadOnlySocket(t) {
		settings += "uds_ro_address " + socket + "ro\n"
	}
	testkit.Must(t, os.WriteFile(file, []byte(settings), 0o600))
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

// asNobody runs work with no right to root's files, on the thread that the namespace has locked.
func asNobody(ns *netns.Namespace, work func() error) {
	const nobody = 65534
	ns.Do(func() error {
		defer func() { _ = errors.Join(unix.Setfsuid(0), unix.Setfsgid(0)) }()
		if err := errors.Join(unix.Setfsgid(nobody), unix.Setfsuid(nobody)); err != nil {
			return err
		}
		return work()
	})
}

func TestARealPTP4LIsReadWithoutRoot(t *testing.T) {
	t.Parallel()
	ns := netns.New(t)
	ns.Veth("master", "slave")
	startPTP4L(t, ns, "master", "clockIdentity 001122.fffe.334455\nclockClass 7\nclockAccuracy 0x25\n")
	socket, _ := startPTP4L(t, ns, "slave", "slaveOnly 1\n")
	folder := filepath.Dir(socket)
	testkit.Must(t, errors.Join(os.Chmod(filepath.Dir(folder), 0o755), os.Chmod(folder, 0o755)))
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	relayed := make(chan struct{})
	defer func() {
		cancel()
		<-relayed
	}()
	go func() {
		defer close(relayed)
		if !hasReadOnlySocket(t) {
			ns.Do(func() error { return relayAt(ctx, socket+"ro", socket) })
		}
	}()

	var host ptp.Host
	asNobody(ns, func() error {
		watching, done := context.WithCancel(ctx)
		defer done()
		Watch(watching, config.Clock{Source: config.ClockPTP4L, Address: socket, Domain: 93, Interval: 100 * time.Millisecond}, func(now ptp.Host) {
			host = now
			if host.Locked {
				done()
			}
		})
		if _, err := dialLocal(ctx, socket); !errors.Is(err, os.ErrPermission) {
			t.Errorf("ptp4l's own socket gave %v", err)
		}
		return nil
	})
	if !host.Locked || host.Detail != "follows grandmaster 001122.fffe.334455 of class 7" {
		t.Errorf("got %+v", host)
	}

	// linuxptp 3 answers the questions by which a port is inferred, too.
	ns.Do(func() error {
		conn, err := dialLocal(ctx, socket)
		if err != nil {
			return err
		}
		port, err := inferPort(&protocol.MgmtClient{Connection: conn, DomainNumber: 93}, 1)
		if err == nil && (!followsMaster(port.PortState) || port.Timestamping != protocol.TimestampingSoftware) {
			t.Errorf("inferred %+v", port)
		}
		return err
	})
}

func relayAt(ctx context.Context, path, to string) error {
	listener, err := net.ListenPacket("unixgram", path)
	if err != nil {
		return err
	}
	if err := os.Chmod(path, 0o666); err != nil {
		return err
	}
	return Relay(ctx, listener, to)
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
	if host, err := askKernel(new(kernelBound)); err != nil || host.Message.IsZero() {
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
