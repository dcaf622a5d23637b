package pcap

import (
	"slices"
	"strings"
	"time"
)

// Corrections are the known errors of the ports' clocks, by the names that Ports gave after an earlier reading.
type Corrections struct {
	// Ahead has every port's lasting error. It is nil where there is none, and no file is unsorted.
	Ahead map[string]time.Duration
	// Steps adds to that, in the order of a port's frames.
	Steps map[string][]Step
	// Unsorted names the files whose interfaces are out of order.
	Unsorted []string
}

// inputsOf lists a file's ports where they must be merged anew: they are out of order, or their clocks differ.
func (c Corrections) inputsOf(path string) (ports []string) {
	for port := range c.Ahead {
		if port == path || strings.HasPrefix(port, path+":") {
			ports = append(ports, port)
		}
	}
	clocksDiffer := slices.ContainsFunc(ports, func(port string) bool { return c.Ahead[port] != c.Ahead[ports[0]] })
	if len(ports) < 2 || !clocksDiffer && !slices.Contains(c.Unsorted, path) {
		return []string{everyPort}
	}
	slices.Sort(ports)
	return ports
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
