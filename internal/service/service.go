// Package service is `svrec run`: it joins capture, the store, the API and the optional parts, and watches over them.
package service

import (
	"context"
	"crypto/tls"
	"errors"
	"log/slog"
	"net/http"
	"os"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/platform/durable"
	"github.com/svrec/svrec/internal/service/api"
	"github.com/svrec/svrec/internal/storage/datadir"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/internal/storage/store"
	"github.com/svrec/svrec/internal/version"
	"github.com/svrec/svrec/message"
)

// options are what tests replace.
type options struct {
	parts       []Part
	startEngine func(*config.Config, engineOptions) (liveEngine, error)
	tick        time.Duration // of diagnosis and maintenance
	keepCrashes bool          // the runtime has one crash file for the whole process
}

// Service is a running recorder.
type Service struct {
	*Data
	options  options
	log      *slog.Logger
	started  time.Time
	lock     *datadir.Lock
	repairs  repairs
	failed   chan error // what only a new start can mend
	alarms   *journal.Alarms
	store    *store.Store
	registry *prometheus.Registry
	api      *api.API
	wiring   wiring
	writing  writing
	capture  capture
	dataSets keptDataSets
	shortage hooks[func() int64]
	local    *server

	ready       atomic.Bool
	settings    atomic.Pointer[Settings]
	handler     atomic.Pointer[http.Handler]
	certificate atomic.Pointer[tls.Certificate]
	remote      atomic.Pointer[server]

	changing sync.Mutex // over the start, a reload and the stop
	parts    []*runningPart
	outages  outages

	busAlarms busAlarms

	stop     context.CancelFunc
	watchers sync.WaitGroup
	draining sync.WaitGroup // servers that a reload has replaced
}

// start returns once capture runs, and every configured part has started or is known to be out.
func start(settings *Settings, log *slog.Logger, o options) (*Service, error) {
	s := &Service{options: o, log: log, started: time.Now().UTC(), failed: make(chan error, 1)}
	s.changing.Lock()
	defer s.changing.Unlock()
	s.settings.Store(settings)
	err := s.open(settings.Config)
	if err == nil {
		err = s.apply(settings.Config, settled)
	}
	if err != nil {
		if s.Data != nil {
			s.Journal.Note(journal.Error, "service", "start_failed", message.FromError(err))
		}
		_ = s.close() // the first error is the cause
		return nil, err
	}
	s.settle(journal.Actor{Protocol: "start"}, settings)
	s.noteStart()

	ctx, stop := context.WithCancel(context.Background())
	s.stop = stop
	recovered := make(chan struct{})
	s.watchers.Go(func() { s.maintain(ctx, recovered) })
	s.watchers.Go(func() { s.store.Adopt(ctx) })
	s.watchers.Go(func() { s.watchDataSets(ctx) })
	// A long interrupted record is not worth a late start, but a usual one should be listed from the first request.
	select {
	case <-recovered:
	case <-time.After(time.Second):
	}
	diagnosis := &diagnosis{Service: s}
	diagnosis.round()
	s.watchers.Go(func() { diagnosis.run(ctx) })
	s.watchers.Go(func() { s.keepPartsRunning(ctx) })
	s.watchers.Go(func() { s.watchData(ctx) })
	s.watchers.Go(func() { s.scrubDatabase(ctx) })
	s.ready.Store(true)
	return s, nil
}

// open prepares what no reload changes.
func (s *Service) open(cfg *config.Config) error {
	dir, err := datadir.Create(cfg.DataDir)
	if err != nil {
		return err
	}
	s.lock, err = dir.Lock()
	if err != nil {
		return err
	}
	if space, err := dir.Space(); err == nil && space.Free < reserveSize {
		os.Remove(dir.Path(reserveFile))
	}
	durable.RemoveLeftovers(dir.Path())
	if err := s.openData(dir, cfg); err != nil {
		return err
	}
	s.noteCrash()
	s.awaitCrash()
	s.alarms = journal.NewAlarms(s.Journal)
	s.store, err = store.Open(dir, store.Options{Limits: cfg.Storage, Journal: s.Journal, Describe: describe,
		OnAdded: s.recordAdded, OnRetired: s.recordRetired, GiveWay: s.giveWay})
	if err != nil {
		return err
	}
	s.openSink(cfg)
	s.registry = s.newRegistry()
	s.api = &api.API{Service: s, Store: s.store, Journal: s.Journal, Audit: s.Audit, Users: s.Users}
	s.buildRoutes()
	s.local, err = s.serveLocal()
	return err
}

