package service

import (
	"errors"
	"io"
	"slices"
	"sync/atomic"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/mms/device"
)

func init() {
	registerPart(Part{Name: "iec61850", Start: startIED, Settings: func(cfg *config.Config) any {
		if cfg.MMS == nil && cfg.GooseOut == nil {
			return nil
		}
		return device.Settings(cfg)
	}})
}

// ied is the recorder as an IEC 61850 device: one state, shown by the MMS server and the GOOSE publisher.
type ied struct {
	host    *Host
	state   *device.State
	closers []func()
}

func startIED(h *Host) (io.Closer, error) {
	state, err := followRecorder(h, h.Config)
	if err != nil {
		return nil, err
	}
	d := &ied{host: h, state: state}
	if err := errors.Join(d.serveMMS(), d.publishGoose()); err != nil {
		d.Close()
		return nil, err
	}
	return d, nil
}

func (d *ied) Close() error {
	for _, closer := range slices.Backward(d.closers) {
		closer()
	}
	return nil
}

func (d *ied) count(name, help string, counter *atomic.Uint64) error {
	return d.host.Collect(prometheus.NewCounterFunc(prometheus.CounterOpts{Name: name, Help: help},
		func() float64 { return float64(counter.Load()) }))
}
