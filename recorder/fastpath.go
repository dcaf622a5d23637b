package recorder

import (
	"encoding/binary"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/recorder/internal/timeline"
)

// The fast path. Once a frame has been decoded in full, the next one of its stream differs only in its counter
// and its values. A template remembers the rest, and a frame that equals it is stored without being parsed.
// Anything unusual takes the plain path of sv_receive.go, and the outcome is the same on both.

// template is one stream's usual frame on one path.
type template struct {
	open      bool
	port      uint8
	outgoing  bool
	count     uint16               // the counter that is expected next
	frames    int32                // since the last flush
	modulus   int32                // of the counter
	inSecond  int32                // the next sample's place in its second
	second    timeline.Time        // when that second began
	next      timeline.Sample      // its number
	arrival   timeline.CaptureTime // of the last frame
	heard     timeline.Time        // the timeline's Now after it
	frame     []byte
	layout    *frameLayout
	publisher *svPublisher
	successor *template // of the frame that last came after its own
	chain     *template // within the hash table
	hash      uint64
}

// pendingRows is the samples that a stream's templates have stored since the last flush.
type pendingRows struct {
	room       []int32 // where sample next goes
	from, next timeline.Sample
	stride     int
	// primed says that the source's input last took a sample with the stream's present traits,
	// and alike that every ASDU of the present frame had them.
	primed, alike bool
	open          bool // some template is open
}

// takeFast stores frames for as long as they fit a template, and returns how many did.
func (rx *svReceiver) takeFast(frames []frame.Frame) int {
	tl := rx.timeline
	maxDelay := rx.maxDelay
	for i := range frames {
		f := &frames[i]
		t := rx.templates.find(f)
		if t == nil || arrivalOf(f) >= rx.jumpsDue || uint64(arrivalOf(f).Since(tl.NewestArrival)+maxDelay) > uint64(2*maxDelay) {
			return i
		}
		s := t.publisher
		layout := t.layout
		count := int32(t.count)
		last := t.inSecond + int32(len(layout.asdus)) - 1
		if int(last) >= len(layout.times) || count+last-t.inSecond >= t.modulus {
			return i
		}
		at := t.second + timeline.Time(layout.times[last])
		if t.second+timeline.Time(layout.times[t.inSecond]) < tl.Awaited() || at > tl.Horizon() {
			return i
		}
		if max(tl.Now, at)-t.heard > 2*maxDelay { // a silence may have to be reported
			return i
		}
		for k, asdu := range layout.asdus {
			if int32(binary.BigEndian.Uint16(f.Data[asdu.counter:])) != count+int32(k) {
				return i
			}
		}
		stored := t.store(f.Data)
		if !stored {
			return i
		}
		t.advance(len(layout.asdus))
		t.arrival = arrivalOf(f)
		rx.now = arrivalOf(f)
		s.track.Lag.Add(arrivalOf(f).LagBehind(at))
		t.heard = tl.Now
		if tl.Leads(&s.track, at) {
			tl.Advance(&s.track, at, arrivalOf(f))
			t.heard = tl.Now
			rx.runDueSteps()
		}
	}
	return len(frames)
}

// store copies a frame's values into place, unless another path has brought them already.
func (t *template) store(data []byte) bool {
	pending := &t.publisher.pending
	layout := t.layout
	if t.next != pending.next {
		return t.isCopy(data)
	}
	if len(pending.room) < len(layout.asdus)*pending.stride {
		t.publisher.flush()
		t.publisher.arm()
		if !t.open || len(pending.room) < len(layout.asdus)*pending.stride {
			return false
		}
	}
	for _, asdu := range layout.asdus {
		gather(pending.room, data[asdu.samples:], layout.members)
		pending.room = pending.room[pending.stride:]
	}
	pending.next += timeline.Sample(len(layout.asdus))
	return true
}

