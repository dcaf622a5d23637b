package timeline

// Basis is what a stream's place rests on.
type Basis uint8

// The bases.
const (
	Unplaced  Basis = iota
	ByArrival       // its counter was pinned to an arrival
	OnCounter       // it lost sync, and its counter runs on
	OnSecond        // it is of the reference, and its counter starts with the second
)

// Lag gathers arrival minus sample time.
type Lag struct {
	Least, Most, Last Time
	Count             int64
	Excess            Time // the sum of all lags, less Count times the first, which keeps it small
	First             Time
}

// Add takes one sample's lag.
func (l *Lag) Add(lag Time) {
	if l.Count == 0 {
		*l = Lag{Least: lag, Most: lag, First: lag}
	}
	l.Least = min(l.Least, lag)
	l.Most = max(l.Most, lag)
	l.Last = lag
	l.Excess += lag - l.First
	l.Count++
}

// plan is what a review wants done at a stream's next sample.
type plan uint8

const (
	stay  plan = iota
	retry      // try its counter
	repin      // place it by arrival anew
)

// Track is one stream's place on the timeline.
type Track struct {
	Rate  Rate
	Basis Basis
	// Lag covers the time since the last review.
	Lag Lag
	// Delay is its mean delay, Least the least, and Jitter the spread, at the last review.
	Delay, Least, Jitter Time
	// Creep is the part of Least that has built up little by little, as a clock's error does and a network's delay does not.
	Creep Time
	// firstLeast is Least at the first review of its placing. Nothing has shown that to be a delay.
	firstLeast Time

	lead    Time   // how far it is ahead of the anchor
	highest Sample // the newest sample that was in place
	count   Sample // its counter
	since   Sample // the first sample of its present placing
	sync    Sync
	wide    bool // the counter runs to 65535, as some unsynchronised units' do

	next       plan
	outOfPlace bool // its latest sample was
	astray     bool // at the last review
	drifted    bool // it left the reference by drifting, and may hover at its edge
	jumpedOut  bool // it left the reference by a jump
	// trusted says that it was of the reference, and that nothing shows its clock to have changed. It may only be held up.
	trusted        bool
	reviewsOutside int
	proven         bool
	vouched        bool // PTP or the host clock has confirmed it since it was placed
	jumpedAt       Time
	lostSyncAt     Time
	deferrals      int
	deferredJoin   bool

	reviews     int // since it was placed
	reviewedLag Time
	leapt       Time // forward, since the last review
	pace        pace
}

// Synchronised reports whether the stream's counter fixes its place.
func (t *Track) Synchronised() bool { return t.Basis == OnSecond }

// Outside reports whether the stream claims to be synchronised, and yet is placed by arrival.
func (t *Track) Outside() bool { return t.Basis == ByArrival && t.sync != NoSync }

// Unsettled reports that the stream's next sample must go through Locate.
func (t *Track) Unsettled() bool { return t.next != stay || t.outOfPlace || t.trusted && t.Outside() }

func (t *Track) isVouchedFor() bool {
	return t.vouched && t.Basis == OnSecond && abs(t.Creep) < usualDelay/2
}

func (t *Track) keepsTime() bool { return t.Basis == OnSecond && !t.outOfPlace }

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

// slip is the place within the timeline's second of the sample whose counter is 0.
func (t *Track) slip() Sample { return modulo(t.highest-t.count, Sample(t.Rate)) }

func (t *Track) forgetLags() {
	t.Lag = Lag{Last: t.Lag.Last}
	t.reviews = 0
	t.astray = false
	t.vouched = false
	t.Creep = 0
}

// gradual is the most that a clock's error grows between two reviews.
const gradual = Second / 500

func (t *Track) review(anchorLag, elapsed, maxDelay Time) {
	least := t.Lag.Least - anchorLag
	if t.reviews > 0 {
		t.pace.add(t.Lag.Least-t.reviewedLag, elapsed)
		if abs(least-t.Least) < gradual {
			t.Creep += least - t.Least
		}
	} else {
		t.firstLeast = least
	}
	t.Creep = min(max(t.Creep, min(least, 0)), max(least, 0))
	t.Least = least
	t.lead = min(max(-least, 0), 2*maxDelay)
	t.Jitter = t.Lag.Most - t.Lag.Least
	t.Delay = t.Lag.First - anchorLag + t.Lag.Excess/Time(t.Lag.Count)
	t.reviews++
	t.reviewedLag = t.Lag.Least
	t.leapt = 0
	t.Lag = Lag{Last: t.Lag.Last}
}

// ClockError is the part of Least that may be an error of the stream's clock: what it came with, and what has crept.
// The rest came at once on an even counter, as only a delay does.
func (t *Track) ClockError() Time {
	if !t.Synchronised() {
		return t.Creep
	}
	return min(max(t.firstLeast+t.Creep, min(t.Least, 0)), max(t.Least, 0))
}

// Retries reports that the stream will try its counter at its next sample.
func (t *Track) Retries() bool { return t.next == retry }
