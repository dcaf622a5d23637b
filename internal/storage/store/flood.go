package store

import (
	"database/sql"
	"errors"
)

// A signal that chatters too slowly to be blocked starts one record after another, all with the same causes and no fault.
// Those are a flood once they are this many, or a few that take this share of all records' bytes.
const (
	floodRecords       = 100
	fewestFloodRecords = 3
	floodShare         = 4
)

// oldestOfFlood returns the first record of the largest flood before a sequence number, or ErrNotFound.
func (s *Store) oldestOfFlood(before int64) (Record, error) {
	var tags string
	err := s.index.QueryRow(`SELECT tags FROM records
		WHERE origin = '' AND NOT locked AND tags != '' AND NOT instr(tags, ?1) AND NOT instr(tags, ?2)
		GROUP BY tags HAVING count(*) > ?3 OR count(*) >= ?4 AND sum(size) * ?5 > ?6 ORDER BY sum(size) DESC LIMIT 1`,
		"\nfault=", tag("cause", "manual"), floodRecords, fewestFloodRecords, floodShare, s.totals.Load().bytes).Scan(&tags)
	if errors.Is(err, sql.ErrNoRows) {
		return Record{}, ErrNotFound
	} else if err != nil {
		return Record{}, err
	}
	return s.one(` WHERE tags = ? AND sequence < ? AND origin = '' AND NOT locked ORDER BY sequence`, tags, before)
}

// leaving gives the records in the order in which they are deleted: those of a flood, and then the oldest.
type leaving struct {
	*Store
	newest  int64 // which stays
	after   int64 // the sequence number up to which all have been offered
	noFlood bool
}

func (l *leaving) next() (Record, error) {
	if !l.noFlood {
		r, err := l.oldestOfFlood(l.newest)
		if err == nil && !l.lockedOnDisk(r.ID) && !l.needsReconcile {
			return r, nil
		}
		l.noFlood = true
	}
	for {
		r, err := l.one(` WHERE sequence > ? AND sequence < ? AND NOT locked AND `+l.countsTowardsMaxSize()+` ORDER BY sequence`, l.after, l.newest)
		if err != nil {
			return r, err
		}
		l.after = r.Sequence
		if !l.lockedOnDisk(r.ID) {
			return r, nil
		}
	}
}

// askOthersForRoom lets what is worth less than a record give way, while the floor is crossed.
func (s *Store) askOthersForRoom() {
	short := func() int64 {
		u, err := s.Usage()
		if err != nil {
			return 0
		}
		return u.MinFree - u.Free
	}
	if s.options.GiveWay != nil && short() > 0 {
		s.options.GiveWay(short)
	}
}
