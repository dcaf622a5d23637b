package push

import (
	"math/rand/v2"
	"time"

	"github.com/svrec/svrec/message"
)

const firstPause = time.Second

// backoff is a run of failures. Its zero value is none.
type backoff struct {
	count        int
	problem      message.Message
	since, until time.Time
}

// fail doubles the pause. Up to a quarter is taken off at random, so that a fleet does not return all at once.
func (b *backoff) fail(problem message.Message, now time.Time, longest time.Duration) {
	if b.count == 0 {
		b.since = now
	}
	pause := min(firstPause<<min(b.count, 20), longest)
	b.count++
	b.problem = problem
	b.until = now.Add(pause - rand.N(pause/4))
}
