// Package recorder turns process-bus frames into fault records. It places every sample in time, supervises the
// publishers, keeps the pre-fault history, runs the start conditions, and hands each record to a Sink as it grows.
//
// A Recorder reads no clock and starts no goroutine. It is a function of the frames and ticks that it is given,
// so a replay gives the same records as live capture. It is not safe for concurrent use.
package recorder

import (
	"cmp"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/recorder/internal/timeline"
)

// Recorder follows one process bus. It is the driver of its parts, and only it sees them all.
type Recorder struct {
	schedule
	events  eventLog
	starts  startQueue
	network network
	sv      svReceiver
	goose   gooseReceiver
	learner learner
	station station
	quality timeQualities
	records recordBuilder
	groups  recordGroups
	history historyKeeper
	taps    []*tap

	configuredSources int
	manual            []manualStart
	reviewDue         timeline.Time
	retiredAt         timeline.Time
	// After a reload, earlier has the counters so far, and unplaced the handover until there is a timeline for its times.
	earlier  *Snapshot
	unplaced *handover
}

// historySlack covers the rows that wait to be written, and a start that lies a little before the present step.
const historySlack = 3 * writeEvery

// New checks the configuration and returns a Recorder that has seen nothing yet.
func New(config Config) (*Recorder, error) {
	config.MaxDelay = min(max(cmp.Or(config.MaxDelay, DefaultMaxDelay), MinMaxDelay), MaxMaxDelay)
	config.Pre = cmp.Or(config.Pre, DefaultPre)
	config.Post = cmp.Or(config.Post, DefaultPost)
	config.MaxFault = cmp.Or(config.MaxFault, DefaultMaxFault)
	config.MaxLength = cmp.Or(config.MaxLength, DefaultMaxLength)
	r := &Recorder{}
	r.connect(&config)
	if err := r.build(&config); err != nil {
		return nil, err
	}
	return r, nil
}

// Feed takes frames in the order of their arrival. It keeps no reference to them.
func (r *Recorder) Feed(frames []frame.Frame) {
	for len(frames) > 0 {
		if r.learner.learning != nil {
			r.learner.hold(&frames[0])
			r.reviewLearning()
			frames = frames[1:]
			continue
		}
		frames = r.receive(frames)
		if len(frames) > 0 {
			r.learner.learning = &learning{}
		}
	}
}

// receive takes frames up to the first whose publisher's rate must be learned, and returns the rest.
func (r *Recorder) receive(frames []frame.Frame) (rest []frame.Frame) {
	for {
		frames = frames[r.sv.takeFast(frames):]
		if len(frames) == 0 {
			return nil
		}
		taken := r.take(&frames[0])
		if !taken {
			return frames
		}
		frames = frames[1:]
	}
}

// take decodes one frame in full, and gives it to the part that it is for.
func (r *Recorder) take(f *frame.Frame) (taken bool) {
	r.now = arrivalOf(f)
	r.sv.concludeJumps(r.now)
	link := &r.network.link
	payload, err := link.Decode(f.Data)
	if err == nil && link.EtherType == frame.TypeSV {
		return r.sv.take(f, payload)
	}
	r.sv.tick(arrivalOf(f))
	if err != nil {
		*link = frame.Link{}
	}
	path := r.network.pathOf(f)
	switch link.EtherType {
	case frame.TypeGOOSE:
		r.goose.take(payload, arrivalOf(f))
	case frame.TypePTP:
		err = r.quality.clock.Observe(payload, f.Time)
	case frame.TypeSupervision:
		err = r.network.takeSupervision(payload, path)
	}
	r.network.countMalformed(err)
	return true
}

// Tick tells the capture clock's time, in nanoseconds since 1970, while no frames come.
// Every frame that arrived before that time must have been fed.
func (r *Recorder) Tick(now int64) {
	r.now = timeline.CaptureTime(now)
	if held := r.learner.learning; held != nil {
		held.tick(r.now)
		r.reviewLearning()
		return
	}
	r.sv.concludeJumps(r.now)
	r.timeline.Tick(r.now)
	r.catchUp()
}

// Retire hands over to a new Recorder that gets the same frames from now on. This one stops its taps,
// and goes on starting records only until the new one has a whole pre-fault history. With a Snapshot from after this call
// as its Prior, the new one keeps the blocks and the counters, and leaves to this one the faults that this one records.
func (r *Recorder) Retire() {
	r.cutLearningShort()
	r.taps = nil
	r.retiredAt = r.timeline.Now + r.historySpan + 3*r.maxDelay
	r.groups.retire(r.retiredAt)
}

// Retired reports that a Recorder that was told to Retire has finished its last record.
func (r *Recorder) Retired() bool {
	return r.processedUntil >= r.retiredAt && !r.groups.recording() && len(r.starts.waiting) == 0
}

// Close judges the samples that were still awaited, and ends an open record with the last of them.
// Only Snapshot may follow.
func (r *Recorder) Close() {
	r.cutLearningShort()
	if !r.timeline.Started() {
		return
	}
	r.sv.templates.closeAll()
	for _, s := range r.sv.publishers.all {
		s.concludeHeld(&r.sv)
	}
	r.findCaptureEnd()
	for _, s := range r.station.sources {
		s.chooser.Finish()
	}
	r.runUntil(r.captureEnd + longestStep)
	r.groups.finish(r.captureEnd)
	for _, s := range r.sv.publishers.all {
		s.conclude(&r.sv)
	}
	r.review()
	r.events.release(func(*allowance) bool { return true })
	r.history.finish(true)
}

// findCaptureEnd takes the last sample, unless something later has to be recorded.
func (r *Recorder) findCaptureEnd() {
	r.captureEnd = r.processedUntil
	ends := map[*rateGroup]timeline.Sample{}
	for _, s := range r.station.sources {
		g := s.dft.group
		if end := timeline.Sample(s.chooser.End()); end > 0 {
			ends[g] = max(ends[g], end)
			r.captureEnd = max(r.captureEnd, g.rate.Time(end))
		}
	}
	later := len(ends) == 0 || r.station.changesWithin(r.captureEnd, r.timeline.At(r.now)+lookAhead)
	for _, s := range r.starts.waiting {
		later = later || s.at >= r.captureEnd && s.cause.Condition == "discrete"
		r.captureEnd = max(r.captureEnd, s.at+1)
	}
	if later {
		r.captureEnd = max(r.captureEnd, r.timeline.At(r.now)+lookAhead)
		return
	}
	for g, end := range ends {
		if r.captureEnd-g.rate.Time(end) <= r.maxDelay {
			g.limit = end
		}
	}
}
