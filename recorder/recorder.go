// Package recorder turns process-bus frames into fault records. It places every sample in time, supervises the
// publishers, keeps the pre-fault history, runs the start conditions, and hands each record to a Sink as it grows.
//
// A Recorder reads no clock and starts no goroutine. It is a function of the frames and ticks that it is given,
// so a replay gives the same records as live capture. It is not safe for concurrent use.
package recorder

import (
	"cmp"
	"math"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/goose"
	"github.com/svrec/svrec/recorder/internal/timeline"
	"github.com/svrec/svrec/sv"
)

// Recorder follows one process bus.
type Recorder struct {
	config    Config
	timeline  *timeline.Timeline
	templates templates
	survey    *learning // while frames are held
	now       int64     // the capture clock, as last seen
	// surveyed holds while held frames are fed. They have taught what they can, and begin no second survey.
	surveyed bool
	// keep is how much history is kept behind the horizon, up to which samples have been chosen and measured.
	maxDelay, historySpan, processedUntil int64
	step, stepDue, reviewDue              int64
	frequency                             int
	frequencyAssumed                      bool
	// quietUntil is when a publisher that has not been heard since the start counts as absent.
	quietUntil int64

	streams         table[*svPublisher, *svSubscription]
	publishers      table[*goosePublisher, *gooseSubscription]
	gooseDue        int64 // no publisher expires before this
	network         network
	clock           timeQualities
	rateGroups      []*rateGroup
	sources         []*source
	sourceNamed     map[string]*source
	equipment       []*equipment
	discretes       []*discrete
	awaitingPrimary []*discrete // those with dissents
	taps            []*tap

	layouts   []*layout
	recording *recording
	starts    []start
	manual    []manualStart
	// No record starts from retiredAt on, and none is written beyond captureEnd.
	retiredAt, captureEnd int64

	events    eventLog
	malformed map[string]uint64
	scratch   scratch
}

// scratch is reused from frame to frame.
type scratch struct {
	link    frame.Link
	sv      sv.Message
	goose   goose.Message
	streams []*svPublisher
	tracks  []*timeline.Track
	filters []dftSums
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
	r := &Recorder{
		config: config, maxDelay: int64(config.MaxDelay), historySpan: max(int64(config.Pre), nominalSpan) + historySlack,
		timeline: timeline.New(int64(config.MaxDelay)), survey: &learning{}, templates: newTemplates(),
		gooseDue: math.MaxInt64, retiredAt: math.MaxInt64, captureEnd: math.MaxInt64,
		sourceNamed: map[string]*source{}, malformed: map[string]uint64{},
		events: eventLog{counts: map[Kind]uint64{}, topics: map[topic]*allowance{}},
	}
	if err := r.build(); err != nil {
		return nil, err
	}
	return r, nil
}

// Feed takes frames in the order of their arrival. It keeps no reference to them.
func (r *Recorder) Feed(frames []frame.Frame) {
	for len(frames) > 0 {
		if r.survey != nil {
			r.hold(&frames[0])
			frames = frames[1:]
			continue
		}
		frames = frames[r.takeFast(frames):]
		if len(frames) > 0 && r.take(&frames[0]) {
			frames = frames[1:]
		}
	}
}

// Tick tells the capture clock's time, in nanoseconds since 1970, while no frames come.
// Every frame that arrived before that time must have been fed.
func (r *Recorder) Tick(now int64) {
	r.now = now
	if r.survey != nil {
		r.survey.tick(now)
		r.reviewSurvey()
		return
	}
	r.timeline.Tick(now)
	r.catchUp()
}

// Retire hands over to a new Recorder that gets the same frames from now on. This one stops its taps,
// and goes on starting records only until the new one has a whole pre-fault history.
func (r *Recorder) Retire() {
	r.cutSurveyShort()
	r.taps = nil
	r.retiredAt = r.timeline.Now + r.historySpan + 2*r.maxDelay
}

// Retired reports that a Recorder that was told to Retire has finished its last record.
func (r *Recorder) Retired() bool {
	return r.processedUntil >= r.retiredAt && r.recording == nil && len(r.starts) == 0
}

// Close judges the samples that were still awaited, and ends an open record with the last of them.
// Only Snapshot may follow.
func (r *Recorder) Close() {
	r.cutSurveyShort()
	if !r.timeline.Started() {
		return
	}
	r.templates.closeAll()
	for _, s := range r.streams.all {
		s.dropHeld()
	}
	r.findCaptureEnd()
	for _, s := range r.sources {
		s.chooser.Finish()
	}
	r.runUntil(r.captureEnd + longestStep)
	r.finishRecording(r.captureEnd)
	for _, s := range r.streams.all {
		s.conclude(r)
	}
	r.review()
	r.events.release(r, func(*allowance) bool { return true })
}

// findCaptureEnd takes the last sample, unless something later has to be recorded.
func (r *Recorder) findCaptureEnd() {
	r.captureEnd = r.processedUntil
	ends := map[*rateGroup]int64{}
	for _, s := range r.sources {
		if g, end := s.dft.group, s.chooser.End(); end > 0 {
			ends[g] = max(ends[g], end)
			r.captureEnd = max(r.captureEnd, g.rate.Time(end))
		}
	}
	later := len(ends) == 0
	for _, s := range r.starts {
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
