package recorder

import (
	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder/internal/timeline"
)

// DiscreteUnblocked ends the ConditionBlocked of a discrete that chattered.
const DiscreteUnblocked Kind = "discrete_unblocked"

// start begins a record, unless the discrete chatters.
func (d *discrete) start(rx *gooseReceiver, at timeline.Time, on bool) {
	d.rest(rx, at)
	blockBegins := d.chatter.start(at)
	if blockBegins {
		limit := d.chatter.exceeded
		rx.events.report(at, Event{Kind: ConditionBlocked, Source: d.config.Name, Equipment: d.config.Equipment, Reason: "discrete",
			Message: message.New("discrete_chatters", limit.starts, limit.within, limit.quiet)})
	}
	if d.chatter.blocked() {
		return
	}
	cause := Cause{Equipment: d.config.Equipment, Condition: "discrete", Name: d.config.Name}
	if on {
		cause.Value = 1
	}
	rx.starts.add(at, cause)
}

func (d *discrete) rest(rx *gooseReceiver, now timeline.Time) {
	if d.blockInherited {
		d.blockInherited = false
		d.chatter.latest = now
	}
	blockEnds := d.chatter.rest(now)
	if blockEnds {
		rx.events.report(now, Event{Kind: DiscreteUnblocked, Source: d.config.Name, Equipment: d.config.Equipment})
	}
}

// recall takes over a discrete's state from another Recorder. A block's rest is counted from this one's first moment.
func (d *discrete) recall(was DiscreteReading) {
	if was.Valid {
		d.levels = timeline.NewSeries(level{on: was.On, lastValidOn: was.On})
	}
	if was.Blocked && (d.config.OnRise || d.config.OnFall) {
		d.chatter.exceeded = &fastChatter
		d.blockInherited = true
	}
}
