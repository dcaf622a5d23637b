package recorder

import (
	"time"

	"github.com/svrec/svrec/message"
)

// Event is a change on the bus that an engineer should know of.
type Event struct {
	Time      time.Time `json:"time"`
	Kind      Kind      `json:"kind"`
	Source    string    `json:"source,omitempty"`
	Equipment string    `json:"equipment,omitempty"`
	Publisher string    `json:"publisher,omitempty"` // an svID or a gocbRef
	Path      string    `json:"path,omitempty"`
	To        string    `json:"to,omitempty"`
	Reason    string    `json:"reason,omitempty"`
	Detail    string    `json:"detail,omitempty"`
	// Message is the Detail as a code and arguments, which can be worded in another language.
	Message message.Message `json:"message,omitzero"`
	// Offset is how far the publisher's clock is ahead of the reference, or how far a clock has stepped.
	Offset float64 `json:"offset_seconds,omitempty"`
	// Suppressed counts the like events left out before this one, because they came too often.
	Suppressed int `json:"suppressed,omitempty"`
}

// Kind names an event.
type Kind string

// Events of a source or an equipment.
const (
	Switchover       Kind = "switchover"
	SourceFailed     Kind = "source_failed"
	SourceRestored   Kind = "source_restored"
	Divergence       Kind = "divergence"
	DivergenceEnded  Kind = "divergence_ended"
	StandbySelected  Kind = "standby_selected"
	ConditionBlocked Kind = "condition_blocked"
)

// Events of a publisher, SV or GOOSE.
const (
	PublisherAbsent     Kind = "publisher_absent"
	PublisherReturned   Kind = "publisher_returned"
	PublisherUnexpected Kind = "publisher_unexpected"
	SamplesLost         Kind = "samples_lost"
	SamplesLate         Kind = "samples_late"
	SamplesReordered    Kind = "samples_reordered"
	SamplesDuplicated   Kind = "samples_duplicated"
	FrameMalformed      Kind = "frame_malformed"
	DelayHigh           Kind = "delay_high"
	QualityChanged      Kind = "quality_changed"
	SyncChanged         Kind = "sync_changed"
	StreamMoved         Kind = "stream_moved"
	ClockOffset         Kind = "clock_offset"
	CopiesDiffer        Kind = "copies_differ"
	RateMismatch        Kind = "rate_mismatch"
	ConfRevMismatch     Kind = "confrev_mismatch"
	DataSetMismatch     Kind = "dataset_mismatch"
	SecondSender        Kind = "second_sender"
	Simulation          Kind = "simulation"
	GooseExpired        Kind = "goose_expired"
	GooseGap            Kind = "goose_gap"
	GooseRestarted      Kind = "goose_restarted"
	GooseNdsCom         Kind = "goose_ndscom"
	GooseSwitchover     Kind = "goose_switchover"
)

// Events of the network and the clock.
const (
	PathFailed       Kind = "path_failed"
	PathRestored     Kind = "path_restored"
	WrongLAN         Kind = "wrong_lan"
	ClockStep        Kind = "clock_step"
	ClockChanged     Kind = "clock_changed"
	ReferenceChanged Kind = "reference_changed"
	FrequencyAssumed Kind = "frequency_assumed"
	LimitReached     Kind = "limit_reached"
)
