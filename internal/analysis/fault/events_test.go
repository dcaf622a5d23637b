package fault

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/svrec/svrec/internal/analysis/linetest"
	"github.com/svrec/svrec/internal/analysis/wave"
)

func events(c Course) string {
	var parts []string
	for _, e := range c.Events {
		parts = append(parts, strings.TrimSpace(fmt.Sprint(e.Kind, " ", e.Letters())))
	}
	return strings.Join(parts, ", ")
}

func radial(c *linetest.Case) { c.Far = linetest.Source{Z1: 600 + 200i, Z0: 1e5, Passive: true} }

func TestEventsAreNamedAndAreNoFaults(t *testing.T) {
	open := func(poles string, from, to float64) []linetest.Opening {
		return []linetest.Opening{{Poles: poles, From: from, To: to}}
	}
	for _, v := range []struct {
		want   string
		change func(*linetest.Case)
		spoil  func(linetest.Waves)
	}{
		{want: "", change: func(*linetest.Case) {}},
		{want: "out_of_step_swing", change: func(c *linetest.Case) { c.SlipHz, c.SlipFrom, c.Seconds = 1.5, 0.1, 1.5 }},
		{want: "out_of_step_swing", change: func(c *linetest.Case) { c.SlipHz, c.SlipFrom, c.Seconds = 5, 0.1, 0.8 }},
		{want: "out_of_step_swing", change: func(c *linetest.Case) { c.SlipHz, c.LoadDegrees, c.Seconds = -3, 150, 0.8 }},
		{want: "swing", change: func(c *linetest.Case) { c.SlipHz, c.SlipFrom, c.Seconds = -0.3, 0.1, 0.8 }},
		{want: "inrush", change: radial, spoil: func(w linetest.Waves) { w.Magnetise(50, 0.1, 2500) }},
		{want: "inrush", change: func(c *linetest.Case) { c.Near.Open = open("ABC", 0, 9) }, spoil: func(w linetest.Waves) { w.Magnetise(50, 0.1, 2500) }},
		{want: "load_switching", change: func(c *linetest.Case) { radial(c); c.Shunts = []linetest.Shunt{{Z: 400 + 100i, From: 0.1}} }},
		{want: "capacitor_switching", change: func(c *linetest.Case) { radial(c); c.Shunts = []linetest.Shunt{{Z: 5 - 1000i, From: 0.1}} }},
		{want: "line_switching", change: func(c *linetest.Case) { c.Near.Open = open("ABC", 0.1, 9) }},
		{want: "line_switching", change: func(c *linetest.Case) { c.Near.Open, c.Far.Open = open("ABC", 0, 0.1), open("ABC", 0, 9) }},
		{want: "line_switching", change: func(c *linetest.Case) { c.Far.Open = open("ABC", 0.1, 9) }},
		{want: "line_switching", change: func(c *linetest.Case) { c.Far.Open = open("ABC", 0, 0.1) }},
		{want: "line_switching", change: func(c *linetest.Case) {
			c.Near.Open = slices.Concat(open("A", 0, 0.1), open("B", 0, 0.106), open("C", 0, 0.119))
		}},
		{want: "open_phase B", change: func(c *linetest.Case) { c.Near.Open = open("B", 0.1, 9) }},
		{want: "open_phase C", change: func(c *linetest.Case) { c.Far.Open = open("C", 0.1, 9) }},
		{want: "vt_failure B", change: func(*linetest.Case) {}, spoil: func(w linetest.Waves) { clear(w.Channels[1][2000:]) }},
		{want: "vt_failure C", change: func(*linetest.Case) {}, spoil: func(w linetest.Waves) { clear(w.Channels[2]) }},
		{want: "vt_failure ABC", change: func(*linetest.Case) {}, spoil: func(w linetest.Waves) {
			for _, x := range w.Channels[:3] {
				clear(x[2000:])
			}
		}},
		{want: "voltage_dip ABC", change: func(c *linetest.Case) {
			radial(c)
			c.Faults = []linetest.Fault{{Phases: "ABC", Site: linetest.NearBusbar, PhaseOhm: 15, From: 0.1, To: 0.2}}
		}},
		{want: "voltage_dip A", change: func(c *linetest.Case) {
			c.Near = linetest.Source{Z1: 900 + 300i, Z0: 900 + 300i, Passive: true}
			c.Faults = []linetest.Fault{{Phases: "A", Earthed: true, Site: linetest.NextLine, From: 0.1, To: 0.2}}
		}},
		{want: "brief_earth_fault A", change: func(c *linetest.Case) {
			*c = unearthedNetwork()
			c.Faults = []linetest.Fault{{Phases: "A", Earthed: true, KM: 5, EarthOhm: 20, From: 0.1, To: 0.14}}
		}},
	} {
		c := linetest.Typical()
		c.Seconds = 0.4
		v.change(&c)
		w, _ := c.Run()
		if v.spoil != nil {
			v.spoil(w)
		}
		if course := Explain(terminalOf(c, w.Sample(2400, 0, 0)), nil); events(course) != v.want || story(course) != "" {
			t.Errorf("got events %q and faults %q, want %q", events(course), story(course), v.want)
		}
	}
}

