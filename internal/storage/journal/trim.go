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
	trimmedObject = "entries up to %d"
	// brokenMark stands in its detail, after the hash, if the removed entries were not a sound chain.
	brokenMark = " broken: "
)

// lastTrimmed reads an auditTrimmed entry.
func (e Action) lastTrimmed() (h Head) {
	_, _ = fmt.Sscanf(e.Object, trimmedObject, &h.ID) // a garbled one fails the chain's check
	h.Hash, _, _ = strings.Cut(e.Detail, brokenMark)
	return h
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
	removed := walk{last: before.lastTrimmed()}
	rows, err := tx.Query(selectActions+` WHERE id < ? ORDER BY id`, first+batch)
	if err != nil {
		return last, err
	}
	defer rows.Close()
	for rows.Next() {
		removed.step(scanAction(rows))
	}
	if err := rows.Err(); err != nil {
		return last, err
	}
	if _, err := tx.Exec(`DROP TRIGGER IF EXISTS audit_no_delete; DELETE FROM audit WHERE id <= ?; `+refuseDeletion, removed.last.ID); err != nil {
		return last, err
	}
	e := Action{Time: time.Now(), Action: auditTrimmed, Object: fmt.Sprintf(trimmedObject, removed.last.ID), Detail: removed.last.Hash}
	if len(removed.problems) > 0 {
		e.Detail += brokenMark + strings.Join(removed.problems, "; ")
	}
	clip(&e.Detail)
	return insertAction(tx, last, e)
}
