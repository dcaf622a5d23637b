package ebpf

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"sync"
	"time"

	"golang.org/x/sys/unix"

	"github.com/svrec/svrec/frame"
)

const (
	defaultRing = 64 << 20
	minRing     = 1 << 20
	maxRing     = 2 << 30
	maxPorts    = 64
	maxNotices  = 64

	// watchEvery is how often links and card clocks are looked at.
	watchEvery = 50 * time.Millisecond
	// A link that brings frames is up, and is asked more seldom. Any system call wakes the Go runtime's monitor thread,
	// which then polls for a while: at watchEvery that is a large part of a busy bus's cost.
	watchFlowingEvery = time.Second

	// A bus that brings busyFrames between two waits fills its blocks before they retire. Waking for each would
	// cost as much as its frames do, so the reader sleeps instead, for pausePerMiB of the ring up to BatchFor.
	// A gigabit link fills a tenth of the ring in that time.
	busyFrames  = 512
	pausePerMiB = 500 * time.Microsecond
)

// Capture receives from one or more interfaces. Read and Close belong to one goroutine. Any may call the rest.
type Capture struct {
	ports    []*port
	polls    []unix.PollFd
	merged   []frame.Frame
	complete int64
	watched  time.Time
	pause    time.Duration
	taken    int // frames since the last wait

	mutex   sync.Mutex // guards what follows, and each port's stats and filter
	closed  bool
	notices []string
}

// Open starts receiving. It needs CAP_NET_RAW. Without CAP_BPF it uses a classic filter and says so in Notices.
func Open(options Options) (*Capture, error) {
	options.RingSize = cmp.Or(options.RingSize, defaultRing)
	if count := len(options.Interfaces); count == 0 || count > maxPorts {
		return nil, fmt.Errorf("a capture takes from 1 to %d interfaces, not %d", maxPorts, count)
	}
	if options.RingSize < minRing || options.RingSize > maxRing {
		return nil, fmt.Errorf("a ring takes from 1 MiB to 2 GiB, not %d bytes", options.RingSize)
	}
	c := &Capture{pause: min(time.Duration(options.RingSize>>20)*pausePerMiB, cmp.Or(options.BatchFor, retireAfter))}
	for number, name := range options.Interfaces {
		if slices.Index(options.Interfaces, name) < number {
			c.Close()
			return nil, fmt.Errorf("the interface %q is named twice", name)
		}
		p, err := openPort(name, uint8(number), options, c.notice)
		if err != nil {
			c.Close()
			return nil, err
		}
		c.ports = append(c.ports, p)
	}
	return c, nil
}

// Read returns the next frames, merged by time, or none after the wait. They are valid until the next Read or Close.
// Every frame that arrived before complete has been returned, so that is the time by which to judge a frame late.
// Times are the system clock's, and go back only when it does. A link that fails or vanishes is no error.
func (c *Capture) Read(wait time.Duration) (frames []frame.Frame, complete int64, err error) {
	if len(c.ports) == 0 || c.ports[0].ring.memory == nil {
		return nil, 0, os.ErrClosed
	}
	now := time.Now()
	for deadline := now.Add(wait); ; now = time.Now() {
		if now.Sub(c.watched) >= watchEvery {
			c.watch(now)
		}
		for _, p := range c.ports {
			p.refill(now.UnixNano())
		}
		frames = c.take(now.UnixNano())
		left := deadline.Sub(now)
		if len(frames) > 0 || left <= 0 {
			c.taken += len(frames)
			return frames, c.advance(now.UnixNano()), nil
		}
		if c.taken >= busyFrames {
			time.Sleep(min(left, c.pause))
		} else if err := c.poll(min(left, watchEvery)); err != nil {
			return nil, c.complete, err
		}
		c.taken = 0
	}
}

