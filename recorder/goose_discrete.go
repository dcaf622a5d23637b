package recorder

import (
	"math"

	"github.com/svrec/svrec/goose"
	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder/internal/timeline"
	"github.com/svrec/svrec/redundancy"
)

// longestHeartbeat is how long a GOOSE publisher is awaited at the start.
const longestHeartbeat = 10 * timeline.Second

// discrete is the run-time state of a configured Discrete.
type discrete struct {
	config         Discrete
	subscriptions  []*gooseSubscription // the primary, and perhaps a backup
	active         redundancy.Role
	levels         timeline.Series[level]
	backupChanges  []backupChange
	chatter        chatter
	blockInherited bool // from another Recorder, and not yet placed in time
	known          bool // some publisher has given a valid state
	announced      bool // a switchover has been reported
}

type level struct {
	on, valid bool
	// lastValidOn is what cold standby and edges go by, so that an invalid stretch is no change.
	lastValidOn bool
}

// gooseSubscription is a discrete's place for one publisher.
type gooseSubscription struct {
	Member
	discrete  *discrete
	sender    *goosePublisher
	on        bool
	validity  validity
	missed    bool
	agreement *agreement
	// newSender holds until the sender's first message is read, and newMeaning until the first valid value of another data set.
	newSender, newMeaning bool
	// primarySilent says that it has sent nothing since the backup published a change.
	primarySilent bool
}

type validity uint8

const (
	absent validity = iota
	invalid
	questionable
	good
)

func (rx *gooseReceiver) addDiscrete(config Discrete) {
	d := &discrete{config: config, levels: timeline.NewSeries(level{})}
	for _, member := range []*Member{&config.Primary, config.Backup} {
		if member != nil {
			sub := &gooseSubscription{Member: *member, discrete: d, agreement: rx.agreementFor(&member.Match)}
			d.subscriptions = append(d.subscriptions, sub)
			rx.publishers.expect(&sub.Match, sub)
		}
	}
	rx.discretes = append(rx.discretes, d)
}

// changesWithin reports whether any discrete takes another state from one moment on, and before another.
func (st *station) changesWithin(from, to timeline.Time) bool {
	for _, d := range st.discretes {
		was, at := d.levels.At(from - 1)
		for at < to {
			var now level
			now, at = d.levels.At(at)
			if now.valid && now.on != was.lastValidOn {
				return true
			}
		}
	}
	return false
}

func (sub *gooseSubscription) vacant() bool { return sub.sender == nil || !sub.sender.sequence.Alive() }

// openTo tells who may take the place. A test set takes it at once, and keeps it.
func (sub *gooseSubscription) openTo(who *identity) bool {
	if sub.sender != nil && sub.sender.simulated != who.simulated {
		return who.simulated
	}
	return sub.vacant()
}

func (sub *gooseSubscription) claim(rx *gooseReceiver, p *goosePublisher, at timeline.Time) {
	switch {
	case sub.sender == p, sub.sender != nil && sub.sender.simulated && !p.simulated:
		return
	case sub.openTo(&p.identity):
		rx.seat(sub, p)
		p.problems.set(SecondSender, false)
		return
	}
	if !p.sameDevice(&sub.sender.identity) && !p.problems.has(SecondSender) {
		p.problems.set(SecondSender, true)
		p.report(rx, at, Event{Kind: SecondSender, Reason: "ignored",
			Message: message.New("second_sender_ignored", p.addresses(), sub.sender.addresses())})
	}
}

// read takes the value and its validity from a message, and reports whether the member is there.
func (sub *gooseSubscription) read(rx *gooseReceiver, m *goose.Message) (found bool) {
	member := m.Data.At(sub.Index)
	on, sound, found := stateOf(member.At(sub.Path...))
	if !found || !sound {
		return found
	}
	sub.on = on != sub.discrete.config.Invert
	switch quality := sub.quality(m.Data, member); {
	case m.NdsCom || quality.Validity() == goose.Invalid || quality&goose.Test != 0 && !rx.testMode:
	case quality.Validity() == goose.Questionable:
		sub.validity = questionable
	default:
		sub.validity = good
	}
	return true
}

