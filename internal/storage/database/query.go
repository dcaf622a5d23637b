package database

import (
	"database/sql"
	"math"
	"strings"
	"time"
)

// Exec runs a statement.
func (db *DB) Exec(statement string, args ...any) (result sql.Result, err error) {
	err = db.use(func(pool *sql.DB) (err error) {
		result, err = pool.Exec(statement, args...)
		return err
	})
	return result, err
}

// Row is a query for one row, which Scan runs.
type Row struct {
	db    *DB
	query string
	args  []any
}

// QueryRow is that of database/sql.
func (db *DB) QueryRow(query string, args ...any) Row { return Row{db, query, args} }

// Scan reads the first row, or returns sql.ErrNoRows.
func (r Row) Scan(into ...any) error {
	return r.db.use(func(pool *sql.DB) error { return pool.QueryRow(r.query, r.args...).Scan(into...) })
}

// Each runs a query and calls scan on each row.
func (db *DB) Each(scan func(*sql.Rows) error, query string, args ...any) error {
	return db.use(func(pool *sql.DB) error {
		rows, err := pool.Query(query, args...)
		if err != nil {
			return err
		}
		defer rows.Close()
		for rows.Next() {
			if err := scan(rows); err != nil {
				return err
			}
		}
		return rows.Err()
	})
}

// Where gathers the conditions of a query. Values travel as arguments, never as SQL.
type Where struct {
	conditions []string
	Args       []any
}

// If adds a condition, where wanted.
func (w *Where) If(wanted bool, condition string, args ...any) {
	if wanted {
		w.conditions = append(w.conditions, condition)
		w.Args = append(w.Args, args...)
	}
}

// Between requires from <= column < to, for a column of microseconds. A zero time sets no bound.
func (w *Where) Between(column string, from, to time.Time) {
	w.If(!from.IsZero(), column+" >= ?", from.UnixMicro())
	w.If(!to.IsZero(), column+" < ?", to.UnixMicro())
}

func (w *Where) String() string {
	if len(w.conditions) == 0 {
		return ""
	}
	return " WHERE " + strings.Join(w.conditions, " AND ")
}

// Limit turns 0, for no limit, into a value that SQL takes.
func Limit(limit int) int {
	if limit <= 0 {
		return math.MaxInt32
	}
	return limit
}
