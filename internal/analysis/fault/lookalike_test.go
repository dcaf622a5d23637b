package fault

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/svrec/svrec/internal/analysis/linetest"
)

func TestABoltedFaultAtAnEndWithNoSourceIsNoSwitching(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 9))
	for i := range 45 {
		c := linetest.Typical()
		load := cmplx.Rect(200*math.Pow(20, random.Float64()), 0.1+0.7*random.Float64())
		c.Near, c.Seconds = linetest.Source{Z1: load, Z0: []complex128{1e5, 3 + 60i, load}[i/3%3], Passive: true}, 0.24
		at, rate := 0.08+0.02*random.Float64(), []float64{600, 1000, 2400, 4000}[i%4]
		off := []linetest.Opening{{Poles: "ABC", From: at, To: math.Inf(1)}}
		switch i % 3 {
		case 0:
			c.Near.Open = off
		case 1:
			c.Far.Open = off
		default:
			c.Faults = []linetest.Fault{linetest.Short("ABC", c.LengthKM*random.Float64(), 0.3*random.Float64(), at)}
			c = tripped(c, at+0.08, at+0.07)
		}
		near, far := ends(c, rate)
		course := Explain(near, nil)
		if c.Faults == nil {
			wantStory(t, course, "")
			continue
		}
		wantStory(t, course, "inception ABC unknown")
		wantDoubt(t, course, MaybeLostSupply)
		if rate > 2000 {
			wantStory(t, Explain(near, &far), "inception ABC line")
		}
	}
}

func TestTwoPhasesToEarthOnAWeakAndStronglyEarthedBusbar(t *testing.T) {
	for i := range 18 {
		kind := []string{"AB0", "BC0", "CA0"}[i%3]
		c := withFault(kind, 0, []float64{0, 0.5, 3}[i/3%3])
		c.Faults[0].Site, c.LoadDegrees = linetest.NearBusbar, 1
		c.Near = linetest.Source{Z1: 100 + 1500i, Z0: []complex128{0.2 + 4i, 1 + 20i}[i/9]}
		near, _ := ends(c, 2400)
		wantStory(t, Explain(near, nil), "inception "+kind+" behind")
	}
}

func TestAFaultThatSpreadsInItsFirstCyclesIsNoSwing(t *testing.T) {
	for _, first := range []linetest.Fault{
		linetest.Short("A0", 50, 2, 0.08), linetest.Short("BC", 50, 2, 0.083), linetest.Short("CA0", 50, 2, 0.087), linetest.Short("ABC", 50, 60, 0.08),
	} {
		for delay := 0.018; delay < 0.05; delay += 0.004 {
			c := linetest.Typical()
			c.Faults, c.Seconds = []linetest.Fault{first, linetest.Short("ABC", 50, 1, first.From+delay)}, 0.3
			near, _ := ends(tripped(c, 0.23, 0.23), 2400)
			if got := story(Explain(near, nil)); !strings.Contains(got, "ABC") {
				t.Errorf("%s, and all three after %.3f s: got %q", first.Phases, delay, got)
			}
		}
	}
}

func TestARecordThatOpensInASwing(t *testing.T) {
	for _, v := range [][2]float64{{1.5, 59}, {3.2, 95}, {-6.5, 101}, {-3.4, 234}, {4, 229}} {
		c := linetest.Typical()
		c.SlipHz, c.LoadDegrees, c.Seconds = v[0], v[1], 0.6
		near, _ := ends(tripped(c, 0.4, 9), 1200)
		wantStory(t, Explain(near, nil), "")
	}
}

func TestWithoutVoltages(t *testing.T) {
	currents := func(c linetest.Case) Course {
		near, _ := ends(c, 2400)
		near.U = nil
		return Explain(near, nil)
	}
	c := linetest.Typical()
	c.SlipHz, c.SlipFrom, c.Seconds = 3, 0.1, 0.6
	if course := currents(c); story(course) != "" || events(course) != "swing" {
		t.Errorf("a swing: got %q and %q", story(course), events(course))
	}
	wantDoubt(t, currents(withFault("ABC", 100, 2)), MaybeLoad)
}

// An incomer keeps its load when a feeder's breaker cuts off the fault.
func TestAFaultOnTopOfALoadIsNoMotor(t *testing.T) {
	w := linetest.Waves{Step: 1.0 / 2000}
	for k := range 2400 {
		at, faulted := float64(k)*w.Step, 0.0
		if at > 0.1 && at < 0.7 {
			faulted = 1
		}
		for p := range 3 {
			angle := 2 * math.Pi * (50*at - float64(p)/3)
			w.Channels[p] = append(w.Channels[p], 8165*(1-0.17*faulted)*math.Cos(angle))
			w.Channels[3+p] = append(w.Channels[3+p], 2800*faulted*math.Cos(angle-1.1)+2100*math.Cos(angle-0.45))
		}
	}
	incomer := terminalOf(linetest.Typical(), w)
	incomer.Line = nil
	wantStory(t, Explain(incomer, nil), "inception ABC ahead")
}
