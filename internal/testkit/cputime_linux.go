package testkit

import (
	"syscall"
	"time"
)

// CPUTime is what the process has used so far. Unlike the wall clock, it is fair on a busy machine.
func CPUTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it fails only for a wrong argument
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
