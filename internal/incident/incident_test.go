package incident

import (
	"math"
	"slices"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/analysis/linetest"
	"github.com/svrec/svrec/internal/analysis/locate"
	"github.com/svrec/svrec/internal/incident/bay"
	"github.com/svrec/svrec/internal/incident/incidenttest"
	"github.com/svrec/svrec/internal/testkit"
)

type (
	record  = incidenttest.Record
	signals = []incidenttest.Signal
	open    = []linetest.Opening
)

func digestsOf(t *testing.T, records ...record) (digests []*Digest) {
	t.Helper()
	for _, r := range records {
		d, err := Read(t.Context(), Source{Path: r.Write(t, t.TempDir())})
		testkit.Must(t, err)
		digests = append(digests, d)
	}
	return digests
}

func build(t *testing.T, digests []*Digest, o Options) []Incident {
	t.Helper()
	o.Locate = func(ends Ends) []Located {
		located, err := Locate(t.Context(), ends, "")
		testkit.Must(t, err)
		return located
	}
	return Build(digests, o)
}

func only(t *testing.T, records ...record) Incident {
	t.Helper()
	incidents := build(t, digestsOf(t, records...), Options{})
	if len(incidents) != 1 {
		t.Fatalf("%d incidents: %v", len(incidents), titles(incidents))
	}
	return incidents[0]
}

func titles(incidents []Incident) (all []string) {
	for _, in := range incidents {
		all = append(all, in.Title.String())
	}
	return all
}

func kinds(in Incident) (all []string) {
	for _, f := range in.Findings {
		all = append(all, f.Kind+f.Phases)
	}
	return all
}

func about(t *testing.T, what string, got *float64, want, tolerance float64) {
	t.Helper()
	if got == nil {
		t.Errorf("%s is not known; want %v", what, want)
	} else if math.Abs(*got-want) > tolerance {
		t.Errorf("%s is %v; want %v", what, *got, want)
	}
}

// relay is a protection that picks up after 10 ms and trips at a time, and a breaker whose position changes at others.
func relay(trip float64, position ...float64) signals {
	all := signals{{Name: "Z1 start", Changes: []float64{0.11}}, {Name: "Trip"}, {Name: "CB closed", On: true, Changes: position}}
	if trip > 0 {
		all[1].Changes = []float64{trip, trip + 0.1}
	}
	return all
}

func TestTimesOfATrip(t *testing.T) {
	near, _ := incidenttest.Tripped("BC", 40, 0.07).Run()
	in := only(t, record{Station: "West", Waves: near, Signals: relay(0.125, 0.175)})
	testkit.Expect(t, []any{in.Equipment, in.Type, in.Outcome, in.RolesGuessed, kinds(in)}, []any{incidenttest.Line, "BC", Tripped, true, []string(nil)})
	about(t, "the distance", in.DistanceKM, 40, 3)
	about(t, "pickup", in.Pickup, 0.010, 0.001)
	about(t, "trip", in.Trip, 0.025, 0.001)
	// Each pole parts at its next current zero, within half a cycle.
	about(t, "the breaker", in.Breaker, 0.050, 0.006)
	about(t, "clearing", in.Clearing, 0.075, 0.007)
	poles := in.Accounts[0].Stages[0].Poles
	if len(poles) != 3 || poles[0].InterruptedA > 600 || math.Abs(poles[1].InterruptedA / *in.CurrentA - 1) > 0.2 {
		t.Errorf("poles: %+v, of %v A", poles, *in.CurrentA)
	}
	var steps []string
	for _, step := range in.Sequence {
		steps = append(steps, step.Kind)
	}
	testkit.Expect(t, steps[:3], []string{"inception", "pickup", "trip"})
}

func TestTheTowersToSearchAreNamed(t *testing.T) {
	near, _ := incidenttest.Tripped("BC", 40, 0.07).Run()
	towers := []locate.Tower{{Name: "7", KM: 2}, {Name: "108", KM: 37}, {Name: "125a", KM: 43}}
	in := only(t, record{Station: "West", Waves: near, Towers: towers})
	testkit.Expect(t, in.Towers, towers)
	testkit.Expect(t, in.Conclusion[2].String(), "Span 108 – 125a; search towers 7 – the far end.")
}

