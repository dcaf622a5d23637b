package timeline

// agreement is how early by the capture clock a sample may be and still be taken as on time.
const agreement = Second / 100

// ASDU is what placing needs to know of one ASDU.
type ASDU struct {
	Count        int
	Synchronised bool
	Arrival      CaptureTime
	// Following is the number of ASDUs after it in its frame, which it waited for.
	Following int
}

// Verdict is the outcome of Place.
type Verdict uint8

// The verdicts.
const (
	InPlace Verdict = iota
	// Late is a sample that came after max_delay. If it has come before, its counter may have jumped back instead.
	Late
	// OutOfPlace is a sample whose counter does not fit. It is a straggler or a corrupt frame,
	// unless more follow: then the stream has moved, and Move finds its new place.
	OutOfPlace
)

// Place finds a sample's number. Where it is in place, the timeline moves on with it.
func (tl *Timeline) Place(t *Track, s ASDU) (Sample, Verdict) {
	count := Sample(s.Count)
	t.wide = t.wide || !s.Synchronised && count >= Sample(t.Rate)
	if !tl.started {
		lag := Time(0)
		if s.Synchronised {
			lag = s.Arrival.LagBehind(t.Rate.Time(count))
		}
		tl.Start(s.Arrival, lag)
	}
	if s.Synchronised {
		n, verdict := tl.locate(t, count, Sample(t.Rate), s.Arrival)
		switch {
		case verdict == InPlace:
			t.wide = false
			return tl.accept(t, n, s, OnSecond), InPlace
		case t.Basis == ByArrival: // it was moved here, and stays until its counter fits again
		case verdict == Late && tl.Now-tl.NewestSynchronised > Second:
			return n, OutOfPlace
		default:
			return n, verdict
		}
	}
	if t.Basis == Unplaced || t.drifted {
		tl.Pin(t, s)
	}
	n, verdict := tl.locate(t, t.highest+count-t.count, t.Modulus(), s.Arrival)
	switch {
	case verdict == Late && n <= t.highest:
		return n, Late
	case verdict != InPlace:
		return n, OutOfPlace
	}
	return tl.accept(t, n, s, min(t.Basis, OnCounter)), InPlace
}

// locate picks, among the numbers congruent to n, the one that the sample has.
func (tl *Timeline) locate(t *Track, n, modulus Sample, arrival CaptureTime) (Sample, Verdict) {
	n = nearest(n, modulus, t.Rate.Index(tl.NewestSample))
	if silence := arrival.Since(tl.NewestArrival); silence > tl.maxDelay {
		// A counter that goes on where it stopped means a stall or a clock step,
		// unless the silence was a whole number of its periods.
		due := tl.NewestSample + silence
		at := t.Rate.Time(n)
		goesOn := abs(at-tl.NewestSample) <= tl.maxDelay && at >= tl.Now-tl.maxDelay
		afterGap := nearest(n, modulus, t.Rate.Index(due))
		wholePeriods := abs(t.Rate.Time(afterGap)-due) <= tl.maxDelay && abs(silence-tl.stepBack) > tl.maxDelay
		if !goesOn || wholePeriods {
			n = afterGap
		}
	}
	at := t.Rate.Time(n)
	switch byClock := arrival.LagBehind(at+tl.shift) - tl.clockError; {
	case at < tl.Now-tl.maxDelay:
		return n, Late
	case at <= max(tl.NewestSample, arrival.Less(tl.offset))+tl.maxDelay, byClock >= -agreement && byClock <= tl.maxDelay:
		return n, InPlace
	}
	return n, OutOfPlace
}

func (tl *Timeline) accept(t *Track, n Sample, s ASDU, basis Basis) Sample {
	if basis != t.Basis {
		t.Basis = basis
		t.Lag = Lag{}
		t.drifted = false
		t.outlier = false
		t.highest = n
		t.count = Sample(s.Count)
	}
	t.Continue(n, s.Count)
	at := t.Rate.Time(n)
	if s.Following == 0 {
		t.Lag.Add(s.Arrival.LagBehind(at))
	}
	tl.Advance(t, at, s.Arrival)
	// A stream that may not lead still proves that time went on, when the bus has been silent.
	tl.Now = max(tl.Now, at-tl.maxDelay)
	return n
}

// Pin places a stream by the arrival of one sample.
func (tl *Timeline) Pin(t *Track, s ASDU) {
	t.Basis = ByArrival
	t.Lag = Lag{}
	t.drifted = false
	t.outlier = false
	t.highest = t.Rate.Index(max(tl.At(s.Arrival), tl.Now-tl.maxDelay/2)) - Sample(s.Following)
	t.count = Sample(s.Count)
}

// Move finds a new place for a stream whose samples have been OutOfPlace from first on.
// If no synchronised stream went on meanwhile, the whole bus has moved, and the timeline skips ahead to meet it.
func (tl *Timeline) Move(t *Track, first ASDU, synchronisedThen Time) (wholeBus bool) {
	if !first.Synchronised || tl.NewestSynchronised > synchronisedThen+tl.maxDelay/4 {
		tl.Pin(t, first)
		return false
	}
	at := nearest(t.Rate.Time(Sample(first.Count)), Second, tl.Now+Second/2+1)
	if due := tl.NewestSample + first.Arrival.Since(tl.NewestArrival); due > at+Second/2 {
		at = nearest(at, Second, due)
	}
	tl.NewestSample = at
	tl.NewestArrival = first.Arrival
	tl.Now = at
	tl.NewestSynchronised = at
	tl.syncArrival = first.Arrival
	tl.setOffset(first.Arrival.LagBehind(at))
	tl.AlignUTC()
	t.Basis = OnSecond
	t.Lag = Lag{}
	return true
}

// Patience is how long a stream must be OutOfPlace to have moved.
func (tl *Timeline) Patience() Time { return min(tl.maxDelay/2, Second/50) }
