package trigger_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/trigger"
)

// The expected values follow "Start conditions" in docs/reference/recording.md.

// quarterCycle is the time from one step to the next at 50 Hz.
const quarterCycle = 5 * time.Millisecond

// noData stands for a cycle that could not be measured.
const noData = -1

func newDetector(t *testing.T, conditions ...trigger.Condition) *trigger.Detector {
	t.Helper()
	detector, err := trigger.New(conditions)
	if err != nil {
		t.Fatal(err)
	}
	return detector
}

// unbalanced has a different value in every quantity.
func unbalanced() *trigger.Measurement {
	return &trigger.Measurement{
		U:         trigger.Set{Usable: true, Positive: 100e3, Negative: 20e3, Residual: 70e3, RMS: [3]float64{127e3, 50e3, 125e3}},
		I:         trigger.Set{Usable: true, Positive: 1300, Negative: 900, Residual: 2800, RMS: [3]float64{400, 3200, 380}},
		Frequency: 49.9,
	}
}

// uniform gives one value to the frequency, the positive sequences and phase B. The other phases are 0.
func uniform(value float64) *trigger.Measurement {
	if value == noData {
		return &trigger.Measurement{}
	}
	set := trigger.Set{Usable: true, Positive: value, Fundamental: [3]float64{0, value, 0}}
	return &trigger.Measurement{U: set, I: set, Frequency: value}
}

func TestEachConditionReadsItsOwnQuantity(t *testing.T) {
	values := map[string]float64{"U>": 127e3, "U<": 50e3, "I>": 3200, "I<": 380}
	for quantity, value := range map[string]float64{
		"U1": 100e3, "U2": 20e3, "3U0": 70e3, "Ua": 127e3, "Ub": 50e3, "Uc": 125e3,
		"I1": 1300, "I2": 900, "3I0": 2800, "Ia": 400, "Ib": 3200, "Ic": 380, "f": 49.9,
	} {
		values[quantity+">"] = value
		values[quantity+"<"] = value
	}
	names := []string{"dU>", "dI>"}
	for name, value := range values {
		names = append(names, name)
		above := strings.HasSuffix(name, ">")
		for setting, want := range map[float64]bool{0.999 * value: above, value: false, 1.001 * value: !above} {
			detector := newDetector(t, trigger.Condition{Name: name, Setting: setting})
			gotValue, gotSetting, holds := detector.Test(0, unbalanced())
			if gotValue != value || gotSetting != setting || holds != want {
				t.Errorf("%s %g: reads %g against %g and holds=%v, want %g and %v", name, setting, gotValue, gotSetting, holds, value, want)
			}
			if state, _ := detector.State(0); state != trigger.Idle {
				t.Errorf("%s %g: Test left it %s", name, setting, state)
			}
			holding, _ := detector.Step(0, unbalanced())
			if holding != want {
				t.Errorf("%s %g: holding=%v at %g", name, setting, holding, value)
			}
		}
	}
	slices.Sort(names)
	if !slices.Equal(trigger.Names(), names) {
		t.Errorf("names %q, want %q", trigger.Names(), names)
	}
}

func TestOnePhaseIsEnoughToPickUp(t *testing.T) {
	cases := []struct {
		name                     string
		setting, healthy, faulty float64
	}{
		{"U<", 100e3, 127e3, 60e3},
		{"U>", 150e3, 127e3, 180e3},
		{"I<", 50, 400, 0},
		{"I>", 1200, 400, 3000},
	}
	for _, c := range cases {
		for phase := range 3 {
			detector := newDetector(t, trigger.Condition{Name: c.name, Setting: c.setting})
			set := trigger.Set{Usable: true, RMS: [3]float64{c.healthy, c.healthy, c.healthy}}
			before, _ := detector.Step(0, &trigger.Measurement{U: set, I: set})
			set.RMS[phase] = c.faulty
			after, _ := detector.Step(quarterCycle, &trigger.Measurement{U: set, I: set})
			if before || !after {
				t.Errorf("%s holds=%v while healthy, and %v with phase %c at %g", c.name, before, after, 'A'+phase, c.faulty)
			}
		}
	}
}

