// Package ptp tells what is known about time on a process bus, as COMTRADE's tmq_code and leapsec.
// It follows the grandmaster from the traffic alone. It sends nothing, and neither reads nor sets a clock:
// every time is given to it, in nanoseconds since 1970 by the capture clock unless said otherwise.
package ptp

import (
	"time"

	"github.com/facebook/time/ptp/protocol"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/message"
)

const (
	maxMasters = 16
	// measurementLife is how long a Sync speaks for the capture clock, which drifts.
	measurementLife = int64(time.Minute)
)

// Host is the state of the clock that stamps the frames, as the program that disciplines it reports it.
type Host struct {
	Source  string // ptp4l, chrony, sntp or kernel; empty where nothing is known
	Locked  bool
	Error   time.Duration   // bounds its distance from UTC while Locked
	Leap    int             // +1 or -1 on the day that ends in a leap second
	Detail  string          // what it follows, or why it is not locked
	Message message.Message // the Detail as a code and arguments; optional
}

// State is what a Clock knows.
type State struct {
	Known       bool // an Announce has been seen; without one, only LeapPending and Host hold
	Grandmaster Identity
	Domain      uint8
	Class       uint8
	Accuracy    time.Duration // as stated; 0 for unknown
	Traceable   bool
	Silent      bool
	UTCOffset   int
	HasPower    bool
	Power       PowerProfile
	LeapPending int // +1 or -1
	Host        Host
}

// Clock gathers the evidence about time. The zero value is ready. It is not safe for concurrent use.
type Clock struct {
	now          int64
	masters      []*master
	present      *master
	host         Host
	leap         leap
	doubt        time.Duration // whole seconds by which the capture clock may have stepped since the last Sync
	longestDelay time.Duration
	reported     State // as of the last change noted
	changes      []message.Message
}

// Observe takes the payload of a frame of frame.TypePTP. The error is a frame.Malformed.
// Messages other than version 2's Announce, Sync and Follow_Up are passed over.
func (c *Clock) Observe(payload []byte, at int64) error {
	if len(payload) < headerSize {
		return frame.Truncated
	}
	if payload[1]&0x0F != version {
		return nil
	}
	var fixed [announceSize]byte
	switch protocol.SdoIDAndMsgType(payload[0]).MsgType() {
	case protocol.MessageAnnounce:
		var announce protocol.Announce
		tlvs, err := split(payload, fixed[:])
		if err != nil {
			return err
		}
		if err := announce.UnmarshalBinary(fixed[:]); err != nil {
			return frame.BadField
		}
		c.sender(&announce.Header, at).takeAnnounce(&announce, tlvs, at)
	case protocol.MessageSync, protocol.MessageFollowUp:
		var sync protocol.SyncDelayReq
		if _, err := split(payload, fixed[:syncSize]); err != nil {
			return err
		}
		if err := sync.UnmarshalBinary(fixed[:syncSize]); err != nil {
			return frame.BadField
		}
		m := c.sender(&sync.Header, at)
		before := m.measuredAt
		m.takeSync(&sync, at)
		if m.measuredAt != before && m.tellsUTC() {
			c.doubt = 0
		}
	default:
		return nil
	}
	c.Tick(at)
	return nil
}

// sender finds a port's entry. A full table gives up the one longest unheard, but never the present master.
func (c *Clock) sender(header *protocol.Header, at int64) *master {
	id := portID{header.DomainNumber, header.SourcePortIdentity}
	var spare *master
	for _, m := range c.masters {
		if m.id == id {
			m.heardAt = at
			return m
		}
		if m != c.present && (spare == nil || m.heardAt < spare.heardAt) {
			spare = m
		}
	}
	if len(c.masters) < maxMasters {
		spare = new(master)
		c.masters = append(c.masters, spare)
	}
	*spare = master{id: id, heardAt: at}
	return spare
}

// Tick tells the time, by which a grandmaster falls silent.
func (c *Clock) Tick(now int64) {
	c.now = now
	for _, m := range c.masters {
		// If the clock stepped back without a call of Shift, a silent master must still time out.
		if m.announcedAt-now > int64(time.Second) {
			m.announcedAt = now
		}
		if m != c.present && m.replaces(c.present, now) {
			c.present = m
		}
	}
	c.followLeap()
	c.noteChanges()
}

// SetHost gives the host clock's state, which holds until the next call.
func (c *Clock) SetHost(host Host) {
	c.host = host
	c.followLeap()
	c.noteChanges()
}

// Shift follows a step of the capture clock, so that the step is not taken for silence or for an error of the samples.
func (c *Clock) Shift(step int64) {
	c.now += step
	for _, m := range c.masters {
		m.shift(step)
	}
}

// Copy returns a clock that knows the same and goes on by itself. It has no changes to tell yet.
func (c *Clock) Copy() Clock {
	copied := *c
	copied.changes = nil
	copied.masters = make([]*master, len(c.masters))
	for i, m := range c.masters {
		copied.masters[i] = new(*m)
		if m == c.present {
			copied.present = copied.masters[i]
		}
	}
	return copied
}

// State tells what is known now.
func (c *Clock) State() State {
	s := State{Host: c.host, LeapPending: c.leapPending()}
	if m := c.present; m != nil {
		s.Known = true
		s.Silent = m.silent(c.now)
		s.Grandmaster = Identity(m.body.GrandmasterIdentity)
		s.Domain = m.id.domain
		s.Class = m.class()
		s.Accuracy = m.accuracy()
		s.Traceable = m.has(protocol.FlagTimeTraceable)
		s.UTCOffset = int(m.body.CurrentUTCOffset)
		s.Power = m.power
		s.HasPower = m.hasPower
	}
	return s
}

// CaptureError is the capture clock minus UTC, by the grandmaster's last Sync, if that came within a minute.
// It includes the Sync's delay on its last link. For a capture stamped in TAI it is the UTC offset.
func (c *Clock) CaptureError() (time.Duration, bool) {
	if lead, ok := c.lastCaptureError(); ok && c.now-c.present.measuredAt <= measurementLife {
		return lead, true
	}
	return 0, false
}

func (c *Clock) lastCaptureError() (time.Duration, bool) {
	m := c.present
	if m == nil || !m.measured || !m.tellsUTC() {
		return 0, false
	}
	return time.Duration(m.offset + c.leap.utcOffset(c.now-m.offset, int64(m.body.CurrentUTCOffset)*1e9)), true
}
