package service

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"

	"github.com/prometheus/client_golang/prometheus"
	model "github.com/prometheus/client_model/go"

	"github.com/svrec/svrec/internal/platform/tcpserve"
)

var errCrashed = errors.New("the part has crashed")

// tasks are a part's goroutines, and the panic that ended one of them.
type tasks struct {
	ctx     context.Context
	stop    context.CancelFunc
	running sync.WaitGroup
	crash   atomic.Pointer[error]
}

// Go runs work on a goroutine of the part. Its context ends when the part stops, and it is awaited before the part's Close.
// A panic in it restarts the part, and costs nothing else.
func (h *Host) Go(work func(context.Context)) {
	h.tasks.running.Go(func() { h.guard(func() { work(h.tasks.ctx) }) })
}

// Crashed says that the part cannot go on, as after a panic that it caught. It is called no more, closed, and started again.
// Crashed never waits.
func (h *Host) Crashed(err error) { h.tasks.crash.CompareAndSwap(nil, new(err)) }

// guard runs the part's code, unless the part has crashed.
func (h *Host) guard(work func()) {
	if h.tasks.crash.Load() != nil {
		return
	}
	err := tcpserve.Guard(func() error {
		work()
		return nil
	})
	if err != nil {
		h.Crashed(err)
	}
}

// guardedCollector is a part's metrics, which Prometheus reads on goroutines of its own.
type guardedCollector struct {
	prometheus.Collector
	host *Host
}

func (c guardedCollector) Collect(out chan<- prometheus.Metric) {
	own := make(chan prometheus.Metric)
	go func() {
		defer close(own)
		c.host.guard(func() { c.Collector.Collect(own) })
	}()
	for metric := range own {
		out <- guardedMetric{metric, c.host}
	}
}

// guardedMetric is needed as well, since a metric that is a function runs only as it is written.
type guardedMetric struct {
	prometheus.Metric
	host *Host
}

func (m guardedMetric) Write(out *model.Metric) error {
	err := errCrashed
	m.host.guard(func() { err = m.Metric.Write(out) })
	return err
}
