package push

import (
	"cmp"
	"slices"
	"time"

	"github.com/svrec/svrec/message"
)

const maxListed = 1000

// Status tells how a destination is doing.
type Status struct {
	Name         string          `json:"name"`
	Kind         string          `json:"kind"`
	When         string          `json:"when"`
	Waiting      int             `json:"waiting"`
	Sent         int64           `json:"sent"`
	Lost         int64           `json:"lost"`     // removed before they were sent
	Failures     int64           `json:"failures"` // since the start
	Bytes        int64           `json:"bytes"`    // since the start
	Oldest       time.Time       `json:"oldest,omitzero"`
	LastSent     time.Time       `json:"last_sent,omitzero"`
	NextAttempt  time.Time       `json:"next_attempt,omitzero"`
	FailingSince time.Time       `json:"failing_since,omitzero"`
	Error        string          `json:"error,omitempty"`
	Message      message.Message `json:"message,omitzero"` // the error, as a code and arguments
}

// Waiting is a record that has not been sent yet.
type Waiting struct {
	ID      string          `json:"id"`
	Name    string          `json:"name"`
	Queued  time.Time       `json:"queued"`
	Due     time.Time       `json:"due"`
	Error   string          `json:"error,omitempty"`
	Message message.Message `json:"message,omitzero"` // the error, as a code and arguments
}

// Queue is a destination with the oldest of its waiting records.
type Queue struct {
	Status
	Records []Waiting `json:"records"`
}

// Statuses describes every destination.
func (p *Pusher) Statuses() []Status {
	all := make([]Status, len(p.destinations))
	for i, d := range p.destinations {
		all[i] = d.Status()
	}
	return all
}

// Status describes the destination.
func (d *Destination) Status() Status {
	d.mu.Lock()
	defer d.mu.Unlock()
	status, _ := d.summarise(time.Now())
	return status
}

// Queue lists what waits.
func (d *Destination) Queue() Queue {
	d.mu.Lock()
	defer d.mu.Unlock()
	now := time.Now()
	status, entries := d.summarise(now)
	slices.SortFunc(entries, func(a, b *entry) int { return cmp.Compare(a.sequence, b.sequence) })
	queue := Queue{status, []Waiting{}}
	for _, e := range entries[:min(len(entries), maxListed)] {
		queue.Records = append(queue.Records, Waiting{e.id, e.name, e.queued.UTC(), d.due(e, now).UTC(), e.retry.problem.String(), e.retry.problem})
	}
	return queue
}

func (d *Destination) summarise(now time.Time) (s Status, unsent []*entry) {
	trouble := d.trouble()
	s = Status{Name: d.Name, Kind: d.Kind(), When: d.When.String(), Sent: d.totals.sent, Lost: d.totals.lost, Failures: d.failures,
		Bytes: d.bytes, LastSent: d.totals.lastSent.UTC(), FailingSince: trouble.since.UTC(), Error: trouble.problem.String(), Message: trouble.problem}
	keepEarlier := func(kept *time.Time, other time.Time) {
		if kept.IsZero() || other.Before(*kept) {
			*kept = other.UTC()
		}
	}
	for _, e := range d.entries {
		if e.state == waiting {
			unsent = append(unsent, e)
			keepEarlier(&s.NextAttempt, d.due(e, now))
			keepEarlier(&s.Oldest, e.queued)
		}
	}
	s.Waiting = len(unsent)
	return s, unsent
}
