package recorder

import (
	"cmp"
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
	awaited       []skip
	problems      problems
	key           string // in the table
	places        int    // the subscriptions whose sender it is

	dataSet, announced dataSet // of its latest message; of its latest DataSetChanged
	unread             []byte  // its latest message, while the data set is not accepted
}

// skip is messages that a newer one has passed over. They are lost unless they come within max_delay.
type skip struct {
	count uint32
	at    timeline.Time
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
	agreements      []*agreement
	agreementByKey  map[string]*agreement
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
	// A publisher that is reconfigured need not touch its counters.
	set := dataSetOf(m)
	revised := p.dataSet != set && !update.First
	switch {
	case update.Found:
		p.found()
		return
	case update.Late, update.Duplicate && !revised:
		p.state.Duplicates++
		return
	}
	rx.expiryDue = min(rx.expiryDue, timeline.Time(p.sequence.Deadline()))
	news := revised || update.Changed || update.Resumed || p.state.NdsCom != m.NdsCom
	p.dataSet = set
	p.note(rx, m, update, at)

	// Real relays are years off with no flag set, so a time is believed only near its arrival.
	changedAt := at
	if stated := timeline.Time(m.T.UnixNano()) - rx.timeline.Shift(); update.Changed && m.T.Synchronised() && abs(stated-at) <= rx.maxDelay {
		changedAt = stated
	}
	for _, sub := range p.subscriptions {
		sub.claim(rx, p, at)
		news = news || sub.sender == p && (sub.newSender || sub.primarySilent)
	}
	if !news {
		return
	}
	replaced := p.judgeDataSet(rx, at)
	if p.problems.has(DataSetChanged) {
		p.unread = append(p.unread[:0], payload...)
	}
	for _, sub := range p.subscriptions {
		sub.newMeaning = sub.newMeaning || sub.sender == p && (revised || replaced)
	}
	p.readDiscretes(rx, at, changedAt, m.SqNum == 0 && m.StNum > 1 && !revised && !replaced)
}

// readDiscretes takes the decoded message's values. A fresh one is the first message of a change.
func (p *goosePublisher) readDiscretes(rx *gooseReceiver, at, changedAt timeline.Time, fresh bool) {
	var unfit *gooseSubscription
	var wanted *uint32
	for _, sub := range p.subscriptions {
		if sub.sender != p {
			continue
		}
		was := sub.on
		sub.validity = invalid
		sub.primarySilent = false
		switch {
		case !sub.fitsRevision(&p.identity):
			wanted = sub.ConfRev
			sub.newMeaning = true
		case !sub.agreement.admits(p):
			sub.newMeaning = true
		default:
			found := sub.read(rx, &rx.message)
			if !found {
				unfit = cmp.Or(unfit, sub)
			}
		}
		sub.discrete.update(rx, changedAt, fresh)
		if sub.on != was && !sub.newSender && !sub.newMeaning {
			sub.discrete.noteBackupChange(rx, sub, changedAt, fresh)
		}
		sub.newSender = false
		sub.newMeaning = sub.newMeaning && sub.validity < questionable
	}
	wrongRevision := p.problems.begins(ConfRevMismatch, wanted != nil)
	if wrongRevision {
		p.report(rx, at, Event{Kind: ConfRevMismatch, Message: message.New("goose_confrev_differs", p.confRev, *wanted)})
	}
	wrongMember := p.problems.begins(DataSetMismatch, unfit != nil)
	if wrongMember {
		p.report(rx, at, Event{Kind: DataSetMismatch, Reason: "member",
			Message: message.New("goose_member_unfit", unfit.discrete.config.Name, unfit.Index, p.dataSet.members)})
	}
}

// found takes back one message that was passed over.
func (p *goosePublisher) found() {
	last := len(p.awaited) - 1
	if last < 0 {
		return
	}
	p.awaited[last].count--
	if p.awaited[last].count == 0 {
		p.awaited = p.awaited[:last]
	}
}

// giveUp counts as lost the messages that have been awaited long enough.
func (p *goosePublisher) giveUp(rx *gooseReceiver) {
	p.awaited = slices.DeleteFunc(p.awaited, func(s skip) bool {
		due := s.at < rx.processedUntil || rx.closing()
		if due {
			p.gaps.add(uint64(s.count), s.at)
		}
		return due
	})
}

// seat makes a publisher a subscription's sender. One that is left with no place counts among the unsubscribed,
// and leaves the table at once if that is full.
func (rx *gooseReceiver) seat(sub *gooseSubscription, p *goosePublisher) {
	t := &rx.publishers
	former := sub.sender
	sub.sender = p
	sub.newSender = true
	if p.places == 0 {
		t.unsubscribed--
	}
	p.places++
	if former == nil {
		return
	}
	former.places--
	if former.places > 0 {
		return
	}
	for _, kind := range []Kind{DataSetChanged, DataSetMismatch, ConfRevMismatch} {
		former.problems.set(kind, false)
	}
	if t.unsubscribed < maxUnsubscribed {
		t.unsubscribed++
		return
	}
	delete(t.byKey, former.key)
	t.all = slices.DeleteFunc(t.all, func(other *goosePublisher) bool { return other == former })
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
	if t.unsubscribed >= maxUnsubscribed && !slices.ContainsFunc(subscriptions, func(sub *gooseSubscription) bool { return sub.openTo(&who) }) {
		t.refused.add(1, at)
		return nil
	}
	t.unsubscribed++ // until it has a place
	p := &goosePublisher{identity: who, subscriptions: subscriptions, key: t.keyOfLast()}
	t.add(p)
	switch {
	case who.simulated:
		p.problems.set(Simulation, !rx.simulation)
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
	if update.Lost > 0 {
		p.awaited = append(p.awaited, skip{update.Lost, at})
	}
	s.Members = p.dataSet.members
	if update.First || update.Restarted || s.DataSet != string(m.DatSet) {
		s.GoID = strings.ToValidUTF8(string(m.GoID), "\uFFFD")
		s.DataSet = strings.ToValidUTF8(string(m.DatSet), "\uFFFD")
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
		p.giveUp(rx)
		count, at := p.gaps.takeDue(rx.processedUntil, rx.closing())
		if count > 0 {
			p.report(rx, at, Event{Kind: GooseGap, Message: message.New("goose_messages_lost", count)})
		}
	}
	var missed []string
	for _, d := range rx.discretes {
		d.rest(rx, rx.processedUntil)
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
		return rx.processedUntil-p.heard > forgetAfter && p.places == 0
	})
}
