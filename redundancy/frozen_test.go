package redundancy_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/svrec/svrec/redundancy"
)

func TestAFreezeLeavesNoWrongSampleWheneverSamplesAreChosen(t *testing.T) {
	const samples, awaited, floor = 1500, 200, 5000
	config := redundancy.Config{FrozenAfter: 100, RevertAfter: 300,
		Divergence: redundancy.Tolerance{Ratio: 0.05, Groups: []int{0, 1}, Floors: []float64{floor, floor}}}
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 1))
		phase := random.Float64() * 2 * math.Pi
		truth := func(n int64) int32 { return int32(500_000*math.Sin(phase+float64(n)*math.Pi/40)) | 1 }
		from := 300 + random.Int64N(200)
		until := from + 110 + random.Int64N(500)
		backupLag := random.Int64N(3) * random.Int64N(40)
		early, late := newTestSource(config, true), newTestSource(config, true)
		for n := range int64(samples) {
			sent := truth(n)
			if n >= from && n < until {
				sent = truth(from)
			}
			for _, s := range []*testSource{early, late} {
				s.Input(redundancy.Primary).Put(n, pairOf(sent, truth(n+20)), redundancy.GlobalClock)
				m := n - backupLag
				s.Input(redundancy.Backup).Put(m, pairOf(truth(m), truth(m+20)), redundancy.GlobalClock)
				if n%20 == 0 {
					s.Choose(n - awaited)
				}
			}
			early.ChooseArrived()
		}
		early.Choose(samples)
		late.Choose(samples)
		if !slices.Equal(early.changes, late.changes) {
			t.Fatalf("seed %d: choosing early gives %v, and late %v", seed, early.changes, late.changes)
		}
		for n := range int64(samples) {
			got, gotEarly := late.Rows(n, n+1)[ia], early.Rows(n, n+1)[ia]
			if got != gotEarly || math.Abs(float64(got-truth(n))) > 4*floor {
				t.Fatalf("seed %d: frozen from %d, sample %d is %d, or %d if chosen early, not %d", seed, from, n, got, gotEarly, truth(n))
			}
		}
	}
}
