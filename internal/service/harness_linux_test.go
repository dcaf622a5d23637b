package service

import (
	"encoding/json"
	"errors"
	"io"
	"log/slog"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/svrec/svrec/internal/auth"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/service/api"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/internal/storage/store"
	"github.com/svrec/svrec/recorder"
)

const (
	testPassword = "correct horse"
	baseSettings = "data_dir: data\nhttp: {listen: '127.0.0.1:0'}\n"
	withCapture  = baseSettings + "capture: {interfaces: [eth1]}\nsources: [{name: a, primary: {svid: A}}]\n"
)

// scriptedEngine stands in for capture: a test sets its state, and a manual start writes rows at once.
type scriptedEngine struct {
	engineOptions
	mu           sync.Mutex
	bus          recorder.Snapshot
	ports        []api.Port
	stalled      bool
	rows         int
	triggers     int
	reconfigured int
	selected     string
}

func (e *scriptedEngine) with(change func()) {
	e.mu.Lock()
	defer e.mu.Unlock()
	change()
}

func (e *scriptedEngine) Snapshot() (bus recorder.Snapshot) {
	e.with(func() { bus = e.bus })
	return bus
}

func (e *scriptedEngine) Ports() (ports []api.Port) {
	e.with(func() { ports = slices.Clone(e.ports) })
	return ports
}

func (e *scriptedEngine) Heartbeat() (at time.Time) {
	e.with(func() {
		if !e.stalled {
			at = time.Now()
		}
	})
	return at
}

func (e *scriptedEngine) Trigger(who string) (time.Time, error) {
	e.mu.Lock()
	defer e.mu.Unlock()
	e.triggers++
	at := time.Date(2026, 1, 1, 12, e.triggers, 0, 0, time.UTC)
	header := recorder.Header{Start: at.Add(-10 * time.Millisecond), Trigger: at, Rate: 4000, Frequency: 50,
		Analogs: []recorder.Analog{{Equipment: "a", Source: "a", Quantity: recorder.Current, Phase: "A", Scale: 0.001}}}
	block := recorder.Block{Rows: e.rows, Analog: make([]int32, e.rows)}
	for i := range block.Analog {
		block.Analog[i] = int32(i)
	}
	record := e.Sink.Begin(header)
	record.Write(&block)
	record.End(recorder.Summary{Rows: int64(e.rows), Causes: []recorder.Cause{{Time: at, Condition: "manual", Name: who}}})
	return at, nil
}

func (e *scriptedEngine) Select(equipment string, _ recorder.Quantity, source string) error {
	if equipment != "line" {
		return errors.New("no such equipment")
	}
	e.with(func() { e.selected = source })
	return nil
}

func (e *scriptedEngine) Reconfigure(cfg *config.Config, taps []recorder.Tap) error {
	if cfg.Capture.Interfaces[0] == "absent" {
		return errors.New("no such interface")
	}
	e.with(func() { e.reconfigured, e.Taps = e.reconfigured+1, taps })
	return nil
}

func (e *scriptedEngine) Collector() prometheus.Collector { return prometheus.NewRegistry() }
func (e *scriptedEngine) Close() error                    { return nil }

// rig is a service in a folder of its own.
type rig struct {
	*Service
	t      testing.TB
	file   string
	kinds  []Part
	engine *scriptedEngine
	client *http.Client
}

