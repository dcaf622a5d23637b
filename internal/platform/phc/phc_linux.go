// Package phc reads a network card's own clock. It opens the device read-only, so it cannot set it.
package phc

import (
	"errors"
	"fmt"
	"math"
	"os"
	"time"

	"golang.org/x/sys/unix"
)

// Clock is a PTP hardware clock.
type Clock struct{ device *os.File }

// Open finds an interface's clock. The socket may be any in the interface's network namespace.
func Open(socket int, name string) (*Clock, error) {
	info, err := unix.IoctlGetEthtoolTsInfo(socket, name)
	if err != nil {
		return nil, fmt.Errorf("asking for the card's clock: %w", err)
	}
	if info.Phc_index < 0 {
		return nil, errors.New("the card has no clock")
	}
	device, err := os.Open(fmt.Sprintf("/dev/ptp%d", info.Phc_index))
	if err != nil {
		return nil, err
	}
	return &Clock{device}, nil
}

// Lead is the card's clock minus the system's.
func (c *Clock) Lead() (time.Duration, error) { return lead(unix.FdToClockID(int(c.device.Fd()))) }

// lead reads a clock between two readings of the system's, and keeps the try that was interrupted least.
func lead(clock int32) (time.Duration, error) {
	best := int64(0)
	shortest := int64(math.MaxInt64)
	for range 3 {
		var reading unix.Timespec
		before := time.Now()
		if err := unix.ClockGettime(clock, &reading); err != nil {
			return 0, fmt.Errorf("reading the card's clock: %w", err)
		}
		if took := int64(time.Since(before)); took < shortest {
			best = reading.Nano() - before.UnixNano() - took/2
			shortest = took
		}
	}
	return time.Duration(best), nil
}

// Close closes the device.
func (c *Clock) Close() error { return c.device.Close() }
