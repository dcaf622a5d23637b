package redundancy_test

import (
	"math"
	"testing"

	"github.com/svrec/svrec/redundancy"
)

// The channels are a phase of 1000 counts RMS and a neutral of 100, at 80 samples a cycle.
// The tolerance is 5 %, so 50 counts for both while they are in one group.
func TestDivergence(t *testing.T) {
	// Every seventh sample is compared, so a span of 560 sees each point of the cycle once, and ends at its sample 553.
	const span = 560
	type gains struct{ phase, neutral float64 } // of the backup, over one span
	alike := gains{1, 1}
	reversed := gains{-1, 1}
	cases := []struct {
		name           string
		spans          []gains
		separate       bool // the neutral has a group of its own
		floor          float64
		unsynchronised bool
		changes        []string
	}{
		{name: "4 % is tolerated", spans: []gains{{1.04, 1}, {1.04, 1}}},
		{name: "6 % is not", spans: []gains{{1.06, 1}, {1.06, 1}}, changes: []string{"1113 diverged on 0"}},
		{name: "spans that are not in a row", spans: []gains{reversed, alike, reversed, alike}},
		{name: "a reversed CT is put right", spans: []gains{reversed, reversed, alike, alike}, changes: []string{"1113 diverged on 0", "2233 converged"}},
		{name: "4.5 % is too near to converge", spans: []gains{reversed, reversed, {1.045, 1}, {1.045, 1}}, changes: []string{"1113 diverged on 0"}},
		{name: "a neutral is judged on the scale of its phases", spans: []gains{{1, 1.4}, {1, 1.4}}},
		{name: "a channel by itself is judged on its own", spans: []gains{{1, 1.4}, {1, 1.4}}, separate: true, changes: []string{"1113 diverged on 1"}},
		{name: "the worst channel is named", spans: []gains{{1.06, -1}, {1.06, -1}}, changes: []string{"1113 diverged on 1"}},
		{name: "a difference below the floor", spans: []gains{{1.1, 1}, {1.1, 1}}, floor: 110},
		{name: "an unsynchronised backup is not compared", spans: []gains{reversed, reversed}, unsynchronised: true},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			tolerance := redundancy.Tolerance{Ratio: 0.05, Groups: []int{0, 0}, Floors: []float64{c.floor, c.floor}, Span: span}
			if c.separate {
				tolerance.Groups[1] = 1
			}
			timing := redundancy.GlobalClock
			if c.unsynchronised {
				timing = redundancy.FreeRunning
			}
			s := newTestSource(redundancy.Config{Divergence: tolerance}, true)
			end := int64(span * len(c.spans))
			for n := range end {
				wave := math.Sqrt2 * math.Sin(2*math.Pi*float64(n)/80)
				gain := c.spans[n/span]
				s.Input(redundancy.Primary).Put(n, pairOf(int32(1000*wave), int32(100*wave)), redundancy.GlobalClock)
				s.Input(redundancy.Backup).Put(n, pairOf(int32(1000*wave*gain.phase), int32(100*wave*gain.neutral)), timing)
			}
			s.Choose(end)
			s.expectChanges(t, c.changes...)
		})
	}
}
