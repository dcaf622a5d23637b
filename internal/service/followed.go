package service

import (
	"context"
	"errors"
	"sync"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/incident"
	"github.com/svrec/svrec/internal/mms/device"
	"github.com/svrec/svrec/internal/storage/store"
	"github.com/svrec/svrec/ptp"
)

// recallDepth is how many of a line's newest records are searched for its last fault.
const recallDepth = 1000

// followRecorder returns the recorder's state as MMS, GOOSE and IEC 104 show it, kept current while the part runs.
func followRecorder(h *Host, cfg *config.Config) (*device.State, error) {
	last, err := h.Store.LastOwn()
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		return nil, err
	}
	state := device.New(cfg, last.Sequence)
	follower := device.Follow(state, followedHost{h})
	h.OnRecording(follower.Recording)
	h.OnEvent(follower.Event)
	h.OnRecord(func(r store.Record) {
		if madeHere(r) {
			state.RecordMade(r)
		}
	})
	followIncidents(h, state)
	h.Go(follower.Run)
	h.Go(follower.Poll)
	h.Go(func(ctx context.Context) { recallFaults(ctx, h, state) })
	return state, nil
}

func madeHere(r store.Record) bool { return r.Origin == "" && !r.Adopted }

// followIncidents subscribes before it reads the last incidents, so that it misses none.
func followIncidents(h *Host, state *device.State) {
	var inTurn sync.Mutex // so that an older reading never follows a newer one
	show := func(equipment string) {
		inTurn.Lock()
		defer inTurn.Unlock()
		if in, found := h.LastIncident(equipment); found {
			state.SetIncident(in, timeQualityOf(h.Store, in))
		}
	}
	h.OnIncident(func(in incident.Incident) { show(in.Equipment) })
	for _, e := range h.Config.Equipment {
		show(e.Name)
	}
}

// timeQualityOf is the tmq_code of the first of an incident's records that was made here.
func timeQualityOf(records *store.Store, in incident.Incident) uint8 {
	for _, id := range in.Records {
		if r, err := records.Get(id); err == nil && r.Origin == "" {
			return r.TimeQuality
		}
	}
	return ptp.CodeUnbounded
}

// recallFaults shows each line's last fault from before the start. Capture does not wait for it.
func recallFaults(ctx context.Context, h *Host, state *device.State) {
	for _, line := range h.Config.Equipment {
		if !line.IsLine() || ctx.Err() != nil {
			continue
		}
		records, _, err := h.Store.List(store.Filter{Equipment: line.Name, Limit: recallDepth})
		if err != nil {
			h.Log.Warn("the last fault cannot be looked up", "line", line.Name, "error", err)
		}
		for _, r := range records {
			if madeHere(r) && state.Recall(line.Name, r) {
				break
			}
		}
	}
}

// followedHost is a device.Recorder.
type followedHost struct{ *Host }

func (h followedHost) Recording() bool { return h.service.writing.open.Load() > 0 }

func (h followedHost) Links() map[string]bool {
	links := map[string]bool{}
	if engine := h.service.capture.engine(); engine != nil {
		for _, port := range engine.Ports() {
			links[port.Name] = port.Up && !port.Disabled
		}
	}
	return links
}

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
