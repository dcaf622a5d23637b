package recorder_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/recorder"
)

// stretches is a history in memory.
type stretches []*recorder.Stretch

func (s *stretches) Room(values int) []int32     { return make([]int32, values) }
func (s *stretches) Keep(next *recorder.Stretch) { *s = append(*s, next) }

func (s stretches) play(t *testing.T, playback recorder.Playback) *outcome {
	t.Helper()
	played := &outcome{}
	playback.Config.Sink = played
	player, err := recorder.NewPlayer(playback, s[0])
	testkit.Must(t, err)
	for _, stretch := range s {
		player.Play(stretch)
	}
	player.Close()
	return played
}

func expectSameRecord(t *testing.T, got, want *record) {
	t.Helper()
	testkit.Expect(t, got.Header, want.Header)
	// Their order follows the moments at which rows were written.
	inOrder := cmpopts.SortSlices(func(a, b recorder.Interval) bool { return fmt.Sprint(a) < fmt.Sprint(b) })
	testkit.Expect(t, got.Intervals, want.Intervals, inOrder)
	testkit.Expect(t, []any{got.Rows, got.Impaired, got.TimeQuality, got.LeapSecond}, []any{want.Rows, want.Impaired, want.TimeQuality, want.LeapSecond})
	if !slices.Equal(got.analog, want.analog) || !slices.Equal(got.status, want.status) {
		t.Errorf("the rows differ; the analogs are equal: %v", slices.Equal(got.analog, want.analog))
	}
}

const troubledBay = `
frequency: %d
ptp: {}
publishers: [MU01, MU02, MU03, {svid: FAST, rate: 14400}]
goose: [{name: relay, gocb: trip, heartbeat: 100ms, signals: [trip, switch]}]
steps:
  - {duration: 1900ms, channels: {I: {noise: 3}, U: {noise: 40}}}
  - duration: 120ms
    fault: {type: A0, km: 42, resistance: 5}
    signals: {trip: {value: true, after: 25ms}, switch: {value: true, after: 110ms}}
    publishers:
      MU01: {paused: true, after: 10ms, for: 180ms}
      MU02: {quality: {Ib: invalid}, after: 50ms, for: 20ms}
      MU03: {loss: 10%%, for: 300ms}
      FAST: {smp_synch: 1, after: 30ms, for: 90ms}
  - {duration: 2s, fault: none, signals: {trip: {value: false, after: 40ms}}}
`

func troubledConfig() recorder.Config {
	c := line("MU01", "MU02")
	c.Equipment[0].Conditions = c.Equipment[0].Conditions[:4] // those that suit either frequency
	c.Sources = append(c.Sources, sourceOf("other", "MU03"), sourceOf("fast", "FAST"))
	c.Equipment[0].RecordFrequency = true
	c.Equipment[0].Voltage.Standby = []recorder.Alternative{{Point: recorder.Point{Source: "other"}, When: "switch"}}
	c.Equipment = append(c.Equipment, recorder.Equipment{Name: "Sum", Current: inputOf("line1", "other")})
	for i, name := range []string{"trip", "switch"} {
		c.Discretes = append(c.Discretes, recorder.Discrete{Name: name, Equipment: "West", OnRise: true,
			Primary: recorder.Member{Match: recorder.Match{ID: "trip"}, Index: i}})
	}
	return c
}

func recordWithHistory(t *testing.T, config recorder.Config, text string, args ...any) (trial, stretches) {
	t.Helper()
	var kept stretches
	config.History = &kept
	r := trial{&outcome{}, scenario(t, text, args...)}
	live := r.start(t, config)
	live.Feed(r.Frames())
	r.finish(t, live)
	return r, kept
}

func TestACutAndAReplayAreWhatTheTriggerWrote(t *testing.T) {
	for _, hertz := range []int{50, 60} {
		r, kept := recordWithHistory(t, troubledConfig(), troubledBay, hertz)
		if len(r.records) != 2 {
			t.Fatalf("%d records, want one for each of two rates", len(r.records))
		}
		for i, want := range r.records {
			cut := kept.play(t, recorder.Playback{Config: kept[0].Setup.Config(), From: want.Start, To: want.time(int(want.Rows)),
				Cut: &recorder.Cause{Condition: "cut", Time: want.Trigger}})
			expectSameRecord(t, cut.records[i], want)
			// A cut also has the events that were told only after the record had ended.
			for _, event := range want.Events {
				if !slices.Contains(cut.records[i].Events, event) {
					t.Errorf("the cut lacks %+v", event)
				}
			}
		}
		replayed := kept.play(t, recorder.Playback{Config: troubledConfig(), From: r.Start().Add(time.Second), To: r.Start().Add(time.Hour)})
		testkit.Expect(t, len(replayed.records), len(r.records))
		for i, got := range replayed.records {
			expectSameRecord(t, got, r.records[i])
			testkit.Expect(t, got.Causes, r.records[i].Causes)
		}
	}
}

