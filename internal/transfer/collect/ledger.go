package collect

import (
	"database/sql"

	"github.com/svrec/svrec/internal/storage/database"
)

// docs/formats/incidents.md describes these tables.
const schema = `
CREATE TABLE collect_seen (device TEXT NOT NULL, stamp TEXT NOT NULL, PRIMARY KEY (device, stamp)) WITHOUT ROWID;
CREATE TABLE collect_contents (id INTEGER PRIMARY KEY, digest TEXT NOT NULL UNIQUE);`

// maxContents is how many records are remembered by their content.
const maxContents = 2_000_000

// ledger remembers what has been collected, even after its quota has removed it.
type ledger struct{ db *database.DB }

func (l ledger) seen(device string) (map[string]bool, error) {
	stamps := map[string]bool{}
	err := l.db.Each(func(rows *sql.Rows) error {
		var stamp string
		err := rows.Scan(&stamp)
		stamps[stamp] = true
		return err
	}, `SELECT stamp FROM collect_seen WHERE device = ?`, device)
	return stamps, err
}

func (l ledger) changeSeen(device string, added, gone []string) error {
	if len(added)+len(gone) == 0 {
		return nil
	}
	return l.db.Update(func(tx *sql.Tx) error {
		for _, stamp := range added {
			if _, err := tx.Exec(`INSERT OR IGNORE INTO collect_seen VALUES (?, ?)`, device, stamp); err != nil {
				return err
			}
		}
		for _, stamp := range gone {
			if _, err := tx.Exec(`DELETE FROM collect_seen WHERE device = ? AND stamp = ?`, device, stamp); err != nil {
				return err
			}
		}
		return nil
	})
}

func (l ledger) knows(digest string) (known bool, err error) {
	err = l.db.QueryRow(`SELECT count(*) FROM collect_contents WHERE digest = ?`, digest).Scan(&known)
	return known, err
}

func (l ledger) learn(digest string) error {
	return l.db.Update(func(tx *sql.Tx) error {
		if _, err := tx.Exec(`INSERT OR IGNORE INTO collect_contents (digest) VALUES (?)`, digest); err != nil {
			return err
		}
		_, err := tx.Exec(`DELETE FROM collect_contents WHERE id <= (SELECT max(id) FROM collect_contents) - ?`, maxContents)
		return err
	})
}
