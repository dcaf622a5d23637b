package recorder

import (
	"math"
	"slices"
	"strings"

	"github.com/svrec/svrec/goose"
	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder/internal/timeline"
)

// goosePublisher is one GOOSE control block.
type goosePublisher struct {
	identity
	sequence      goose.Subscription
	subscriptions []*gooseSubscription
	state         GooseState
	heard         timeline.Time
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
	expiryDue       timeline.Time // no publisher expires before this
	discretes       []*discrete
	awaitingPrimary []*discrete   // those with changes that only the backup has published
	message         goose.Message // reused from frame to frame
}

func (rx *gooseReceiver) take(payload []byte, arrival timeline.CaptureTime) {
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
	update := p.sequence.Observe(m, int64(at))
	if update.Duplicate || update.Late {
		p.state.Duplicates++
		return
	}
	rx.expiryDue = min(rx.expiryDue, timeline.Time(p.sequence.Deadline()))
	revised := p.confRev != m.ConfRev || p.state.NdsCom != m.NdsCom
	p.note(rx, m, update, at)

	// Real relays are years off with no flag set, so a time is believed only near its arrival.
	changedAt := at
	if stated := timeline.Time(m.T.UnixNano()) - rx.timeline.Shift(); update.Changed && m.T.Synchronised() && abs(stated-at) <= rx.maxDelay {
		changedAt = stated
	}
	for _, sub := range p.subscriptions {
		taken := sub.claim(rx, p, at)
		if sub.sender == p && (taken || revised || update.Changed || update.Resumed || sub.primarySilent) {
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

func (rx *gooseReceiver) publisherOf(m *goose.Message, at timeline.Time) *goosePublisher {
	t := &rx.publishers
	if p, ok := t.find(&rx.network.link, m.APPID, m.Simulated(), m.GoCBRef); ok {
		return p
	}
	who := identify(&rx.network.link, m.APPID, m.Simulated(), m.GoCBRef, m.ConfRev)
	var subscriptions []*gooseSubscription
	if !who.simulated || rx.simulation {
		subscriptions = t.subscribers(&who)
	}
	if !slices.ContainsFunc(subscriptions, (*gooseSubscription).vacant) {
		if t.unsubscribed >= maxUnsubscribed {
			t.refused.add(1, at)
			return nil
		}
		t.unsubscribed++
	}
	p := &goosePublisher{identity: who, subscriptions: subscriptions}
	t.add(p)
	switch {
	case who.simulated:
		p.problems.set(Simulation, true)
		p.report(rx, at, simulationEvent(&who, rx.simulation))
	case len(subscriptions) == 0 && len(rx.discretes) > 0:
		p.problems.set(PublisherUnexpected, true)
		p.report(rx, at, Event{Kind: PublisherUnexpected, Message: message.New("goose_unsubscribed", who.addresses())})
	case slices.ContainsFunc(subscriptions, func(sub *gooseSubscription) bool { return sub.missed && sub.sender == nil }):
		p.report(rx, at, Event{Kind: PublisherReturned})
	}
	return p
}

func (p *goosePublisher) report(rx *gooseReceiver, at timeline.Time, event Event) {
	event.Publisher = p.id
	rx.events.report(at, event)
}

func (p *goosePublisher) note(rx *gooseReceiver, m *goose.Message, update goose.Update, at timeline.Time) {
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
	if p.problems.has(GooseExpired) {
		p.problems.set(GooseExpired, false)
		p.report(rx, at, Event{Kind: PublisherReturned})
	}
	if update.Restarted {
		s.Restarts++
		p.report(rx, at, Event{Kind: GooseRestarted})
	}
	began := p.problems.begins(GooseNdsCom, m.NdsCom)
	if began {
		p.report(rx, at, Event{Kind: GooseNdsCom, Message: message.New("goose_needs_commissioning")})
	}
}

// expire gives up the publishers whose time allowed to live ran out before a moment.
func (rx *gooseReceiver) expire(now timeline.Time) {
	if now <= rx.expiryDue {
		return
	}
	rx.expiryDue = math.MaxInt64
	for _, p := range rx.publishers.all {
		deadline := timeline.Time(p.sequence.Deadline())
		expired := p.sequence.Expire(int64(now))
		if expired {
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
		count, at := p.gaps.takeDue(rx.processedUntil, rx.closing())
		if count > 0 {
			p.report(rx, at, Event{Kind: GooseGap, Message: message.New("goose_messages_lost", count)})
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
	rx.publishers.review(rx.events, message.New("of_goose_publishers"), func(p *goosePublisher) bool {
		return rx.processedUntil-p.heard > forgetAfter && !slices.ContainsFunc(p.subscriptions, func(sub *gooseSubscription) bool { return sub.sender == p })
	})
}
