package recorder

import (
	"cmp"
	"slices"
	"time"

	"github.com/svrec/svrec/recorder/internal/timeline"
)

// chatterLimit is how often a start may repeat.
type chatterLimit struct {
	starts int // the most that are taken within the span
	within time.Duration
	// quiet is how long a start that went over the limit must rest to be taken again.
	quiet time.Duration
}

// A breaker that recloses four times moves nine times, so both limits pass that, even minute after minute.
// The first limit stops a rattle soon. The second stops a slow one, and one that comes in bursts.
var (
	fastChatter = chatterLimit{starts: 20, within: time.Minute, quiet: 10 * time.Second}
	slowChatter = chatterLimit{starts: 100, within: 10 * time.Minute, quiet: 2 * time.Minute}
)

// chatter blocks a start, analog or discrete, that repeats too often. The zero value is ready for use.
type chatter struct {
	taken []timeline.Time // the latest starts that were not blocked, oldest first
	// sinceReturn counts those since the last block ended: the first real start after a rattle must not pay for it.
	sinceReturn int
	latest      timeline.Time // the latest start, blocked or not
	exceeded    *chatterLimit // nil unless blocked
}

// start counts one start, and reports whether the block begins with it. The caller takes the start only if blocked is false afterwards.
func (c *chatter) start(at timeline.Time) (blockBegins bool) {
	c.latest = at
	switch {
	case c.blocked():
		return false
	case c.sinceReturn >= fastChatter.starts && c.over(slowChatter, at):
		c.exceeded = &slowChatter
	case c.sinceReturn >= fastChatter.starts && c.over(fastChatter, at):
		c.exceeded = &fastChatter
	default:
		c.take(at)
	}
	return c.blocked()
}

func (c *chatter) over(limit chatterLimit, at timeline.Time) bool {
	first := len(c.taken) - limit.starts
	return first >= 0 && at-c.taken[first] < timeline.Time(limit.within)
}

func (c *chatter) take(at timeline.Time) {
	if len(c.taken) == slowChatter.starts {
		c.taken = slices.Delete(c.taken, 0, 1)
	}
	c.taken = append(c.taken, at)
	c.sinceReturn++
}

func (c *chatter) blocked() bool { return c.exceeded != nil }

// restNeeded is how long the start must be quiet for its next one to be a new matter.
func (c *chatter) restNeeded() time.Duration { return cmp.Or(c.exceeded, &fastChatter).quiet }

// rest ends a block whose start has been quiet for long enough, and reports that once. Call it as time passes, and before start.
func (c *chatter) rest(now timeline.Time) (blockEnds bool) {
	if !c.blocked() || now-c.latest < timeline.Time(c.exceeded.quiet) {
		return false
	}
	c.exceeded = nil
	c.sinceReturn = 0
	return true
}

// shifted returns a copy for a recorder whose timeline is ahead of this one's by the given time.
func (c *chatter) shifted(by timeline.Time) chatter {
	moved := *c
	moved.latest += by
	moved.taken = slices.Clone(c.taken)
	for i := range moved.taken {
		moved.taken[i] += by
	}
	return moved
}
