package push

import (
	"context"
	"database/sql"
	"errors"
	"maps"
	"time"

	"github.com/svrec/svrec/internal/storage/store"
)

const savePause = time.Second // after a failure

const schema = `
CREATE TABLE push_destinations (
	name TEXT PRIMARY KEY, after INTEGER, sent INTEGER NOT NULL, lost INTEGER NOT NULL, last_sent INTEGER NOT NULL);
CREATE TABLE push_queue (
	destination TEXT NOT NULL, record TEXT NOT NULL, name TEXT NOT NULL, sequence INTEGER NOT NULL, state TEXT NOT NULL,
	queued INTEGER NOT NULL, requested INTEGER NOT NULL, requester TEXT NOT NULL, PRIMARY KEY (destination, record)) WITHOUT ROWID;`

func (d *Destination) load() error {
	var lastSent int64
	err := d.o.DB.QueryRow(`SELECT after, sent, lost, last_sent FROM push_destinations WHERE name = ?`, d.Name).
		Scan(&d.after, &d.totals.sent, &d.totals.lost, &lastSent)
	if err != nil && !errors.Is(err, sql.ErrNoRows) {
		return err
	}
	if d.totals.sent > 0 {
		d.totals.lastSent = time.UnixMicro(lastSent)
	}
	if err := d.settleStart(); err != nil {
		return err
	}
	return d.o.DB.Each(func(rows *sql.Rows) error {
		var e entry
		var queued int64
		err := rows.Scan(&e.id, &e.name, &e.sequence, &e.state, &queued, &e.requested, &e.requester)
		e.queued = time.UnixMicro(queued)
		d.entries[e.id] = &e
		return err
	}, `SELECT record, name, sequence, state, queued, requested, requester FROM push_queue WHERE destination = ?`, d.Name)
}

// settleStart decides from which record on the destination gets them unasked.
func (d *Destination) settleStart() error {
	switch {
	case d.When.OnRequest:
		d.after = nil
	case !d.OnlyNew:
		d.after = new(int64)
	case d.after == nil:
		d.after = new(int64)
		_, count, err := d.o.Store.List(store.Filter{Limit: 1})
		if err != nil || count == 0 {
			return err
		}
		newest, _, err := d.o.Store.List(store.Filter{AsStored: true, Offset: count - 1, Limit: 1})
		if len(newest) == 1 {
			*d.after = newest[0].Sequence
		}
		return err
	}
	return nil
}

func (d *Destination) keepSaved(ctx context.Context) {
	for failed := false; ctx.Err() == nil; {
		again := (<-chan time.Time)(nil)
		changed := d.unsaved
		err := d.save()
		if err != nil {
			again = time.After(savePause)
			changed = nil
			if !failed {
				d.o.Log.Warn("the queue is kept only in memory until the database takes it", "destination", d.Name, "error", err)
			}
		}
		failed = err != nil
		select {
		case <-ctx.Done():
		case <-changed:
		case <-again:
		}
	}
}

// save writes what has changed. Saves take turns, so that an older state never follows a newer one.
func (d *Destination) save() error {
	d.saving.Lock()
	defer d.saving.Unlock()
	dirty, totals, rows := d.takeUnsaved()
	if len(rows) == 0 && d.savedOnce {
		return nil
	}
	err := d.o.DB.Update(func(tx *sql.Tx) error { return d.write(tx, totals, rows) })
	if err != nil {
		d.mu.Lock()
		defer d.mu.Unlock()
		maps.Copy(d.dirty, dirty)
		return err
	}
	d.savedOnce = true
	return nil
}

func (d *Destination) takeUnsaved() (dirty map[string]bool, t totals, rows []entry) {
	d.mu.Lock()
	defer d.mu.Unlock()
	dirty = d.dirty
	d.dirty = map[string]bool{}
	for id := range dirty {
		if e := d.entries[id]; e != nil {
			rows = append(rows, *e)
		} else {
			rows = append(rows, entry{id: id})
		}
	}
	return dirty, d.totals, rows
}

// write deletes the rows of entries that have no state.
func (d *Destination) write(tx *sql.Tx, t totals, rows []entry) error {
	_, err := tx.Exec(`INSERT OR REPLACE INTO push_destinations VALUES (?, ?, ?, ?, ?)`,
		d.Name, d.after, t.sent, t.lost, max(t.lastSent.UnixMicro(), 0))
	for _, e := range rows {
		switch {
		case err != nil:
			return err
		case e.state == "":
			_, err = tx.Exec(`DELETE FROM push_queue WHERE destination = ? AND record = ?`, d.Name, e.id)
		default:
			_, err = tx.Exec(`INSERT OR REPLACE INTO push_queue VALUES (?, ?, ?, ?, ?, ?, ?, ?)`,
				d.Name, e.id, e.name, e.sequence, e.state, e.queued.UnixMicro(), e.requested, e.requester)
		}
	}
	return err
}
