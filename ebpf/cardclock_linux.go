package ebpf

import (
	"time"
)

const (
	// cardToKernel bounds how long before the kernel sees a frame the card may have stamped it.
	cardToKernel = int64(100 * time.Millisecond)
	// A step of either clock spoils a block or two. A card that spoils more within doubtLife is not believed again.
	doubtsAllowed = 2
	doubtLife     = int64(time.Minute)
)

// cardClock turns a card's timestamps into the system clock's. Cards run on TAI or run free, each by itself,
// so their raw times could be compared neither with each other nor with the time of day.
type cardClock struct {
	device interface {
		Lead() (time.Duration, error)
		Close() error
	}
	lead             int64
	earliest, latest int64 // that a frame of the present block can have
	followed         int64 // when the next block was opened
	inUse            bool  // the last block had a frame stamped by the card
	doubted          bool  // and one of those stamps was implausible

	doubts     int // blocks with an implausible stamp, since firstDoubt
	firstDoubt int64
}

func (c *cardClock) measure() {
	if c.device == nil {
		return
	}
	if lead, err := c.device.Lead(); err == nil {
		c.lead = int64(lead)
	}
}

// beginBlock takes the system times at which the kernel opened the block and the one after it.
func (c *cardClock) beginBlock(opened, followed int64) {
	c.earliest = opened
	c.followed = followed
	c.inUse = false
	c.doubted = false
}

// toSystem keeps a time within its block's life, whatever the card says.
func (c *cardClock) toSystem(stamp int64) int64 {
	if !c.inUse {
		c.inUse = true
		c.latest = time.Now().UnixNano()
		if !c.plausible(stamp - c.lead) {
			c.measure() // either clock may have been stepped
		}
	}
	if at := stamp - c.lead; c.device != nil && c.plausible(at) {
		c.earliest = max(c.earliest, at)
		return at
	}
	c.doubt()
	// An empty block stays open for as long as the bus is quiet, but it closes soon after its first frame.
	closed := c.latest
	if c.followed >= c.earliest {
		closed = min(closed, c.followed)
	}
	c.earliest = max(c.earliest, closed-int64(retireAfter))
	return c.earliest
}

func (c *cardClock) plausible(at int64) bool { return at >= c.earliest-cardToKernel && at <= c.latest }

func (c *cardClock) doubt() {
	if c.doubted {
		return
	}
	c.doubted = true
	if c.latest-c.firstDoubt > doubtLife && !c.discredited() {
		c.firstDoubt = c.latest
		c.doubts = 0
	}
	c.doubts++
}

func (c *cardClock) discredited() bool { return c.doubts > doubtsAllowed }

func (c *cardClock) close() {
	if c.device != nil {
		c.device.Close()
	}
	*c = cardClock{}
}
