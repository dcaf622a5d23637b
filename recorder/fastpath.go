package recorder

import (
	"encoding/binary"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/recorder/internal/timeline"
)

// The fast path. Once a frame has been decoded in full, the next one of its stream differs only in its counter
// and its values. A lane remembers the rest, and a frame that equals it is stored without being parsed.
// Anything unusual takes the plain path of ingest.go, and the outcome is the same on both.

// template is one stream's usual frame on one path.
type template struct {
	open      bool
	port      uint8
	count     uint16 // the counter that is expected next
	frames    int32  // since the last flush
	modulus   int32  // of the counter
	inSecond  int32  // the next sample's place in its second
	second    int64  // when that second began
	next      int64  // its number
	arrival   int64  // of the last frame
	heard     int64  // the bus's front after it
	frame     []byte
	layout    *frameLayout
	publisher *svPublisher
	successor *template // of the frame that last came after its own
	chain     *template // within the hash table
	hash      uint64
}

// pendingRows is the samples that a stream's lanes have stored since the last flush.
type pendingRows struct {
	room       []int32 // where sample next goes
	from, next int64
	stride     int
	// primed says that the source's input last took a sample with the stream's present traits,
	// and alike that every ASDU of the present frame had them.
	primed, alike bool
	open          bool // some lane is
}

// takeFast stores frames for as long as they fit a lane, and returns how many did.
func (rx *svReceiver) takeFast(frames []frame.Frame) int {
	bus := rx.timeline
	maxDelay := rx.maxDelay
	for i := range frames {
		f := &frames[i]
		l := rx.templates.find(f)
		if l == nil || uint64(f.Time-bus.NewestArrival+maxDelay) > uint64(2*maxDelay) {
			return i
		}
		s := l.publisher
		shape := l.layout
		count := int32(l.count)
		last := l.inSecond + int32(len(shape.asdus)) - 1
		if int(last) >= len(shape.times) || count+last-l.inSecond >= l.modulus {
			return i
		}
		at := l.second + int64(shape.times[last])
		if l.second+int64(shape.times[l.inSecond]) < bus.Now-maxDelay || at > bus.NewestSample+maxDelay {
			return i
		}
		for k, asdu := range shape.asdus {
			if int32(binary.BigEndian.Uint16(f.Data[asdu.counter:])) != count+int32(k) {
				return i
			}
		}
		if !l.store(f.Data) {
			return i
		}
		l.advance(len(shape.asdus))
		l.arrival = f.Time
		rx.now = f.Time
		s.track.Lag.Add(f.Time - at)
		l.heard = bus.Now
		if at > min(bus.NewestSample, bus.NewestSynchronised) {
			bus.Advance(&s.track, at, f.Time)
			l.heard = bus.Now
			rx.runDueSteps()
		}
	}
	return len(frames)
}

// store copies a frame's values into place, unless another path has brought them already.
func (l *template) store(data []byte) bool {
	run := &l.publisher.pending
	shape := l.layout
	if l.next != run.next {
		return l.next+int64(len(shape.asdus)) <= run.next && l.publisher.received.WholeFrom(l.next)
	}
	if len(run.room) < len(shape.asdus)*run.stride {
		l.publisher.flush()
		l.publisher.arm()
		if !l.open || len(run.room) < len(shape.asdus)*run.stride {
			return false
		}
	}
	for _, asdu := range shape.asdus {
		gather(run.room, data[asdu.samples:], shape.members)
		run.room = run.room[run.stride:]
	}
	run.next += int64(len(shape.asdus))
	return true
}

func (l *template) advance(samples int) {
	l.frames++
	l.next += int64(samples)
	l.count += uint16(samples)
	if int32(l.count) == l.modulus {
		l.count = 0
	}
	l.inSecond += int32(samples)
	if int(l.inSecond) == len(l.layout.times) {
		l.inSecond = 0
		l.second += timeline.Second
	}
}

// openTemplate lets the frames that follow f, whose last sample is number n, take the fast path.
func (rx *svReceiver) openTemplate(s *svPublisher, leg *streamPath, f *frame.Frame, n int64) {
	l := &leg.template
	l.open = false
	if rx.templates.disabled || !s.pending.primed || len(s.subscriptions) != 1 || s.subscriptions[0].shared || n+1 != leg.received.End ||
		len(s.paths) > 1 && !leg.redundant || !rx.templates.enter(l, s, f, &rx.network.link, &rx.message) {
		return
	}
	rate := int64(s.track.Rate)
	asdus := rx.message.ASDUs
	l.modulus = int32(s.track.Modulus())
	l.count = uint16((int32(asdus[len(asdus)-1].SmpCnt) + 1) % l.modulus)
	l.next = n + 1
	l.second = (n + 1) / rate * timeline.Second
	l.inSecond = int32((n + 1) % rate)
	l.open = true
	s.pending.open = true
}

// arm finds the room for a stream's next samples. It follows anything that moves the source's window.
func (s *svPublisher) arm() {
	run := &s.pending
	if !run.open {
		return
	}
	if s.track.Drifted() || !run.primed || len(s.resync.held) > 0 || s.lateSince != 0 {
		s.closeTemplates()
		return
	}
	sub := s.subscriptions[0]
	run.from = s.received.End
	run.next = s.received.End
	run.stride = sub.source.dft.stride
	run.room = sub.input.Room(run.next)
}

// flush does the bookkeeping for the frames that took the fast path.
func (s *svPublisher) flush() {
	run := &s.pending
	if !run.open {
		return
	}
	stored := int(run.next - run.from)
	if stored > 0 {
		s.subscriptions[0].input.Repeat(run.from, stored)
		s.subscriptions[0].starved = 0
		s.received.Extend(run.from, stored)
		s.count(&s.traits, uint64(stored))
		run.from = run.next
	}
	for _, leg := range s.paths {
		l := &leg.template
		if l.frames == 0 {
			continue
		}
		samples := int(l.frames) * len(l.layout.asdus)
		last := int((int32(l.count) + l.modulus - 1) % l.modulus)
		leg.received.Extend(l.next-int64(samples), samples)
		s.track.Continue(l.next-1, last)
		s.frames += uint64(l.frames)
		s.duplicates += uint64(samples)
		s.lastCount = last
		s.lastArrival = l.arrival
		s.heard = max(s.heard, l.heard)
		leg.path.hear(uint64(l.frames), l.heard)
		l.frames = 0
	}
	s.duplicates -= uint64(stored)
}

func (s *svPublisher) closeTemplates() {
	s.flush()
	s.pending.open = false
	s.pending.room = nil
	for _, leg := range s.paths {
		leg.template.open = false
	}
}
