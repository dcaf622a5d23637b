package recorder

import (
	"math"
	"slices"
	"strings"

	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder/internal/timeline"
	"github.com/svrec/svrec/trigger"
)

// More events of an equipment. The Reason names the conditions.
const (
	ConditionReleased Kind = "condition_released"
	ConditionUnjudged Kind = "condition_unjudged"
	ConditionJudged   Kind = "condition_judged"
)

const (
	// longestLapse is how long a condition may cease to hold the record, as across a seam, and still be the same start.
	longestLapse = timeline.Second / 20
	// unjudgedAfter is how long a condition may lack data before that is reported.
	unjudgedAfter = timeline.Second
	// A blocked condition starts again when it is this much further beyond its setting than usual.
	muchHigher, muchLower, muchFurtherHertz = 0.5, 0.2, 0.2
	// restlessWeight is how many starts a sudden change counts for if it follows one that never settled.
	restlessWeight = 4
)

// startGate stands between a condition and the records. It keeps a record open while the condition holds,
// blocks it when it lasts or chatters, and lets a much larger fault, or one on another phase, through the block.
type startGate struct {
	state   trigger.State // at the last step
	heldAt  timeline.Time // when it last held a record open
	chatter chatter
	// lasting says that the condition has outlasted max_fault, and lastedAt is when it last was so.
	lasting  bool
	lastedAt timeline.Time

	// peak is the greatest severity since the pick-up, and peaks are those of the latest pick-ups.
	peak   float64
	peaks  [5]float64
	phases phaseMemory
	// usual and usualPhases are the severity and the phases that a block is meant for. A phase that has rested leaves it.
	usual       float64
	usualPhases uint8
	// Breakthroughs are the starts in spite of a block.
	breakthroughs  chatter
	brokeThroughAt timeline.Time

	judgedAt timeline.Time // when it last had data
	unjudged bool
	// added marks a sudden change that a reload brought, which may have taken a fault for the usual state.
	added bool
	// resumed marks a condition that held at a reload, until it has data again.
	resumed bool
}

func (g *startGate) blocked() bool { return g.lasting || g.chatter.blocked() }

// lapsed holds where the record that the condition last held may have ended.
func (g *startGate) lapsed(st *station) bool {
	return st.processedUntil-g.heldAt > max(longestStep, min(longestLapse, st.post))
}

// severity grows as a value goes further beyond a condition's setting.
func severity(condition string, value float64) float64 {
	if strings.HasSuffix(condition, "<") {
		return -value
	}
	return value
}

// runGates follows the detector's step, and reports whether a condition holds the record open.
func (e *equipment) runGates(st *station, hertz float64) (holding bool) {
	wasAtRest := e.atRest
	e.atRest = e.detector.AtRest()
	for i := range e.gates {
		holds := e.runGate(st, i, hertz)
		holding = holding || holds
		e.atRest = e.atRest && !e.gates[i].blocked()
	}
	e.watchData(st, wasAtRest)
	return holding
}

func (e *equipment) runGate(st *station, i int, hertz float64) (holding bool) {
	g := &e.gates[i]
	condition := &e.config.Conditions[i]
	now := st.processedUntil
	state, hasData := e.detector.State(i)
	was := g.state
	g.state = state
	released := g.chatter.rest(now)
	if released {
		e.report(st, ConditionReleased, condition.Name, message.New("condition_chatter_ended"))
	}
	if state == trigger.Idle && was != trigger.Idle {
		g.dropOut()
	}
	resumed := g.resumed
	g.resumed = resumed && !hasData
	if state == trigger.Idle || !hasData {
		return false
	}
	if resumed && st.groups.ofPredecessors(e, (*retiredRecorders).stillRecording) {
		g.heldAt = now // it is the start that the retired recorder took
	}
	value, setting, holds := e.detector.Test(i, &e.measurement)
	level := severity(condition.Name, value)
	pickedUp := was == trigger.Idle
	if pickedUp && g.added && st.groups.ofPredecessors(e, (*retiredRecorders).beganInRecord) {
		g.state = trigger.Idle
		e.detector.Resume(i, trigger.Memory{})
		return false
	}
	if pickedUp || level > g.peak {
		g.peak = level
	}
	g.phases.note(e.detector.PhasesBeyond(i, &e.measurement, g.phases.holding), now)
	g.usualPhases &= g.phases.within(g.chatter.restNeeded(), now)
	if state == trigger.Blocked {
		e.last(st, i)
	}
	if pickedUp || g.lapsed(st) && !g.blocked() {
		e.countStart(st, i)
		if !g.blocked() {
			e.start(st, i, hertz, math.Inf(-1))
		}
	}
	if g.blocked() {
		bar := g.bar(condition.Name, setting)
		if !holds || level <= bar && g.phases.holding&^g.usualPhases == 0 {
			g.follow(level)
			return false
		}
		lapsed := g.lapsed(st)
		if !g.breakThrough(now, lapsed, level, timeline.Time(condition.MaxFault)) {
			return false
		}
		if lapsed {
			e.start(st, i, hertz, bar)
		}
	}
	g.heldAt = now
	return true
}

