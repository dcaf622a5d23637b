package station

import (
	"errors"
	"flag"
	"fmt"
	"slices"
	"testing"
)

var (
	seeds     = flag.Uint64("seeds", 120, "how many stations to try")
	firstSeed = flag.Uint64("first-seed", 0, "the seed of the first")
)

// rareSeeds have a unit's clock that steps on a link that repeats frames or then dies,
// or a capture clock that steps back while the switch is dead.
var rareSeeds = []uint64{2585, 4751, 5841, 6378}

func TestEveryFaultGetsATrueRecord(t *testing.T) {
	tried := slices.Clone(rareSeeds)
	if *firstSeed > 0 {
		tried = nil
	}
	for seed := range *seeds {
		tried = append(tried, *firstSeed+seed)
	}
	for _, seed := range tried {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			st := newStation(seed)
			out := st.record(t, func(*bay, *unit) bool { return true })
			err := errors.Join(st.rowsAreTrue(out), st.faultsAreRecorded(out), st.noSampleIsDropped(out))
			if st.evidenceDecides() {
				err = errors.Join(err, st.healthyAreUntouched(out, st.record(t, isHealthy)))
			}
			if err != nil {
				t.Errorf("seed %d: %v", seed, err)
			}
			if err != nil || *seeds == 1 {
				t.Logf("%v%v", st, out)
			}
		})
	}
}

func (r *recording) String() (text string) {
	for _, rec := range r.records {
		text += fmt.Sprintf("\nrecord from %v, %d rows, tmq_code %X: %s", rec.Start.Sub(epoch), rec.Rows, rec.TimeQuality, rec.TimeReason)
	}
	for _, e := range r.events {
		text += fmt.Sprintf("\n%v %s %s %s %s %s", e.Time.Sub(epoch), e.Kind, e.Publisher, e.To, e.Reason, e.Detail)
	}
	return text
}
