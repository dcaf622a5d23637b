package service

import (
	"io"
	"os"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/internal/storage/store"
	"github.com/svrec/svrec/internal/transfer/collect"
	"github.com/svrec/svrec/message"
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
	collector, err := collect.Start(collect.Options{
		Config: h.Config, Store: h.Store, DB: h.DB, Scratch: h.Dir.Path(scratchFolder), Alarm: h.Report,
		Warn: func(m message.Message) { h.Note(journal.Warning, "cut_not_fetched", m) },
	})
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
	h.service.wiring.cuts.add(h, collector.AskForCut)
	h.Status(func() any { return map[string]any{"devices": collector.Statuses()} })
	return collector, nil
}