func TestTheHistoryOfAReloadHasEverySampleOnce(t *testing.T) {
	r := trial{&outcome{}, scenario(t, "steps: [{duration: 4s, channels: {I: {rms: 400, noise: 3}}}]")}
	frames := r.Frames()
	reload := len(frames) * 2 / 5
	var before, after stretches
	config := line("MU01")
	config.History = &before
	old := r.start(t, config)
	old.Feed(frames[:reload])
	old.Retire()
	config.History = &after
	config.HistoryFrom = old.HandOverHistory()
	config.Prior = new(old.Snapshot())
	next := r.start(t, config)
	for _, live := range []*recorder.Recorder{old, next} {
		live.Feed(frames[reload:])
		live.Close()
	}
	testkit.Expect(t, after[0].From, before[len(before)-1].To)
	kept := append(before, after...)
	cut := kept.play(t, recorder.Playback{Config: kept[0].Setup.Config(), From: r.Start(), To: r.Start().Add(time.Hour), Cut: &recorder.Cause{}}).only(t)
	testkit.Expect(t, cut.Rows, int64(16000))
	r.whole(t, cut, "line1", "MU01")
}

func TestTrendsShowADipOfOneCycleAndTheLoad(t *testing.T) {
	_, kept := recordWithHistory(t, line("MU01"), `
steps:
  - {duration: 2503ms, frequency: 50.2, channels: {I: {rms: 400, angle: -30, harmonics: {5: 0.1}}, U: {rms: 127000, angle: 0}}}
  - {duration: 20ms, channels: {Ub: 63500}}
  - {duration: 1s, channels: {Ub: 127000}}`)
	steady, dipped := kept[1].Equipment[0].Trend, kept[2].Equipment[0].Trend
	for _, c := range []struct {
		name            string
		got, want, part float64
	}{
		{"Ia", steady[recorder.MeasureIa].Mean(), 402, 0.002},
		{"P", steady[recorder.MeasureP].Mean(), 3 * 127e3 * 400 * 0.866025, 0.002},
		{"Q", steady[recorder.MeasureQ].Mean(), 3 * 127e3 * 400 * 0.5, 0.002},
		{"f", steady[recorder.MeasureFrequency].Mean(), 50.2, 0.0001},
		{"THD", steady[recorder.MeasureCurrentDistortion].Mean(), 10, 0.03},
		{"the least Ub", dipped[recorder.MeasureUb].Least, 63500, 0.25},
		{"the greatest unbalance", dipped[recorder.MeasureVoltageUnbalance].Greatest, 20, 0.25},
	} {
		if !(c.got > c.want*(1-c.part) && c.got < c.want*(1+c.part)) {
			t.Errorf("%s is %g, want %g", c.name, c.got, c.want)
		}
	}
}

func TestTheNoiseOfAnOpenLineIsNoDistortion(t *testing.T) {
	_, kept := recordWithHistory(t, line("MU01"), "steps: [{duration: 3s, channels: {I: {rms: 0, noise: 5}}}]")
	if got := kept[1].Equipment[0].Trend[recorder.MeasureCurrentDistortion]; got.Count > 0 {
		t.Errorf("the distortion is %+v", got)
	}
}

// This bounds what a crash can cost, on the bus's clock.
func TestTheHistoryIsHandedOverWithinLittleMoreThanASecond(t *testing.T) {
	var kept stretches
	config := line("MU01")
	config.History = &kept
	bus := scenario(t, "steps: [{duration: 4s}]")
	live := new(outcome).start(t, config)
	for frames := range slices.Chunk(bus.Frames(), 40) {
		live.Feed(frames)
		until := bus.Start()
		if len(kept) > 0 {
			until = kept[len(kept)-1].To
		}
		if open := time.Unix(0, frames[len(frames)-1].Time).Sub(until); open > 1200*ms {
			t.Fatalf("%v after %v are not handed over", open, until)
		}
	}
}
