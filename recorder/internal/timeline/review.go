package timeline

import "slices"

// Review follows the capture clock and the streams' drift, and lets the best group give the time.
// Call it about ten times a second. It returns how far the capture clock stepped against the samples, or 0.
func (tl *Timeline) Review(tracks []*Track) (step Time) {
	if elapsed := tl.NewestArrival.Since(tl.lastReview); elapsed >= 0 && elapsed < tl.Patience() {
		return 0 // too few streams have been heard to compare them
	}
	wasVacant := tl.reference.vacant
	anchor := tl.chooseAnchor(tracks)
	if anchor == nil {
		return tl.lag.takeStep()
	}
	least := anchor.Lag.Least
	switch {
	case tl.reference.vacant && anchor.reviews > 0:
		least = tl.lag.drift(least - anchor.reviewedLag)
	case tl.reference.vacant:
		least = tl.lag.drift(0)
	case anchor != tl.reference.anchor && abs(anchor.Least) > tl.closely()/5 && abs(anchor.Least) <= tl.maxDelay:
		tl.changeAnchor(anchor, tracks)
	}
	if wasVacant && !tl.reference.vacant {
		tl.lag.forgetDrift(least)
	}
	if reached := tl.newestLag(); least-reached > tl.maxDelay && abs(reached-tl.lag.usual) <= tl.maxDelay {
		least = tl.lag.usual // other samples still come as they did, so the anchor is held up and no clock has stepped
	}
	risen := 0
	for _, t := range tracks {
		if t.Lag.Count > 0 && t.reviews > 0 && abs(t.Lag.Least-t.reviewedLag-(least-tl.lag.usual)) < tl.closely() {
			risen++
		}
	}
	tl.reference.anchor = anchor
	tl.lag.review(least, tl.maxDelay, risen)
	step = tl.lag.takeStep()

	elapsed := tl.NewestArrival.Since(tl.lastReview)
	tl.lastReview = tl.NewestArrival
	tl.awaited = tl.Awaited()
	tl.slack = 0
	outsiders := tl.claims[:0]
	for _, t := range tracks {
		if t.Lag.Count == 0 {
			continue
		}
		t.review(least, elapsed, tl.maxDelay)
		tl.slack = max(tl.slack, min(t.Least, tl.maxDelay))
		tl.plan(t)
		if t.Basis == ByArrival && t.sync != NoSync && t.next != retry {
			outsiders = append(outsiders, Claim{t.sync, t.reviewedLag + t.Rate.Time(t.slip()), t})
		}
	}
	tl.claims = outsiders
	tl.hearChallenge(outsiders, tracks)
	return step
}

// chooseAnchor takes a stream of the reference, or any where none of those was heard.
func (tl *Timeline) chooseAnchor(tracks []*Track) *Track {
	r := &tl.reference
	claims := tl.claims[:0]
	for _, t := range tracks {
		if t.Lag.Count > 0 && t.Basis == OnSecond {
			claims = append(claims, Claim{t.sync, t.Lag.Least - tl.utc.shift, t})
		}
	}
	members := len(claims)
	for _, t := range tracks {
		if t.Lag.Count > 0 && members == 0 {
			claims = append(claims, Claim{NoSync, t.Lag.Least - tl.utc.shift - tl.utc.referenceSkew, t})
		}
	}
	tl.claims = claims
	if len(claims) == 0 {
		return nil
	}
	sortByLag(claims)
	anchor := tl.anchorOf(claims)
	// After a step of the capture clock another stream would look more plausible, and hide the step.
	if i := slices.IndexFunc(claims, func(c Claim) bool { return c.track == r.anchor }); i >= 0 && members > 0 && tl.allMovedAlike(claims) {
		anchor = claims[i]
	}
	r.vacant = members == 0
	r.runsOn = slices.ContainsFunc(claims, func(c Claim) bool { return c.track.Basis == OnCounter })
	if members > 0 {
		r.taken = true
		r.rank = rank{}
		for _, c := range claims {
			c.track.proven = !c.jumpedLately(tl.Now)
			c.track.vouched = c.track.vouched || tl.confirms(tl.trueDelay(c))
			if ranked := tl.rankOf(c); ranked.compare(r.rank) > 0 {
				r.rank = ranked
			}
		}
	}
	return anchor.track
}

