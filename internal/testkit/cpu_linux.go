package testkit

import (
	"time"

	"golang.org/x/sys/unix"
)

// CPUSeconds is the processor time that the whole process takes during work. Other programs do not add to it.
func CPUSeconds(work func()) float64 {
	used := func() time.Duration {
		var now unix.Timespec
		_ = unix.ClockGettime(unix.CLOCK_PROCESS_CPUTIME_ID, &now) // every Linux has this clock
		return time.Duration(now.Nano())
	}
	before := used()
	work()
	return (used() - before).Seconds()
}
