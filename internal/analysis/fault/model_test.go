package fault

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/svrec/svrec/internal/analysis/linetest"
	"github.com/svrec/svrec/internal/analysis/locate"
	"github.com/svrec/svrec/internal/analysis/wave"
)

var allTypes = []string{"A0", "B0", "C0", "AB", "BC", "CA", "AB0", "BC0", "CA0", "ABC"}

func lineOf(c linetest.Case) *locate.Line {
	pair := func(z complex128) [2]float64 { return [2]float64{real(z), imag(z)} }
	line := locate.Line{LengthKM: c.LengthKM, Z1: pair(c.Z1), Z0: pair(c.Z0), Z0M: pair(c.Z0M), C1: c.C1, C0: c.C0}
	if first := c.Unlike; first.LengthKM > 0 {
		line.Sections = []locate.Section{
			{LengthKM: first.LengthKM, Z1: pair(first.Z1), Z0: pair(first.Z0)}, {LengthKM: c.LengthKM - first.LengthKM, Z1: line.Z1, Z0: line.Z0},
		}
	}
	return new(line.Completed())
}

func terminalOf(c linetest.Case, w linetest.Waves) Terminal {
	times := make([]float64, len(w.Channels[0]))
	for i := range times {
		times[i] = float64(i) * w.Step
	}
	var signals []wave.Signal
	for _, x := range w.Channels {
		signals = append(signals, wave.Signal{T: times, X: x})
	}
	t := Terminal{U: signals[:3], I: signals[3:6], Frequency: c.Nominal, Line: lineOf(c)}
	if c.Z0M != 0 {
		t.Parallel = &signals[6]
	}
	return t
}

// ends records a case at both ends, the far one at another rate and on a clock of its own.
func ends(c linetest.Case, rate float64) (near, far Terminal) {
	a, b := c.Run()
	return terminalOf(c, a.Sample(rate, 0, 0)), terminalOf(c, b.Sample(1.2*rate, 0.00737, 0))
}

// tripped adds both ends' three-pole trip, for good.
func tripped(c linetest.Case, near, far float64) linetest.Case {
	c.Near.Open = []linetest.Opening{{Poles: "ABC", From: near, To: math.Inf(1)}}
	c.Far.Open = []linetest.Opening{{Poles: "ABC", From: far, To: math.Inf(1)}}
	return c
}

// story tells a course in a few words.
func story(c Course) string {
	var parts []string
	for _, s := range c.Stages {
		parts = append(parts, fmt.Sprint(s.Kind, " ", s.Type, " ", s.Place))
	}
	for _, r := range c.Reclosures {
		parts = append(parts, fmt.Sprintf("%d-pole %v", r.Poles, r.Successful))
	}
	return strings.Join(parts, ", ")
}

// score keeps the worst errors of a sweep, in per cent of the line's length.
type score struct {
	lopsided bool // one source is far the stronger
	cases    int
	worst    [2]float64 // one-ended, two-ended
}

// check locates a case's first fault from one end and from both, within the given per cent.
func (s *score) check(t *testing.T, c linetest.Case, near, far Terminal, kind string, limits [2]float64) {
	t.Helper()
	s.cases++
	f := c.Faults[0]
	for method, remote := range []*Terminal{nil, &far} {
		course := Explain(near, remote)
		// An end whose current the fault hardly moves, or stops, has no inception to align the other with.
		silent := (kind == "ABC" && s.lopsided || real(c.Far.Z1) > 1e4) && slices.Contains(doubts(course), RemoteSilent)
		if got := story(course); got != "inception "+kind+" line" || course.Stages[0].TwoEnded != (remote != nil && !silent) {
			t.Errorf("%+v, %d ends: got %q %v", f, method+1, got, doubts(course))
			continue
		}
		if silent {
			continue
		}
		miss := 100 * math.Abs(course.Stages[0].Estimate.KM-f.KM) / c.LengthKM
		if s.worst[method] = max(s.worst[method], miss); !(miss <= limits[method]) {
			t.Errorf("%+v, %d ends: %.2f km is %.2f %% off %v", f, method+1, course.Stages[0].Estimate.KM, miss, doubts(course))
		}
	}
}

func (s *score) log(t *testing.T) {
	t.Helper()
	t.Logf("%d cases; worst one-ended %.2f %%, two-ended %.2f %%", s.cases, s.worst[0], s.worst[1])
}

func doubts(c Course) (all []Doubt) {
	for _, s := range c.Stages {
		all = append(all, s.Doubts...)
	}
	return all
}

var promised = [2]float64{1, 0.5}

