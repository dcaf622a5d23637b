package journal

import (
	"database/sql"
	"fmt"
	"sync"
	"time"

	"github.com/svrec/svrec/internal/storage/database"
	"github.com/svrec/svrec/internal/storage/datadir"
)

const (
	repeatWindow = 10 * time.Minute
	maxRecent    = 10_000
)

const auditSchema = `
CREATE TABLE audit (
	id INTEGER PRIMARY KEY, time INTEGER NOT NULL, user TEXT NOT NULL, protocol TEXT NOT NULL, address TEXT NOT NULL,
	action TEXT NOT NULL, object TEXT NOT NULL, detail TEXT NOT NULL, hash TEXT NOT NULL);
CREATE TRIGGER audit_no_update BEFORE UPDATE ON audit BEGIN SELECT RAISE(ABORT, 'the audit log is append-only'); END;
` + refuseDeletion

const refuseDeletion = `CREATE TRIGGER audit_no_delete BEFORE DELETE ON audit BEGIN SELECT RAISE(ABORT, 'the audit log is append-only'); END;`

// Actor is who did something, and by which way.
type Actor struct {
	User     string `json:"user"`
	Protocol string `json:"protocol"` // http, sftp, ftp, mms, local, signal and so on
	Address  string `json:"address"`
}

// The actions that several packages log.
const (
	Login       = "login"
	LoginFailed = "login_failed"
	Denied      = "denied"
	RecordRead  = "record_read"
	RecordCopy  = "record_copied"
	ManualStart = "manual_start"
)

// Action is one entry of the audit log.
type Action struct {
	ID   int64     `json:"id"`
	Time time.Time `json:"time"`
	Actor
	Action string `json:"action"`
	Object string `json:"object"` // a record's name, a user, an equipment
	Detail string `json:"detail"`
	Hash   string `json:"hash"`
}

// Audit is the append-only, hash-chained log of users' actions. Several processes may append to it.
type Audit struct {
	db       *database.DB
	dir      datadir.Dir
	headPath string
	keep     int64
	backlog  *backlog[Action]

	mu     sync.Mutex
	recent map[Action]time.Time
}

// OpenAudit prepares the audit log in db.
func OpenAudit(db *database.DB, dir datadir.Dir) (*Audit, error) {
	if err := db.Migrate("audit", auditSchema); err != nil {
		return nil, err
	}
	a := &Audit{db: db, dir: dir, headPath: dir.Path("audit.head"), keep: maxActions, recent: map[Action]time.Time{}}
	a.backlog = newBacklog(a.write, func(dropped int) Action {
		return Action{Time: time.Now(), Action: "audit_gap", Detail: fmt.Sprintf("%d entries were lost while the disk took none", dropped)}
	})
	return a, nil
}

// Add appends an entry and waits for the disk. While the disk fails, entries wait in memory and Health says so:
// an engineer must still get the records from a recorder whose disk is full.
func (a *Audit) Add(actor Actor, action, object, detail string) {
	e := Action{Time: time.Now(), Actor: actor, Action: action, Object: object, Detail: detail}
	clip(&e.User, &e.Address, &e.Object, &e.Detail)
	a.backlog.add(e)
	if a.Health().Err == nil {
		_ = a.backlog.flush() // the backlog retries
	}
}

// AddOnce is Add for what takes many requests, such as viewing a record. It leaves out repeats for ten minutes.
func (a *Audit) AddOnce(actor Actor, action, object, detail string) {
	key := Action{Actor: actor, Action: action, Object: object, Detail: detail}
	clip(&key.User, &key.Address, &key.Object, &key.Detail)
	a.mu.Lock()
	last, seen := a.recent[key]
	fresh := !seen || time.Since(last) > repeatWindow
	if fresh {
		if len(a.recent) >= maxRecent {
			clear(a.recent)
		}
		a.recent[key] = time.Now()
	}
	a.mu.Unlock()
	if fresh {
		a.Add(actor, action, object, detail)
	}
}

func (a *Audit) write(batch []Action) error {
	var last Head
	err := a.db.Update(func(tx *sql.Tx) (err error) {
		last, err = a.chainEnd(tx)
		if err != nil {
			return err
		}
		for _, e := range batch {
			if last, err = insertAction(tx, last, e); err != nil {
				return err
			}
		}
		last, err = a.trim(tx, last)
		return err
	})
	if err == nil {
		_ = a.writeHead(last) // a head that lags is still true, and the next entry moves it
	}
	return err
}

// insertAction chains an entry to the last one, and returns the new end.
func insertAction(tx *sql.Tx, last Head, e Action) (Head, error) {
	e.ID = last.ID + 1
	e.Hash = e.chain(last.Hash)
	_, err := tx.Exec(`INSERT INTO audit VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)`,
		e.ID, e.Time.UnixMicro(), e.User, e.Protocol, e.Address, e.Action, e.Object, e.Detail, e.Hash)
	return Head{e.ID, e.Hash}, err
}

// AuditFilter picks entries of the audit log.
type AuditFilter struct {
	Page
	User, Action string
}

// List returns entries, newest first.
func (a *Audit) List(f AuditFilter) ([]Action, error) {
	where := f.where()
	where.If(f.User != "", "user = ?", f.User)
	where.If(f.Action != "", "action = ?", f.Action)
	entries := []Action{}
	err := a.each(func(e Action) { entries = append(entries, e) },
		where.String()+` ORDER BY id DESC LIMIT ?`, append(where.Args, database.Limit(f.Limit))...)
	return entries, err
}

const selectActions = `SELECT id, time, user, protocol, address, action, object, detail, hash FROM audit`

func (a *Audit) each(visit func(Action), clauses string, args ...any) error {
	return a.db.Each(func(rows *sql.Rows) error {
		visit(scanAction(rows))
		return nil
	}, selectActions+clauses, args...)
}

// scanAction returns what can be read of a garbled entry. That has no hash, so the chain shows it as changed.
func scanAction(rows *sql.Rows) (e Action) {
	var micros int64
	_ = rows.Scan(&e.ID, &micros, &e.User, &e.Protocol, &e.Address, &e.Action, &e.Object, &e.Detail, &e.Hash)
	e.Time = time.UnixMicro(micros).UTC()
	return e
}

// Health tells whether entries reach the disk.
func (a *Audit) Health() Health { return a.backlog.state() }

// Close writes what is still waiting.
func (a *Audit) Close() error { return a.backlog.close() }
