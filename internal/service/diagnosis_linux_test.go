package service

import (
	"context"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/service/api"
	"github.com/svrec/svrec/recorder"
)

func TestEachFaultRaisesTheAlarmAndItsEndClearsIt(t *testing.T) {
	t.Parallel()
	r := newRig(t, withCapture)
	e := r.engine
	for _, c := range []struct {
		check  string
		health Health
		cause  func()
	}{
		{"pipeline", Failed, func() { e.stalled = true }},
		{"capture", Failed, func() { e.ports[0].Dropped = 5 }},
		{"sources", Failed, func() { e.bus.Sources = []recorder.SourceState{{Name: "a", Failed: true}} }},
		{"discretes", Failed, func() { e.bus.Discretes = []recorder.DiscreteReading{{Name: "trip"}} }},
		{"links", Degraded, func() { e.ports[0].Up = false }},
		{"links", Degraded, func() { e.bus.Paths = []recorder.PathState{{Name: "eth1", Frames: 9}} }},
		{"publishers", Degraded, func() { e.bus.Sources = []recorder.SourceState{{Backup: &recorder.PublisherState{Fault: "sync"}}} }},
		{"publishers", Degraded, func() { e.bus.Goose = []recorder.GooseState{{Expected: true}} }},
		{"clock", Degraded, func() { e.bus.Clock.TimeQuality = 8 }},
	} {
		e.with(c.cause)
		r.eventually(c.check, func() bool {
			metrics := r.call("", "GET /metrics", "").body
			seen := strings.Contains(metrics, "svrec_alarm 1\n") && strings.Contains(metrics, `svrec_check_failing{check="`+c.check+`"} 1`) &&
				r.Status().Alarm && healthOf(r.alarms.Active()) == c.health
			e.with(func() { e.ports[0].Dropped += e.ports[0].Dropped & 1 * 2 }) // drops go on until they are seen
			return seen
		})
		e.with(func() { e.stalled, e.bus, e.ports = false, recorder.Snapshot{}, []api.Port{{Name: "eth1", Up: true}} })
		r.awaitAlarms("")
	}
	r.expect(200, "ok", "", "GET /healthz", "")
	if !r.journalled("alarm_raised") || !r.journalled("check_passed") {
		t.Error("the journal does not have the alarm")
	}
}

func TestLowMemoryIsNoticed(t *testing.T) {
	const plenty = "MemTotal: 8000000 kB\nMemAvailable: 4000000 kB\n"
	for _, c := range []struct{ meminfo, limit, want string }{
		{plenty, "max\n", ""},
		{plenty, "2000000000\n", ""},
		{plenty, "1100000000\n", "svrec uses 1.0 GB of the 1.1 GB of memory that it is allowed"},
		{"MemTotal: 8000000 kB\nMemAvailable: 100000 kB\n", "", "the machine has only 102 MB of memory left"},
		{"", "", ""},
	} {
		root := t.TempDir()
		for name, text := range map[string]string{"proc/meminfo": c.meminfo, "proc/self/cgroup": "0::/svrec.service\n",
			"proc/self/status": "VmRSS:\t 1000000 kB\n", "sys/fs/cgroup/svrec.service/memory.max": c.limit} {
			noError(t, os.MkdirAll(filepath.Dir(filepath.Join(root, name)), 0o755))
			noError(t, os.WriteFile(filepath.Join(root, name), []byte(text), 0o644))
		}
		if got := checkMemory(root).String(); got != c.want {
			t.Errorf("%+v gave %q", c, got)
		}
	}
}

func TestSystemdHearsOfReadinessAndOfNoStalledPipeline(t *testing.T) {
	socket, err := net.ListenPacket("unixgram", filepath.Join(t.TempDir(), "n"))
	noError(t, err)
	defer socket.Close()
	t.Setenv("NOTIFY_SOCKET", socket.LocalAddr().String())
	t.Setenv("WATCHDOG_USEC", "20000")
	next := func(wait time.Duration) string {
		message := make([]byte, 100)
		noError(t, socket.SetReadDeadline(time.Now().Add(wait)))
		n, _, _ := socket.ReadFrom(message)
		return string(message[:n])
	}
	r := newRig(t, withCapture)
	r.engine.with(func() { r.engine.stalled = true })
	ctx, stop := context.WithCancel(t.Context())
	reload, ended := make(chan os.Signal), make(chan error, 1)
	s := r.Service
	r.Service = nil // supervise closes it
	go func() { ended <- s.supervise(ctx, reload) }()

	heard := []string{next(time.Minute), next(100 * time.Millisecond)}
	reload <- os.Interrupt
	heard = append(heard, strings.Split(next(time.Minute), "\n")[0], next(time.Minute))
	r.engine.with(func() { r.engine.stalled = false })
	last := next(time.Minute)
	heard = append(heard, last)
	for stop(); last == "WATCHDOG=1"; {
		last = next(time.Minute)
	}
	if got := strings.Join(append(heard, last), ","); got != "READY=1,,RELOADING=1,READY=1,WATCHDOG=1,STOPPING=1" {
		t.Errorf("systemd heard %s", got)
	}
	noError(t, <-ended)
}
