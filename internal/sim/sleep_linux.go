package sim

import (
	"time"

	"golang.org/x/sys/unix"
)

// nap may end early. The runtime's timers would round it up to a millisecond, and so send frames in bunches.
func nap(d time.Duration) { _ = unix.Nanosleep(new(unix.NsecToTimespec(int64(d))), nil) }