// stateOf reads a boolean, a position or an integer, or the first boolean or position within a structure.
func stateOf(v goose.Value) (on, sound, found bool) {
	if number, ok := v.Int(); ok {
		return number != 0, true, true
	}
	return switchOf(v)
}

func switchOf(v goose.Value) (on, sound, found bool) {
	if on, ok := v.Bool(); ok {
		return on, true, true
	}
	if position, ok := v.Dbpos(); ok {
		return position == goose.On, position != goose.BadState, true
	}
	for _, member := range v.Members() {
		on, sound, found = switchOf(member)
		if found {
			break
		}
	}
	return on, sound, found
}

// quality is the configured member, or the one beside the value: in its structure, or next in the data set.
func (sub *gooseSubscription) quality(data, member goose.Value) goose.Quality {
	if sub.Quality != nil {
		member = data.At(*sub.Quality)
	} else if len(sub.Path) > 1 {
		if quality, ok := qualityOf(member.At(sub.Path[:len(sub.Path)-1]...)); ok {
			return quality
		}
	}
	if quality, ok := qualityOf(member); ok || member.Len() > 0 {
		return quality
	}
	if _, leads := data.At(0).Quality(); leads { // this data set lists each quality before its value
		return goose.Good
	}
	if quality, ok := data.At(sub.Index + 1).Quality(); ok {
		return quality
	}
	return goose.Good
}

func qualityOf(v goose.Value) (goose.Quality, bool) {
	if quality, ok := v.Quality(); ok {
		return quality, true
	}
	for _, member := range v.Members() {
		if quality, ok := qualityOf(member); ok {
			return quality, true
		}
	}
	return goose.Good, false
}

func (sub *gooseSubscription) standing() validity {
	if sub.vacant() || sub.primarySilent {
		return absent
	}
	return sub.validity
}

// update takes the state of the better publisher from a moment on. The first state that is known starts a record
// only if it is fresh, that is, the first message of a change.
func (d *discrete) update(rx *gooseReceiver, at timeline.Time, fresh bool) {
	sub := d.elect(rx, at)
	was, since := d.levels.Latest()
	now := was
	now.valid = sub.standing() >= questionable
	if sub.standing() != absent {
		now.on = sub.on
	}
	if now.valid {
		now.lastValidOn = now.on
	}
	edge := now.valid && now.on != was.lastValidOn && (fresh || !sub.newMeaning)
	if now.valid && !d.known {
		d.known = true
		// A state that is not new held before it was first heard.
		edge = edge && fresh
		if !fresh && since == math.MinInt64 && !sub.missed {
			d.levels = timeline.NewSeries(now)
			return
		}
	}
	// Each change keeps a sample of its own, unless a storm would push them beyond what is awaited.
	at = max(at, rx.processedUntil, min(since, max(at, rx.timeline.Now)+rx.maxDelay)+shortestPulse)
	d.levels.Set(at, now)
	if edge && (now.on && d.config.OnRise || !now.on && d.config.OnFall) {
		d.start(rx, at, now.on)
	}
}

// shortestPulse is one sample at the lowest standard rate.
const shortestPulse = timeline.Second / defaultRate

func (d *discrete) elect(rx *gooseReceiver, at timeline.Time) *gooseSubscription {
	primary := d.subscriptions[0]
	better := redundancy.Primary
	if len(d.subscriptions) > 1 && (d.subscriptions[1].standing() > primary.standing() || d.active == redundancy.Backup && primary.standing() == absent) {
		better = redundancy.Backup
	}
	if better != d.active {
		event := Event{Kind: GooseSwitchover, Source: d.config.Name, Equipment: d.config.Equipment, To: better.String(), Reason: string(redundancy.Restored)}
		switch {
		case better == redundancy.Backup && primary.vacant():
			event.Reason = "expired"
		case better == redundancy.Backup && primary.primarySilent:
			event.Reason = "silent"
		case better == redundancy.Backup:
			event.Reason = "quality"
		}
		// Which of two healthy publishers is heard first is chance, and no news.
		d.active = better
		if primary.sender != nil && (better == redundancy.Backup || d.announced) {
			d.announced = true
			rx.events.report(at, event)
		}
	}
	return d.subscriptions[d.active]
}
