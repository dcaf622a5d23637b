package service

import (
	"io"
	"net"
	"net/http"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/svrec/svrec/internal/auth"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/service/api"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/internal/storage/store"
	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder"
)

// probePart is on while station.company is set, uses everything that a Host offers, and notes what it is told.
type probePart struct {
	mu   sync.Mutex
	told []string
}

func (p *probePart) note(what string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.told = append(p.told, what)
}

func (p *probePart) take() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	defer func() { p.told = nil }()
	return strings.Join(p.told, " ")
}

func (p *probePart) Close() error {
	p.note("close")
	return nil
}

func (p *probePart) part() Part {
	settings := func(c *config.Config) any {
		if c.Station.Company == "" {
			return (*int)(nil)
		}
		return c.Station.Company
	}
	return Part{Name: "probe", Settings: settings, Start: func(h *Host) (io.Closer, error) {
		company := h.Config.Station.Company
		h.Handle("GET /probe", auth.Anyone, api.JSON(func(*http.Request) (any, error) { return company, nil }))
		h.Status(func() any { return company })
		h.Report("link", message.Text("down"))
		h.Tap(recorder.Tap{Equipment: "line", Receive: func(*recorder.Run) { p.note("samples") }})
		h.OnEvent(func(e recorder.Event) { p.note(string(e.Kind)) })
		h.OnRecording(func(open bool) { p.note(map[bool]string{true: "begin", false: "end"}[open]) })
		h.OnRecord(func(store.Record) { p.note("added") })
		h.OnRetired(func(store.Record) { p.note("retired") })
		if company == "broken" {
			return nil, io.ErrClosedPipe
		}
		p.note("start")
		return p, h.Collect(prometheus.NewGauge(prometheus.GaugeOpts{Name: "probe_up"}))
	}}
}

func (r *rig) reload(text string) error {
	r.writeSettings(text)
	return r.Reload()
}

func TestPartsFollowTheConfiguration(t *testing.T) {
	t.Parallel()
	var probe probePart
	r := newRig(t, withCapture+"storage: {max_size: 1kB}\nstation: {company: one}", probe.part())
	expectTold := func(want string) {
		t.Helper()
		if got := probe.take(); got != want {
			t.Errorf("the part was told %q, want %q", got, want)
		}
	}
	r.engine.OnEvent(recorder.Event{Kind: recorder.Switchover})
	r.engine.Taps[0].Receive(nil)
	r.record()
	expectTold("start switchover samples begin end added")
	r.record()
	if told := strings.Fields(probe.take()); !slices.Contains(told, "retired") || !r.journalled("switchover") {
		t.Errorf("told %q", told)
	}

	noError(t, r.reload(withCapture+"station: {company: one}"))
	expectTold("")
	noError(t, r.reload(withCapture+"station: {company: two}"))
	expectTold("close start")
	if r.reload(withCapture+"station: {company: broken}") == nil {
		t.Error("a part that cannot start was accepted")
	}
	expectTold("close start")
	r.expect(200, "two", "", "GET /probe", "")
	r.expect(200, "probe_up 0", "", "GET /metrics", "")
	r.awaitAlarms("configuration probe/link")
	if r.Status().Parts["probe"] != "two" || r.engine.reconfigured != 1 {
		t.Errorf("status %v; capture was reconfigured %d times", r.Status().Parts, r.engine.reconfigured)
	}

	noError(t, r.reload(withCapture))
	r.record()
	expectTold("close")
	r.expect(404, "", "", "GET /probe", "")
	r.awaitAlarms("")
	if len(r.engine.Taps) > 0 || strings.Contains(r.call("", "GET /metrics", "").body, "probe_up") {
		t.Error("the part has left a tap or a metric")
	}
}

func TestBadConfigurationLeavesTheOldOneRunning(t *testing.T) {
	t.Parallel()
	busy, err := net.Listen("tcp", "127.0.0.1:0")
	noError(t, err)
	defer busy.Close()
	r := newRig(t, withCapture)
	r.addUsers(auth.Admin)
	for text, want := range map[string]string{
		withCapture + "storage: {max_size: 200}":                               `"line":5,"key":"storage.max_size"`,
		withCapture + "tls: {certificate: a.pem, key: b.pem}":                  "a.pem",
		strings.Replace(withCapture, "data\n", "other\n", 1):                   "only at a restart",
		strings.Replace(withCapture, "eth1", "absent", 1):                      "no such interface",
		strings.Replace(withCapture, "127.0.0.1:0", busy.Addr().String(), 1):   "address already in use",
		strings.Replace(withCapture, "127.0.0.1:0'", "[::]:0', tls: false", 1): "only on loopback",
	} {
		r.expect(422, want, "admin", "PUT /api/v1/config", asJSON(api.Settings{Text: text}))
		if onDisk, _ := os.ReadFile(r.file); string(onDisk) != withCapture || r.Settings().Text != withCapture {
			t.Errorf("the configuration became %s", onDisk)
		}
		r.expect(200, "ok", "", "GET /healthz", "")
	}
	r.record()
	if refused := r.audited("settings_refused"); len(refused) != 6 || r.failing() != "" {
		t.Errorf("%d refusals are audited; failing: %s", len(refused), r.failing())
	}
}

func TestChangedConfigurationIsAppliedSavedAndAudited(t *testing.T) {
	t.Parallel()
	r := newRig(t, withCapture)
	r.addUsers(auth.Admin)
	change := api.Settings{Text: withCapture + "record: {post: 2s}\n", Revision: r.Settings().Revision}
	r.expect(204, "", "admin", "POST /api/v1/config/check", asJSON(change))
	r.writeSettings(withCapture + "# edited by hand\n")
	r.expect(409, "edited and not reloaded", "admin", "PUT /api/v1/config", asJSON(change))
	r.writeSettings(withCapture)
	r.expect(200, "post: 2s", "admin", "PUT /api/v1/config", asJSON(change))
	r.expect(409, "read it again", "admin", "PUT /api/v1/config", asJSON(change))
	onDisk, _ := os.ReadFile(r.file)
	if info, _ := os.Stat(r.file); string(onDisk) != change.Text || info.Mode().Perm() != 0o640 || r.engine.reconfigured != 1 {
		t.Errorf("saved %q as %v", onDisk, info.Mode())
	}
	if last := r.audited("settings_changed")[0]; last.User != "admin" || last.Detail != "+ record: {post: 2s}" {
		t.Errorf("audited %+v", last)
	}

	r.restart()
	r.writeSettings(withCapture + "record: {post: 3s}\n")
	r.restart()
	if all := r.audited("settings_changed"); len(all) != 3 || all[0].Detail != "record.post: 2s → 3s" {
		t.Errorf("after an edit between two runs: %+v", all)
	}
}

func TestStandbyChoiceOutlastsARestart(t *testing.T) {
	t.Parallel()
	r := newRig(t, withCapture)
	for _, source := range []string{"bus2", ""} {
		noError(t, r.Select(journal.Actor{User: "anna"}, "line", recorder.Voltage, source))
		r.restart()
		if r.engine.selected != source {
			t.Errorf("after a restart %q is selected, want %q", r.engine.selected, source)
		}
	}
	if chosen := r.audited("standby_selected"); len(chosen) != 2 || chosen[1].Detail != "voltage: bus2" {
		t.Errorf("audited %+v", chosen)
	}
}
