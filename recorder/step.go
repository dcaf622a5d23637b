package recorder

import (
	"math"

	"github.com/svrec/svrec/recorder/internal/timeline"
)

// The recorder works in steps of a quarter of a nominal cycle, max_delay behind the front of the bus.
const (
	longestStep = timeline.Second / 200
	// lookAhead covers the one sample after a step, which tells one lost sample from two.
	lookAhead = timeline.Second/MinRate + 1
	// reviewEvery is how often health, paths and the clock are looked at.
	reviewEvery = timeline.Second / 10
	// longestRecordedGap is the silence of the whole bus at which even a record of everything ends.
	longestRecordedGap = 60 * timeline.Second
)

func (r *Recorder) stepRate() timeline.Rate { return timeline.Rate(4 * r.frequency) }

// stepTime is when step number step ends.
func (r *Recorder) stepTime(step int64) int64 { return r.stepRate().Time(step) }

// catchUp runs the steps whose samples have been awaited long enough.
func (r *Recorder) catchUp() {
	if r.timeline.Now < r.stepDue {
		return
	}
	r.templates.flush()
	r.runUntil(r.timeline.Now - r.maxDelay - lookAhead)
	r.templates.arm()
}

func (r *Recorder) runUntil(end int64) {
	// After this every history holds nothing but missing samples, and more steps would change nothing.
	drained := r.processedUntil + r.historySpan + 4*r.maxDelay + timeline.Second
	for r.stepTime(r.step+1) <= end {
		if r.processedUntil > drained {
			r.skipSilence(end)
		}
		r.runStep()
	}
}

func (r *Recorder) skipSilence(end int64) {
	if r.config.All && end-r.processedUntil > longestRecordedGap {
		r.finishRecording(r.processedUntil)
	}
	if r.recording != nil {
		return
	}
	for _, s := range r.starts {
		end = min(end, s.at)
	}
	r.moveTo(max(r.step, r.stepRate().Index(end)-2))
	for _, s := range r.sources {
		s.chooser.Choose(s.dft.group.end)
	}
}

// moveTo makes step the present one.
func (r *Recorder) moveTo(step int64) {
	r.step = step
	r.processedUntil = r.stepTime(step)
	r.stepDue = r.stepTime(step+1) + r.maxDelay + lookAhead
	for _, g := range r.rateGroups {
		r.placeGroup(g)
	}
}

func (r *Recorder) placeGroup(g *rateGroup) {
	g.cycleStart = r.stepEnd(g, r.step-4)
	g.start = r.stepEnd(g, r.step-1)
	g.end = r.stepEnd(g, r.step)
}

// stepEnd is the first sample after a step.
func (r *Recorder) stepEnd(g *rateGroup, step int64) int64 {
	perSecond := int64(r.stepRate())
	return step/perSecond*int64(g.rate) + (step%perSecond*int64(g.rate)+perSecond-1)/perSecond
}

func (r *Recorder) runStep() {
	r.settleBackupChanges(r.stepTime(r.step + 1))
	r.moveTo(r.step + 1)
	r.expireGoose(r.processedUntil)
	for _, s := range r.sources {
		s.chooser.Choose(s.dft.group.end)
		s.dft.measure(r.step)
	}
	holding := false
	for _, e := range r.equipment {
		holding = e.step(r) || holding
	}
	if r.processedUntil >= r.reviewDue {
		r.reviewDue = r.processedUntil + reviewEvery
		r.review()
	}
	r.runTaps()
	r.record(holding)
}

// closing holds once no more frames will come.
func (r *Recorder) closing() bool { return r.captureEnd != math.MaxInt64 }

func (r *Recorder) review() {
	r.reviewClock()
	r.reviewStreams()
	r.reviewGoose()
	r.reviewPaths()
	r.reviewRates()
	r.reviewFrequency()
	r.events.review(r)
}
