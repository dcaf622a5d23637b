package store

import (
	"database/sql"

	"github.com/svrec/svrec/internal/storage/database"
)

// totals sum up the index.
type totals struct {
	records, locked            int
	bytes, lockedSize          int64
	seconds                    float64
	collected, collectedLocked int64 // the part of bytes and lockedSize that came from other devices
}

// totalledColumns are all that totals need of a record.
const totalledColumns = `size, seconds, locked, origin`

func scanTotalled(scan func(...any) error) (r Record, err error) {
	err = scan(&r.Size, &r.Duration, &r.Locked, &r.Origin)
	return r, err
}

// add counts a record in with a sign of 1, and out with -1.
func (t *totals) add(sign int, r Record) {
	size := int64(sign) * r.Size
	t.records += sign
	t.bytes += size
	t.seconds += float64(sign) * r.Duration
	if r.Locked {
		t.locked += sign
		t.lockedSize += size
	}
	if r.Origin != "" {
		t.collected += size
	}
	if r.Origin != "" && r.Locked {
		t.collectedLocked += size
	}
	if t.records == 0 {
		t.seconds = 0 // not what rounding has left
	}
}

func (s *Store) recount() error {
	var t totals
	err := s.index.Each(func(rows *sql.Rows) error {
		r, err := scanTotalled(rows.Scan)
		t.add(1, r)
		return database.Damaged(err)
	}, `SELECT `+totalledColumns+` FROM records`)
	if err == nil {
		s.totals.Store(&t)
	}
	return err
}
