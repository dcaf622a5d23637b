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
	floats   bool        // it has sent a value that is taken for a FLOAT32, even if too few to decide
	oddTold  bool
	tooSlow  bool // for any rate that can be recorded, so the track's rate means nothing
	guessed  bool // neither the stream nor the configuration has shown the track's rate
	// rateNews waits until the timeline has started and can date it.
	rateNews *Event
}

// noteValues learns the type of a publisher's values.
func (in *intake) noteValues(asdu *sv.ASDU) {
	if in.encoding == sv.Undecided {
		in.encoding = asdu.Encoding()
		in.floats = in.encoding != sv.Int32 && (in.floats || asdu.Measures())
	}
}

// plainScale is that of a discovered channel whose unit is unknown. Thousandths of a FLOAT32 still hold the highest voltage.
func plainScale(floats bool) float64 {
	if floats {
		return 0.001
	}
	return 1
}

// noteForm follows the type of a publisher's values, and tells once of a rate that is too low or unknown, or an optional field that cannot be read.
func (s *svPublisher) noteForm(rx *svReceiver, asdu *sv.ASDU) {
	s.noteValues(asdu)
	for _, sub := range s.subscriptions {
		if scale := plainScale(s.floats); sub.rescale != nil && sub.source.channels[0].Scale != scale {
			sub.rescale(scale)
		}
	}
	if s.rateNews != nil {
		s.report(rx, *s.rateNews)
		s.rateNews = nil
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

// onlyZeros holds for values that are the same as integers and as FLOAT32.
func onlyZeros(asdus []sv.ASDU) bool {
	for i := range asdus {
		for channel := range asdus[i].Channels() {
			if value, _ := asdus[i].Channel(channel); value != 0 {
				return false
			}
		}
	}
	return true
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

// judgeRate marks a stream that is slower than any rate that can be recorded, or that has not shown the rate it is given.
func (s *svPublisher) judgeRate(rate timeline.Rate) {
	p := s.estimate
	// Less than a second shows no rate: test tools send single cycles of a fast stream slowly.
	s.tooSlow = p.Samples() >= 2 && p.Span() >= timeline.Second*95/100 && p.Wrap() == 0 && p.Pace() < MinRate*0.9
	configured := slices.ContainsFunc(s.subscriptions, func(sub *svSubscription) bool { return sub.source.config.Rate == int(rate) })
	s.guessed = !configured && !p.Shows(rate)
	switch {
	case s.tooSlow:
		s.rateNews = &Event{Kind: RateMismatch, Reason: "too_low", Message: message.New("stream_too_slow", max(int(math.Round(p.Pace())), 1), MinRate)}
	case s.guessed && p.frames >= fewestDiscovered:
		s.rateNews = &Event{Kind: RateMismatch, Reason: "unknown", Message: message.New("stream_rate_unknown", int(rate))}
	}
}

// knownRate is 0 where the rate is unknown. A second of samples would have contradicted a wrong guess.
func (s *svPublisher) knownRate() int {
	if s.tooSlow || s.guessed && s.received.Samples <= uint64(s.track.Rate) {
		return 0
	}
	return int(s.track.Rate)
}
