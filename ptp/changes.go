package ptp

import (
	"fmt"

	"github.com/svrec/svrec/message"
)

const maxChanges = 32

// Changes returns a sentence for each change of State since the last call. Only the latest 32 are kept.
func (c *Clock) Changes() []string {
	changes := c.changes
	c.changes = nil
	return changes
}

// Messages is Changes with each sentence as a code and arguments. A change is returned once, by either.
func (c *Clock) Messages() (messages []message.Message) {
	for _, change := range c.Changes() {
		messages = append(messages, message.Text(change))
	}
	return messages
}

func (c *Clock) noteChanges() {
	was := c.told
	is := c.State()
	if is == was {
		return
	}
	c.told = is
	switch {
	case !is.Known:
	case !was.Known:
		c.note("grandmaster %v found in domain %d: %s", is.Grandmaster, is.Domain, is.grade())
	case is.Grandmaster != was.Grandmaster || is.Domain != was.Domain:
		c.note("grandmaster changed from %v to %v in domain %d: %s", was.Grandmaster, is.Grandmaster, is.Domain, is.grade())
	case is.Silent && !was.Silent:
		c.note("grandmaster %v has gone silent", is.Grandmaster)
	case was.Silent && !is.Silent:
		c.note("grandmaster %v is back: %s", is.Grandmaster, is.grade())
	case is.Class != was.Class || is.Traceable != was.Traceable || code(is.Accuracy) != code(was.Accuracy):
		c.note("grandmaster %v is now %s", is.Grandmaster, is.grade())
	}
	if was.Known && is.UTCOffset != was.UTCOffset {
		c.note("the UTC offset changed from %d s to %d s", was.UTCOffset, is.UTCOffset)
	}
	if is.LeapPending != was.LeapPending && is.LeapPending != 0 {
		c.note("a leap second (%+d) is announced for the end of the UTC day", is.LeapPending)
	}
	if host := is.Host; host.Source != "" && (host.Locked != was.Host.Locked || host.Source != was.Host.Source) {
		state := "locked"
		if !host.Locked {
			state = "not locked"
		}
		c.note("the host clock is %s (%s: %s)", state, host.Source, host.Detail)
	}
}

func (c *Clock) note(format string, args ...any) {
	if len(c.changes) == maxChanges {
		c.changes = append(c.changes[:0], c.changes[1:]...)
	}
	c.changes = append(c.changes, fmt.Sprintf(format, args...))
}

func (s State) grade() string {
	accuracy := "unknown"
	traceable := "traceable"
	if s.Accuracy > 0 {
		accuracy = s.Accuracy.String()
	}
	if !s.Traceable {
		traceable = "not traceable"
	}
	return fmt.Sprintf("class %d, accuracy %s, %s", s.Class, accuracy, traceable)
}