func TestEveryTypePlaceAngleAndResistance(t *testing.T) {
	var s score
	for _, kind := range allTypes {
		for _, share := range []float64{0.02, 0.25, 0.5, 0.75, 0.98} {
			for _, degrees := range []float64{0, 45, 90} {
				for _, ohm := range []float64{0, 3, 10} {
					c := linetest.Typical()
					start := 0.06 + degrees/360/50
					c.Faults = []linetest.Fault{linetest.Short(kind, share*c.LengthKM, ohm, start)}
					c.Seconds = 0.19
					near, far := ends(tripped(c, start+0.06, start+0.07), 4000)
					s.check(t, c, near, far, kind, promised)
				}
			}
		}
	}
	s.log(t)
}

// TestOtherNetworksAndRecorders runs a smaller sweep, of faults three cycles long, under each change.
func TestOtherNetworksAndRecorders(t *testing.T) {
	type change = func(*linetest.Case)
	for _, v := range []struct {
		name   string
		rate   float64
		change change
		limits [2]float64
	}{
		// The model's line rings near 1 kHz with little damping, and at this rate some of that aliases.
		{"1 kHz", 1000, func(*linetest.Case) {}, [2]float64{2, 0.5}},
		{"15 kHz", 15360, func(*linetest.Case) {}, promised},
		{"45 Hz", 2400, func(c *linetest.Case) { c.Frequency = 45 }, promised},
		{"49.6 Hz", 1200, func(c *linetest.Case) { c.Frequency = 49.6 }, promised},
		{"55 Hz", 4000, func(c *linetest.Case) { c.Frequency = 55 }, promised},
		{"60 Hz", 1000, func(c *linetest.Case) { c.Nominal = 60 }, promised},
		{"no capacitance", 4000, func(c *linetest.Case) { c.C1, c.C0 = 0, 0 }, promised},
		{"no load", 4000, func(c *linetest.Case) { c.LoadDegrees = 0 }, promised},
		{"heavy import", 4000, func(c *linetest.Case) { c.LoadDegrees = -30 }, promised},
		{"line-side VTs", 4000, func(c *linetest.Case) { c.Near.LineSideVT, c.Far.LineSideVT = true, true }, promised},
		{"radial", 4000, func(c *linetest.Case) { c.Far = linetest.Source{Z1: 400 + 150i, Z0: 5 + 120i, Passive: true} }, [2]float64{1.6, 0.5}},
		{"open far end", 4000, func(c *linetest.Case) { c.Far = linetest.Source{Z1: 1e5, Z0: 1e5, Passive: true} }, promised},
		{"stiff source", 4000, func(c *linetest.Case) { c.Near.Z1, c.Near.Z0 = 0.15+2i, 0.2+2i }, promised},
		{"weak source", 4000, func(c *linetest.Case) { c.Near.Z1, c.Near.Z0 = 8+90i, 6+60i }, promised},
		{"500 kV, 350 km, slow offset", 4000, func(c *linetest.Case) {
			c.KV, c.LengthKM, c.Z1, c.Z0, c.C1, c.C0 = 500, 350, 0.02+0.3i, 0.18+0.95i, 12.5, 8.5
			c.Near, c.Far = linetest.Source{Z1: 0.6 + 25i, Z0: 1 + 22i}, linetest.Source{Z1: 1 + 35i, Z0: 2 + 40i}
		}, promised},
		{"110 kV, 30 km", 4000, func(c *linetest.Case) {
			c.KV, c.LengthKM, c.Z1, c.Z0, c.LoadDegrees = 110, 30, 0.16+0.41i, 0.35+1.3i, 6
			c.Near, c.Far = linetest.Source{Z1: 1.5 + 8i, Z0: 1 + 9i}, linetest.Source{Z1: 2.4 + 12i, Z0: 2 + 15i}
		}, [2]float64{1.2, 0.5}},
		{"two sections", 4000, func(c *linetest.Case) { c.Unlike = linetest.Stretch{LengthKM: 40, Z1: 0.03 + 0.28i, Z0: 0.17 + 0.9i} }, promised},
		{"parallel line", 4000, func(c *linetest.Case) { c.Z0M = 0.15 + 0.7i }, promised},
	} {
		t.Run(v.name, func(t *testing.T) {
			var s score
			for i := range 2 * len(allTypes) {
				c := linetest.Typical()
				v.change(&c)
				s.lopsided = c.Far.Passive || imag(c.Far.Z1) > 10*imag(c.Near.Z1)
				kind, start := allTypes[i%len(allTypes)], 0.06+0.0013*float64(i)
				c.Faults = []linetest.Fault{linetest.Short(kind, c.LengthKM*[]float64{0.1, 0.55, 0.9}[i%3], []float64{0, 10, 4, 10}[(i+i/10)%4], start)}
				trip := start + 2.75/max(c.Frequency, c.Nominal)
				c.Seconds = trip + 0.06
				near, far := ends(tripped(c, trip, trip), v.rate)
				s.check(t, c, near, far, kind, v.limits)
			}
			s.log(t)
		})
	}
}
