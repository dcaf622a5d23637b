package recorder

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/svrec/svrec/goose"
)

// publisher is one GOOSE control block.
type publisher struct {
	identity
	subscription goose.Subscription
	bindings     []*binding
	state        GooseState
	heard        int64
	gaps         episode
	problems     problems
}

func (r *Recorder) takeGoose(payload []byte, arrival int64) error {
	m := &r.scratch.goose
	if err := m.Decode(payload); err != nil {
		if goose.IsManagement(payload) {
			return nil
		}
		r.network.malformed.add(1, r.bus.Front)
		r.network.malformedReason = reasonOf(err)
		return err
	}
	at := max(r.bus.At(arrival), r.horizon)
	r.expireGoose(at)
	p := r.publisherOf(m, at)
	if p == nil {
		return nil
	}
	p.state.Frames++
	update := p.subscription.Observe(m, at)
	if update.Duplicate || update.Late {
		p.state.Duplicates++
		return nil
	}
	r.gooseDue = min(r.gooseDue, p.subscription.Deadline())
	revised := p.confRev != m.ConfRev || p.state.NdsCom != m.NdsCom
	p.note(r, m, update, at)

	// Real relays are years off with no flag set, so a time is believed only near its arrival.
	changedAt := at
	if stated := m.T.UnixNano() - r.bus.Shift(); update.Changed && m.T.Synchronised() && abs(stated-at) <= r.maxDelay {
		changedAt = stated
	}
	for _, b := range p.bindings {
		if taken := b.claim(r, p, at); b.holder == p && (taken || revised || update.Changed || update.Resumed || b.overtaken) {
			was := b.on
			fresh := m.SqNum == 0 && m.StNum > 1
			b.read(r, m, at)
			b.discrete.update(r, changedAt, fresh)
			if b.on != was && !taken {
				b.discrete.noteDissent(r, b, changedAt, fresh)
			}
		}
	}
	return nil
}

func (r *Recorder) publisherOf(m *goose.Message, at int64) *publisher {
	t := &r.publishers
	if p, ok := t.find(&r.scratch.link, m.APPID, m.Simulated(), m.GoCBRef); ok {
		return p
	}
	who := identify(&r.scratch.link, m.APPID, m.Simulated(), m.GoCBRef, m.ConfRev)
	var bindings []*binding
	if !who.simulated || r.config.Simulation {
		bindings = t.subscribers(&who)
	}
	if !slices.ContainsFunc(bindings, (*binding).vacant) {
		if t.strangers >= maxStrangers {
			t.refused.add(1, at)
			return nil
		}
		t.strangers++
	}
	p := &publisher{identity: who, bindings: bindings}
	t.add(p)
	switch {
	case who.simulated:
		p.problems.set(Simulation, true)
		p.report(r, at, simulationEvent(&who, r.config.Simulation))
	case len(bindings) == 0 && len(r.discretes) > 0:
		p.problems.set(PublisherUnexpected, true)
		p.report(r, at, Event{Kind: PublisherUnexpected, Detail: "no discrete names the GOOSE " + who.String()})
	case slices.ContainsFunc(bindings, func(b *binding) bool { return b.missed && b.holder == nil }):
		p.report(r, at, Event{Kind: PublisherReturned})
	}
	return p
}

func (p *publisher) report(r *Recorder, at int64, event Event) {
	event.Publisher = p.id
	r.report(at, event)
}

func (p *publisher) note(r *Recorder, m *goose.Message, update goose.Update, at int64) {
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
		deadline := p.subscription.Deadline()
		if p.subscription.Expire(now) {
			p.state.Expiries++
			p.problems.set(GooseExpired, true)
			p.report(r, deadline, Event{Kind: GooseExpired})
			for _, b := range p.bindings {
				b.discrete.update(r, deadline, false)
			}
		} else if p.subscription.Alive() {
			r.gooseDue = min(r.gooseDue, deadline)
		}
	}
}

func (r *Recorder) reviewGoose() {
	for _, p := range r.publishers.all {
		if count, at := p.gaps.due(r.horizon, r.closing()); count > 0 {
			p.report(r, at, Event{Kind: GooseGap, Detail: fmt.Sprintf("at least %d messages were lost", count)})
		}
	}
	var missed []string
	for _, d := range r.discretes {
		d.levels.Forget(r.horizon - r.keep)
		for _, b := range d.bindings {
			if b.holder != nil || b.missed || r.horizon < r.quietUntil+longestHeartbeat && !r.closing() {
				continue
			}
			b.missed = true
			if !slices.Contains(missed, b.label()) {
				missed = append(missed, b.label())
				r.report(r.horizon, Event{Kind: PublisherAbsent, Publisher: b.label(), Reason: "never_seen"})
			}
		}
	}
	r.publishers.review(r, "GOOSE publishers", func(p *publisher) bool {
		return r.horizon-p.heard > forgetAfter && !slices.ContainsFunc(p.bindings, func(b *binding) bool { return b.holder == p })
	})
}
