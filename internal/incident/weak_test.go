package incident

import (
	"testing"
	"time"

	"github.com/svrec/svrec/internal/analysis"
	"github.com/svrec/svrec/internal/incident/incidenttest"
	"github.com/svrec/svrec/internal/testkit"
)

func TestAFarEndWithOnlyADipPairs(t *testing.T) {
	west, east := bothEnds("A0", 42, 0, 3*time.Hour+7*time.Second)
	west.Waves, east.Waves = incidenttest.WeakFarEnd(42)
	east.Signals = relay(0.14, 0.175) // by a transfer trip
	digests := digestsOf(t, west, east)
	if far := digests[1].Sightings[0]; len(far.Faults) != 0 || len(far.Dips) == 0 {
		t.Fatalf("the far end is not weak enough: %+v", far)
	}
	in := only(t, west, east)
	testkit.Expect(t, []any{in.Station, *in.Method, in.Accounts[1].Part, kinds(in)}, []any{"West", analysis.TwoEnded, FarEnd, []string(nil)})
	about(t, "the distance", in.DistanceKM, 42, 0.6)

	east.Signals = nil
	in = only(t, west, east)
	testkit.Expect(t, []any{*in.Method, kinds(in)}, []any{analysis.TwoEnded, []string(nil)})

	// A dip of another moment is neither a far end nor an incident.
	east.Shift += 3 * time.Minute
	testkit.Expect(t, len(only(t, west, east).Accounts), 1)
}
