// Package aggregate joins the frames of several inputs by their time, as GOST R 59366 clause 4.2.3 asks.
package aggregate

import (
	"cmp"
	"reflect"
	"slices"
	"sync"
	"time"

	"github.com/svrec/svrec/internal/pdc/c37118"
	"github.com/svrec/svrec/internal/pdc/modify"
	"github.com/svrec/svrec/internal/platform/tcpserve"
)

// maxSlots bounds the instants that wait at once: 15 s at 240 frames/s. Beyond it the oldest is sent early.
const maxSlots = 3600

// A timer that fires this late shows that the process was held up. Frames that came in time may then lie unread in
// their sockets, so they get as long again to be read.
const heldUp = 10 * time.Millisecond

// Input is one source of frames.
type Input struct {
	Name     string
	Priority int // 1 is best; 0 says that the input duplicates no other
}

// Options describe one output stream.
type Options struct {
	Inputs []Input
	PMUs   []uint16 // the blocks to take, by ID; empty takes all
	Shape  modify.Shape
	Rate   c37118.Rate
	Wait   time.Duration
	// Follows is the closed aggregator that made this stream before, if any. Its counts and its place in time carry on.
	Follows *Aggregator
	// Emit takes each frame, in order of time. Its Arrival is that of the slot's first frame. Emit must not wait.
	Emit func(*Layout, c37118.Sample)
	// Panicked is told of a panic at the end of a wait, which costs the frames that were waiting.
	Panicked func(error)
}

// Counts are totals since the start.
type Counts struct {
	Frames     uint64 `json:"frames"`
	Incomplete uint64 `json:"incomplete"`    // frames with an absent block
	Blocks     uint64 `json:"blocks"`        // in all frames
	Absent     uint64 `json:"absent_blocks"` // among them
	Late       uint64 `json:"late"`          // input frames that came after their slot was sent
	Ahead      uint64 `json:"ahead"`         // input frames set aside because their clock runs ahead
	Overflows  uint64 `json:"overflows"`     // blocks with a value too large for its integer
}

// Aggregator makes one output stream. Its methods may be called from any goroutine.
type Aggregator struct {
	options Options

	mu       sync.Mutex
	members  []member
	layout   *Layout        // nil after a change, until it is needed
	config   *c37118.Config // of the latest layout
	changes  uint16
	slots    []*slot // by time
	sent     int64   // the last instant emitted
	timer    *time.Timer
	due      time.Time // of the timer; zero while it runs for heldUp
	reviewed time.Time
	offsets  []time.Duration
	counts   Counts
	closed   bool
}

// New returns an aggregator that knows no configuration yet.
func New(o Options) *Aggregator {
	a := &Aggregator{options: o, members: make([]member, len(o.Inputs))}
	if old := o.Follows; old != nil {
		old.mu.Lock()
		a.config = old.config
		a.changes = old.changes
		a.sent = old.sent
		a.counts = old.counts
		a.options.Follows = nil
		old.mu.Unlock()
	}
	a.timer = time.AfterFunc(time.Hour, a.expire)
	return a
}

// Configure tells what an input's frames hold from now on. Until then the input has no place in the output.
func (a *Aggregator) Configure(input int, config *c37118.Config) {
	a.mu.Lock()
	defer a.mu.Unlock()
	if a.members[input].config != config {
		a.members[input].config = config
		a.layout = nil
	}
}

// Layout returns the arrangement that new slots get.
func (a *Aggregator) Layout() *Layout {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.currentLayout()
}

func (a *Aggregator) currentLayout() *Layout {
	if a.layout != nil {
		return a.layout
	}
	a.layout = newLayout(&a.options, a.members)
	countChanges(a.layout.Config, a.changes)
	if reflect.DeepEqual(a.layout.Config, a.config) {
		a.layout.Config = a.config // the change was in a part that this output does not take
	} else if a.counts.Frames > 0 {
		a.changes++
		countChanges(a.layout.Config, 1)
	}
	a.config = a.layout.Config
	return a.layout
}

func countChanges(config *c37118.Config, changes uint16) {
	for i := range config.PMUs {
		config.PMUs[i].ChangeCount += changes
	}
}

