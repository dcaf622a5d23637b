package recorder

import (
	"maps"
	"slices"
	"sync"

	"github.com/svrec/svrec/recorder/internal/timeline"
)

// After a reload two recorders see the same faults for a while. The retired one, which has the pre-fault history, notes its records
// in a ledger, and the new one leaves to it what the ledger shows. In doubt both record.
const (
	// ledgerPatience is how long a start waits for the retired recorder to reach it. It must stay within historySlack.
	ledgerPatience = timeline.Second / 20
	// pickUpSpread is how much later one recorder may pick up on a fault than the other.
	pickUpSpread = timeline.Second / 40
	// ledgerLife is how long a ledger is read after its last entry.
	ledgerLife = 2 * timeline.Second
)

// ledger is written by one recorder, and read by others on their own goroutines.
type ledger struct {
	mutex sync.Mutex
	// The times are on the writer's timeline, and toCapture moves them to the capture clock, which all recorders share.
	toCapture, reached, post, opensUntil timeline.Time
	spans                                []recordedSpan
}

type recordedSpan struct {
	from, trigger, until timeline.Time
	open                 bool
}

// predecessor is a group of a retired recorder that may still be recording.
type predecessor struct {
	*ledger
	// shared holds what it records just as this recorder would. It is nil until a recorder follows it.
	shared map[subject]bool
	// elsewhere is what its recorder has only in the records of other groups.
	elsewhere []subject
}

// asPredecessors lists the groups of a retired recorder, and those that they still follow.
func (g *recordGroups) asPredecessors() (all []predecessor) {
	everything := slices.Collect(maps.Keys(g.everything().subjects()))
	for i, members := range g.divide() {
		held := members.subjects()
		elsewhere := slices.DeleteFunc(slices.Clone(everything), func(s subject) bool { return held[s] })
		all = append(all, predecessor{ledger: g.builders[i].ledger, elsewhere: elsewhere})
		for _, earlier := range g.builders[i].retired.all {
			if !slices.ContainsFunc(all, func(p predecessor) bool { return p.ledger == earlier.ledger }) {
				all = append(all, earlier)
			}
		}
	}
	return all
}

// follow lets each group leave its starts to the predecessors whose records lack nothing that was recorded of its members.
func (g *recordGroups) follow(predecessors []predecessor, shared map[subject]bool) {
	for i, members := range g.divide() {
		held := members.subjects()
		for _, p := range predecessors {
			if slices.ContainsFunc(p.elsewhere, func(s subject) bool { return held[s] }) {
				continue
			}
			common := maps.Clone(shared)
			maps.DeleteFunc(common, func(s subject, _ bool) bool { return p.shared != nil && !p.shared[s] })
			p.shared = common
			g.builders[i].retired.all = append(g.builders[i].retired.all, p)
		}
	}
}

// ofPredecessors reports whether something holds of the predecessors of every group that an equipment is in.
func (g *recordGroups) ofPredecessors(e *equipment, holds func(*retiredRecorders) bool) bool {
	for i, b := range g.builders {
		if (g.members == nil || slices.Contains(g.members[i].equipment, e)) && !holds(&b.retired) {
			return false
		}
	}
	return true
}

// subject is an equipment, a discrete or a source, as a Cause names it.
type subject struct{ equipment, discrete, source string }

func subjectOf(cause *Cause) subject {
	switch {
	case cause.Condition == "manual":
		return subject{}
	case cause.Condition == "discrete":
		return subject{equipment: cause.Equipment, discrete: cause.Name}
	case cause.Equipment != "":
		return subject{equipment: cause.Equipment}
	}
	return subject{source: cause.Name}
}

// toCapture is the capture clock minus the timeline.
func (s *schedule) toCapture() timeline.Time { return s.timeline.Shift() + s.timeline.Skew() }

// retire lets no record open from a moment on. One that is open still takes every start.
func (b *recordBuilder) retire(at timeline.Time) {
	b.opensUntil = min(b.opensUntil, at)
	if b.ledger == nil {
		b.ledger = &ledger{post: b.post, opensUntil: b.opensUntil}
	}
	b.enter()
}

