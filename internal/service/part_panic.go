package service

import (
	"sync"
	"time"

	"github.com/svrec/svrec/message"
)

// panicAlarmLasts is how long the alarm stays after a part's last panic. The part itself goes on at once.
const panicAlarmLasts = 10 * time.Minute

// panicAlarm raises a part's alarm for the panics that it has caught in its own goroutines and timers.
type panicAlarm struct {
	host *Host

	mu       sync.Mutex
	clearing *time.Timer
}

func (a *panicAlarm) raise(subject string, err error) {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.host.Report("internal", message.New("work_panicked", subject, message.FromError(err)))
	if a.clearing == nil {
		a.clearing = time.AfterFunc(panicAlarmLasts, func() { a.host.Report("internal", message.Message{}) })
	}
	a.clearing.Reset(panicAlarmLasts)
}

// close follows the end of the part's work.
func (a *panicAlarm) close() {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.clearing != nil {
		a.clearing.Stop()
	}
}
