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
	sl := &svSubscription{source: s, role: role, match: publisher.Match, members: used, size: len(s.config.Channels)}
	if publisher.Members == nil {
		return sl, nil
	}
	if len(publisher.Members) != sl.size || slices.Min(publisher.Members) < 0 || slices.Max(publisher.Members) >= publisher.Size {
		return nil, errors.New("a publisher's Members must place every channel within its Size")
	}
	sl.members = make([]int, len(used))
	sl.size = publisher.Size
	for i, channel := range used {
		sl.members[i] = publisher.Members[channel]
	}
	return sl, nil
}

func (sl *svSubscription) name() string {
	if sl.sender != nil {
		return sl.sender.id
	}
	return sl.match.label()
}

// subscriptionsFor gives a publisher at most one slot of each source: the one that describes it best, or else the vacant one.
func (r *Recorder) subscriptionsFor(i *identity) (slots []*svSubscription) {
	if i.simulated && !r.config.Simulation {
		return nil
	}
	for _, sl := range r.streams.subscribers(i) {
		switch rival := slices.IndexFunc(slots, func(other *svSubscription) bool { return other.source == sl.source }); {
		case rival < 0:
			slots = append(slots, sl)
		case sl.match.weight(i) > slots[rival].match.weight(i),
			sl.match.weight(i) == slots[rival].match.weight(i) && len(sl.candidates) < len(slots[rival].candidates):
			slots[rival] = sl
		}
	}
	return slots
}

// vacant holds where no sender that is still heard can fill the slot.
func (sl *svSubscription) vacant() bool {
	return !slices.ContainsFunc(sl.candidates, func(s *svPublisher) bool { return !s.problems.has(PublisherAbsent) })
}

// accepts decides whether a stream's sample may fill the slot, and tells why not.
func (sl *svSubscription) accepts(r *Recorder, s *svPublisher, channels int, fresh bool) bool {
	if !sl.suits(r, s, channels) {
		return false
	}
	switch holder := sl.sender; {
	case holder == s:
	case holder == nil:
		sl.sender = s
	case holder.sameDevice(&s.identity):
		sl.shared = true
		holder.closeTemplates()
	case holder.simulated && !s.simulated: // a test set keeps the slot, as IEC 61850 asks
		return false
	case !sl.yields(r, s, fresh):
		return false
	}
	sl.starved = 0
	return true
}

func (sl *svSubscription) suits(r *Recorder, s *svPublisher, channels int) bool {
	revised := !sl.match.fitsRevision(&s.identity)
	if !revised && channels == sl.size && s.track.Rate == sl.source.rate {
		if len(s.subscriptions) == 1 && len(s.problems) > 0 {
			s.problems.set(ConfRevMismatch, false)
			s.problems.set(DataSetMismatch, false)
		}
		return true
	}
	event := Event{Kind: DataSetMismatch, Source: sl.source.config.Name}
	if revised {
		event.Kind = ConfRevMismatch
	}
	if !s.problems.begins(event.Kind, true) {
		return false
	}
	switch {
	case revised:
		event.Detail = fmt.Sprintf("it sends confRev %d, not %d", s.confRev, *sl.match.ConfRev)
	case channels != sl.size:
		event.Reason = "channels"
		event.Detail = fmt.Sprintf("it sends %d channels, and the source lists %d", channels, sl.size)
	default:
		event.Reason = "rate"
		event.Detail = fmt.Sprintf("it sends %d samples/s, and the source has %d", s.track.Rate, sl.source.rate)
	}
	event.Detail += ", so its samples are not used"
	s.report(r, event)
	return false
}

// yields hands the slot to another sender once the holder has gone, or at once to a test set.
func (sl *svSubscription) yields(r *Recorder, s *svPublisher, fresh bool) bool {
	holder := sl.sender
	holder.flush()
	if fresh {
		sl.starved++
	}
	replaced := holder.problems.has(PublisherAbsent) && s.received.Samples <= 1
	if s.simulated == holder.simulated && !replaced && sl.starved <= s.track.Rate.Index(r.maxDelay) {
		if s.problems.begins(SecondSender, true) {
			s.report(r, Event{Kind: SecondSender, Source: sl.source.config.Name, Reason: "ignored",
				Detail: fmt.Sprintf("frames %v are ignored; those %v are in use", &s.identity, &holder.identity)})
		}
		return false
	}
	holder.closeTemplates()
	sl.sender = s
	s.problems.set(SecondSender, false)
	if s.simulated == holder.simulated {
		s.report(r, Event{Kind: SecondSender, Source: sl.source.config.Name, Reason: "replaced",
			Detail: fmt.Sprintf("frames %v are now in use; those %v have stopped", &s.identity, &holder.identity)})
	}
	return true
}
