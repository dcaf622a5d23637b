package notify

import (
	"database/sql"
	"encoding/json"
	"slices"
	"time"

	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/message"
)

// docs/formats/incidents.md describes these tables.
const schema = `
CREATE TABLE notify_queue (
	position INTEGER PRIMARY KEY, recipient TEXT NOT NULL, id TEXT NOT NULL, letter TEXT NOT NULL, picture BLOB,
	UNIQUE (recipient, id));
CREATE TABLE notify_told (
	position INTEGER PRIMARY KEY, recipient TEXT NOT NULL, key TEXT NOT NULL, answer TEXT NOT NULL, letter TEXT NOT NULL,
	followed_up INTEGER NOT NULL, UNIQUE (recipient, key));
CREATE TABLE notify_sent (recipient TEXT NOT NULL, topic TEXT NOT NULL, time INTEGER NOT NULL);
CREATE TABLE notify_alarms (name TEXT PRIMARY KEY, letter TEXT NOT NULL, problem TEXT NOT NULL);`

const (
	// maxTold is how many keys are remembered, for all recipients together.
	maxTold = 200_000
	// maxUnsaved bounds the memory that a failing disk costs. Beyond it, a restart may repeat or lose a letter.
	maxUnsaved = 10_000
)

// change is one statement that the database has yet to get.
type change struct {
	query string
	args  []any
}

func saveLetter(recipient string, l *letter) change {
	text, err := json.Marshal(l)
	if err != nil { // only a year beyond 9999, from a record's clock, does this
		l.Time = time.Now().UTC()
		text, _ = json.Marshal(l)
	}
	return change{`INSERT INTO notify_queue (recipient, id, letter, picture) VALUES (?, ?, ?, ?)
		ON CONFLICT (recipient, id) DO UPDATE SET letter = excluded.letter`, []any{recipient, l.ID, string(text), l.Picture}}
}

func forgetLetter(recipient, id string) change {
	return change{`DELETE FROM notify_queue WHERE recipient = ? AND id = ?`, []any{recipient, id}}
}

func saveTold(recipient, key string, t told) change {
	return change{`INSERT OR REPLACE INTO notify_told (recipient, key, answer, letter, followed_up) VALUES (?, ?, ?, ?, ?)`,
		[]any{recipient, key, t.answer, t.letter, t.followedUp}}
}

func saveSent(recipient, topic string, at time.Time) change {
	return change{`INSERT INTO notify_sent VALUES (?1, ?2, ?3); DELETE FROM notify_sent WHERE time < ?4`,
		[]any{recipient, topic, at.UnixMicro(), at.Add(-capSpan).UnixMicro()}}
}

func saveRaised(check string, raised raisedAlarm) change {
	problem, _ := json.Marshal(raised.problem) // a message always encodes
	return change{`INSERT OR REPLACE INTO notify_alarms VALUES (?, ?, ?)`, []any{check, raised.letter, string(problem)}}
}

func forgetRaised(check string) change {
	return change{`DELETE FROM notify_alarms WHERE name = ?`, []any{check}}
}

// later is called under the lock.
func (n *Notifier) later(changes ...change) {
	if len(n.unsaved) < maxUnsaved {
		n.unsaved = append(n.unsaved, changes...)
	}
}

func (n *Notifier) save() error {
	n.saving.Lock()
	defer n.saving.Unlock()
	n.mu.Lock()
	changes := slices.Clone(n.unsaved)
	n.mu.Unlock()
	if len(changes) == 0 {
		return nil
	}
	err := n.o.DB.Update(func(tx *sql.Tx) error {
		for _, c := range changes {
			if _, err := tx.Exec(c.query, c.args...); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	n.unsaved = slices.Delete(n.unsaved, 0, len(changes))
	return nil
}

func (n *Notifier) load() error {
	n.later(change{`DELETE FROM notify_told WHERE position <= (SELECT max(position) FROM notify_told) - ?`, []any{maxTold}})
	for _, r := range n.recipients {
		for _, step := range []func() error{r.loadLetters, r.loadTold, r.loadSent} {
			if err := step(); err != nil {
				return err
			}
		}
	}
	return n.o.DB.Each(func(rows *sql.Rows) error {
		var check string
		var problem []byte
		raised := raisedAlarm{endsAt: time.Now().Add(clearAfterStart)}
		err := rows.Scan(&check, &raised.letter, &problem)
		_ = json.Unmarshal(problem, &raised.problem) // the alarm's end is worth telling without it
		n.raised[check] = raised
		return err
	}, `SELECT name, letter, problem FROM notify_alarms`)
}

func (r *recipient) loadLetters() error {
	return r.notifier.o.DB.Each(func(rows *sql.Rows) error {
		var l letter
		var id string
		var text []byte
		if err := rows.Scan(&id, &text, &l.Picture); err != nil {
			return err
		}
		if err := json.Unmarshal(text, &l); err != nil {
			r.notifier.o.Journal.Note(journal.Error, "notify", "notify_failed", message.New("notify_damaged", r.Name, err))
			r.notifier.later(forgetLetter(r.Name, id))
			return nil
		}
		q := r.queue(l.Topic)
		q.letters = append(q.letters, &l)
		return nil
	}, `SELECT id, letter, picture FROM notify_queue WHERE recipient = ? ORDER BY position`, r.Name)
}

func (r *recipient) loadTold() error {
	return r.notifier.o.DB.Each(func(rows *sql.Rows) error {
		var key string
		var t told
		err := rows.Scan(&key, &t.answer, &t.letter, &t.followedUp)
		r.told[key] = t
		return err
	}, `SELECT key, answer, letter, followed_up FROM notify_told WHERE recipient = ?`, r.Name)
}

func (r *recipient) loadSent() error {
	return r.notifier.o.DB.Each(func(rows *sql.Rows) error {
		var topic string
		var at int64
		err := rows.Scan(&topic, &at)
		q := r.queue(topic)
		q.sentAt = append(q.sentAt, time.UnixMicro(at))
		return err
	}, `SELECT topic, time FROM notify_sent WHERE recipient = ?`, r.Name)
}
