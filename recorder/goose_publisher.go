package recorder

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/svrec/svrec/goose"
)

// goosePublisher is one GOOSE control block.
type goosePublisher struct {
	identity
	sequence      goose.Subscription
	subscriptions []*gooseSubscription
	state         GooseState
	heard         int64
	gaps          burst
	problems      problems
}

func (r *Recorder) takeGoose(payload []byte, arrival int64) error {
	m := &r.scratch.goose
	if err := m.Decode(payload); err != nil {
		if goose.IsManagement(payload) {
			return nil
		}
		r.network.malformed.add(1, r.timeline.Now)
		r.network.malformedReason = reasonOf(err)
		return err
	}
	at := max(r.timeline.At(arrival), r.processedUntil)
	r.expireGoose(at)
	p := r.publisherOf(m, at)
	if p == nil {
		return nil
	}
	p.state.Frames++
	update := p.sequence.Observe(m, at)
	if update.Duplicate || update.Late {
		p.state.Duplicates++
		return nil
	}
	r.gooseDue = min(r.gooseDue, p.sequence.Deadline())
	revised := p.confRev != m.ConfRev || p.state.NdsCom != m.NdsCom
	p.note(r, m, update, at)

	// Real relays are years off with no flag set, so a time is believed only near its arrival.
	changedAt := at
	if stated := m.T.UnixNano() - r.timeline.Shift(); update.Changed && m.T.Synchronised() && abs(stated-at) <= r.maxDelay {
		changedAt = stated
	}
	for _, b := range p.subscriptions {
		if taken := b.claim(r, p, at); b.sender == p && (taken || revised || update.Changed || update.Resumed || b.primarySilent) {
			was := b.on
			fresh := m.SqNum == 0 && m.StNum > 1
			b.read(r, m, at)
			b.discrete.update(r, changedAt, fresh)
			if b.on != was && !taken {
				b.discrete.noteBackupChange(r, b, changedAt, fresh)
			}
		}
	}
	return nil
}

func (r *Recorder) publisherOf(m *goose.Message, at int64) *goosePublisher {
	t := &r.publishers
	if p, ok := t.find(&r.scratch.link, m.APPID, m.Simulated(), m.GoCBRef); ok {
		return p
	}
	who := identify(&r.scratch.link, m.APPID, m.Simulated(), m.GoCBRef, m.ConfRev)
	var bindings []*gooseSubscription
	if !who.simulated || r.config.Simulation {
		bindings = t.subscribers(&who)
	}
	if !slices.ContainsFunc(bindings, (*gooseSubscription).vacant) {
		if t.unsubscribed >= maxUnsubscribed {
			t.refused.add(1, at)
			return nil
		}
		t.unsubscribed++
	}
	p := &goosePublisher{identity: who, subscriptions: bindings}
	t.add(p)
	switch {
	case who.simulated:
		p.problems.set(Simulation, true)
		p.report(r, at, simulationEvent(&who, r.config.Simulation))
	case len(bindings) == 0 && len(r.discretes) > 0:
		p.problems.set(PublisherUnexpected, true)
		p.report(r, at, Event{Kind: PublisherUnexpected, Detail: "no discrete names the GOOSE " + who.String()})
	case slices.ContainsFunc(bindings, func(b *gooseSubscription) bool { return b.missed && b.sender == nil }):
		p.report(r, at, Event{Kind: PublisherReturned})
	}
	return p
}

func (p *goosePublisher) report(r *Recorder, at int64, event Event) {
	event.Publisher = p.id
	r.report(at, event)
}

func (p *goosePublisher) note(r *Recorder, m *goose.Message, update goose.Update, at int64) {
	s := &p.state
	p.heard = at
	p.confRev = m.ConfRev
	s.StNum = m.StNum
	s.SqNum = m.SqNum
	s.NdsCom = m.NdsCom
	p.gaps.add(uint64(update.Lost), at)
	if update.First || update.Restarted {
		s.GoID = strings.ToValidUTF8(string(m.GoID), "\uFFFD")
		s.DataSet = strings.ToValidUTF8(string(m.DatSet), "\uFFFD")
		s.Members = m.Data.Len()
	}
	if update.Changed && !update.First {
		s.Changes++
	}
	if p.problems.set(GooseExpired, false) {
		p.report(r, at, Event{Kind: PublisherReturned})
	}
	if update.Restarted {
		s.Restarts++
		p.report(r, at, Event{Kind: GooseRestarted})
	}
	if p.problems.begins(GooseNdsCom, m.NdsCom) {
		p.report(r, at, Event{Kind: GooseNdsCom, Detail: "it says that it needs commissioning, so its signals are marked invalid"})
	}
}

// expireGoose gives up the publishers whose time allowed to live ran out before a moment.
func (r *Recorder) expireGoose(now int64) {
	if now <= r.gooseDue {
		return
	}
	r.gooseDue = math.MaxInt64
	for _, p := range r.publishers.all {
		deadline := p.sequence.Deadline()
		if p.sequence.Expire(now) {
			p.state.Expiries++
			p.problems.set(GooseExpired, true)
			p.report(r, deadline, Event{Kind: GooseExpired})
			for _, b := range p.subscriptions {
				b.discrete.update(r, deadline, false)
			}
		} else if p.sequence.Alive() {
			r.gooseDue = min(r.gooseDue, deadline)
		}
	}
}

func (r *Recorder) reviewGoose() {
	for _, p := range r.publishers.all {
		if count, at := p.gaps.due(r.processedUntil, r.closing()); count > 0 {
			p.report(r, at, Event{Kind: GooseGap, Detail: fmt.Sprintf("at least %d messages were lost", count)})
		}
	}
	var missed []string
	for _, d := range r.discretes {
		d.levels.Forget(r.processedUntil - r.historySpan)
		for _, b := range d.subscriptions {
			if b.sender != nil || b.missed || r.processedUntil < r.quietUntil+longestHeartbeat && !r.closing() {
				continue
			}
			b.missed = true
			if !slices.Contains(missed, b.label()) {
				missed = append(missed, b.label())
				r.report(r.processedUntil, Event{Kind: PublisherAbsent, Publisher: b.label(), Reason: "never_seen"})
			}
		}
	}
	r.publishers.review(r, "GOOSE publishers", func(p *goosePublisher) bool {
		return r.processedUntil-p.heard > forgetAfter && !slices.ContainsFunc(p.subscriptions, func(b *gooseSubscription) bool { return b.sender == p })
	})
}
