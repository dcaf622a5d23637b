//go:build !linux

package hostclock

import (
	"time"

	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/ptp"
)

var errNeedsLinux = message.New("host_clock_needs_linux").Err()

func askKernel(*kernelBound) (ptp.Host, error) { return ptp.Host{}, errNeedsLinux }

func cardLead(string) (time.Duration, error) { return 0, errNeedsLinux }

func stampsSentFrames(string) (bool, error) { return false, nil }
