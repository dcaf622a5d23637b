package ptp

import "time"

const day = int64(24 * time.Hour)

// leap is the latest leap second that was announced.
type leap struct {
	sign     int   // 0 for none
	midnight int64 // UTC, at the end of its day
	// before is the UTC offset until then, in nanoseconds, where a grandmaster announced it.
	before    int64
	hasBefore bool
}

// utcOffset gives TAI minus UTC. A grandmaster's Announce changes only some time after the leap, so near one the
// offset is worked out instead. An added second repeats 23:59:59, as it does in the Linux clock.
func (l *leap) utcOffset(tai, announced int64) int64 {
	since := tai - l.before - l.midnight
	if !l.hasBefore || time.Duration(since).Abs() > time.Minute {
		return announced
	}
	if since >= min(0, int64(l.sign)*1e9) {
		return l.before + int64(l.sign)*1e9
	}
	return l.before
}

func (c *Clock) utc() int64 {
	lead, _ := c.lastCaptureError()
	return c.now - int64(lead)
}

// followLeap notes a leap second when it is announced, and forgets one that is withdrawn in time.
func (c *Clock) followLeap() {
	// Sources lower their flags a little before the leap, or as much as a long polling interval after it.
	const early, late = int64(5 * time.Second), int64(time.Hour)
	sign := c.host.Leap
	m := c.present
	heard := m != nil && !m.silent(c.now) && m.tellsUTC()
	if heard && m.leap() != 0 {
		sign = m.leap()
	}
	utc := c.utc()
	until := c.leap.midnight - utc
	switch {
	case c.now == 0 || c.leap.sign != 0 && until < early && until > -late:
	case sign != 0 && utc%day >= late:
		c.leap = leap{sign: sign, midnight: utc - utc%day + day}
		if heard {
			c.leap.before = int64(m.body.CurrentUTCOffset) * 1e9
			c.leap.hasBefore = true
		}
	case until > 0 && (c.host.Locked || heard):
		c.leap = leap{}
	}
}

func (c *Clock) leapPending() int {
	if c.leap.sign == 0 || c.utc() >= c.leap.midnight {
		return 0
	}
	return c.leap.sign
}

// LeapSecond gives COMTRADE's leapsec for a span of UTC: 1 if a second was added in it, 2 if one was removed, and
// 3 if it takes in the end of a month, where leap seconds fall, with no source to tell. Otherwise it is 0.
func (c *Clock) LeapSecond(from, to int64) uint8 {
	const none, added, removed, cannotTell = 0, 1, 2, 3
	// An added second reads as either of its neighbours, and a removed one ends the day a second early.
	if l := c.leap; l.sign != 0 && from < l.midnight && to >= l.midnight+min(0, int64(l.sign)*1e9) {
		if l.sign > 0 {
			return added
		}
		return removed
	}
	if m := c.present; c.host.Locked || m != nil && !m.silent(c.now) && m.tellsUTC() {
		return none
	}
	year, month, _ := time.Unix(0, from).UTC().Date()
	if to >= time.Date(year, month+1, 1, 0, 0, 0, 0, time.UTC).UnixNano() {
		return cannotTell
	}
	return none
}
