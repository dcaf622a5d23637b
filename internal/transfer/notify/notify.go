// Package notify tells people of incidents and alarms, by mail and by webhook.
//
// The queues live in memory and are written behind to the database, so that a full disk can still be told of.
package notify

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/storage/database"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/message"
)

// Options connect a Notifier to the service.
type Options struct {
	Config  *config.Config
	DB      *database.DB
	Journal *journal.Journal
	// Alarms lists the service's failing checks.
	Alarms func() []journal.Alarm
	// Alarm says what is wrong with a recipient, or with the zero message that nothing is. It must not wait.
	// It raises the check notify/RECIPIENT.
	Alarm func(recipient string, problem message.Message)
}

// Notifier serves all recipients, each at its own pace.
type Notifier struct {
	o          Options
	recipients []*recipient
	stop       context.CancelFunc
	running    sync.WaitGroup

	mu      sync.Mutex // over all queues, and what follows
	raised  map[string]raisedAlarm
	unsaved []change
	saving  sync.Mutex
}

// Start reads the queues and begins sending.
func Start(o Options) (*Notifier, error) {
	n, err := open(o)
	if err != nil {
		return nil, err
	}
	var ctx context.Context
	ctx, n.stop = context.WithCancel(context.Background())
	for _, r := range n.recipients {
		n.running.Go(func() { r.run(ctx) })
	}
	n.running.Go(func() { n.watch(ctx) })
	return n, nil
}

func open(o Options) (*Notifier, error) {
	if err := o.DB.Migrate("notify", schema); err != nil {
		return nil, err
	}
	n := &Notifier{o: o, raised: map[string]raisedAlarm{}}
	for i := range o.Config.Notify {
		n.recipients = append(n.recipients, newRecipient(n, &o.Config.Notify[i]))
	}
	if err := n.load(); err != nil {
		return nil, fmt.Errorf("the queue of notices: %w", err)
	}
	return n, nil
}

// Close breaks off what is being sent, which stays queued.
func (n *Notifier) Close() error {
	n.stop()
	n.running.Wait()
	return n.save()
}

// Incident queues a notice for each recipient whose filters it passes. It waits for the disk, but not for the network.
// It may be repeated freely: see [Notice.Answer].
func (n *Notifier) Incident(notice Notice) {
	n.mu.Lock()
	for _, r := range n.recipients {
		n.offerIncident(r, notice)
	}
	n.mu.Unlock()
	_ = n.save() // watch tries again
}

func (n *Notifier) offerIncident(r *recipient, notice Notice) {
	before, known := r.told[notice.Key]
	switch {
	case known && (before.followedUp || before.answer == notice.Answer):
		return
	case !known && !wants(r.Recipient, incidents, notice): // whoever had the first answer gets its correction, however mild
		return
	}
	l := newLetter(incidents, notice)
	l.Follows = before.letter
	now := told{answer: notice.Answer, letter: l.ID, followedUp: known}
	r.told[notice.Key] = now
	n.later(saveTold(r.Name, notice.Key, now))
	r.enqueue(l)
}

// letter is a notice in a recipient's queue.
type letter struct {
	ID    string `json:"id"` // the same at each attempt, so that a receiver can drop a repetition
	Topic string `json:"topic"`
	Notice
	Follows string `json:"follows,omitempty"` // the ID of the letter that it corrects or closes
	Cleared bool   `json:"cleared,omitempty"` // it tells that an alarm has ended
	Dropped int    `json:"dropped,omitempty"` // letters before it that the queue had no room for
}

func newLetter(topic string, notice Notice) *letter {
	if notice.Time.IsZero() {
		notice.Time = time.Now()
	}
	notice.Time = notice.Time.UTC()
	notice.Severity = cmp.Or(notice.Severity, journal.Info)
	notice.Conclusion = slices.Clone(notice.Conclusion)
	return &letter{ID: strings.ToLower(rand.Text()), Topic: topic, Notice: notice}
}

// Status is how a recipient fares. The counts are since the start.
type Status struct {
	Name    string          `json:"name"`
	Waiting int             `json:"waiting"`
	Sent    int64           `json:"sent"`
	Problem message.Message `json:"problem,omitzero"`
}

// Statuses lists the recipients in the order of the configuration.
func (n *Notifier) Statuses() (statuses []Status) {
	n.mu.Lock()
	defer n.mu.Unlock()
	for _, r := range n.recipients {
		status := Status{Name: r.Name, Sent: r.sent, Problem: r.problem}
		for _, q := range r.queues {
			status.Waiting += len(q.letters)
		}
		statuses = append(statuses, status)
	}
	return statuses
}
