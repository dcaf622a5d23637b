package store

import (
	"database/sql"
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/svrec/svrec/internal/storage/database"
)

const (
	indexFile = "index.db"
	// indexBatch is how many records are held in memory while the index is filled.
	indexBatch = 1000
)

// Manifests stand apart from what is searched, which keeps a search to few pages.
const indexSchema = `
CREATE TABLE records (
	id TEXT PRIMARY KEY, name TEXT NOT NULL, sequence INTEGER NOT NULL, time INTEGER NOT NULL, stored INTEGER NOT NULL,
	size INTEGER NOT NULL, seconds REAL NOT NULL, locked INTEGER NOT NULL, origin TEXT NOT NULL,
	files TEXT NOT NULL, tags TEXT NOT NULL, words TEXT NOT NULL);
CREATE INDEX records_name ON records (name);
CREATE INDEX records_time ON records (time, sequence);
CREATE INDEX records_sequence ON records (sequence, locked, size, seconds);
CREATE TABLE manifests (id TEXT PRIMARY KEY, manifest TEXT NOT NULL);`

type indexChange struct {
	drop []string
	put  []Record
}

// indexedFile is a file as the index lists it: the name is the record's.
type indexedFile struct {
	Ext  string
	Size int64
}

// updateIndex notes a failure for Maintain to repair, since the files have changed whatever the index says.
func (s *Store) updateIndex(change indexChange) {
	if err := s.writeIndex(change); err != nil {
		s.needsReconcile = true
	}
}

// writeIndex moves the totals by the change alone, so that its cost does not grow with the index.
func (s *Store) writeIndex(change indexChange) error {
	t := *s.totals.Load()
	outdated := slices.Clone(change.drop)
	for _, r := range change.put {
		outdated = append(outdated, r.ID)
		t.add(1, r)
	}
	err := s.index.Update(func(tx *sql.Tx) error {
		if err := dropAll(tx, outdated, &t); err != nil {
			return err
		}
		return putAll(tx, change.put)
	})
	if err == nil {
		s.totals.Store(&t)
	}
	return err
}

// dropAll takes those of the records that are there out of the index, and out of t.
func dropAll(tx *sql.Tx, ids []string, t *totals) error {
	dropRecord, err := tx.Prepare(`DELETE FROM records WHERE id = ? RETURNING ` + totalledColumns)
	if err != nil {
		return err
	}
	for _, id := range ids {
		r, err := scanTotalled(dropRecord.QueryRow(id).Scan)
		if errors.Is(err, sql.ErrNoRows) {
			continue
		}
		if err != nil {
			return err
		}
		t.add(-1, r)
		if _, err := tx.Exec(`DELETE FROM manifests WHERE id = ?`, id); err != nil {
			return err
		}
	}
	return nil
}

func putAll(tx *sql.Tx, records []Record) error {
	putRecord, err := tx.Prepare(`INSERT OR REPLACE INTO records VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`)
	if err != nil {
		return err
	}
	putManifest, err := tx.Prepare(`INSERT OR REPLACE INTO manifests VALUES (?, ?)`)
	if err != nil {
		return err
	}
	for _, r := range records {
		text, err := encodeManifest(r)
		if err != nil {
			return err
		}
		var files []indexedFile
		for _, file := range r.Files {
			files = append(files, indexedFile{file.Name[len(r.Name):], file.Size})
		}
		listing, _ := json.Marshal(files)
		tags, words := searchTerms(r)
		if _, err := putRecord.Exec(r.ID, r.Name, r.Sequence, r.Trigger.UnixMicro(), r.Stored.UnixMicro(), r.Size, r.Duration,
			r.Locked, r.Origin, string(listing), tags, words); err != nil {
			return err
		}
		if _, err := putManifest.Exec(r.ID, string(text)); err != nil {
			return err
		}
	}
	return nil
}

func tag(kind, value string) string { return "\n" + kind + "=" + strings.ToLower(value) + "\n" }

func searchTerms(r Record) (tags, words string) {
	tagList := []string{}
	wordList := []string{r.Name, r.Origin}
	seen := map[string]bool{}
	add := func(kind, value string) {
		if t := tag(kind, value); value != "" && !seen[t] {
			seen[t] = true
			tagList = append(tagList, t)
			wordList = append(wordList, value)
		}
	}
	for _, cause := range r.Causes {
		add("equipment", cause.Equipment)
		add("cause", cause.Condition)
		add("cause", cause.Name)
	}
	for _, fault := range r.Faults {
		add("equipment", fault.Equipment)
		add("fault", fault.Type)
	}
	return strings.Join(tagList, ""), strings.ToLower(strings.Join(wordList, "\n"))
}

