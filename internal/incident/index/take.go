package index

import (
	"cmp"
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"io/fs"
	"maps"
	"slices"
	"time"

	"github.com/svrec/svrec/internal/incident"
	"github.com/svrec/svrec/internal/storage/store"
)

// keptRecords is for how many of the newest records the incidents are kept, whether or not the files still are.
const keptRecords = 250_000

// entry is an incident with what has been told of it.
type entry struct {
	incident.Incident
	whole string // its JSON, without the review
	telling
}

// take derives anew all that a batch could change, and writes what did.
func (x *Index) take(ctx context.Context, b batch) error {
	n, err := x.neighbours(b.digests)
	if err != nil {
		return err
	}
	located := map[incident.Ends][]incident.Located{}
	built, err := n.build(ctx, located)
	if err != nil {
		return err
	}
	changed, gone, fresh, err := n.compare(built, b.quiet)
	if err != nil {
		return err
	}
	if err := x.write(b, located, changed, gone); err != nil {
		return err
	}
	x.next = b.next
	x.old = b.old
	if !b.quiet {
		x.found.Add(fresh)
	}
	for _, e := range changed {
		x.o.Changed(e.Incident)
	}
	return nil
}

// build derives the neighbourhood's incidents. It adds to located the two-ended results that it had to compute.
func (n *neighbourhood) build(ctx context.Context, located map[incident.Ends][]incident.Located) ([]incident.Incident, error) {
	var failure error
	built := incident.Build(n.all(), incident.Options{
		Told: slices.Collect(maps.Keys(n.incidents)),
		Learned: func(clock, ahead string) []incident.Offset {
			offsets, err := n.learned(clock, ahead)
			failure = cmp.Or(failure, err)
			return offsets
		},
		Locate: func(ends incident.Ends) []incident.Located {
			result, known := located[ends]
			if known {
				return result
			}
			err := n.one(&result, `SELECT located FROM locations WHERE record = ? AND ends = ?`, ends.Record, encode(ends))
			if errors.Is(err, fs.ErrNotExist) {
				result = n.locate(ctx, ends)
				err = nil
				located[ends] = result
			}
			failure = cmp.Or(failure, err)
			return result
		},
	})
	return built, cmp.Or(failure, ctx.Err())
}

func (x *Index) locate(ctx context.Context, ends incident.Ends) (located []incident.Located) {
	limited, cancel := context.WithTimeout(ctx, longestReading)
	defer cancel()
	near, err := x.o.Records.Get(ends.Record)
	var far store.Record
	if err == nil {
		far, err = x.o.Records.Get(ends.RemoteRecord)
	}
	if err == nil {
		ends.Record, ends.RemoteRecord = x.o.Records.Path(near), x.o.Records.Path(far)
		located, err = incident.Locate(limited, ends, "")
	}
	if err != nil && ctx.Err() == nil && !errors.Is(err, fs.ErrNotExist) {
		x.o.Skipped(far.Name, err)
	}
	return located
}

// compare matches what was built with what is stored. An incident keeps the ID under which it was first known.
func (n *neighbourhood) compare(built []incident.Incident, quiet bool) (changed []*entry, gone []string, fresh int64, err error) {
	before := map[string]*entry{}
	byKey := map[string][]string{}
	for _, id := range slices.Sorted(maps.Keys(n.incidents)) {
		e := &entry{}
		err := n.db.QueryRow(`SELECT whole, due, told_answer, told_outcome FROM incidents JOIN details ON incident = id WHERE id = ?`, id).
			Scan(&e.whole, &e.due, &e.answer, &e.outcome)
		if err != nil {
			return nil, nil, 0, err
		}
		before[id] = e
		key, _, _ := incident.Anchor(id)
		byKey[key] = append(byKey[key], id)
	}
	now := time.Now()
	for _, in := range built {
		e := &entry{Incident: in}
		old := e.inherit(before, byKey)
		e.whole = encode(e.Incident)
		if old != nil && old.whole == e.whole {
			continue
		}
		if old == nil {
			fresh++
		}
		e.schedule(now, quiet && old == nil)
		changed = append(changed, e)
	}
	return changed, slices.Collect(maps.Keys(before)), fresh, nil
}

