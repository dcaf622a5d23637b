package recorder

import (
	"cmp"
	"slices"

	"github.com/svrec/svrec/recorder/internal/timeline"
)

// start is a cause that waits for the recorder to reach its time.
type start struct {
	at    timeline.Time
	cause Cause
}

// startQueue holds the starts that the recorder has not reached yet.
type startQueue struct {
	waiting []start
	// closedFrom is the time from which nothing starts a record: the recorder has no sink, or the span that it plays is over.
	closedFrom timeline.Time
	onStart    func(start) // tells the history
}

func (q *startQueue) add(at timeline.Time, cause Cause) {
	q.onStart(start{at, cause})
	if len(q.waiting) < maxNotes && at < q.closedFrom {
		q.waiting = append(q.waiting, start{at, cause})
	}
}

// takeBefore removes the starts before a moment, and returns them in the order of time.
func (q *startQueue) takeBefore(end timeline.Time) []start {
	slices.SortStableFunc(q.waiting, func(a, b start) int { return cmp.Compare(a.at, b.at) })
	count := 0
	for count < len(q.waiting) && q.waiting[count].at < end {
		count++
	}
	taken := slices.Clone(q.waiting[:count])
	q.waiting = slices.Delete(q.waiting, 0, count)
	return taken
}
