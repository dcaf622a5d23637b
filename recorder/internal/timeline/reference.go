package timeline

import (
	"cmp"
	"slices"
)

const (
	// A better group takes over after winning so many reviews in a row.
	reviewsToTakeOver = 5
	// memberPatience is how long a silent stream still keeps the time for its group.
	memberPatience = 2 * Second
	// provenAfter is how long a counter must run on without a jump for the jump to be forgiven.
	provenAfter = 10 * Second
	// phaseQuantum is a whole number of samples at every standard rate.
	phaseQuantum = Second / 160
)

// Sync is what a sample says of its publisher's clock.
type Sync uint8

// The kinds of Sync, from the worst to the best.
const (
	NoSync Sync = iota
	LocalSync
	GlobalSync
)

// Claim is what a stream says of the time.
type Claim struct {
	Sync Sync
	// Lag is how long after the time that its counter states its quickest sample arrives, by the capture clock.
	// Whole seconds do not count.
	Lag   Time
	track *Track
}

// rank is the evidence for a claim.
type rank struct {
	confirmed bool
	sync      Sync
	// proven says that the stream has given the time, and that its counter has not jumped since.
	proven bool
}

func (r rank) compare(other rank) int {
	return cmp.Or(compareBools(r.confirmed, other.confirmed), cmp.Compare(r.sync, other.sync), compareBools(r.proven, other.proven))
}

func compareBools(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return 1
	}
	return -1
}

// reference is the group of streams that give the time.
type reference struct {
	phase Time // where within the timeline's second their counters are 0
	rank  rank // of the best of them, when one was last heard
	// taken says that some group has given the time, and vacant that none of it was heard at the last review.
	taken, vacant bool
	runsOn        bool // some stream that has lost sync is still on its counter
	anchor        *Track
	changes       int
	challenged    int // reviews in a row at which another group was better
}

func (r *reference) take(best rank) {
	r.rank = best
	r.taken = true
	r.vacant = false
	r.challenged = 0
}

// References counts how often another group of streams has come to give the time.
func (tl *Timeline) References() int { return tl.reference.changes }

// HasReference reports whether any synchronised stream has given the time yet.
func (tl *Timeline) HasReference() bool { return tl.reference.taken }

func (tl *Timeline) rankOf(c Claim) rank {
	if c.Sync == NoSync {
		return rank{}
	}
	confirmed := tl.confirms(tl.trueDelay(c)) || tl.utc.known && c.track != nil && c.track.isVouchedFor()
	return rank{confirmed: confirmed, sync: c.Sync, proven: c.track != nil && c.track.proven}
}

// within returns the sorted claims whose lags lie in a span.
func within(sorted []Claim, from, to Time) []Claim {
	byLag := func(c Claim, lag Time) int { return cmp.Compare(c.Lag, lag) }
	first, _ := slices.BinarySearchFunc(sorted, from, byLag)
	end, _ := slices.BinarySearchFunc(sorted, to+1, byLag)
	return sorted[first:end]
}

func sortByLag(claims []Claim) {
	slices.SortStableFunc(claims, func(a, b Claim) int { return cmp.Compare(a.Lag, b.Lag) })
}

// bestGroup finds the synchronised streams that agree within max_delay and have the best evidence:
// among equals the most streams, and then those nearest to the capture clock.
func (tl *Timeline) bestGroup(claims []Claim) []Claim {
	// Each claim stands a second earlier and later too, so that a group may lie across half a second.
	var around []Claim
	for _, c := range claims {
		for _, second := range []Time{-Second, 0, Second} {
			if c.Sync != NoSync {
				around = append(around, Claim{c.Sync, nearest(c.Lag, Second, tl.utc.captureError) + second, c.track})
			}
		}
	}
	if len(around) == 0 {
		return nil
	}
	sortByLag(around)
	groupOf := func(c Claim) []Claim { return within(around, c.Lag-tl.maxDelay, c.Lag+tl.maxDelay) }
	peers := func(c Claim) (count int) {
		for _, other := range groupOf(c) {
			if other.Sync >= c.Sync {
				count++
			}
		}
		return count
	}
	return groupOf(slices.MaxFunc(around, func(a, b Claim) int {
		return cmp.Or(tl.rankOf(a).compare(tl.rankOf(b)), cmp.Compare(peers(a), peers(b)),
			cmp.Compare(abs(tl.trueDelay(b)), abs(tl.trueDelay(a))))
	}))
}

