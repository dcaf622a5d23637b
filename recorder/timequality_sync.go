package recorder

import "github.com/svrec/svrec/recorder/internal/timeline"

const (
	// syncJitter is how much later than the last a Sync may come, and be believed at once.
	syncJitter = timeline.Second / 500
	// syncPatience covers two more Syncs at the usual one a second.
	syncPatience = timeline.Second * 5 / 2
)

// believedError is the capture clock's error by which streams are judged. A Sync that was held up makes that error look
// larger, and healthy streams early. So a rise is believed only once it has lasted.
type believedError struct {
	known     bool
	ahead, at timeline.Time
}

// take returns what to believe, given the last Sync's word. A rise of max_delay or more is no delay.
func (b *believedError) take(ahead, now, maxDelay timeline.Time) timeline.Time {
	rise := ahead - b.ahead
	heldUp := b.known && rise > syncJitter && rise < maxDelay && now-b.at < syncPatience
	if !heldUp {
		*b = believedError{known: true, ahead: ahead, at: now}
	}
	return b.ahead
}
