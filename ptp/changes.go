package ptp

import (
	"fmt"

	"github.com/svrec/svrec/message"
)

const maxChanges = 32

// Changes returns a sentence for each change of State since the last call. Only the latest 32 are kept.
func (c *Clock) Changes() []string {
	var sentences []string
	for _, change := range c.Messages() {
		sentences = append(sentences, change.String())
	}
	return sentences
}

// Messages is Changes with each sentence as a code and arguments. A change is returned once, by either.
func (c *Clock) Messages() []message.Message {
	changes := c.changes
	c.changes = nil
	return changes
}

func (c *Clock) noteChanges() {
	was := c.reported
	is := c.State()
	if is == was {
		return
	}
	c.reported = is
	switch {
	case !is.Known:
	case !was.Known:
		c.note(message.New("grandmaster_found", is.Grandmaster, is.Domain, is.clockQuality()))
	case is.Grandmaster != was.Grandmaster || is.Domain != was.Domain:
		c.note(message.New("grandmaster_changed", was.Grandmaster, is.Grandmaster, is.Domain, is.clockQuality()))
	case is.Silent && !was.Silent:
		c.note(message.New("grandmaster_silent", is.Grandmaster))
	case was.Silent && !is.Silent:
		c.note(message.New("grandmaster_back", is.Grandmaster, is.clockQuality()))
	case is.Class != was.Class || is.Traceable != was.Traceable || code(is.Accuracy) != code(was.Accuracy):
		c.note(message.New("grandmaster_quality_changed", is.Grandmaster, is.clockQuality()))
	}
	if was.Known && is.UTCOffset != was.UTCOffset {
		c.note(message.New("utc_offset_changed", was.UTCOffset, is.UTCOffset))
	}
	if is.LeapPending != was.LeapPending && is.LeapPending != 0 {
		c.note(message.New("leap_second_announced", fmt.Sprintf("%+d", is.LeapPending)))
	}
	if host := is.Host; host.Source != "" && (host.Locked != was.Host.Locked || host.Source != was.Host.Source) {
		c.note(host.describe())
	}
}

func (c *Clock) note(change message.Message) {
	if len(c.changes) == maxChanges {
		c.changes = append(c.changes[:0], c.changes[1:]...)
	}
	c.changes = append(c.changes, change)
}

func (h Host) describe() message.Message {
	detail := h.Message
	if detail.IsZero() {
		detail = message.Text(h.Detail)
	}
	if h.Locked {
		return message.New("host_clock_locked", h.Source, detail)
	}
	return message.New("host_clock_unlocked", h.Source, detail)
}

// clockQuality is what the grandmaster states of itself.
func (s State) clockQuality() message.Message {
	accuracy := message.New("grandmaster_accuracy_unknown")
	if s.Accuracy > 0 {
		accuracy = message.Text(s.Accuracy.String())
	}
	if s.Traceable {
		return message.New("grandmaster_traceable", s.Class, accuracy)
	}
	return message.New("grandmaster_untraceable", s.Class, accuracy)
}
