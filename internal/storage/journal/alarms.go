package journal

import (
	"cmp"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder"
)

// Alarm is a check of self-diagnosis that fails now.
type Alarm struct {
	Check   string          `json:"check"`
	Detail  string          `json:"detail"`
	Message message.Message `json:"message,omitzero"` // the Detail as a code and arguments
	Since   time.Time       `json:"since"`
}

// Alarms gathers the failing checks into the one overall alarm, and journals each change.
type Alarms struct {
	journal *Journal
	mu      sync.Mutex
	active  map[string]Alarm
}

// NewAlarms starts with no alarm.
func NewAlarms(journal *Journal) *Alarms {
	return &Alarms{journal: journal, active: map[string]Alarm{}}
}

// Report says what is wrong with a check, or with the zero Message that it passes. It never waits, and may be repeated.
func (a *Alarms) Report(check string, m message.Message) {
	m = clipMessage(m)
	problem := m.String()
	a.mu.Lock()
	defer a.mu.Unlock()
	alarm, failing := a.active[check]
	note := func(severity Severity, kind recorder.Kind) {
		a.journal.Add(Entry{Severity: severity, Part: "diagnosis", Event: recorder.Event{Kind: kind, Reason: check, Detail: problem, Message: m}})
	}
	switch {
	case problem != "" && failing:
		alarm.Detail = problem
		alarm.Message = m
		a.active[check] = alarm
	case problem != "":
		a.active[check] = Alarm{Check: check, Detail: problem, Message: m, Since: time.Now().UTC()}
		note(Error, "check_failed")
		if len(a.active) == 1 {
			note(Error, "alarm_raised")
		}
	case failing:
		delete(a.active, check)
		note(Info, "check_passed")
		if len(a.active) == 0 {
			note(Info, "alarm_cleared")
		}
	}
}

// Active lists the failing checks by name. The overall alarm is on while there is any.
func (a *Alarms) Active() []Alarm {
	a.mu.Lock()
	defer a.mu.Unlock()
	alarms := slices.AppendSeq([]Alarm{}, maps.Values(a.active))
	slices.SortFunc(alarms, func(x, y Alarm) int { return cmp.Compare(x.Check, y.Check) })
	return alarms
}
