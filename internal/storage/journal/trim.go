package journal

import (
	"database/sql"
	"errors"
	"fmt"
	"strings"
	"time"
)

const (
	// maxActions is how many entries the audit log keeps at least.
	maxActions = 1_000_000
	// trimShare says that a hundredth of that goes at a time.
	trimShare = 100

	// auditTrimmed is the entry that names the last one removed. The chain is verified from there on.
	auditTrimmed  = "audit_trimmed"
	trimmedObject = "entries up to %d; the folder " + asideFolder + " takes those up to %d %s"
	// brokenMark stands in its detail, after the hash, if the removed entries were not a sound chain.
	brokenMark = " broken: "
)

// trimming is what an auditTrimmed entry tells.
type trimming struct {
	removed Head // the last entry that has left the log
	aside   Head // the last that moves to a file when its turn comes
}

func (e Action) trimming() (t trimming) {
	_, _ = fmt.Sscanf(e.Object, trimmedObject, &t.removed.ID, &t.aside.ID, &t.aside.Hash) // a garbled one fails the chain's check
	t.removed.Hash, _, _ = strings.Cut(e.Detail, brokenMark)
	return t
}

// lastInFiles returns the last entry that has been set aside so far.
func (t trimming) lastInFiles() Head {
	if t.removed.ID < t.aside.ID {
		return t.removed
	}
	return t.aside
}

// trim removes the oldest entries once there are too many, and returns the log's new end.
// It checks them first, so that trimming wipes out no sign of tampering.
func (a *Audit) trim(tx *sql.Tx, last Head) (Head, error) {
	batch := max(a.keep/trimShare, 2) // more than the entry that tells of it
	var first int64
	if err := tx.QueryRow(`SELECT min(id) FROM audit`).Scan(&first); err != nil || last.ID-first+1 < a.keep+batch {
		return last, err
	}
	var before Action
	err := tx.QueryRow(`SELECT object, detail FROM audit WHERE action = ? ORDER BY id DESC LIMIT 1`, auditTrimmed).Scan(&before.Object, &before.Detail)
	if err != nil && !errors.Is(err, sql.ErrNoRows) {
		return last, err
	}
	earlier := before.trimming()
	if earlier.removed.ID == 0 {
		earlier.aside = last
	}
	removed := walk{last: earlier.removed}
	var aside []Action
	rows, err := tx.Query(selectActions+` WHERE id < ? ORDER BY id`, first+batch)
	if err != nil {
		return last, err
	}
	defer rows.Close()
	for rows.Next() {
		e := scanAction(rows)
		removed.step(e)
		if e.ID <= earlier.aside.ID {
			aside = append(aside, e)
		}
	}
	if err := rows.Err(); err != nil {
		return last, err
	}
	if a.setAside(aside) != nil {
		return last, nil //nolint:nilerr // the entries stay in the log, and the next one tries again
	}
	if _, err := tx.Exec(`DROP TRIGGER IF EXISTS audit_no_delete; DELETE FROM audit WHERE id <= ?; `+refuseDeletion, removed.last.ID); err != nil {
		return last, err
	}
	e := Action{Time: time.Now(), Action: auditTrimmed, Detail: removed.last.Hash}
	e.Object = fmt.Sprintf(trimmedObject, removed.last.ID, earlier.aside.ID, earlier.aside.Hash)
	if len(removed.problems) > 0 {
		e.Detail += brokenMark + strings.Join(removed.problems, "; ")
	}
	clip(&e.Detail)
	return insertAction(tx, last, e)
}
