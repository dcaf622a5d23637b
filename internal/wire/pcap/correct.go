package pcap

import "time"

// Corrections are the known errors of the ports' clocks, by the names that Ports gave after an earlier reading.
type Corrections struct {
	// Ahead has every port's lasting error. It is nil where there is none.
	Ahead map[string]time.Duration
	// Steps adds to that, in the order of a port's frames.
	Steps map[string][]Step
}

// Step says how far a clock is ahead from one of its port's frames on, counted from 0.
type Step struct {
	Frame int64
	Ahead time.Duration
}

// steppingClock follows a port's steps as its frames are read.
type steppingClock struct {
	coming []Step
	frames int64
	ahead  time.Duration
}

// next returns the error of the port's next frame.
func (c *steppingClock) next() time.Duration {
	if len(c.coming) > 0 && c.coming[0].Frame == c.frames {
		c.ahead = c.coming[0].Ahead
		c.coming = c.coming[1:]
	}
	c.frames++
	return c.ahead
}
