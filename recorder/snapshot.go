package recorder

import (
	"time"

	"github.com/svrec/svrec/message"
)

// Snapshot is the state of the bus at one moment. It shares nothing with the Recorder.
type Snapshot struct {
	Time      time.Time         `json:"time"`
	Frequency int               `json:"frequency"` // nominal; 0 until known
	Recording bool              `json:"recording"`
	Frames    uint64            `json:"frames"`
	Malformed map[string]uint64 `json:"malformed"` // by reason, a closed list
	Events    map[Kind]uint64   `json:"events"`    // suppressed ones included
	Streams   []StreamState     `json:"streams"`
	Goose     []GooseState      `json:"goose"`
	Sources   []SourceState     `json:"sources"`
	Equipment []EquipmentState  `json:"equipment"`
	Discretes []DiscreteReading `json:"discretes"`
	DataSets  []DataSetState    `json:"datasets"`
	Paths     []PathState       `json:"paths"`
	Nodes     []NodeState       `json:"nodes"`
	Clock     ClockState        `json:"clock"`

	handover *handover // only from a retired Recorder
}

// Sender is where a publisher's frames come from and go to.
type Sender struct {
	APPID     uint16 `json:"appid"`
	Dst       string `json:"dst"`
	Src       string `json:"src"`
	VLAN      uint16 `json:"vlan"`
	ConfRev   uint32 `json:"confrev"`
	Simulated bool   `json:"simulated"`
}

// StreamState is the health of one SV publisher. One that is expected but was never seen has only its SVID and Expected.
type StreamState struct {
	SVID string `json:"svid"`
	Sender
	Rate         int       `json:"rate"`
	Channels     int       `json:"channels"`
	ASDUs        int       `json:"asdus"`
	Expected     bool      `json:"expected"` // a source names it
	Present      bool      `json:"present"`
	LastSeen     time.Time `json:"last_seen,omitzero"`
	Frames       uint64    `json:"frames"`
	Samples      uint64    `json:"samples"` // each counted once
	Lost         uint64    `json:"lost"`    // late ones included
	Late         uint64    `json:"late"`
	Reordered    uint64    `json:"reordered"`
	Duplicates   uint64    `json:"duplicates"`
	Malformed    uint64    `json:"malformed"`
	Invalid      uint64    `json:"invalid"`      // samples with an invalid channel
	Questionable uint64    `json:"questionable"` // samples with a questionable channel
	Test         uint64    `json:"test"`
	Unsynced     uint64    `json:"unsynchronised"` // samples with smpSynch 0
	Quality      []string  `json:"quality"`        // the bits now set on any channel
	SmpSynch     uint8     `json:"smp_synch"`
	Grandmaster  string    `json:"gm_identity,omitempty"`
	Delay        float64   `json:"delay_seconds"`  // mean, behind the bus's quickest stream
	Jitter       float64   `json:"jitter_seconds"` // peak to peak
	// Problems lists what is wrong now, by the Kind of the event that announced it.
	Problems []Kind `json:"problems"`
}

// GooseState is the health of one GOOSE publisher.
type GooseState struct {
	GoCB string `json:"gocb"`
	Sender
	GoID       string    `json:"goid"`
	DataSet    string    `json:"dataset"`
	Members    int       `json:"members"`
	Expected   bool      `json:"expected"`
	Present    bool      `json:"present"` // its time allowed to live has not run out
	LastSeen   time.Time `json:"last_seen,omitzero"`
	StNum      uint32    `json:"stnum"`
	SqNum      uint32    `json:"sqnum"`
	NdsCom     bool      `json:"ndscom"`
	Frames     uint64    `json:"frames"`
	Changes    uint64    `json:"changes"`
	Lost       uint64    `json:"lost"`
	Duplicates uint64    `json:"duplicates"`
	Expiries   uint64    `json:"expiries"`
	Restarts   uint64    `json:"restarts"`
	Problems   []Kind    `json:"problems"`
}

