// Package journal keeps what happened: the journal of events, the alarms, and the audit log of users' actions.
package journal

import (
	"cmp"
	"context"
	"database/sql"
	"encoding/json"
	"log/slog"
	"strings"
	"time"

	"github.com/svrec/svrec/internal/storage/database"
	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder"
)

// maxEntries is how many entries the journal keeps.
const maxEntries = 500_000

const journalSchema = `
CREATE TABLE journal (
	id INTEGER PRIMARY KEY, time INTEGER NOT NULL, severity TEXT NOT NULL, part TEXT NOT NULL, kind TEXT NOT NULL,
	source TEXT NOT NULL, event TEXT NOT NULL);
CREATE INDEX journal_kind ON journal (kind, id);`

// Severity ranks an entry.
type Severity string

// The severities.
const (
	Info    Severity = "info"
	Warning Severity = "warning"
	Error   Severity = "error"
)

var logLevels = map[Severity]slog.Level{Info: slog.LevelInfo, Warning: slog.LevelWarn, Error: slog.LevelError}

// Entry is one line of the journal.
type Entry struct {
	ID       int64    `json:"id"`
	Severity Severity `json:"severity"`
	Part     string   `json:"part"` // bus, service, storage, or a part's name
	recorder.Event
}

// Journal is the journal of events and self-diagnosis.
type Journal struct {
	db      *database.DB
	log     *slog.Logger
	keep    int64
	backlog *backlog[*pendingEntry]
}

type pendingEntry struct {
	Entry
	logged bool
}

// Open prepares the journal in db. Each entry also goes to log.
func Open(db *database.DB, log *slog.Logger) (*Journal, error) {
	if err := db.Migrate("journal", journalSchema); err != nil {
		return nil, err
	}
	j := &Journal{db: db, log: log, keep: maxEntries}
	j.backlog = newBacklog(j.write, func(dropped int) *pendingEntry {
		gap := message.New("journal_gap", dropped)
		return &pendingEntry{Entry: Entry{Severity: Error, Part: "service", Event: recorder.Event{
			Time: time.Now().UTC(), Kind: "journal_gap", Detail: gap.String(), Message: gap,
		}}}
	})
	return j, nil
}

// Add appends an entry and never waits. Its time defaults to now, and its severity to Info.
func (j *Journal) Add(e Entry) {
	if e.Time.IsZero() {
		e.Time = time.Now()
	}
	e.Time = e.Time.UTC()
	e.Severity = cmp.Or(e.Severity, Info)
	worded := e.Detail == "" || e.Detail == e.Message.String()
	clip(&e.Source, &e.Equipment, &e.Publisher, &e.Path, &e.To, &e.Reason, &e.Detail)
	e.Message = clipMessage(e.Message)
	if worded {
		e.Detail = e.Message.String()
	}
	j.backlog.add(&pendingEntry{Entry: e})
}

// Note adds an entry that has only a kind and a message.
func (j *Journal) Note(severity Severity, part string, kind recorder.Kind, m message.Message) {
	j.Add(Entry{Severity: severity, Part: part, Event: recorder.Event{Kind: kind, Message: m}})
}

func (j *Journal) write(batch []*pendingEntry) error {
	for _, e := range batch {
		if !e.logged {
			j.print(e.Entry)
			e.logged = true
		}
	}
	return j.db.Update(func(tx *sql.Tx) error {
		insert, err := tx.Prepare(`INSERT INTO journal (time, severity, part, kind, source, event) VALUES (?, ?, ?, ?, ?, ?)`)
		if err != nil {
			return err
		}
		for _, e := range batch {
			event, err := json.Marshal(e.Event)
			if err != nil {
				// Only a year beyond 9999 does this. It must not block the entries behind it.
				e.Time = time.Now().UTC()
				event, _ = json.Marshal(e.Event)
			}
			if _, err := insert.Exec(e.Time.UnixMicro(), string(e.Severity), e.Part, string(e.Kind), e.Source, string(event)); err != nil {
				return err
			}
		}
		_, err = tx.Exec(`DELETE FROM journal WHERE id <= (SELECT max(id) FROM journal) - ?`, j.keep)
		return err
	})
}

func (j *Journal) print(e Entry) {
	attrs := []slog.Attr{slog.String("part", e.Part)}
	for _, field := range [][2]string{{"source", e.Source}, {"equipment", e.Equipment}, {"publisher", e.Publisher},
		{"path", e.Path}, {"to", e.To}, {"reason", e.Reason}, {"detail", e.Detail}} {
		if field[1] != "" {
			attrs = append(attrs, slog.String(field[0], field[1]))
		}
	}
	j.log.LogAttrs(context.Background(), logLevels[e.Severity], string(e.Kind), attrs...)
}

// Page picks a stretch of a log, which is read newest first. Zero values set no bound.
type Page struct {
	From, To      time.Time
	Before, After int64 // IDs
	Limit         int
}

func (p Page) where() *database.Where {
	var where database.Where
	where.Between("time", p.From, p.To)
	where.If(p.Before > 0, "id < ?", p.Before)
	where.If(p.After > 0, "id > ?", p.After)
	return &where
}

// Filter picks journal entries.
type Filter struct {
	Page
	Kinds    []string
	Severity Severity // and worse
	Part     string
	Source   string
}

// List returns entries, newest first.
func (j *Journal) List(f Filter) ([]Entry, error) {
	_ = j.backlog.flush() // what is on disk can be read even when nothing can be written
	where := f.where()
	where.If(f.Part != "", "part = ?", f.Part)
	where.If(f.Source != "", "source = ?", f.Source)
	where.If(f.Severity == Warning, "severity != 'info'")
	where.If(f.Severity == Error, "severity = 'error'")
	kinds := make([]any, len(f.Kinds))
	for i, kind := range f.Kinds {
		kinds[i] = kind
	}
	where.If(len(kinds) > 0, "kind IN (NULL"+strings.Repeat(", ?", len(kinds))+")", kinds...)
	entries := []Entry{}
	err := j.db.Each(func(rows *sql.Rows) error {
		var e Entry
		var event []byte
		// SQLite has no checksums, so an entry may be garbled in a sound page. It must not hide the others.
		if rows.Scan(&e.ID, &e.Severity, &e.Part, &event) != nil || json.Unmarshal(event, &e.Event) != nil {
			garbled := message.New("journal_entry_garbled")
			e = Entry{ID: e.ID, Severity: Error, Part: "service", Event: recorder.Event{Kind: "journal_gap", Detail: garbled.String(), Message: garbled}}
		}
		entries = append(entries, e)
		return nil
	}, `SELECT id, severity, part, event FROM journal`+where.String()+` ORDER BY id DESC LIMIT ?`,
		append(where.Args, database.Limit(f.Limit))...)
	if err != nil {
		return entries, err
	}
	return entries, j.nameSilences(entries)
}

// Health tells whether entries reach the disk.
func (j *Journal) Health() Health { return j.backlog.state() }

// Close writes what is still waiting.
func (j *Journal) Close() error { return j.backlog.close() }