// Filter picks records. Zero values set no bound, and letter case does not matter.
type Filter struct {
	From, To      time.Time // of the trigger
	Equipment     string    // that started the record or had a fault
	Cause         string    // a condition, or a discrete's name
	Fault         string    // a type
	Text          string    // part of the record's name or of any of those
	Origin        string
	Locked        *bool
	After         int64 // a Sequence
	AsStored      bool  // list by rising Sequence
	Limit, Offset int
}

// List returns a page of records, the latest trigger first, and how many match in all.
func (s *Store) List(f Filter) (page []Record, total int, err error) {
	err = s.readRepaired(func() (err error) {
		page, total, err = s.list(f)
		return err
	})
	return page, total, err
}

func (s *Store) list(f Filter) (page []Record, total int, err error) {
	var where database.Where
	where.Between("time", f.From, f.To)
	where.If(f.Equipment != "", "instr(tags, ?)", tag("equipment", f.Equipment))
	where.If(f.Cause != "", "instr(tags, ?)", tag("cause", f.Cause))
	where.If(f.Fault != "", "instr(tags, ?)", tag("fault", f.Fault))
	where.If(f.Text != "", "instr(words, ?)", strings.ToLower(f.Text))
	where.If(f.Origin != "", "origin = ?", f.Origin)
	where.If(f.Locked != nil, "locked = ?", f.Locked != nil && *f.Locked)
	where.If(f.After > 0, "sequence > ?", f.After)
	if where.String() == "" {
		total = s.totals.Load().records
	} else if err := s.index.QueryRow(`SELECT count(*) FROM records`+where.String(), where.Args...).Scan(&total); err != nil {
		return nil, 0, err
	}
	const quickToSort = 1000
	order := ` ORDER BY time DESC, sequence DESC`
	switch {
	case f.AsStored:
		order = ` ORDER BY sequence`
	case f.After > 0 && total <= quickToSort: // the + keeps SQLite from walking all records by time for the few that a poll wants
		order = ` ORDER BY +time DESC, sequence DESC`
	}
	page, err = s.query(where.String()+order+` LIMIT ? OFFSET ?`, append(where.Args, database.Limit(f.Limit), f.Offset)...)
	return page, total, err
}

// Get returns the record with an ID.
func (s *Store) Get(id string) (Record, error) { return s.oneRepaired(` WHERE id = ?`, id) }

// Named returns the record whose files have a name, without the extension.
func (s *Store) Named(name string) (Record, error) { return s.oneRepaired(` WHERE name = ?`, name) }

// byName is Named for a caller that holds the lock.
func (s *Store) byName(name string) (Record, error) { return s.one(` WHERE name = ?`, name) }

func (s *Store) oneRepaired(clauses string, args ...any) (r Record, err error) {
	err = s.readRepaired(func() (err error) {
		r, err = s.one(clauses, args...)
		return err
	})
	return r, err
}

func (s *Store) one(clauses string, args ...any) (Record, error) {
	records, err := s.query(clauses+` LIMIT 1`, args...)
	if err != nil {
		return Record{}, err
	}
	if len(records) == 0 {
		return Record{}, ErrNotFound
	}
	return records[0], nil
}

func (s *Store) query(clauses string, args ...any) ([]Record, error) {
	records := []Record{}
	err := s.index.Each(func(rows *sql.Rows) error {
		var text []byte
		var locked bool
		if err := rows.Scan(&text, &locked); err != nil {
			return database.Damaged(err)
		}
		r, err := decodeManifest(text)
		r.Locked = locked
		records = append(records, r)
		return database.Damaged(err)
	}, `SELECT manifest, locked FROM records CROSS JOIN manifests USING (id)`+clauses, args...)
	return records, err
}

// Files lists the files of all finished records, by the records' names.
func (s *Store) Files() ([]Entry, error) {
	var entries []Entry
	err := s.readRepaired(func() error {
		entries = nil
		return s.eachIndexed(func(r indexed) { entries = append(entries, r.files...) })
	})
	return entries, err
}

// indexed is what the index tells of a record without its manifest.
type indexed struct {
	id       string
	sequence int64
	locked   bool
	files    []Entry
}

func (s *Store) eachIndexed(visit func(indexed)) error {
	return s.index.Each(func(rows *sql.Rows) error {
		var (
			r       indexed
			name    string
			stored  int64
			listing []byte
			files   []indexedFile
		)
		if err := rows.Scan(&r.id, &name, &r.sequence, &stored, &r.locked, &listing); err != nil {
			return database.Damaged(err)
		}
		if err := json.Unmarshal(listing, &files); err != nil {
			return database.Damaged(err)
		}
		for _, file := range files {
			r.files = append(r.files, Entry{name + file.Ext, file.Size, time.UnixMicro(stored).UTC()})
		}
		visit(r)
		return nil
	}, `SELECT id, name, sequence, stored, locked, files FROM records ORDER BY name`)
}
