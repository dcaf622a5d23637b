package recorder

import (
	"strconv"
	"time"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/sv"
	"github.com/svrec/svrec/trigger"
)

// Config says what to record. Zero durations take their defaults.
type Config struct {
	Frequency  int           // nominal, 50 or 60; 0 learns each source's from its waveform
	MaxDelay   time.Duration // how long a sample is awaited
	TestMode   bool          // expect the quality's test bit
	Simulation bool          // prefer frames with the Simulate bit; without it they are ignored
	// Thinned says that a filter passes only a few frames of the streams that no source names, so their gaps mean nothing.
	Thinned bool
	// PortName names a frame's Port. PortLANs gives the PRP LAN that a port should be on; the rest are learned.
	PortName func(port int) string
	PortLANs map[int]frame.LAN

	// AwaitClock is how long the first frames may be held for a grandmaster to show itself.
	AwaitClock time.Duration
	// ClockDoubt is how many whole seconds the capture clock may be off, where captures of one bus disagree by that much.
	// Arrivals alone then confirm no second.
	ClockDoubt time.Duration
	// Prior is what another Recorder learned of the same bus: rates, frequency, discretes and the operator's choices.
	Prior *Snapshot

	Sources   []Source
	Equipment []Equipment
	Discretes []Discrete
	// Discover makes each stream that no source names a source and an equipment, which starts on sudden changes.
	Discover bool

	Pre, Post time.Duration
	MaxFault  time.Duration // for the conditions that have none of their own
	MaxLength time.Duration // a longer record goes on in a new one
	All       bool          // record everything, whatever triggers
	StartOn   []Kind        // Switchover, SourceFailed
	Groups    []Group       // without any, a record holds everything

	Sink    Sink        // nil supervises without recording
	OnEvent func(Event) // runs on the capture path
	Taps    []Tap

	// History gets every chosen sample; nil keeps none. HistoryFrom is what HandOverHistory gave, after a reload.
	History     History
	HistoryFrom time.Time
}

// The defaults of Config and Source.
const (
	DefaultMaxDelay    = 50 * time.Millisecond
	DefaultPre         = 200 * time.Millisecond
	DefaultPost        = 500 * time.Millisecond
	DefaultMaxFault    = 5 * time.Second
	DefaultMaxLength   = 10 * time.Minute
	DefaultRevertAfter = time.Second
	DefaultDivergence  = 0.05
)

// The ranges of sample rates, per second, and of MaxDelay, which must leave no doubt about a sample's second.
const (
	MinRate     = 1000
	MaxRate     = 65535
	MinMaxDelay = time.Millisecond
	MaxMaxDelay = 300 * time.Millisecond
)

// Match picks a publisher. What is empty or nil matches anything.
type Match struct {
	ID       string // svID or gocbRef
	APPID    *uint16
	Dst, Src *frame.MAC
	VLAN     *uint16
	ConfRev  *uint32
}

// Publisher is one side of a Source.
type Publisher struct {
	Match
	// Members gives each channel's member number in the data set, which has Size members.
	// Nil means that the data set is just the source's channels, in order.
	Members []int
	Size    int
}

// Channel is one analog signal of a Source.
type Channel struct {
	Quantity Quantity
	Phase    string  // A, B, C or N
	Set      int     // which of the source's three-phase sets it belongs to, from 1; 0 for a signal by itself
	Scale    float64 // primary units per count
	// Multiplier is primary units per unit of a FLOAT32 value, which is then rounded to counts of Scale. 0 means 1.
	Multiplier float64
	// The rest describe a signal by itself, as in Analog.
	Name, Unit, Equipment string
	DC                    bool
}

// Source is a measuring point.
type Source struct {
	Name            string
	Primary         Publisher
	Backup          *Publisher
	Rate            int       // 0 learns it
	Frequency       int       // nominal, 50 or 60; 0 takes Config.Frequency, or else learns it
	Channels        []Channel // nil is the set of 9-2LE
	RevertAfter     time.Duration
	AcceptLocalSync bool
	Encoding        sv.Encoding // of the values; Undecided recognises it
	Divergence      float64     // tolerated difference of the publishers, as a ratio; negative compares nothing
}

// Point is one three-phase set of a source. The zero Set is the first.
type Point struct {
	Source string
	Set    int
}

func (p Point) String() string {
	if p.Set > 1 {
		return p.Source + "/" + strconv.Itoa(p.Set)
	}
	return p.Source
}

// Input is where an equipment's voltage or current comes from.
type Input struct {
	Points  []Point // summed; none if the equipment has no such input
	Standby []Alternative
}

// Alternative is a cold-standby point. It is used while the discrete named by When is on, or when Select says so.
type Alternative struct {
	Point
	When string
}

// Equipment is primary plant with its start conditions.
type Equipment struct {
	Name             string
	Voltage, Current Input
	NominalVolts     float64 // phase to earth; 0 if unknown
	// Busbar says that other equipment on the same voltage refers to this one's columns instead of repeating them.
	Busbar          bool
	RecordFrequency bool
	Conditions      []trigger.Condition
}

// Member picks a value in a GOOSE data set.
type Member struct {
	Match
	Index   int
	Path    []int
	Quality *int // the member that holds its quality, where that is listed apart
}

// Discrete is a binary signal.
type Discrete struct {
	Name, Equipment string
	Primary         Member
	Backup          *Member
	Invert          bool
	OnRise, OnFall  bool
}

// The size of one count in 9-2LE.
const (
	AmperesPerCount = 0.001
	VoltsPerCount   = 0.01
)

var phaseNames = [4]string{"A", "B", "C", "N"}

func lightEdition() []Channel {
	var channels []Channel
	for _, phase := range phaseNames {
		channels = append(channels, Channel{Quantity: Current, Phase: phase, Set: 1, Scale: AmperesPerCount})
	}
	for _, phase := range phaseNames {
		channels = append(channels, Channel{Quantity: Voltage, Phase: phase, Set: 1, Scale: VoltsPerCount})
	}
	return channels
}
