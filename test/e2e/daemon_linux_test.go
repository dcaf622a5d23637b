package e2e

import (
	"context"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/platform/rawsock"
	"github.com/svrec/svrec/internal/service"
	"github.com/svrec/svrec/internal/service/client"
	"github.com/svrec/svrec/internal/sim"
	"github.com/svrec/svrec/internal/storage/datadir"
	"github.com/svrec/svrec/internal/storage/store"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/daemon"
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

// steadyBus is a namespace in which MU01 sends a healthy line's samples to the interface "bus" until the test ends.
func steadyBus(t *testing.T) *netns.Namespace {
	ns := netns.New(t)
	ns.Veth("bus", "unit")
	scenario, err := sim.Parse("", []byte("publishers: [MU01]\nsteps: [{duration: 10m}]"))
	testkit.Must(t, err)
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

// installation is a configuration and its data directory. Its service runs in a namespace, and is reached through the local socket.
type installation struct {
	*client.Client
	t            *testing.T
	ns           *netns.Namespace
	config, data string
	process      *daemon.Process // the latest
}

func newInstallation(t *testing.T, ns *netns.Namespace, settings string) *installation {
	d := &installation{t: t, ns: ns, config: writeFile(t, "svrec.yaml", settings)}
	d.data = filepath.Join(filepath.Dir(d.config), "data")
	d.Client = client.Local(func(ctx context.Context) (net.Conn, error) { return service.DialLocal(ctx, datadir.Dir(d.data)) })
	return d
}

// launch does not wait for the service to be ready.
func (d *installation) launch() {
	process := daemon.Launch(d.t, daemon.Service(d.t, d.ns, d.config))
	d.process = process
	d.t.Cleanup(func() {
		process.Kill()
		d.Close()
		requireCleanLog(d.t, process.Log())
	})
}

// requireCleanLog fails on a password, on an error of the storage, and on a line that is no log entry, such as a panic's.
func requireCleanLog(t *testing.T, log string) {
	for line := range strings.Lines(log) {
		switch {
		case strings.Contains(line, daemonPassword):
			t.Errorf("a password is in the log: %s", line)
		case !strings.HasPrefix(line, "time="), strings.Contains(line, "level=ERROR") && strings.Contains(line, "part=storage"):
			t.Errorf("svrec says: %s", line)
		}
	}
}

func (d *installation) start() {
	d.t.Helper()
	d.launch()
	d.process.AwaitReady()
}

func (d *installation) stop() {
	d.t.Helper()
	d.process.Stop()
	d.Close()
}

func (d *installation) kill() {
	d.process.Kill()
	d.Close()
}

func (d *installation) addUser(role string) {
	daemon.AddUser(d.t, d.config, role, daemonPassword+"\r\n")
}

func (d *installation) awaitSamples() {
	testkit.Eventually(d.t, "frames came", func() bool {
		status, err := d.Status(d.t.Context())
		return err == nil && status.Ports[0].Frames > 1000
	})
}

func (d *installation) trigger() time.Time {
	started, err := d.Trigger(d.t.Context())
	testkit.Must(d.t, err)
	return started.Trigger
}

// awaitRecords returns the records, latest first, once there are enough.
func (d *installation) awaitRecords(least int) (records []store.Record) {
	testkit.Eventually(d.t, fmt.Sprint(least, " records were listed"), func() bool {
		page, err := d.Records(d.t.Context(), nil, 0)
		records = page.Records
		return err == nil && len(records) >= least
	})
	return records
}

func (d *installation) stored(name string) string {
	content, err := os.ReadFile(filepath.Join(d.data, "records", name))
	testkit.Must(d.t, err)
	return string(content)
}

// inside runs a program in the namespace, and returns its standard output.
func (d *installation) inside(program string, args ...string) string {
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
