package recorder_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/recorder"
	"github.com/svrec/svrec/trigger"
)

func TestEveryConditionPicksUpAtItsSetting(t *testing.T) {
	// Each quantity at a value, as channels of a scenario.
	quantities := map[string]func(letter string, value float64) string{
		"X1":  func(x string, v float64) string { return fmt.Sprintf("%s: %f", x, v) },
		"X":   func(x string, v float64) string { return fmt.Sprintf("%s: %f", x, v) },
		"Xb":  func(x string, v float64) string { return fmt.Sprintf("%sb: %f", x, v) },
		"X2":  func(x string, v float64) string { return fmt.Sprintf("%[1]sa: %[2]f, %[1]sb: 0, %[1]sc: 0", x, 3*v) },
		"3X0": func(x string, v float64) string { return fmt.Sprintf("%[1]sa: 0, %[1]sb: 0, %[1]sc: %[2]f", x, v) },
	}
	for pattern, channels := range quantities {
		for letter, setting := range map[string]float64{"U": 40e3, "I": 700} {
			for sign, beyond := range map[string]float64{">": 0.004, "<": -0.004} {
				name := strings.Replace(pattern, "X", letter, 1) + sign
				parallel(t, name, func(t *testing.T) {
					r := play(t, withConditions(line("MU01"), trigger.Condition{Name: name, Setting: setting}), `
steps:
  - {duration: 300ms, frequency: 47.3, channels: {%s}}
  - {duration: 100ms, channels: {%s}}`, channels(letter, setting*(1-beyond)), channels(letter, setting*(1+beyond)))
					rec := r.only(t)
					if wait := r.since(rec.Trigger) - 300*ms; wait < 0 || wait > cycle || rec.Causes[0].Condition != name || rec.Causes[0].Equipment != "West" {
						t.Errorf("started after %v by %+v", wait, rec.Causes)
					}
				})
			}
		}
	}
}

func TestFrequencyConditions(t *testing.T) {
	for hertz, want := range map[float64]string{50.52: "f>", 50.48: "", 49.22: "", 49.18: "f<", 45: "f<", 55: "f>"} {
		r := play(t, line("MU01"), "steps: [{duration: 400ms}, {duration: 400ms, frequency: %f}]", hertz)
		got := ""
		if len(r.records) > 0 {
			got = strings.Join(r.only(t).conditions(), " ")
		}
		if got != want {
			t.Errorf("%v Hz started %q, want %q", hertz, got, want)
		}
	}
	r := play(t, line("MU01"), "steps: [{duration: 400ms}, {duration: 1s, rocof: -2}]")
	if at := r.since(r.only(t).Trigger); at < 800*ms || at > 900*ms {
		t.Errorf("a fall through 49.2 Hz at 800 ms started a record at %v", at)
	}
}

func TestNothingElseStartsAFrequencyCondition(t *testing.T) {
	config := withConditions(line("MU01"), trigger.Condition{Name: "f>", Setting: 50.1}, trigger.Condition{Name: "f<", Setting: 49.9})
	for name, steps := range map[string]string{
		"phase jump":       "{duration: 400ms, channels: {U: {angle: 40}}}",
		"small phase jump": "{duration: 400ms, channels: {U: {angle: -3}}}",
		"two phase jumps":  "{duration: 45ms, channels: {U: {angle: 20}}}, {duration: 400ms, channels: {U: {angle: 40}}}",
		"fault":            "{duration: 70ms, fault: {type: ABC, km: 2}}, {duration: 400ms, fault: none}",
		"earth fault":      "{duration: 120ms, fault: {type: B0, km: 90, resistance: 20}}, {duration: 400ms, breaker: open}",
		"dead line":        "{duration: 400ms, channels: {U: {rms: 0, noise: 40}, I: 0}}, {duration: 400ms, channels: {U: 127000}}",
		"gap":              "{duration: 400ms, publishers: {MU01: {paused: true, for: 33ms}}}",
		"lost samples":     "{duration: 400ms, publishers: {MU01: {loss: 2%}}}",
		"harmonics":        "{duration: 400ms, channels: {U: {harmonics: {3: 0.1, 5: 0.1}}}}",
	} {
		for _, lead := range []int{400, 403, 407, 412, 416} {
			if r := play(t, config, "steps: [{duration: %dms}, %s]", lead, steps); len(r.records) > 0 {
				t.Errorf("%s at %d ms started %+v", name, lead, r.records[0].Causes)
			}
		}
	}
}

