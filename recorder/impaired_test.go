package recorder_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/recorder"
	"github.com/svrec/svrec/trigger"
)

// sensitive has a setting for each kind of condition, close to a line with 400 A at 220 kV.
var sensitive = map[string]float64{
	"I1>": 480, "I2>": 40, "3I0>": 40, "I>": 480, "Ia>": 480, "Ib>": 480, "I<": 300, "I1<": 300, "dI>": 0,
	"U1>": 140e3, "U1<": 100e3, "U2>": 7600, "3U0>": 6000, "U<": 100e3, "Ua<": 100e3, "dU>": 0, "f>": 50.2, "f<": 49.8,
}

// watching is a line with some of the sensitive conditions, or with all.
func watching(names ...string) recorder.Config {
	var conditions []trigger.Condition
	for name, setting := range sensitive {
		if len(names) == 0 || slices.Contains(names, name) {
			conditions = append(conditions, trigger.Condition{Name: name, Setting: setting})
		}
	}
	slices.SortFunc(conditions, func(a, b trigger.Condition) int { return strings.Compare(a.Name, b.Name) })
	return withConditions(line("MU01"), conditions...)
}

// untidyLoad is a quiet line with harmonics, noise and some unbalance.
const untidyLoad = `channels: {I: {rms: 400, harmonics: {5: 0.08, 7: 0.05}, noise: 2}, Ib: 425, U: {rms: 127000, harmonics: {5: 0.02}, noise: 100}}`

func (r trial) expectNoRecord(t failer, what string) {
	t.Helper()
	if len(r.records) > 0 {
		t.Errorf("%s: a record at %v by %+v", what, r.since(r.records[0].Trigger), r.records[0].Causes)
	}
}

// expectStarts requires one record for each time, triggered within a span after it.
func (r trial) expectStarts(t failer, what string, within time.Duration, times ...time.Duration) {
	t.Helper()
	var got []time.Duration
	for _, rec := range r.records {
		got = append(got, r.since(rec.Trigger))
	}
	if !slices.EqualFunc(got, times, func(got, want time.Duration) bool { return got >= want && got <= want+within }) {
		t.Errorf("%s: records at %v, want within %v of %v", what, got, within, times)
	}
}

func TestInvalidChannelsStartNothingOnAQuietLine(t *testing.T) {
	phases := []string{"a", "b", "c", "n"}
	for set := 1; set < 16; set++ {
		var invalid, garbage []string
		for i, phase := range phases {
			if set&(1<<i) != 0 {
				invalid = append(invalid, fmt.Sprintf("I%[1]s: invalid, U%[1]s: invalid", phase))
				garbage = append(garbage, fmt.Sprintf("I%[1]s: 7, U%[1]s: 0", phase))
			}
		}
		if set < 8 && set%2 == 0 {
			garbage = append(garbage, "In: 0, Un: 0")
		}
		trouble := fmt.Sprintf("quality: {%s}, gain: {%s}", strings.Join(invalid, ", "), strings.Join(garbage, ", "))
		r := play(t, watching(), "steps: [{duration: 303ms, %s}, {duration: 500ms, publishers: {MU01: {%s, for: 251ms}}}]", untidyLoad, trouble)
		r.expectNoRecord(t, trouble)
	}
}

func TestAFaultIsFoundFromTheUsableChannels(t *testing.T) {
	for _, c := range []struct{ trouble, fault, conditions string }{
		{"quality: {Ia: invalid, Ua: invalid}", "B0", "I1> I2> 3I0> I> Ib> dI> U1< U2> 3U0> U< dU>"},
		{"quality: {Ia: invalid, Ua: invalid}", "A0", "I1> I2> 3I0> I> Ia> dI> U2> 3U0> U< Ua< dU>"},
		{"quality: {Ia: invalid, Ua: invalid}", "AB", "I1> I2> I> dI> U2>"},
		{"quality: {Ia: invalid, In: invalid, Ua: invalid, Un: invalid}", "C0", "I1> I2> 3I0> I> dI> U2> 3U0>"},
		{"quality: {Ia: invalid, Ua: invalid}, gain: {In: 0, Un: 0}", "B0", "I1> I2> 3I0> U2> 3U0>"},
		{"quality: {Ia: invalid, Ic: invalid}", "B0", "I1> 3I0> I> dI>"},
		{"quality: {Ia: invalid, Ib: invalid, Ic: invalid}", "B0", "3I0> dI>"},
		{"gain: {In: 0, Un: 0}", "A0", "3I0> 3U0>"},
	} {
		r := play(t, watching(), "publishers: [{svid: MU01, %s}]\nsteps: [{duration: 300ms}, {duration: 60ms, fault: {type: %s, km: 5}}]", c.trouble, c.fault)
		r.expectStarts(t, c.trouble, cycle, 300*ms)
		for _, name := range strings.Fields(c.conditions) {
			if got := r.only(t).conditions(); !slices.Contains(got, name) {
				t.Errorf("%s, fault %s: %s is not among %v", c.trouble, c.fault, name, got)
			}
		}
	}
}