func noError(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newRig(t testing.TB, settings string, parts ...Part) *rig {
	t.Helper()
	r := prepareRig(t, t.TempDir(), settings, parts...)
	noError(t, r.up())
	return r
}

func prepareRig(t testing.TB, folder, settings string, parts ...Part) *rig {
	r := &rig{t: t, file: filepath.Join(folder, "svrec.yaml"), kinds: parts, client: &http.Client{Transport: &http.Transport{}}}
	r.writeSettings(settings)
	t.Cleanup(r.down)
	return r
}

func (r *rig) writeSettings(text string) { noError(r.t, os.WriteFile(r.file, []byte(text), 0o640)) }

func (r *rig) up() error {
	settings, err := LoadSettings(r.file)
	if err != nil {
		return err
	}
	r.Service, err = start(settings, slog.New(slog.DiscardHandler), options{parts: r.kinds, tick: 10 * time.Millisecond,
		startEngine: func(_ *config.Config, o engineOptions) (liveEngine, error) {
			r.engine = &scriptedEngine{engineOptions: o, rows: 100, ports: []api.Port{{Name: "eth1", Up: true}}}
			return r.engine, nil
		}})
	return err
}

func (r *rig) down() {
	r.client.CloseIdleConnections()
	if r.Service != nil {
		if err := r.Close(); err != nil {
			r.t.Error(err)
		}
		r.Service = nil
	}
}

func (r *rig) restart() {
	r.t.Helper()
	r.down()
	noError(r.t, r.up())
}

// addUsers makes a user of each role, named after it.
func (r *rig) addUsers(roles ...auth.Role) {
	for _, role := range roles {
		noError(r.t, r.Users.Add(journal.Actor{}, role.String(), role, testPassword))
	}
}

func (r *rig) address() string { return r.remote.Load().listener.Addr().String() }

type answer struct {
	status int
	header http.Header
	body   string
}

// call makes a request such as "GET /healthz" as a user, or as "". Headers come in pairs.
func (r *rig) call(user, route, body string, headers ...string) answer {
	r.t.Helper()
	method, path, _ := strings.Cut(route, " ")
	request, err := http.NewRequest(method, "http://"+r.address()+path, strings.NewReader(body))
	noError(r.t, err)
	if user != "" {
		request.SetBasicAuth(user, testPassword)
	}
	for pair := range slices.Chunk(headers, 2) {
		request.Header.Set(pair[0], pair[1])
	}
	response, err := r.client.Do(request)
	noError(r.t, err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	noError(r.t, err)
	return answer{response.StatusCode, response.Header, string(text)}
}

// expect is call with the status that it must give, and a text that its answer must hold.
func (r *rig) expect(status int, holds, user, route, body string, headers ...string) answer {
	r.t.Helper()
	got := r.call(user, route, body, headers...)
	if got.status != status || !strings.Contains(got.body, holds) {
		r.t.Errorf("%s as %q: %d %.300s; want %d with %q", route, user, got.status, got.body, status, holds)
	}
	return got
}

func (r *rig) eventually(what string, holds func() bool) {
	r.t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			r.t.Fatalf("never %s; alarms: %+v", what, r.alarms.Active())
		}
	}
}

// failing names the failing checks, but for the one that depends on the machine.
func (r *rig) failing() string {
	var checks []string
	for _, alarm := range r.alarms.Active() {
		if alarm.Check != "memory" {
			checks = append(checks, alarm.Check)
		}
	}
	return strings.Join(checks, " ")
}

func (r *rig) awaitAlarms(checks string) {
	r.t.Helper()
	r.eventually("failing: "+checks, func() bool { return r.failing() == checks })
}

// record starts a record and waits until it is stored.
func (r *rig) record() store.Record {
	r.t.Helper()
	at, err := r.Trigger(journal.Actor{User: "test"})
	noError(r.t, err)
	var found []store.Record
	r.eventually("stored", func() bool {
		found, _, _ = r.store.List(store.Filter{From: at, To: at.Add(time.Second)})
		return len(found) > 0 && r.writing.sink.Stats().Open == 0
	})
	return found[0]
}

func (r *rig) journalled(kind string) bool {
	entries, err := r.Journal.List(journal.Filter{Kinds: []string{kind}})
	return err == nil && len(entries) > 0
}

func (r *rig) audited(action string) []journal.Action {
	entries, err := r.Audit.List(journal.AuditFilter{Action: action})
	noError(r.t, err)
	return entries
}

func (r *rig) verified() Verdict {
	r.t.Helper()
	verdict, err := Verify(r.t.Context(), r.settings.Load().Config, "")
	if err != nil || len(verdict.Problems) > 0 {
		r.t.Errorf("verify: %v %q", err, verdict.Problems)
	}
	return verdict
}

func asJSON(value any) string {
	text, _ := json.Marshal(value)
	return string(text)
}
