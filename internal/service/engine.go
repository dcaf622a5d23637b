package service

import (
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/engine"
	"github.com/svrec/svrec/internal/service/api"
	"github.com/svrec/svrec/recorder"
)

// liveEngine is live capture with its recorder. Tests script one.
type liveEngine interface {
	Snapshot() recorder.Snapshot
	Ports() []api.Port
	Trigger(who string) (time.Time, error)
	Select(equipment string, quantity recorder.Quantity, source string) error
	AcceptDataSet(gocb string, offered recorder.DataSet) error
	Reconfigure(*config.Config, []recorder.Tap) error
	Heartbeat() time.Time
	Collector() prometheus.Collector
	Close() error
}

type engineOptions = engine.Options

func startEngine(cfg *config.Config, options engineOptions) (liveEngine, error) {
	live, err := engine.Start(cfg, options)
	if err != nil {
		return nil, err
	}
	return realEngine{live}, nil
}

type realEngine struct{ *engine.Live }

func (e realEngine) Ports() (ports []api.Port) {
	for _, port := range e.Live.Ports() {
		ports = append(ports, api.Port{Name: port.Interface, Up: port.Up, Disabled: port.Disabled, Frames: port.Frames, Dropped: port.Dropped})
	}
	return ports
}
