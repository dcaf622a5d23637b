package goose

import (
	"bytes"
	"math"

	"github.com/svrec/svrec/frame"
)

const (
	// lateWindow bounds, in nanoseconds, how long after a newer message an older one may still arrive by another
	// path. Counters that go back later than this mean a restart.
	lateWindow = 500e6
	// maxStep bounds how far a counter may move across its rollover, or lag in a late message.
	maxStep = 1024
)

// Subscription follows one publisher. Times are nanoseconds on any one clock. The zero value is ready.
type Subscription struct {
	seen, expired bool
	restarted     bool // the present state began with a restart
	stNum, sqNum  uint32
	skipped       uint64 // bit n: the message n before the newest, of the same state, has not come
	t             frame.UTCTime
	data          []byte
	stateAt       int64 // when the present state first arrived
	lastAt        int64
	deadline      int64
}

// Update is what one message meant.
type Update struct {
	// Duplicate marks a copy of the newest message, and Late one that a newer message overtook. Ignore their values.
	Duplicate, Late bool
	// Changed says that this is the first message seen of a state, whatever its sqNum.
	Changed bool
	// First marks the subscription's first message, whose state may be old.
	First bool
	// Restarted says that the publisher's counters began again.
	Restarted bool
	// Resumed marks the first message after Expire reported true.
	Resumed bool
	// Lost is the least number of messages that the counters show to be missing before this one.
	Lost uint32
	// Found marks a Late message that an earlier Update counted as Lost, and whose state was not missed.
	Found bool
}

// Observe takes a message that arrived at the given time.
func (s *Subscription) Observe(m *Message, at int64) Update {
	u := s.classify(m, at)
	if u.Late && m.StNum == s.stNum {
		bit := uint64(1) << (s.sqNum - m.SqNum)
		u.Found = s.skipped&bit != 0
		s.skipped &^= bit
	}
	if u.Duplicate || u.Late {
		return u
	}
	s.noteSkipped(m, u)
	u.Resumed = s.expired
	if u.Changed {
		s.stateAt = at
		s.restarted = u.Restarted
		s.data = append(s.data[:0], m.Data.raw...)
	}
	s.seen = true
	s.expired = false
	s.stNum = m.StNum
	s.sqNum = m.SqNum
	s.t = m.T
	s.lastAt = at
	s.deadline = at + int64(m.TimeAllowedToLive)*1e6
	return u
}

func (s *Subscription) noteSkipped(m *Message, u Update) {
	if u.First || u.Restarted || m.StNum != s.stNum {
		s.skipped = 0
	}
	gap := min(u.Lost, m.SqNum)
	s.skipped <<= m.SqNum - s.sqNum
	s.skipped |= (1<<gap - 1) << 1
}

func (s *Subscription) classify(m *Message, at int64) Update {
	if !s.seen {
		return Update{First: true, Changed: true}
	}
	restart := Update{Restarted: true, Changed: true}
	newer := m.T>>8 > s.t>>8
	older := m.T>>8 < s.t>>8
	if m.StNum != s.stNum {
		states := advance(s.stNum, m.StNum)
		recent := within(at, s.stateAt)
		switch {
		case states > 0 && s.restarted && recent && older:
			return Update{Late: true} // sent before the restart
		case states > 0:
			return Update{Changed: true, Lost: uint32(min(states-1+int64(m.SqNum), math.MaxUint32))}
		case recent && !newer && states >= -maxStep:
			return Update{Late: true}
		}
		return restart
	}
	// Some publishers change their data without raising stNum.
	differs := !bytes.Equal(m.Data.raw, s.data)
	switch steps := advance(s.sqNum, m.SqNum); {
	case steps > 0:
		return Update{Changed: differs, Lost: uint32(steps - 1)}
	case newer:
		return restart
	case steps == 0 && !older:
		return Update{Changed: differs, Duplicate: !differs}
	case within(at, s.lastAt) && steps >= -maxStep:
		return Update{Late: true}
	}
	return restart
}

// advance tells how far a counter moved. After its largest value a counter goes to 1, or with some publishers to 0.
func advance(from, to uint32) int64 {
	switch {
	case to < from && to-from <= maxStep:
		return max(1, int64(to-from)-1)
	case to > from && from-to <= maxStep:
		return -int64(from - to)
	}
	return int64(to) - int64(from)
}

func within(at, since int64) bool { return at-since < lateWindow && since-at < lateWindow }

// Expire reports true once when the last message's time allowed to live has run out by now.
func (s *Subscription) Expire(now int64) bool {
	if !s.Alive() || now <= s.deadline {
		return false
	}
	s.expired = true
	return true
}

// Alive reports that a message has come and Expire has not found it out of date.
func (s *Subscription) Alive() bool { return s.seen && !s.expired }

// Deadline is when the last message's time allowed to live runs out.
func (s *Subscription) Deadline() int64 { return s.deadline }

// Shift follows a step of the caller's clock, so that the step neither causes nor delays an expiry.
func (s *Subscription) Shift(step int64) {
	s.stateAt += step
	s.lastAt += step
	s.deadline += step
}
