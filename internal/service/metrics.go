package service

import (
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"

	"github.com/svrec/svrec/internal/version"
)

func (s *Service) newRegistry() *prometheus.Registry {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}), collector{s})
	return registry
}

// collector reads the service's state at each scrape.
type collector struct{ *Service }

// Describe names nothing, because the engine's metrics come and go with reloads.
func (collector) Describe(chan<- *prometheus.Desc) {}

func (c collector) Collect(out chan<- prometheus.Metric) {
	send := func(kind prometheus.ValueType, name, help string, value float64, labels prometheus.Labels) {
		desc := prometheus.NewDesc("svrec_"+name, help, nil, labels)
		metric, err := prometheus.NewConstMetric(desc, kind, value)
		if err != nil {
			metric = prometheus.NewInvalidMetric(desc, err)
		}
		out <- metric
	}
	gauge := func(name, help string, value float64) { send(prometheus.GaugeValue, name, help, value, nil) }
	counter := func(name, help string, value uint64) { send(prometheus.CounterValue, name, help, float64(value), nil) }

	send(prometheus.GaugeValue, "build_info", "The release that runs.", 1, prometheus.Labels{"version": version.Number})
	alarms := c.alarms.Active()
	gauge("alarm", "The overall alarm: 1 while any check fails.", float64(min(len(alarms), 1)))
	for _, alarm := range alarms {
		send(prometheus.GaugeValue, "check_failing", "A check of self-diagnosis that fails now.", 1, prometheus.Labels{"check": alarm.Check})
	}
	w := &c.writing
	counter("records_total", "Records made and stored since the start.", w.stored.Load())
	counter("records_recovered_total", "Those of them that had been cut short.", w.recovered.Load())
	counter("records_retired_total", "Records removed by retention.", w.retired.Load())
	counter("record_failures_total", "Failures to write a record.", w.failures.Load())
	queue := w.sink.Stats()
	gauge("record_queue_bytes", "Samples that wait for the disk.", float64(queue.QueuedBytes))
	counter("record_lost_rows_total", "Rows lost to a slow or failed disk.", uint64(queue.LostRows))
	counter("log_dropped_entries_total", "Entries lost to the journal and the audit log.", c.Journal.Health().Dropped+c.Audit.Health().Dropped)
	if u, err := c.store.Usage(); err == nil {
		gauge("storage_records", "Records on disk.", float64(u.Records))
		gauge("storage_used_bytes", "Their size.", float64(u.Bytes))
		gauge("storage_locked_bytes", "The size of the locked ones.", float64(u.LockedSize))
		gauge("storage_recorded_seconds", "Their total length.", u.Seconds)
		gauge("storage_quota_bytes", "storage.max_size, or 0.", float64(u.MaxSize))
		gauge("storage_floor_bytes", "storage.min_free.", float64(u.MinFree))
		gauge("storage_free_bytes", "Free space on the disk.", float64(u.Free))
	}
	if engine := c.capture.engine(); engine != nil {
		engine.Collector().Collect(out)
	}
}
