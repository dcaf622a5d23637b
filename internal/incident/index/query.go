package index

import (
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"time"

	"github.com/svrec/svrec/internal/incident"
	"github.com/svrec/svrec/internal/storage/database"
)

// ErrNotFound says that there is no such incident.
var ErrNotFound = fmt.Errorf("no such incident: %w", fs.ErrNotExist)

// Filter picks incidents. Zero values set no bound.
type Filter struct {
	From, To           time.Time
	Station, Equipment string
	Outcome            string
	Record             string // an ID
	Acknowledged       *bool
	Limit, Offset      int
}

// List returns a page of incidents without their accounts and sequences, the latest first, and whether more match.
// It counts nothing, so it takes as long for many as for few.
func (x *Index) List(f Filter) (page []incident.Incident, more bool, err error) {
	var where database.Where
	where.Between("time", f.From, f.To)
	where.If(f.Station != "", "station = ?", f.Station)
	where.If(f.Equipment != "", "equipment = ?", f.Equipment)
	where.If(f.Outcome != "", "outcome = ?", f.Outcome)
	where.If(f.Record != "", "id IN (SELECT incident FROM members WHERE record = ?)", f.Record)
	where.If(f.Acknowledged != nil, "acknowledged = ?", f.Acknowledged != nil && *f.Acknowledged)
	limit := database.Limit(f.Limit)
	page, err = x.incidents(`SELECT summary, review FROM incidents`+where.String()+` ORDER BY time DESC LIMIT ? OFFSET ?`,
		append(where.Args, int64(limit)+1, f.Offset)...)
	return page[:min(len(page), limit)], len(page) > limit, err
}

// Last returns the latest incident of one of this recorder's own equipment, as List does.
func (x *Index) Last(equipment string) (incident.Incident, error) {
	return first(x.incidents(`SELECT summary, review FROM incidents WHERE equipment = ? AND origin = '' ORDER BY time DESC LIMIT 1`, equipment))
}

// Get returns a whole incident. An ID that it had before a rebuild still finds it.
func (x *Index) Get(id string) (incident.Incident, error) {
	const whole = `SELECT whole, review FROM incidents JOIN details ON incident = id`
	in, err := first(x.incidents(whole+` WHERE id = ?`, id))
	key, at, wellFormed := incident.Anchor(id)
	if !errors.Is(err, ErrNotFound) || !wellFormed {
		return in, err
	}
	near, err := x.incidents(whole+` WHERE time BETWEEN ? AND ? AND instr(whole, ?) LIMIT 1000`,
		at.Add(-incident.WidestOffset).UnixMicro(), at.Add(incident.WidestOffset).UnixMicro(), `"key":"`+key+`"`)
	for _, candidate := range near {
		if candidate.Answers(id) {
			return candidate, err
		}
	}
	return first(nil, err)
}

func first(found []incident.Incident, err error) (incident.Incident, error) {
	switch {
	case err != nil:
		return incident.Incident{}, err
	case len(found) == 0:
		return incident.Incident{}, ErrNotFound
	}
	return found[0], nil
}

// incidents runs a query for an incident's JSON and its review's.
func (x *Index) incidents(query string, args ...any) ([]incident.Incident, error) {
	found := []incident.Incident{}
	err := x.db.Each(func(rows *sql.Rows) error {
		var (
			text, review []byte
			in           incident.Incident
		)
		if err := rows.Scan(&text, &review); err != nil {
			return err
		}
		err := errors.Join(json.Unmarshal(text, &in), json.Unmarshal(review, &in.Review))
		found = append(found, in)
		return err
	}, query, args...)
	return found, err
}

// one decodes the JSON that a query gives.
func (x *Index) one(into any, query string, args ...any) error {
	var text []byte
	err := x.db.QueryRow(query, args...).Scan(&text)
	if errors.Is(err, sql.ErrNoRows) {
		return ErrNotFound
	}
	if err != nil {
		return err
	}
	return json.Unmarshal(text, into)
}

// Unacknowledged counts the incidents that wait for an engineer.
func (x *Index) Unacknowledged() (n int64, err error) {
	err = x.db.QueryRow(`SELECT count(*) FROM incidents WHERE acknowledged = 0`).Scan(&n)
	return n, err
}
