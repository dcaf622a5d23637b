package store

import (
	"database/sql"
	"maps"
	"slices"
	"time"

	"github.com/svrec/svrec/internal/storage/database"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/message"
)

// rebuildPauseFactor says how many times as long as a failed rebuild took the next one waits. Records wait for a rebuild.
const rebuildPauseFactor = 10

// A reader that has met damage waits this long for a change of the store to end.
const (
	lockTries = 20
	lockPause = 10 * time.Millisecond
)

// repair mends what a failure, the disk or somebody's hand has done to the folders and the index.
func (s *Store) repair() error {
	if err := s.makeFolders(); err != nil {
		return err
	}
	if err := s.repairIndex(); err != nil {
		return err
	}
	if s.needsReconcile {
		return s.reconcile()
	}
	return nil
}

// repairIndex rebuilds a damaged or deleted index.
func (s *Store) repairIndex() error {
	s.rebuilding.Lock()
	defer s.rebuilding.Unlock()
	cause := s.index.Damage()
	if s.index.Gone() {
		cause = message.New("file_deleted", indexFile).Err()
	}
	if cause == nil {
		return nil
	}
	began := time.Now()
	if began.Before(s.rebuildAfter) {
		return cause
	}
	if err := s.index.Rebuild(s.fillIndex); err != nil {
		s.rebuildAfter = time.Now().Add(rebuildPauseFactor * time.Since(began))
		return err
	}
	s.note(journal.Warning, "index_damaged", message.New("index_damaged", cause))
	s.needsReconcile = true
	return nil
}

// readRepaired runs a reader's query, and after damage runs it again on a rebuilt index.
// It never waits for the store's lock, which its caller may hold.
func (s *Store) readRepaired(read func() error) error {
	err := read()
	if !database.IsDamaged(err) {
		return err
	}
	for range lockTries {
		locked := s.mu.TryLock()
		if locked {
			defer s.mu.Unlock()
			_ = s.repairIndex() // Maintain reports a failure
			break
		}
		time.Sleep(lockPause)
		s.rebuilding.Lock()
		repaired := s.index.Damage() == nil
		s.rebuilding.Unlock()
		if repaired {
			break
		}
	}
	return read()
}

// fillIndex enters the sound manifests into an empty index. The others are left to reconcile.
func (s *Store) fillIndex(index *database.DB) error {
	found, err := listFolders(s.dir)
	if err != nil {
		return err
	}
	for ids := range slices.Chunk(slices.Sorted(maps.Keys(found.manifests)), indexBatch) {
		var records []Record
		for _, id := range ids {
			if r, err := readManifest(s.manifestPath(id, manifestExt)); err == nil && r.ID == id {
				r.Locked = found.manifests[id]
				records = append(records, r)
			}
		}
		if err := index.Update(func(tx *sql.Tx) error { return putAll(tx, records) }); err != nil {
			return err
		}
	}
	return nil
}
