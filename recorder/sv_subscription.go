package recorder

import (
	"errors"
	"fmt"
	"slices"

	"github.com/svrec/svrec/redundancy"
)

// svSubscription is a source's place for its primary or its backup publisher.
type svSubscription struct {
	source  *source
	role    redundancy.Role
	match   Match
	members []int // of the channels in use
	size    int   // of the data set
	input   *redundancy.Input
	// sender is the one sender that fills the slot. Two senders' samples are never mixed.
	sender     *svPublisher
	candidates []*svPublisher
	shared     bool  // the holder's frames come on two VLANs
	starved    int64 // samples that other senders offered since the holder's last
	missed     bool  // its absence from the start was announced
}

func newSubscription(s *source, role redundancy.Role, publisher Publisher, used []int) (*svSubscription, error) {
	sub := &svSubscription{source: s, role: role, match: publisher.Match, members: used, size: len(s.config.Channels)}
	if publisher.Members == nil {
		return sub, nil
	}
	if len(publisher.Members) != sub.size || slices.Min(publisher.Members) < 0 || slices.Max(publisher.Members) >= publisher.Size {
		return nil, errors.New("a publisher's Members must place every channel within its Size")
	}
	sub.members = make([]int, len(used))
	sub.size = publisher.Size
	for i, channel := range used {
		sub.members[i] = publisher.Members[channel]
	}
	return sub, nil
}

func (sub *svSubscription) name() string {
	if sub.sender != nil {
		return sub.sender.id
	}
	return sub.match.label()
}

// subscriptionsFor gives a publisher at most one slot of each source: the one that describes it best, or else the vacant one.
func (rx *svReceiver) subscriptionsFor(i *identity) (slots []*svSubscription) {
	if i.simulated && !rx.simulation {
		return nil
	}
	for _, sub := range rx.publishers.subscribers(i) {
		switch rival := slices.IndexFunc(slots, func(other *svSubscription) bool { return other.source == sub.source }); {
		case rival < 0:
			slots = append(slots, sub)
		case sub.match.weight(i) > slots[rival].match.weight(i),
			sub.match.weight(i) == slots[rival].match.weight(i) && len(sub.candidates) < len(slots[rival].candidates):
			slots[rival] = sub
		}
	}
	return slots
}

// vacant holds where no sender that is still heard can fill the slot.
func (sub *svSubscription) vacant() bool {
	return !slices.ContainsFunc(sub.candidates, func(s *svPublisher) bool { return !s.problems.has(PublisherAbsent) })
}

// accepts decides whether a stream's sample may fill the slot, and tells why not.
func (sub *svSubscription) accepts(rx *svReceiver, s *svPublisher, channels int, fresh bool) bool {
	if !sub.suits(rx, s, channels) {
		return false
	}
	switch holder := sub.sender; {
	case holder == s:
	case holder == nil:
		sub.sender = s
	case holder.sameDevice(&s.identity):
		sub.shared = true
		holder.closeTemplates()
	case holder.simulated && !s.simulated: // a test set keeps the slot, as IEC 61850 asks
		return false
	case !sub.yields(rx, s, fresh):
		return false
	}
	sub.starved = 0
	return true
}

func (sub *svSubscription) suits(rx *svReceiver, s *svPublisher, channels int) bool {
	revised := !sub.match.fitsRevision(&s.identity)
	if !revised && channels == sub.size && s.track.Rate == sub.source.rate {
		if len(s.subscriptions) == 1 && len(s.problems) > 0 {
			s.problems.set(ConfRevMismatch, false)
			s.problems.set(DataSetMismatch, false)
		}
		return true
	}
	event := Event{Kind: DataSetMismatch, Source: sub.source.config.Name}
	if revised {
		event.Kind = ConfRevMismatch
	}
	if !s.problems.begins(event.Kind, true) {
		return false
	}
	switch {
	case revised:
		event.Detail = fmt.Sprintf("it sends confRev %d, not %d", s.confRev, *sub.match.ConfRev)
	case channels != sub.size:
		event.Reason = "channels"
		event.Detail = fmt.Sprintf("it sends %d channels, and the source lists %d", channels, sub.size)
	default:
		event.Reason = "rate"
		event.Detail = fmt.Sprintf("it sends %d samples/s, and the source has %d", s.track.Rate, sub.source.rate)
	}
	event.Detail += ", so its samples are not used"
	s.report(rx, event)
	return false
}

// yields hands the slot to another sender once the holder has gone, or at once to a test set.
func (sub *svSubscription) yields(rx *svReceiver, s *svPublisher, fresh bool) bool {
	holder := sub.sender
	holder.flush()
	if fresh {
		sub.starved++
	}
	replaced := holder.problems.has(PublisherAbsent) && s.received.Samples <= 1
	if s.simulated == holder.simulated && !replaced && sub.starved <= s.track.Rate.Index(rx.maxDelay) {
		if s.problems.begins(SecondSender, true) {
			s.report(rx, Event{Kind: SecondSender, Source: sub.source.config.Name, Reason: "ignored",
				Detail: fmt.Sprintf("frames %v are ignored; those %v are in use", &s.identity, &holder.identity)})
		}
		return false
	}
	holder.closeTemplates()
	sub.sender = s
	s.problems.set(SecondSender, false)
	if s.simulated == holder.simulated {
		s.report(rx, Event{Kind: SecondSender, Source: sub.source.config.Name, Reason: "replaced",
			Detail: fmt.Sprintf("frames %v are now in use; those %v have stopped", &s.identity, &holder.identity)})
	}
	return true
}
