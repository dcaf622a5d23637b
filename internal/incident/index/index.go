// Package index keeps the service's incidents up to date as records come, and answers questions about them.
// All of it but the engineers' reviews is derived, and is rebuilt from the records if its file is lost.
package index

import (
	"database/sql"
	"errors"
	"math"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/svrec/svrec/internal/incident"
	"github.com/svrec/svrec/internal/incident/bay"
	"github.com/svrec/svrec/internal/storage/database"
	"github.com/svrec/svrec/internal/storage/store"
	"github.com/svrec/svrec/message"
)

// File is the index's name in the data directory.
const File = "incidents.db"

// Times are microseconds. Whatever refers to an incident goes with it.
const schema = `
CREATE TABLE progress (next INTEGER NOT NULL, old INTEGER NOT NULL);
CREATE TABLE digests (record TEXT PRIMARY KEY, sequence INTEGER NOT NULL, clock TEXT NOT NULL, start INTEGER NOT NULL,
	until INTEGER NOT NULL, digest TEXT NOT NULL);
CREATE INDEX digests_time ON digests (start, until, clock, record);
CREATE INDEX digests_sequence ON digests (sequence);
CREATE TABLE faults (name TEXT NOT NULL, time INTEGER NOT NULL, record TEXT NOT NULL REFERENCES digests ON DELETE CASCADE);
CREATE INDEX faults_name ON faults (name, time, record);
CREATE INDEX faults_record ON faults (record);
CREATE TABLE locations (record TEXT NOT NULL REFERENCES digests ON DELETE CASCADE, ends TEXT NOT NULL, located TEXT NOT NULL,
	PRIMARY KEY (record, ends));

CREATE TABLE incidents (id TEXT PRIMARY KEY, time INTEGER NOT NULL, station TEXT NOT NULL, equipment TEXT NOT NULL,
	origin TEXT NOT NULL, outcome TEXT NOT NULL, acknowledged INTEGER NOT NULL, review TEXT NOT NULL,
	due INTEGER, told_answer TEXT NOT NULL, told_outcome TEXT NOT NULL, summary TEXT NOT NULL);
CREATE INDEX incidents_time ON incidents (time);
CREATE INDEX incidents_station ON incidents (station, time);
CREATE INDEX incidents_equipment ON incidents (equipment, time);
CREATE INDEX incidents_outcome ON incidents (outcome, time);
CREATE INDEX incidents_acknowledged ON incidents (acknowledged, time);
CREATE INDEX incidents_due ON incidents (due) WHERE due IS NOT NULL;
CREATE TABLE details (incident TEXT PRIMARY KEY REFERENCES incidents ON DELETE CASCADE, whole TEXT NOT NULL);
CREATE TABLE members (incident TEXT NOT NULL REFERENCES incidents ON DELETE CASCADE, record TEXT NOT NULL, PRIMARY KEY (incident, record));
CREATE INDEX members_record ON members (record, incident);
CREATE TABLE offsets (incident TEXT NOT NULL REFERENCES incidents ON DELETE CASCADE, clock TEXT NOT NULL, ahead TEXT NOT NULL,
	time INTEGER NOT NULL, seconds REAL NOT NULL);
CREATE INDEX offsets_clocks ON offsets (clock, ahead, time);
CREATE INDEX offsets_incident ON offsets (incident);
CREATE TABLE operations (incident TEXT NOT NULL REFERENCES incidents ON DELETE CASCADE, bay TEXT NOT NULL, time INTEGER NOT NULL,
	amperes REAL NOT NULL, operation TEXT NOT NULL);
CREATE INDEX operations_bay ON operations (bay, time, amperes);
CREATE INDEX operations_incident ON operations (incident);
CREATE TABLE bays (bay TEXT PRIMARY KEY);`

// Records is what the index needs of the store.
type Records interface {
	From(sequence int64, limit int) ([]store.Record, error)
	Before(sequence int64, limit int) ([]store.Record, error)
	Get(id string) (store.Record, error)
	Path(store.Record) string
}

// Options connect an Index to the service. The functions are called by Run, one at a time.
type Options struct {
	Path    string       // of File
	Reviews *database.DB // the service's own, which is never rebuilt
	Records Records
	// Started is when the service did. A new index announces nothing of the records stored before.
	Started  time.Time
	Settings map[string]bay.Settings
	// Changed tells of each incident that is new or has changed, at once.
	Changed func(incident.Incident)
	// Announce tells of an incident once it has had time to settle, and again if its Answer or its Verdict changes.
	Announce func(incident.Incident, News)
	// Skipped tells of a record that incidents must do without.
	Skipped func(record string, err error)
	// Alarm says why the index falls behind, or with the zero message that it does not.
	Alarm func(message.Message)
}

// Index is the incidents of one data directory.
type Index struct {
	o     Options
	db    *database.DB
	wake  chan struct{}
	found atomic.Int64 // new incidents since the start

	// next is the first record that has not been read. Those below old are from before the index, and are read last.
	next, old int64

	writing sync.Mutex // keeps a review from being lost to a rewrite of its incident
}

// Open opens the index, or begins it anew if it is damaged.
func Open(o Options) (*Index, error) {
	if err := o.Reviews.Migrate("incident_reviews", reviewSchema); err != nil {
		return nil, err
	}
	x := &Index{o: o, wake: make(chan struct{}, 1)}
	err := x.open()
	if database.IsDamaged(err) || errors.Is(err, database.ErrNewer) {
		remove(o.Path)
		err = x.open()
	}
	if err != nil {
		return nil, err
	}
	return x, nil
}

func remove(path string) {
	for _, suffix := range database.Suffixes {
		os.Remove(path + suffix)
	}
}

func (x *Index) open() (err error) {
	x.db, err = database.Open(x.o.Path, database.Rebuildable)
	if err != nil {
		return err
	}
	if err = x.db.Migrate("incidents", schema); err == nil {
		err = x.loadProgress()
	}
	if err != nil {
		x.db.Close()
	}
	return err
}

func (x *Index) loadProgress() error {
	newest, err := x.o.Records.Before(math.MaxInt64, 100)
	if err != nil {
		return err
	}
	afterNewest := int64(1)
	if len(newest) > 0 {
		afterNewest = newest[0].Sequence + 1
	}
	err = x.db.QueryRow(`SELECT next, old FROM progress`).Scan(&x.next, &x.old)
	if !errors.Is(err, sql.ErrNoRows) {
		x.next = min(x.next, afterNewest) // a store that was emptied counts anew
		return err
	}
	x.next = afterNewest
	for _, r := range newest {
		if r.Stored.Before(x.o.Started) {
			break
		}
		x.next = r.Sequence
	}
	x.old = x.next
	_, err = x.db.Exec(`INSERT INTO progress VALUES (?, ?)`, x.next, x.old)
	return err
}

// Close comes after Run has returned.
func (x *Index) Close() error { return x.db.Close() }

// Wake says that a record has been stored. It never waits.
func (x *Index) Wake() {
	select {
	case x.wake <- struct{}{}:
	default:
	}
}

// Found counts the incidents that were new since the start.
func (x *Index) Found() int64 { return x.found.Load() }
