package timeline

import "slices"

const (
	// reviewsKept is how many reviews the anchor's least lag is taken over.
	reviewsKept = 5
	// reviewsToForget is how long a lag that has risen may fall again, as when a queue empties.
	reviewsToForget = 50
	// smallestStep is the least change of the lag that is reported.
	smallestStep = Second / 100
)

// anchorLag ties the capture clock to the timeline.
type anchorLag struct {
	usual Time // the anchor's least lag, lately
	// earliest is the least that usual has been for some seconds. No sample moves the timeline by coming earlier.
	earliest Time

	// former is what earliest was before a rise that was taken for a step, for the case that the whole bus was only held up.
	former Time

	recent       [reviewsKept]Time
	reported     Time // usual at the last review
	nextEarliest Time
	reviews      int
	// leaps are the most that the lag rose from one sample to the next, since the last review and before it.
	leaps [2]Time
	// shared says that several streams saw the last rise in one leap, so that it was a step of the capture clock if it lasts.
	shared bool
}

func (l *anchorLag) restart(lag Time) {
	*l = anchorLag{earliest: lag, former: lag, nextEarliest: lag, reported: lag}
	l.set(lag)
}

func (l *anchorLag) set(lag Time) {
	l.usual = lag
	for i := range l.recent {
		l.recent[i] = never
	}
}

// step follows a step of the capture clock.
func (l *anchorLag) step(by Time) {
	l.set(l.usual + by)
	l.earliest += by
	l.former += by
	l.nextEarliest += by
}

// fallTo follows samples that come as early as they used to.
func (l *anchorLag) fallTo(lag Time) {
	lag = max(lag, l.earliest)
	if lag < l.usual {
		l.set(lag)
	}
}

// changeAnchor goes over to a stream of another delay, which is no step.
func (l *anchorLag) changeAnchor(delay Time) {
	l.set(max(l.usual+delay, l.earliest))
	l.reported += delay
}

// review takes the anchor's least lag since the last review, and how many streams' lags rose as its own did.
func (l *anchorLag) review(least, maxDelay Time, risen int) {
	switch rise := least - l.usual; {
	case rise > maxDelay:
		l.set(least)
		l.shared = risen > 1 && max(l.leaps[0], l.leaps[1]) > rise-smallestStep
	case l.shared && abs(rise) < smallestStep:
		l.former = min(l.former, l.earliest)
		l.reviews = 0
		l.earliest = l.usual
		l.nextEarliest = l.usual
		l.shared = false
	default:
		l.shared = false
	}
	l.leaps = [2]Time{0, l.leaps[0]}
	copy(l.recent[1:], l.recent[:])
	l.recent[0] = least
	l.usual = slices.Min(l.recent[:])
	l.earliest = min(l.earliest, l.usual)
	l.nextEarliest = min(l.nextEarliest, l.usual)
	l.reviews++
	if l.reviews%reviewsToForget == 0 {
		l.earliest = l.nextEarliest
		l.former = l.earliest
		l.nextEarliest = l.usual
	}
}

// takeStep returns how far the capture clock has stepped against the samples since the last call, or 0.
func (l *anchorLag) takeStep() Time {
	step := l.usual - l.reported
	l.reported = l.usual
	if abs(step) < smallestStep {
		return 0
	}
	return step
}

// drift is the lag to go by where the anchor is not of the reference. It follows how that stream's own lag changes,
// but falls no faster than a clock drifts, since a stream that is placed by arrival may simply be catching up.
func (l *anchorLag) drift(change Time) Time {
	last := l.recent[0]
	if last == never {
		last = l.usual
	}
	return max(last+change, min(last, l.earliest)-gradual)
}

// forgetDrift undoes what the lag fell by while no stream of the reference was heard, as far as one now shows it to be false.
func (l *anchorLag) forgetDrift(least Time) {
	if floor := min(l.former, least); l.earliest < floor {
		l.earliest = floor
		l.nextEarliest = max(l.nextEarliest, floor)
		l.set(max(l.usual, floor))
	}
}
