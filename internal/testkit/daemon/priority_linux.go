package daemon

import (
	"runtime"

	"golang.org/x/sys/unix"
)

// AheadOfOtherWork runs a sender of this process at the priority that Simulate gives, so that it keeps its pace on a busy machine.
func AheadOfOtherWork(send func() error) error {
	ended := make(chan error)
	go func() {
		runtime.LockOSThread() // for good, so that the thread and its priority end with the goroutine
		if err := unix.Setpriority(unix.PRIO_PROCESS, unix.Gettid(), -20); err != nil {
			ended <- err
			return
		}
		ended <- send()
	}()
	return <-ended
}
