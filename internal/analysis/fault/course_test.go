package fault

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/svrec/svrec/internal/analysis/linetest"
	"github.com/svrec/svrec/internal/analysis/wave"
)

func wantStory(t *testing.T, course Course, want string) {
	t.Helper()
	if got := story(course); got != want {
		t.Fatalf("got %q %v, want %q", got, doubts(course), want)
	}
}

func wantNear(t *testing.T, name string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s: got %.4f, want %.4f within %v", name, got, want, tolerance)
	}
}

// wantPlaces checks every stage against a fault's true place, to 1 % of the typical line.
func wantPlaces(t *testing.T, course Course, km float64) {
	t.Helper()
	for _, s := range course.Stages {
		wantNear(t, string(s.Kind)+" distance", s.Estimate.KM, km, 1.2)
	}
}

func withFault(kind string, km, ohm float64) linetest.Case {
	c := linetest.Typical()
	c.Faults, c.Seconds = []linetest.Fault{linetest.Short(kind, km, ohm, 0.06)}, 0.22
	return c
}

func TestTimesAndPhasors(t *testing.T) {
	c := tripped(withFault("A0", 40, 5), 0.14, 0.14)
	a, b := c.Run()
	last := len(a.Channels[3]) - 1
	for a.Channels[3][last] == 0 {
		last--
	}
	course := Explain(terminalOf(c, a.Sample(4000, 0, 0)), new(terminalOf(c, b.Sample(4000, 0, 0))))
	wantStory(t, course, "inception A0 line")
	s := course.Stages[0]
	wantNear(t, "inception", s.Start, 0.06, 0.0006)
	wantNear(t, "clearing", s.End, float64(last)*a.Step, 0.001)
	wantNear(t, "resistance", s.Estimate.Resistance, 5, 0.1)
	if !s.Cleared || len(s.Doubts) > 0 {
		t.Errorf("cleared %v, doubts %v", s.Cleared, s.Doubts)
	}
	// The same fault, on since before the record, has no offset.
	c = withFault("A0", 40, 5)
	c.Faults[0].From = 0
	steady, _ := c.Run()
	wantNear(t, "current", cmplx.Abs(s.During.I[0]), slices.Max(steady.Channels[3])/math.Sqrt2, 5)
}

func TestFaultsElsewhereGetNoDistance(t *testing.T) {
	for _, kind := range []string{"A0", "BC", "CA0", "ABC"} {
		for _, ohm := range []float64{0, 5} {
			for site, want := range map[linetest.Site]string{linetest.NearBusbar: "behind", linetest.NextLine: "beyond", linetest.OnParallel: "beyond"} {
				c := withFault(kind, 100, ohm)
				if c.Faults[0].Site, c.Faults[0].To = site, 0.14; site == linetest.OnParallel {
					c.Z0M = 0.15 + 0.7i
				}
				near, far := ends(c, 4000)
				for _, remote := range []*Terminal{nil, &far} {
					if got := story(Explain(near, remote)); got != "inception "+kind+" "+want {
						t.Errorf("%+v, two-ended %v: got %q", c.Faults[0], remote != nil, got)
					}
				}
			}
		}
	}
}

func TestBusbarFaultIsADipToARadialLine(t *testing.T) {
	for _, load := range []complex128{400 + 150i, 1e5} {
		c := withFault("BC", 0, 1)
		c.Faults[0].Site, c.Far = linetest.NearBusbar, linetest.Source{Z1: load, Z0: 1e5, Passive: true}
		near, _ := ends(c, 4000)
		course := Explain(near, nil)
		wantStory(t, course, "")
		if len(course.Events) != 1 || course.Events[0].Kind != Dip {
			t.Errorf("got %+v, want one dip", course.Events)
		}
	}
}

func TestChangesOfType(t *testing.T) {
	c := withFault("A0", 70, 2)
	c.Faults = append(c.Faults, linetest.Short("B0", 70, 2, 0.113), linetest.Short("C0", 70, 2, 0.175))
	c.Seconds = 0.32
	near, far := ends(tripped(c, 0.24, 0.26), 4000)
	for _, remote := range []*Terminal{nil, &far} {
		course := Explain(near, remote)
		wantStory(t, course, "inception A0 line, transition AB0 line, transition ABC line")
		wantPlaces(t, course, 70)
		wantNear(t, "first change", course.Stages[1].Start, 0.113, 0.002)
		wantNear(t, "second change", course.Stages[2].Start, 0.175, 0.002)
	}
}

