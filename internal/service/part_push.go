package service

import (
	"io"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/service/api"
	"github.com/svrec/svrec/internal/transfer/push"
)

func init() {
	registerPart(Part{Name: "push", Start: startPush, Settings: func(cfg *config.Config) any {
		if len(cfg.Push) == 0 {
			return nil
		}
		return []any{cfg.Push, cfg.Station.Timezone.Location().String()}
	}})
}

func startPush(h *Host) (io.Closer, error) {
	pusher, err := push.Open(push.Options{
		Config: h.Config, Store: h.Store, DB: h.DB, Journal: h.Journal, Audit: h.Audit, Log: h.Log, Alarm: h.Report, Crashed: h.Crashed,
	})
	if err != nil {
		return nil, err
	}
	if err := h.Collect(pusher); err != nil {
		return nil, err
	}
	h.OnRecord(pusher.Added)
	h.OnRetired(pusher.Retired)
	h.Status(func() any { return api.Destinations{Destinations: pusher.Statuses()} })
	for _, route := range api.PushRoutes(pusher) {
		h.Handle(route.Pattern, route.Role, route.Handler)
	}
	pusher.Start()
	return pusher, nil
}