func TestOverflowIsBeyondTheSetting(t *testing.T) {
	for _, name := range []string{"I1>", "I2>", "3I0>", "I>", "Ia>", "dI>"} {
		// The setting is more than the input can show.
		r := play(t, withConditions(line("MU01"), trigger.Condition{Name: name, Setting: 25e3}), `
publishers: [{svid: MU01, clip: {I: 5000, In: 5000}}]
steps: [{duration: 300ms}, {duration: 100ms, channels: {Ia: 30000}}, {duration: 700ms, channels: {Ia: 400}}]`)
		r.expectStarts(t, name, 5*ms, 300*ms)
		if rec := r.only(t); r.since(rec.time(int(rec.Rows))) < 900*ms || len(rec.Causes) != 1 {
			t.Errorf("%s: %d rows, started by %+v", name, rec.Rows, rec.Causes)
		}
	}
}

func TestAStuckOverflowHidesNoFault(t *testing.T) {
	config := watching("I>")
	config.MaxFault = 200 * ms
	r := play(t, config, `
steps:
  - duration: 300ms
  - {duration: 1s, publishers: {MU01: {quality: {Ia: [invalid, overflow]}}}}
  - {duration: 60ms, channels: {Ib: 520}}`)
	r.expectStarts(t, "overflow, then a fault", cycle, 300*ms, 1300*ms)
}

var framings = []string{"rate: 4000", "rate: 4800, asdus: 2", "rate: 4000, asdus: 8", "rate: 12800, asdus: 8", "rate: 14400, asdus: 6", "rate: 1000, asdus: 8"}

func TestLostFramesHideNoFault(t *testing.T) {
	for _, framing := range framings {
		parallel(t, framing, func(t *testing.T) {
			config := line("MU01")
			config.Frequency = 50
			config.Post = 50 * ms
			const faults = 20
			r := play(t, config, `
repeat: %d
publishers: [{svid: MU01, %s, loss: 5%%}]
steps: [{duration: 141ms, channels: {Ia: 400}}, {duration: 60ms, channels: {Ia: {rms: 700, offset: auto}}}]`, faults, framing)
			var times []time.Duration
			for i := range time.Duration(faults) {
				times = append(times, 141*ms+i*201*ms)
			}
			r.expectStarts(t, framing, 60*ms, times...)
		})
	}
}

func TestLostFramesStartNothingAndLeaveFrequencyAtWork(t *testing.T) {
	for _, framing := range framings {
		parallel(t, framing, func(t *testing.T) {
			config := watching()
			config.Frequency = 50
			r := play(t, config, "publishers: [{svid: MU01, %s, loss: 5%%}]\nsteps: [{duration: 4s, %s}, {duration: 1s, frequency: 49.5}]", framing, untidyLoad)
			r.expectStarts(t, framing, time.Second, 4*time.Second)
			if got := r.only(t).conditions(); !slices.Equal(got, []string{"f<"}) {
				t.Errorf("started by %v", got)
			}
		})
	}
}

func TestAConditionThatHoldsAfterAGapOpensARecord(t *testing.T) {
	config := line("MU01")
	config.MaxFault = time.Second
	r := play(t, config, `
steps:
  - duration: 300ms
  - {duration: 50ms, channels: {Ia: 5000}}
  - {duration: 1500ms, publishers: {MU01: {paused: true, for: 1500ms}}}
  - {duration: 200ms}
  - {duration: 600ms, channels: {Ia: 400}}`)
	r.expectStarts(t, "a fault on both sides of a gap", cycle+5*ms, 300*ms, 1850*ms)
	r.expectEvents(t, []recorder.Kind{recorder.ConditionBlocked})
}

