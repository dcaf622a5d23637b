package journal

import (
	"crypto/sha256"
	"database/sql"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/svrec/svrec/internal/platform/durable"
)

const headFormat = "svrec audit head 1\n%d %s\n"

// Head names an entry of the audit log, and through its hash all those before it.
type Head struct {
	ID   int64  `json:"id"`
	Hash string `json:"hash"`
}

// chain hashes an entry together with the hash before it. Lengths keep the fields apart.
func (e Action) chain(previous string) string {
	hash := sha256.New()
	for _, field := range []string{previous, strconv.FormatInt(e.ID, 10), strconv.FormatInt(e.Time.UnixMicro(), 10),
		e.User, e.Protocol, e.Address, e.Action, e.Object, e.Detail} {
		fmt.Fprintf(hash, "%d:%s,", len(field), field)
	}
	return hex.EncodeToString(hash.Sum(nil))
}

// chainEnd finds what the next entry follows. A chain cannot show that its end was cut off, so the end is also kept
// in a file. Going on from that one leaves the cut in the chain for good.
func (a *Audit) chainEnd(tx *sql.Tx) (Head, error) {
	var last Head
	err := tx.QueryRow(`SELECT id, hash FROM audit ORDER BY id DESC LIMIT 1`).Scan(&last.ID, &last.Hash)
	if err != nil && !errors.Is(err, sql.ErrNoRows) {
		return last, err
	}
	if kept, err := a.readHead(); err == nil && kept.ID >= last.ID {
		return kept, nil
	}
	return last, nil
}

// KeepHead writes the file that names the chain's end again, in case it was deleted.
func (a *Audit) KeepHead() error {
	return a.db.Update(func(tx *sql.Tx) error {
		last, err := a.chainEnd(tx)
		if err != nil || last.ID == 0 {
			return err
		}
		return a.writeHead(last)
	})
}

func (a *Audit) writeHead(head Head) error {
	return durable.WriteFile(a.headPath, fmt.Appendf(nil, headFormat, head.ID, head.Hash), 0o600)
}

func (a *Audit) readHead() (head Head, err error) {
	text, err := os.ReadFile(a.headPath)
	if err != nil {
		return head, err
	}
	if _, err := fmt.Sscanf(string(text), headFormat, &head.ID, &head.Hash); err != nil {
		return head, fmt.Errorf("%s is damaged: %w", a.headPath, err)
	}
	return head, nil
}

// walk checks that entries, in the order of their IDs, follow each other.
type walk struct {
	last     Head
	problems []string
}

func (w *walk) report(format string, args ...any) {
	if len(w.problems) < 100 {
		w.problems = append(w.problems, fmt.Sprintf(format, args...))
	}
}

func (w *walk) step(e Action) {
	switch {
	case e.ID > w.last.ID+1:
		w.report("entries %d to %d are missing", w.last.ID+1, e.ID-1)
	case e.Hash != e.chain(w.last.Hash):
		w.report("entry %d was changed", e.ID)
	}
	w.last = Head{e.ID, e.Hash}
}

// Verify walks the chain and returns its end, with a sentence for each place where it is broken.
// A hash that was noted earlier, if given, must be in it.
func (a *Audit) Verify(noted string) (last Head, problems []string, err error) {
	kept, headErr := a.readHead()
	found := noted == ""
	var w walk
	var first *Action
	var latest trimming
	// One query sees one state of the log, so a trimming meanwhile does no harm.
	err = a.each(func(e Action) {
		if first == nil {
			first = &e
			w.last = Head{e.ID, e.Hash}
		} else {
			w.step(e)
		}
		if e.ID == kept.ID && e.Hash != kept.Hash {
			w.report("entry %d was changed", e.ID)
		}
		if e.Action == auditTrimmed {
			latest = e.trimming()
			if _, broken, was := strings.Cut(e.Detail, brokenMark); was {
				w.report("before they were trimmed: %s", broken)
			}
		}
		found = found || e.Hash == noted
	}, ` ORDER BY id`)
	trimmed := latest.removed
	w.problems = append(w.problems, a.verifyAside(latest.lastInFiles(), func(e Action) { found = found || e.Hash == noted })...)
	if first != nil {
		start := walk{last: trimmed}
		start.step(*first)
		w.problems = append(start.problems, w.problems...)
	}
	switch {
	case headErr != nil && (w.last.ID > 0 || !errors.Is(headErr, fs.ErrNotExist)):
		w.report("its end cannot be confirmed: %v", headErr)
	case kept.ID > w.last.ID:
		w.report("entries %d to %d are missing from its end", w.last.ID+1, kept.ID)
	}
	switch {
	case found || trimmed.Hash == noted:
	case trimmed.ID > 0:
		w.report("no entry has the hash %s; entries up to %d have been trimmed, so a hash that old cannot be checked", noted, trimmed.ID)
	default:
		w.report("no entry has the hash %s", noted)
	}
	return w.last, slices.Compact(w.problems), err
}
