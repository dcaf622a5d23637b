package recorder

import (
	"errors"
	"slices"

	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder/internal/timeline"
	"github.com/svrec/svrec/redundancy"
)

// svSubscription is a source's place for its primary or its backup publisher.
type svSubscription struct {
	source    *source
	role      redundancy.Role
	match     Match
	members   []int // of the channels in use
	size      int   // of the data set
	input     *redundancy.Input
	converted []byte // the last sample of a FLOAT32 stream, as counts
	// rescale is set where the source was discovered with channels of no known unit.
	rescale func(scale float64)
	// sender is the one sender that fills the subscription. Two senders' samples are never mixed.
	sender     *svPublisher
	candidates []*svPublisher
	shared     bool                             // the sender's frames come on two VLANs
	starved    timeline.Sample                  // samples that other senders offered since the sender's last
	qualities  timeline.Series[timingQualities] // of its sender's samples
	judged     bool                             // with a sender
	missed     bool                             // its absence from the start was announced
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

// subscriptionsFor gives a publisher at most one subscription of each source: the one that describes it best, or else the vacant one.
func (rx *svReceiver) subscriptionsFor(i *identity) (found []*svSubscription) {
	if i.simulated && !rx.simulation {
		return nil
	}
	for _, sub := range rx.publishers.subscribers(i) {
		switch rival := slices.IndexFunc(found, func(other *svSubscription) bool { return other.source == sub.source }); {
		case rival < 0:
			found = append(found, sub)
		case sub.match.weight(i) > found[rival].match.weight(i),
			sub.match.weight(i) == found[rival].match.weight(i) && len(sub.candidates) < len(found[rival].candidates):
			found[rival] = sub
		}
	}
	return found
}

// vacant holds where no sender that is still heard can fill the subscription.
func (sub *svSubscription) vacant() bool {
	return !slices.ContainsFunc(sub.candidates, func(s *svPublisher) bool { return !s.problems.has(PublisherAbsent) })
}

// accept decides whether a stream's sample may fill the subscription, and reports why not.
func (sub *svSubscription) accept(rx *svReceiver, s *svPublisher, channels int, fresh bool) bool {
	suitable := sub.checkDataSet(rx, s, channels)
	if !suitable {
		return false
	}
	switch current := sub.sender; {
	case current == s:
	case current == nil:
		sub.sender = s
	case current.sameDevice(&s.identity):
		sub.shared = true
		current.closeTemplates()
	case current.simulated && !s.simulated: // a test set keeps the subscription, as IEC 61850 asks
		return false
	default:
		handedOver := sub.handOver(rx, s, fresh)
		if !handedOver {
			return false
		}
	}
	sub.starved = 0
	return true
}

func (sub *svSubscription) checkDataSet(rx *svReceiver, s *svPublisher, channels int) bool {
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
	began := s.problems.begins(event.Kind, true)
	if !began {
		return false
	}
	switch {
	case revised:
		event.Message = message.New("stream_confrev_differs", s.confRev, *sub.match.ConfRev)
	case channels != sub.size:
		event.Reason = "channels"
		event.Message = message.New("stream_channels_differ", channels, sub.size)
	default:
		event.Reason = "rate"
		event.Message = message.New("stream_rate_differs", s.track.Rate, sub.source.rate)
	}
	s.report(rx, event)
	return false
}

// handOver gives the subscription to another sender once the present one has gone, or at once to a test set.
func (sub *svSubscription) handOver(rx *svReceiver, s *svPublisher, fresh bool) bool {
	current := sub.sender
	current.flush()
	if fresh {
		sub.starved++
	}
	replaced := current.problems.has(PublisherAbsent) && s.received.Samples <= 1
	if s.simulated == current.simulated && !replaced && sub.starved <= s.track.Rate.Index(rx.maxDelay) {
		began := s.problems.begins(SecondSender, true)
		if began {
			s.report(rx, Event{Kind: SecondSender, Source: sub.source.config.Name, Reason: "ignored",
				Message: message.New("second_sender_ignored", s.addresses(), current.addresses())})
		}
		return false
	}
	current.closeTemplates()
	sub.sender = s
	s.problems.set(SecondSender, false)
	if s.simulated == current.simulated {
		s.report(rx, Event{Kind: SecondSender, Source: sub.source.config.Name, Reason: "replaced",
			Message: message.New("second_sender_replaced", s.addresses(), current.addresses())})
	}
	return true
}