// changeAnchor goes over to a stream of another delay. All delays count from it, those of silent streams too.
func (tl *Timeline) changeAnchor(anchor *Track, tracks []*Track) {
	delay := anchor.Least
	tl.lag.changeAnchor(delay)
	for _, t := range tracks {
		t.Least -= delay
		if anchor.reviews == 0 { // nothing has shown its difference from the others to be a delay
			t.firstLeast -= delay
		}
	}
}

// allMovedAlike holds where the lags of several streams are far from the usual one, though their delays are as they were.
func (tl *Timeline) allMovedAlike(claims []Claim) bool {
	least, most := Time(never), Time(-never)
	for _, c := range claims {
		if c.track.reviews == 0 {
			return false
		}
		moved := c.track.Lag.Least - c.track.Least - tl.lag.usual
		least = min(least, moved)
		most = max(most, moved)
	}
	return most-least < usualDelay/2 && min(abs(least), abs(most)) > usualDelay/2
}

// plan decides whether a stream is placed anew at its next sample.
func (tl *Timeline) plan(t *Track) {
	astray := abs(t.Least) > tl.maxDelay*9/10 // moving a little before max_delay keeps the samples that would be late
	if t.Basis == OnSecond {
		astray = !tl.agrees(t, t.Least)
	}
	// It is not ahead where it has only stayed as it was while the anchor fell behind.
	stayed := t.Least < 0 && t.trusted && tl.wasPossible(t.reviewedLag)
	astray = astray && !stayed
	confirmed := astray && t.astray
	t.astray = astray
	delay := -tl.Ahead(t)
	switch {
	case t.Basis == ByArrival && t.sync != NoSync && tl.agrees(t, delay) && (t.deferredJoin || abs(delay) <= tl.closely()):
		t.next = retry
	case confirmed || abs(t.Least) > tl.maxDelay*3/2 && t.Basis != OnSecond && !stayed:
		t.next = repin
		if t.Basis == OnSecond && t.Least < tl.maxDelay+tl.closely() {
			t.drifted = true
			t.trusted = false
		}
	}
	t.reviewsOutside++
	if !t.Outside() {
		t.reviewsOutside = 0
	}
	t.trusted = t.trusted && t.reviewsOutside < reviewsToForget
}

// agrees holds for a delay at which a synchronised stream is of the reference.
// What is known of the capture clock lags behind its steps, so it disproves no clock that it has borne out.
func (tl *Timeline) agrees(t *Track, delay Time) bool {
	return abs(delay) <= tl.maxDelay && (t.isVouchedFor() && delay > t.Least-usualDelay/2 || !tl.disproves(delay))
}

// Ahead is how far a stream's counter is ahead of the reference, within half a second. Its delay counts as being behind.
func (tl *Timeline) Ahead(t *Track) Time {
	return nearest(tl.reference.phase-t.Rate.Time(t.slip())-t.Least, Second, 0)
}

// hearChallenge hands the time to the best group outside the reference, once that has been the better for long enough.
func (tl *Timeline) hearChallenge(outsiders []Claim, tracks []*Track) {
	r := &tl.reference
	group := tl.bestGroup(outsiders)
	if len(group) == 0 {
		r.challenged = 0
		return
	}
	best := tl.anchorOf(group)
	if !tl.yieldsTo(best, tracks) {
		r.challenged = 0
		return
	}
	r.challenged++
	if r.challenged >= reviewsToTakeOver {
		tl.takeOver(best, best.track.highest, best.track.count, tracks)
	}
}

// Anchor is the stream whose lag stands for the reference, or nil.
func (tl *Timeline) Anchor() *Track { return tl.reference.anchor }
