package service

import (
	"github.com/svrec/svrec/internal/engine/evidence"
)

// OnShortage asks a part to free room before a record is deleted for it. short tells how many bytes the disk still lacks.
// The hook may read the store, but not change it.
func (h *Host) OnShortage(hook func(short func() int64)) {
	h.service.shortage.add(h, hook)
	h.tasks.running.Go(func() {
		<-h.tasks.ctx.Done()
		h.service.shortage.drop(h)
	})
}

// giveWay frees what is worth less than a record: first what the parts keep, then the raw frames.
func (s *Service) giveWay(short func() int64) {
	s.shortage.call(short)
	dir := s.Dir.Path("evidence")
	if configured := s.settings.Load().Config.Evidence; configured != nil {
		dir = configured.Dir
	}
	if !s.Dir.SharesDisk(dir) {
		return
	}
	deleted := evidence.GiveWay(dir, short)
	if deleted > 0 {
		s.log.Warn("raw frames were deleted to make room for records", "files", deleted)
	}
}

// roomAboveFloor is what others may take without costing a record.
func (h *Host) roomAboveFloor() int64 {
	u, err := h.Store.Usage()
	if err != nil {
		return 0
	}
	return u.Free - u.MinFree
}
