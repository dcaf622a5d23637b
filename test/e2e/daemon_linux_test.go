package e2e

import (
	"bufio"
	"context"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/platform/rawsock"
	"github.com/svrec/svrec/internal/service"
	"github.com/svrec/svrec/internal/service/client"
	"github.com/svrec/svrec/internal/sim"
	"github.com/svrec/svrec/internal/storage/datadir"
	"github.com/svrec/svrec/internal/storage/store"
	"github.com/svrec/svrec/internal/testkit/netns"
)

const (
	daemonRate     = 4000
	daemonPassword = "пароль для проверки"
	daemonSettings = `data_dir: data
station: {name: ПС 220 кВ Восточная, recorder: Автономный РАС, language: ru, timezone: "+03:00", frequency: 50}
capture: {interfaces: [bus]}
sources: [{name: line1, primary: {svid: MU01}, rate: 4000}]
equipment: [{name: ВЛ Западная, type: line, kv: 220, voltage: line1, current: line1, triggers: {I1>: 1200}}]
`
)

func failOn(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func awaitThat(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("it never happened that %s", what)
		}
	}
}

// steadyBus is a namespace in which MU01 sends a healthy line's samples to the interface "bus" until the test ends.
func steadyBus(t *testing.T) *netns.Namespace {
	ns := netns.New(t)
	ns.Veth("bus", "unit")
	scenario, err := sim.Parse("", []byte("publishers: [MU01]\nsteps: [{duration: 10m}]"))
	failOn(t, err)
	var sender *rawsock.Sender
	ns.Do(func() (err error) {
		sender, err = rawsock.NewSender("unit")
		return err
	})
	scenario.MoveAfter(time.Now())
	done := make(chan struct{})
	go func() {
		defer close(done)
		if _, err := scenario.Send(t.Context(), sender); err != nil && t.Context().Err() == nil {
			t.Errorf("sending: %v", err)
		}
	}()
	t.Cleanup(func() { <-done; sender.Close() })
	return ns
}

// daemon is `svrec run` in a namespace, reached through its local socket.
type daemon struct {
	*client.Client
	t            *testing.T
	ns           *netns.Namespace
	config, data string
	cmd          *exec.Cmd
	ready, ended chan struct{}
}

func newDaemon(t *testing.T, ns *netns.Namespace, settings string) *daemon {
	d := &daemon{t: t, ns: ns, config: writeFile(t, "svrec.yaml", settings)}
	d.data = filepath.Join(filepath.Dir(d.config), "data")
	d.Client = client.Local(func(ctx context.Context) (net.Conn, error) { return service.DialLocal(ctx, datadir.Dir(d.data)) })
	t.Cleanup(func() {
		if d.cmd != nil {
			_ = d.signal(syscall.SIGKILL)
		}
	})
	return d
}

// launch does not wait for the service to be ready.
func (d *daemon) launch() {
	d.cmd = d.ns.Command(svrecPath, "run", "-c", d.config)
	log, err := d.cmd.StderrPipe()
	failOn(d.t, err)
	failOn(d.t, d.cmd.Start())
	ready, ended := make(chan struct{}), make(chan struct{})
	d.ready, d.ended = ready, ended
	go func() {
		defer close(ended)
		for lines := bufio.NewScanner(log); lines.Scan(); {
			switch line := lines.Text(); {
			case strings.Contains(line, daemonPassword):
				d.t.Errorf("a password is in the log: %s", line)
			case strings.Contains(line, " msg=ready"):
				close(ready)
			case !strings.HasPrefix(line, "time="), strings.Contains(line, "level=ERROR") && strings.Contains(line, "part=storage"):
				d.t.Errorf("svrec says: %s", line)
			}
		}
	}()
}

func (d *daemon) start() {
	d.launch()
	select {
	case <-d.ready:
	case <-d.ended:
		d.t.Fatal("svrec has ended")
	}
}

// signal waits for the process to end.
func (d *daemon) signal(signal syscall.Signal) error {
	_ = d.cmd.Process.Signal(signal)
	<-d.ended
	d.Close()
	defer func() { d.cmd = nil }()
	return d.cmd.Wait()
}

func (d *daemon) addUser(role string) {
	result := attempt(d.t, []byte(daemonPassword+"\r\n"), "user", "add", role, "--role", role, "--password-stdin", "-c", d.config)
	if result.code != 0 {
		d.t.Fatal(result.stderr)
	}
}

func (d *daemon) awaitSamples() {
	awaitThat(d.t, "frames came", func() bool {
		status, err := d.Status(d.t.Context())
		return err == nil && status.Ports[0].Frames > 1000
	})
}

func (d *daemon) trigger() time.Time {
	started, err := d.Trigger(d.t.Context())
	failOn(d.t, err)
	return started.Trigger
}

// awaitRecords returns the records, latest first, once there are enough.
func (d *daemon) awaitRecords(least int) (records []store.Record) {
	awaitThat(d.t, fmt.Sprint(least, " records were listed"), func() bool {
		page, err := d.Records(d.t.Context(), nil, 0)
		records = page.Records
		return err == nil && len(records) >= least
	})
	return records
}

func (d *daemon) stored(name string) string {
	content, err := os.ReadFile(filepath.Join(d.data, "records", name))
	failOn(d.t, err)
	return string(content)
}

// inside runs a program in the namespace, and returns its standard output.
func (d *daemon) inside(program string, args ...string) string {
	d.t.Helper()
	var complaints strings.Builder
	cmd := d.ns.Command(program, args...)
	cmd.Env, cmd.Stderr = []string{"SVREC_PASSWORD=" + daemonPassword, "LC_ALL=C.UTF-8"}, &complaints
	output, err := cmd.Output()
	if err != nil {
		d.t.Fatalf("%s %q: %v\n%s", program, args, err, &complaints)
	}
	return string(output)
}