func TestStates(t *testing.T) {
	type condition = trigger.Condition
	repeat := func(value float64, steps int) []float64 { return slices.Repeat([]float64{value}, steps) }
	cases := []struct {
		name      string
		condition condition
		values    []float64
		states    string // after each step: idle, active or blocked
		changes   string // each with its step
	}{
		{"> resets 5 % below", condition{Name: "I1>", Setting: 1000}, []float64{990, 1001, 951, 949, 990}, "iaaii", "1 active"},
		{"< resets 5 % above", condition{Name: "U1<", Setting: 1000}, []float64{1010, 999, 1049, 1051, 1010}, "iaaii", "1 active"},
		{"f> resets 0.05 Hz below", condition{Name: "f>", Setting: 50.5}, []float64{50, 50.51, 50.46, 50.44}, "iaai", "1 active"},
		{"f< resets 0.05 Hz above", condition{Name: "f<", Setting: 49.2}, []float64{50, 49.19, 49.24, 49.26}, "iaai", "1 active"},
		{"a reset ratio of its own", condition{Name: "I1>", Setting: 1000, Reset: 0.8}, []float64{1001, 801, 799}, "aai", "0 active"},
		{
			"blocked until it resets", condition{Name: "I1>", Setting: 1000, MaxFault: 2 * quarterCycle},
			[]float64{400, 2000, 2000, 2000, 960, 2000, 400, 2000, 2000}, "iaabbbiaa", "1 active, 3 blocked, 7 active",
		},
		{"a gap is no undervoltage", condition{Name: "U1<", Setting: 1000}, []float64{1200, noData, 1200}, "iii", ""},
		{"no frequency is no underfrequency", condition{Name: "f<", Setting: 49.2}, []float64{50, noData, 50}, "iii", ""},
		{"a gap does not reset", condition{Name: "I1>", Setting: 1000}, []float64{2000, noData, 2000}, "aaa", "0 active"},
		{
			"a gap does not unblock", condition{Name: "I1>", Setting: 1000, MaxFault: quarterCycle},
			[]float64{2000, 2000, noData, 2000}, "abbb", "0 active, 1 blocked",
		},
		{"the first measurement is no change", condition{Name: "dI>"}, []float64{5000, 5000}, "ii", ""},
		{"a change across a gap", condition{Name: "dI>"}, []float64{400, noData, 800}, "iia", "2 active"},
		{
			"90 A in two cycles is slow", condition{Name: "dI>", Setting: 100},
			slices.Concat(repeat(400, 8), repeat(490, 8), repeat(580, 1)), strings.Repeat("i", 17), "",
		},
		{
			"180 A in two cycles is sudden", condition{Name: "dI>", Setting: 100},
			slices.Concat(repeat(400, 8), repeat(490, 7), repeat(580, 1)), strings.Repeat("i", 15) + "a", "15 active",
		},
		{
			"a change holds through the fault and two cycles more", condition{Name: "dI>"},
			slices.Concat(repeat(400, 1), repeat(3000, 20), repeat(400, 10)), "i" + strings.Repeat("a", 28) + "ii", "1 active",
		},
		{
			"a lasting change is blocked without a report", condition{Name: "dI>", MaxFault: 10 * quarterCycle},
			slices.Concat(repeat(400, 1), repeat(800, 13)), "i" + strings.Repeat("a", 10) + "bii", "1 active",
		},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			detector := newDetector(t, c.condition)
			var states string
			var reported []string
			for step, value := range c.values {
				holding, changes := detector.Step(time.Duration(step)*quarterCycle, uniform(value))
				state, hasData := detector.State(0)
				if hasData != (value != noData) || holding != (hasData && state == trigger.Active) {
					t.Errorf("step %d: %s with hasData=%v and holding=%v", step, state, hasData, holding)
				}
				states += state.String()[:1]
				for _, change := range changes {
					reported = append(reported, fmt.Sprint(step, " ", change.State))
				}
			}
			if changes := strings.Join(reported, ", "); states != c.states || changes != c.changes {
				t.Errorf("states %s and changes %q, want %s and %q", states, changes, c.states, c.changes)
			}
		})
	}
}

