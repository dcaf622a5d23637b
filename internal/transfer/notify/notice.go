package notify

import (
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/message"
)

// The topics. Each has its own queue and its own cap, so that a flood of alarms holds back no incident.
const (
	incidents = "incidents"
	alarms    = "alarms"
)

// Notice is one thing to tell. It is worded in the station's language when it is sent.
type Notice struct {
	// Key names what the notice is about, such as an incident's ID. It must be the same after a restart.
	Key string `json:"key"`
	// Answer is compared, never shown. A notice whose Key was told before is sent only if its Answer differs,
	// as a follow-up, and only once. Leave out of it what changes without mattering.
	Answer    string           `json:"answer,omitempty"`
	Time      time.Time        `json:"time"` // of what happened
	Equipment string           `json:"equipment,omitempty"`
	Severity  journal.Severity `json:"severity"`
	// Title is the subject, after the station's name. Without it, the Conclusion's first line serves.
	Title      message.Message   `json:"title,omitzero"`
	Conclusion []message.Message `json:"conclusion,omitempty"` // a line each
	Picture    []byte            `json:"-"`                    // PNG
	Path       string            `json:"path,omitempty"`       // of its page, such as /#/journal
}

func (n Notice) title() message.Message {
	if n.Title.IsZero() && len(n.Conclusion) > 0 {
		return n.Conclusion[0]
	}
	return n.Title
}

var severities = []journal.Severity{journal.Info, journal.Warning, journal.Error}

func rank(severity journal.Severity) int { return max(slices.Index(severities, severity), 0) }

func wants(r *config.Recipient, topic string, n Notice) bool {
	if !slices.Contains(r.Send, topic) || rank(n.Severity) < rank(journal.Severity(r.Severity)) {
		return false
	}
	return topic == alarms || len(r.Equipment) == 0 ||
		slices.ContainsFunc(r.Equipment, func(name string) bool { return strings.EqualFold(name, n.Equipment) })
}

// oneLine keeps a name from beginning a header or a line of its own, or from turning the text around.
func oneLine(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control) {
			return ' '
		}
		return r
	}, text)
}
