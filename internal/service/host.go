package service

import (
	"context"
	"crypto/tls"
	"log/slog"
	"net/http"
	"strings"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/svrec/svrec/internal/auth"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/incident"
	"github.com/svrec/svrec/internal/service/api"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/internal/storage/store"
	"github.com/svrec/svrec/internal/transfer/collect/source"
	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder"
)

// Host is the service as one part sees it. A part subscribes and registers within its Start,
// and all of that is undone before it is closed.
type Host struct {
	*Data
	Config *config.Config // as it was when the part started
	Store  *store.Store
	Log    *slog.Logger

	name       string
	service    *Service
	collectors []prometheus.Collector
	tasks      tasks
}

// wiring is what the parts have asked for.
type wiring struct {
	routes    owned[api.Route]
	statuses  owned[func() any]
	taps      owned[recorder.Tap]
	events    hooks[recorder.Event]
	recording hooks[bool]
	added     hooks[store.Record]
	retired   hooks[store.Record]
	health    hooks[Health]
	notices   noticeRelay
	cuts      hooks[source.Cut]
	incidents hooks[incident.Incident]
	// lastIncidents holds an incident.Incident by the name of its equipment.
	lastIncidents sync.Map
}

func (s *Service) newHost(name string, cfg *config.Config) *Host {
	h := &Host{Data: s.Data, Config: cfg, Store: s.store, Log: s.log.With("part", name), name: name, service: s}
	h.tasks.ctx, h.tasks.stop = context.WithCancel(context.Background())
	return h
}

func (h *Host) detach() {
	w := &h.service.wiring
	for _, list := range []interface{ drop(*Host) }{&w.routes, &w.statuses, &w.taps, &w.events, &w.recording, &w.added, &w.retired, &w.health, &w.incidents, &w.cuts} {
		list.drop(h)
	}
	h.service.buildRoutes()
	for _, collector := range h.collectors {
		h.service.registry.Unregister(collector)
	}
}

// Handle serves a pattern of http.ServeMux to users of role and above. api.Actor tells a handler who calls.
func (h *Host) Handle(pattern string, role auth.Role, handler http.Handler) {
	h.service.wiring.routes.add(h, api.Route{Pattern: pattern, Role: role, Handler: handler})
}

// HandleDigest is Handle with Digest login besides Basic. The Part must set Digest.
func (h *Host) HandleDigest(pattern string, role auth.Role, handler http.Handler) {
	h.service.wiring.routes.add(h, api.Route{Pattern: pattern, Role: role, Digest: true, Handler: handler})
}

// Collect adds metrics to /metrics.
func (h *Host) Collect(collector prometheus.Collector) error {
	collector = guardedCollector{collector, h}
	err := h.service.registry.Register(collector)
	if err == nil {
		h.collectors = append(h.collectors, collector)
	}
	return err
}

// Status puts what status returns under the part's name in /api/v1/status.
func (h *Host) Status(status func() any) { h.service.wiring.statuses.add(h, status) }

// Report says what is wrong with one of the part's checks, or with the zero Message that it passes. It never waits.
func (h *Host) Report(check string, problem message.Message) {
	h.service.alarms.Report(h.name+"/"+check, problem)
}

// Note adds an entry to the journal under the part's name. It never waits.
func (h *Host) Note(severity journal.Severity, kind recorder.Kind, m message.Message) {
	h.Journal.Note(severity, h.name, kind, m)
}

func (h *Host) clearAlarms() {
	for _, alarm := range h.service.alarms.Active() {
		if strings.HasPrefix(alarm.Check, h.name+"/") {
			h.service.alarms.Report(alarm.Check, message.Message{})
		}
	}
}

// Health sums up self-diagnosis.
func (h *Host) Health() Health { return healthOf(h.service.alarms.Active()) }

// TLS returns a server's settings, with the configured or generated certificate. It follows reloads.
func (h *Host) TLS() (*tls.Config, error) { return h.service.tlsConfig(h.Config) }

// Snapshot returns the state of the bus, which is empty without capture.
func (h *Host) Snapshot() recorder.Snapshot { return h.service.Snapshot() }

// Trigger starts a record by hand, and audits that.
func (h *Host) Trigger(by journal.Actor) (time.Time, error) { return h.service.Trigger(by) }

// Tap passes an equipment's samples to the part, on the capture path.
func (h *Host) Tap(tap recorder.Tap) { h.service.wiring.taps.add(h, tap) }

// OnEvent tells of each event of the bus. It runs on the capture path: the hook must not wait, nor call the recorder.
func (h *Host) OnEvent(hook func(recorder.Event)) { h.service.wiring.events.add(h, hook) }

// OnRecording tells when the first record opens and when the last one ends. It runs on the capture path, as OnEvent.
func (h *Host) OnRecording(hook func(open bool)) { h.service.wiring.recording.add(h, hook) }

// OnRecord tells of each record stored, foreign ones included. The hook may read the store, but not change it.
// For those stored while it did not run, a part lists the store After the last Sequence that it saw.
func (h *Host) OnRecord(hook func(store.Record)) { h.service.wiring.added.add(h, hook) }

// OnRetired tells of each record that retention has removed, under the rules of OnRecord.
func (h *Host) OnRetired(hook func(store.Record)) { h.service.wiring.retired.add(h, hook) }

// OnHealth tells, within a second, that Health has changed. The hook must not wait.
func (h *Host) OnHealth(hook func(Health)) { h.service.wiring.health.add(h, hook) }
