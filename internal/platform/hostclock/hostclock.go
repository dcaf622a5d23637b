// Package hostclock asks ptp4l, chrony, an SNTP server or the kernel how good the host's clock is. It never sets it.
package hostclock

import (
	"context"
	"time"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/ptp"
)

const (
	timeout = 2 * time.Second
	// worstLocked is the largest error of a clock that still counts as locked.
	worstLocked = 100 * time.Millisecond
	// driftDivisor lets the clock drift 15 ppm, NTP's tolerance, until it is asked again.
	driftDivisor = 1e6 / 15.0
	// missesAllowed is how many questions in a row may go unanswered before the last answer is given up.
	missesAllowed = 1
)

// Watch reports the clock's state at once and then at each interval, until the context ends.
func Watch(ctx context.Context, clock config.Clock, report func(ptp.Host)) {
	if clock.Source == config.ClockNone {
		report(ptp.Host{})
		<-ctx.Done()
		return
	}
	if clock.Source == config.ClockKernel {
		clock.Interval = min(clock.Interval, time.Second) // the daemon's updates must be seen while they are fresh
	}
	ticker := time.NewTicker(clock.Interval)
	defer ticker.Stop()
	var host ptp.Host
	var kernel kernelBound
	for misses := 0; ; {
		answer, err := ask(ctx, clock, &kernel)
		switch {
		case ctx.Err() != nil:
			return
		case err == nil:
			host = answer
			misses = 0
		case host.Locked && misses < missesAllowed:
			misses++
		default:
			host = ptp.Host{Message: message.FromError(err)}
		}
		host = judge(host, clock)
		host.Detail = host.Message.String()
		report(host)
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
	}
}

func ask(ctx context.Context, clock config.Clock, kernel *kernelBound) (ptp.Host, error) {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	switch clock.Source {
	case config.ClockPTP4L:
		return askPTP4L(ctx, clock.Address, clock.Domain)
	case config.ClockChrony:
		return askChrony(ctx, clock.Address)
	case config.ClockSNTP:
		return askSNTP(ctx, clock.Address)
	}
	return askKernel(kernel)
}

// judge makes a state hold for the interval to come.
func judge(host ptp.Host, clock config.Clock) ptp.Host {
	host.Source = clock.Source
	if !host.Locked {
		return host
	}
	if host.Error < 0 || host.Error > worstLocked {
		host.Locked = false
		host.Message = message.New("host_clock_too_far", host.Message, host.Error.Abs().Round(time.Millisecond))
		return host
	}
	host.Error += drift(clock.Interval)
	return host
}

// leapSign reads a leap indicator as NTP numbers it.
func leapSign(indicator int) int {
	switch indicator {
	case 1:
		return 1
	case 2:
		return -1
	}
	return 0
}
