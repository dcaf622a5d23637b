package pdc

import (
	"github.com/prometheus/client_golang/prometheus"
)

// metric is read from one kind of status. A value of nil is left out.
type metric[Status any] struct {
	desc  *prometheus.Desc
	kind  prometheus.ValueType
	value func(*Status) *float64
}

// metrics makes those of one kind of status, whose only label, if any, has the group's name.
type metrics[Status any] struct {
	group  string
	labels []string
	list   []metric[Status]
}

func (m *metrics[Status]) add(kind prometheus.ValueType, name, help string, value func(*Status) *float64) {
	m.list = append(m.list, metric[Status]{prometheus.NewDesc("svrec_pdc_"+m.group+"_"+name, help, m.labels, nil), kind, value})
}

func (m *metrics[Status]) counter(name, help string, value func(*Status) uint64) {
	m.add(prometheus.CounterValue, name+"_total", help, func(s *Status) *float64 { return new(float64(value(s))) })
}

func (m *metrics[Status]) gauge(name, help string, value func(*Status) int64) {
	m.add(prometheus.GaugeValue, name, help, func(s *Status) *float64 { return new(float64(value(s))) })
}

func (m *metrics[Status]) figures(delay string, of func(*Status) Figures) {
	seconds := func(ms *float64) *float64 {
		if ms == nil {
			return nil
		}
		return new(*ms / 1e3)
	}
	m.add(prometheus.GaugeValue, "completeness_ratio", "The share of the data that came, over 10 s.", func(s *Status) *float64 { return of(s).Completeness })
	m.add(prometheus.GaugeValue, "delay_seconds", "The mean time "+delay+", over 10 s.", func(s *Status) *float64 { return seconds(of(s).Delay) })
	m.add(prometheus.GaugeValue, "max_delay_seconds", "The longest time "+delay+", over 10 s.", func(s *Status) *float64 { return seconds(of(s).MaxDelay) })
}

func (m *metrics[Status]) describe(out chan<- *prometheus.Desc) {
	for _, metric := range m.list {
		out <- metric.desc
	}
}

func (m *metrics[Status]) collect(out chan<- prometheus.Metric, status *Status, labels ...string) {
	if status == nil {
		return
	}
	for _, metric := range m.list {
		if value := metric.value(status); value != nil {
			sample, err := prometheus.NewConstMetric(metric.desc, metric.kind, *value, labels...)
			if err != nil {
				sample = prometheus.NewInvalidMetric(metric.desc, err)
			}
			out <- sample
		}
	}
}

type collector struct {
	concentrator *Concentrator
	inputs       metrics[InputStatus]
	outputs      metrics[OutputStatus]
	archive      metrics[ArchiveStatus]
	telemetry    metrics[TelemetryStatus]
}

// Collector returns the metrics, which are read from Status at each scrape.
func (c *Concentrator) Collector() prometheus.Collector {
	one := map[bool]int64{true: 1}
	in := metrics[InputStatus]{group: "input", labels: []string{"input"}}
	in.gauge("up", "1 while data is coming.", func(s *InputStatus) int64 { return one[s.State == receiving] })
	in.gauge("good", "1 while its data is good and synchronised.", func(s *InputStatus) int64 { return one[s.Quality == good] })
	in.counter("frames", "Data frames received.", func(s *InputStatus) uint64 { return s.Frames })
	in.counter("lost_frames", "Frames missing between timestamps.", func(s *InputStatus) uint64 { return s.Lost })
	in.counter("refused_frames", "Damaged or foreign frames.", func(s *InputStatus) uint64 { return s.Refused })
	in.counter("failures", "Losses of the stream.", func(s *InputStatus) uint64 { return s.Failures })
	in.figures("from a frame's timestamp to its arrival", func(s *InputStatus) Figures { return s.Figures })

	out := metrics[OutputStatus]{group: "output", labels: []string{"output"}}
	out.gauge("receivers", "Receivers connected.", func(s *OutputStatus) int64 { return int64(len(s.Receivers)) })
	out.counter("frames", "Data frames made.", func(s *OutputStatus) uint64 { return s.Frames })
	out.counter("blocks", "PMU blocks in them.", func(s *OutputStatus) uint64 { return s.Blocks })
	out.counter("absent_blocks", "Blocks marked absent.", func(s *OutputStatus) uint64 { return s.Absent })
	out.counter("late_frames", "Input frames that came after their slot was sent.", func(s *OutputStatus) uint64 { return s.Late })
	out.counter("overflows", "Blocks with a value beyond its integer.", func(s *OutputStatus) uint64 { return s.Overflows })
	out.counter("dropped_receivers", "Receivers that were dropped.", func(s *OutputStatus) uint64 { return s.Dropped })
	out.figures("from a slot's first frame to its sending", func(s *OutputStatus) Figures { return s.Figures })

	archive := metrics[ArchiveStatus]{group: "archive"}
	archive.gauge("bytes", "The archive's size on disk.", func(s *ArchiveStatus) int64 { return s.Bytes })
	archive.counter("rows", "PMU blocks written.", func(s *ArchiveStatus) uint64 { return s.Rows })
	archive.counter("dropped_rows", "PMU blocks that could not be written.", func(s *ArchiveStatus) uint64 { return s.Dropped })

	telemetry := metrics[TelemetryStatus]{group: "iec104"}
	telemetry.gauge("clients", "Clients connected.", func(s *TelemetryStatus) int64 { return int64(len(s.Clients)) })
	return &collector{c, in, out, archive, telemetry}
}

func (c *collector) Describe(out chan<- *prometheus.Desc) {
	c.inputs.describe(out)
	c.outputs.describe(out)
	c.archive.describe(out)
	c.telemetry.describe(out)
}

func (c *collector) Collect(out chan<- prometheus.Metric) {
	status := c.concentrator.Status()
	for _, s := range status.Inputs {
		c.inputs.collect(out, &s, s.Name)
	}
	for _, s := range status.Outputs {
		c.outputs.collect(out, &s, s.Name)
	}
	c.archive.collect(out, status.Archive)
	c.telemetry.collect(out, status.IEC104)
}
