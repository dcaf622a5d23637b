package recorder_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/svrec/svrec/recorder"
)

// The fault begins 10 ms before the counter wraps.
const shortCircuit = `
publishers: [%s]
steps:
  - duration: 990ms
  - duration: 300ms
    fault: {type: AB, km: 40, resistance: 2}
    publishers: {MU01: %s}
  - {duration: 1200ms, fault: none}
`

func TestPrimaryFailsInAShortCircuit(t *testing.T) {
	config := line("MU01", "MU02")
	config.Post = 1100 * ms
	undisturbed := play(t, config, shortCircuit, "MU01, MU02", "running").only(t)
	for _, c := range []struct {
		name, failure, reason string
		from, to              time.Duration
	}{
		{"silent", "{paused: true, after: 1ms, for: 180ms}", "continuity", 991 * ms, 1171 * ms},
		{"invalid", "{quality: invalid, gain: 0, after: 1ms, for: 180ms}", "validity", 991 * ms, 1171 * ms},
		{"invalid by code 2", "{quality: {Ib: reserved}, gain: {Ib: 0}, after: 1ms, for: 180ms}", "validity", 991 * ms, 1171 * ms},
		{"unsynchronised", "{smp_synch: 0, after: 1ms, for: 180ms}", "sync", 991 * ms, 1171 * ms},
		{"test bit", "{test: true, gain: 2, after: 1ms, for: 180ms}", "test", 991 * ms, 1171 * ms},
		{"two lost across the wrap", "{lose: 2, after: 9750us}", "continuity", 999750 * time.Microsecond, 1000250 * time.Microsecond},
	} {
		parallel(t, c.name, func(t *testing.T) {
			r := play(t, config, shortCircuit, "MU01, MU02", c.failure)
			rec := r.only(t)
			r.whole(t, rec, "line1", "MU02")
			if !rec.Trigger.Equal(undisturbed.Trigger) || !rec.Start.Equal(undisturbed.Start) || !slices.Equal(rec.analog, undisturbed.analog) {
				t.Errorf("trigger %v with %d rows; undisturbed, %v with %d", rec.Trigger, rec.Rows, undisturbed.Trigger, undisturbed.Rows)
			}
			r.expectEvents(t, sourceEvents,
				fmt.Sprint(c.from, " switchover backup ", c.reason), fmt.Sprint(c.to+time.Second, " switchover primary restored"))
			expectSpans(t, "backup in use", rec.spans(r.Start(), recorder.BackupInUse, "line1"), span{c.from, c.to + time.Second})
			for _, signal := range []recorder.Signal{recorder.Failed, recorder.QualityNotGood, recorder.NotSynchronised, recorder.Interpolated} {
				expectSpans(t, string(signal), rec.spans(r.Start(), signal, "line1"))
			}
			if rec.Impaired || rec.TimeQuality != 0 {
				t.Errorf("impaired %v, tmq_code %X", rec.Impaired, rec.TimeQuality)
			}
		})
	}
}

func TestOutageWithoutBackupEndsInAFault(t *testing.T) {
	for _, outage := range []string{"paused: true", "quality: invalid, gain: 0"} {
		for offset := range 5 { // each place within a step
			back := 780*ms + time.Duration(offset)*ms
			r := play(t, line("MU01"), `
steps:
  - duration: %v
  - {duration: 100ms, publishers: {MU01: {%s, for: 180ms}}}
  - {duration: 200ms, fault: {type: A0, km: 40}}
  - {duration: 700ms, fault: none}`, back-180*ms, outage)
			rec := r.only(t)
			if wait := r.since(rec.Trigger) - back; wait < 0 || wait > 25*ms {
				t.Errorf("%s: the trigger comes %v after the stream's return", outage, wait)
			}
			if got := rec.conditions(); slices.Contains(got, "f<") || slices.Contains(got, "f>") || !slices.Contains(got, "3I0>") {
				t.Errorf("%s: started by %v", outage, got)
			}
			expectSpans(t, "failed", rec.spans(r.Start(), recorder.Failed, "line1"), span{max(back-180*ms, r.since(rec.Start)), back})
			want, reason := int32(0), "validity"
			if outage == "paused: true" {
				want, reason = recorder.Missing, "continuity"
			}
			if got := rec.values(rec.row(r.Start().Add(back)) - 1); got[0] != want || !rec.Impaired {
				t.Errorf("%s: the last row of the outage is %v, impaired %v", outage, got, rec.Impaired)
			}
			r.expectEvents(t, sourceEvents, fmt.Sprint(back-180*ms, " source_failed ", reason), fmt.Sprint(back, " source_restored"))
		}
	}
}