func TestOutcomesAndFindings(t *testing.T) {
	limits := bay.Settings{TripLimit: 0.06, BreakerLimit: 0.06}
	goesOut := func(c *linetest.Case) { c.Faults[0].To = 0.2 }
	for name, v := range map[string]struct {
		kind     string
		near     open
		change   func(*linetest.Case)
		signals  signals
		outcome  Outcome
		findings []string
	}{
		"by the currents alone": {"A0", open{{Poles: "ABC", From: 0.17, To: 9}}, nil, nil, Tripped, nil},
		"slow trip":             {"A0", open{{Poles: "ABC", From: 0.25, To: 9}}, nil, relay(0.21, 0.255), Tripped, []string{SlowTrip}},
		"slow breaker":          {"AB0", open{{Poles: "ABC", From: 0.21, To: 9}}, nil, relay(0.125, 0.215), Tripped, []string{SlowBreaker}},
		"stuck breaker":         {"ABC", nil, nil, relay(0.125), Tripped, []string{BreakerFailure}},
		"stuck breaker, and a backup clears": {"A0", nil, func(c *linetest.Case) { c.Faults[0].To = 0.38 },
			relay(0.125), Cleared, []string{BreakerFailure}},
		"restrike": {"A0", open{{Poles: "ABC", From: 0.15, To: 0.185}, {Poles: "BC", From: 0.15, To: 9}, {Poles: "A", From: 0.21, To: 9}}, nil,
			relay(0.125, 0.155), Tripped, []string{SlowBreaker, Restrike + "A"}},
		"late pole": {"BC0", open{{Poles: "AB", From: 0.15, To: 9}, {Poles: "C", From: 0.22, To: 9}}, nil,
			relay(0.125, 0.155), Tripped, []string{SlowBreaker, PoleDiscrepancy + "C"}},
		"stuck pole": {"A0", open{{Poles: "AB", From: 0.17, To: 9}}, func(c *linetest.Case) { c.Far.Open = c.Near.Open },
			relay(0.125, 0.175), Tripped, []string{PoleDiscrepancy + "C"}},
		"no fault": {"", open{{Poles: "ABC", From: 0.17, To: 9}}, func(c *linetest.Case) { c.Far.Open = nil },
			relay(0.125, 0.175), Tripped, []string{TripWithoutFault}},
		"no trip": {"A0", nil, func(c *linetest.Case) { goesOut(c); c.Far.Open = nil }, relay(0), Cleared, []string{FaultWithoutTrip}},
		"a fault behind": {"A0", nil, func(c *linetest.Case) { goesOut(c); c.Far.Open = nil; c.Faults[0].Site = linetest.NearBusbar },
			relay(0), Cleared, nil},
		"three-pole reclosure": {"A0", open{{Poles: "ABC", From: 0.17, To: 0.5}}, func(c *linetest.Case) { goesOut(c); c.Far.Open = c.Near.Open },
			relay(0.125, 0.175, 0.5), Reclosed, nil},
		"single-pole reclosure": {"B0", open{{Poles: "B", From: 0.17, To: 0.5}}, func(c *linetest.Case) { goesOut(c); c.Far.Open = c.Near.Open },
			relay(0.125)[:2], Reclosed, nil},
		"tripped again with no fault": {"A0", open{{Poles: "ABC", From: 0.17, To: 0.5}, {Poles: "ABC", From: 0.85, To: 9}},
			func(c *linetest.Case) { goesOut(c); c.Seconds, c.Far.Open = 1.1, c.Near.Open[:1] },
			signals{{Name: "Trip", Changes: []float64{0.125, 0.2, 0.8}}}, LockedOut, []string{TripWithoutFault}},
		"failed reclosure": {"CA", open{{Poles: "ABC", From: 0.17, To: 0.45}, {Poles: "ABC", From: 0.52, To: 9}}, nil, nil, LockedOut, nil},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			c := incidenttest.Tripped(v.kind, 40, 0.07)
			c.Seconds, c.Near.Open = 0.7, v.near
			if v.kind == "" {
				c.Faults = nil
			}
			if v.change != nil {
				v.change(&c)
			}
			near, _ := c.Run()
			in := only(t, record{Station: "West", Waves: near, Signals: v.signals, Settings: limits})
			testkit.Expect(t, []any{in.Type, in.Outcome, kinds(in)}, []any{v.kind, v.outcome, v.findings})
		})
	}
}

func TestATripIsNotBlamedForAFaultThatBeganBeforeItsRecord(t *testing.T) {
	c := incidenttest.Tripped("C0", 60, 0.6)
	c.Faults[0].EarthOhm = 250
	near, _ := c.Run()
	testkit.Expect(t, kinds(only(t, record{Waves: near, From: 0.4, Signals: relay(0.65, 0.705)[1:]})), []string(nil))
}

