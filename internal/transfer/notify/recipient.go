package notify

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/internal/transfer/remote"
	"github.com/svrec/svrec/message"
)

const (
	firstPause = time.Second
	// recheckEvery is how often a queue that is held by its cap is looked at.
	recheckEvery = 10 * time.Second
)

// errContent marks a refusal that may be meant for this one message, such as for its size.
var errContent = errors.New("the content is refused")

// told is what a recipient has been told under a key.
type told struct {
	answer     string
	letter     string // its ID
	followedUp bool
}

// recipient is one recipient's queues and their sender. The Notifier's lock is over what changes.
type recipient struct {
	*config.Recipient
	notifier *Notifier
	caller   remote.Caller
	wake     chan struct{}

	queues       []*queue // the first goes first
	told         map[string]told
	sent         int64
	problem      message.Message
	failingSince time.Time
}

func newRecipient(n *Notifier, settings *config.Recipient) *recipient {
	return &recipient{Recipient: settings, notifier: n, caller: remote.Caller{Config: n.o.Config, Timeout: settings.Timeout},
		wake: make(chan struct{}, 1), queues: []*queue{{topic: incidents}, {topic: alarms}}, told: map[string]told{}}
}

func (r *recipient) queue(topic string) *queue {
	if topic == incidents {
		return r.queues[0]
	}
	return r.queues[1]
}

func (r *recipient) enqueue(l *letter) {
	dropped, counting := r.queue(l.Topic).add(l)
	r.notifier.later(saveLetter(r.Name, l))
	if dropped != nil {
		r.notifier.later(forgetLetter(r.Name, dropped.ID), saveLetter(r.Name, counting))
	}
	select {
	case r.wake <- struct{}{}:
	default:
	}
}

func (r *recipient) run(ctx context.Context) {
	backoff := firstPause
	for ctx.Err() == nil {
		tried, err := r.sendNext(ctx, time.Now())
		switch {
		case err != nil:
			select {
			case <-ctx.Done():
			case <-time.After(backoff):
			}
			backoff = min(2*backoff, r.MaxBackoff)
		case tried:
			backoff = firstPause
		default:
			select {
			case <-ctx.Done():
			case <-r.wake:
			case <-time.After(recheckEvery):
			}
		}
	}
}

// sendNext sends one message, if one is due.
func (r *recipient) sendNext(ctx context.Context, now time.Time) (tried bool, err error) {
	q, d := r.take(now)
	if q == nil {
		return false, nil
	}
	err = r.deliver(ctx, d)
	n := r.notifier
	n.mu.Lock()
	switch {
	case err == nil:
		r.markSent(q, now)
	case errors.Is(err, errContent): // it must not hold up those behind it
		refused := slices.Clone(q.letters[:q.sending])
		q.letters = append(q.letters[q.sending:], refused...)
	}
	q.sending = 0
	if ctx.Err() == nil {
		r.report(err, now)
	}
	n.mu.Unlock()
	_ = n.save() // watch tries again
	return true, err
}

func (r *recipient) take(now time.Time) (*queue, delivery) {
	r.notifier.mu.Lock()
	defer r.notifier.mu.Unlock()
	for _, q := range r.queues {
		if d, due := q.next(r.MaxPerHour, now); due {
			return q, d
		}
	}
	return nil, delivery{}
}

// deliver leaves the picture out where a server will not take the message with it.
func (r *recipient) deliver(ctx context.Context, d delivery) error {
	send := r.post
	if r.Mail != nil {
		send = r.mail
	}
	ctx, cancel := context.WithTimeout(ctx, 10*r.Timeout) // for a server that drips
	defer cancel()
	w := r.word(d)
	err := send(ctx, w)
	if errors.Is(err, errContent) && w.Picture != nil {
		w.Picture = nil
		err = send(ctx, w)
	}
	return err
}

func (r *recipient) markSent(q *queue, now time.Time) {
	for _, l := range q.letters[:q.sending] {
		r.notifier.later(forgetLetter(r.Name, l.ID))
	}
	q.letters = slices.Delete(q.letters, 0, q.sending)
	q.sentAt = append(q.sentAt, now)
	r.notifier.later(saveSent(r.Name, q.topic, now))
	r.sent++
}

func (r *recipient) report(err error, now time.Time) {
	o := r.notifier.o
	if err == nil {
		r.problem = message.Message{}
		o.Alarm(r.Name, r.problem)
		return
	}
	problem := message.New("notify_failing", message.FromError(err))
	if r.problem.IsZero() {
		r.failingSince = now
		r.warn(problem)
	}
	r.problem = problem
	if now.Sub(r.failingSince) >= r.AlarmAfter {
		o.Alarm(r.Name, problem)
	}
}

func (r *recipient) warn(problem message.Message) {
	r.notifier.o.Journal.Note(journal.Warning, "notify", "notify_failed", message.New("notify_about", r.Name, problem))
}
