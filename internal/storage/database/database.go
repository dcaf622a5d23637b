// Package database opens svrec's SQLite files. Each package that keeps tables in one versions them by itself.
package database

import (
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
)

// ErrNewer says that a later release wrote the tables.
var ErrNewer = errors.New("written by a later release of svrec")

// DB is an SQLite file that several processes may have open. The file can be replaced while the DB is in use.
type DB struct {
	path       string
	durability Durability
	damage     atomic.Pointer[error]

	inUse sync.RWMutex // read-locked over each use of the pool
	pool  *sql.DB
	file  os.FileInfo // that the pool has open
	log   os.FileInfo // its write-ahead log, or nil

	mu     sync.Mutex
	groups map[string][]string // the steps that Migrate was given, for making the tables again in a new file
}

// Durability says whether a commit waits for the disk.
type Durability string

// A power cut may undo the last commits to a Rebuildable file, but does not damage it.
const (
	Durable     Durability = "FULL"
	Rebuildable Durability = "NORMAL"
)

// Open opens or creates the file at path.
func Open(path string, durability Durability) (*DB, error) {
	db, err := connect(path, durability)
	if err != nil {
		return nil, err
	}
	if err := db.begin(); err != nil {
		db.Close()
		return nil, err
	}
	return db, nil
}

// begin is the first use of a file.
func (db *DB) begin() error {
	if _, err := db.Exec(`CREATE TABLE IF NOT EXISTS formats (name TEXT PRIMARY KEY, version INTEGER NOT NULL)`); err != nil {
		return fmt.Errorf("%s: %w", db.path, err)
	}
	db.log, _ = os.Stat(db.path + "-wal")
	return nil
}

// connect reads nothing yet, so it also works on a damaged file.
func connect(path string, durability Durability) (*DB, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	// SQLite would let everyone read it. An existing file is not opened here: closing it would drop SQLite's locks.
	file, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL, 0o600)
	if err == nil {
		file.Close()
	} else if !errors.Is(err, fs.ErrExist) {
		return nil, err
	}
	db := &DB{path: path, durability: durability, groups: map[string][]string{}}
	if db.file, err = os.Stat(path); err != nil {
		return nil, err
	}
	// With mode=rw, a further connection does not put an empty file in the place of a deleted one.
	options := url.Values{"mode": {"rw"}, "_txlock": {"immediate"}, "_pragma": {
		"busy_timeout(10000)", "journal_mode(WAL)", "synchronous(" + string(durability) + ")", "foreign_keys(ON)",
		"secure_delete(FAST)", "temp_store(MEMORY)", "wal_autocheckpoint(128)", "journal_size_limit(1048576)",
	}}
	db.pool, err = sql.Open("sqlite", (&url.URL{Scheme: "file", Path: path, RawQuery: options.Encode()}).String())
	if err != nil {
		return nil, err
	}
	db.pool.SetMaxOpenConns(4)
	db.pool.SetMaxIdleConns(4)
	return db, nil
}

// Close releases the file.
func (db *DB) Close() error { return db.use((*sql.DB).Close) }

// use is the one way to the pool, so that all damage is noticed.
func (db *DB) use(work func(*sql.DB) error) error {
	db.inUse.RLock()
	defer db.inUse.RUnlock()
	err := work(db.pool)
	if IsDamaged(err) {
		db.damage.CompareAndSwap(nil, &err)
	}
	return err
}

// Migrate brings the tables called name up to date. steps[i] is the SQL that leads from version i to i+1.
func (db *DB) Migrate(name string, steps ...string) error {
	err := db.Update(func(tx *sql.Tx) error {
		var version int
		var versionsLost bool
		if err := tx.QueryRow(`SELECT coalesce(max(version), 0), EXISTS (SELECT * FROM formats WHERE name = ?) FROM formats WHERE name = ?`,
			lostVersions, name).Scan(&version, &versionsLost); err != nil {
			return err
		}
		if version > len(steps) || version < 0 {
			return fmt.Errorf("the %s tables have format %d, %w", name, version, ErrNewer)
		}
		mayBeDone := versionsLost && version == 0
		for i, step := range steps[version:] {
			if _, err := tx.Exec(step); err != nil && (!mayBeDone || !isRepeated(err)) {
				return err
			}
			if _, err := tx.Exec(`INSERT OR REPLACE INTO formats VALUES (?, ?)`, name, version+i+1); err != nil {
				return err
			}
		}
		return nil
	})
	if err == nil {
		db.mu.Lock()
		defer db.mu.Unlock()
		db.groups[name] = steps
	}
	return err
}

// isRepeated tells the failure of a step whose tables or columns are there already.
func isRepeated(err error) bool {
	return strings.Contains(err.Error(), "already exists") || strings.Contains(err.Error(), "duplicate column name")
}

// Update runs change in a transaction that excludes other writers from its start.
func (db *DB) Update(change func(*sql.Tx) error) error {
	return db.use(func(pool *sql.DB) error {
		tx, err := pool.Begin()
		if err != nil {
			return err
		}
		defer tx.Rollback() //nolint:errcheck // it does nothing after Commit
		if err := change(tx); err != nil {
			return err
		}
		return tx.Commit()
	})
}
