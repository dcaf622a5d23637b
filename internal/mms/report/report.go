// Package report runs the buffered and unbuffered report control blocks of IEC 61850-7-2.
package report

import (
	"net/netip"
	"strings"
	"sync"
	"time"

	"github.com/svrec/svrec/internal/mms/data"
	"github.com/svrec/svrec/internal/mms/model"
	"github.com/svrec/svrec/internal/platform/tcpserve"
)

// Blocks is all the report control blocks of a device. It is safe for concurrent use.
type Blocks struct {
	device  *model.Device
	byItem  map[string]*block
	all     []*block
	crashed func(error)

	mu     sync.Mutex
	view   model.View
	lastID uint64
}

// Client is one association.
type Client struct {
	address netip.Addr
	ready   chan struct{}
}

// NewClient returns a client at that address.
func NewClient(address netip.Addr) *Client { return &Client{address, make(chan struct{}, 1)} }

// Ready signals that Next may have a report.
func (c *Client) Ready() <-chan struct{} { return c.ready }

func (c *Client) wake() {
	select {
	case c.ready <- struct{}{}:
	default:
	}
}

// New returns the image's control blocks. The buffered ones start to collect changes at once.
// A panic in a block's timer is told to crashed.
func New(image *model.Image, crashed func(error)) *Blocks {
	// Counting on from the time keeps an EntryID of an earlier run from naming an entry of this one.
	s := &Blocks{device: image.Device, byItem: map[string]*block{}, crashed: crashed, lastID: uint64(time.Now().UnixMicro())}
	for _, control := range s.device.Reports {
		for i := range control.Instances {
			b := newBlock(s, control, control.Item(i))
			s.byItem[b.item] = b
			s.all = append(s.all, b)
		}
	}
	image.Observe(s.observe)
	return s
}

func (s *Blocks) observe(view model.View, changes model.Changes) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.view = view
	for _, b := range s.all {
		b.observe(changes)
	}
}

func (s *Blocks) find(item string) (b *block, field string) {
	cut := strings.LastIndexByte(item, '$')
	return s.byItem[item[:max(cut, 0)]], item[cut+1:]
}

// Read returns an attribute of a control block, or nil for any other item.
func (s *Blocks) Read(item string) data.Value {
	b, field := s.find(item)
	if b == nil {
		return nil
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	return b.read(field)
}

// Write sets an attribute of a control block to a value of its type. The error is a data.Failure.
func (s *Blocks) Write(c *Client, item string, value data.Value) error {
	b, field := s.find(item)
	if b == nil {
		return data.AccessDenied
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	return b.write(c, field, value)
}

// Next takes the client's oldest waiting report, as segments whose values encode to at most size bytes.
// It returns nil if there is none.
func (s *Blocks) Next(c *Client, size int) [][]data.Value {
	s.mu.Lock()
	defer s.mu.Unlock()
	var oldest *block
	for _, b := range s.all {
		if b.owner == c && b.enabled && b.waiting() && (oldest == nil || b.head().id < oldest.head().id) {
			oldest = b
		}
	}
	if oldest == nil {
		return nil
	}
	c.wake() // there may be more
	return oldest.take(size)
}

// Subscribed reports whether the client has a block enabled.
func (s *Blocks) Subscribed(c *Client) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, b := range s.all {
		if b.owner == c && b.enabled {
			return true
		}
	}
	return false
}

// Release frees the blocks of a client that has gone.
func (s *Blocks) Release(c *Client) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, b := range s.all {
		if b.owner == c {
			b.release()
		}
	}
}

// Close stops the timers. The clients must have gone.
func (s *Blocks) Close() {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, b := range s.all {
		b.members = nil
		b.purge()
	}
}

// timer calls a function later, with the lock of its Blocks held. Under that lock, stopping it is final.
type timer struct{ pending *time.Timer }

func (t *timer) start(s *Blocks, milliseconds data.Uint, call func()) {
	t.stop()
	var started *time.Timer
	started = time.AfterFunc(time.Duration(milliseconds)*time.Millisecond, func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		if t.pending == started {
			t.pending = nil
			tcpserve.Contain(s.crashed, call)
		}
	})
	t.pending = started
}

func (t *timer) stop() {
	if t.pending != nil {
		t.pending.Stop()
		t.pending = nil
	}
}
