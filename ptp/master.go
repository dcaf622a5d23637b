package ptp

import (
	"cmp"
	"time"

	"github.com/facebook/time/ptp/protocol"
)

const (
	classLocked = 6
	// announceTimeout is how many Announce intervals pass before a master counts as silent.
	announceTimeout = 3
	// copiesApart bounds how the times in two copies of one Sync differ, by the corrections of their paths.
	copiesApart = 100 * time.Millisecond
)

// portID is a sender of PTP messages.
type portID struct {
	domain uint8
	port   protocol.PortIdentity
}

// master is what one port has sent: the grandmaster's own, or a boundary clock's.
type master struct {
	id      portID
	heardAt int64 // any message

	announced   bool
	announcedAt int64
	interval    int64
	flags       uint16
	body        protocol.AnnounceBody
	power       PowerProfile
	hasPower    bool

	sync, followUp twoStepPart
	measured       bool
	measuredAt     int64
	measuredBy     uint16 // the Sync's sequence number
	offset         int64  // the capture clock minus the master's time
}

// twoStepPart is a two-step Sync or its Follow_Up. They may come in either order.
type twoStepPart struct {
	waiting  bool
	sequence uint16
	at       int64
	time     int64 // its share of the master's time at the Sync's arrival
}

func (m *master) takeAnnounce(a *protocol.Announce, tlvs []byte, at int64) {
	m.announced = true
	m.announcedAt = at
	m.flags = a.FlagField
	m.body = a.AnnounceBody
	m.power, m.hasPower = findPowerProfile(tlvs)
	// A faster master is given a second all the same: a capture's delays should not silence it.
	m.interval = int64(time.Second)
	if log := a.LogMessageInterval; log > 0 && log <= 6 {
		m.interval <<= log
	}
}

// takeSync takes a Sync or a Follow_Up, which have one layout.
func (m *master) takeSync(s *protocol.SyncDelayReq, at int64) {
	seconds := s.OriginTimestamp.Seconds.Seconds()
	if seconds >= 1<<32 {
		return
	}
	origin := int64(seconds)*1e9 + int64(s.OriginTimestamp.Nanoseconds)
	correction := int64(s.CorrectionField) >> 16
	if s.CorrectionField.TooBig() {
		correction = 0
	}
	switch {
	case s.MessageType() == protocol.MessageFollowUp:
		m.followUp = twoStepPart{true, s.SequenceID, at, origin + correction}
	case s.FlagField&protocol.FlagTwoStep != 0:
		isCopy := m.sync.waiting && m.sync.sequence == s.SequenceID && time.Duration(at-m.sync.at).Abs() < time.Second
		if !isCopy {
			m.sync = twoStepPart{true, s.SequenceID, at, correction}
		}
	default:
		m.measure(s.SequenceID, at, origin+correction)
	}
	paired := m.sync.waiting && m.followUp.waiting && m.sync.sequence == m.followUp.sequence
	if paired && time.Duration(m.sync.at-m.followUp.at).Abs() < time.Second {
		m.sync.waiting = false
		m.followUp.waiting = false
		m.measure(m.sync.sequence, m.sync.at, m.sync.time+m.followUp.time)
	}
}

// measure goes by the quicker copy of a Sync that comes by two LANs. The slower would make every sample seem early.
func (m *master) measure(sequence uint16, at, masterTime int64) {
	isCopy := m.measured && sequence == m.measuredBy && time.Duration(masterTime-(m.measuredAt-m.offset)).Abs() < copiesApart
	if isCopy && at-masterTime > m.offset {
		return
	}
	m.measuredBy = sequence
	m.measured = true
	m.measuredAt = at
	m.offset = at - masterTime
}

func (m *master) shift(step int64) {
	m.heardAt += step
	m.announcedAt += step
	m.measuredAt += step
	m.offset += step
	m.sync.waiting = false
	m.followUp.waiting = false
}

func (m *master) has(flags uint16) bool { return m.flags&flags == flags }

func (m *master) class() uint8 { return uint8(m.body.GrandmasterClockQuality.ClockClass) }

func (m *master) silent(now int64) bool { return now-m.announcedAt > announceTimeout*m.interval }

// accuracy is the worse of clockAccuracy and the power profile's inaccuracy, or 0 where the first is unknown.
func (m *master) accuracy() time.Duration {
	stated := Accuracy(uint8(m.body.GrandmasterClockQuality.ClockAccuracy))
	if stated == 0 {
		return 0
	}
	return max(stated, m.power.GrandmasterInaccuracy+m.power.NetworkInaccuracy)
}

// Accuracy turns clockAccuracy's code into a bound. It gives 0 for unknown, and for worse than 10 s.
func Accuracy(code uint8) time.Duration {
	const finest = 0x17 // 1 ps, since IEEE 1588-2019
	if accuracy := protocol.ClockAccuracy(code); code >= finest && accuracy <= protocol.ClockAccuracySecond10 {
		return max(accuracy, protocol.ClockAccuracyNanosecond25).Duration()
	}
	return 0
}

// tellsUTC reports whether the master's Sync messages can be turned into UTC.
func (m *master) tellsUTC() bool {
	return m.has(protocol.FlagPTPTimescale|protocol.FlagCurrentUtcOffsetValid) && (m.class() == classLocked || m.accuracy() > 0)
}

func (m *master) leap() int {
	switch {
	case m.has(protocol.FlagLeap61):
		return 1
	case m.has(protocol.FlagLeap59):
		return -1
	}
	return 0
}

// replaces reports whether to follow m instead of the present master.
func (m *master) replaces(present *master, now int64) bool {
	if !m.announced || m.silent(now) {
		return false
	}
	if present == nil || present.silent(now) {
		return true
	}
	a := &m.body
	b := &present.body
	var priority int
	if m.id.domain == present.id.domain {
		// A master falls quiet when it loses to another, so one that has missed an Announce is replaced.
		if lead := m.announcedAt - present.announcedAt; lead > present.interval*3/2 || -lead > m.interval*3/2 {
			return lead > 0
		}
		priority = cmp.Compare(a.GrandmasterPriority1, b.GrandmasterPriority1)
	}
	return cmp.Or(
		priority,
		cmp.Compare(m.class(), present.class()),
		cmp.Compare(a.GrandmasterClockQuality.ClockAccuracy, b.GrandmasterClockQuality.ClockAccuracy),
		cmp.Compare(a.GrandmasterClockQuality.OffsetScaledLogVariance, b.GrandmasterClockQuality.OffsetScaledLogVariance),
		cmp.Compare(a.GrandmasterPriority2, b.GrandmasterPriority2),
		cmp.Compare(a.GrandmasterIdentity, b.GrandmasterIdentity),
	) < 0
}
