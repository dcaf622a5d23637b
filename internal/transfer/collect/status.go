package collect

import (
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/svrec/svrec/message"
)

// Status is how a device fares. The counts are since the start.
type Status struct {
	Name     string          `json:"name"`
	Kind     string          `json:"kind"`
	Reached  time.Time       `json:"reached,omitzero"` // when it last gave its listing
	Polls    int64           `json:"polls"`
	Failures int64           `json:"failures"`
	Records  int64           `json:"records"`
	Waiting  int             `json:"waiting"` // records that are listed and not yet stored
	Problem  message.Message `json:"problem,omitzero"`
}

// Statuses lists the devices in the order of the configuration.
func (c *Collector) Statuses() []Status {
	statuses := make([]Status, len(c.devices))
	for i, d := range c.devices {
		d.update(func(s *Status) { statuses[i] = *s })
	}
	return statuses
}

func deviceMetric(name, help string) *prometheus.Desc {
	return prometheus.NewDesc("svrec_collect_"+name, help, []string{"device"}, nil)
}

var (
	upMetric       = deviceMetric("up", "1 while the device has been reached and has no problem.")
	pollsMetric    = deviceMetric("polls_total", "Polls of the device.")
	failuresMetric = deviceMetric("failures_total", "Polls that met a problem.")
	recordsMetric  = deviceMetric("records_total", "Records collected from the device.")
	bytesMetric    = prometheus.NewDesc("svrec_collect_stored_bytes", "The size of the stored records of other devices.", nil, nil)
)

// Describe implements prometheus.Collector.
func (c *Collector) Describe(out chan<- *prometheus.Desc) {
	for _, metric := range []*prometheus.Desc{upMetric, pollsMetric, failuresMetric, recordsMetric, bytesMetric} {
		out <- metric
	}
}

// Collect implements prometheus.Collector.
func (c *Collector) Collect(out chan<- prometheus.Metric) {
	out <- prometheus.MustNewConstMetric(bytesMetric, prometheus.GaugeValue, float64(c.o.Store.CollectedBytes()))
	for _, s := range c.Statuses() {
		up := 0.0
		if s.Problem.IsZero() && !s.Reached.IsZero() {
			up = 1
		}
		out <- prometheus.MustNewConstMetric(upMetric, prometheus.GaugeValue, up, s.Name)
		out <- prometheus.MustNewConstMetric(pollsMetric, prometheus.CounterValue, float64(s.Polls), s.Name)
		out <- prometheus.MustNewConstMetric(failuresMetric, prometheus.CounterValue, float64(s.Failures), s.Name)
		out <- prometheus.MustNewConstMetric(recordsMetric, prometheus.CounterValue, float64(s.Records), s.Name)
	}
}
