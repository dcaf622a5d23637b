package service

import (
	"io"
	"sync"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/transfer/notify"
)

func init() {
	registerPart(Part{Name: "notify", Start: startNotify, Settings: func(cfg *config.Config) any {
		if len(cfg.Notify) == 0 {
			return nil
		}
		return []any{cfg.Notify, cfg.HTTP, cfg.Station.Name, cfg.Station.Language, cfg.Station.Timezone.Location().String()}
	}})
}

func startNotify(h *Host) (io.Closer, error) {
	notifier, err := notify.Start(notify.Options{Config: h.Config, DB: h.DB, Journal: h.Journal, Alarms: h.service.alarms.Active, Alarm: h.Report})
	if err != nil {
		return nil, err
	}
	if err := h.Collect(notifier); err != nil {
		notifier.Close()
		return nil, err
	}
	h.Status(func() any { return map[string]any{"recipients": notifier.Statuses()} })
	relay := &h.service.wiring.notices
	relay.connect(notifier)
	return relay, nil
}

// Notify tells the recipients of an incident. It waits for the disk, but not for the network, and does nothing
// without a notify section. It may be repeated freely: see [notify.Notice].
func (h *Host) Notify(notice notify.Notice) {
	if len(h.service.settings.Load().Config.Notify) > 0 {
		h.service.wiring.notices.pass(notice)
	}
}

// maxHeldNotices bounds what waits for a notify part that cannot start.
const maxHeldNotices = 1000

// noticeRelay passes notices to the notify part, and holds them while that starts or restarts.
type noticeRelay struct {
	mu       sync.Mutex
	notifier *notify.Notifier
	held     []notify.Notice
}

func (r *noticeRelay) pass(notice notify.Notice) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.notifier != nil {
		r.notifier.Incident(notice)
	} else if len(r.held) < maxHeldNotices {
		r.held = append(r.held, notice)
	}
}

func (r *noticeRelay) connect(notifier *notify.Notifier) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.notifier = notifier
	for _, notice := range r.held {
		notifier.Incident(notice)
	}
	r.held = nil
}

// Close stops the notify part.
func (r *noticeRelay) Close() error {
	r.mu.Lock()
	notifier := r.notifier
	r.notifier = nil
	r.mu.Unlock()
	return notifier.Close()
}
