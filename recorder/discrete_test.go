package recorder_test

import (
	"testing"
	"time"

	"github.com/svrec/svrec/recorder"
)

const sample = 250 * time.Microsecond

func withTrip(gocbs ...string) recorder.Config {
	config := line("MU01")
	trip := recorder.Discrete{Name: "trip", Equipment: "West", OnRise: true, Primary: recorder.Member{Match: recorder.Match{ID: gocbs[0]}}}
	if len(gocbs) > 1 {
		trip.Backup = &recorder.Member{Match: recorder.Match{ID: gocbs[1]}}
	}
	config.Discretes = []recorder.Discrete{trip}
	return config
}

// near allows for the 60 ns steps of a GOOSE time, which may put a change on the next sample.
func near(t *testing.T, what string, got []span, want ...span) {
	t.Helper()
	for i := range min(len(got), len(want)) {
		if (got[i].from-want[i].from).Abs() <= sample && (got[i].to-want[i].to).Abs() <= sample {
			got[i] = want[i]
		}
	}
	expectSpans(t, what, got, want...)
}

func TestADiscreteIsPlacedByItsOwnTimeOnlyWhereThatIsCredible(t *testing.T) {
	for state, late := range map[string]time.Duration{
		"layout: values":                      0,
		"layout: structures":                  0,
		"layout: with_quality":                0,
		"synchronised: false":                 7 * ms,
		"clock_error: -17520h":                7 * ms,
		"clock_error: 80ms, layout: values  ": 7 * ms,
	} {
		for _, clock := range []time.Duration{0, 320 * ms} {
			r := play(t, withTrip("P"), `
goose: [{gocb: P, signals: [trip], delay: 8ms, %s}]
steps: [{duration: 500ms, capture_clock: %v}, {duration: 800ms, signals: {trip: {value: true, for: 60ms}}}]`, state, clock)
			rec := r.only(t)
			near(t, state, rec.spans(r.Start(), recorder.DiscreteState, "trip"), span{500*ms + late, 560*ms + late})
			near(t, state, rec.spans(r.Start(), recorder.DiscreteInvalid, "trip"))
			if c := rec.Causes[0]; len(rec.Causes) != 1 || c.Name != "trip" || c.Value != 1 || (r.since(rec.Trigger)-500*ms-late).Abs() > sample {
				t.Errorf("%s: started at %v by %+v", state, r.since(rec.Trigger), rec.Causes)
			}
		}
	}
}

func TestAChangeIsSeenWhenItsFirstFramesAreLostOrThePublisherRestarts(t *testing.T) {
	for _, mishap := range []string{"lose: 2", "restart: true"} {
		r := play(t, withTrip("P"), `
goose: [{gocb: P, signals: [other, trip]}]
steps:
  - {duration: 500ms, signals: {trip: {value: true, after: 100ms}}}
  - {duration: 800ms, signals: {other: true}, goose: {P: {%s}}}`, mishap)
		if at := r.since(r.only(t).Trigger); (at - 500*ms).Abs() > ms {
			t.Errorf("%s: started at %v", mishap, at)
		}
		if len(r.of(recorder.GooseGap, recorder.GooseRestarted)) != 1 {
			t.Errorf("%s: events:%s", mishap, r.told())
		}
	}
}

func TestEdges(t *testing.T) {
	for _, c := range []struct {
		rise, fall, invert bool
		want               int
	}{{true, false, false, 1}, {false, true, false, 2}, {true, true, false, 3}, {false, false, false, 0}, {true, false, true, 2}} {
		config := withTrip("P")
		d := &config.Discretes[0]
		d.OnRise, d.OnFall, d.Invert, config.Post = c.rise, c.fall, c.invert, 50*ms
		r := play(t, config, `
goose: [{gocb: P, signals: [{name: s, value: true}]}]
steps: [{duration: 300ms}, {duration: 300ms, signals: {s: false}}, {duration: 300ms, signals: {s: true}}, {duration: 300ms, signals: {s: false}}]`)
		if len(r.records) != c.want {
			t.Errorf("%+v: %d records", c, len(r.records))
		}
	}
}

func TestAPulseShorterThanASampleIsKept(t *testing.T) {
	r := play(t, withTrip("P"), "goose: [{gocb: P, signals: [trip]}]\nsteps: [{duration: 1s, signals: {trip: {value: true, after: 300050us, for: 100us}}}]")
	if got := r.only(t).spans(r.Start(), recorder.DiscreteState, "trip"); len(got) != 1 {
		t.Errorf("raised over %v", got)
	}
}

func TestAnExpiredDiscreteIsMarked(t *testing.T) {
	r := play(t, everything(withTrip("P")), `
goose: [{gocb: P, signals: [trip], heartbeat: 100ms}]
steps: [{duration: 1500ms, goose: {P: {paused: true, after: 500ms, for: 600ms}}}]`)
	invalid, expired := r.only(t).spans(r.Start(), recorder.DiscreteInvalid, "trip"), r.of(recorder.GooseExpired)
	if len(invalid) != 1 || len(expired) != 1 || invalid[0].from < 600*ms || invalid[0].from > 702*ms || invalid[0].to < 1100*ms || invalid[0].to > 1202*ms {
		t.Errorf("invalid over %v; events:%s", invalid, r.told())
	}
}

func TestABackupGoosePublisher(t *testing.T) {
	for failure, reason := range map[string]string{"paused: true": "expired", "quality: invalid": "quality", "ndscom: true": "quality"} {
		r := play(t, withTrip("P", "B"), `
goose:
  - {gocb: P, signals: [trip], heartbeat: 100ms, layout: with_quality}
  - {gocb: B, signals: [trip], heartbeat: 100ms, layout: with_quality}
steps:
  - duration: 400ms
  - {duration: 400ms, goose: {P: {%s, for: 700ms}}}
  - {duration: 800ms, signals: {trip: {value: true, for: 100ms}}}`, failure)
		rec := r.only(t)
		near(t, failure, rec.spans(r.Start(), recorder.DiscreteState, "trip"), span{800 * ms, 900 * ms})
		near(t, failure, rec.spans(r.Start(), recorder.DiscreteInvalid, "trip"))
		if e := r.of(recorder.GooseSwitchover); len(e) != 2 || e[0].Reason != reason || e[1].To != "primary" {
			t.Errorf("%s: events:%s", failure, r.told())
		}
	}
}

func TestATripIsNotLostWhileADeadPrimaryHasYetToExpire(t *testing.T) {
	r := play(t, withTrip("P", "B"), `
goose: [{gocb: P, signals: [trip]}, {gocb: B, signals: [trip]}]
steps:
  - duration: 400ms
  - {duration: 100ms, goose: {P: paused}}
  - {duration: 3s, signals: {trip: {value: true, for: 100ms}}}`)
	near(t, "trip", r.only(t).spans(r.Start(), recorder.DiscreteState, "trip"), span{500 * ms, 600 * ms})
}

func TestAMemberThatIsNotThereIsReported(t *testing.T) {
	config := everything(withTrip("P"))
	config.Discretes[0].Primary.Index = 5
	r := play(t, config, "goose: [{gocb: P, signals: [trip]}]\nsteps: [{duration: 400ms}]")
	near(t, "invalid", r.only(t).spans(r.Start(), recorder.DiscreteInvalid, "trip"), span{0, 400 * ms})
	if len(r.of(recorder.DataSetMismatch)) != 1 {
		t.Errorf("events:%s", r.told())
	}
}
