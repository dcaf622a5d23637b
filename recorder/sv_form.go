package recorder

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"

	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder/internal/timeline"
	"github.com/svrec/svrec/sv"
)

// intake is what is known of the form of a publisher's samples.
type intake struct {
	encoding sv.Encoding // as its values suggest; it is decided once
	oddTold  bool
	tooSlow  bool // for any rate that can be recorded, so the track's rate means nothing
	// paceToTell is such a stream's samples a second, until the timeline has started and can date the event.
	paceToTell int
}

// noteForm learns the type of a publisher's values, and tells once of a rate that is too low, or an optional field that cannot be read.
func (s *svPublisher) noteForm(rx *svReceiver, asdu *sv.ASDU) {
	if s.encoding == sv.Undecided {
		s.encoding = asdu.Encoding()
	}
	if s.paceToTell != 0 {
		s.report(rx, Event{Kind: RateMismatch, Reason: "too_low", Message: message.New("stream_too_slow", s.paceToTell, MinRate)})
		s.paceToTell = 0
	}
	if asdu.Odd != "" && !s.oddTold {
		s.oddTold = true
		s.report(rx, Event{Kind: FrameMalformed, Reason: "optional_field", Message: message.New("stream_field_odd", asdu.Odd)})
	}
}

// sendsIntegers holds where the fast path may copy the values as they are.
func (s *svPublisher) sendsIntegers() bool {
	return !slices.ContainsFunc(s.subscriptions, func(sub *svSubscription) bool { return sub.encodingOf(s) != sv.Int32 })
}

func (sub *svSubscription) encodingOf(s *svPublisher) sv.Encoding {
	return cmp.Or(sub.source.config.Encoding, s.encoding)
}

// counts returns a sample with integers in place of any FLOAT32. It is valid until the next call.
// While the type is undecided, each valid value is 0 or looks like a FLOAT32.
func (sub *svSubscription) counts(s *svPublisher, pairs []byte) []byte {
	encoding := sub.encodingOf(s)
	if encoding == sv.Int32 || len(pairs) != sub.size*sv.ChannelSize {
		return pairs
	}
	sub.converted = append(sub.converted[:0], pairs...)
	for i, member := range sub.members {
		pair := sub.converted[member*sv.ChannelSize:]
		quality := qualityAt(pairs, member)
		if encoding == sv.Undecided && quality.Validity() == sv.Invalid {
			continue
		}
		channel := &sub.source.channels[i]
		value := float64(math.Float32frombits(binary.BigEndian.Uint32(pairs[member*sv.ChannelSize:])))
		count := value * cmp.Or(channel.Multiplier, 1) / math.Abs(channel.Scale)
		switch {
		case math.IsNaN(count):
			count = 0
			quality = quality&^sv.Questionable | sv.Invalid
		case math.Abs(count) > math.MaxInt32:
			quality = quality&^sv.Questionable | sv.Invalid | sv.Overflow
		}
		sv.AppendChannel(pair[:0], saturate(count), quality)
	}
	return sub.converted
}

// noteTooSlow marks a stream whose counter moves far more slowly than any rate that can be recorded.
func (s *svPublisher) noteTooSlow() {
	p := s.estimate
	perSecond := float64(p.Samples()) * float64(timeline.Second) / float64(max(p.Span(), 1))
	s.tooSlow = p.Samples() >= 2 && p.Span() >= shortestLearning && p.Wrap() == 0 && perSecond < MinRate/2
	if s.tooSlow {
		s.paceToTell = max(int(math.Round(perSecond)), 1)
	}
}

// knownRate is 0 where the rate is unknown.
func (s *svPublisher) knownRate() int {
	if s.tooSlow {
		return 0
	}
	return int(s.track.Rate)
}
