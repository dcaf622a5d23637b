package tcpserve

import (
	"fmt"
	"path"
	"runtime"
	"strings"
)

// PanicError is a panic that Guard has caught.
type PanicError struct {
	Value any
	Where string // the innermost calls, on one line, so that it fits a journal entry
}

func (e *PanicError) Error() string { return fmt.Sprintf("internal error: %v (%s)", e.Value, e.Where) }

// Guard calls work, and returns a panic in it as a *PanicError. Every goroutine that handles a peer's bytes runs
// under it, because a mistake in serving one peer must not end the recording. The work must unlock by defer.
func Guard(work func() error) (err error) {
	defer func() {
		if value := recover(); value != nil {
			err = &PanicError{Value: value, Where: innermostCalls()}
		}
	}()
	return work()
}

func innermostCalls() string {
	const ownFrames = 3 // runtime.Callers, this function and the one that Guard defers
	var counters [12]uintptr
	count := runtime.Callers(ownFrames, counters[:])
	frames := runtime.CallersFrames(counters[:count])
	var calls []string
	for more := count > 0; more; {
		var frame runtime.Frame
		frame, more = frames.Next()
		if !strings.HasPrefix(frame.Function, "runtime.") {
			calls = append(calls, fmt.Sprintf("%s:%d", path.Base(frame.Function), frame.Line))
		}
	}
	return strings.Join(calls, " < ")
}
