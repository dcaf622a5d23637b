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
	config        Discrete
	subscriptions []*gooseSubscription // the primary, and perhaps a backup
	active        redundancy.Role
	levels        timeline.Series[level]
	backupChanges []backupChange
	known         bool // some publisher has given a valid state
	announced     bool // a switchover has been reported
}

type level struct {
	on, valid bool
	// lastValidOn is what cold standby and edges go by, so that an invalid stretch is no change.
	lastValidOn bool
}

// gooseSubscription is a discrete's place for one publisher.
type gooseSubscription struct {
	Member
	discrete *discrete
	sender   *goosePublisher
	on       bool
	validity validity
	missed   bool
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
			sub := &gooseSubscription{Member: *member, discrete: d}
			d.subscriptions = append(d.subscriptions, sub)
			rx.publishers.expect(&sub.Match, sub)
		}
	}
	rx.discretes = append(rx.discretes, d)
}

func (sub *gooseSubscription) vacant() bool { return sub.sender == nil || !sub.sender.sequence.Alive() }

// claim reports whether a publisher has just taken the place. A test set takes it at once, and keeps it.
func (sub *gooseSubscription) claim(rx *gooseReceiver, p *goosePublisher, at timeline.Time) bool {
	switch {
	case sub.sender == p, sub.sender != nil && sub.sender.simulated && !p.simulated:
		return false
	case sub.vacant() || p.simulated && !sub.sender.simulated:
		sub.sender = p
		p.problems.set(SecondSender, false)
		return true
	}
	if !p.sameDevice(&sub.sender.identity) && !p.problems.has(SecondSender) {
		p.problems.set(SecondSender, true)
		p.report(rx, at, Event{Kind: SecondSender, Reason: "ignored",
			Message: message.New("second_sender_ignored", p.addresses(), sub.sender.addresses())})
	}
	return false
}

func (sub *gooseSubscription) read(rx *gooseReceiver, m *goose.Message, at timeline.Time) {
	p := sub.sender
	sub.validity = invalid
	sub.primarySilent = false
	if !sub.fitsRevision(&p.identity) {
		began := p.problems.begins(ConfRevMismatch, true)
		if began {
			p.report(rx, at, Event{Kind: ConfRevMismatch, Message: message.New("goose_confrev_differs", p.confRev, *sub.ConfRev)})
		}
		return
	}
	if sub.ConfRev != nil {
		p.problems.set(ConfRevMismatch, false)
	}
	member := m.Data.At(sub.Index)
	on, sound, found := stateOf(member.At(sub.Path...))
	if !found {
		began := p.problems.begins(DataSetMismatch, true)
		if began {
			p.report(rx, at, Event{Kind: DataSetMismatch, Reason: "member", Message: message.New("goose_member_unfit", sub.discrete.config.Name, sub.Index, m.Data.Len())})
		}
		return
	}
	if !sound {
		return
	}
	sub.on = on != sub.discrete.config.Invert
	switch quality := sub.quality(m.Data, member); {
	case m.NdsCom || quality.Validity() == goose.Invalid || quality&goose.Test != 0 && !rx.testMode:
	case quality.Validity() == goose.Questionable:
		sub.validity = questionable
	default:
		sub.validity = good
	}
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
	edge := now.valid && now.on != was.lastValidOn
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
		cause := Cause{Equipment: d.config.Equipment, Condition: "discrete", Name: d.config.Name}
		if now.on {
			cause.Value = 1
		}
		rx.starts.add(at, cause)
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
