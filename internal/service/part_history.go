package service

import (
	"io"
	"os"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/history"
	"github.com/svrec/svrec/internal/record/writer"
	"github.com/svrec/svrec/internal/service/api"
)

// A cut that is kept may take this share of storage.max_size, so that it cannot sweep the fault records away.
const keptCutShare = 10

func init() {
	registerPart(Part{Name: "history", Start: startHistory, Settings: func(cfg *config.Config) any {
		if cfg.History == nil {
			return nil
		}
		return cfg.HistoryDir()
	}})
}

// startHistory serves the history. Capture writes it.
func startHistory(h *Host) (io.Closer, error) {
	const scratchFolder = "cutting"
	if err := os.RemoveAll(h.Dir.Path(scratchFolder)); err != nil {
		return nil, err
	}
	s, dir := h.service, h.Config.HistoryDir()
	status := func() history.Status { return s.historyStatus(dir) }
	if err := collectHistoryMetrics(h, status); err != nil {
		return nil, err
	}
	h.Status(func() any { return status() })
	h.OnShortage(func(func() int64) {
		if kept := s.capture.history.Load(); kept != nil && s.Dir.SharesDisk(kept.dir) {
			kept.GiveWay()
		}
	})
	routes := api.HistoryRoutes(api.HistoryOptions{
		Dir: dir, Scratch: h.Dir.Path(scratchFolder), Store: h.Store, Audit: h.Audit,
		Status:      status,
		Config:      func() *config.Config { return s.settings.Load().Config },
		Room:        func(keep bool) int64 { return roomForCut(h, keep) },
		Destination: func(folder string) writer.Destination { return cutDestination{storeDestination{h.Store}, folder} },
	})
	for _, route := range routes {
		h.Handle(route.Pattern, route.Role, route.Handler)
	}
	return nil, nil
}

func roomForCut(h *Host, keep bool) int64 {
	room := h.roomAboveFloor()
	if usage, err := h.Store.Usage(); err == nil && keep && usage.MaxSize > 0 {
		return min(room, usage.MaxSize/keptCutShare)
	}
	return room
}

// cutDestination stores records that grow outside the store's staging, where they would pass for interrupted ones.
type cutDestination struct {
	storeDestination
	folder string
}

func (d cutDestination) Staging() string { return d.folder }

func collectHistoryMetrics(h *Host, status func() history.Status) error {
	read := func(value func(history.Status) float64) func() float64 {
		return func() float64 { return value(status()) }
	}
	gauge := func(name, help string, value func(history.Status) float64) prometheus.Collector {
		return prometheus.NewGaugeFunc(prometheus.GaugeOpts{Name: "svrec_history_" + name, Help: help}, read(value))
	}
	for _, metric := range []prometheus.Collector{
		gauge("used_bytes", "The size of the history.", func(s history.Status) float64 { return float64(s.Bytes) }),
		gauge("kept_seconds", "From its first sample to its last.", func(s history.Status) float64 { return s.To.Sub(s.From).Seconds() }),
		gauge("capacity_seconds", "The samples that fit at the present rate.", func(s history.Status) float64 { return s.Days * 24 * 3600 }),
		prometheus.NewCounterFunc(prometheus.CounterOpts{Name: "svrec_history_lost_seconds_total", Help: "Samples that the history could not keep."},
			read(func(s history.Status) float64 { return s.LostSeconds })),
	} {
		if err := h.Collect(metric); err != nil {
			return err
		}
	}
	return nil
}
