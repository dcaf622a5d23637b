package notify

import (
	"context"
	"time"

	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/message"
)

const (
	watchEvery = 250 * time.Millisecond
	// clearAfter is how long an alarm must stay away before its end is told, so that one which flaps is told once.
	clearAfter = 5 * time.Second
	// clearAfterStart gives a check the time to fail again after a restart.
	clearAfterStart = time.Minute
)

// raisedAlarm is an alarm that has been told of, and whose end has not.
type raisedAlarm struct {
	letter  string // its ID
	problem message.Message
	endsAt  time.Time // unless it is seen again
}

func (n *Notifier) watch(ctx context.Context) {
	ticker := time.NewTicker(watchEvery)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case now := <-ticker.C:
			n.compareAlarms(n.o.Alarms(), now)
			_ = n.save() // the next round tries again, and a failing disk has an alarm of its own
		}
	}
}

func (n *Notifier) compareAlarms(active []journal.Alarm, now time.Time) {
	n.mu.Lock()
	defer n.mu.Unlock()
	for _, alarm := range active {
		raised, known := n.raised[alarm.Check]
		if !known {
			l := alarmLetter(alarm.Check, alarm.Since, message.New("notify_alarm", alarm.Check), alarm.Message)
			raised = raisedAlarm{letter: l.ID, problem: alarm.Message}
			n.later(saveRaised(alarm.Check, raised))
			n.offerAlarm(l)
		}
		raised.endsAt = now.Add(clearAfter)
		n.raised[alarm.Check] = raised
	}
	for check, raised := range n.raised {
		if now.Before(raised.endsAt) {
			continue
		}
		delete(n.raised, check)
		n.later(forgetRaised(check))
		l := alarmLetter(check, now, message.New("notify_alarm_cleared", check), message.New("notify_alarm_was", raised.problem))
		l.Follows = raised.letter
		l.Cleared = true
		n.offerAlarm(l)
	}
}

// alarmLetter gives an alarm's end the severity of the alarm, so that both reach the same people.
func alarmLetter(check string, at time.Time, title, detail message.Message) *letter {
	return newLetter(alarms, Notice{Key: check, Time: at, Severity: journal.Error, Title: title, Conclusion: []message.Message{detail}, Path: "/#/journal"})
}

func (n *Notifier) offerAlarm(l *letter) {
	for _, r := range n.recipients {
		// That a recipient cannot be reached is news only to the others.
		if l.Key != "notify/"+r.Name && wants(r.Recipient, alarms, l.Notice) {
			own := *l
			r.enqueue(&own)
		}
	}
}
