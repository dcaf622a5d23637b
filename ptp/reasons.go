package ptp

import "github.com/svrec/svrec/message"

// reason is the evidence for a Quality. Each is worded once, so that judging a stream looks nothing up.
type reason struct {
	message message.Message
	english string
}

func newReason(m message.Message) *reason { return &reason{message: m, english: m.String()} }

var (
	boundedByHost         = newReason(message.New("time_bounded_by_host"))
	notSynchronised       = newReason(message.New("time_not_synchronised"))
	localUnconfirmed      = newReason(message.New("time_local_unconfirmed"))
	localUntraceable      = newReason(message.New("time_local_untraceable"))
	grandmasterUnlocked   = newReason(message.New("time_grandmaster_unlocked"))
	grandmasterSilent     = newReason(message.New("time_grandmaster_silent"))
	grandmasterHoldover   = newReason(message.New("time_grandmaster_holdover"))
	grandmasterCoarse     = newReason(message.New("time_grandmaster_coarse"))
	confirmedByPTP        = newReason(message.New("time_confirmed_by_ptp"))
	confirmedByHost       = newReason(message.New("time_confirmed_by_host"))
	confirmedByArrival    = newReason(message.New("time_confirmed_by_arrival"))
	disagreesWithPTP      = newReason(message.New("time_disagrees_with_ptp"))
	captureMayHaveStepped = newReason(message.New("time_capture_may_have_stepped"))
	datedOtherwise        = newReason(message.New("time_dated_otherwise"))
	secondUnconfirmed     = newReason(message.New("time_second_unconfirmed"))
)
