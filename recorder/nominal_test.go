package recorder_test

import (
	"maps"
	"testing"

	"github.com/svrec/svrec/recorder"
	"github.com/svrec/svrec/trigger"
)

// converterStation has a 50 Hz side on MU01 and a 60 Hz side on MU02, each of which may be dead at first.
const converterStation = `
publishers: [MU01, {svid: MU02, rate: %d, channels: [Ia2, Ib2, Ic2, In2, Ua2, Ub2, Uc2, Un2]}]
steps:
  - {duration: 400ms, channels: {I2: {rms: %d, frequency: 60}, U2: {rms: %d, frequency: 60}}}
  - {duration: %s, channels: {I2: 400, U2: 127000}}
  - {duration: 60ms, channels: {%s}}
  - {duration: 100ms, channels: {Ia2: 400}}`

func twoLines() recorder.Config {
	config := watching("I1>", "I2>", "U2>", "dU>", "dI>")
	east := config.Equipment[0]
	east.Name, east.Voltage, east.Current = "East", inputOf("line2"), inputOf("line2")
	config.Sources = append(config.Sources, sourceOf("line2", "MU02"))
	config.Equipment = append(config.Equipment, east)
	return config
}

// frequencies gives the nominal frequency of the last record that holds each source.
func (o *outcome) frequencies() map[string]int {
	found := map[string]int{}
	for _, rec := range o.records {
		for _, column := range rec.Analogs {
			found[column.Source] = rec.Frequency
		}
	}
	return found
}

func TestEachSourceHasItsOwnNominalFrequency(t *testing.T) {
	stated := twoLines()
	stated.Frequency = 50
	stated.Sources[1].Frequency = 60
	reversed := twoLines()
	reversed.Frequency = 60
	reversed.Sources[0].Frequency = 50
	for _, rate := range []int{4000, 4800} {
		play(t, recorder.Config{Discover: true}, converterStation, rate, 400, 127000, "300ms", "").expectNoRecord(t, "quiet streams")
		for name, config := range map[string]recorder.Config{"learned": twoLines(), "stated": stated, "reversed": reversed} {
			r := play(t, config, converterStation, rate, 400, 127000, "300ms", "Ia2: 600")
			r.expectStarts(t, name, cycle, 700*ms, 700*ms)
			if got := r.frequencies(); !maps.Equal(got, map[string]int{"line1": 50, "line2": 60}) {
				t.Fatalf("%s at %d: the records are at %v", name, rate, got)
			}
			r.whole(t, r.records[1], "line2", "MU02")
			for _, e := range r.state.Equipment {
				if volts := e.Voltage.Seq[0].Magnitude; volts < 126.6e3 || volts > 127.4e3 {
					t.Errorf("%s at %d: %s has %.0f V", name, rate, e.Name, volts)
				}
			}
		}
	}
}

func TestADeadSourceLearnsItsFrequencyWhenItIsEnergised(t *testing.T) {
	config := twoLines()
	config.MaxFault = 200 * ms
	config.Post = 100 * ms
	r := play(t, config, converterStation, 4000, 0, 0, "1600ms", "Ia2: 600")
	last := r.records[len(r.records)-1]
	if at := r.since(last.Trigger); last.Frequency != 60 || at < 2000*ms || at > 2020*ms {
		t.Errorf("the last record is at %v and %d Hz", at, last.Frequency)
	}
	r.whole(t, last, "line2", "MU02")
}

func TestAMachineThatRunsThroughTheOtherFrequencyComesBack(t *testing.T) {
	r := play(t, twoLines(), `
publishers: [MU01, {svid: MU02, channels: [Ia2, Ib2, Ic2, In2, Ua2, Ub2, Uc2, Un2]}]
steps:
  - {duration: 400ms, channels: {I2: {rms: 400, frequency: 60}, U2: {rms: 127000, frequency: 60}}}
  - {duration: 500ms, frequency: 50}`)
	if got := r.state.Sources[1].Frequency; got != 50 {
		t.Errorf("its nominal frequency is %d", got)
	}
}

func TestSourcesOfOneEquipmentShareTheirFrequency(t *testing.T) {
	config := twoLines()
	config.Sources = append(config.Sources, sourceOf("dead", "MU03"))
	config.Equipment[1].Current = inputOf("line2", "dead")
	r := play(t, config, `
publishers: [MU01, {svid: MU02, channels: [Ia2, Ib2, Ic2, In2, Ua2, Ub2, Uc2, Un2]}, {svid: MU03, gain: 0}]
steps:
  - {duration: 400ms, channels: {I2: {rms: 400, frequency: 60}, U2: {rms: 127000, frequency: 60}}}
  - {duration: 60ms, channels: {Ia2: 900}}`)
	r.expectStarts(t, "a fault on the sum", cycle, 400*ms, 400*ms)
	if got := r.frequencies()["dead"]; got != 60 {
		t.Errorf("the dead CT is recorded at %d Hz", got)
	}
}

func TestFrequencySettingsFollowALearnedNominalFrequency(t *testing.T) {
	config := line("MU01")
	config.Equipment[0].Conditions = []trigger.Condition{{Name: "f>", Setting: 50.5, Nominal: 50}, {Name: "f<", Setting: 49.2, Nominal: 50}}
	const text = "frequency: 60\npublishers: [{svid: MU01, rate: 4800}]\nsteps: [{duration: 600ms}, {duration: 600ms, frequency: %v}]"
	if r := play(t, config, text, 60.4); len(r.records) > 0 || r.state.Equipment[0].Conditions[0].Setting != 60.6 {
		t.Errorf("%d records; %+v", len(r.records), r.state.Equipment[0].Conditions)
	}
	if cause := play(t, config, text, 58.8).only(t).Causes[0]; cause.Condition != "f<" || cause.Setting != 59.04 {
		t.Errorf("%+v", cause)
	}
}
