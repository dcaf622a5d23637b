package recorder

import (
	"testing"
	"time"

	"github.com/svrec/svrec/recorder/internal/timeline"
)

// repeatStart gives count starts, and returns how many were taken and when the next is due.
func repeatStart(c *chatter, from, every time.Duration, count int) (taken int, next time.Duration) {
	for next = from; count > 0; count-- {
		c.rest(timeline.Time(next))
		c.start(timeline.Time(next))
		if !c.blocked() {
			taken++
		}
		next += every
	}
	return taken, next
}

func TestChatterIsBlockedAndReturns(t *testing.T) {
	for every, limit := range map[time.Duration]chatterLimit{100 * time.Millisecond: fastChatter, 2 * time.Second: fastChatter, 5 * time.Second: slowChatter} {
		var c chatter
		taken, next := repeatStart(&c, 0, every, 1000)
		if taken != limit.starts {
			t.Errorf("every %v: %d starts were taken, want %d", every, taken, limit.starts)
		}
		c = c.shifted(timeline.Time(time.Hour))
		due := timeline.Time(time.Hour + next - every + limit.quiet)
		if c.rest(due-1) || !c.rest(due) {
			t.Errorf("every %v: the block must end after %v of quiet", every, limit.quiet)
		}
		if taken, _ := repeatStart(&c, time.Duration(due), time.Second, 9); taken != 9 {
			t.Errorf("every %v: %d of 9 starts were taken after the return", every, taken)
		}
	}
}

func TestChatterInBurstsIsBlocked(t *testing.T) {
	var c chatter
	total := 0
	for burst := range 50 {
		taken, _ := repeatStart(&c, time.Duration(burst)*30*time.Second, 100*time.Millisecond, 50)
		total += taken
	}
	if total != slowChatter.starts {
		t.Errorf("%d starts were taken, want %d", total, slowChatter.starts)
	}
}

func TestReclosingEveryMinuteIsNoChatter(t *testing.T) {
	var c chatter
	for minute := range 60 {
		if taken, _ := repeatStart(&c, time.Duration(minute)*time.Minute, 500*time.Millisecond, 9); taken != 9 {
			t.Fatalf("minute %d: %d of 9 starts were taken", minute, taken)
		}
	}
}
