package auth

import (
	"fmt"
	"maps"
	"net/netip"
	"sync"
	"time"

	"github.com/svrec/svrec/internal/storage/journal"
)

const (
	freePerName    = 5  // failures of one name from one address before the pauses begin
	freePerAddress = 20 // failures from one address, whatever the names
	longestPause   = 5 * time.Minute
	forgetAfter    = 15 * time.Minute
	maxTracked     = 10_000
	maxQueued      = 16
	restFactor     = 3 // hashing takes at most a quarter of one core
	longestRest    = 500 * time.Millisecond
)

// Throttled refuses a login without looking at its password.
type Throttled struct{ Wait time.Duration }

func (e Throttled) Error() string {
	return fmt.Sprintf("too many login attempts; try again in %v", (e.Wait + time.Second - 1).Truncate(time.Second))
}

// throttle slows guessing, and bounds the processor time and memory that logins take from capture.
// Failures never count against a name alone, or a stranger could lock its owner out.
type throttle struct {
	queue chan struct{}

	working sync.Mutex
	rested  time.Time

	mu       sync.Mutex
	failures map[client]failures
}

type client struct {
	address string
	name    string
	anyName bool
}

type failures struct {
	count       int
	last, until time.Time
}

func newThrottle() *throttle {
	return &throttle{queue: make(chan struct{}, maxQueued), failures: map[client]failures{}}
}

// work runs one hash at a time, with a rest after each.
func (t *throttle) work(hash func()) error {
	select {
	case t.queue <- struct{}{}:
		defer func() { <-t.queue }()
	default:
		return Throttled{time.Second}
	}
	t.working.Lock()
	defer t.working.Unlock()
	time.Sleep(time.Until(t.rested))
	start := time.Now()
	hash()
	t.rested = time.Now().Add(min(restFactor*time.Since(start), longestRest))
	return nil
}

func clientsOf(who journal.Actor) (named, whole client) {
	address := who.Address
	// One IPv6 host can use its whole /64.
	if ip, err := netip.ParseAddr(address); err == nil && ip.Unmap().Is6() {
		address = netip.PrefixFrom(ip, 64).Masked().String()
	}
	return client{address: address, name: fmt.Sprintf("%.64s", who.User)}, client{address: address, anyName: true}
}

func (t *throttle) admit(who journal.Actor, now time.Time) error {
	named, whole := clientsOf(who)
	t.mu.Lock()
	defer t.mu.Unlock()
	if wait := max(t.failures[named].until.Sub(now), t.failures[whole].until.Sub(now)); wait > 0 {
		return Throttled{wait}
	}
	return nil
}

// failed counts a failure and returns the pause that it starts.
func (t *throttle) failed(who journal.Actor, now time.Time) time.Duration {
	named, whole := clientsOf(who)
	t.mu.Lock()
	defer t.mu.Unlock()
	if len(t.failures) >= maxTracked {
		maps.DeleteFunc(t.failures, func(_ client, f failures) bool { return f.until.Before(now) })
	}
	if len(t.failures) >= maxTracked {
		clear(t.failures)
	}
	return max(t.count(named, freePerName, now), t.count(whole, freePerAddress, now))
}

func (t *throttle) count(c client, free int, now time.Time) (pause time.Duration) {
	f := t.failures[c]
	if now.Sub(f.last) > forgetAfter {
		f.count = 0
	}
	f.count++
	if f.count >= free {
		pause = min(time.Second<<min(f.count-free, 16), longestPause)
	}
	f.last = now
	f.until = now.Add(pause)
	t.failures[c] = f
	return pause
}

func (t *throttle) succeeded(who journal.Actor) {
	named, _ := clientsOf(who)
	t.mu.Lock()
	defer t.mu.Unlock()
	delete(t.failures, named)
}
