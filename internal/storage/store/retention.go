package store

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/platform/durable"
	"github.com/svrec/svrec/internal/storage/datadir"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/message"
)

// The default floor is this share of the disk, up to this many bytes.
const (
	floorShare   = 20
	floorCeiling = 1e9
)

// Usage tells how much room the records take and have, in bytes.
type Usage struct {
	Records    int     `json:"records"`
	Locked     int     `json:"locked_records"`
	Bytes      int64   `json:"bytes"`
	LockedSize int64   `json:"locked_bytes"`
	Seconds    float64 `json:"seconds"` // of recording
	MaxSize    int64   `json:"max_size"`
	MinFree    int64   `json:"min_free"`
	Free       int64   `json:"free_bytes"`
	Total      int64   `json:"total_bytes"`
}

func floor(limits config.Storage, space datadir.Space) int64 {
	if limits.MinFree != nil {
		return int64(*limits.MinFree)
	}
	return min(space.Total/floorShare, floorCeiling)
}

// Usage measures the disk. It does not wait for a change in progress.
func (s *Store) Usage() (Usage, error) {
	limits := *s.limits.Load()
	t := s.totals.Load().underMaxSize(limits)
	space, err := s.space()
	return Usage{Records: t.records, Locked: t.locked, Bytes: t.bytes, LockedSize: t.lockedSize, Seconds: t.seconds,
		MaxSize: int64(limits.MaxSize), MinFree: floor(limits, space), Free: space.Free, Total: space.Total}, err
}

// SetLimits changes the quota and the floor, from the next change on.
func (s *Store) SetLimits(limits config.Storage) { s.limits.Store(&limits) }

// Maintain is for calling about once a second. It repairs what an earlier failure left, and makes room for open records.
// Records are deleted only to make room for records: another program that fills the disk deletes none by itself.
func (s *Store) Maintain() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	err := s.repair()
	u, spaceErr := s.Usage()
	if open, _ := names(s.Staging()); len(open) > 0 || u.MaxSize > 0 && u.Bytes > u.MaxSize || s.overCollectedQuota() {
		err = errors.Join(err, s.makeRoom())
	}
	return errors.Join(err, spaceErr)
}

// makeRoom deletes records until the quota and the floor hold. The newest always stays.
func (s *Store) makeRoom() error {
	s.askOthersForRoom()
	if err := s.trimCollected(); err != nil {
		return err
	}
	u, err := s.Usage()
	if err != nil {
		return err
	}
	open := sizeOf(s.Staging())
	var overQuota int64
	if u.MaxSize > 0 {
		overQuota = u.Bytes + open - u.MaxSize
	}
	if overQuota <= 0 && u.Free >= u.MinFree {
		return nil
	}
	newest, err := s.one(` WHERE ` + s.countsTowardsMaxSize() + ` ORDER BY sequence DESC`)
	if err != nil {
		return ignoreNotFound(err)
	}
	spare := u.Bytes - u.LockedSize
	if !newest.Locked {
		spare -= newest.Size
	}
	// Where even all records together cannot restore the floor, only as many go as the next ones need.
	wantFree := u.MinFree
	if wantFree-u.Free > spare {
		wantFree = min(wantFree, 2*max(newest.Size, open))
	}
	short := wantFree - u.Free
	order := leaving{Store: s, newest: newest.Sequence, after: -1}
	for overQuota > 0 || short > 0 {
		r, err := order.next()
		if err != nil {
			return ignoreNotFound(err)
		}
		limit := "storage.min_free"
		if overQuota > 0 {
			limit = "storage.max_size"
		}
		if err := s.retire(r, limit); err != nil {
			return err
		}
		// Files free more than their size, since they fill whole blocks; but nothing yet, while a client has them open.
		overQuota -= r.Size
		short -= r.Size
		if space, err := s.space(); err == nil {
			short = min(short, wantFree-space.Free)
		}
	}
	return nil
}

func ignoreNotFound(err error) error {
	if errors.Is(err, ErrNotFound) {
		return nil
	}
	return err
}

// retire renames the manifest first, so that after a crash the record is either whole or known to be going.
func (s *Store) retire(r Record, limit string) error {
	err := os.Rename(s.manifestPath(r.ID, manifestExt), s.manifestPath(r.ID, retiredExt))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	err = durable.SyncDir(s.dir.Path(manifestsFolder))
	if err == nil {
		err = s.erase(r)
	}
	s.needsReconcile = s.needsReconcile || err != nil
	s.updateIndex(indexChange{drop: []string{r.ID}})
	s.note(journal.Info, "record_retired", message.New("record_deleted", r.Name, limit))
	if s.options.OnRetired != nil {
		s.options.OnRetired(r)
	}
	return err
}

func (s *Store) erase(r Record) error {
	for _, file := range slices.Backward(r.Files) {
		if err := remove(s.dir.Path(recordsFolder, file.Name)); err != nil {
			return err
		}
	}
	if err := durable.SyncDir(s.dir.Path(recordsFolder)); err != nil {
		return err
	}
	return remove(s.manifestPath(r.ID, retiredExt))
}

// sizeOf sums the files below a folder that changes meanwhile.
func sizeOf(folder string) (size int64) {
	_ = filepath.WalkDir(folder, func(_ string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() {
			if info, err := entry.Info(); err == nil {
				size += info.Size()
			}
		}
		return nil
	})
	return size
}
