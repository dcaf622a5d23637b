package index

import (
	"database/sql"
	"time"

	"github.com/svrec/svrec/internal/incident"
)

// A review is tied to the device, the equipment and the moment of its incident's ID, which a rebuild finds again.
// Rows are only added: the newest of each kind holds.
const reviewSchema = `
CREATE TABLE incident_reviews (id INTEGER PRIMARY KEY, account TEXT NOT NULL, anchor INTEGER NOT NULL,
	time INTEGER NOT NULL, user TEXT NOT NULL, kind TEXT NOT NULL, note TEXT NOT NULL);
CREATE INDEX incident_reviews_anchor ON incident_reviews (account, anchor);`

// The kinds of row.
const (
	acknowledged = "acknowledged"
	reopened     = "reopened"
	noted        = "noted"
)

// SetAcknowledged records that a user has seen an incident, or takes that back.
func (x *Index) SetAcknowledged(id, user string, seen bool) (incident.Incident, error) {
	if seen {
		return x.review(id, user, acknowledged, "")
	}
	return x.review(id, user, reopened, "")
}

// SetNote replaces an incident's note. An empty one removes it.
func (x *Index) SetNote(id, user, note string) (incident.Incident, error) {
	return x.review(id, user, noted, note)
}

func (x *Index) review(id, user, kind, note string) (incident.Incident, error) {
	x.writing.Lock()
	defer x.writing.Unlock()
	in, err := x.Get(id)
	if err != nil {
		return in, err
	}
	key, anchor, _ := incident.Anchor(in.ID)
	_, err = x.o.Reviews.Exec(`INSERT INTO incident_reviews VALUES (NULL, ?, ?, ?, ?, ?, ?)`, key, anchor.UnixMicro(), time.Now().UnixMicro(), user, kind, note)
	if err != nil {
		return in, err
	}
	if in.Review, err = x.reviewOf(&in); err != nil {
		return in, err
	}
	_, err = x.db.Exec(`UPDATE incidents SET acknowledged = ?, review = ? WHERE id = ?`, in.Review.AcknowledgedBy != "", encode(in.Review), in.ID)
	return in, err
}

// reviewOf gathers what was said under any ID that the incident has had.
func (x *Index) reviewOf(in *incident.Incident) (review incident.Review, err error) {
	var newestAcknowledgement, newestNote int64
	for _, a := range in.Accounts {
		err := x.o.Reviews.Each(func(rows *sql.Rows) error {
			var (
				row, micros      int64
				user, kind, note string
			)
			err := rows.Scan(&row, &micros, &user, &kind, &note)
			at := time.UnixMicro(micros).UTC()
			if kind == reopened || kind == noted && note == "" {
				user = ""
				at = time.Time{}
			}
			switch {
			case kind == noted && row > newestNote:
				newestNote = row
				review.Note = note
				review.NotedBy = user
				review.Noted = at
			case kind != noted && row > newestAcknowledgement:
				newestAcknowledgement = row
				review.AcknowledgedBy = user
				review.Acknowledged = at
			}
			return err
		}, `SELECT id, time, user, kind, note FROM incident_reviews WHERE account = ? AND anchor BETWEEN ? AND ?`,
			a.Key, a.Time.Add(-incident.AnchorSlack).UnixMicro(), a.Until.Add(incident.AnchorSlack).UnixMicro())
		if err != nil {
			return review, err
		}
	}
	return review, nil
}
