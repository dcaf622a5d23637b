package service

import (
	"context"
	"errors"
	"io"
	"net"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/internal/storage/store"
	"github.com/svrec/svrec/recorder"
)

func partNamed(name string, start func(*Host) error) Part {
	return Part{
		Name:     name,
		Settings: func(cfg *config.Config) any { return cfg.Record.Post },
		Start:    func(h *Host) (io.Closer, error) { return nil, start(h) },
	}
}

func (r *rig) entries(kind string) []journal.Entry {
	entries, err := r.Journal.List(journal.Filter{Kinds: []string{kind}})
	noError(r.t, err)
	return entries
}

func TestPartThatCannotStartIsAnAlarmAndIsTriedAgain(t *testing.T) {
	t.Parallel()
	var hasRoute atomic.Bool
	var tries atomic.Int32
	r := newRig(t, withCapture, partNamed("sound", func(*Host) error { return nil }), partNamed("pmu", func(h *Host) error {
		tries.Add(1)
		h.Tap(recorder.Tap{Equipment: "line", Receive: func(*recorder.Run) {}})
		if !hasRoute.Load() {
			return errors.New("no route")
		}
		return nil
	}))
	r.record()
	status := r.Status()
	if r.failing() != "parts" || !strings.Contains(asJSON(status.Alarms), "pmu does not run, and is tried again: no route") {
		t.Errorf("alarms: %+v", status.Alarms)
	}
	if asJSON(status.Parts) != `{"sound":{}}` {
		t.Errorf("running: %v", status.Parts)
	}
	r.expect(503, "does not run", "", "GET /healthz", "")
	r.eventually("tried again", func() bool { return tries.Load() > 2 })
	noError(t, r.reload(withCapture+"record: {post: 2s}")) // the part that is out has no say

	hasRoute.Store(true)
	r.awaitAlarms("")
	r.expect(200, "ok", "", "GET /healthz", "")
	r.eventually("tapped", func() (tapped bool) {
		r.engine.with(func() { tapped = len(r.engine.Taps) == 1 })
		return tapped
	})
	if len(r.entries("part_failed")) != 1 || len(r.entries("part_started")) != 1 {
		t.Errorf("journalled %+v and %+v", r.entries("part_failed"), r.entries("part_started"))
	}
}

func TestServersWaitForTheirPortAndCertificate(t *testing.T) {
	t.Parallel()
	busy, err := net.Listen("tcp", "127.0.0.1:0")
	noError(t, err)
	defer busy.Close()
	settings := strings.Replace(withCapture, "127.0.0.1:0", busy.Addr().String(), 1)
	r := newRig(t, settings+"tls: {certificate: a.pem, key: b.pem}")
	r.record()
	if alarms := asJSON(r.Status().Alarms); !strings.Contains(alarms, "address already in use") || !strings.Contains(alarms, "a.pem") {
		t.Errorf("alarms: %s", alarms)
	}
	noError(t, r.reload(settings))
	busy.Close()
	r.awaitAlarms("")
	r.expect(200, "ok", "", "GET /healthz", "")
}

func TestPanicCostsOnlyItsPart(t *testing.T) {
	t.Parallel()
	for place, plant := range map[string]func(h *Host, mistake func()){
		"start":     func(_ *Host, mistake func()) { mistake() },
		"goroutine": func(h *Host, mistake func()) { h.Go(func(context.Context) { mistake() }) },
		"capture":   func(h *Host, mistake func()) { h.OnRecording(func(bool) { mistake() }) },
		"store":     func(h *Host, mistake func()) { h.OnRecord(func(store.Record) { mistake() }) },
		"status":    func(h *Host, mistake func()) { h.Status(func() any { mistake(); return nil }) },
		"metric": func(h *Host, mistake func()) {
			_ = h.Collect(prometheus.NewGaugeFunc(prometheus.GaugeOpts{Name: "faulty"}, func() float64 { mistake(); return 0 }))
		},
	} {
		t.Run(place, func(t *testing.T) {
			t.Parallel()
			var faultyStarts, soundStarts atomic.Int32
			r := newRig(t, withCapture,
				partNamed("faulty", func(h *Host) error {
					starts := faultyStarts.Add(1)
					if starts == 1 {
						plant(h, func() { panic("a mistake") })
					}
					return nil
				}),
				partNamed("sound", func(*Host) error { soundStarts.Add(1); return nil }))
			r.record()
			r.Status()
			r.expect(200, "svrec_records_total 1", "", "GET /metrics", "")
			r.eventually("restarted", func() bool { return r.journalled("part_started") })
			r.awaitAlarms("")
			failed := r.entries("part_failed")
			if len(failed) != 1 || failed[0].Part != "faulty" || !strings.Contains(failed[0].Detail, "a mistake") {
				t.Errorf("journalled %+v", failed)
			}
			if faultyStarts.Load() != 2 || soundStarts.Load() != 1 {
				t.Errorf("the parts started %d and %d times", faultyStarts.Load(), soundStarts.Load())
			}
		})
	}
}
