package database

import (
	"errors"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"time"

	"github.com/svrec/svrec/internal/platform/durable"
)

const (
	// draftSuffix ends the name of a file that is being filled to replace a database.
	draftSuffix = ".new"
	// idlePatience bounds the wait for a moment at which nobody uses a database.
	idlePatience = 5 * time.Second
)

// Suffixes end the names of a database's files.
var Suffixes = []string{"-wal", "-shm", ""}

var errNeverIdle = errors.New("the database is in use without a pause")

// Remove deletes the files of a database that is not open.
func Remove(path string) {
	for _, suffix := range Suffixes {
		os.Remove(path + suffix)
	}
}

// Rebuild puts a new file in the present one's place. fill gets it with empty tables, and meanwhile the old one serves
// readers, so that none sees it half filled. The caller keeps writers away.
func (db *DB) Rebuild(fill func(draft *DB) error) error {
	return db.withDraft(func(draft *DB) error {
		if err := db.migrateLike(draft); err != nil {
			return err
		}
		if err := fill(draft); err != nil {
			return err
		}
		return db.alone(func() error { return db.replaceWith(draft, "") })
	})
}

// Reopen turns to the file that has the name now.
func (db *DB) Reopen() error {
	return db.alone(func() error {
		if log, err := os.Stat(db.path + "-wal"); err == nil && os.SameFile(log, db.log) {
			removeLog(db.path) // it belongs to the old file
		}
		return db.reconnect()
	})
}

func (db *DB) withDraft(work func(draft *DB) error) error {
	path := db.path + draftSuffix
	Remove(path)
	defer Remove(path)
	draft, err := Open(path, Durable)
	if err != nil {
		return err
	}
	defer draft.Close()
	return work(draft)
}

// migrateLike gives other each group of tables that db was given.
func (db *DB) migrateLike(other *DB) error {
	db.mu.Lock()
	groups := maps.Clone(db.groups)
	db.mu.Unlock()
	for name, steps := range groups {
		if err := other.Migrate(name, steps...); err != nil {
			return err
		}
	}
	return nil
}

// alone runs work while every other use waits. It tries the lock instead of queueing for it,
// which would stop a use that lies within another.
func (db *DB) alone(work func() error) error {
	for deadline := time.Now().Add(idlePatience); !db.inUse.TryLock(); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			return errNeverIdle
		}
	}
	defer db.inUse.Unlock()
	return work()
}

// replaceWith gives draft the database's name, which is never without a file. The old one stays as aside, if that is given.
func (db *DB) replaceWith(draft *DB, aside string) error {
	// Closing would also empty the log into the file, but says nothing if the disk is too full for that.
	if _, err := draft.Exec(`PRAGMA wal_checkpoint(TRUNCATE)`); err != nil {
		return err
	}
	if err := draft.Close(); err != nil {
		return err
	}
	db.pool.Close()
	return errors.Join(moveOver(draft.path, db.path, aside), db.reconnect())
}

func moveOver(draft, path, aside string) error {
	if aside != "" {
		for _, suffix := range []string{"", "-wal"} {
			if err := os.Link(path+suffix, aside+suffix); err != nil && !errors.Is(err, fs.ErrNotExist) {
				return err
			}
		}
	}
	// The old log must be gone for good before the new file has the name, or SQLite would play it into that.
	removeLog(path)
	if err := durable.SyncDir(filepath.Dir(path)); err != nil {
		return err
	}
	return durable.Rename(draft, path)
}

func removeLog(path string) {
	os.Remove(path + "-wal")
	os.Remove(path + "-shm")
}

// reconnect leaves the DB on the named file even if that cannot be used, so that it can be salvaged in turn.
func (db *DB) reconnect() error {
	next, err := connect(db.path, db.durability)
	if err != nil {
		return err
	}
	db.pool.Close()
	err = next.begin()
	if err == nil {
		err = db.migrateLike(next)
	}
	db.pool = next.pool
	db.file = next.file
	db.log = next.log
	db.damage.Store(next.damage.Load())
	return err
}
