package timeline

import "testing"

const (
	ms       = Second / 1000
	maxDelay = 50 * ms
	noon     = CaptureTime(1_800_000_000 * Second)
)

// bus plays streams of 4000 samples a second, whose frames take 1 ms to arrive.
type bus struct {
	*Timeline
	tracks []*Track
	n      Sample // the true number of the next sample, from noon
	step   Time   // of the capture clock
	steps  []Time // as Review found them
}

func newBus(streams int) *bus {
	b := &bus{Timeline: New(maxDelay)}
	for range streams {
		b.tracks = append(b.tracks, &Track{Rate: 4000})
	}
	return b
}

func (b *bus) asdu(ahead Time, synchronised bool) ASDU {
	return ASDU{Count: int(modulo(b.n+Sample(ahead*4000/Second), 4000)), Synchronised: synchronised,
		Arrival: noon.Add(Rate(4000).Time(b.n) + ms + b.step)}
}

func (b *bus) play(span Time, synchronised bool) {
	for range Rate(4000).Index(span) {
		for _, track := range b.tracks {
			b.Place(track, b.asdu(0, synchronised))
		}
		b.n++
		if b.n%400 == 0 {
			if step := b.Review(b.tracks); step != 0 {
				b.steps = append(b.steps, step)
			}
			b.AlignUTC()
		}
	}
}

func (b *bus) pause(span Time) {
	for range span / (10 * ms) {
		b.n += 40
		b.Tick(b.asdu(0, true).Arrival)
	}
}

// timeError is how far a sample's UTC is from the true time of the next sample.
func (b *bus) timeError(n Sample) Time {
	return Rate(4000).Time(n) + b.Shift() - Time(noon) - Rate(4000).Time(b.n)
}

func TestASampleIsPlacedByItsCounter(t *testing.T) {
	cases := []struct {
		name         string
		silence      Time
		ahead        Time
		synchronised bool
		verdict      Verdict
	}{
		{"the next one", 0, 0, true, InPlace},
		{"a straggler within max_delay", 0, -40 * ms, true, InPlace},
		{"a straggler beyond it", 0, -60 * ms, true, Late},
		{"far ahead", 0, 300 * ms, true, OutOfPlace},
		{"after a silence", 2300 * ms, 0, true, InPlace},
		{"after a silence of whole seconds", 3 * Second, 0, true, InPlace},
		{"on a counter that lost sync", 0, 0, false, InPlace},
		{"far ahead on that counter", 0, 300 * ms, false, OutOfPlace},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			b := newBus(3)
			b.play(1200*ms, true)
			b.pause(c.silence)
			n, verdict := b.Place(b.tracks[0], b.asdu(c.ahead, c.synchronised))
			if verdict != c.verdict || b.timeError(n) != c.ahead {
				t.Errorf("verdict %d, %d ns from true time", verdict, b.timeError(n))
			}
		})
	}
}

func TestAnUnsynchronisedStreamIsPlacedByArrival(t *testing.T) {
	b := newBus(1)
	b.play(Second, false)
	n, verdict := b.Place(b.tracks[0], b.asdu(0, false))
	if verdict != InPlace || b.tracks[0].Basis != ByArrival || b.timeError(n) != ms || b.tracks[0].Drifted() {
		t.Errorf("verdict %d, basis %d, %d ns from true time", verdict, b.tracks[0].Basis, b.timeError(n))
	}
}

func TestAStepOfTheCaptureClockMovesNoSample(t *testing.T) {
	for _, step := range []Time{-400 * ms, 300 * ms} {
		b := newBus(2)
		b.play(Second, true)
		b.step = step
		b.play(Second, true)
		next := b.asdu(0, true)
		n, verdict := b.Place(b.tracks[0], next)
		if verdict != InPlace || b.timeError(n) != 0 || b.At(next.Arrival) != Rate(4000).Time(n) {
			t.Errorf("after a step of %d: verdict %d, %d ns from true time", step, verdict, b.timeError(n))
		}
		if len(b.steps) != 1 || abs(b.steps[0]-step) > ms {
			t.Errorf("a step of %d was found as %v", step, b.steps)
		}
	}
}

func TestAJumpMovesTheStreamOrTheWholeBus(t *testing.T) {
	for _, othersGoOn := range []bool{true, false} {
		b := newBus(2)
		b.play(Second, true)
		then := b.NewestSynchronised
		if othersGoOn {
			b.play(b.Patience(), true)
		}
		wholeBus := b.Move(b.tracks[0], b.asdu(300*ms, true), then)
		_, verdict := b.Place(b.tracks[0], b.asdu(300*ms, true))
		if wholeBus == othersGoOn || verdict != InPlace || b.tracks[0].Synchronised() != wholeBus {
			t.Errorf("others go on: %v; whole bus %v, verdict %d", othersGoOn, wholeBus, verdict)
		}
	}
}
