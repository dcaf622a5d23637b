package store

import (
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/message"
)

// underMaxSize leaves out the bytes of foreign records, where those have a quota of their own.
func (t totals) underMaxSize(limits config.Storage) totals {
	if limits.MaxCollected > 0 {
		t.bytes -= t.collected
		t.lockedSize -= t.collectedLocked
	}
	return t
}

// countsTowardsMaxSize is the same choice as a condition on the index.
func (s *Store) countsTowardsMaxSize() string {
	if s.limits.Load().MaxCollected > 0 {
		return `origin = ''`
	}
	return `TRUE`
}

// CollectedBytes is the size of the records that came from other devices.
func (s *Store) CollectedBytes() int64 { return s.totals.Load().collected }

func (s *Store) overCollectedQuota() bool {
	quota := int64(s.limits.Load().MaxCollected)
	return quota > 0 && s.CollectedBytes() > quota
}

// RoomToCollect says why a foreign record of a size could not be kept without touching our own records, or nil.
func (s *Store) RoomToCollect(size int64) error {
	u, err := s.Usage()
	if err != nil {
		return err
	}
	t := s.totals.Load()
	if quota := int64(s.limits.Load().MaxCollected); quota > 0 && t.collectedLocked+size > quota {
		return message.New("collected_no_room", "storage.max_collected").Err()
	}
	if spare := t.collected - t.collectedLocked; size > u.Free || u.Free+spare-size < u.MinFree {
		return message.New("collected_no_room", "storage.min_free").Err()
	}
	return nil
}

// trimCollected deletes the oldest foreign records until their own quota and the floor hold.
func (s *Store) trimCollected() error {
	if s.CollectedBytes() == 0 {
		return nil
	}
	u, err := s.Usage()
	if err != nil {
		return err
	}
	short := u.MinFree - u.Free
	var overQuota int64
	if quota := int64(s.limits.Load().MaxCollected); quota > 0 {
		overQuota = s.CollectedBytes() - quota
	}
	for after := int64(-1); short > 0 || overQuota > 0; {
		r, err := s.one(` WHERE sequence > ? AND origin != '' AND NOT locked ORDER BY sequence`, after)
		if err != nil {
			return ignoreNotFound(err)
		}
		after = r.Sequence
		if s.lockedOnDisk(r.ID) {
			continue
		}
		limit := "storage.max_collected"
		if short > 0 {
			limit = "storage.min_free"
		}
		if err := s.retire(r, limit); err != nil {
			return err
		}
		overQuota -= r.Size
		short -= r.Size
	}
	return nil
}
