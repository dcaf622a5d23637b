package timeline

const (
	ms       = Second / 1000
	maxDelay = 50 * ms
	noon     = CaptureTime(1_800_000_000 * Second)
	rate     = Rate(4000)
)

// unit is a merging unit whose frames take 1 ms to arrive.
type unit struct {
	Track
	sync   Sync
	ahead  Time // its clock
	delay  Time // beyond the 1 ms
	silent bool

	held   []ASDU
	newest Sample // where its last sample went
	seams  int
}

// bus drives a timeline as the recorder does.
type bus struct {
	*Timeline
	units []*unit
	n     Sample // the true number of the next sample, from noon
	step  Time   // of the capture clock
	steps []Time // as Review found them
}

func newBus(units ...*unit) *bus {
	b := &bus{Timeline: New(maxDelay), units: units}
	for _, u := range units {
		u.Rate = rate
	}
	return b
}

func synchronised() *unit { return &unit{sync: GlobalSync} }

func (b *bus) tracks() (tracks []*Track) {
	for _, u := range b.units {
		tracks = append(tracks, &u.Track)
	}
	return tracks
}

func (b *bus) now() CaptureTime { return noon.Add(rate.Time(b.n) + ms + b.step) }

func (b *bus) asdu(u *unit) ASDU {
	count := b.n + Sample((u.ahead-u.delay)*Time(rate)/Second)
	return ASDU{Count: int(modulo(count, Sample(rate))), Sync: u.sync, Arrival: b.now()}
}

func (b *bus) start() {
	var claims []Claim
	for _, u := range b.units {
		if s := b.asdu(u); !u.silent {
			claims = append(claims, Claim{Sync: s.Sync, Lag: s.Arrival.LagBehind(rate.Time(Sample(s.Count)))})
		}
	}
	b.Start(b.now(), claims)
}

func (b *bus) play(span Time) {
	if !b.Started() {
		b.start()
	}
	for range rate.Index(span) {
		b.Tick(b.now())
		for _, u := range b.units {
			if !u.silent {
				b.place(u, b.asdu(u))
			}
		}
		b.n++
		if b.n%400 == 0 {
			if step := b.Review(b.tracks()); step != 0 {
				b.steps = append(b.steps, step)
			}
			b.AlignUTC()
		}
	}
}

func (b *bus) place(u *unit, s ASDU) {
	p := b.Locate(&u.Track, s)
	repeats := !p.Moves && p.N <= u.highest
	if p.Fits && !repeats {
		u.held = nil
		b.accept(u, s, p)
		return
	}
	b.Miss(&u.Track, s)
	u.held = append(u.held, s)
	if s.Arrival.Since(u.held[0].Arrival) < b.Patience() {
		return
	}
	found := b.Relocate(&u.Track, u.held, repeats, b.tracks())
	b.Move(&u.Track, found.First, found.Placing)
	u.seams++
	for _, s := range u.held {
		s.Held = true
		b.accept(u, s, b.Locate(&u.Track, s))
	}
	u.held = nil
}

func (b *bus) accept(u *unit, s ASDU, p Placing) {
	if p.Seam && u.Basis != Unplaced {
		u.seams++
	}
	if p.Moves {
		b.Move(&u.Track, s, p)
	}
	b.Accept(&u.Track, s, p)
	u.newest = p.N
}

// timeError is how far the UTC of a unit's newest sample is from the time at which it was taken.
func (b *bus) timeError(u *unit) Time {
	return rate.Time(u.newest) + b.Shift() - Time(noon) - (rate.Time(b.n-1) - u.delay)
}
