package service

import (
	"io"
	"os"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/storage/store"
	"github.com/svrec/svrec/internal/transfer/collect"
)

func init() {
	registerPart(Part{Name: "collect", Start: startCollect, Settings: func(cfg *config.Config) any {
		if len(cfg.Collect) == 0 {
			return nil
		}
		return cfg.Collect
	}})
}

func startCollect(h *Host) (io.Closer, error) {
	const scratchFolder = "collecting"
	if err := os.RemoveAll(h.Dir.Path(scratchFolder)); err != nil {
		return nil, err
	}
	if _, err := h.Dir.Folder(scratchFolder); err != nil {
		return nil, err
	}
	collector, err := collect.Start(collect.Options{Config: h.Config, Store: h.Store, DB: h.DB, Scratch: h.Dir.Path(scratchFolder), Alarm: h.Report})
	if err != nil {
		return nil, err
	}
	if err := h.Collect(collector); err != nil {
		collector.Close()
		return nil, err
	}
	h.OnRecord(func(r store.Record) {
		if r.Origin == "" && !r.Adopted {
			collector.PollNow()
		}
	})
	h.Status(func() any { return map[string]any{"devices": collector.Statuses()} })
	return collector, nil
}