func (g *startGate) dropOut() {
	g.lasting = false
	g.phases.holding = 0
	copy(g.peaks[1:], g.peaks[:])
	g.peaks[0] = g.peak
}

// last notes a condition that has outlasted max_fault.
func (e *equipment) last(st *station, i int) {
	g := &e.gates[i]
	g.lastedAt = st.processedUntil
	if g.lasting {
		return
	}
	if !g.blocked() {
		g.usual = g.peak
		g.usualPhases = g.phases.holding
		g.heldAt = 0
	}
	g.lasting = true
	if condition := e.config.Conditions[i]; !isChange(condition.Name) { // a lasting change is the new normal, and nothing to report
		e.report(st, ConditionBlocked, condition.Name, message.New("condition_held_too_long", condition.MaxFault))
	}
}

func isChange(condition string) bool { return condition[0] == 'd' }

func (e *equipment) countStart(st *station, i int) {
	g := &e.gates[i]
	name := e.config.Conditions[i].Name
	weight := 1
	if isChange(name) && g.lastedAt != 0 && st.processedUntil-g.lastedAt <= 2*longestLapse {
		weight = restlessWeight
	}
	for range weight {
		blockBegins := g.chatter.start(st.processedUntil)
		if blockBegins {
			g.heldAt = 0
			peaks := g.peaks
			slices.Sort(peaks[:])
			g.usual = peaks[len(peaks)/2]
			g.usualPhases = g.phases.within(fastChatter.quiet, st.processedUntil)
			limit := g.chatter.exceeded
			e.report(st, ConditionBlocked, name, message.New("condition_chatters", limit.starts, limit.within, limit.quiet))
		}
	}
}

// bar is the severity beyond which a blocked condition starts all the same.
func (g *startGate) bar(condition string, setting float64) float64 {
	switch {
	case condition[0] == 'f':
		return g.usual + muchFurtherHertz
	case strings.HasSuffix(condition, "<"):
		return g.usual + muchLower*setting
	}
	return g.usual + muchHigher*max(g.usual, setting)
}

// follow lets the usual severity of a lasting condition drift with it.
func (g *startGate) follow(level float64) {
	if !g.chatter.blocked() {
		g.usual += (level - g.usual) / settlingSteps
	}
}

// breakThrough reports whether a value beyond the bar holds a record. One that lasts or chatters in its turn raises the bar.
func (g *startGate) breakThrough(now timeline.Time, isNew bool, level float64, maxFault timeline.Time) bool {
	if isNew {
		g.brokeThroughAt = now
		g.breakthroughs.start(now)
	}
	if g.breakthroughs.blocked() || now-g.brokeThroughAt >= maxFault {
		g.usual = max(g.usual, level)
		g.usualPhases |= g.phases.within(fastChatter.quiet, now)
		g.breakthroughs = chatter{}
		return false
	}
	return true
}

// watchData reports the conditions that cannot be judged, and their return.
func (e *equipment) watchData(st *station, wasAtRest bool) {
	var lost, back []string
	for i := range e.gates {
		g := &e.gates[i]
		judged := e.canJudge(i)
		if judged || wasAtRest || g.judgedAt == 0 {
			g.judgedAt = max(st.processedUntil, st.quietUntil)
		}
		switch name := e.config.Conditions[i].Name; {
		case judged && g.unjudged:
			g.unjudged = false
			back = append(back, name)
		case !g.unjudged && st.processedUntil-g.judgedAt >= unjudgedAfter && !st.closing() && e.singleChannel == "":
			g.unjudged = true
			lost = append(lost, name)
		}
	}
	if len(lost) > 0 {
		e.report(st, ConditionUnjudged, strings.Join(lost, ", "), message.New("condition_has_no_data"))
	}
	if len(back) > 0 {
		e.report(st, ConditionJudged, strings.Join(back, ", "), message.Message{})
	}
}

// canJudge holds for a frequency as long as its input is read: that of a dead line is no failure of the bus.
func (e *equipment) canJudge(i int) bool {
	if e.config.Conditions[i].Name[0] == 'f' {
		return e.inputs[0].hasPhasors() || e.inputs[0] == nil && e.inputs[1].hasPhasors()
	}
	_, hasData := e.detector.State(i)
	return hasData
}

func (e *equipment) report(st *station, kind Kind, conditions string, detail message.Message) {
	st.events.report(st.processedUntil, Event{Kind: kind, Equipment: e.config.Name, Reason: conditions, Message: detail})
}