func TestWhatCannotBeJudgedIsNamed(t *testing.T) {
	kinds := []recorder.Kind{recorder.ConditionUnjudged, recorder.ConditionJudged}
	r := play(t, watching("Ia>", "Ib>", "I>", "I2>", "f<"), "steps: [{duration: 300ms}, {duration: 1500ms, publishers: {MU01: {quality: {Ia: invalid}, for: 1300ms}}}]")
	if e := r.of(kinds...); len(e) != 2 || e[0].Reason != "Ia>" || e[0].Equipment != "West" || e[1].Kind != recorder.ConditionJudged {
		t.Errorf("events:%s", r.told())
	}
	r = play(t, watching("Ia>", "Ib>"), "steps: [{duration: 1500ms, publishers: {MU01: {quality: {Ia: invalid}}}}]")
	if c := r.state.Equipment[0].Conditions; !c[0].Unjudged || c[1].Unjudged {
		t.Errorf("the conditions are %+v", c)
	}
	play(t, watching("I1>", "f<"), "steps: [{duration: 1500ms, channels: {U: 0, I: 0}}]").expectEvents(t, kinds)
}

func TestASumOnTwoTimeBases(t *testing.T) {
	config := withConditions(line("MU01"), trigger.Condition{Name: "I1>", Setting: 1200}, trigger.Condition{Name: "I>", Setting: 1200},
		trigger.Condition{Name: "I2>", Setting: 150}, trigger.Condition{Name: "dI>"})
	config.Sources = append(config.Sources, sourceOf("second", "MU02"))
	config.Equipment[0].Current = inputOf("line1", "second")
	// 1500 A go through both breakers, and none into the line.
	const through = `
publishers: [MU01, {svid: MU02, channels: [Ia2, Ib2, Ic2, In2, Ua, Ub, Uc, Un]}]
steps:
  - {duration: 300ms, channels: {I: {rms: 1500, angle: 0}, I2: {rms: 1500, angle: 180}}}
  - {duration: 500ms, publishers: {MU02: {%s}}}
  - {duration: 100ms, channels: {%s}}`
	for _, trouble := range []string{"smp_synch: 0, drift: 15000", "smp_synch: 1, drift: 9000", "paused: true"} {
		play(t, config, through, trouble, "").expectNoRecord(t, trouble)
		r := play(t, config, through, trouble, "I: 3500, I2: {rms: 3500, angle: 0}")
		r.expectStarts(t, trouble, 2*cycle, 790*ms) // a slow clock dates the fault early
		if got := r.only(t).conditions(); !slices.Contains(got, "I1>") || !slices.Contains(got, "dI>") {
			t.Errorf("%s: started by %v", trouble, got)
		}
	}
}

func TestNothingIsJudgedAcrossASeam(t *testing.T) {
	const jump = `
publishers: [MU01, MU02, MU03]
steps:
  - {duration: 300ms, publishers: {MU01: {smp_synch: 0}}}
  - {duration: %dms, publishers: {MU01: {drift: 9000}}}
  - {duration: 400ms, publishers: {MU01: {drift: 0, smp_synch: 2}}, %s}`
	config := watching("I1>", "I2>", "U1<", "U2>", "dU>", "dI>")
	config.Sources = append(config.Sources, sourceOf("two", "MU02"), sourceOf("three", "MU03"))
	for _, drifting := range []int{301, 555, 908} {
		play(t, config, jump, drifting, "name: quiet").expectNoRecord(t, "a resynchronisation")
		r := play(t, config, jump, drifting, "channels: {Ia: {rms: 2000, for: 40ms}}")
		r.expectStarts(t, "a fault at the seam", 2*cycle, time.Duration(300+drifting)*ms)
	}
}

func TestAFaultThatEndsInAGapLeavesNoSuddenChangeBehind(t *testing.T) {
	r := play(t, watching("dI>"), `
steps:
  - duration: 300ms
  - {duration: 20ms, channels: {Ia: 5000}}
  - {duration: 1500ms, channels: {Ia: 400}, publishers: {MU01: {paused: true, for: 100ms}}}`)
	if rec := r.only(t); len(rec.Causes) != 1 || r.since(rec.time(int(rec.Rows))) > time.Second {
		t.Errorf("%d rows, started by %+v", rec.Rows, rec.Causes)
	}
}
