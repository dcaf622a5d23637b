package redundancy

// Role tells a source's two publishers apart.
type Role uint8

// The roles.
const (
	Primary Role = iota
	Backup
)

func (r Role) String() string {
	if r == Backup {
		return "backup"
	}
	return "primary"
}

func (r Role) other() Role { return r ^ 1 }

// Timing says what fixed a sample's place in time.
type Timing uint8

// The timings, from the worst to the best.
const (
	ByArrival   Timing = iota // its publisher was never synchronised, or is far from the rest of the bus
	FreeRunning               // smpSynch 0, on a counter that was synchronised before
	LocalClock                // smpSynch 1, or 5 and above
	GlobalClock               // smpSynch 2
)

// Reason is a criterion that a stream failed, or Restored.
type Reason string

// The reasons.
const (
	Continuity Reason = "continuity"
	Test       Reason = "test"
	Validity   Reason = "validity"
	Sync       Reason = "sync"
	Frozen     Reason = "frozen"
	Restored   Reason = "restored"
)

// grade is a channel's validity, ordered from the worst to the best.
type grade uint8

const (
	invalid grade = iota
	questionable
	good
)

// state describes one delivered sample. Its bits are laid out so that the better sample has the greater rank.
type state uint8

const (
	absent     state = 0
	present    state = 1 << 7
	rightMode  state = 1 << 6
	gradeShift       = 4
	syncShift        = 2 // the timing as the criterion sees it; the true one is in the two bits below
	perfect          = present | rightMode | state(good)<<gradeShift | state(GlobalClock)<<syncShift
)

func (s state) rank() state        { return s &^ 3 }
func (s state) timing() Timing     { return Timing(s & 3) }
func (s state) grade() grade       { return grade(s >> gradeShift & 3) }
func (s state) synchronised() bool { return s.timing() >= LocalClock }
func (s state) usable() bool       { return s&rightMode != 0 && s.grade() != invalid }

// shortOf names the first criterion on which s is worse than other.
func (s state) shortOf(other state) Reason {
	switch {
	case s.rank() >= other.rank():
		return ""
	case s == absent:
		return Continuity
	case s&rightMode < other&rightMode:
		return Test
	case s.grade() < other.grade():
		return Validity
	}
	return Sync
}

// Flags tell how a sample differs from one of a healthy primary.
type Flags uint8

// The flags.
const (
	FromBackup Flags = 1 << iota // at least one channel
	Missing
	Invalid
	Questionable
	WrongMode
	Unsynchronised
	Interpolated
	// Seam is on the first sample of another time base. The waveform may jump between it and the sample before.
	Seam

	// Failed is any flag that leaves some channel with nothing usable.
	Failed = Missing | Invalid | WrongMode
)

// MaxChannels is more than fit in an Ethernet frame.
const MaxChannels = 192

// ChannelSet is a set of channel numbers.
type ChannelSet [MaxChannels / 64]uint64

// Add puts a channel in the set.
func (c *ChannelSet) Add(channel int) { c[channel/64] |= 1 << (channel % 64) }

// Has reports whether a channel is in the set.
func (c *ChannelSet) Has(channel int) bool { return c[channel/64]&(1<<(channel%64)) != 0 }

// Mark is all that is known of a chosen sample beside its values.
type Mark struct {
	Invalid ChannelSet
	// Overflow is the channels whose publisher says that the signal is beyond their range, and names no other cause.
	Overflow ChannelSet
	Flags    Flags
	Timing   Timing
}

// Usable reports whether start conditions may rely on a channel.
func (m *Mark) Usable(channel int) bool {
	return m.Flags&(Missing|WrongMode) == 0 && !m.Invalid.Has(channel)
}