func TestOneIncidentAcrossRecordsAndADeadTime(t *testing.T) {
	for outcome, lasting := range map[Outcome]bool{Reclosed: false, LockedOut: true} {
		c := incidenttest.Tripped("A0", 80, 0.07)
		c.Seconds = 1.6
		c.Near.Open = open{{Poles: "ABC", From: 0.17, To: 1.2}, {Poles: "ABC", From: 1.27, To: 9}}
		if !lasting {
			c.Faults[0].To = 0.3
			c.Near.Open = c.Near.Open[:1]
			c.Far.Open = c.Near.Open
		}
		near, _ := c.Run()
		first, second := record{Waves: near, To: 0.5}, record{Waves: near, From: 1}
		overlapping := record{Waves: near, From: 0.02, To: 0.6}
		in := only(t, second, overlapping, first)
		testkit.Expect(t, []any{in.Outcome, len(in.Records), len(in.Accounts[0].Stages)}, []any{outcome, 3, 1 + count(lasting)})
		about(t, "the dead time", in.DeadTime, 1.025, 0.01)
		if early := only(t, first); early.Outcome != Tripped || !in.Answers(early.ID) {
			t.Errorf("before the second record: %s, %s", early.Outcome, early.ID)
		}
	}
}

func TestOnlyAPromptClosingUndoesALockOut(t *testing.T) {
	c := incidenttest.Tripped("A0", 80, 0.07)
	c.Seconds, c.Near.Open = 0.8, open{{Poles: "ABC", From: 0.17, To: 0.5}, {Poles: "ABC", From: 0.57, To: 9}}
	failed, _ := c.Run()
	c.Seconds, c.Faults, c.Near.Open, c.Far.Open = 0.4, nil, open{{Poles: "ABC", To: 0.2}}, nil
	closing, _ := c.Run()
	for after, want := range map[time.Duration]Outcome{15 * time.Second: Reclosed, 2 * time.Minute: LockedOut} {
		in := only(t, record{Waves: failed}, record{Waves: closing, Shift: after})
		testkit.Expect(t, []any{in.Outcome, in.Conclusion[4].String()}, []any{want, "A further A0 fault came 400 ms after the first."})
	}
}

func TestAFaultBelongsToTheBayThatHasIt(t *testing.T) {
	near, _ := incidenttest.Tripped("C0", 30, 0.07).Run()
	d := digestsOf(t, record{Waves: near, Signals: relay(0.125, 0.175)})[0]
	faulted := d.Sightings[0]
	bystander := func(name, place string, trips bool) Sighting {
		s := Sighting{Equipment: name, Faults: slices.Clone(faulted.Faults)}
		s.Faults[0].Place, s.Faults[0].DistanceKM = place, nil
		s.Faults[0].CurrentA *= 2
		if trips {
			s.Signals = faulted.Signals
		}
		return s
	}
	d.Sightings = []Sighting{bystander("Transformer", "ahead", false), bystander("Line 2", "behind", true), faulted}
	incidents := Build([]*Digest{d}, Options{})
	testkit.Expect(t, []any{len(incidents), incidents[0].Equipment, len(incidents[0].Accounts), kinds(incidents[0])},
		[]any{1, incidenttest.Line, 3, []string{OtherBayTripped}})

	busbar := Sighting{Equipment: "Busbar", Kind: "busbar", Signals: faulted.Signals}
	d.Sightings = []Sighting{bystander("Line 2", "behind", true), bystander("Line 3", "behind", true), busbar}
	incidents = Build([]*Digest{d}, Options{})
	testkit.Expect(t, []any{len(incidents), incidents[0].Equipment, incidents[0].Type, kinds(incidents[0])}, []any{1, "Busbar", "C0", []string(nil)})

	parallel := faulted
	parallel.Equipment = "Line 2"
	d.Sightings = []Sighting{faulted, parallel}
	testkit.Expect(t, len(Build([]*Digest{d}, Options{})), 2)
}

func TestRolesAreGuessedFromNames(t *testing.T) {
	for name, want := range map[string]string{
		"Protection trip": "trip", "TRIP PHASE B": "trip B", "PTRC1.Tr.general": "trip", "GND DIST Z1 OP": "trip", "Trip L3": "trip C",
		"Отключение ф.А": "trip A", "ДЗ 1 ст. Срабатывание": "trip", "211开关_保护一_C相跳闸": "trip C",
		"Z2 PKP": "pickup", "PDIS1.Str": "pickup", "Пуск ТЗНП": "pickup", "ПО Io Iст.": "pickup", "保护启动": "pickup",
		"52A": "breaker", "CB closed": "breaker", "РПВ1": "breaker", "Выключатель включен": "breaker", "52-6_FECH_A  On": "breaker A",
		"52b": "breaker inverted", "Breaker open": "breaker inverted", "РПО": "breaker inverted", "A相分位": "breaker A inverted",
		"Trip circuit supervision": "", "Breaker failure trip": "", "TRIPLED": "", "Пуск УРОВ": "", "Запрет АПВ": "",
		"AR CLOSE BKR1": "", "Disconnector closed": "", "Strip heater": "", "DI 14": "",
	} {
		r := guessRole(name)
		got := r.name
		if got != "" && r.phase != "" {
			got += " " + r.phase
		}
		if r.inverted {
			got += " inverted"
		}
		if got != want {
			t.Errorf("%q is taken for %q; want %q", name, got, want)
		}
	}
}