func TestFaultsThatAreEasilyMissed(t *testing.T) {
	for _, v := range []struct {
		name, want string
		change     func(*linetest.Case)
	}{
		{"high resistance against the load", "A0", func(c *linetest.Case) { c.Faults[0].EarthOhm, c.LoadDegrees = 120, -25 }},
		{"high resistance with the load", "A0", func(c *linetest.Case) { c.Faults[0].EarthOhm, c.LoadDegrees = 200, 25 }},
		{"weak infeed", "A0", func(c *linetest.Case) { c.Near = linetest.Source{Z1: 900 + 300i, Z0: 3 + 60i, Passive: true} }},
		{"weak infeed between phases", "BC0", func(c *linetest.Case) {
			c.Near, c.Faults[0].Phases = linetest.Source{Z1: 900 + 300i, Z0: 3 + 60i, Passive: true}, "BC"
		}},
		{"from the first sample to the last", "A0", func(c *linetest.Case) { c.Faults[0].From = 0 }},
		{"three phases from the first sample", "ABC", func(c *linetest.Case) {
			c.Faults[0] = linetest.Short("ABC", 40, 1, 0)
			*c = tripped(*c, 0.1, 0.1)
		}},
		{"150 ohm from the first sample to the last", "B0", func(c *linetest.Case) { c.Faults[0] = linetest.Short("B0", 40, 150, 0) }},
		{"150 ohm from the first sample, against the load", "C0", func(c *linetest.Case) {
			c.Faults[0], c.LoadDegrees = linetest.Short("C0", 70, 150, 0), -19
			*c = tripped(*c, 0.1, 0.1)
		}},
		{"three phases from the first sample, beside a stiff source", "ABC", func(c *linetest.Case) {
			c.Faults[0], c.Near.Z1, c.Near.LineSideVT = linetest.Short("ABC", 90, 1, 0), 0.5+6i, true
			*c = tripped(*c, 0.1, 0.1)
		}},
		{"a weak source with a strong earthing", "AB0", func(c *linetest.Case) {
			c.Faults[0], c.Near.Z1, c.LoadDegrees = linetest.Short("AB0", 50, 6, 0.06), 36+490i, 1
		}},
		{"no infeed, and the line is cut off", "BC", func(c *linetest.Case) {
			c.Faults[0], c.Near, c.Seconds = linetest.Short("BC", 30, 2, 0.08), linetest.Source{Z1: 9000 + 3000i, Z0: 1e5, Passive: true}, 0.3
			*c = tripped(*c, 0.15, 0.15)
		}},
		{"three phases at a very weak end", "ABC", func(c *linetest.Case) {
			c.Faults[0], c.Near.Z1, c.Near.Z0, c.Seconds = linetest.Short("ABC", 60, 8, 0.08), 2000+22000i, 2000+22000i, 0.3
			*c = tripped(*c, 0.15, 0.15)
		}},
		{"little more than a cycle", "A0", func(c *linetest.Case) { c.Faults[0].To = 0.08 }},
		{"a cycle against the load", "A0", func(c *linetest.Case) {
			c.Faults[0], c.LoadDegrees = linetest.Short("A0", 61, 25, 0.06), -28
			*c = tripped(*c, 0.085, 0.085)
		}},
		{"slight, but the line tripped", "B0", func(c *linetest.Case) {
			c.Faults[0], c.LoadDegrees = linetest.Short("B0", 100, 400, 0.06), 25
			*c = tripped(*c, 0.14, 0.14)
		}},
		{"a capacitive source", "A0", func(c *linetest.Case) { c.Near.CapacitorOhm, c.Near.LineSideVT, c.Faults[0].KM = 28, true, 100 }},
		{"within a swing", "ABC", func(c *linetest.Case) {
			c.SlipHz, c.Faults[0], c.Seconds = 0.8, linetest.Short("ABC", 20, 1, 0.2), 0.3
		}},
	} {
		c := withFault("A0", 40, 2)
		v.change(&c)
		near, _ := ends(c, 2400)
		course := Explain(near, nil)
		if len(course.Stages) != 1 || course.Stages[0].Type.String() != v.want || course.Stages[0].Place == Behind || course.Stages[0].Place == Beyond {
			t.Errorf("%s: got %q %v", v.name, story(course), doubts(course))
		}
	}
}

func TestTheFarEndFindsWhatTheNearOneHardlyShows(t *testing.T) {
	c := withFault("B0", 112, 400)
	c.LoadDegrees, c.Far.Z1, c.Far.Z0 = 20, 0.5+6i, 0.5+5i
	near, far := ends(c, 4000)
	wantStory(t, Explain(near, nil), "")
	course := Explain(near, &far)
	wantStory(t, course, "inception B0 line")
	wantPlaces(t, course, 112)
	if !slices.Contains(doubts(course), SeenFromRemote) {
		t.Errorf("doubts %v", doubts(course))
	}
}