func TestSequentialTrippingIsNoChangeOfType(t *testing.T) {
	for _, kind := range allTypes {
		c := withFault(kind, 105, 4)
		c.Seconds = 0.36
		near, far := ends(tripped(c, 0.3, 0.11), 4000)
		for _, remote := range []*Terminal{nil, &far} {
			course := Explain(near, remote)
			wantStory(t, course, "inception "+kind+" line")
			wantPlaces(t, course, 105)
		}
	}
}

func TestUnequalThreePhaseFaultToEarth(t *testing.T) {
	c := withFault("A0", 50, 1)
	c.Faults = append(c.Faults, linetest.Short("B0", 50, 1, 0.06), linetest.Short("C0", 50, 12, 0.06))
	near, far := ends(c, 4000)
	for _, remote := range []*Terminal{nil, &far} {
		course := Explain(near, remote)
		wantStory(t, course, "inception ABC0 line")
		wantPlaces(t, course, 50)
	}
}

func unearthedNetwork() linetest.Case {
	c := linetest.Typical()
	c.KV, c.LengthKM, c.Z1, c.Z0, c.Seconds = 35, 20, 0.25+0.4i, 0.4+1.4i, 0.3
	c.Near, c.Far = linetest.Source{Z1: 0.4 + 4i, Z0: 3e4}, linetest.Source{Z1: 200 + 80i, Z0: 1e6, Passive: true}
	return c
}

func TestCrossCountryFaults(t *testing.T) {
	for p, phase := range []string{"A", "B", "C"} {
		for _, other := range []int{1, 2} {
			c := unearthedNetwork()
			elsewhere := linetest.Short("ABC"[(p+other)%3:][:1]+"0", 0, 3, 0.06)
			elsewhere.Site = linetest.NearBusbar
			c.Faults = []linetest.Fault{linetest.Short(phase+"0", 12, 1, 0.06), elsewhere}
			near, _ := ends(c, 4000)
			course := Explain(near, nil)
			wantStory(t, course, "inception "+phase+"X0 line")
			wantNear(t, "distance", course.Stages[0].Estimate.KM, 12, 0.2)
		}
	}
}

func TestEarthFaultInAnUnearthedNetworkBecomesCrossCountry(t *testing.T) {
	c := unearthedNetwork()
	c.Faults = []linetest.Fault{linetest.Short("B0", 12, 1, 0.06), linetest.Short("C0", 0, 3, 0.18)}
	c.Faults[1].Site = linetest.NearBusbar
	near, _ := ends(c, 4000)
	course := Explain(near, nil)
	wantStory(t, course, "inception B0 unknown, transition BX0 line")
	if !slices.Contains(course.Stages[0].Doubts, Unearthed) {
		t.Errorf("doubts %v", course.Stages[0].Doubts)
	}
}

func TestReclosure(t *testing.T) {
	for _, v := range []struct {
		name, kind, poles string
		lasting           bool
		farDelay          float64
		want              string
	}{
		{"single-pole", "B0", "B", false, 0.1, "inception B0 line, 1-pole true"},
		{"three-pole", "CA", "ABC", false, 0.1, "inception CA line, 3-pole true"},
		{"three-pole, far end first", "A0", "ABC", false, -0.1, "inception A0 line, 3-pole true"},
		{"single-pole, failed", "B0", "B", true, 9, "inception B0 line, reclosure B0 line, 1-pole false"},
		{"single-pole at both ends, failed", "C0", "C", true, 0, "inception C0 line, reclosure C0 line, 1-pole false"},
		{"three-pole, failed", "AB0", "ABC", true, 9, "inception AB0 line, reclosure AB0 line, 3-pole false"},
		{"three-pole, failed on three phases", "ABC", "ABC", true, 9, "inception ABC line, reclosure ABC line, 3-pole false"},
		{"three-pole at both ends, failed", "BC0", "ABC", true, 0, "inception BC0 line, reclosure BC0 line, 3-pole false"},
	} {
		for _, lineSide := range []bool{false, true} {
			t.Run(v.name, func(t *testing.T) {
				c := withFault(v.kind, 80, 6)
				c.Seconds, c.Frequency, c.Near.LineSideVT = 0.75, 49.9, lineSide
				c.Near.Open = []linetest.Opening{{Poles: v.poles, From: 0.12, To: 0.5}}
				c.Far.Open = []linetest.Opening{{Poles: v.poles, From: 0.13, To: 0.5 + v.farDelay}}
				if again := (linetest.Opening{Poles: "ABC", From: 0.57, To: 9}); v.lasting {
					c.Near.Open, c.Far.Open = append(c.Near.Open, again), append(c.Far.Open, again)
				} else {
					c.Faults[0].To = 0.25
				}
				near, far := ends(c, 4000)
				for _, remote := range []*Terminal{nil, &far} {
					course := Explain(near, remote)
					wantStory(t, course, v.want)
					wantPlaces(t, course, 80)
					wantNear(t, "closing", course.Reclosures[0].Time, 0.5, 0.002)
					wantNear(t, "dead time", course.Reclosures[0].DeadTime, 0.375, 0.008)
				}
			})
		}
	}
}

