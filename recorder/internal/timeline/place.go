package timeline

const (
	// smallestJump is the least by which a sample must come earlier than its stream's others to show a jump of its counter.
	smallestJump = Second * 3 / 10000
	// fewestForJump is the samples from which a stream's usual lag is known.
	fewestForJump = 40
	// freeRun is how long a unit must have been without sync for its return to be a resynchronisation.
	freeRun = Second / 10
)

// ASDU is what placing needs to know of one ASDU.
type ASDU struct {
	Count   int
	Sync    Sync
	Arrival CaptureTime
	// Preceding and Following count the ASDUs before and after it in its frame.
	Preceding, Following int
	// Copy says that another path brings the stream's samples too, so this one's may be early or late by its clock.
	Copy bool
	// Returns says that its path has missed samples that another brought, so it may be early without any jump.
	Returns bool
	// Held says that it was out of place when it came, and that its stream has since shown where it stands.
	Held bool
}

// Placing is where a sample goes.
type Placing struct {
	N     Sample
	Basis Basis
	// Fits is false for a straggler or a corrupt frame, unless more follow: then the stream has moved, and Relocate finds its place.
	Fits bool
	// Moves says that the stream is placed anew from this sample on, and Optional that this can wait.
	Moves, Optional bool
	// Seam says that the sample need not continue the waveform of the one before.
	Seam bool

	wholeSeconds Time // of a silence before it that may have been a step of the capture clock
}

// Locate finds a sample's place, and changes nothing. Move and Accept act on it.
func (tl *Timeline) Locate(t *Track, s ASDU) Placing {
	if t.Basis == Unplaced {
		if s.Sync == NoSync {
			return tl.byArrival(t, s)
		}
		p := tl.byCounter(t, s)
		p.Fits = p.Fits && tl.agrees(t, tl.delayOf(t, s, p.N))
		return p
	}
	p := tl.locate(t, t.highest+Sample(s.Count)-t.count, t.modulusFor(s), s)
	p.Basis = t.Basis
	if s.Sync == NoSync {
		p.Basis = min(t.Basis, OnCounter)
	}
	switch {
	case s.Sync != NoSync && t.Basis != OnSecond && tl.triesCounter(t, s, p):
		if joining, joins := tl.join(t, s, p); joins {
			return joining
		}
		if t.Basis == OnCounter {
			p.Basis = ByArrival
		}
	case t.next == repin && s.Preceding == 0 && p.N > t.highest && p.Fits && !tl.hasRecovered(t, s, p):
		p = tl.byArrival(t, s)
		p.Optional = true
		return p
	}
	if p.N < t.since && (s.Sync < t.sync || t.lagOf(s, p.N)-t.Lag.Last > tl.maxDelay) { // it was taken before its clock was set
		p.Fits = false
	}
	if tl.followsStepBack(t, s, p) {
		p.Fits = true
	} else if !s.Held && tl.jumps(t, s, p.N) {
		p.Seam = true
		p.Fits = p.Basis == OnSecond && tl.welcomes(t, s, p.N)
	}
	return p
}

func (t *Track) modulusFor(s ASDU) Sample {
	if s.Sync != NoSync {
		return Sample(t.Rate)
	}
	if s.Count >= int(t.Rate) {
		return 1 << 16
	}
	return t.Modulus()
}

// lagOf leaves out the time that a sample waited for the rest of its frame.
func (t *Track) lagOf(s ASDU, n Sample) Time {
	return s.Arrival.LagBehind(t.Rate.Time(n + Sample(s.Following)))
}

func (tl *Timeline) delayOf(t *Track, s ASDU, n Sample) Time {
	return tl.At(s.Arrival) - t.Rate.Time(n+Sample(s.Following))
}

// byArrival pins a stream's counter to the arrival of one sample.
func (tl *Timeline) byArrival(t *Track, s ASDU) Placing {
	n := t.Rate.Index(max(tl.At(s.Arrival), tl.Now-tl.maxDelay/2)) - Sample(s.Following)
	return Placing{N: n, Basis: ByArrival, Fits: true, Moves: true, Seam: true}
}

// byCounter places a sample as one of the reference.
func (tl *Timeline) byCounter(t *Track, s ASDU) Placing {
	p := tl.locate(t, Sample(s.Count)+t.Rate.Index(tl.reference.phase), Sample(t.Rate), s)
	p.Basis = OnSecond
	p.Moves = true
	p.Seam = true
	p.Fits = p.Fits && t.Rate.divides(tl.reference.phase)
	return p
}

