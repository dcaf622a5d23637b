//go:build !linux

package ebpf

import (
	"errors"
	"time"

	"github.com/svrec/svrec/frame"
)

var errNeedsLinux = errors.New("receiving from an interface needs Linux")

// Capture cannot be opened on this system.
type Capture struct{}

// Open fails.
func Open(Options) (*Capture, error) { return nil, errNeedsLinux }

// Read fails.
func (*Capture) Read(time.Duration) (frames []frame.Frame, complete int64, err error) {
	return nil, 0, errNeedsLinux
}

// Subscribe fails.
func (*Capture) Subscribe([]Stream) error { return errNeedsLinux }

// Stats returns nothing.
func (*Capture) Stats() []Stats { return nil }

// Notices returns nothing.
func (*Capture) Notices() []string { return nil }

// Close does nothing.
func (*Capture) Close() error { return nil }
