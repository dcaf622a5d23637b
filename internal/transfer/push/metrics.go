package push

import (
	"time"

	"github.com/prometheus/client_golang/prometheus"
)

type metric struct {
	*prometheus.Desc
	kind  prometheus.ValueType
	value func(Status) float64
}

func newMetric(kind prometheus.ValueType, name, help string, value func(Status) float64) metric {
	return metric{prometheus.NewDesc("svrec_push_"+name, help, []string{"destination"}, nil), kind, value}
}

func secondsSince(at time.Time) float64 {
	if at.IsZero() {
		return 0
	}
	return time.Since(at).Seconds()
}

var metrics = []metric{
	newMetric(prometheus.GaugeValue, "waiting_records", "Records not yet sent.", func(s Status) float64 { return float64(s.Waiting) }),
	newMetric(prometheus.GaugeValue, "oldest_waiting_seconds", "How long the oldest unsent record has waited.",
		func(s Status) float64 { return secondsSince(s.Oldest) }),
	newMetric(prometheus.GaugeValue, "failing_seconds", "How long sending has failed; 0 while it works.",
		func(s Status) float64 { return secondsSince(s.FailingSince) }),
	newMetric(prometheus.CounterValue, "sent_records_total", "Records sent.", func(s Status) float64 { return float64(s.Sent) }),
	newMetric(prometheus.CounterValue, "lost_records_total", "Records removed before they were sent.", func(s Status) float64 { return float64(s.Lost) }),
	newMetric(prometheus.CounterValue, "failures_total", "Attempts that failed.", func(s Status) float64 { return float64(s.Failures) }),
	newMetric(prometheus.CounterValue, "sent_bytes_total", "Bytes of whole files sent.", func(s Status) float64 { return float64(s.Bytes) }),
}

// Describe implements prometheus.Collector.
func (p *Pusher) Describe(to chan<- *prometheus.Desc) {
	for _, m := range metrics {
		to <- m.Desc
	}
}

// Collect implements prometheus.Collector.
func (p *Pusher) Collect(to chan<- prometheus.Metric) {
	for _, status := range p.Statuses() {
		for _, m := range metrics {
			to <- prometheus.MustNewConstMetric(m.Desc, m.kind, m.value(status), status.Name)
		}
	}
}