// locate picks, among the numbers congruent to n, the one that the sample has.
func (tl *Timeline) locate(t *Track, n, modulus Sample, s ASDU) Placing {
	newest := tl.NewestSample
	due := max(tl.At(s.Arrival), s.Arrival.Less(tl.lag.usual))
	if waited := tl.NewestArrival.Since(s.Arrival); s.Held && waited > tl.maxDelay { // its second is that of its arrival
		newest -= waited
		due = newest
	}
	p := Placing{N: nearest(n, modulus, t.Rate.Index(newest))}
	goesOn := newest - t.Least
	fromNewest := abs(t.Rate.Time(p.N) - goesOn)
	if afterGap := nearest(n, modulus, t.Rate.Index(due)); afterGap > p.N {
		// A counter that goes on where it stopped means a stall or a clock step, unless the silence was whole seconds.
		silence := s.Arrival.Since(tl.NewestArrival)
		fromDue := abs(t.Rate.Time(afterGap) - (due - t.Least))
		wholeSeconds := silence > tl.maxDelay && fromDue <= fromNewest+usualDelay && abs(silence-tl.expectedStep) > tl.maxDelay
		stopped := fromNewest > tl.maxDelay || t.Rate.Time(p.N) < tl.Awaited()
		if wholeSeconds || stopped && (silence > tl.maxDelay || fromDue <= tl.closely()) {
			if fromNewest <= usualDelay && max(tl.longestLeap, s.Arrival.Since(tl.lastTick)) > idleAfter {
				p.wholeSeconds = Time((afterGap-p.N)/Sample(t.Rate)) * Second
			}
			p.N = afterGap
		}
	}
	at := t.Rate.Time(p.N)
	p.Fits = at >= tl.Awaited() && (at <= max(tl.Horizon(), due+tl.maxDelay) || tl.isBack(t, s, p.N))
	return p
}

// isBack holds for a sample that is as quick as the bus was before all its streams were held up.
func (tl *Timeline) isBack(t *Track, s ASDU, n Sample) bool {
	lag := t.lagOf(s, n)
	wasUsual := lag >= tl.lag.earliest-tl.closely()/5 && lag <= min(tl.lag.earliest+tl.maxDelay, max(tl.lag.usual, tl.newestLag()))
	wasFormerly := tl.lag.former < tl.lag.earliest-tl.maxDelay && lag >= tl.lag.former-tl.closely()/5 && lag <= tl.lag.former+tl.closely()
	return s.Sync != NoSync && t.trusted && !s.Copy && (wasUsual || wasFormerly)
}

// wasPossible holds for a lag that the reference had within the last seconds, or a longer one.
func (tl *Timeline) wasPossible(lag Time) bool { return lag >= tl.lag.earliest-tl.closely()/5 }

// followsStepBack holds for the reference's first sample after the capture clock stepped back. Only its counter tells how long it was silent.
func (tl *Timeline) followsStepBack(t *Track, s ASDU, p Placing) bool {
	return p.Basis == OnSecond && t.trusted && !s.Held && !s.Copy && !s.Returns && p.N > t.highest &&
		t.Rate.Time(p.N) > tl.NewestSample && tl.NewestArrival.Since(s.Arrival) > tl.maxDelay
}

// hasRecovered holds where a stream of the reference that was held up comes in time again.
func (tl *Timeline) hasRecovered(t *Track, s ASDU, p Placing) bool {
	return t.trusted && p.Basis == OnSecond && t.Least > 0 && tl.isTimely(t, s, p.N)
}

// isTimely holds for a sample that comes when the reference's do.
func (tl *Timeline) isTimely(t *Track, s ASDU, n Sample) bool {
	return tl.agrees(t, tl.delayOf(t, s, n)) || tl.isBack(t, s, n) || t.trusted && tl.agrees(t, t.lagOf(s, n)-tl.lag.usual)
}

// earlyBy is how much earlier a sample comes than any of its stream has lately.
func (tl *Timeline) earlyBy(t *Track, s ASDU, n Sample) Time {
	if early := t.reviewedLag - t.lagOf(s, n); t.leapt > 0 && abs(early) < tl.closely() {
		return early // the leap was another stream's
	}
	least := t.Lag.Last
	if t.reviews > 0 {
		least = min(least, t.reviewedLag+t.leapt)
	}
	if t.Lag.Count > 0 {
		least = min(least, t.Lag.Least)
	}
	return least - t.lagOf(s, n)
}