// A line that brought the tripped one's load falls idle with it, and then feeds its failed reclosure.
func TestANeighboursFailedReclosureStaysBehind(t *testing.T) {
	for _, kind := range []string{"B0", "BC0", "ABC"} {
		c := withFault(kind, 80, 2)
		c.Seconds = 0.5
		c.Near.Open = []linetest.Opening{{Poles: "ABC", From: 0.12, To: 0.35}, {Poles: "ABC", From: 0.42, To: 9}}
		c.Far.Open = []linetest.Opening{{Poles: "ABC", From: 0.12, To: 9}}
		neighbour, _ := ends(c, 4000)
		for _, s := range neighbour.I {
			for i := range s.X {
				s.X[i] *= -0.4
			}
		}
		wantStory(t, Explain(neighbour, nil), "inception "+kind+" behind, inception "+kind+" behind")
	}
}

func TestSwitchingOntoAFault(t *testing.T) {
	for _, kind := range []string{"A0", "BC", "ABC"} {
		for _, lineSide := range []bool{false, true} {
			c := withFault(kind, 30, 3)
			c.Faults[0].From, c.Near.LineSideVT = 0, lineSide
			c.Near.Open = []linetest.Opening{{Poles: "ABC", To: 0.06}, {Poles: "ABC", From: 0.14, To: 9}}
			c.Far.Open = []linetest.Opening{{Poles: "ABC", To: 9}}
			near, _ := ends(c, 4000)
			course := Explain(near, nil)
			wantStory(t, course, "inception "+kind+" line")
			wantPlaces(t, course, 30)
		}
	}
}

func TestWhatIsNoFault(t *testing.T) {
	open := func(poles string, from, to float64) []linetest.Opening {
		return []linetest.Opening{{Poles: poles, From: from, To: to}}
	}
	for name, change := range map[string]func(*linetest.Case){
		"load":         func(*linetest.Case) {},
		"opening":      func(c *linetest.Case) { c.Near.Open, c.Far.Open = open("ABC", 0.1, 9), open("ABC", 0.15, 9) },
		"energising":   func(c *linetest.Case) { c.Near.Open, c.Far.Open = open("ABC", 0, 0.1), open("ABC", 0, 9) },
		"taking load":  func(c *linetest.Case) { c.Far.Open = open("ABC", 0, 0.1) },
		"closing":      func(c *linetest.Case) { c.Near.Open = open("ABC", 0, 0.1) },
		"an open pole": func(c *linetest.Case) { c.Near.Open, c.Far.Open = open("B", 0.1, 0.25), open("B", 0.1, 0.25) },
		"a far pole":   func(c *linetest.Case) { c.Far.Open = open("C", 0.1, 9) },
	} {
		for _, lineSide := range []bool{false, true} {
			c := linetest.Typical()
			c.Seconds, c.Near.LineSideVT = 0.35, lineSide
			change(&c)
			near, _ := ends(c, 4000)
			if got := story(Explain(near, nil)); got != "" {
				t.Errorf("%s, line-side VT %v: %s", name, lineSide, got)
			}
		}
	}
	near, _ := ends(linetest.Typical(), 4000)
	clear(near.U[1].X[300:])
	if got := story(Explain(near, nil)); got != "" {
		t.Errorf("a blown VT fuse: %s", got)
	}
	random := rand.New(rand.NewPCG(1, 2))
	for _, signal := range slices.Concat(near.U, near.I) {
		for i := range signal.X {
			signal.X[i] = random.NormFloat64()
		}
	}
	if got := story(Explain(near, nil)); got != "" {
		t.Errorf("noise: %s", got)
	}
}

func blank(s wave.Signal, from, to float64) {
	for i := s.Index(from); i < s.Index(to); i++ {
		s.X[i] = math.NaN()
	}
}

