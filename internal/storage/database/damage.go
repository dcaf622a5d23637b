package database

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"os"

	"modernc.org/sqlite"
	codes "modernc.org/sqlite/lib"
)

var errDamaged = errors.New("the database is damaged")

// Damaged says, in a function given to Each, that a row holds what was never written. SQLite has no checksums to see that.
// It leaves nil as it is.
func Damaged(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%w: %w", errDamaged, err)
}

// IsDamaged tells an error that comes from the file's content, and so will not pass.
func IsDamaged(err error) bool {
	failure, ok := errors.AsType[*sqlite.Error](err)
	return errors.Is(err, errDamaged) || ok && (failure.Code()&0xff == codes.SQLITE_CORRUPT || failure.Code()&0xff == codes.SQLITE_NOTADB)
}

// Damage returns the first sign of damage that any use of the present file has met, or nil.
func (db *DB) Damage() error {
	if err := db.damage.Load(); err != nil {
		return *err
	}
	return nil
}

// Check reads the whole file and reports damage to its structure.
func (db *DB) Check(ctx context.Context) error {
	return db.use(func(pool *sql.DB) error {
		var verdict string
		err := pool.QueryRowContext(ctx, `PRAGMA quick_check(1)`).Scan(&verdict)
		if err == nil && verdict != "ok" {
			return Damaged(errors.New(verdict))
		}
		return err
	})
}

// Gone tells that the open file no longer has its name, so that whatever is written to it will be lost.
func (db *DB) Gone() bool {
	db.inUse.RLock()
	defer db.inUse.RUnlock()
	named, err := os.Stat(db.path)
	return errors.Is(err, fs.ErrNotExist) || err == nil && !os.SameFile(named, db.file)
}
