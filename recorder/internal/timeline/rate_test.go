package timeline

import "testing"

func TestSampleNumbersAndTimesConvertBothWays(t *testing.T) {
	for _, rate := range standardRates {
		for _, n := range []Sample{0, 1, Sample(rate) - 1, Sample(rate), 1 << 40} {
			at := rate.Time(n)
			if rate.Index(at) != n || rate.Index(at+1) != n+1 {
				t.Errorf("at %d/s, sample %d is at %d, which gives sample %d", rate, n, at, rate.Index(at))
			}
		}
	}
}

func TestTheRateIsLearned(t *testing.T) {
	cases := []struct {
		name              string
		rate              Rate
		first, modulus    int
		samples, perFrame int
		lost              func(i int) bool
		sure, wrap, guess Rate
	}{
		{name: "from a wrap", rate: 4000, first: 3990, samples: 20, sure: 4000, wrap: 4000, guess: 4000},
		{name: "from a wrap with a loss around it", rate: 4800, first: 4780, samples: 40,
			lost: func(i int) bool { return i > 15 && i < 25 }, sure: 4800, wrap: 4800, guess: 4800},
		{name: "from spacing", rate: 4800, first: 100, samples: 500, sure: 4800, guess: 4800},
		{name: "from the spacing of bunched frames", rate: 12800, first: 100, samples: 1400, perFrame: 8, sure: 12800, guess: 12800},
		{name: "from the spacing of a 16-bit counter", rate: 4000, first: 65400, modulus: 1 << 16, samples: 450, sure: 4000, guess: 4000},
		{name: "an odd one, from its wrap", rate: 9600, first: 8000, samples: 1700, sure: 9600, wrap: 9600, guess: 9600},
		{name: "guessed from a few frames", rate: 14400, first: 10, samples: 60, guess: 14400},
		{name: "guessed from one counter", rate: 5760, first: 5000, samples: 1, guess: 5760},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			var learner RateLearner
			modulus := max(c.modulus, int(c.rate))
			perFrame := max(c.perFrame, 1)
			for i := range c.samples {
				if c.lost != nil && c.lost(i) {
					continue
				}
				sent := CaptureTime(c.rate.Time(Sample(i/perFrame*perFrame + perFrame)))
				learner.Observe((c.first+i)%modulus, sent)
				learner.Observe((c.first+i)%modulus, sent) // the other LAN's copy
			}
			if learner.Rate() != c.sure || learner.Wrap() != c.wrap || learner.Guess() != c.guess {
				t.Errorf("rate %d, wrap %d, guess %d", learner.Rate(), learner.Wrap(), learner.Guess())
			}
			if learner.Samples() != Sample(c.samples-1) || learner.Highest() < c.first {
				t.Errorf("the counter moved by %d, up to %d", learner.Samples(), learner.Highest())
			}
		})
	}
}

func TestOnlyAPromptTurnToZeroProvesARate(t *testing.T) {
	cases := []struct {
		from, to int
		elapsed  Time
		want     Rate
	}{
		{3999, 0, Second / 4000, 4000},
		{3999, 1, Second / 2000, 0},
		{3999, 0, Second, 0},
		{2000, 0, Second / 4000, 0},
	}
	for _, c := range cases {
		if got := Wrapped(c.from, c.to, c.elapsed); got != c.want {
			t.Errorf("%+v gives %d", c, got)
		}
	}
}
