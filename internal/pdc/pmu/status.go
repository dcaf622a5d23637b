package pmu

import (
	"time"

	"github.com/svrec/svrec/internal/pdc/c37118"
)

const (
	day              = 24 * 60 * 60
	timeErrorShift   = 6
	unknownTimeError = 7
	unlockedShift    = 4
)

// status remembers what STAT and the time-quality byte need of the past. Times are seconds since 1970.
type status struct {
	unlockedSince int64 // 0 while locked
	leapAt        int64
	leapRemoves   bool
}

func (s *status) at(second int64, c clock, synced bool) (stat c37118.Stat, quality uint8) {
	quality = c.quality&c37118.ClockMask | s.leap(second, c.leap)
	stat = timeErrorCode(c) << timeErrorShift
	if synced && c.quality == 0 {
		s.unlockedSince = 0
		return stat, quality
	}
	if s.unlockedSince == 0 {
		s.unlockedSince = second
	}
	var unlocked c37118.Stat
	for limit := int64(10); limit <= 1000 && second-s.unlockedSince >= limit; limit *= 10 {
		unlocked++
	}
	return stat | c37118.Unsynchronised | unlocked<<unlockedShift, quality
}

// timeErrorCode is 1 to 6 for an error within 100 ns to 10 ms, and 0, "not given", for a locked clock with no bound.
func timeErrorCode(c clock) c37118.Stat {
	if c.quality == 0 && c.bound <= 0 {
		return 0
	}
	code := c37118.Stat(1)
	for limit := 100 * time.Nanosecond; code < unknownTimeError && (c.bound < 0 || c.bound > limit); limit *= 10 {
		code++
	}
	return code
}

// leap flags the minute before a leap second and the day after. PTP announces one up to a day ahead.
func (s *status) leap(second int64, pending int) (flags uint8) {
	if midnight := (second/day + 1) * day; pending != 0 && midnight-second <= 60 {
		s.leapAt = midnight
		s.leapRemoves = pending < 0
		flags = c37118.LeapPending
	} else if s.leapAt != 0 && second >= s.leapAt && second < s.leapAt+day {
		flags = c37118.LeapOccurred
	}
	if flags != 0 && s.leapRemoves {
		flags |= c37118.LeapRemoves
	}
	return flags
}