// take holds back the frames that one still on its way through another port may precede.
func (c *Capture) take(now int64) []frame.Frame {
	if len(c.ports) == 1 {
		frames := c.ports[0].pending
		c.ports[0].pending = nil
		return frames
	}
	c.merged = c.merged[:0]
	for {
		earliest := c.ports[0]
		at := c.ports[0].earliestNextFrame()
		for _, p := range c.ports[1:] {
			if next := p.earliestNextFrame(); next < at || next == at && len(p.pending) > 0 {
				earliest = p
				at = next
			}
		}
		if len(earliest.pending) == 0 {
			earliest = c.portAheadOfClock(now)
			if earliest == nil {
				return c.merged
			}
		}
		c.merged = append(c.merged, earliest.pending[0])
		earliest.pending = earliest.pending[1:]
	}
}

// portAheadOfClock finds a port whose next frame is from the future, after the clock was set back. It must not wait for its time.
func (c *Capture) portAheadOfClock(now int64) *port {
	for _, p := range c.ports {
		if len(p.pending) > 0 && p.pending[0].Time > now+int64(retireAfter) {
			return p
		}
	}
	return nil
}

func (c *Capture) advance(now int64) int64 {
	complete := int64(math.MaxInt64)
	for _, p := range c.ports {
		complete = min(complete, p.earliestNextFrame())
	}
	complete = min(complete, now)
	if complete > c.complete || now < c.complete {
		c.complete = complete
	}
	return c.complete
}

// poll waits for a port that has nothing pending. Frames that are held back shorten the wait.
func (c *Capture) poll(wait time.Duration) error {
	c.polls = c.polls[:0]
	for _, p := range c.ports {
		if len(p.pending) > 0 {
			wait = min(wait, retireAfter)
		} else {
			c.polls = append(c.polls, unix.PollFd{Fd: int32(p.socket.FD), Events: unix.POLLIN})
		}
	}
	timeout := unix.NsecToTimespec(int64(wait))
	if _, err := unix.Ppoll(c.polls, &timeout, nil); err != nil && !errors.Is(err, unix.EINTR) {
		return fmt.Errorf("waiting for frames: %w", err)
	}
	for _, polled := range c.polls {
		if polled.Revents&unix.POLLERR != 0 {
			// Reading the error clears it. It says that the link went down, which watch reports.
			_, _ = unix.GetsockoptInt(int(polled.Fd), unix.SOL_SOCKET, unix.SO_ERROR)
		}
	}
	return nil
}

func (c *Capture) watch(now time.Time) {
	// Capture does not wait for a Subscribe that is loading its program.
	locked := c.mutex.TryLock()
	if !locked {
		return
	}
	defer c.mutex.Unlock()
	c.watched = now
	for _, p := range c.ports {
		if p.needsWatching(now) {
			p.watched = now
			p.watch()
		}
		p.flowing = false
	}
}

// Subscribe makes the kernel thin every other SV stream to about one frame a second, enough to show that it is there.
// With no streams, nothing is thinned. A classic filter never thins.
func (c *Capture) Subscribe(streams []Stream) error {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.closed {
		return os.ErrClosed
	}
	var err error
	for _, p := range c.ports {
		err = errors.Join(err, p.subscribe(streams))
	}
	return err
}

// Stats returns each interface's state, in the order of the ports.
func (c *Capture) Stats() []Stats {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	all := make([]Stats, len(c.ports))
	for i, p := range c.ports {
		if !c.closed {
			p.count()
			p.stats.Thinned = p.filter.thinned()
		}
		all[i] = p.stats
	}
	return all
}

// Notices returns what an operator should be told since the last call: a weaker filter, a link lost or back.
// Only the latest 64 are kept.
func (c *Capture) Notices() []string {
	locked := c.mutex.TryLock()
	if !locked {
		return nil
	}
	defer c.mutex.Unlock()
	notices := c.notices
	c.notices = nil
	return notices
}

func (c *Capture) notice(text string) {
	c.notices = append(c.notices[max(0, len(c.notices)+1-maxNotices):], text)
}

// Close stops receiving and unmaps the rings, and with them the frames of the last Read.
func (c *Capture) Close() error {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.closed {
		return nil
	}
	c.closed = true
	var err error
	for _, p := range c.ports {
		p.count()
		p.stats.Thinned = p.filter.thinned()
		err = errors.Join(err, p.close())
	}
	return err
}
