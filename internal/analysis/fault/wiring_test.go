package fault

import (
	"slices"
	"testing"

	"github.com/svrec/svrec/internal/analysis/wave"
)

func wantDoubt(t *testing.T, course Course, doubt Doubt) {
	t.Helper()
	if !slices.Contains(doubts(course), doubt) {
		t.Errorf("%q has the doubts %v, and not %s", story(course), doubts(course), doubt)
	}
}

func scaleAll(signals []wave.Signal, factor float64) {
	for _, s := range signals {
		scale(s, factor)
	}
}

// The reactive part of the load must not pass for the line's capacitance, and so hide the reversal.
func TestReversedCTsAtEitherEnd(t *testing.T) {
	c := withFault("B0", 20, 2)
	c.LengthKM, c.Z1, c.LoadDegrees = 45, 0.2+0.41i, -12
	near, far := ends(c, 2400)
	scaleAll(far.I, -1)
	course := Explain(near, &far)
	wantDoubt(t, course, RemoteMismatch)
	wantNear(t, "distance", course.Stages[0].Estimate.KM, 20, 2)

	course = Explain(far, &near)
	wantStory(t, course, "inception B0 unknown")
	wantDoubt(t, course, RemoteMismatch)
}

func TestAWrongRatioShowsInTheLoad(t *testing.T) {
	near, far := ends(withFault("BC", 40, 2), 2400)
	if course := Explain(near, &far); len(doubts(course)) > 0 {
		t.Errorf("with the right ratios: %v", doubts(course))
	}
	for _, ratio := range []float64{1000.0 / 1200, 600.0 / 1000} {
		scaleAll(far.I, ratio)
		wantDoubt(t, Explain(near, &far), LoadsDiffer)
	}
}

func TestExchangedResistanceAndReactanceAreSaid(t *testing.T) {
	near, _ := ends(withFault("A0", 40, 2), 2400)
	near.Line.Z1 = [2]float64{0.41, 0.06}
	wantDoubt(t, Explain(near, nil), OddLineData)
}

func TestCurrentsNamedOnePhaseOn(t *testing.T) {
	for i, kind := range []string{"A0", "BC", "CA0", "ABC", "ABC"} {
		near, _ := ends(withFault(kind, 40, 2), 2400)
		near.I = slices.Concat(near.I[1+i%2:], near.I[:1+i%2])
		course := Explain(near, nil)
		wantDoubt(t, course, Miswired)
		if course.Stages[0].Place != Unknown {
			t.Errorf("%s: got %q", kind, story(course))
		}
	}
}

func TestStationsThatNameThePhasesDifferently(t *testing.T) {
	near, far := ends(withFault("AB", 80, 10), 2400)
	far.U, far.I = append(far.U[1:3:3], far.U[0]), append(far.I[1:3:3], far.I[0])
	course := Explain(near, &far)
	wantStory(t, course, "inception AB line")
	wantDoubt(t, course, RemoteMismatch)
	wantNear(t, "distance", course.Stages[0].Estimate.KM, 80, 1)
}

func TestAVTThatHadFailedGivesNoDistance(t *testing.T) {
	near, far := ends(withFault("C0", 40, 2), 2400)
	scale(near.U[2], 0)
	course := Explain(near, &far)
	wantStory(t, course, "inception C0 unknown")
	wantDoubt(t, course, VoltageLost)

	course = Explain(far, &near)
	wantDoubt(t, course, RemoteMismatch)
	wantNear(t, "distance from the sound end", course.Stages[0].Estimate.KM, 80, 2)
}

func TestPickUpOnUnusedVoltagesIsNoVoltage(t *testing.T) {
	near, _ := ends(withFault("A0", 40, 2), 2400)
	near.VoltageResolution = 50e3
	course := Explain(near, nil)
	wantStory(t, course, "inception A0 unknown")
	wantDoubt(t, course, NoVoltage)
}
