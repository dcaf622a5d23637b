package database

import (
	"database/sql"
	"fmt"
	"math"
	"slices"
	"strings"
)

// lostVersions is a row in formats. It says that the table was damaged, so a group with no row may still have its tables.
const lostVersions = "lost"

// SchemaTable is among the damaged tables when not even the names of all tables could be read.
const SchemaTable = "sqlite_schema"

// Salvage is the method of that name, for a file that is not open.
func Salvage(path, aside string) (damaged []string, err error) {
	db, err := connect(path, Durable)
	if err != nil {
		return nil, err
	}
	defer db.Close()
	return db.Salvage(aside)
}

// Salvage copies every row that can be read into a new file, which takes the present one's place. That one stays under
// the name aside, unless it was deleted. Other uses wait meanwhile. It returns the tables that may have lost rows.
func (db *DB) Salvage(aside string) (damaged []string, err error) {
	err = db.withDraft(func(draft *DB) error {
		return db.alone(func() error {
			err := draft.Update(func(tx *sql.Tx) error {
				c := copier{from: db.pool, to: tx}
				err := c.copyAll()
				damaged = c.damaged
				return err
			})
			if err != nil {
				return err
			}
			return db.replaceWith(draft, aside)
		})
	})
	return damaged, err
}

// copier reads around the damage in one file, and writes to another. Failures of any other kind stop it.
type copier struct {
	from    *sql.DB
	to      *sql.Tx
	damaged []string
}

func (c *copier) copyAll() error {
	type object struct{ kind, name, definition string }
	var objects []object
	// In this order a table comes before its indexes and triggers.
	whole, err := c.read(func(row []any) error {
		objects = append(objects, object{fmt.Sprint(row[0]), fmt.Sprint(row[1]), fmt.Sprint(row[2])})
		return nil
	}, `SELECT type, name, sql FROM sqlite_schema WHERE name NOT LIKE 'sqlite\_%' ESCAPE '\' ORDER BY type != 'table', rowid`)
	if err != nil {
		return err
	}
	if !whole {
		c.damaged = append(c.damaged, SchemaTable)
		objects = nil
	}
	for _, o := range objects {
		if o.name != "formats" { // which every file has from the start
			if _, err := c.to.Exec(o.definition); err != nil {
				return err
			}
		}
		if o.kind == "table" {
			if err := c.copyTable(o.name); err != nil {
				return fmt.Errorf("table %s: %w", o.name, err)
			}
		}
	}
	if slices.Contains(c.damaged, "formats") {
		_, err = c.to.Exec(`INSERT OR REPLACE INTO formats VALUES (?, 1)`, lostVersions)
	}
	return err
}

func (c *copier) copyTable(table string) error {
	var columns, descendingKey string
	var hasRowID bool
	if err := c.to.QueryRow(`SELECT
		(SELECT group_concat('"' || name || '"', ', ' ORDER BY cid) FROM pragma_table_info(?1)),
		(SELECT coalesce(group_concat('"' || name || '" DESC', ', ' ORDER BY pk), '') FROM pragma_table_info(?1) WHERE pk > 0),
		(SELECT NOT wr FROM pragma_table_list(?1))`, table).Scan(&columns, &descendingKey, &hasRowID); err != nil {
		return err
	}
	if hasRowID {
		columns = "rowid, " + columns
		descendingKey = "rowid DESC"
	}
	// IGNORE passes over a row that was met before, or that damage has left without a required value.
	insert, err := c.to.Prepare(fmt.Sprintf(`INSERT OR IGNORE INTO %q (%s) VALUES (?%s)`, table, columns, strings.Repeat(", ?", strings.Count(columns, ","))))
	if err != nil {
		return err
	}
	var last int64
	put := func(row []any) error {
		if id, ok := row[0].(int64); ok {
			last = max(last, id)
		}
		_, err := insert.Exec(row...)
		return err
	}
	everything := fmt.Sprintf(`SELECT %s FROM %q NOT INDEXED`, columns, table)
	whole, err := c.read(put, everything)
	if whole || err != nil {
		return err
	}
	c.damaged = append(c.damaged, table)

	// A search by rowid comes down from the root, so it gets behind a damaged page. The steps grow slowly,
	// so as to miss no sound page, and still end where nothing more can be read.
	for gap := int64(1); hasRowID && !whole && gap < math.MaxInt64/2-last; {
		before := last
		landing := last + gap
		if whole, err = c.read(put, everything+` WHERE rowid >= ? ORDER BY rowid`, landing); err != nil {
			return err
		}
		gap += 1 + gap/256
		if last == before {
			continue
		}
		gap = 1
		if _, err := c.read(put, everything+` WHERE rowid > ? AND rowid <= ? ORDER BY rowid DESC`, before, landing); err != nil {
			return err
		}
	}
	_, err = c.read(put, everything+` ORDER BY `+descendingKey)
	return err
}

// read passes on a query's rows until it meets damage, and tells whether it came to their end.
func (c *copier) read(take func(row []any) error, query string, args ...any) (whole bool, err error) {
	unlessDamage := func(err error) (bool, error) {
		if IsDamaged(err) {
			return false, nil
		}
		return err == nil, err
	}
	rows, err := c.from.Query(query, args...)
	if err != nil {
		return unlessDamage(err)
	}
	defer rows.Close()
	columns, err := rows.Columns()
	if err != nil {
		return false, err
	}
	row := make([]any, len(columns))
	places := make([]any, len(row))
	for i := range row {
		places[i] = &row[i]
	}
	for rows.Next() {
		if err := rows.Scan(places...); err != nil {
			return false, err
		}
		for i, value := range row {
			if blob, ok := value.([]byte); ok && blob == nil {
				row[i] = []byte{} // the driver reads an empty blob as what it writes as NULL
			}
		}
		if err := take(row); err != nil {
			return false, err
		}
	}
	return unlessDamage(rows.Err())
}
