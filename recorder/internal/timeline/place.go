package timeline

// agreement is how early by the capture clock a sample may be and still be taken as on time.
const agreement = Second / 100

// ASDU is what placing needs to know of one ASDU.
type ASDU struct {
	Count        int
	Synchronised bool
	Arrival      int64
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

// Place finds a sample's number. Where it is in place, the bus moves on with it.
func (b *Timeline) Place(t *Track, s ASDU) (int64, Verdict) {
	count := int64(s.Count)
	t.wide = t.wide || !s.Synchronised && count >= int64(t.Rate)
	if !b.started {
		lag := int64(0)
		if s.Synchronised {
			lag = s.Arrival - t.Rate.Time(count)
		}
		b.Start(s.Arrival, lag)
	}
	if s.Synchronised {
		n, verdict := b.locate(t, count, int64(t.Rate), s.Arrival)
		switch {
		case verdict == InPlace:
			t.wide = false
			return b.accept(t, n, s, OnSecond), InPlace
		case t.Basis == ByArrival: // it was moved here, and stays until its counter fits again
		case verdict == Late && b.Now-b.NewestSynchronised > Second:
			return n, OutOfPlace
		default:
			return n, verdict
		}
	}
	if t.Basis == Unplaced || t.drifted {
		b.Pin(t, s)
	}
	n, verdict := b.locate(t, t.highest+count-t.count, t.Modulus(), s.Arrival)
	switch {
	case verdict == Late && n <= t.highest:
		return n, Late
	case verdict != InPlace:
		return n, OutOfPlace
	}
	return b.accept(t, n, s, min(t.Basis, OnCounter)), InPlace
}

// locate picks, among the numbers congruent to n, the one that the sample has.
func (b *Timeline) locate(t *Track, n, modulus, arrival int64) (int64, Verdict) {
	n = nearest(n, modulus, t.Rate.Index(b.NewestSample))
	if silence := arrival - b.NewestArrival; silence > b.maxDelay {
		// A counter that goes on where it stopped means a stall or a clock step,
		// unless the silence was a whole number of its periods.
		due := b.NewestSample + silence
		at := t.Rate.Time(n)
		goesOn := abs(at-b.NewestSample) <= b.maxDelay && at >= b.Now-b.maxDelay
		afterGap := nearest(n, modulus, t.Rate.Index(due))
		wholePeriods := abs(t.Rate.Time(afterGap)-due) <= b.maxDelay && abs(silence-b.stepBack) > b.maxDelay
		if !goesOn || wholePeriods {
			n = afterGap
		}
	}
	at := t.Rate.Time(n)
	switch byClock := arrival - (at + b.shift) - b.clockError; {
	case at < b.Now-b.maxDelay:
		return n, Late
	case at <= max(b.NewestSample, arrival-b.offset)+b.maxDelay, byClock >= -agreement && byClock <= b.maxDelay:
		return n, InPlace
	}
	return n, OutOfPlace
}

func (b *Timeline) accept(t *Track, n int64, s ASDU, basis Basis) int64 {
	if basis != t.Basis {
		t.Basis = basis
		t.Lag = Lag{}
		t.drifted = false
		t.outlier = false
		t.highest = n
		t.count = int64(s.Count)
	}
	t.Continue(n, s.Count)
	at := t.Rate.Time(n)
	if s.Following == 0 {
		t.Lag.Add(s.Arrival - at)
	}
	b.Advance(t, at, s.Arrival)
	// A stream that may not lead still proves that time went on, when the bus has been silent.
	b.Now = max(b.Now, at-b.maxDelay)
	return n
}

// Pin places a stream by the arrival of one sample.
func (b *Timeline) Pin(t *Track, s ASDU) {
	t.Basis = ByArrival
	t.Lag = Lag{}
	t.drifted = false
	t.outlier = false
	t.highest = t.Rate.Index(max(b.At(s.Arrival), b.Now-b.maxDelay/2)) - int64(s.Following)
	t.count = int64(s.Count)
}

// Move finds a new place for a stream whose samples have been Doubtful from first on.
// If no synchronised stream went on meanwhile, the whole bus has moved, and the timeline skips ahead to meet it.
func (b *Timeline) Move(t *Track, first ASDU, leadThen int64) (wholeBus bool) {
	if !first.Synchronised || b.NewestSynchronised > leadThen+b.maxDelay/4 {
		b.Pin(t, first)
		return false
	}
	at := nearest(t.Rate.Time(int64(first.Count)), Second, b.Now+Second/2+1)
	if due := b.NewestSample + first.Arrival - b.NewestArrival; due > at+Second/2 {
		at = nearest(at, Second, due)
	}
	b.NewestSample = at
	b.NewestArrival = first.Arrival
	b.Now = at
	b.NewestSynchronised = at
	b.syncArrival = first.Arrival
	b.setOffset(first.Arrival - at)
	b.AlignUTC()
	t.Basis = OnSecond
	t.Lag = Lag{}
	return true
}

// Patience is how long a stream must be Doubtful to have moved.
func (b *Timeline) Patience() int64 { return min(b.maxDelay/2, Second/50) }
