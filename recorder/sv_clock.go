package recorder

import (
	"math"
	"slices"
	"time"

	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder/internal/timeline"
	"github.com/svrec/svrec/sv"
)

const (
	// toldCreep is how far a clock of the reference may be from the others before it is named.
	toldCreep = timeline.Second / 100
	// rateTolerance is far more than a free-running crystal and the capture clock differ by.
	rateTolerance = 0.001
)

// reviewClock names a publisher whose clock disagrees with the bus, in its time or in its rate.
func (s *svPublisher) reviewClock(rx *svReceiver) {
	offset := abs(s.track.ClockError())
	isOff := s.track.Synchronised() && (offset > toldCreep || s.problems.has(ClockOffset) && offset > toldCreep/2)
	// A stream that is about to try its counter under a new reference is not at fault yet.
	outside := s.track.Outside() && (!s.track.Retries() || s.problems.has(ClockOffset))
	began := s.problems.begins(ClockOffset, outside || isOff || s.offPTP.lasts())
	switch {
	case began && (outside || isOff):
		s.report(rx, offsetEvent(s.timeline.Ahead(&s.track), outside))
	case began:
		s.report(rx, s.offPTP.event())
	}

	rate := s.track.Rate
	trueRate := s.track.TrueRate()
	tolerance := rateTolerance
	if s.problems.has(RateMismatch) {
		tolerance /= 2
	}
	runsOff := math.Abs(trueRate/float64(rate)-1) > tolerance
	declaresOther := s.declaredRates[0] != 0 && !slices.Contains(s.declaredRates[:], rate)
	began = s.problems.begins(RateMismatch, runsOff || declaresOther)
	switch {
	case s.tooSlow: // told already, and its rate stands for nothing
	case began && runsOff:
		s.report(rx, Event{Kind: RateMismatch, Reason: "measured", Message: message.New("rate_measured", math.Round(trueRate), rate)})
	case began:
		s.report(rx, Event{Kind: RateMismatch, Reason: "declared", Message: message.New("rate_declared", s.declaredRates[0], rate)})
	}
}

func offsetEvent(ahead timeline.Time, outside bool) Event {
	event := Event{Kind: ClockOffset, Reason: "ahead", Offset: seconds(ahead)}
	by := time.Duration(abs(ahead)).Round(100 * time.Microsecond)
	event.Message = message.New("clock_ahead", by)
	if ahead < 0 {
		event.Reason = "behind"
		event.Message = message.New("clock_behind", by)
	}
	if outside {
		event.Message = message.New("so_placed_by_arrival", event.Message)
	}
	return event
}

// ptpOffset is how far a stream is ahead of PTP, where the whole reference is off, so that no other stream shows it.
type ptpOffset struct {
	ahead   timeline.Time
	reviews int // in a row
}

// lasts holds once a second Sync has told the same.
func (o ptpOffset) lasts() bool { return timeline.Time(o.reviews)*reviewEvery > syncPatience/2 }

func (o ptpOffset) event() Event {
	event := offsetEvent(o.ahead, false)
	by := time.Duration(abs(o.ahead)).Round(100 * time.Microsecond)
	event.Message = message.New("clock_ahead_of_ptp", by)
	if o.ahead < 0 {
		event.Message = message.New("clock_behind_ptp", by)
	}
	return event
}

// declaredRates are the samples a second that smpRate may mean. Publishers give a count per second with no smpMod too.
func declaredRates(asdu *sv.ASDU) [2]timeline.Rate {
	declared := timeline.Rate(asdu.SmpRate)
	switch {
	case asdu.Has&sv.HasSmpRate == 0 || asdu.SmpMod >= sv.SecondsPerSample:
		return [2]timeline.Rate{}
	case declared >= MinRate:
		return [2]timeline.Rate{declared, declared}
	}
	return [2]timeline.Rate{50 * declared, 60 * declared}
}