func TestDoubtfulInputIsSaid(t *testing.T) {
	for _, v := range []struct {
		name  string
		spoil func(c *linetest.Case, near, far *Terminal)
		want  string
		doubt Doubt
		km    float64 // the error allowed
	}{
		{"a few missing samples", func(_ *linetest.Case, near, _ *Terminal) {
			for at := 0.01; at < 0.2; at += 0.013 {
				blank(near.I[1], at, at+0.0005)
				blank(near.U[1], at, at+0.0005)
			}
		}, "inception B0 line", MissingSamples, 0.6},
		{"a gap in the fault", func(_ *linetest.Case, near, _ *Terminal) { blank(near.I[1], 0.075, 0.095) }, "inception B0 line", MissingSamples, 1.2},
		{"a gap over the inception", func(_ *linetest.Case, near, _ *Terminal) { blank(near.I[1], 0.05, 0.08) }, "inception B0 line", MissingSamples, 1.2},
		{"one cycle", func(c *linetest.Case, near, far *Terminal) { *near, *far = ends(tripped(*c, 0.075, 0.075), 4000) }, "inception B0 line", TooShort, 6},
		{"no pre-fault", func(c *linetest.Case, near, far *Terminal) {
			c.Faults[0].From = 0
			*near, *far = ends(tripped(*c, 0.1, 0.1), 4000)
		}, "inception B0 line", NoPrefault, 1.2},
		{"saturation", func(c *linetest.Case, near, _ *Terminal) {
			w, _ := c.Run()
			w.Saturate(11)
			*near = terminalOf(*c, w.Sample(4000, 0, 0))
		}, "inception B0 line", Saturated, 15},
		{"no voltages", func(_ *linetest.Case, near, _ *Terminal) { near.U = nil }, "inception B0 unknown", NoVoltage, 120},
		{"no line data", func(_ *linetest.Case, near, _ *Terminal) { near.Line = nil }, "inception B0 ahead", NoLineData, 120},
		{"phases A, C, B", func(_ *linetest.Case, near, far *Terminal) {
			for _, set := range [][]wave.Signal{near.U, near.I, far.U, far.I} {
				set[1], set[2] = set[2], set[1]
			}
		}, "inception C0 line", Reversed, 0.6},
		{"reversed remote CTs", func(_ *linetest.Case, _, far *Terminal) {
			for _, s := range far.I {
				for i := range s.X {
					s.X[i] = -s.X[i]
				}
			}
		}, "inception B0 line", RemoteMismatch, 1.2},
		{"a remote record without the fault", func(_ *linetest.Case, _, far *Terminal) { _, *far = ends(linetest.Typical(), 4000) }, "inception B0 line", RemoteSilent, 1.2},
		{"100 ohm", func(c *linetest.Case, near, far *Terminal) {
			c.Faults[0].EarthOhm = 100
			*near, _ = ends(*c, 4000)
			*far = Terminal{}
		}, "inception B0 line", Resistive, 6},
	} {
		t.Run(v.name, func(t *testing.T) {
			c := tripped(withFault("B0", 45, 2), 0.16, 0.16)
			near, far := ends(c, 4000)
			v.spoil(&c, &near, &far)
			course := Explain(near, &far)
			wantStory(t, course, v.want)
			wantNear(t, "distance", course.Stages[0].Estimate.KM, 45, v.km)
			if !slices.Contains(doubts(course), v.doubt) {
				t.Errorf("doubts %v lack %s", doubts(course), v.doubt)
			}
		})
	}
}

func TestTwoEndsFindTheCapacitanceThemselves(t *testing.T) {
	for _, kind := range []string{"A0", "ABC"} {
		c := withFault(kind, 40, 10)
		c.LengthKM = 400
		near, far := ends(c, 4000)
		near.Line.C1, near.Line.C0 = 0, 0
		wantNear(t, kind, Explain(near, &far).Stages[0].Estimate.KM, 40, 0.4)
	}
}

func TestKnownRemoteSourceLocatesOnARadialLine(t *testing.T) {
	c := withFault("BC", 108, 10)
	c.Far = linetest.Source{Z1: 400 + 150i, Z0: 5 + 120i, Passive: true}
	near, _ := ends(c, 4000)
	near.Line.RemoteSource = [2]float64{400, 150}
	wantNear(t, "distance", Explain(near, nil).Stages[0].Estimate.KM, 108, 0.1)
}

func TestParallelLineMatters(t *testing.T) {
	c := withFault("A0", 100, 0)
	c.Z0M = 0.15 + 0.7i
	near, _ := ends(c, 4000)
	wantNear(t, "with its 3I0", Explain(near, nil).Stages[0].Estimate.KM, 100, 0.3)
	near.Parallel = nil
	if km := Explain(near, nil).Stages[0].Estimate.KM; math.Abs(km-100) < 5 {
		t.Errorf("without its 3I0 the distance is %.1f km, so the model has too little coupling to test anything", km)
	}
}
