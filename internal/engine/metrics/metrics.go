// Package metrics shows the state of the bus as Prometheus metrics. Only what the configuration names,
// or what became a source, gets a label of its own, so traffic cannot make the series grow.
package metrics

import (
	"slices"
	"strings"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/svrec/svrec/ebpf"
	"github.com/svrec/svrec/recorder"
)

// New returns a collector that asks for the state at each scrape.
func New(snapshot func() recorder.Snapshot, ports func() []ebpf.Stats) prometheus.Collector {
	return collector{snapshot, ports}
}

type collector struct {
	snapshot func() recorder.Snapshot
	ports    func() []ebpf.Stats
}

// Describe names nothing, because the series follow the configuration.
func (collector) Describe(chan<- *prometheus.Desc) {}

func (c collector) Collect(out chan<- prometheus.Metric) {
	s := c.snapshot()
	m := &scrape{byKey: map[string]*series{}, descriptions: map[string]*prometheus.Desc{}}
	m.capture(c.ports(), &s)
	m.streams(s.Streams)
	m.goose(s.Goose)
	m.sources(&s)
	m.network(&s)
	m.clock(&s.Clock)
	for _, one := range m.all {
		metric, err := prometheus.NewConstMetric(one.description, one.kind, one.value, one.labels...)
		if err != nil {
			metric = prometheus.NewInvalidMetric(one.description, err)
		}
		out <- metric
	}
}

// scrape joins the values that have the same labels, as two senders of one svID do: counters add, and gauges take the greatest.
type scrape struct {
	all          []*series
	byKey        map[string]*series
	descriptions map[string]*prometheus.Desc
}

type series struct {
	description *prometheus.Desc
	kind        prometheus.ValueType
	labels      []string
	value       float64
}

// find takes labels as name, value, name, value.
func (m *scrape) find(kind prometheus.ValueType, name, help string, labels []string) (one *series, fresh bool) {
	for i, text := range labels {
		labels[i] = strings.ToValidUTF8(text, "\uFFFD") // an svID from the wire may hold any bytes
	}
	key := name + "\xff" + strings.Join(labels, "\xff")
	one = m.byKey[key]
	if one != nil {
		return one, false
	}
	one = &series{kind: kind}
	var names []string
	for pair := range slices.Chunk(labels, 2) {
		names = append(names, pair[0])
		one.labels = append(one.labels, pair[1])
	}
	if m.descriptions[name] == nil {
		m.descriptions[name] = prometheus.NewDesc("svrec_"+name, help, names, nil)
	}
	one.description = m.descriptions[name]
	m.byKey[key] = one
	m.all = append(m.all, one)
	return one, true
}

func (m *scrape) counter(name, help string, value uint64, labels ...string) {
	one, _ := m.find(prometheus.CounterValue, name+"_total", help, labels)
	one.value += float64(value)
}

func (m *scrape) gauge(name, help string, value float64, labels ...string) {
	if one, fresh := m.find(prometheus.GaugeValue, name, help, labels); fresh || value > one.value {
		one.value = value
	}
}

func (m *scrape) flag(name, help string, set bool, labels ...string) {
	value := 0.0
	if set {
		value = 1
	}
	m.gauge(name, help, value, labels...)
}