func TestTheSettingOfASuddenChange(t *testing.T) {
	cases := []struct {
		name                  string
		setting, before, want float64
	}{
		{"dI>", 0, 400, 100},      // 25 %
		{"dI>", 0, 40, 20},        // at least 20 A
		{"dU>", 0, 127e3, 12.7e3}, // 10 %
		{"dU>", 0, 1000, 200},     // at least 200 V
		{"dI>", 30, 400, 30},
	}
	for _, c := range cases {
		detector := newDetector(t, trigger.Condition{Name: c.name, Setting: c.setting})
		detector.Step(0, uniform(c.before))
		for _, ratio := range []float64{-1.01, -0.99, 0.99, 1.01} {
			change := ratio * c.want
			_, setting, holds := detector.Test(0, uniform(c.before+change))
			if math.Abs(setting-c.want) > 1e-6 || holds != (math.Abs(ratio) > 1) {
				t.Errorf("%s from %g by %g: holds=%v against %g, want a setting of %g", c.name, c.before, change, holds, setting, c.want)
			}
		}
	}
}

func TestAMeasuringErrorDelaysPickUpButNotReset(t *testing.T) {
	for name, values := range map[string][]float64{"I1>": {1099, 1101, 951, 949}, "I1<": {901, 899, 1049, 1051}} {
		detector := newDetector(t, trigger.Condition{Name: name, Setting: 1000})
		for step, want := range []bool{false, true, true, false} {
			measured := uniform(values[step])
			measured.I.Doubt = 100
			holding, _ := detector.Step(time.Duration(step)*quarterCycle, measured)
			if holding != want {
				t.Errorf("%s 1000 at %g ± 100: holding=%v", name, values[step], holding)
			}
		}
	}
}

func TestConditionsAreIndependent(t *testing.T) {
	detector := newDetector(t,
		trigger.Condition{Name: "U1<", Setting: 110e3}, trigger.Condition{Name: "I2>", Setting: 150}, trigger.Condition{Name: "f>", Setting: 50.5})
	measured := unbalanced()
	measured.U.Usable = false
	holding, changes := detector.Step(0, measured)
	if want := []trigger.Change{{Condition: 1, State: trigger.Active}}; !holding || !slices.Equal(changes, want) {
		t.Errorf("holding=%v with changes %v, want %v", holding, changes, want)
	}
	if _, _, holds := detector.Test(0, measured); holds {
		t.Error("U1< holds on an unusable voltage")
	}
}

func TestOnlyPhaseConditionsNeedRMS(t *testing.T) {
	for name, want := range map[string]bool{"U<": true, "Ia>": true, "Uc<": true, "I1>": false, "3I0>": false, "dU>": false, "f<": false} {
		if got := newDetector(t, trigger.Condition{Name: name}, trigger.Condition{Name: "I2>"}).NeedsRMS(); got != want {
			t.Errorf("%s: NeedsRMS is %v", name, got)
		}
	}
}

func TestBadConditionsAreRefused(t *testing.T) {
	for condition, want := range map[trigger.Condition]string{
		{Name: "I3>"}:              `unknown start condition "I3>"`,
		{Name: "dI<"}:              `unknown start condition "dI<"`,
		{Name: "I1>", Reset: 1.05}: "I1> could never reset",
		{Name: "I1>", Reset: -1}:   "I1> could never reset",
		{Name: "U1<", Reset: 0.95}: "U1< could never reset",
	} {
		_, err := trigger.New([]trigger.Condition{condition})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%+v: error %v, want one with %q", condition, err, want)
		}
	}
}
