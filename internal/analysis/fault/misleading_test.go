package fault

import (
	"math"
	"slices"
	"testing"

	"github.com/svrec/svrec/internal/analysis/linetest"
	"github.com/svrec/svrec/internal/analysis/wave"
)

func TestAGlitchInASteadyCurrentIsNoFault(t *testing.T) {
	near, _ := ends(linetest.Typical(), 1000)
	near.U = nil
	scaleAll(near.I[1:], 0)
	scale(wave.Signal{X: near.I[0].X[70:80]}, -1)
	wantStory(t, Explain(near, nil), "")
}

func TestOneEndNoticesASeriesCapacitor(t *testing.T) {
	for i, kind := range []string{"B0", "BC", "ABC"} {
		c := longLine()
		c.Faults = []linetest.Fault{linetest.Short(kind, 165, 4, 0.06+0.0027*float64(i))}
		explain := func() Course {
			near, _ := ends(c, 2400)
			return Explain(near, nil)
		}
		c.Near.CapacitorOhm = 25
		if course := explain(); slices.Contains(doubts(course), Compensated) || slices.Contains(doubts(course), SeriesCapacitor) {
			t.Errorf("%s: a capacitor behind the VT was taken for one in front", kind)
		}

		c.Near.LineSideVT = false
		course := explain()
		wantDoubt(t, course, SeriesCapacitor)
		wantNear(t, "distance", course.Stages[0].Estimate.KM, 165, 0.02*c.LengthKM)
		if search := course.Stages[0].Interval; search[0] > 165 || search[1] < 165 {
			t.Errorf("%s: 165 km is not in %v", kind, search)
		}

		c.Near.CapacitorOhm, c.Far.CapacitorOhm, c.Faults[0].Site = 0, 45, linetest.NextLine
		wantStory(t, explain(), "inception "+kind+" ahead")
	}
}

func TestAResistanceDoesNotPutAFaultBeyondAShortLine(t *testing.T) {
	c := withFault("C0", 19, 20)
	c.KV, c.LengthKM, c.Z1, c.Z0, c.LoadDegrees = 110, 29, 0.16+0.41i, 0.35+1.3i, -6
	c.Near, c.Far = linetest.Source{Z1: 4 + 18i, Z0: 4 + 20i}, linetest.Source{Z1: 0.3 + 5i, Z0: 0.4 + 6i}
	near, _ := ends(c, 2400)
	if course := Explain(near, nil); course.Stages[0].Place == Beyond {
		t.Errorf("got %q", story(course))
	}
}

func TestTheLoadThatFollowsAReclosureIsNoSecondOne(t *testing.T) {
	c := withFault("A0", 20, 2)
	c.LengthKM, c.Seconds, c.Faults[0].To = 60, 0.8, 0.2
	c.Near.Open = []linetest.Opening{{Poles: "ABC", From: 0.12, To: 0.4}}
	c.Far.Open = []linetest.Opening{{Poles: "ABC", From: 0.12, To: 0.6}}
	near, _ := ends(c, 2400)
	wantStory(t, Explain(near, nil), "inception A0 line, 3-pole true")
}

func TestAFarFaultUnderLoadFromTheFirstSampleToTheLast(t *testing.T) {
	c := longLine()
	c.LoadDegrees = -25
	c.Faults, c.Seconds = []linetest.Fault{linetest.Short("A0", 250, 20, 0)}, 0.3
	w, _ := c.Run()
	if course := Explain(terminalOf(c, w.Sample(2400, 0.12, 0)), nil); len(course.Stages) != 1 || course.Stages[0].Type.String() != "A0" {
		t.Errorf("got %q", story(course))
	}
}

func TestAFaultThatOnlyLessensTheLoadUntilTheTrip(t *testing.T) {
	c := longLine()
	c.LoadDegrees, c.Seconds = -20, 0.35
	c.Faults = []linetest.Fault{linetest.Short("A0", 150, 600, 0.08)}
	c.Near.Open = []linetest.Opening{{Poles: "ABC", From: 0.22, To: math.Inf(1)}}
	c.Far.Open, c.Near.LineSideVT = c.Near.Open, false
	near, _ := ends(c, 2400)
	course := Explain(near, nil)
	wantDoubt(t, course, MaybeOpenPhase)
	if len(course.Stages) != 1 || course.Stages[0].Type.String() != "A0" {
		t.Errorf("got %q", story(course))
	}
}

func TestTheTypeOfAFaultOfOneCycle(t *testing.T) {
	for i := range 3 * len(allTypes) {
		kind, start := allTypes[i%len(allTypes)], 0.08+0.0007*float64(i)
		c := linetest.Typical()
		c.Faults, c.Seconds = []linetest.Fault{linetest.Short(kind, 70, 3, start)}, 0.22
		near, _ := ends(tripped(c, start+0.016, start+0.02), 2400)
		if course := Explain(near, nil); len(course.Stages) != 1 || course.Stages[0].Type.String() != kind {
			t.Errorf("%s from %v s: got %q", kind, start, story(course))
		}
	}
}

func TestAFaultInTheRecordsFirstCycle(t *testing.T) {
	for _, kind := range []string{"A0", "CA0", "ABC"} {
		c := withFault(kind, 84, 1)
		c.Seconds = 0.26
		w, _ := tripped(c, 0.14, 0.14).Run()
		for before := 0.002; before < 0.024; before += 0.002 {
			if course := Explain(terminalOf(c, w.Sample(2400, 0.06-before, 0)), nil); len(course.Stages) != 1 || course.Stages[0].Type.String() != kind {
				t.Errorf("%s after %.3f s: got %q", kind, before, story(course))
			}
		}
	}
}

// A line reactor's current beats for seconds after the trip. Paired with a busbar's voltage, it is still no reclosure.
func TestARingingReactorHasNotReclosed(t *testing.T) {
	c := withFault("A0", 40, 2)
	c.Seconds = 1.2
	near, _ := ends(tripped(c, 0.12, 0.12), 2400)
	for p, signal := range near.I {
		for i, at := range signal.T {
			if at > 0.14 {
				signal.X[i] = 300 * math.Cos(2*math.Pi*(41*at-float64(p)/3))
				if p == 0 {
					signal.X[i] *= max(0, at-0.5)
				}
			}
		}
	}
	wantStory(t, Explain(near, nil), "inception A0 line")
}