func TestAccuracy(t *testing.T) {
	for _, c := range []struct {
		nominal, rate int
		hertz         float64
	}{{50, 4000, 45}, {50, 4000, 48.7}, {50, 4000, 50}, {50, 4000, 55}, {50, 12800, 52.1}, {50, 4800, 46}, {60, 4800, 60}, {60, 4800, 57}, {60, 4000, 63}} {
		config, o := line("MU01"), &outcome{}
		config.Frequency = c.nominal
		r := o.start(t, config)
		r.Feed(scenario(t, `
frequency: %d
publishers: [{svid: MU01, rate: %d}]
steps: [{duration: 600ms, frequency: %f, channels: {U: {rms: 127000, harmonics: {5: 0.02}}, I: {rms: 400, angle: -30}, Ib: 700}}]`,
			c.nominal, c.rate, c.hertz).Frames())
		e := r.Snapshot().Equipment[0]
		for _, m := range []struct {
			what                 string
			got, want, tolerance float64
		}{
			{"frequency", e.Frequency, c.hertz, 0.02},
			{"Ua", e.Voltage.Phases[0].Magnitude, 127000, 127000 * 0.003},
			{"U1", e.Voltage.Seq[0].Magnitude, 127000, 127000 * 0.002},
			{"U2", e.Voltage.Seq[1].Magnitude, 0, 127000 * 0.002},
			{"I1", e.Current.Seq[0].Magnitude, 500, 0.5},
			{"I2", e.Current.Seq[1].Magnitude, 100, 0.5},
			{"3I0", e.Current.Phases[3].Magnitude, 300, 0.5},
			{"angle", math.Remainder(e.Current.Phases[0].Degrees-e.Voltage.Phases[0].Degrees, 360), -30, 0.2},
		} {
			if math.Abs(m.got-m.want) > m.tolerance {
				t.Errorf("%+v: %s is %.3f, want %.3f", c, m.what, m.got, m.want)
			}
		}
	}
}

func TestFrequencyChannelFrom4To75Hertz(t *testing.T) {
	for _, hertz := range []float64{4, 10, 25, 40, 50, 66, 75} {
		config := everything(withConditions(line("MU01")))
		config.Frequency, config.Equipment[0].RecordFrequency = 50, true
		rec := play(t, config, "steps: [{duration: 1s, frequency: %f}]", hertz).only(t)
		column := slices.IndexFunc(rec.Analogs, func(a recorder.Analog) bool { return a.Quantity == recorder.Frequency })
		if got := float64(rec.values(3600)[column]) * rec.Analogs[column].Scale; math.Abs(got-hertz) > 0.05 {
			t.Errorf("%v Hz is recorded as %v", hertz, got)
		}
	}
}

func TestARecordHasItsThreeParts(t *testing.T) {
	r := play(t, line("MU01"), `
steps:
  - duration: 500ms
  - {duration: 100ms, channels: {I: 2000}}
  - {duration: 300ms, channels: {I: 400}}
  - {duration: 100ms, channels: {I: 2000}}
  - {duration: 1500ms, channels: {I: 400}}
  - {duration: 100ms, channels: {I: 2000}}
  - {duration: 700ms, channels: {I: 400}}`)
	if len(r.records) != 2 {
		t.Fatalf("%d records, want one extended by the second start and one for the third", len(r.records))
	}
	for i, cleared := range []time.Duration{time.Second, 2600 * ms} {
		rec := r.records[i]
		r.whole(t, rec, "line1", "MU01")
		if pre, post := rec.Trigger.Sub(rec.Start), r.since(rec.time(int(rec.Rows)))-cleared; pre != 200*ms || post < 500*ms || post > 500*ms+cycle {
			t.Errorf("record %d has %v before its trigger and %v after its fault", i, pre, post)
		}
	}
}

func TestResetRatioAndBlocking(t *testing.T) {
	config := withConditions(line("MU01"), trigger.Condition{Name: "I1>", Setting: 1000, Reset: 0.8, MaxFault: 300 * ms})
	config.Post = 100 * ms
	r := play(t, config, `
steps:
  - duration: 300ms
  - {duration: 700ms, channels: {I: 1100}}
  - {duration: 200ms, channels: {I: 850}}
  - {duration: 200ms, channels: {I: 1100}}
  - {duration: 200ms, channels: {I: 750}}
  - {duration: 100ms, channels: {I: 1100}}`)
	if len(r.records) != 2 || len(r.of(recorder.ConditionBlocked)) != 1 {
		t.Fatalf("%d records; events:%s", len(r.records), r.told())
	}
	first, second := r.records[0], r.records[1]
	if length := first.time(int(first.Rows)).Sub(first.Trigger); (length-400*ms).Abs() > 10*ms || r.since(second.Trigger) < 1600*ms {
		t.Errorf("the blocked record lasts %v, and the next starts at %v", length, r.since(second.Trigger))
	}
}

func TestALongRecordGoesOnInAnother(t *testing.T) {
	config := line("MU01")
	config.MaxLength = 700 * ms
	r := play(t, config, "steps: [{duration: 300ms}, {duration: 1s, channels: {I: 2000}}, {duration: 800ms, channels: {I: 400}}]")
	if len(r.records) < 3 {
		t.Fatalf("%d records", len(r.records))
	}
	for i, rec := range r.records {
		r.whole(t, rec, "line1", "MU01")
		if i > 0 && rec.Start.After(r.records[i-1].time(int(r.records[i-1].Rows))) {
			t.Errorf("record %d begins after the one before it ends", i)
		}
	}
}