// isCopy holds where another path has brought the same samples.
func (t *template) isCopy(data []byte) bool {
	s := t.publisher
	if t.next+timeline.Sample(len(t.layout.asdus)) > s.pending.next || !s.received.WholeFrom(t.next) {
		return false
	}
	for k, asdu := range t.layout.asdus {
		if s.subscriptions[0].input.Differs(int64(t.next)+int64(k), data[asdu.samples:]) {
			return false
		}
	}
	return true
}

func (t *template) advance(samples int) {
	t.frames++
	t.next += timeline.Sample(samples)
	t.count += uint16(samples)
	if int32(t.count) == t.modulus {
		t.count = 0
	}
	t.inSecond += int32(samples)
	if int(t.inSecond) == len(t.layout.times) {
		t.inSecond = 0
		t.second += timeline.Second
	}
}

// openTemplate lets the frames that follow f, whose last sample is number n, take the fast path.
func (rx *svReceiver) openTemplate(s *svPublisher, onPath *streamPath, f *frame.Frame, n timeline.Sample) {
	t := &onPath.template
	t.open = false
	if rx.templates.disabled || !s.pending.primed || len(s.subscriptions) != 1 || s.subscriptions[0].shared || n+1 != onPath.received.End ||
		len(s.paths) > 1 && !onPath.redundant {
		return
	}
	entered := rx.templates.enter(t, s, f, &rx.network.link, &rx.message)
	if !entered {
		return
	}
	rate := timeline.Sample(s.track.Rate)
	asdus := rx.message.ASDUs
	t.modulus = int32(s.track.Modulus())
	t.count = uint16((int32(asdus[len(asdus)-1].SmpCnt) + 1) % t.modulus)
	t.next = n + 1
	t.second = timeline.Time((n+1)/rate) * timeline.Second
	t.inSecond = int32((n + 1) % rate)
	t.heard = rx.timeline.Now
	t.open = true
	s.pending.open = true
}

// arm finds the room for a stream's next samples. It follows anything that moves the source's window.
func (s *svPublisher) arm() {
	pending := &s.pending
	if !pending.open {
		return
	}
	if s.track.Unsettled() || !pending.primed || len(s.resync.held) > 0 {
		s.closeTemplates()
		return
	}
	sub := s.subscriptions[0]
	pending.from = s.received.End
	pending.next = s.received.End
	pending.stride = sub.source.dft.stride
	pending.room = sub.input.Room(int64(pending.next))
}

// flush does the bookkeeping for the frames that took the fast path.
func (s *svPublisher) flush() {
	pending := &s.pending
	if !pending.open {
		return
	}
	stored := int(pending.next - pending.from)
	if stored > 0 {
		s.subscriptions[0].input.Repeat(int64(pending.from), stored)
		s.subscriptions[0].starved = 0
		s.received.Extend(pending.from, stored)
		s.count(&s.traits, uint64(stored))
		pending.from = pending.next
	}
	for _, onPath := range s.paths {
		t := &onPath.template
		if t.frames == 0 {
			continue
		}
		samples := int(t.frames) * len(t.layout.asdus)
		last := int((int32(t.count) + t.modulus - 1) % t.modulus)
		onPath.received.Extend(t.next-timeline.Sample(samples), samples)
		s.track.Continue(t.next-1, last)
		s.frames += uint64(t.frames)
		s.duplicates += uint64(samples)
		s.lastCount = last
		s.lastArrival = t.arrival
		onPath.lastArrival = t.arrival
		s.heard = max(s.heard, t.heard)
		onPath.path.hear(uint64(t.frames), t.heard)
		t.frames = 0
	}
	s.duplicates -= uint64(stored)
	if len(s.paths) > 1 {
		s.choosePath()
	}
}

func (s *svPublisher) closeTemplates() {
	s.flush()
	s.pending.open = false
	s.pending.room = nil
	for _, onPath := range s.paths {
		onPath.template.open = false
	}
}
