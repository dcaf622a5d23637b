package journal

import (
	"crypto/sha256"
	"database/sql"
	"encoding/hex"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strconv"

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

// Verify walks the chain and returns its end, with a sentence for each place where it is broken.
// A hash that was noted earlier, if given, must be in it.
func (a *Audit) Verify(noted string) (last Head, problems []string, err error) {
	report := func(format string, args ...any) {
		if len(problems) < 100 {
			problems = append(problems, fmt.Sprintf(format, args...))
		}
	}
	kept, headErr := a.readHead()
	found := noted == ""
	err = a.each(func(e Action) error {
		switch {
		case e.ID != last.ID+1:
			report("entries %d to %d are missing", last.ID+1, e.ID-1)
		case e.Hash != e.chain(last.Hash), e.ID == kept.ID && e.Hash != kept.Hash:
			report("entry %d was changed", e.ID)
		}
		last = Head{e.ID, e.Hash}
		found = found || e.Hash == noted
		return nil
	}, ` ORDER BY id`)
	switch {
	case headErr != nil && (last.ID > 0 || !errors.Is(headErr, fs.ErrNotExist)):
		report("its end cannot be confirmed: %v", headErr)
	case kept.ID > last.ID:
		report("entries %d to %d are missing from its end", last.ID+1, kept.ID)
	}
	if !found {
		report("no entry has the hash %s", noted)
	}
	return last, problems, err
}