func TestASumOfCTs(t *testing.T) {
	config := withConditions(line("MU01"), trigger.Condition{Name: "I1>", Setting: 1200})
	config.Sources = append(config.Sources, sourceOf("second", "MU02"))
	config.Equipment[0].Current = inputOf("line1", "second")
	const sum = "publishers: [MU01, {svid: MU02, gain: %d}]\nsteps: [{duration: 300ms}, {duration: 300ms, channels: {I: 700}}]"
	if r := play(t, config, sum, -1); len(r.records) > 0 {
		t.Error("a current through both breakers started a record")
	}
	r := play(t, config, sum, 1)
	rec := r.only(t)
	column := slices.IndexFunc(rec.Analogs, func(a recorder.Analog) bool { return a.Sum && a.Phase == "B" })
	for row := range int(rec.Rows) {
		if got, want := rec.values(row)[column], rec.lightEdition("line1", row)[1]+rec.lightEdition("second", row)[1]; got != want {
			t.Fatalf("row %d sums to %d, want %d", row, got, want)
		}
	}
}

func TestSuddenChangeIgnoresSlowOnes(t *testing.T) {
	r := play(t, recorder.Config{Discover: true}, `
steps:
  - {duration: 300ms, channels: {I: {noise: 3}, U: {noise: 300}}}
  - {duration: 300ms, channels: {I: 450}, rocof: -3}
  - {duration: 300ms, channels: {I: 520, U: 122000}, rocof: 0}
  - {duration: 100ms, channels: {Ub: 90000}}`)
	if rec := r.only(t); r.since(rec.Trigger) < 900*ms || r.since(rec.Trigger) > 920*ms || rec.Causes[0].Condition != "dU>" {
		t.Errorf("started at %v by %+v", r.since(rec.Trigger), rec.Causes)
	}
}

func TestManualStart(t *testing.T) {
	s, o := scenario(t, "steps: [{duration: 1500ms}]"), &outcome{}
	frames, r := s.Frames(), o.start(t, line("MU01"))
	r.Feed(frames[:2001])
	at, err := r.Trigger("ivanova")
	r.Feed(frames[2001:])
	o.finish(t, r)
	rec := o.only(t)
	trial{o, s}.whole(t, rec, "line1", "MU01")
	if err != nil || at.Sub(s.Start()) != 500*ms || !rec.Trigger.Equal(at) || rec.Rows != 2800 || rec.Causes[0].Name != "ivanova" {
		t.Errorf("%v: %d rows, triggered at %v by %+v", err, rec.Rows, rec.Trigger, rec.Causes)
	}
}

func TestARecordEndsByTicksWhenTheBusFallsSilent(t *testing.T) {
	s, o := scenario(t, "steps: [{duration: 300ms}, {duration: 100ms, fault: {type: AB}}]"), &outcome{}
	r := o.start(t, line("MU01"))
	r.Feed(s.Frames())
	for at := s.Duration(); at < 3*time.Second; at += 20 * ms {
		r.Tick(s.Start().Add(at).UnixNano())
	}
	rec := o.only(t)
	if !rec.ended || !r.Snapshot().Sources[0].Failed {
		t.Fatalf("ended %v; events:%s", rec.ended, o.told())
	}
	expectSpans(t, "failed", rec.spans(s.Start(), recorder.Failed, "line1"), span{400 * ms, 900 * ms})
}

func TestBadSettingsAreRefused(t *testing.T) {
	for want, spoil := range map[string]func(*recorder.Config){
		"50 or 60":            func(c *recorder.Config) { c.Frequency = 55 },
		"two sources":         func(c *recorder.Config) { c.Sources = append(c.Sources, c.Sources[0]) },
		`no source "line2"`:   func(c *recorder.Config) { c.Equipment[0].Current = inputOf("line2") },
		"the rate must be":    func(c *recorder.Config) { c.Sources[0].Rate = 10 },
		`condition "I3>"`:     func(c *recorder.Config) { c.Equipment[0].Conditions[0].Name = "I3>" },
		"could never reset":   func(c *recorder.Config) { c.Equipment[0].Conditions[0].Reset = 1.1 },
		"no three-phase":      func(c *recorder.Config) { c.Equipment[0].Voltage.Points[0].Set = 2 },
		`no equipment "East"`: func(c *recorder.Config) { c.Taps = []recorder.Tap{{Equipment: "East"}} },
	} {
		config := line("MU01")
		spoil(&config)
		if _, err := recorder.New(config); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want one with %q", err, want)
		}
	}
}
