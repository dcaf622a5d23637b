package recorder

import (
	"fmt"
	"math"

	"github.com/svrec/svrec/goose"
	"github.com/svrec/svrec/internal/ring"
	"github.com/svrec/svrec/recorder/internal/timeline"
	"github.com/svrec/svrec/redundancy"
)

// longestHeartbeat is how long a GOOSE publisher is awaited at the start.
const longestHeartbeat = 10 * timeline.Second

// discrete is a Discrete at work.
type discrete struct {
	config        Discrete
	subscriptions []*gooseSubscription // the primary, and perhaps a backup
	active        redundancy.Role
	levels        ring.Runs[level]
	backupChanges []backupChange
	known         bool // some publisher has vouched for a state
	announced     bool // a switchover has been told of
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
	// primarySilent says that it has sent nothing since the backup told of a change.
	primarySilent bool
}

type validity uint8

const (
	absent validity = iota
	invalid
	questionable
	good
)

func (r *Recorder) addDiscrete(config Discrete) {
	d := &discrete{config: config, levels: ring.NewRuns(level{})}
	for _, member := range []*Member{&config.Primary, config.Backup} {
		if member != nil {
			b := &gooseSubscription{Member: *member, discrete: d}
			d.subscriptions = append(d.subscriptions, b)
			r.publishers.expect(&b.Match, b)
		}
	}
	r.discretes = append(r.discretes, d)
}

func (b *gooseSubscription) vacant() bool { return b.sender == nil || !b.sender.sequence.Alive() }

// claim reports whether a publisher has just taken the place. A test set takes it at once, and keeps it.
func (b *gooseSubscription) claim(r *Recorder, p *goosePublisher, at int64) bool {
	switch {
	case b.sender == p, b.sender != nil && b.sender.simulated && !p.simulated:
		return false
	case b.vacant() || p.simulated && !b.sender.simulated:
		b.sender = p
		p.problems.set(SecondSender, false)
		return true
	}
	if !p.sameDevice(&b.sender.identity) && p.problems.begins(SecondSender, true) {
		p.report(r, at, Event{Kind: SecondSender, Reason: "ignored",
			Detail: fmt.Sprintf("frames %v are ignored; those %v are in use", &p.identity, &b.sender.identity)})
	}
	return false
}

func (b *gooseSubscription) read(r *Recorder, m *goose.Message, at int64) {
	p := b.sender
	b.validity = invalid
	b.primarySilent = false
	if revised := !b.fitsRevision(&p.identity); revised {
		if p.problems.begins(ConfRevMismatch, true) {
			p.report(r, at, Event{Kind: ConfRevMismatch, Detail: fmt.Sprintf("it sends confRev %d, not %d, so its signals are not used", p.confRev, *b.ConfRev)})
		}
		return
	} else if b.ConfRev != nil {
		p.problems.set(ConfRevMismatch, false)
	}
	member := m.Data.At(b.Index)
	on, sound, found := stateOf(member.At(b.Path...))
	if !found {
		if p.problems.begins(DataSetMismatch, true) {
			p.report(r, at, Event{Kind: DataSetMismatch, Reason: "member", Detail: fmt.Sprintf(
				"discrete %q finds no boolean, position or integer in member %d of %d", b.discrete.config.Name, b.Index, m.Data.Len())})
		}
		return
	}
	if !sound {
		return
	}
	b.on = on != b.discrete.config.Invert
	switch quality := b.quality(m.Data, member); {
	case m.NdsCom || quality.Validity() == goose.Invalid || quality&goose.Test != 0 && !r.config.TestMode:
	case quality.Validity() == goose.Questionable:
		b.validity = questionable
	default:
		b.validity = good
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
func (b *gooseSubscription) quality(data, member goose.Value) goose.Quality {
	if b.Quality != nil {
		member = data.At(*b.Quality)
	} else if len(b.Path) > 1 {
		if quality, ok := qualityOf(member.At(b.Path[:len(b.Path)-1]...)); ok {
			return quality
		}
	}
	if quality, ok := qualityOf(member); ok || member.Len() > 0 {
		return quality
	}
	if _, leads := data.At(0).Quality(); leads { // this data set lists each quality before its value
		return goose.Good
	}
	if quality, ok := data.At(b.Index + 1).Quality(); ok {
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

func (b *gooseSubscription) standing() validity {
	if b.vacant() || b.primarySilent {
		return absent
	}
	return b.validity
}

// update takes the state of the better publisher from a moment on. The first state that is known starts a record
// only if it is fresh, that is, the first message of a change.
func (d *discrete) update(r *Recorder, at int64, fresh bool) {
	b := d.elect(r, at)
	was, since := d.levels.Latest()
	now := was
	now.valid = b.standing() >= questionable
	if b.standing() != absent {
		now.on = b.on
	}
	if now.valid {
		now.lastValidOn = now.on
	}
	edge := now.valid && now.on != was.lastValidOn
	if now.valid && !d.known {
		d.known = true
		// A state that is not new held before it was first heard.
		edge = edge && fresh
		if !fresh && since == math.MinInt64 && !b.missed {
			d.levels = ring.NewRuns(now)
			return
		}
	}
	// Each change keeps a sample of its own, unless a storm would push them beyond what is awaited.
	at = max(at, r.processedUntil, min(since, max(at, r.timeline.Now)+r.maxDelay)+shortestPulse)
	d.levels.Set(at, now)
	if edge && (now.on && d.config.OnRise || !now.on && d.config.OnFall) {
		cause := Cause{Equipment: d.config.Equipment, Condition: "discrete", Name: d.config.Name}
		if now.on {
			cause.Value = 1
		}
		r.queueStart(at, cause)
	}
}

// shortestPulse is one sample at the lowest standard rate.
const shortestPulse = timeline.Second / defaultRate

func (d *discrete) elect(r *Recorder, at int64) *gooseSubscription {
	primary := d.subscriptions[0]
	better := redundancy.Primary
	if len(d.subscriptions) > 1 && (d.subscriptions[1].standing() > primary.standing() || d.active == redundancy.Backup && primary.standing() == absent) {
		better = redundancy.Backup
	}
	if better != d.active {
		event := Event{Kind: GooseSwitchover, Source: d.config.Name, Equipment: d.config.Equipment, To: better.String(), Reason: "restored"}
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
			r.report(at, event)
		}
	}
	return d.subscriptions[d.active]
}
