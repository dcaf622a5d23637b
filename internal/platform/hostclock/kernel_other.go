//go:build !linux

package hostclock

import (
	"errors"
	"time"

	"github.com/svrec/svrec/ptp"
)

var errNeedsLinux = errors.New("reading this clock needs Linux")

func askKernel() (ptp.Host, error) { return ptp.Host{}, errNeedsLinux }

func cardLead(string) (time.Duration, error) { return 0, errNeedsLinux }