// inherit takes over the ID and the telling of a stored incident that this one continues, and removes it from before.
// Of several that have become one, it prefers one that has been told of.
func (e *entry) inherit(before map[string]*entry, byKey map[string][]string) (old *entry) {
	chosen := ""
	for _, account := range e.Accounts {
		for _, id := range byKey[account.Key] {
			if candidate := before[id]; candidate != nil && e.Answers(id) && (old == nil || old.outcome == "" && candidate.outcome != "") {
				old = candidate
				chosen = id
			}
		}
	}
	if old != nil {
		e.ID = chosen
		e.telling = old.telling
		delete(before, chosen)
	}
	return old
}

func encode(value any) string {
	text, err := json.Marshal(value)
	if err != nil { // only a number that is not finite can cause this, which takeOrSkip then reports
		panic(err)
	}
	return string(text)
}

// statements runs SQL until the first error.
type statements struct {
	tx  *sql.Tx
	err error
}

func (s *statements) run(query string, args ...any) {
	if s.err == nil {
		_, s.err = s.tx.Exec(query, args...)
	}
}

func (x *Index) write(b batch, located map[incident.Ends][]incident.Located, changed []*entry, gone []string) error {
	x.writing.Lock()
	defer x.writing.Unlock()
	for _, e := range changed {
		var err error
		if e.Review, err = x.reviewOf(&e.Incident); err != nil {
			return err
		}
	}
	return x.db.Update(func(tx *sql.Tx) error {
		s := &statements{tx: tx}
		s.run(`UPDATE progress SET next = ?, old = ?`, b.next, b.old)
		for _, d := range b.digests {
			s.run(`DELETE FROM digests WHERE record = ?`, d.Record)
			s.run(`INSERT INTO digests VALUES (?, ?, ?, ?, ?, ?)`, d.Record, b.sequences[d.Record], d.Clock, d.Start.UnixMicro(), d.End.UnixMicro(), encode(d))
			for name, at := range faultNames(d) {
				s.run(`INSERT INTO faults VALUES (?, ?, ?)`, name, at.UnixMicro(), d.Record)
			}
		}
		for ends, result := range located {
			s.run(`INSERT OR REPLACE INTO locations VALUES (?, ?, ?)`, ends.Record, encode(ends), encode(result))
		}
		for _, id := range gone {
			s.run(`DELETE FROM incidents WHERE id = ?`, id)
		}
		for _, e := range changed {
			s.put(e)
		}
		s.run(`DELETE FROM incidents WHERE id IN (SELECT incident FROM digests CROSS JOIN members USING (record) WHERE sequence < ?)`, b.next-keptRecords)
		s.run(`DELETE FROM digests WHERE sequence < ?`, b.next-keptRecords)
		return s.err
	})
}

func (s *statements) put(e *entry) {
	summary := e.Incident
	summary.Accounts = nil
	summary.Sequence = nil
	summary.Towers = nil
	summary.Review = incident.Review{}
	lead := e.Accounts[0]
	s.run(`DELETE FROM incidents WHERE id = ?`, e.ID)
	s.run(`INSERT INTO incidents VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`, e.ID, e.Time.UnixMicro(), e.Station, e.Equipment, lead.Origin,
		string(e.Outcome), e.Review.AcknowledgedBy != "", encode(e.Review), e.due, e.answer, e.outcome, encode(summary))
	s.run(`INSERT INTO details VALUES (?, ?)`, e.ID, e.whole)
	for _, record := range e.Records {
		s.run(`INSERT INTO members VALUES (?, ?)`, e.ID, record)
	}
	for _, a := range e.Accounts[1:] {
		// Pairing asks in the order of the clocks' names.
		switch {
		case a.Part == incident.Witness:
		case lead.Clock < a.Clock:
			s.run(`INSERT INTO offsets VALUES (?, ?, ?, ?, ?)`, e.ID, lead.Clock, a.Clock, lead.Time.UnixMicro(), a.ClockOffset)
		default:
			s.run(`INSERT INTO offsets VALUES (?, ?, ?, ?, ?)`, e.ID, a.Clock, lead.Clock, a.Time.UnixMicro(), -a.ClockOffset)
		}
	}
	for _, o := range operationsOf(&e.Incident) {
		s.run(`INSERT INTO operations VALUES (?, ?, ?, ?, ?)`, e.ID, o.Key(), o.Time.UnixMicro(), o.amperes(), encode(o))
		s.run(`INSERT OR IGNORE INTO bays VALUES (?)`, o.Key())
	}
}