func TestOutageAloneStartsNothing(t *testing.T) {
	const outages = `
steps:
  - duration: 500ms
  - {duration: 500ms, publishers: {MU01: {paused: true, for: 180ms}}}
  - {duration: 500ms, publishers: {MU01: {quality: invalid, gain: 0, for: 180ms}}}
  - {duration: 3500ms, publishers: {MU01: {paused: true, for: 3s}}}`
	if r := play(t, line("MU01"), outages); len(r.records) > 0 || len(r.of(recorder.SourceFailed)) != 3 {
		t.Errorf("%d records; events:%s", len(r.records), r.told())
	}
	asked := line("MU01")
	asked.StartOn, asked.Post = []recorder.Kind{recorder.SourceFailed}, 100*ms
	if r := play(t, asked, outages); len(r.records) != 3 || r.since(r.records[1].Trigger) != time.Second {
		t.Errorf("asked to start on a failure, it made %d records", len(r.records))
	}
}

func TestOneLostSample(t *testing.T) {
	const loss = "publishers: [%s]\nsteps: [{duration: 1s, publishers: {MU01: {lose: 1, after: 505ms}}}]"
	lost := span{505 * ms, 505250 * time.Microsecond}

	r := play(t, everything(line("MU01", "MU02")), loss, "MU01, MU02")
	r.whole(t, r.only(t), "line1", "MU01")
	r.expectEvents(t, sourceEvents)
	expectSpans(t, "backup in use", r.only(t).spans(r.Start(), recorder.BackupInUse, "line1"), lost)

	r = play(t, everything(line("MU01")), loss, "MU01")
	rec := r.only(t)
	r.expectEvents(t, sourceEvents)
	expectSpans(t, "interpolated", rec.spans(r.Start(), recorder.Interpolated, "line1"), lost)
	row := rec.row(r.Start().Add(lost.from))
	if got, want := rec.values(row)[1], (rec.values(row - 1)[1]+rec.values(row + 1)[1])/2; got != want {
		t.Errorf("interpolated as %d, want %d", got, want)
	}
	if s := r.stream(t, "MU01"); s.Lost != 1 || s.Samples != 3999 {
		t.Errorf("%d samples and %d lost", s.Samples, s.Lost)
	}
}

func TestEachChannelFromTheBetterPublisher(t *testing.T) {
	r := play(t, everything(line("MU01", "MU02")), `
publishers: [MU01, MU02]
steps:
  - duration: 300ms
  - duration: 300ms
    publishers:
      MU01: {quality: {Ia: invalid}, gain: {Ia: 0}, for: 100ms}
      MU02: {quality: {Ub: invalid}, gain: {Ub: 0}, for: 100ms}`)
	rec := r.only(t)
	r.whole(t, rec, "line1", "MU01")
	expectSpans(t, "failed", rec.spans(r.Start(), recorder.Failed, "line1"))
}

func TestPrimaryReturnsAtOnceWhenTheBackupFails(t *testing.T) {
	r := play(t, everything(line("MU01", "MU02")), `
publishers: [MU01, MU02]
steps:
  - duration: 300ms
  - {duration: 300ms, publishers: {MU01: {paused: true, for: 100ms}}}
  - {duration: 300ms, publishers: {MU02: paused}}`)
	r.whole(t, r.only(t), "line1", "MU01")
	r.expectEvents(t, sourceEvents, "300ms switchover backup continuity", "600ms switchover primary continuity")
}

func TestLoneImpairedStreamStillTriggers(t *testing.T) {
	for state, signal := range map[string]recorder.Signal{"quality: questionable": recorder.QualityNotGood, "smp_synch: 0": recorder.NotSynchronised} {
		r := play(t, line("MU01"), shortCircuit, "MU01", "{"+state+"}")
		rec := r.only(t)
		r.whole(t, rec, "line1", "MU01")
		if wait := r.since(rec.Trigger) - 990*ms; wait < 0 || wait > cycle || !rec.raised(signal, "line1", rec.row(rec.Trigger)) {
			t.Errorf("%s: the trigger comes after %v, or %s is not raised", state, wait, signal)
		}
	}
}

func TestDerivedBitAndReorderingAreHarmless(t *testing.T) {
	r := play(t, everything(line("MU01", "MU02")), `
publishers: [{svid: MU01, quality: {In: derived}}, MU02]
steps:
  - duration: 200ms
  - {duration: 600ms, publishers: {MU01: {reorder: 5%, reorder_by: 30ms, duplicate: 2%, for: 400ms}}}`)
	rec := r.only(t)
	r.whole(t, rec, "line1", "MU01")
	r.expectEvents(t, sourceEvents)
	if s := r.stream(t, "MU01"); len(rec.Intervals) > 0 || s.Reordered == 0 || s.Duplicates == 0 || s.Lost != 0 || s.Samples != 3200 {
		t.Errorf("intervals %v; %+v", rec.Intervals, s)
	}
}