// anchorOf picks the stream whose lag stands for its group, which is sorted. The quickest is not believed for being
// quickest, since that is how a clock that is ahead looks.
func (tl *Timeline) anchorOf(group []Claim) Claim {
	plausible := func(c Claim) bool { return tl.trueDelay(c) >= -usualDelay/20 && tl.trueDelay(c) <= usualDelay }
	followers := func(c Claim) int {
		if plausible(c) {
			return 0
		}
		return len(within(group, c.Lag, c.Lag+tl.closely()))
	}
	return slices.MaxFunc(group, func(a, b Claim) int {
		rankA := tl.rankOf(a)
		rankB := tl.rankOf(b)
		if order := cmp.Or(compareBools(rankA.confirmed, rankB.confirmed), cmp.Compare(rankA.sync, rankB.sync), compareBools(plausible(a), plausible(b))); order != 0 {
			return order
		}
		return cmp.Or(compareBools(!a.jumpedLately(tl.Now), !b.jumpedLately(tl.Now)), cmp.Compare(followers(a), followers(b)),
			cmp.Compare(abs(tl.trueDelay(b)), abs(tl.trueDelay(a))))
	})
}

func (c Claim) jumpedLately(now Time) bool {
	return c.track != nil && c.track.jumpedAt != 0 && now-c.track.jumpedAt < provenAfter
}

// yieldsTo reports whether a stream outside the reference should give the time instead.
func (tl *Timeline) yieldsTo(c Claim, tracks []*Track) bool {
	r := &tl.reference
	if c.Sync == NoSync || !r.taken {
		return c.Sync != NoSync
	}
	if c.track.trusted && tl.trueDelay(c) > 0 && !tl.rankOf(c).confirmed {
		return false
	}
	kept := slices.ContainsFunc(tracks, func(t *Track) bool {
		return t != c.track && t.keepsTime() && tl.Now-t.Rate.Time(t.highest) < memberPatience
	})
	present := r.rank
	present.confirmed = present.confirmed && tl.utc.known
	if kept {
		return tl.rankOf(c).compare(present) > 0
	}
	// An empty reference still has the better time, unless the challenger is as near to the capture clock as it was,
	// or is of its own streams that all jumped, with nothing to say which time is right.
	nearer := abs(tl.trueDelay(c)) <= abs(tl.utc.referenceSkew)+tl.closely()
	return nearer || tl.rankOf(c).confirmed && !present.confirmed || c.Sync > present.sync && !present.confirmed ||
		c.track.jumpedOut && c.jumpedLately(tl.Now) && !present.confirmed
}

// takeOver makes a stream's counter the reference, given where its sample with that counter would be placed by arrival.
// The timeline goes on as it is: only the phase and the shift to UTC change, so no stream loses a sample to it.
// It returns how many samples later the sample lies now.
func (tl *Timeline) takeOver(c Claim, n, count Sample, tracks []*Track) (later Sample) {
	t := c.track
	r := &tl.reference
	quantum := phaseQuantum
	for !t.Rate.divides(quantum) {
		quantum += phaseQuantum
	}
	placed := t.Rate.Time(modulo(n-count, Sample(t.Rate)))
	phase := (placed + quantum - 1) / quantum * quantum
	r.phase = phase % Second
	r.take(tl.rankOf(c))
	r.anchor = t
	r.changes++
	tl.lag.restart(nearest(c.Lag-r.phase, Second, tl.lag.usual))
	tl.AlignUTC()
	for _, other := range tracks {
		if other.Basis != Unplaced {
			other.Basis = ByArrival
			other.next = retry
			other.trusted = false
			other.forgetLags()
		}
	}
	return t.Rate.Index(phase) - t.Rate.Index(placed)
}
