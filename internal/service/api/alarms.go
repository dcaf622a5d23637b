package api

import (
	"time"

	"github.com/svrec/svrec/message"
)

// Alarms is the answer of GET /api/v1/alarms. The worst come first.
type Alarms struct {
	Alarms []Alarm `json:"alarms"`
}

// Alarm is one thing that is wrong now. A failing check of [Status] may stand for many.
type Alarm struct {
	Check string `json:"check"`
	Kind  string `json:"kind"`
	// Critical says that faults may not be recorded whole.
	Critical  bool            `json:"critical"`
	Equipment []string        `json:"equipment"` // the bays that depend on what has failed
	Source    string          `json:"source,omitempty"`
	Detail    string          `json:"detail"`
	Message   message.Message `json:"message,omitzero"` // the Detail as a code and arguments
	Title     message.Message `json:"title"`
	Cause     message.Message `json:"cause"`
	Action    message.Message `json:"action"`
	Since     time.Time       `json:"since"`
}
