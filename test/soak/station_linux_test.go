package soak

import (
	"net"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/daemon"
	"github.com/svrec/svrec/internal/testkit/netns"
)

const (
	user, password  = "viewer", "a password for the soak"
	patience        = time.Minute
	maxDelay        = 300 * time.Millisecond
	rate            = 4000
	line            = "Line West"
	recordsPerFault = 2 // one for each rate
)

// The quota holds about a minute of this run's records, so that retention works all along.
const settings = `data_dir: data
station: {name: Soak, frequency: 50}
capture: {interfaces: [bus-a, bus-b], max_delay: 300ms}
clock: {source: none}
sources:
  - {name: line1, primary: {svid: MU01}, backup: {svid: MU02}, rate: 4000}
  - {name: bus, primary: {svid: MU03}, rate: 4000}
  - {name: line2, primary: {svid: MU04}, rate: 4000}
  - {name: line3, primary: {svid: MU05}, rate: 4800}
equipment:
  - name: Line West
    type: line
    kv: 220
    voltage: line1
    current: line1
    line: {length_km: 120, z1: [0.06, 0.41], z0: [0.21, 1.25]}
    triggers: {I1>: 1200, I2>: 150, 3I0>: 200, U1<: 100000}
  - {name: Busbar, type: busbar, kv: 220, voltage: bus, triggers: {U1<: 100000, f<: 49.2}}
  - {name: Line East, type: line, kv: 220, voltage: line2, current: line2, triggers: {I2>: 40, U2>: 8000, U1<: 100000}}
  - {name: Converter, type: line, kv: 220, voltage: line3, current: line3, triggers: {I1>: 1200}}
discretes:
  - {name: Trip, equipment: Line West, goose: {gocb: IED1LD0/LLN0$GO$trip, index: 0}, trigger: rise}
  - {name: Door, goose: {gocb: IED2LD0/LLN0$GO$panel, index: 0}, trigger: rise}
  - {name: Gas, goose: {gocb: IED3LD0/LLN0$GO$gas, index: 0}, trigger: rise}
storage: {max_size: 8MB, min_free: 50MB}
evidence: {buffer: 16MiB, max_size: 50MB}
http: {listen: "127.0.0.1:8618"}
sftp: {listen: "127.0.0.1:2222"}
ftp: {listen: "127.0.0.1:2121"}
push: [{name: gathered, folder: pushed}]
mms: {listen: "127.0.0.1:102"}
goose_out: {interfaces: [out]}
pdc:
  inputs: [{name: west, equipment: Line West, idcode: 11}]
  outputs: [{listen: "127.0.0.1:4713", idcode: 201, rate: 50, wait: 400ms}]
  archive: {keep: 24h}
`

// station is `svrec run` in a network namespace of its own, on two LANs and a station bus.
type station struct {
	*netns.Namespace
	folder   string
	recorder *daemon.Process
	web      daemon.Web
}

func newStation(t *testing.T) *station {
	s := &station{Namespace: netns.New(t), folder: t.TempDir()}
	s.Veth("units-a", "bus-a")
	s.Veth("units-b", "bus-b")
	s.Veth("out", "subscriber")
	s.web = daemon.Web{Namespace: s.Namespace, User: user, Password: password}
	testkit.Must(t, os.WriteFile(s.path("svrec.yaml"), []byte(settings), 0o644))
	testkit.Must(t, os.Mkdir(s.path("pushed"), 0o755))
	daemon.AddUser(t, s.path("svrec.yaml"), user, password)

	s.recorder = daemon.Start(t, s.Namespace, s.path("svrec.yaml"))
	t.Cleanup(func() {
		if t.Failed() {
			s.keepLog(t)
		}
	})
	return s
}

func (s *station) path(parts ...string) string {
	return filepath.Join(append([]string{s.folder}, parts...)...)
}

func (s *station) read(t *testing.T, parts ...string) string {
	t.Helper()
	content, err := os.ReadFile(s.path(parts...))
	testkit.Must(t, err)
	return string(content)
}

func (s *station) keepLog(t *testing.T) {
	kept, err := os.CreateTemp("", "svrec-soak-*.log")
	testkit.Must(t, err)
	defer kept.Close()
	_, err = kept.WriteString(s.recorder.Log())
	testkit.Must(t, err)
	t.Log("the recorder's log is kept in", kept.Name())
}

func (s *station) stop(t *testing.T) {
	s.recorder.Stop()
	t.Logf("svrec verify:\n%s", daemon.Run(t, "verify", "-c", s.path("svrec.yaml")))
}

// dial connects from inside the namespace.
func (s *station) dial(network, address string) (conn net.Conn, err error) {
	conn, err = s.Dial(network, address)
	if err == nil {
		err = conn.SetDeadline(time.Now().Add(patience))
	}
	return conn, err
}

func (s *station) connect(t *testing.T, address string) net.Conn {
	t.Helper()
	conn, err := s.dial("tcp", address)
	testkit.Must(t, err)
	return conn
}

func (s *station) get(t *testing.T, path string) []byte {
	t.Helper()
	return []byte(s.web.Get(t, path))
}

func eventually(holds func() bool) bool {
	for deadline := time.Now().Add(patience); !holds(); time.Sleep(100 * time.Millisecond) {
		if time.Now().After(deadline) {
			return false
		}
	}
	return true
}
