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
	config    Discrete
	bindings  []*binding // the primary, and perhaps a backup
	active    redundancy.Role
	levels    ring.Runs[level]
	dissents  []dissent
	known     bool // some publisher has vouched for a state
	announced bool // a switchover has been told of
}

type level struct {
	on, valid bool
	// lastValidOn is what cold standby and edges go by, so that an invalid stretch is no change.
	lastValidOn bool
}

// binding is a discrete's place for one publisher.
type binding struct {
	Member
	discrete *discrete
	holder   *publisher
	on       bool
	trust    trust
	missed   bool
	// overtaken says that it has sent nothing since the backup told of a change.
	overtaken bool
}

type trust uint8

const (
	unheard trust = iota
	untrusted
	questioned
	trusted
)

func (r *Recorder) addDiscrete(config Discrete) {
	d := &discrete{config: config, levels: ring.NewRuns(level{})}
	for _, member := range []*Member{&config.Primary, config.Backup} {
		if member != nil {
			b := &binding{Member: *member, discrete: d}
			d.bindings = append(d.bindings, b)
			r.publishers.expect(&b.Match, b)
		}
	}
	r.discretes = append(r.discretes, d)
}

func (b *binding) vacant() bool { return b.holder == nil || !b.holder.subscription.Alive() }

// claim reports whether a publisher has just taken the place. A test set takes it at once, and keeps it.
func (b *binding) claim(r *Recorder, p *publisher, at int64) bool {
	switch {
	case b.holder == p, b.holder != nil && b.holder.simulated && !p.simulated:
		return false
	case b.vacant() || p.simulated && !b.holder.simulated:
		b.holder = p
		p.problems.set(SecondSender, false)
		return true
	}
	if !p.sameDevice(&b.holder.identity) && p.problems.begins(SecondSender, true) {
		p.report(r, at, Event{Kind: SecondSender, Reason: "ignored",
			Detail: fmt.Sprintf("frames %v are ignored; those %v are in use", &p.identity, &b.holder.identity)})
	}
	return false
}

func (b *binding) read(r *Recorder, m *goose.Message, at int64) {
	p := b.holder
	b.trust = untrusted
	b.overtaken = false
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
		b.trust = questioned
	default:
		b.trust = trusted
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
func (b *binding) quality(data, member goose.Value) goose.Quality {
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

func (b *binding) standing() trust {
	if b.vacant() || b.overtaken {
		return unheard
	}
	return b.trust
}

// update takes the state of the better publisher from a moment on. The first state that is known starts a record
// only if it is fresh, that is, the first message of a change.
func (d *discrete) update(r *Recorder, at int64, fresh bool) {
	b := d.elect(r, at)
	was, since := d.levels.Latest()
	now := was
	now.valid = b.standing() >= questioned
	if b.standing() != unheard {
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
	at = max(at, r.horizon, min(since, max(at, r.bus.Front)+r.maxDelay)+shortestPulse)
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

func (d *discrete) elect(r *Recorder, at int64) *binding {
	primary := d.bindings[0]
	better := redundancy.Primary
	if len(d.bindings) > 1 && (d.bindings[1].standing() > primary.standing() || d.active == redundancy.Backup && primary.standing() == unheard) {
		better = redundancy.Backup
	}
	if better != d.active {
		event := Event{Kind: GooseSwitchover, Source: d.config.Name, Equipment: d.config.Equipment, To: better.String(), Reason: "restored"}
		switch {
		case better == redundancy.Backup && primary.vacant():
			event.Reason = "expired"
		case better == redundancy.Backup && primary.overtaken:
			event.Reason = "silent"
		case better == redundancy.Backup:
			event.Reason = "quality"
		}
		// Which of two healthy publishers is heard first is chance, and no news.
		d.active = better
		if primary.holder != nil && (better == redundancy.Backup || d.announced) {
			d.announced = true
			r.report(at, event)
		}
	}
	return d.bindings[d.active]
}