// enter notes how far the recorder and its open record have come.
func (b *recordBuilder) enter() {
	l := b.ledger
	if l == nil {
		return
	}
	l.mutex.Lock()
	defer l.mutex.Unlock()
	l.toCapture = b.toCapture()
	l.reached = b.processedUntil
	for _, s := range b.starts.waiting {
		l.reached = min(l.reached, s.at)
	}
	if rec := b.recording; rec != nil {
		l.spans = slices.DeleteFunc(l.spans, func(s recordedSpan) bool { return s.open })
		l.spans = append(l.spans, recordedSpan{rec.from, rec.trigger, rec.until, true})
	}
}

// enterEnd notes where the open record has ended.
func (b *recordBuilder) enterEnd(until timeline.Time) {
	if l := b.ledger; l != nil {
		b.enter()
		l.mutex.Lock()
		defer l.mutex.Unlock()
		l.spans[len(l.spans)-1] = recordedSpan{from: b.recording.from, until: until}
	}
}

// passed reports whether the writer has judged a moment of the capture clock.
func (l *ledger) passed(at timeline.Time) bool {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	return l.reached+l.toCapture >= at
}

// mayYetHold reports whether the writer could still take a start at a moment of the capture clock.
func (l *ledger) mayYetHold(at timeline.Time) bool {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	at -= l.toCapture
	open := slices.ContainsFunc(l.spans, func(s recordedSpan) bool { return s.open })
	return l.reached < at+pickUpSpread && (open || l.reached < l.opensUntil && at < l.opensUntil+pickUpSpread)
}

// holdsStart reports whether a record spans a moment of the capture clock, and as much after it as a start there calls for.
func (l *ledger) holdsStart(at timeline.Time) bool {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	at -= l.toCapture
	return slices.ContainsFunc(l.spans, func(s recordedSpan) bool { return s.from <= at && s.until >= at+max(l.post-pickUpSpread, 0) })
}

// holds reports whether a record spans a moment of the capture clock, or is about to.
func (l *ledger) holds(at timeline.Time) bool {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	at -= l.toCapture
	return slices.ContainsFunc(l.spans, func(s recordedSpan) bool {
		return s.from <= at && (at <= s.until || s.open && at <= s.until+ledgerPatience)
	})
}

// triggeredBy reports whether the open record was triggered by a moment of the capture clock.
func (l *ledger) triggeredBy(at timeline.Time) bool {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	return slices.ContainsFunc(l.spans, func(s recordedSpan) bool { return s.open && s.trigger+l.toCapture <= at })
}

// retiredRecorders answers for the predecessors, on this recorder's timeline.
type retiredRecorders struct {
	*schedule
	all []predecessor
}

// hasStart reports whether one of them has a start in its record, or else may yet have.
func (r *retiredRecorders) hasStart(s *start) (has, undecided bool) {
	at := s.at + r.toCapture()
	for _, p := range r.all {
		if !p.shared[subjectOf(&s.cause)] {
			continue
		}
		mayYet := p.mayYetHold(at) // asked first, since the writer goes on meanwhile
		if p.holdsStart(at) {
			return true, false
		}
		undecided = undecided || mayYet
	}
	return false, undecided && r.processedUntil-s.at < ledgerPatience && !r.closing()
}

func (r *retiredRecorders) stillRecording() bool {
	now := r.processedUntil + r.toCapture()
	return slices.ContainsFunc(r.all, func(p predecessor) bool { return p.holds(now) })
}

// beganInRecord holds while a disturbance goes on in which this recorder took its first cycle.
func (r *retiredRecorders) beganInRecord() bool {
	began := min(r.firstSample(), r.processedUntil) + pickUpSpread + r.toCapture()
	lately := r.processedUntil - ledgerPatience + r.toCapture()
	return slices.ContainsFunc(r.all, func(p predecessor) bool { return p.triggeredBy(began) && p.holdsStart(lately) })
}

func (r *retiredRecorders) forgetEnded() {
	longAgo := r.processedUntil - ledgerLife + r.toCapture()
	r.all = slices.DeleteFunc(r.all, func(p predecessor) bool { return !p.passed(longAgo) })
}

// followPredecessors opens a record for a condition that holds beyond the one that it was left to.
func (b *recordBuilder) followPredecessors(holding bool) {
	unrecorded := holding && b.recording == nil && len(b.starts.waiting) == 0 && b.sink != nil && b.processedUntil < b.opensUntil
	if unrecorded && !b.retired.stillRecording() {
		b.openContinuation()
	}
	b.retired.forgetEnded()
}
