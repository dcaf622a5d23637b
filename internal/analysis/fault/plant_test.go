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

func longLine() linetest.Case {
	c := linetest.Typical()
	c.KV, c.LengthKM, c.Z1, c.Z0, c.C1, c.C0 = 500, 300, 0.02+0.3i, 0.18+0.95i, 12.5, 8.5
	c.Near = linetest.Source{Z1: 1.5 + 35i, Z0: 2 + 30i, LineSideVT: true}
	c.Far = linetest.Source{Z1: 2 + 45i, Z0: 3 + 50i, LineSideVT: true}
	return c
}

// saturate gives the CTs a core that holds a share of the flux of their heaviest current.
func saturate(w linetest.Waves, share float64) {
	peak := 0.0
	for _, x := range w.Channels[3:6] {
		peak = max(peak, slices.Max(x), -slices.Min(x))
	}
	w.Saturate(share * peak / (2 * math.Pi * 50))
}

// TestPlantThatSpoilsPhasors locates from both ends, knowing nothing of the capacitors, reactors and transformers.
func TestPlantThatSpoilsPhasors(t *testing.T) {
	for _, v := range []struct {
		name   string
		change func(*linetest.Case)
		spoil  func(near, far linetest.Waves)
	}{
		{name: "series capacitors", change: func(c *linetest.Case) { c.Near.CapacitorOhm, c.Far.CapacitorOhm = 25, 25 }},
		{name: "line reactors", change: func(c *linetest.Case) { c.Near.ReactorOhm, c.Far.ReactorOhm = 2400, 2400 }},
		{name: "one line reactor", change: func(c *linetest.Case) { c.Far.ReactorOhm = 1400 }},
		{name: "capacitors and reactors", change: func(c *linetest.Case) { c.Near.CapacitorOhm, c.Near.ReactorOhm, c.Far.ReactorOhm = 45, 2400, 2400 }},
		{name: "a capacitor in front of the VT", change: func(c *linetest.Case) { c.Near.CapacitorOhm, c.Near.LineSideVT = 25, false }},
		{name: "CT saturation", spoil: func(near, _ linetest.Waves) { saturate(near, 1.2) }},
		{name: "CVT transients", spoil: func(near, far linetest.Waves) { near.ThroughCVT(50, 6); far.ThroughCVT(50, 10) }},
	} {
		t.Run(v.name, func(t *testing.T) {
			worst := 0.0
			for i, kind := range allTypes {
				c := longLine()
				if v.change != nil {
					v.change(&c)
				}
				start, km := 0.06+0.0013*float64(i), c.LengthKM*[]float64{0.1, 0.55, 0.9, 0.3}[i%4]
				c.Faults, c.Seconds = []linetest.Fault{linetest.Short(kind, km, []float64{0, 10, 4}[i%3], start)}, start+0.12
				a, b := tripped(c, start+0.07, start+0.07).Run()
				if v.spoil != nil {
					v.spoil(a, b)
				}
				course := Explain(terminalOf(c, a.Sample(4000, 0, 0)), new(terminalOf(c, b.Sample(4800, 0.00737, 0))))
				if got := story(course); got != "inception "+kind+" line" || !course.Stages[0].TwoEnded {
					t.Errorf("%s at %v km: got %q %v", kind, km, got, doubts(course))
					continue
				}
				s := course.Stages[0]
				miss := 100 * math.Abs(s.Estimate.KM-km) / c.LengthKM
				if worst = max(worst, miss); miss > promised[1] {
					t.Errorf("%s at %v km: %.2f %% off %v", kind, km, miss, s.Doubts)
				}
			}
			t.Logf("worst two-ended %.2f %%", worst)
		})
	}
}

func TestASaturatedCTDoesNotDrawAFaultOntoTheLine(t *testing.T) {
	for _, kind := range []string{"A0", "BC", "ABC"} {
		c := withFault(kind, 0, 0)
		c.Faults[0].Site, c.Faults[0].From = linetest.NearBusbar, 0.065
		a, b := c.Run()
		saturate(a, 1.2)
		course := Explain(terminalOf(c, b.Sample(4000, 0, 0)), new(terminalOf(c, a.Sample(4000, 0, 0))))
		wantStory(t, course, "inception "+kind+" beyond")
	}
}

func TestAFaultThatCreepsIn(t *testing.T) {
	c := longLine()
	c.Near.CapacitorOhm = 25
	c.Faults, c.Seconds = []linetest.Fault{linetest.Short("C0", 50, 900, 0.06), linetest.Short("C0", 50, 3, 0.088)}, 0.2
	near, far := ends(tripped(c, 0.14, 0.14), 4000)
	course := Explain(near, &far)
	wantStory(t, course, "inception C0 line")
	wantNear(t, "distance", course.Stages[0].Estimate.KM, 50, 1.5)
}

