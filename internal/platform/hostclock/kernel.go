package hostclock

import "time"

const (
	// kernelGrowthDivisor is the 500 ppm by which the kernel raises its maximum error, as if the clock were the worst allowed.
	kernelGrowthDivisor = 2000
	// kernelTick is that growth in a second, and so how finely the kernel's figure is known.
	kernelTick = time.Second / kernelGrowthDivisor
	// steeredDriftDivisor is the 1 ppm that chrony allows a clock whose frequency is being corrected.
	steeredDriftDivisor = 1_000_000
	// longestPoll is twice the longest interval of systemd-timesyncd. After that, nothing steers the clock.
	longestPoll = 4096 * time.Second
)

// kernelBound takes the kernel's growth out of its maximum error. That figure is a sawtooth which reaches half a second
// between two polls of NTP, while the clock itself stays where it was.
type kernelBound struct {
	stated   time.Duration // the maximum error as the daemon last set it
	statedAt time.Time
	poll     time.Duration // between its last two updates
	bound    time.Duration // at statedAt
}

func (k *kernelBound) observe(now time.Time, maximum, estimated time.Duration) time.Duration {
	age := now.Sub(k.statedAt)
	switch {
	case k.statedAt.IsZero():
		// How long the figure has grown is not known yet. Count all beyond the estimate as growth, at NTP's tolerance.
		grown := max(maximum-estimated, 0)
		*k = kernelBound{stated: maximum, statedAt: now, bound: maximum - grown + drift(grown*kernelGrowthDivisor)}
		age = 0
	case (maximum - k.stated - age/kernelGrowthDivisor).Abs() > 2*kernelTick:
		*k = kernelBound{stated: maximum, statedAt: now, bound: maximum, poll: min(age, longestPoll)}
		age = 0
	}
	// The drift of a whole poll is counted from its start, so that the bound is steady.
	steered := min(max(age, k.poll), longestPoll)
	return max(k.bound, kernelTick) + steered/steeredDriftDivisor + drift(max(age-longestPoll, 0))
}

// drift is how far a clock that nothing steers may go.
func drift(over time.Duration) time.Duration { return time.Duration(float64(over) / driftDivisor) }
