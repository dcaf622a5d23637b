package notify

import "github.com/prometheus/client_golang/prometheus"

var (
	waitingMetric = prometheus.NewDesc("svrec_notify_waiting", "Notices in the recipient's queue.", []string{"recipient"}, nil)
	sentMetric    = prometheus.NewDesc("svrec_notify_sent_total", "Messages that the recipient's server has taken.", []string{"recipient"}, nil)
)

// Describe implements prometheus.Collector.
func (n *Notifier) Describe(out chan<- *prometheus.Desc) {
	out <- waitingMetric
	out <- sentMetric
}

// Collect implements prometheus.Collector.
func (n *Notifier) Collect(out chan<- prometheus.Metric) {
	for _, s := range n.Statuses() {
		out <- prometheus.MustNewConstMetric(waitingMetric, prometheus.GaugeValue, float64(s.Waiting), s.Name)
		out <- prometheus.MustNewConstMetric(sentMetric, prometheus.CounterValue, float64(s.Sent), s.Name)
	}
}
