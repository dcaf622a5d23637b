package recorder_test

import (
	"slices"
	"testing"
	"time"

	"github.com/svrec/svrec/recorder"
)

var valueEvents = []recorder.Kind{recorder.ValuesStuck, recorder.ValuesResumed, recorder.NeutralDisagrees, recorder.NeutralAgrees}

func (o *outcome) findings() (all []string) {
	for _, e := range o.of(valueEvents...) {
		all = append(all, string(e.Kind)+" "+e.Reason)
	}
	return all
}

func TestValuesThatStandStill(t *testing.T) {
	for _, c := range []struct{ trouble, reason, detail string }{
		{"frozen: true", "frozen", "frozen: Ia, Ib, Ic, Ua, Ub, Uc"},
		{"frozen: {Ub: true}, quality: {Un: invalid}, loss: 5%", "frozen", "frozen: Ub"},
		{"gain: 0", "zero", "every value is zero, and of good quality"},
	} {
		const stuck = "steps: [{duration: 303ms}, {duration: %s, publishers: {MU01: {%s, for: 1500ms}}}]"
		r := play(t, line("MU01"), stuck, "1800ms", c.trouble)
		if got := r.findings(); !slices.Equal(got, []string{"values_stuck " + c.reason, "values_resumed "}) || r.state.Sources[0].Stuck != "" {
			t.Fatalf("%s: %q", c.trouble, got)
		}
		if e := r.of(recorder.ValuesStuck)[0]; e.Detail != c.detail || e.Source != "line1" || r.since(e.Time) > 450*ms {
			t.Errorf("%s: %+v", c.trouble, e)
		}
		if got := play(t, line("MU01"), stuck, "1400ms", c.trouble).state.Sources[0].Stuck; got != c.reason {
			t.Errorf("%s: the source is %q", c.trouble, got)
		}
	}
}

func TestHealthyValuesAreNotDoubted(t *testing.T) {
	for _, step := range []string{
		untidyLoad,
		"channels: {I: 0}",
		"channels: {I: {rms: 0, dc: 0.3}}",
		"channels: {I: {rms: 0, noise: 0.1}, U: {rms: 0, noise: 5}}",
		"publishers: {MU01: {gain: 0, quality: invalid}}",
		"publishers: {MU01: {paused: true, for: 1300ms}}",
		"publishers: {MU01: {gain: {In: 0, Un: 0}}}, " + untidyLoad,
		"fault: {type: A0, km: 5}",
		"fault: {type: BC0, km: 5}, publishers: {MU01: {gain: {In: -1, Un: 0.577}, loss: 5%}}",
		"fault: {type: A0, km: 5}, publishers: {MU01: {clip: {Ia: 1000}}}",
	} {
		if got := play(t, line("MU01"), "steps: [{duration: 300ms}, {duration: 1500ms, %s}]", step).findings(); len(got) > 0 {
			t.Errorf("%s: %q", step, got)
		}
	}
}

func TestANeutralThatDisagreesWithItsPhases(t *testing.T) {
	config := line("MU01")
	config.Equipment = append(config.Equipment, recorder.Equipment{Name: "Busbar", Voltage: inputOf("line1")})
	const unwired = `
publishers: [{svid: MU01, rate: 1000, asdus: 8, gain: {In: 0, Un: 0}}]
steps: [{duration: 303ms}, {duration: 60ms, fault: {type: A0, km: 5}}, {duration: %v, fault: none}]`
	r := play(t, config, unwired, time.Second)
	if got := r.findings(); !slices.Equal(got, []string{"neutral_disagrees Un", "neutral_disagrees In"}) || r.state.Sources[0].DisagreeingNeutrals != "Un, In" {
		t.Errorf("%q; the source is %+v", got, r.state.Sources[0])
	}
	if !slices.ContainsFunc(r.only(t).Events, func(e recorder.Event) bool { return e.Kind == recorder.NeutralDisagrees }) {
		t.Error("the record does not tell of it")
	}
	if r = play(t, config, unwired, 61*time.Second); len(r.of(recorder.NeutralAgrees)) != 2 || r.state.Sources[0].DisagreeingNeutrals != "" {
		t.Errorf("a minute later:%s", r.told())
	}
	r = play(t, config, "steps: [{duration: 300ms, channels: {In: 300}}]")
	if got := r.findings(); !slices.Equal(got, []string{"neutral_disagrees In"}) {
		t.Errorf("a neutral that carries what its phases do not: %q", got)
	}
}

func TestABackupTakesOverFromAPrimaryThatStandsStill(t *testing.T) {
	const text = `
publishers: [MU01, MU02]
steps:
  - {duration: 303ms}
  - {duration: 900ms, publishers: {%s}}
  - {duration: 100ms, fault: {type: A0, km: 5}}
  - {duration: 700ms, fault: none}`
	for trouble, switches := range map[string]bool{
		"MU01: {frozen: true}":                                 true,
		"MU01: {frozen: {Ub: true}}":                           true,
		"MU01: {gain: 0}":                                      true,
		"MU01: {gain: {Ia: 0, Ib: 0, Ic: 0, In: 0}}":           true,
		"MU01: {gain: {In: 0, Un: 0}}":                         false,
		"MU02: {frozen: true}":                                 false,
		"MU01: {quality: {In: invalid}}, MU02: {frozen: true}": true, // the backup is left as soon as it shows
	} {
		parallel(t, trouble, func(t *testing.T) {
			r := play(t, line("MU01", "MU02"), text, trouble)
			all := r.of(recorder.Switchover)
			frozen := slices.IndexFunc(all, func(e recorder.Event) bool { return e.Reason == "frozen" })
			if switches != (len(all) > 0) || switches && (frozen != len(all)-1 || r.since(all[frozen].Time) > 335*ms) {
				t.Fatalf("events:%s", r.told())
			}
			last := r.records[len(r.records)-1]
			if wait := r.since(last.Trigger) - 1203*ms; wait < 0 || wait > cycle {
				t.Errorf("the last record starts %v after the fault", wait)
			}
			if switches && all[frozen].To == "backup" {
				r.whole(t, last, "line1", "MU02")
			}
		})
	}
}

func TestAPrimaryThatMovesAgainIsTakenBack(t *testing.T) {
	config := line("MU01", "MU02")
	config.Sources[0].RevertAfter = 300 * ms
	r := play(t, config, "publishers: [MU01, MU02]\nsteps: [{duration: 300ms}, {duration: 1s, publishers: {MU01: {frozen: true, for: 400ms}}}]")
	if all := r.of(recorder.Switchover); len(all) != 2 || all[1].Reason != "restored" || (r.since(all[1].Time)-time.Second).Abs() > 5*ms {
		t.Errorf("events:%s", r.told())
	}
}

func TestAPrimaryThatFreezesBesideASoundBackupStartsNothing(t *testing.T) {
	for _, trouble := range []string{"frozen: true", "frozen: {Ub: true}", "gain: 0", "gain: {I: 0}"} {
		for _, at := range []time.Duration{300 * ms, 303 * ms, 307250 * time.Microsecond} {
			config := watching()
			config.Sources = line("MU01", "MU02").Sources
			r := play(t, config, "publishers: [MU01, MU02]\nsteps: [{duration: %v}, {duration: 2s, publishers: {MU01: {%s, for: 400ms}}}]", at, trouble)
			r.expectNoRecord(t, trouble)
			if all := r.of(recorder.Switchover); len(all) != 2 || all[0].Reason != "frozen" || r.since(all[0].Time) > at+2*ms {
				t.Errorf("%s at %v:%s", trouble, at, r.told())
			}
		}
	}
}
