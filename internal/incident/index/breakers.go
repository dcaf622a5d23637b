package index

import (
	"cmp"
	"database/sql"
	"encoding/json"
	"errors"
	"slices"
	"time"

	"github.com/svrec/svrec/internal/incident"
	"github.com/svrec/svrec/internal/incident/bay"
	"github.com/svrec/svrec/internal/storage/database"
)

// Operation is one opening of a bay's breaker, or one trip command that it did not follow.
type Operation struct {
	bay.End
	Incident string           `json:"incident"`
	Time     time.Time        `json:"time"`
	Type     string           `json:"type"`
	Outcome  incident.Outcome `json:"outcome"` // of this breaker, in the whole incident
	Opened   bool             `json:"opened"`
	incident.Times
	InterruptedA *float64        `json:"interrupted_a"` // by the heaviest pole
	Poles        []incident.Pole `json:"poles"`
	Findings     []string        `json:"findings"` // their kinds
	// Breakers has each one's answer, where the bay has several.
	Breakers []incident.BreakerAnswer `json:"breakers,omitempty"`
}

func (o *Operation) amperes() float64 {
	if o.InterruptedA == nil {
		return 0
	}
	return *o.InterruptedA
}

// operationsOf lists what each breaker did in an incident, once however many devices saw it.
func operationsOf(in *incident.Incident) (operations []Operation) {
	counted := map[string]bool{}
	for _, a := range in.Accounts {
		// The devices at one end may each name it in their own way.
		place := string(a.Part)
		if a.Part == incident.Witness {
			place = a.End.Key()
		}
		if counted[place] {
			continue
		}
		for i, stage := range a.Stages {
			if !stage.Opened && stage.Trip == nil && len(stage.Types) > 0 {
				continue
			}
			counted[place] = true
			o := Operation{End: a.End, Incident: in.ID, Time: stage.Time, Outcome: a.Outcome, Opened: stage.Opened,
				Times: stage.Times, Poles: stage.Poles, Breakers: stage.Breakers, Findings: []string{}}
			if len(stage.Types) > 0 {
				o.Type = stage.Types[0]
			}
			for _, pole := range stage.Poles {
				o.InterruptedA = new(max(o.amperes(), pole.InterruptedA))
			}
			for _, f := range in.Findings {
				if f.End == a.End && f.Stage == i {
					o.Findings = append(o.Findings, f.Kind)
				}
			}
			operations = append(operations, o)
		}
	}
	return operations
}

// Breaker is the history of one bay's breaker.
type Breaker struct {
	bay.End
	Count int64 `json:"count"` // of all its operations
	// WearKA2 sums the squares of the currents that it has interrupted, by which makers schedule its overhaul.
	WearKA2    float64     `json:"wear_ka2"`
	Operations []Operation `json:"operations"` // the latest first
	// Breakers has the totals of each by itself, where the bay has several.
	Breakers []Wear `json:"breakers,omitempty"`
}

// Wear is the totals of one of a bay's several breakers.
type Wear struct {
	Name    string  `json:"name"`
	Count   int64   `json:"count"`
	WearKA2 float64 `json:"wear_ka2"`
}

// Breaker returns a page of a breaker's history.
func (x *Index) Breaker(end bay.End, limit, offset int) (Breaker, error) {
	b := Breaker{End: end, Operations: []Operation{}}
	err := x.db.QueryRow(`SELECT count(*), total(amperes * amperes) / 1e6 FROM operations WHERE bay = ?`, end.Key()).Scan(&b.Count, &b.WearKA2)
	if err != nil {
		return b, err
	}
	err = x.db.Each(func(rows *sql.Rows) error {
		var w Wear
		err := rows.Scan(&w.Name, &w.Count, &w.WearKA2)
		b.Breakers = append(b.Breakers, w)
		return err
	}, `SELECT value ->> 'name', count(*), total((value ->> 'interrupted_a') * (value ->> 'interrupted_a')) / 1e6
		FROM operations, json_each(operation, '$.breakers') WHERE bay = ? GROUP BY 1 ORDER BY 1`, end.Key())
	if err != nil {
		return b, err
	}
	texts, err := x.texts(`SELECT operation FROM operations WHERE bay = ? ORDER BY time DESC LIMIT ? OFFSET ?`, end.Key(), database.Limit(limit), offset)
	for _, text := range texts {
		var o Operation
		err = errors.Join(err, json.Unmarshal([]byte(text), &o))
		b.Operations = append(b.Operations, o)
	}
	return b, err
}

// Bay is an equipment with its last trip, which is nil if it has had none.
type Bay struct {
	bay.End
	LastTrip *Operation `json:"last_trip"`
	// Incident is that trip's, as a list gives it. It is of other equipment if the bay tripped for a fault elsewhere.
	Incident *incident.Incident `json:"incident"`
}

// Bays lists the given equipment in its order, and then by name all other that has tripped.
func (x *Index) Bays(configured []bay.End) ([]Bay, error) {
	bays := make([]Bay, len(configured))
	places := map[string]int{}
	for i, end := range configured {
		bays[i].End = end
		places[end.Key()] = i
	}
	err := x.db.Each(func(rows *sql.Rows) error {
		var operation, summary, review []byte
		if err := rows.Scan(&operation, &summary, &review); err != nil {
			return err
		}
		b := Bay{LastTrip: new(Operation), Incident: new(incident.Incident)}
		err := errors.Join(json.Unmarshal(operation, b.LastTrip), json.Unmarshal(summary, b.Incident), json.Unmarshal(review, &b.Incident.Review))
		b.End = b.LastTrip.End
		if at, listed := places[b.Key()]; listed {
			bays[at] = b
		} else {
			bays = append(bays, b)
		}
		return err
	}, `SELECT operation, summary, review FROM bays
		CROSS JOIN operations o ON o.rowid = (SELECT rowid FROM operations WHERE bay = bays.bay ORDER BY time DESC LIMIT 1)
		CROSS JOIN incidents ON id = o.incident`)
	slices.SortFunc(bays[len(configured):], func(a, b Bay) int { return cmp.Compare(a.Key(), b.Key()) })
	return bays, err
}