// apply brings everything into line with cfg, and leaves alone what already is. Capture comes last,
// so that a configuration which is refused for anything else never disturbs it.
func (s *Service) apply(cfg *config.Config, why occasion) error {
	defer s.buildRoutes()
	if err := s.attempt(certificatePiece, why, func() error { return s.applyCertificate(cfg) }); err != nil {
		return err
	}
	if err := s.applyParts(cfg, why); err != nil {
		return err
	}
	if err := s.attempt(httpPiece, why, func() error { return s.applyHTTP(cfg) }); err != nil {
		return err
	}
	return s.applyCapture(cfg)
}

func (s *Service) noteStart() {
	last, err := s.Journal.List(journal.Filter{Kinds: []string{"started", "stopped"}, Page: journal.Page{Limit: 1}})
	if err == nil && len(last) == 1 && last[0].Kind == "started" {
		s.Journal.Note(journal.Warning, "service", "unclean_stop", message.New("unclean_stop", last[0].Time.Format(time.RFC3339)))
	}
	s.Journal.Note(journal.Info, "service", "started", message.New("service_started", version.Number))
	if users, err := s.Users.List(); err == nil && len(users) == 0 && s.remote.Load() != nil {
		s.log.Warn("there are no users yet; add one with svrec user add")
	}
}

// Close finishes the open records, and then stops the rest.
func (s *Service) Close() error {
	s.changing.Lock()
	s.ready.Store(false) // no reload begins after this
	s.changing.Unlock()
	s.stop()
	return s.close()
}

func (s *Service) close() error {
	err := s.stopCapture()
	s.watchers.Wait()
	if s.writing.sink != nil {
		err = errors.Join(err, s.writing.sink.Close())
	}
	s.retire(s.local)
	s.retire(s.remote.Swap(nil))
	s.draining.Wait()
	for _, part := range slices.Backward(s.parts) {
		s.stopPart(part)
	}
	if s.store != nil {
		err = errors.Join(err, s.store.Close())
	}
	if s.Data != nil {
		if s.stop != nil {
			s.Journal.Note(journal.Info, "service", "stopped", message.Message{})
		}
		err = errors.Join(err, s.Data.Close())
	}
	if s.lock != nil {
		s.lock.Close()
	}
	return err
}

// Status implements api.Service.
func (s *Service) Status() api.Status {
	station := s.settings.Load().Config.Station
	now := time.Now()
	_, offset := now.In(station.Timezone.Location()).Zone()
	status := api.Status{
		Version: version.Number, Time: now.UTC(), Started: s.started, Alarms: s.alarms.Active(),
		Station: api.Station{Name: station.Name, Recorder: station.Recorder, Language: station.Language,
			Timezone: station.Timezone.Location().String(), UTCOffset: offset},
		Recording: s.writing.open.Load() > 0, Ports: []api.Port{}, Parts: map[string]any{},
	}
	status.Alarm = len(status.Alarms) > 0
	status.Storage, _ = s.store.Usage() // a failure is among the alarms
	if engine := s.capture.engine(); engine != nil {
		status.Capturing = true
		status.Ports = engine.Ports()
	}
	for _, name := range s.settings.Load().parts(s.options.parts) {
		if out, _ := s.outages.state(name); !out {
			status.Parts[name] = struct{}{}
		}
	}
	s.wiring.statuses.each(func(h *Host, part func() any) { status.Parts[h.name] = part() })
	return status
}
