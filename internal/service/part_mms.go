package service

import (
	"errors"
	"io"
	"slices"
	"sync/atomic"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/svrec/svrec/internal/analysis"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/mms/device"
	"github.com/svrec/svrec/internal/storage/store"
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
	last, err := h.Store.LastOwn()
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		return nil, err
	}
	d := &ied{host: h, state: device.New(h.Config, last.Sequence)}
	follower := device.Follow(d.state, followedHost{h})
	if err := errors.Join(d.serveMMS(), d.publishGoose()); err != nil {
		d.Close()
		return nil, err
	}
	h.OnRecording(follower.Recording)
	h.OnEvent(follower.Event)
	h.OnRecord(d.announce)
	h.Go(follower.Run)
	h.Go(follower.Poll)
	return d, nil
}

func (d *ied) Close() error {
	for _, closer := range slices.Backward(d.closers) {
		closer()
	}
	return nil
}

func (d *ied) announce(r store.Record) {
	if r.Origin != "" || r.Adopted {
		return
	}
	faults := make([]analysis.Fault, len(r.Faults))
	for i, fault := range r.Faults {
		faults[i] = analysis.Fault{Equipment: fault.Equipment, Type: fault.Type, DistanceKM: fault.DistanceKM}
	}
	d.state.RecordMade(r.Sequence, faults)
}

func (d *ied) count(name, help string, counter *atomic.Uint64) error {
	return d.host.Collect(prometheus.NewCounterFunc(prometheus.CounterOpts{Name: name, Help: help},
		func() float64 { return float64(counter.Load()) }))
}

// followedHost is a device.Recorder.
type followedHost struct{ *Host }

func (h followedHost) Recording() bool { return h.service.writing.open.Load() > 0 }

func (h followedHost) Health() device.Health {
	return map[Health]device.Health{Healthy: device.OK, Degraded: device.Warning, Failed: device.Alarm}[h.Host.Health()]
}

// MemoryUsed is the records' share of the room that they may take.
func (h followedHost) MemoryUsed() (percent int, known bool) {
	u, err := h.Store.Usage()
	room := u.Bytes + max(u.Free-u.MinFree, 0)
	if u.MaxSize > 0 {
		room = min(room, u.MaxSize)
	}
	if room == 0 {
		return 100, err == nil
	}
	return int(100 * u.Bytes / room), err == nil
}
