package recorder

import (
	"github.com/svrec/svrec/recorder/internal/timeline"
)

// The recorder works in steps of a quarter of a nominal cycle, max_delay behind the timeline's present.
const (
	longestStep = timeline.Second / 200
	// lookAhead covers the one sample after a step, which tells one lost sample from two.
	lookAhead = timeline.Second/MinRate + 1
	// reviewEvery is how often health, paths and the clock are looked at.
	reviewEvery = timeline.Second / 10
	// longestRecordedGap is the silence of the whole bus at which even a record of everything ends.
	longestRecordedGap = 60 * timeline.Second
)

// catchUp runs the steps whose samples have been awaited long enough.
func (r *Recorder) catchUp() {
	if r.timeline.Awaited() < r.stepDue {
		return
	}
	r.sv.templates.flush()
	// A review may find that samples need not be awaited so long.
	for awaited := timeline.Time(0); awaited < r.timeline.Awaited(); {
		awaited = r.timeline.Awaited()
		r.runUntil(awaited - lookAhead)
	}
	r.sv.templates.arm()
}

func (r *Recorder) runUntil(end timeline.Time) {
	// After this every history holds nothing but missing samples, and more steps would change nothing.
	drained := r.processedUntil + r.historySpan + 6*r.maxDelay + timeline.Second
	for r.stepTime(r.step+1) <= end {
		if r.processedUntil > drained {
			r.skipSilence(end)
		}
		r.runStep()
	}
}

func (r *Recorder) skipSilence(end timeline.Time) {
	if r.records.all && end-r.processedUntil > longestRecordedGap {
		r.records.finishRecording(r.processedUntil)
	}
	if r.groups.recording() {
		return
	}
	for _, s := range r.starts.waiting {
		end = min(end, s.at)
	}
	r.moveTo(max(r.step, r.stepAt(end)-2))
	for _, s := range r.station.sources {
		s.choose()
	}
}

// runStep judges the next quarter of a cycle.
func (r *Recorder) runStep() {
	r.goose.settleBackupChanges(r.stepTime(r.step + 1))
	r.moveTo(r.step + 1)
	r.goose.expire(r.processedUntil)
	holding := r.station.measure()
	if r.processedUntil >= r.reviewDue {
		r.reviewDue = r.processedUntil + reviewEvery
		r.review()
	}
	for _, t := range r.taps {
		t.deliver(&r.station, &r.quality)
	}
	r.groups.advance(holding, true)
	r.groups.bridgeGap()
	r.history.advance()
}

func (r *Recorder) review() {
	r.quality.review(&r.sv)
	r.sv.review()
	r.station.noteTimings()
	r.station.reviewValues()
	r.goose.review()
	r.network.review()
	r.reviewRates()
	r.reviewFrequency()
	r.events.review()
}
