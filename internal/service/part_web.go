package service

import (
	"io"
	"net/http"
	"os"
	"time"

	"github.com/svrec/svrec/internal/analysis/zone"
	"github.com/svrec/svrec/internal/auth"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/service/api"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/internal/storage/store"
	"github.com/svrec/svrec/internal/web"
	"github.com/svrec/svrec/internal/web/viewer"
)

func init() {
	registerPart(Part{Name: "web", Settings: webSettings, Start: startWeb})
}

func webSettings(cfg *config.Config) any {
	if cfg.HTTP == nil {
		return nil
	}
	return true
}

func startWeb(host *Host) (io.Closer, error) {
	// What a crash left is of no use: dropped and merged records are known only to the process that made them.
	if err := os.RemoveAll(host.Dir.Path("viewer")); err != nil {
		return nil, err
	}
	audit := func(r *http.Request, name string) { host.Audit.AddOnce(api.Actor(r), journal.RecordRead, name, "") }
	records := viewer.New(storedRecords{host.Store}, viewer.Options{Scratch: host.Dir.Path("viewer"), OnRead: audit, Room: host.roomAboveFloor,
		Notes: host.Dir.Path("notes"), User: func(r *http.Request) string { return api.Actor(r).User }, Zones: host.service.zonesOf})
	host.OnShortage(records.GiveWay)
	for pattern, handler := range records.Routes() {
		host.Handle(pattern, auth.Viewer, handler)
	}
	host.Handle("GET /{$}", auth.Anyone, web.Pages())
	host.Handle("GET /{file}", auth.Anyone, web.Pages())
	return records, nil
}

// zonesOf returns the distance zones of one of this station's own equipment.
func (s *Service) zonesOf(station, equipment string) []zone.Setting {
	cfg := s.settings.Load().Config
	for _, e := range cfg.Equipment {
		if e.Name == equipment && cfg.Station.Name == station {
			return e.Zones
		}
	}
	return nil
}

// storedRecords is the store as a viewer.Library.
type storedRecords struct{ *store.Store }

func (s storedRecords) Path(id string) (string, error) {
	record, err := s.Get(id)
	if err != nil {
		return "", err
	}
	return s.Store.Path(record), nil
}

// Listed returns the records just before and just after a time, or the latest ones.
func (s storedRecords) Listed(near time.Time) ([]string, error) {
	const eachSide = 20
	after := store.Filter{From: near, Limit: eachSide}
	_, later, err := s.List(after)
	if err != nil {
		return nil, err
	}
	filters := []store.Filter{after}
	if !near.IsZero() {
		after.Offset = max(later-eachSide, 0)
		filters = []store.Filter{after, {To: near, Limit: eachSide}}
	}
	var ids []string
	for _, filter := range filters {
		records, _, err := s.List(filter)
		if err != nil {
			return nil, err
		}
		for _, record := range records {
			ids = append(ids, record.ID)
		}
	}
	return ids, nil
}
