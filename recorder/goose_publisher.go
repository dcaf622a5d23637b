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

// gooseReceiver takes GOOSE: it supervises the publishers, and keeps each discrete's states.
type gooseReceiver struct {
	*schedule
	events               *eventLog
	network              *network
	starts               *startQueue
	simulation, testMode bool

	publishers      table[*goosePublisher, *gooseSubscription]
	expiryDue       int64 // no publisher expires before this
	discretes       []*discrete
	awaitingPrimary []*discrete   // those with changes that only the backup has published
	message         goose.Message // reused from frame to frame
}

func (rx *gooseReceiver) take(payload []byte, arrival int64) {
	m := &rx.message
	if err := m.Decode(payload); err != nil {
		if !goose.IsManagement(payload) {
			rx.network.noteMalformed(err)
		}
		return
	}
	at := max(rx.timeline.At(arrival), rx.processedUntil)
	rx.expire(at)
	p := rx.publisherOf(m, at)
	if p == nil {
		return
	}
	p.state.Frames++
	update := p.sequence.Observe(m, at)
	if update.Duplicate || update.Late {
		p.state.Duplicates++
		return
	}
	rx.expiryDue = min(rx.expiryDue, p.sequence.Deadline())
	revised := p.confRev != m.ConfRev || p.state.NdsCom != m.NdsCom
	p.note(rx, m, update, at)

	// Real relays are years off with no flag set, so a time is believed only near its arrival.
	changedAt := at
	if stated := m.T.UnixNano() - rx.timeline.Shift(); update.Changed && m.T.Synchronised() && abs(stated-at) <= rx.maxDelay {
		changedAt = stated
	}
	for _, sub := range p.subscriptions {
		if taken := sub.claim(rx, p, at); sub.sender == p && (taken || revised || update.Changed || update.Resumed || sub.primarySilent) {
			was := sub.on
			fresh := m.SqNum == 0 && m.StNum > 1
			sub.read(rx, m, at)
			sub.discrete.update(rx, changedAt, fresh)
			if sub.on != was && !taken {
				sub.discrete.noteBackupChange(rx, sub, changedAt, fresh)
			}
		}
	}
}

func (rx *gooseReceiver) publisherOf(m *goose.Message, at int64) *goosePublisher {
	t := &rx.publishers
	if p, ok := t.find(&rx.network.link, m.APPID, m.Simulated(), m.GoCBRef); ok {
		return p
	}
	who := identify(&rx.network.link, m.APPID, m.Simulated(), m.GoCBRef, m.ConfRev)
	var bindings []*gooseSubscription
	if !who.simulated || rx.simulation {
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
		p.report(rx, at, simulationEvent(&who, rx.simulation))
	case len(bindings) == 0 && len(rx.discretes) > 0:
		p.problems.set(PublisherUnexpected, true)
		p.report(rx, at, Event{Kind: PublisherUnexpected, Detail: "no discrete names the GOOSE " + who.String()})
	case slices.ContainsFunc(bindings, func(sub *gooseSubscription) bool { return sub.missed && sub.sender == nil }):
		p.report(rx, at, Event{Kind: PublisherReturned})
	}
	return p
}

func (p *goosePublisher) report(rx *gooseReceiver, at int64, event Event) {
	event.Publisher = p.id
	rx.events.report(at, event)
}

func (p *goosePublisher) note(rx *gooseReceiver, m *goose.Message, update goose.Update, at int64) {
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
		p.report(rx, at, Event{Kind: PublisherReturned})
	}
	if update.Restarted {
		s.Restarts++
		p.report(rx, at, Event{Kind: GooseRestarted})
	}
	if p.problems.begins(GooseNdsCom, m.NdsCom) {
		p.report(rx, at, Event{Kind: GooseNdsCom, Detail: "it says that it needs commissioning, so its signals are marked invalid"})
	}
}

// expire gives up the publishers whose time allowed to live ran out before a moment.
func (rx *gooseReceiver) expire(now int64) {
	if now <= rx.expiryDue {
		return
	}
	rx.expiryDue = math.MaxInt64
	for _, p := range rx.publishers.all {
		deadline := p.sequence.Deadline()
		if p.sequence.Expire(now) {
			p.state.Expiries++
			p.problems.set(GooseExpired, true)
			p.report(rx, deadline, Event{Kind: GooseExpired})
			for _, sub := range p.subscriptions {
				sub.discrete.update(rx, deadline, false)
			}
		} else if p.sequence.Alive() {
			rx.expiryDue = min(rx.expiryDue, deadline)
		}
	}
}

func (rx *gooseReceiver) review() {
	for _, p := range rx.publishers.all {
		if count, at := p.gaps.due(rx.processedUntil, rx.closing()); count > 0 {
			p.report(rx, at, Event{Kind: GooseGap, Detail: fmt.Sprintf("at least %d messages were lost", count)})
		}
	}
	var missed []string
	for _, d := range rx.discretes {
		d.levels.Forget(rx.processedUntil - rx.historySpan)
		for _, sub := range d.subscriptions {
			if sub.sender != nil || sub.missed || rx.processedUntil < rx.quietUntil+longestHeartbeat && !rx.closing() {
				continue
			}
			sub.missed = true
			if !slices.Contains(missed, sub.label()) {
				missed = append(missed, sub.label())
				rx.events.report(rx.processedUntil, Event{Kind: PublisherAbsent, Publisher: sub.label(), Reason: "never_seen"})
			}
		}
	}
	rx.publishers.review(rx.events, "GOOSE publishers", func(p *goosePublisher) bool {
		return rx.processedUntil-p.heard > forgetAfter && !slices.ContainsFunc(p.subscriptions, func(sub *gooseSubscription) bool { return sub.sender == p })
	})
}