func TestLocalSyncCountsOnlyWhereAccepted(t *testing.T) {
	const local = "publishers: [MU01, MU02]\nsteps: [{duration: 600ms, publishers: {MU01: {smp_synch: 1, after: 300ms}}}]"
	config := line("MU01", "MU02")
	play(t, config, local).expectEvents(t, sourceEvents, "300ms switchover backup sync")
	config.Sources[0].AcceptLocalSync = true
	play(t, config, local).expectEvents(t, sourceEvents)
}

func TestSimulatedFramesCountOnlyInSimulationMode(t *testing.T) {
	const testSet = `
publishers:
  - {name: real, svid: MU01}
  - {name: set, svid: MU01, simulate: true, gain: 5, paused: true}
steps: [{duration: 400ms}, {duration: 400ms, publishers: {set: running}}]`
	config := line("MU01")
	if r := play(t, config, testSet); len(r.records) != 0 || len(r.of(recorder.Simulation)) != 1 {
		t.Errorf("a test set started %d records; events:%s", len(r.records), r.told())
	}
	config.Simulation = true
	if r := play(t, config, testSet); !slices.Contains(r.only(t).conditions(), "I1>") {
		t.Errorf("in simulation mode, started by %v", r.only(t).conditions())
	}
}

func TestDivergence(t *testing.T) {
	const miswired = `
publishers: [MU01, MU02]
steps:
  - {duration: 500ms, publishers: {MU02: {gain: 1.01}}}
  - {duration: 500ms, publishers: {MU02: {gain: {Ib: -1}}}}
  - {duration: 500ms, publishers: {MU02: {gain: 1}}}`
	r := play(t, everything(line("MU01", "MU02")), miswired)
	r.whole(t, r.only(t), "line1", "MU01")
	events := r.of(recorder.Divergence, recorder.DivergenceEnded)
	if len(events) != 2 || events[0].Detail != "primary and backup differ most on Ib" ||
		r.since(events[0].Time) < 500*ms || r.since(events[0].Time) > 800*ms || events[1].Kind != recorder.DivergenceEnded {
		t.Errorf("events:%s", r.told())
	}
}

func TestColdStandby(t *testing.T) {
	config := everything(line("MU01"))
	config.Sources = append(config.Sources, sourceOf("bus2", "MU02"))
	config.Equipment[0].Voltage.Standby = []recorder.Alternative{{Point: recorder.Point{Source: "bus2"}, When: "on bus 2"}}
	config.Discretes = []recorder.Discrete{{Name: "on bus 2", Primary: recorder.Member{Match: recorder.Match{ID: "QS"}}}}
	s := scenario(t, `
publishers: [MU01, {svid: MU02, gain: 0.97}]
goose: [{gocb: QS, signals: [{name: qs, type: dbpos, value: open}]}]
steps:
  - duration: 299ms
  - {duration: 300ms, signals: {qs: closed}}
  - {duration: 300ms, signals: {qs: open}}
  - {duration: 300ms, publishers: {MU01: {quality: invalid}}}`)
	r := trial{feed(t, config, s.Frames()), s}
	rec := r.only(t)
	r.expectEvents(t, []recorder.Kind{recorder.StandbySelected}, "300ms standby_selected bus2 switch", "600ms standby_selected line1 switch")
	expectSpans(t, "standby", rec.spans(r.Start(), recorder.StandbyInUse, "voltage"), span{300 * ms, 600 * ms})
	for at, source := range map[time.Duration]float64{200 * ms: 1, 400 * ms: 0.97, 700 * ms: 1, 1000 * ms: 1} {
		moment := r.Start().Add(at)
		if ratio := float64(rec.values(rec.row(moment))[0]) / float64(r.Sample("MU01", moment)[4]); ratio < source-0.001 || ratio > source+0.001 {
			t.Errorf("at %v Ua is %.3f of the first busbar's", at, ratio)
		}
	}
	if got := rec.conditions(); !slices.Equal(got, []string{"all"}) {
		t.Errorf("the change of source started %v", got)
	}

	byHand, frames := &outcome{}, s.Frames()
	rr := byHand.start(t, config)
	rr.Feed(frames[:len(frames)*2/3])
	if rr.Select("West", recorder.Voltage, "bus3") == nil || rr.Select("West", recorder.Current, "bus2") == nil {
		t.Error("a choice that does not exist was taken")
	}
	if err := rr.Select("West", recorder.Voltage, "bus2"); err != nil {
		t.Fatal(err)
	}
	rr.Feed(frames[len(frames)*2/3:])
	byHand.finish(t, rr)
	if events := byHand.of(recorder.StandbySelected); len(events) != 3 || events[2].Reason != "operator" || !byHand.state.Equipment[0].Voltage.Manual {
		t.Errorf("events:%s", byHand.told())
	}
}
