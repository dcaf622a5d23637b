package timeline

// Basis is what a stream's place rests on.
type Basis uint8

// The bases.
const (
	Unplaced  Basis = iota
	ByArrival       // its counter was pinned to an arrival
	OnCounter       // it lost sync, and its counter runs on
	OnSecond        // its counter starts with the second
)

// Lag gathers arrival minus sample time.
type Lag struct {
	Least, Most Time
	Count       int64
	Excess      Time // the sum of all lags, less Count times the first, which keeps it small
	First       Time
}

// Add takes one sample's lag.
func (l *Lag) Add(lag Time) {
	if l.Count == 0 {
		*l = Lag{Least: lag, Most: lag, First: lag}
	}
	l.Least = min(l.Least, lag)
	l.Most = max(l.Most, lag)
	l.Excess += lag - l.First
	l.Count++
}

// Track is one stream's place on the timeline.
type Track struct {
	Rate  Rate
	Basis Basis
	// Lag covers the time since the last review.
	Lag Lag
	// Delay is the mean lag behind the bus's quickest stream, Least the least, and Jitter the spread, at the last review.
	Delay, Least, Jitter Time

	highest Sample // the newest sample that was in place
	count   Sample // its counter
	wide    bool   // the counter runs to 65535, as some unsynchronised units' do
	outlier bool
	drifted bool
}

// Synchronised reports whether the stream's counter fixes its place.
func (t *Track) Synchronised() bool { return t.Basis == OnSecond }

// Continue notes samples that follow the newest one, up to number n with the given counter.
func (t *Track) Continue(n Sample, count int) {
	if n > t.highest {
		t.highest = n
		t.count = Sample(count)
	}
}

// Modulus is where the stream's counter wraps.
func (t *Track) Modulus() Sample {
	if t.wide {
		return 1 << 16
	}
	return Sample(t.Rate)
}

func (t *Track) review(quickest, maxDelay Time) {
	if t.Lag.Count == 0 {
		return
	}
	t.Least = t.Lag.Least - quickest
	t.Jitter = t.Lag.Most - t.Lag.Least
	t.Delay = t.Lag.First - quickest + t.Lag.Excess/Time(t.Lag.Count)
	// Moving a little before max_delay keeps the samples that would be late.
	t.drifted = !t.Synchronised() && abs(t.Least) > maxDelay*9/10
	t.Lag = Lag{}
}

// Drifted reports that the stream is about to be placed anew by its arrival.
func (t *Track) Drifted() bool { return t.drifted }

// Claim is what a stream says of the time.
type Claim struct {
	Synchronised bool
	Lag          Time
}