// jumps holds where a counter skips samples that there was no time to lose.
func (tl *Timeline) jumps(t *Track, s ASDU, n Sample) bool {
	if n <= t.highest+1 {
		return false
	}
	early := tl.earlyBy(t, s, n)
	if early > tl.maxDelay {
		return true
	}
	jitter := max(t.Jitter, t.Lag.Most-t.Lag.Least)
	skipped := t.Rate.Time(n - t.highest - 1)
	return !s.Returns && t.highest-t.since >= fewestForJump && early > max(smallestJump, min(jitter/4, tl.closely())) &&
		t.Lag.Last-t.lagOf(s, n) > min(skipped/2, tl.closely()/2)
}

// welcomes holds where a stream of the reference that has jumped is still of it: not further from the others than it was.
func (tl *Timeline) welcomes(t *Track, s ASDU, n Sample) bool {
	delay := tl.delayOf(t, s, n)
	nearer := abs(delay) <= max(tl.closely(), abs(t.Least)) || delay > 0 && t.lagOf(s, n) <= t.reviewedLag+t.leapt
	return tl.agrees(t, delay) && nearer || tl.isBack(t, s, n)
}

// triesCounter holds where something has happened to a stream outside the reference that may have brought it in.
func (tl *Timeline) triesCounter(t *Track, s ASDU, own Placing) bool {
	if t.Basis == OnCounter || t.sync == NoSync || t.trusted {
		return true
	}
	if t.next == retry && s.Preceding == 0 && own.N > t.highest {
		return true
	}
	leastJump := tl.closely() / 10
	if t.drifted {
		leastJump = tl.closely()
	}
	return own.N != t.highest+1 && tl.earlyBy(t, s, own.N) > leastJump
}

// join places a sample by its counter again, if that agrees with the reference.
func (tl *Timeline) join(t *Track, s ASDU, own Placing) (p Placing, joins bool) {
	p = tl.byCounter(t, s)
	if t.Basis == OnCounter && p.N == own.N { // it has been on its counter all along
		p.Moves = false
		p.Seam = p.N > t.highest && tl.Now-t.lostSyncAt > freeRun || tl.jumps(t, s, p.N)
		return p, !p.Fits || p.N <= t.highest || tl.isTimely(t, s, p.N) || own.N == t.highest+1
	}
	p.Optional = own.N == t.highest+1 && !t.trusted
	return p, p.Fits && tl.isTimely(t, s, p.N)
}

// Miss notes a sample that does not fit.
func (tl *Timeline) Miss(t *Track, s ASDU) { t.outOfPlace = t.outOfPlace || !s.Copy }

// Accept takes a sample that fits, and moves the timeline on with it.
func (tl *Timeline) Accept(t *Track, s ASDU, p Placing) {
	if p.N > t.highest {
		if t.sync != NoSync && s.Sync == NoSync {
			t.lostSyncAt = tl.Now
		}
		if p.Seam {
			t.forgetLags()
			t.Least = tl.delayOf(t, s, p.N)
			t.lead = min(max(-t.Least, 0), 2*tl.maxDelay)
			if tl.isBack(t, s, p.N) {
				t.lead = 0
				tl.lag.earliest = min(tl.lag.earliest, t.lagOf(s, p.N))
			}
		}
		t.Basis = p.Basis
		t.trusted = t.trusted || p.Basis == OnSecond
		t.sync = s.Sync
		t.wide = t.modulusFor(s) > Sample(t.Rate)
		if s.Preceding == 0 {
			t.next = stay
		}
		t.outOfPlace = false
	}
	t.Continue(p.N, s.Count)
	if s.Preceding == 0 || p.Seam {
		t.Lag.Add(t.lagOf(s, p.N))
	}
	if at := t.Rate.Time(p.N); p.wholeSeconds != 0 {
		tl.utc.doubt = max(tl.utc.doubt, p.wholeSeconds)
		tl.utc.doubtful = Gap{From: at - p.wholeSeconds, To: at}
	}
	if s.Held { // that it came before the newest is no step of the clock
		s.Arrival = max(s.Arrival, tl.NewestArrival)
	}
	tl.Advance(t, t.Rate.Time(p.N+Sample(s.Following)), s.Arrival)
}
