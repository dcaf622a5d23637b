// Package database opens svrec's SQLite files. Each package that keeps tables in one versions them by itself.
package database

import (
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"

	"modernc.org/sqlite"
	codes "modernc.org/sqlite/lib"
)

// ErrNewer says that a later release wrote the tables.
var ErrNewer = errors.New("written by a later release of svrec")

// DB is an SQLite file that several processes may have open.
type DB struct{ *sql.DB }

// Durability says whether a commit waits for the disk.
type Durability string

// A power cut may undo the last commits to a Rebuildable file, but does not damage it.
const (
	Durable     Durability = "FULL"
	Rebuildable Durability = "NORMAL"
)

// Open opens or creates the file at path.
func Open(path string, durability Durability) (*DB, error) {
	path, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	// SQLite would let everyone read it. An existing file is not opened here: closing it would drop SQLite's locks.
	if file, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL, 0o600); err == nil {
		file.Close()
	}
	options := url.Values{"_txlock": {"immediate"}, "_pragma": {
		"busy_timeout(10000)", "journal_mode(WAL)", "synchronous(" + string(durability) + ")", "foreign_keys(ON)",
		"secure_delete(FAST)", "temp_store(MEMORY)", "wal_autocheckpoint(128)", "journal_size_limit(1048576)",
	}}
	pool, err := sql.Open("sqlite", (&url.URL{Scheme: "file", Path: path, RawQuery: options.Encode()}).String())
	if err != nil {
		return nil, err
	}
	pool.SetMaxOpenConns(4)
	pool.SetMaxIdleConns(4)
	if _, err := pool.Exec(`CREATE TABLE IF NOT EXISTS formats (name TEXT PRIMARY KEY, version INTEGER NOT NULL)`); err != nil {
		pool.Close()
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return &DB{pool}, nil
}

// Migrate brings the tables called name up to date. steps[i] is the SQL that leads from version i to i+1.
func (db *DB) Migrate(name string, steps ...string) error {
	return db.Update(func(tx *sql.Tx) error {
		var version int
		if err := tx.QueryRow(`SELECT coalesce(max(version), 0) FROM formats WHERE name = ?`, name).Scan(&version); err != nil {
			return err
		}
		if version > len(steps) || version < 0 {
			return fmt.Errorf("the %s tables have format %d, %w", name, version, ErrNewer)
		}
		for i, step := range steps[version:] {
			if _, err := tx.Exec(step); err != nil {
				return err
			}
			if _, err := tx.Exec(`INSERT OR REPLACE INTO formats VALUES (?, ?)`, name, version+i+1); err != nil {
				return err
			}
		}
		return nil
	})
}

// Update runs change in a transaction that excludes other writers from its start.
func (db *DB) Update(change func(*sql.Tx) error) error {
	tx, err := db.Begin()
	if err != nil {
		return err
	}
	defer tx.Rollback() //nolint:errcheck // it does nothing after Commit
	if err := change(tx); err != nil {
		return err
	}
	return tx.Commit()
}

// Check reads the whole file and reports damage to its structure.
func (db *DB) Check() error {
	var verdict string
	if err := db.QueryRow(`PRAGMA quick_check(1)`).Scan(&verdict); err != nil {
		return err
	}
	if verdict != "ok" {
		return errors.New(verdict)
	}
	return nil
}

// IsDamaged tells an error that comes from the file's content, and so will not pass.
func IsDamaged(err error) bool {
	failure, ok := errors.AsType[*sqlite.Error](err)
	return ok && (failure.Code()&0xff == codes.SQLITE_CORRUPT || failure.Code()&0xff == codes.SQLITE_NOTADB)
}

// Suffixes end the names of a database's files.
var Suffixes = []string{"-wal", "-shm", ""}