// Add takes a frame of an input, in the configuration last given for it.
func (a *Aggregator) Add(input int, sample c37118.Sample) {
	instant := sample.Config.Rate.Slot(sample.Time)
	a.mu.Lock()
	defer a.mu.Unlock()
	m := &a.members[input]
	a.note(m, instant, sample.Arrival)
	switch {
	case a.closed || a.options.Rate.Slot(instant) != instant:
	case a.layout != nil && len(a.layout.feeds[input].copies) == 0:
	case m.ahead:
		a.counts.Ahead++
	case instant <= a.sent:
		a.counts.Late++
		m.late = m.late || a.options.Inputs[input].Priority == 0 // a duplicate is often not waited for
	default:
		a.fill(a.slotAt(instant, sample.Arrival), input, &sample)
	}
}

func (a *Aggregator) slotAt(instant int64, now time.Time) *slot {
	at, found := slices.BinarySearchFunc(a.slots, instant, func(s *slot, t int64) int { return cmp.Compare(s.time, t) })
	if !found {
		if len(a.slots) == 0 {
			a.arm(now)
		}
		a.slots = slices.Insert(a.slots, at, newSlot(instant, now, a.currentLayout()))
	}
	return a.slots[at]
}

func (a *Aggregator) fill(s *slot, input int, sample *c37118.Sample) {
	live := func(input int) bool { return a.members[input].heardWithin(silence+a.options.Wait, sample.Arrival) }
	if feed := s.layout.feeds[input]; feed.config == sample.Config {
		for _, c := range feed.copies {
			if !s.put(c, sample) {
				a.counts.Overflows++
			}
			s.settle(c.place, live)
		}
	}
	a.emit(len(a.slots) - maxSlots)
}

// emit sends the first count slots, and after them those that are complete.
func (a *Aggregator) emit(count int) {
	for ; len(a.slots) > 0 && (count > 0 || a.slots[0].awaited == 0); count-- {
		s := a.slots[0]
		a.slots = slices.Delete(a.slots, 0, 1)
		a.sent = s.time
		if len(s.choices) == 0 {
			continue
		}
		quality, absent := s.summary()
		a.counts.Frames++
		a.counts.Incomplete += uint64(min(absent, 1))
		a.counts.Blocks += uint64(len(s.choices))
		a.counts.Absent += uint64(absent)
		a.options.Emit(s.layout, c37118.Sample{Config: s.layout.Config, Time: s.time, Quality: quality, Body: s.body, Arrival: s.opened})
	}
}

func (a *Aggregator) arm(opened time.Time) {
	a.due = opened.Add(a.options.Wait)
	a.timer.Reset(time.Until(a.due))
}

func (a *Aggregator) expire() {
	a.mu.Lock()
	defer a.mu.Unlock()
	if err := tcpserve.Protect(a.sendOverdue); err != nil {
		a.slots = nil // the next frame sets the timer again
		a.options.Panicked(err)
	}
}

// sendOverdue sends the slots whose wait is over, with all before them, and sets the timer for the next.
func (a *Aggregator) sendOverdue() {
	if !a.due.IsZero() && time.Since(a.due) > heldUp && len(a.slots) > 0 {
		a.due = time.Time{}
		a.timer.Reset(heldUp)
		return
	}
	over := 0
	for i, s := range a.slots {
		if time.Since(s.opened) >= a.options.Wait {
			over = i + 1
		}
	}
	a.emit(over)
	if len(a.slots) > 0 {
		first := slices.MinFunc(a.slots, func(x, y *slot) int { return x.opened.Compare(y.opened) })
		a.arm(first.opened)
	}
}

// Counts returns the totals.
func (a *Aggregator) Counts() Counts {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.counts
}

// Strays names the inputs that have been late since the last call, and those that are set aside for their clocks.
func (a *Aggregator) Strays() (late, ahead []string) {
	a.mu.Lock()
	defer a.mu.Unlock()
	now := time.Now()
	for i := range a.members {
		m := &a.members[i]
		if m.late {
			late = append(late, a.options.Inputs[i].Name)
			m.late = false
		}
		if m.ahead && m.heardWithin(silence, now) {
			ahead = append(ahead, a.options.Inputs[i].Name)
		}
	}
	return late, ahead
}

// Close sends the slots that still wait. Emit is not called afterwards.
func (a *Aggregator) Close() {
	a.mu.Lock()
	defer a.mu.Unlock()
	a.emit(len(a.slots))
	a.closed = true
	a.timer.Stop()
}