func TestNoiseOnUnusedCurrentsIsNothing(t *testing.T) {
	c := withFault("A0", 40, 2)
	random := rand.New(rand.NewPCG(3, 4))
	for _, withVoltage := range []bool{true, false} {
		near, _ := ends(c, 2400)
		for _, signal := range near.I {
			for i := range signal.X {
				signal.X[i] = random.NormFloat64() * (0.5 + 30*signal.T[i])
			}
		}
		want := "voltage_dip A"
		if !withVoltage {
			near.U, want = nil, ""
		}
		if course := Explain(near, nil); story(course) != "" || events(course) != want {
			t.Errorf("got faults %q and events %q, want %q", story(course), events(course), want)
		}
	}
}

func TestMiswiredPhasesGiveNoDistance(t *testing.T) {
	for name, spoil := range map[string]func(*Terminal){
		"exchanged currents": func(near *Terminal) { near.I[0], near.I[2] = near.I[2], near.I[0] },
		"a reversed CT":      func(near *Terminal) { scale(near.I[0], -1) },
		"a reversed VT":      func(near *Terminal) { scale(near.U[1], -1) },
	} {
		near, _ := ends(withFault("A0", 40, 2), 2400)
		spoil(&near)
		if course := Explain(near, nil); len(course.Stages) != 1 || course.Stages[0].Place != Unknown || !slices.Contains(doubts(course), Miswired) {
			t.Errorf("%s: got %q %v", name, story(course), doubts(course))
		}
	}
}

func TestPairing(t *testing.T) {
	c := withFault("A0", 40, 2)
	a, b := c.Run()
	near, far := terminalOf(c, a.Sample(2400, 0, 0)), terminalOf(c, b.Sample(2400, 0, 0))
	c.Faults = nil
	calm, _ := ends(c, 2400)
	dead := slices.Repeat([]wave.Signal{{T: near.U[0].T, X: make([]float64, len(near.U[0].T))}}, 3)
	for name, v := range map[string]struct {
		first, rival []wave.Signal
		want         Pairing
	}{
		"a dead busbar":          {dead, near.U, Pairing{Rival: 1}},
		"another network":        {calm.U, near.U, Pairing{Rival: 1}},
		"coupled busbars":        {near.U, near.U, Pairing{}},
		"a busbar that dips too": {near.U, far.U, Pairing{Guessed: true}},
	} {
		terminal := near
		terminal.U = v.first
		if got := terminal.Pair([][]wave.Signal{v.rival}); got != v.want || &terminal.U[0] != &near.U[0] {
			t.Errorf("%s: got %+v, want %+v", name, got, v.want)
		}
	}
}

func TestOpenPolesAndALostSupplyAreNoFaults(t *testing.T) {
	for _, degrees := range []float64{-14, 7, 21} {
		c := longLine()
		c.LoadDegrees, c.Near.LineSideVT, c.Seconds = degrees, false, 0.4
		c.Far.Open = []linetest.Opening{{Poles: "B", To: math.Inf(1)}}
		near, _ := ends(c, 2400)
		wantStory(t, Explain(near, nil), "")

		c.Near = linetest.Source{Z1: complex(6000+150*degrees, 1500), Z0: 1e5, Passive: true}
		c.Far.Open = []linetest.Opening{{Poles: "ABC", From: 0.11, To: math.Inf(1)}}
		near, _ = ends(c, 2400)
		wantStory(t, Explain(near, nil), "")
	}
}

// motor returns a 10 kV feeder whose current is six times the running one from 0.1 s on, until it fades or is cut off.
func motor(dip float64, cutOff bool) Terminal {
	c := linetest.Typical()
	w := linetest.Waves{Step: 1.0 / 2000}
	for k := range 4000 {
		at := float64(k) * w.Step
		starting := max(0, min(1, (1.5-at)/0.3))
		running := 1 - starting
		if at < 0.1 || cutOff && at > 1 {
			starting, running = 0, 0
		}
		for p := range 3 {
			angle := 2 * math.Pi * (50*at - float64(p)/3)
			w.Channels[p] = append(w.Channels[p], 8165*(1-dip*starting)*math.Cos(angle))
			w.Channels[3+p] = append(w.Channels[3+p], 1200*starting*math.Cos(angle-1.35)+200*running*math.Cos(angle-0.5))
		}
	}
	terminal := terminalOf(c, w)
	terminal.Line = nil
	return terminal
}

func TestAMotorsStartIsNoFault(t *testing.T) {
	for _, dip := range []float64{0.04, 0.08, 0.17} {
		terminal := motor(dip, false)
		for _, u := range [][]wave.Signal{terminal.U, nil} {
			terminal.U = u
			if course := Explain(terminal, nil); story(course) != "" || strings.Count(events(course), "_switching") != max(1, len(course.Events)) {
				t.Errorf("a dip of %v, %d voltages: got faults %q and events %q", dip, len(u), story(course), events(course))
			}
		}
	}
	wantStory(t, Explain(motor(0.17, true), nil), "inception ABC ahead")
}
