package notify

import (
	"slices"
	"time"
)

const (
	// maxQueued is how many letters of a topic wait for one recipient.
	maxQueued = 1000
	capSpan   = time.Hour
)

// queue is one recipient's letters of one topic, oldest first.
type queue struct {
	topic   string
	letters []*letter
	sentAt  []time.Time // within the last capSpan
	sending int         // how many of the first letters are on their way
}

// delivery is one message: a letter, or the summary of several.
type delivery struct {
	letters []*letter
	last    bool // the cap allows no other for now
}

// next returns what the cap allows now. The last message that it allows sums up all that waits.
func (q *queue) next(maxPerHour int, now time.Time) (d delivery, due bool) {
	q.sentAt = slices.DeleteFunc(q.sentAt, func(at time.Time) bool { return now.Sub(at).Abs() >= capSpan })
	allowed := maxPerHour - len(q.sentAt)
	if allowed <= 0 || len(q.letters) == 0 {
		return delivery{}, false
	}
	q.sending = 1
	if allowed == 1 {
		q.sending = len(q.letters)
	}
	for _, l := range q.letters[:q.sending] {
		copied := *l
		d.letters = append(d.letters, &copied)
	}
	d.last = allowed == 1
	return d, true
}

// add returns the letter that had to make room, if any, and the one that now counts it.
func (q *queue) add(l *letter) (dropped, counting *letter) {
	q.letters = append(q.letters, l)
	if len(q.letters)-q.sending <= maxQueued {
		return nil, nil
	}
	dropped = q.letters[q.sending]
	q.letters = slices.Delete(q.letters, q.sending, q.sending+1)
	counting = q.letters[q.sending]
	counting.Dropped += dropped.Dropped + 1
	return dropped, counting
}