// TestIntervalsHoldTheTruth gives every VT, CT and impedance an error of its usual size.
func TestIntervalsHoldTheTruth(t *testing.T) {
	const cases = 60
	random := rand.New(rand.NewPCG(1, 7))
	off := func(deviation float64) float64 { return 1 + deviation*random.NormFloat64() }
	var held [2]int
	var halves [2][]float64
	for i := range cases {
		c := linetest.Typical()
		c.LoadDegrees = 40*random.Float64() - 20
		c.Far.Z1 *= cmplx.Rect(math.Exp(0.5*random.NormFloat64()), 0.03*random.NormFloat64())
		km := c.LengthKM * (0.05 + 0.9*random.Float64())
		c.Faults = []linetest.Fault{linetest.Short(slices.Concat(allTypes, allTypes[:3], allTypes[:3])[i%16], km, 15*random.Float64(), 0.06+0.02*random.Float64())}
		near, far := ends(c, 2400)
		for _, end := range []Terminal{near, far} {
			for k, signal := range slices.Concat(end.U, end.I) {
				scale(signal, off([]float64{0.01, 0.015}[k/3]))
			}
		}
		near.Line.Z1[1] *= off(0.03)
		near.Line.Z0[1] *= off(0.12)
		for method, remote := range []*Terminal{nil, &far} {
			if s := Explain(near, remote).Stages[0]; s.Place == OnLine {
				halves[method] = append(halves[method], 50*(s.Interval[1]-s.Interval[0])/c.LengthKM)
				if km >= s.Interval[0] && km <= s.Interval[1] {
					held[method]++
				}
			}
		}
	}
	for method, want := range [][2]float64{{0.85, 10}, {0.9, 4}} {
		slices.Sort(halves[method])
		median := halves[method][len(halves[method])/2]
		t.Logf("%d ends: %d of %d distances hold the truth, at a median half-width of %.1f %%", method+1, held[method], len(halves[method]), median)
		if float64(held[method]) < want[0]*cases || median > want[1] {
			t.Errorf("want %v of %d, at %v %%", want[0], cases, want[1])
		}
	}
}

func scale(s wave.Signal, factor float64) {
	for i := range s.X {
		s.X[i] *= factor
	}
}

func TestAWrongReactanceIsFoundAndAllowedFor(t *testing.T) {
	for i, ratio := range []float64{0.8, 1.25, 0.85, 1} {
		c := longLine()
		c.Near.CapacitorOhm, c.Far.CapacitorOhm = 25, 25
		km := []float64{50, 240}[i%2]
		c.Faults = []linetest.Fault{linetest.Short([]string{"A0", "C0", "BC", "B0"}[i], km, 3, 0.06)}
		near, far := ends(c, 4000)
		near.Line.Z1[1] /= ratio
		near.Line.C1 = 0
		s := Explain(near, &far).Stages[0]
		wantNear(t, "distance", s.Estimate.KM, km, 0.005*c.LengthKM)
		if told := slices.Contains(s.Doubts, LineDataDiffer); told != (ratio != 1) {
			t.Errorf("%v of the given reactance: doubts %v", ratio, s.Doubts)
		} else if told {
			wantNear(t, "reactance", s.Reactance, ratio, 0.03)
		}
	}
}

func TestALargeCapacitorInFrontOfTheVTIsNoSaturation(t *testing.T) {
	for i := range 8 {
		c := longLine()
		c.Near.CapacitorOhm, c.Near.LineSideVT, c.Seconds = 34, false, 0.24
		start, km := 0.08+0.0023*float64(i), 130+10*float64(i)
		c.Faults = []linetest.Fault{linetest.Short("B0", km, 4, start)}
		near, far := ends(tripped(c, start+0.07, start+0.07), 2400)
		wantNear(t, "distance", Explain(near, &far).Stages[0].Estimate.KM, km, 0.005*c.LengthKM)
	}
}

func TestAnUntransposedLineIsNoWrongReactance(t *testing.T) {
	for i := range 6 {
		c := longLine()
		c.Untransposed, c.LoadDegrees = 0.044, 5
		km := []float64{40, 256}[i%2]
		c.Faults = []linetest.Fault{linetest.Short("ABC", km, 1, 0.06+0.0017*float64(i))}
		near, far := ends(c, 2400)
		s := Explain(near, &far).Stages[0]
		wantNear(t, "distance", s.Estimate.KM, km, 0.01*c.LengthKM)
		if len(s.Doubts) > 0 {
			t.Errorf("%v km: doubts %v", km, s.Doubts)
		}
	}
}

// The transformers' angle errors, each within its class, can pass for a wrong reactance.
func TestTheIntervalHoldsThePlaceByTheGivenReactance(t *testing.T) {
	const km = 280
	c := longLine()
	c.Faults = []linetest.Fault{linetest.Short("A0", km, 2, 0.064)}
	near, far := ends(c, 2400)
	misled := 0
	for signs := range 16 {
		for k, signal := range []*wave.Signal{&near.U[0], &near.I[0], &far.U[0], &far.I[0]} {
			signal.Skew = float64(signs>>k&1*2-1) * []float64{2, 1}[k%2] / 360 / 50
		}
		course := Explain(near, &far)
		s := course.Stages[0]
		if math.Abs(s.refittedKM) > ofTheLine*c.LengthKM {
			misled++
			wantDoubt(t, course, LineDataDiffer)
		}
		if km < s.Interval[0] || km > s.Interval[1] {
			t.Errorf("signs %04b: %v km is not in %v", signs, km, s.Interval)
		}
	}
	if misled == 0 {
		t.Error("no case misled the fit, so the interval was not tried")
	}
}
