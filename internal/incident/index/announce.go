package index

import (
	"database/sql"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/svrec/svrec/internal/incident"
)

const (
	// awaitReclosure lets most reclosures into the first message about a trip, and keeps that within the minute.
	awaitReclosure = 15 * time.Second
	// awaitOthers lets in the records that are on their way at the same moment.
	awaitOthers = 2 * time.Second
)

// News is why an incident is announced.
type News int

// The reasons.
const (
	First News = iota
	NewAnswer
	NewOutcome
)

// Answer sums up what the far end's record may change.
func Answer(in *incident.Incident) string {
	if in.Method == nil {
		return ""
	}
	return in.Place + " " + *in.Method
}

// Verdict sums up what a late reclosure or a relay's record may change: the outcome, and the kinds of the findings.
func Verdict(in *incident.Incident) string {
	var kinds []string
	for _, f := range in.Findings {
		kinds = append(kinds, f.Kind)
	}
	slices.Sort(kinds)
	return strings.Join(append([]string{string(in.Outcome)}, slices.Compact(kinds)...), " ")
}

// telling is what has been announced of an incident, and when more is due.
type telling struct {
	due             sql.NullInt64
	answer, outcome string // the outcome is a Verdict, and empty before the first announcement
}

// schedule decides when a changed incident is announced. One from before the index counts as told.
func (e *entry) schedule(now time.Time, quiet bool) {
	if quiet {
		e.answer, e.outcome = Answer(&e.Incident), Verdict(&e.Incident)
	}
	if e.answer == Answer(&e.Incident) && e.outcome == Verdict(&e.Incident) {
		e.due = sql.NullInt64{}
		return
	}
	wait := awaitOthers
	if e.Outcome == incident.Tripped && e.outcome == "" {
		wait = awaitReclosure
	}
	if due := now.Add(wait).UnixMicro(); !e.due.Valid || due < e.due.Int64 {
		e.due = sql.NullInt64{Int64: due, Valid: true}
	}
}

// announceDue announces what has waited long enough, and returns how long the next one has to.
func (x *Index) announceDue(now time.Time) (time.Duration, error) {
	for {
		var (
			id   string
			told telling
		)
		err := x.db.QueryRow(`SELECT id, due, told_answer, told_outcome FROM incidents WHERE due IS NOT NULL ORDER BY due LIMIT 1`).
			Scan(&id, &told.due, &told.answer, &told.outcome)
		if errors.Is(err, sql.ErrNoRows) {
			return time.Hour, nil
		}
		if err != nil {
			return 0, err
		}
		// A longer wait than any that is set means that the host's clock has stepped back.
		if wait := time.UnixMicro(told.due.Int64).Sub(now); wait > 0 && wait <= awaitReclosure {
			return wait, nil
		}
		in, err := x.Get(id)
		if err != nil {
			return 0, err
		}
		switch {
		case told.outcome == "":
			x.o.Announce(in, First)
		case told.answer != Answer(&in):
			x.o.Announce(in, NewAnswer)
		default:
			x.o.Announce(in, NewOutcome)
		}
		_, err = x.db.Exec(`UPDATE incidents SET due = NULL, told_answer = ?, told_outcome = ? WHERE id = ?`, Answer(&in), Verdict(&in), id)
		if err != nil {
			return 0, err
		}
	}
}