// SourceState tells which publisher a source uses, and why.
type SourceState struct {
	Name        string          `json:"name"`
	Rate        int             `json:"rate"`
	Frequency   int             `json:"frequency,omitempty"` // nominal
	Primary     PublisherState  `json:"primary"`
	Backup      *PublisherState `json:"backup,omitempty"`
	InUse       string          `json:"in_use"`           // primary or backup
	Reason      string          `json:"reason,omitempty"` // of the last switchover
	Since       time.Time       `json:"since,omitzero"`
	Failed      bool            `json:"failed"`
	Diverged    bool            `json:"diverged"`
	Switchovers uint64          `json:"switchovers"`
	// Stuck is StuckFrozen or StuckZero while its values stand still and its counter runs.
	Stuck string `json:"stuck,omitempty"`
	// DisagreeingNeutrals names those that have differed from the sum of their phases within the last minute.
	DisagreeingNeutrals string `json:"disagreeing_neutrals,omitempty"`
}

// PublisherState is one side of a source.
type PublisherState struct {
	SVID string `json:"svid"`
	// Fault is the criterion that it fails now: continuity, test, frozen, validity or sync. Empty is healthy.
	Fault string `json:"fault,omitempty"`
}

// EquipmentState holds an equipment's present measurements.
type EquipmentState struct {
	Name       string           `json:"name"`
	Voltage    *Reading         `json:"voltage,omitempty"`
	Current    *Reading         `json:"current,omitempty"`
	Frequency  float64          `json:"frequency,omitempty"` // 0 while it cannot be measured
	Conditions []ConditionState `json:"conditions"`
}

// Reading is a three-phase measurement in primary units.
type Reading struct {
	Source  string   `json:"source"`            // in use; a sum is joined by +
	Choices []string `json:"choices,omitempty"` // cold standby: the normal source, then the alternatives
	Manual  bool     `json:"manual,omitempty"`  // the operator's choice overrides switch positions
	Usable  bool     `json:"usable"`
	Phases  [4]Polar `json:"phases"`   // A, B, C, and three times the zero sequence
	Seq     [2]Polar `json:"sequence"` // positive, negative
}

// Polar is an RMS phasor. Angles share one reference across the bus.
type Polar struct {
	Magnitude float64 `json:"magnitude"`
	Degrees   float64 `json:"degrees"`
}

// ConditionState is one start condition: idle, active, blocked (it outlasted max_fault, or chatters) or no_data.
type ConditionState struct {
	Name     string  `json:"name"`
	Setting  float64 `json:"setting"`
	State    string  `json:"state"`
	Chatters bool    `json:"chatters,omitempty"`
	// Unjudged says that its channels have not been enough to judge it for a second or more.
	Unjudged bool `json:"unjudged,omitempty"`
}

// DiscreteReading is a discrete's present state.
type DiscreteReading struct {
	Name      string `json:"name"`
	Equipment string `json:"equipment,omitempty"`
	On        bool   `json:"on"`
	Valid     bool   `json:"valid"`
	Blocked   bool   `json:"blocked"` // it chatters, and starts no record
	InUse     string `json:"in_use"`  // primary or backup
}

// PathState is one way by which frames arrive: an interface, a capture, or a LAN within one.
type PathState struct {
	Name     string `json:"name"`
	LAN      string `json:"lan,omitempty"`      // A or B
	Protocol string `json:"protocol,omitempty"` // PRP or HSR
	Up       bool   `json:"up"`
	Frames   uint64 `json:"frames"`
	Lost     uint64 `json:"lost"` // samples that only other paths brought
	WrongLAN uint64 `json:"wrong_lan"`
}

// NodeState is a PRP or HSR node, known from its supervision frames.
type NodeState struct {
	MAC      string            `json:"mac"`
	Type     string            `json:"type"`
	RedBox   string            `json:"redbox,omitempty"`
	Frames   map[string]uint64 `json:"frames"` // by path
	LastSeen time.Time         `json:"last_seen"`
}

// ClockState is what is known about time.
type ClockState struct {
	TimeQuality uint8           `json:"tmq_code"`
	Reason      string          `json:"reason"`
	Message     message.Message `json:"message,omitzero"` // the Reason as a code and arguments
	Offset      float64         `json:"offset_seconds"`   // of arrivals from sample times
	Grandmaster string          `json:"grandmaster,omitempty"`
	Class       uint8           `json:"class,omitempty"`
	Accuracy    float64         `json:"accuracy_seconds,omitempty"`
	Silent      bool            `json:"grandmaster_silent,omitempty"`
	UTCOffset   int             `json:"utc_offset,omitempty"`
	LeapPending int             `json:"leap_pending,omitempty"` // +1 or -1
	HostSource  string          `json:"host_source,omitempty"`
	HostLocked  bool            `json:"host_locked"`
}
