package sim

import "math"

// unitClock is a merging unit's own time, by which it takes and numbers its samples.
type unitClock struct {
	rate      int64
	next      int64   // the sample's number since the top of the first second, by this clock
	ahead     int64   // of true time, apart from drift
	lag       float64 // seconds, from drift
	restarted int64   // what a restart added to ahead
}

// ownTime is when the unit believes that it takes a sample.
func (c *unitClock) ownTime(sample int64) int64 {
	return sample/c.rate*second + sample%c.rate*second/c.rate
}

func (c *unitClock) trueTime(sample int64) int64 {
	return c.ownTime(sample) - c.ahead + int64(c.lag*second)
}

// instant is the true time of the next sample in seconds, not rounded to a nanosecond.
func (c *unitClock) instant() float64 {
	return float64(c.next)/float64(c.rate) - seconds(c.ahead) + c.lag
}

func (c *unitClock) advance(driftPPM float64) {
	c.next++
	c.lag += driftPPM * 1e-6 / float64(c.rate)
}

// enter sets the clock for a stage that begins at a true time. Where that is a step, the unit goes on sampling at its
// pace, and its counter skips or repeats.
func (c *unitClock) enter(st *stage[streamState], at int64) {
	before := *c
	if st.state.Drift == 0 || st.fresh.Restart {
		c.lag = 0
	}
	switch {
	case st.fresh.Restart:
		c.restarted = -(at + int64(st.state.ClockError)) % second
	case !st.state.Restart:
		c.restarted = 0
	}
	c.ahead = int64(st.state.ClockError) + c.restarted
	if *c != before {
		c.resume(at)
	}
}

// resume goes on with the first sample at or after a true time.
func (c *unitClock) resume(at int64) {
	own := at + c.ahead - int64(c.lag*second)
	c.next = own/second*c.rate + int64(math.Ceil(float64(own%second*c.rate)/second))
}
