package timeline

// mostDeferrals is how many reviews a move may wait for a steady waveform.
const mostDeferrals = 10

// Relocation is the new place of a stream whose samples have not fitted for a while.
type Relocation struct {
	Placing
	// First is the held sample with the lowest counter, which the Placing is for.
	First ASDU
	// TookOver says that the stream now gives the time, and Jumped that it came here by a jump of its counter.
	TookOver, Jumped bool
}

// Relocate finds the place for held samples of one path. repeats says that their counters had come before.
func (tl *Timeline) Relocate(t *Track, held []ASDU, repeats bool, tracks []*Track) Relocation {
	first, quickest, span := t.sift(held)
	quickest.Held = true
	r := Relocation{First: first}
	if t.Basis != Unplaced {
		own := tl.locate(t, t.highest+Sample(quickest.Count)-t.count, t.modulusFor(quickest), quickest)
		// A clock cannot fall behind the reference without repeating counters, so such samples were only held up.
		n := tl.byCounter(t, quickest).N
		heldUp := t.trusted && (tl.delayOf(t, quickest, n) > 0 || tl.wasPossible(t.lagOf(quickest, n)))
		r.Jumped = repeats || tl.earlyBy(t, quickest, own.N) > smallestJump && !heldUp
	}
	if r.Jumped {
		t.jumpedAt = tl.Now
		t.jumpedOut = t.Basis == OnSecond
		t.proven = false
	}
	if quickest.Sync != NoSync {
		r.Placing = tl.byCounter(t, quickest)
		if tl.isTimely(t, quickest, r.N) && t.Rate.divides(tl.reference.phase) && (t.Basis != OnSecond || !r.Jumped || tl.welcomes(t, quickest, r.N)) {
			r.N -= span
			r.Optional = true
			t.jumpedOut = false
			return r
		}
	}
	if r.Jumped && t.Basis == OnSecond && quickest.Sync != NoSync {
		t.trusted = false
	}
	r.Placing = tl.byArrival(t, quickest)
	r.N -= span
	// A unit whose clock has jumped goes on sampling evenly, so its samples follow on those before.
	if t.Basis != Unplaced && (r.N <= t.highest || r.Jumped && t.Rate.Time(r.N-t.highest-1) <= max(t.Least, 0)+gradual/4) {
		r.N = t.highest + 1
	}
	claim := Claim{quickest.Sync, nearest(t.lagOf(quickest, Sample(quickest.Count)), Second, tl.utc.captureError), t}
	if tl.yieldsTo(claim, tracks) {
		r.N += tl.takeOver(claim, r.N, Sample(first.Count), tracks)
		r.Basis = OnSecond
		r.TookOver = true
		t.jumpedOut = false
	}
	return r
}

// Agrees reports whether a sample's counter is that of the reference.
func (tl *Timeline) Agrees(t *Track, s ASDU) bool {
	return s.Sync != NoSync && t.Rate.divides(tl.reference.phase) && tl.isTimely(t, s, tl.byCounter(t, s).N)
}

// sift finds, among the held samples that go with the last one, the first by its counter and the one of the least lag,
// and how many samples lie between the two.
func (t *Track) sift(held []ASDU) (first, quickest ASDU, span Sample) {
	last := held[len(held)-1]
	reach := Sample(len(held)) + t.Rate.Index(max(last.Arrival.Since(held[0].Arrival), 0)+usualDelay)
	first = last
	quickest = last
	var firstAt, quickestAt Sample
	lag := func(s ASDU, at Sample) Time { return t.lagOf(s, at+Sample(t.Rate)*1000) }
	for i, s := range held {
		at := nearest(Sample(s.Count-last.Count), t.modulusFor(last), Sample(i+1-len(held)))
		if abs(at) > reach {
			continue
		}
		if at < firstAt {
			first = s
			firstAt = at
		}
		if lag(s, at) < lag(quickest, quickestAt) {
			quickest = s
			quickestAt = at
		}
	}
	return first, quickest, quickestAt - firstAt
}

// MayDefer reports whether an optional move can wait for another review.
func (tl *Timeline) MayDefer(t *Track, p Placing) bool {
	return p.Optional && t.deferrals < mostDeferrals && t.Rate.Time(t.highest) < tl.NewestSample+tl.maxDelay*3/2
}

// Defer lets a stream go on from its newest sample, marked as placed by arrival, instead of moving back over its own samples.
func (tl *Timeline) Defer(t *Track, p Placing) Placing {
	t.deferrals++
	t.trusted = false
	t.deferredJoin = p.Basis == OnSecond
	return Placing{N: t.highest + 1, Basis: ByArrival, Fits: true, Moves: true, Optional: true}
}

// Move places a stream anew, so that sample s is the next.
func (tl *Timeline) Move(t *Track, s ASDU, p Placing) {
	if p.Seam {
		t.deferrals = 0
		t.deferredJoin = false
		t.since = p.N
		t.forgetLags()
		t.Least = tl.delayOf(t, s, p.N)
		t.lead = min(max(-t.Least, 0), 2*tl.maxDelay)
		t.Lag.Last = t.lagOf(s, p.N)
		tl.awaited = tl.Awaited()
		tl.slack = max(tl.slack, min(t.Least, tl.maxDelay))
	}
	t.drifted = t.drifted && p.Basis == ByArrival
	t.Basis = p.Basis
	t.sync = s.Sync
	t.wide = t.modulusFor(s) > Sample(t.Rate)
	t.next = stay
	t.outOfPlace = false
	t.highest = p.N - 1
	t.count = modulo(Sample(s.Count)-1, t.Modulus())
}
