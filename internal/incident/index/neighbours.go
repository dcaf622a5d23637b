package index

import (
	"database/sql"
	"encoding/json"
	"maps"
	"slices"
	"time"

	"github.com/svrec/svrec/internal/incident"
	"github.com/svrec/svrec/internal/incident/bay"
)

// longestRecord bounds the search for the records that overlap a time.
const longestRecord = time.Hour

// neighbourhood is all that new records could change: the records that they could belong with,
// the incidents of those, and those incidents' other records. Each is found through an index, so the total plays no part.
type neighbourhood struct {
	*Index
	digests   map[string]*incident.Digest
	incidents map[string]bool
}

func (x *Index) neighbours(fresh []*incident.Digest) (*neighbourhood, error) {
	n := &neighbourhood{Index: x, digests: map[string]*incident.Digest{}, incidents: map[string]bool{}}
	for _, d := range fresh {
		n.digests[d.Record] = d
	}
	for _, d := range fresh {
		if err := n.addSameTime(d); err != nil {
			return nil, err
		}
	}
	searched := map[string]time.Time{}
	for _, d := range n.all() {
		if err := n.addSameLines(d, searched); err != nil {
			return nil, err
		}
	}
	return n, n.addIncidents()
}

func (n *neighbourhood) all() []*incident.Digest { return slices.Collect(maps.Values(n.digests)) }

func (x *Index) texts(query string, args ...any) (texts []string, err error) {
	err = x.db.Each(func(rows *sql.Rows) error {
		var text string
		err := rows.Scan(&text)
		texts = append(texts, text)
		return err
	}, query, args...)
	return texts, err
}

// add loads the records that a query names, and returns those that are new to it.
func (n *neighbourhood) add(query string, args ...any) (added []string, err error) {
	records, err := n.texts(query, args...)
	if err != nil {
		return nil, err
	}
	for _, record := range records {
		if n.digests[record] != nil {
			continue
		}
		texts, err := n.texts(`SELECT digest FROM digests WHERE record = ?`, record)
		if err != nil {
			return nil, err
		}
		for _, text := range texts {
			d := new(incident.Digest)
			if err := json.Unmarshal([]byte(text), d); err != nil {
				return nil, err
			}
			n.digests[record] = d
			added = append(added, record)
		}
	}
	return added, nil
}

// addSameTime adds the device's own records within a dead time, and all others' within the error of a clock.
func (n *neighbourhood) addSameTime(d *incident.Digest) error {
	from := func(margin time.Duration) int64 { return d.Start.Add(-margin).UnixMicro() }
	to := func(margin time.Duration) int64 { return d.End.Add(margin).UnixMicro() }
	_, err := n.add(`SELECT record FROM digests WHERE start BETWEEN ? AND ? AND until >= ? AND (clock = ? OR start <= ? AND until >= ?)`,
		from(incident.LongestDeadTime+longestRecord), to(incident.LongestDeadTime), from(incident.LongestDeadTime),
		d.Clock, to(incident.GuessedOffset), from(incident.GuessedOffset))
	return err
}

// addSameLines adds the faults at either end of a record's lines, by any clock.
// A search that was made for nearly the same time is not repeated.
func (n *neighbourhood) addSameLines(d *incident.Digest, searched map[string]time.Time) error {
	const nearly = 10 * time.Minute
	for name, at := range faultNames(d) {
		if at.Sub(searched[name]).Abs() < nearly {
			continue
		}
		searched[name] = at
		_, err := n.add(`SELECT record FROM faults WHERE name = ? AND time BETWEEN ? AND ?`,
			name, at.Add(-incident.WidestOffset-nearly).UnixMicro(), at.Add(incident.WidestOffset+nearly).UnixMicro())
		if err != nil {
			return err
		}
	}
	return nil
}

// faultNames gives the time of the first fault, or else of the first dip, under the name of each end that it concerns.
func faultNames(d *incident.Digest) map[string]time.Time {
	names := map[string]time.Time{}
	for _, s := range d.Sightings {
		var at time.Time
		switch {
		case len(s.Faults) > 0:
			at = s.Faults[0].Start
		case len(s.Dips) > 0:
			at = s.Dips[0].Time
		default:
			continue
		}
		names[bay.End{Station: d.Station, Equipment: s.Equipment}.Key()] = at
		if s.Remote != (bay.End{}) {
			names[s.Remote.Key()] = at
		}
	}
	return names
}

// addIncidents makes sure that no incident is rebuilt from a part of its records.
func (n *neighbourhood) addIncidents() error {
	for waiting := slices.Collect(maps.Keys(n.digests)); len(waiting) > 0; waiting = waiting[1:] {
		ids, err := n.texts(`SELECT incident FROM members WHERE record = ?`, waiting[0])
		if err != nil {
			return err
		}
		for _, id := range ids {
			if n.incidents[id] {
				continue
			}
			n.incidents[id] = true
			added, err := n.add(`SELECT record FROM members WHERE incident = ?`, id)
			if err != nil {
				return err
			}
			waiting = append(waiting, added...)
		}
	}
	return nil
}

// learned returns the offsets between two clocks that incidents outside the neighbourhood have shown.
// Those within it are being decided anew, and must not confirm themselves.
func (n *neighbourhood) learned(clock, ahead string) (offsets []incident.Offset, err error) {
	var first, last time.Time
	for _, d := range n.digests {
		if d.Clock == clock && (first.IsZero() || d.Start.Before(first)) {
			first = d.Start
		}
		if d.Clock == clock && d.End.After(last) {
			last = d.End
		}
	}
	err = n.db.Each(func(rows *sql.Rows) error {
		var (
			id      string
			at      int64
			seconds float64
		)
		err := rows.Scan(&id, &at, &seconds)
		if !n.incidents[id] {
			offsets = append(offsets, incident.Offset{Seconds: seconds, At: time.UnixMicro(at)})
		}
		return err
	}, `SELECT incident, time, seconds FROM offsets WHERE clock = ? AND ahead = ? AND time BETWEEN ? AND ?`,
		clock, ahead, first.Add(-incident.TrustedFor).UnixMicro(), last.Add(incident.TrustedFor).UnixMicro())
	return offsets, err
}
