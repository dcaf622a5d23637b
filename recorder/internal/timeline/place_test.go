package timeline

import (
	"math"
	"testing"
)

func (b *bus) expectOnItsCounter(t *testing.T, u *unit) {
	t.Helper()
	if !u.Synchronised() || b.timeError(u) != 0 {
		t.Errorf("basis %d, %d ns from true time; want on its counter", u.Basis, b.timeError(u))
	}
}

func (b *bus) expectByArrival(t *testing.T, u *unit) {
	t.Helper()
	if u.Basis != ByArrival || abs(b.timeError(u)-u.delay) > phaseQuantum {
		t.Errorf("basis %d, %d ns from true time; want by arrival", u.Basis, b.timeError(u))
	}
}

func TestASampleIsPlacedByItsCounter(t *testing.T) {
	for name, silence := range map[string]Time{"the next one": 0, "after a silence": 2300 * ms, "after whole seconds": 3 * Second} {
		t.Run(name, func(t *testing.T) {
			u := synchronised()
			b := newBus(u)
			b.play(1200 * ms)
			u.silent = true
			b.play(silence)
			u.silent = false
			b.play(ms)
			b.expectOnItsCounter(t, u)
		})
	}
}

func TestOnlyAStragglerBeyondMaxDelayIsLate(t *testing.T) {
	for delay, fits := range map[Time]bool{40 * ms: true, 60 * ms: false} {
		u := synchronised()
		b := newBus(u, synchronised())
		b.play(Second)
		u.delay = delay
		if p := b.Locate(&u.Track, b.asdu(u)); p.Fits != fits {
			t.Errorf("a delay of %d: fits %v", delay, p.Fits)
		}
	}
}

func TestAnUnsynchronisedStreamIsPlacedByArrival(t *testing.T) {
	u := &unit{ahead: 300 * ms}
	b := newBus(u)
	b.play(Second)
	b.expectByArrival(t, u)
	if b.HasReference() || u.Outside() {
		t.Errorf("it gives the time, or claims to")
	}
}

func TestAWrongClockMovesNoOtherStream(t *testing.T) {
	for _, ahead := range []Time{-400 * ms, -100 * ms, -55 * ms, 55 * ms, 100 * ms, 400 * ms} {
		for _, from := range []Time{0, Second} {
			wrong, right := synchronised(), synchronised()
			b := newBus(wrong, right)
			if from > 0 {
				b.play(from)
			}
			wrong.ahead = ahead
			b.play(2 * Second)
			b.expectOnItsCounter(t, right)
			b.expectByArrival(t, wrong)
			if right.seams != 0 || !wrong.Outside() || abs(b.Ahead(&wrong.Track)-ahead) > ms {
				t.Errorf("%d ahead from %d: found %d ahead, and %d seams in the other", ahead, from, b.Ahead(&wrong.Track), right.seams)
			}
			wrong.ahead = 0
			b.play(Second)
			b.expectOnItsCounter(t, wrong)
		}
	}
}

func TestTheBetterEvidenceGivesTheTime(t *testing.T) {
	for name, c := range map[string]struct {
		wrong     Sync
		confirmed bool
	}{"global over local": {LocalSync, false}, "confirmed over more": {GlobalSync, true}} {
		t.Run(name, func(t *testing.T) {
			wrong, right := &unit{sync: c.wrong, ahead: 120 * ms}, &unit{sync: GlobalSync, silent: true}
			b := newBus(wrong, &unit{sync: c.wrong, ahead: 120 * ms}, right)
			if c.confirmed {
				b.SetCaptureError(0, ms)
			}
			b.play(Second)
			right.silent = false
			b.play(2 * Second)
			b.expectOnItsCounter(t, right)
			b.expectByArrival(t, wrong)
			if b.References() != 1 || b.Anchor() != &right.Track {
				t.Errorf("%d changes of the reference", b.References())
			}
		})
	}
}

func TestADriftingClockLeavesTheReferenceOnce(t *testing.T) {
	for _, drift := range []Time{ms / 2, -ms / 2} {
		drifting, right := synchronised(), synchronised()
		b := newBus(drifting, right)
		b.play(Second)
		for range 130 {
			drifting.delay -= drift // an even counter whose frames come ever earlier or later
			b.play(100 * ms)
		}
		b.expectOnItsCounter(t, right)
		if !drifting.Outside() || right.seams != 0 {
			t.Errorf("drift %d: basis %d, and %d seams in the other", drift, drifting.Basis, right.seams)
		}
	}
}

func TestAStepOfTheCaptureClockMovesNoSample(t *testing.T) {
	for _, step := range []Time{-400 * ms, 300 * ms} {
		u := synchronised()
		b := newBus(u, synchronised())
		b.play(Second)
		b.step = step
		b.play(Second)
		b.expectOnItsCounter(t, u)
		if len(b.steps) != 1 || abs(b.steps[0]-step) > ms || u.seams != 0 {
			t.Errorf("a step of %d was found as %v, with %d seams", step, b.steps, u.seams)
		}
	}
}

func TestAStepOfWholeSecondsLeavesTheSecondInDoubt(t *testing.T) {
	b := newBus(synchronised())
	b.play(Second)
	b.step = 2 * Second
	b.play(Second)
	if doubt := b.TakeDoubt(); doubt != 2*Second || b.TakeDoubt() != 0 {
		t.Errorf("a doubt of %d", doubt)
	}
}

func TestCountersThatJumpTogetherStillGiveTheTime(t *testing.T) {
	a, c := synchronised(), synchronised()
	b := newBus(a, c)
	b.play(Second)
	a.ahead, c.ahead = 300*ms, 300*ms
	b.play(Second)
	if !a.Synchronised() || !c.Synchronised() || b.timeError(a) != 300*ms || a.newest != c.newest {
		t.Errorf("bases %d and %d, %d ns from true time", a.Basis, c.Basis, b.timeError(a))
	}
}

func TestTheTrueRateShowsAfterASecond(t *testing.T) {
	slow := &unit{}
	b := newBus(slow, synchronised())
	for range 20 {
		b.play(100 * ms)
		slow.delay += ms
	}
	if got := slow.TrueRate(); math.Abs(got-3960) > 4 {
		t.Errorf("%.0f samples a second, want 3960", got)
	}
}
