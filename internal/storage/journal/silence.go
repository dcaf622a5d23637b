package journal

import (
	"database/sql"
	"time"

	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder"
	"github.com/svrec/svrec/redundancy"
)

const (
	// sameFailure is how far the times of a source's first missing sample and of its publisher's last frame can differ.
	sameFailure = 400 * time.Millisecond
	// entriesApart bounds the search: a whole station that falls silent puts its other sources' entries between the two.
	entriesApart = 2000
)

// nameSilences gives one failure one name. A source leaves a publisher at its first missing samples, and only a
// later entry tells that the publisher had fallen silent.
func (j *Journal) nameSilences(entries []Entry) error {
	var unnamed []*Entry
	for i, e := range entries {
		if e.Reason == string(redundancy.Continuity) && e.Detail == "" {
			unnamed = append(unnamed, &entries[i])
		}
	}
	if len(unnamed) == 0 {
		return nil
	}
	bySource := map[string][]*Entry{}
	for _, e := range unnamed {
		bySource[e.Source] = append(bySource[e.Source], e)
	}
	return j.db.Each(func(rows *sql.Rows) error {
		var source string
		var micros int64
		if rows.Scan(&source, &micros) != nil {
			return nil // garbled, as List allows
		}
		for _, e := range bySource[source] {
			if e.Time.Sub(time.UnixMicro(micros)).Abs() <= sameFailure {
				e.Message = message.New("criterion_silent")
				e.Detail = e.Message.String()
			}
		}
		return nil
	}, `SELECT source, time FROM journal WHERE kind = ? AND id BETWEEN ? AND ?`,
		string(recorder.PublisherAbsent), unnamed[len(unnamed)-1].ID-entriesApart, unnamed[0].ID+entriesApart)
}
