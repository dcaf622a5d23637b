package recorder_test

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/svrec/svrec/ptp"
	"github.com/svrec/svrec/recorder"
	"github.com/svrec/svrec/trigger"
)

func TestRateAndFrequencyAreLearnedBeforeAnEarlyFault(t *testing.T) {
	for _, c := range []struct{ rate, asdus, hertz int }{
		{4000, 1, 50}, {4800, 1, 60}, {4800, 2, 50}, {5760, 1, 60}, {12800, 8, 50}, {14400, 6, 50}, {14400, 6, 60}, {15360, 8, 60},
	} {
		parallel(t, fmt.Sprint(c), func(t *testing.T) {
			r := play(t, recorder.Config{Discover: true}, `
start: 2025-03-14T09:30:00.300Z
frequency: %d
publishers: [{svid: MU01, rate: %d, asdus: %d, jitter: 2ms}]
steps: [{duration: 80ms}, {duration: 100ms, fault: {type: BC}}, {duration: 800ms, fault: none}]`, c.hertz, c.rate, c.asdus)
			rec := r.only(t)
			r.whole(t, rec, "MU01", "MU01")
			if wait := r.since(rec.Trigger) - 80*ms; rec.Rate != c.rate || rec.Frequency != c.hertz || wait < 0 || wait > cycle || r.since(rec.Start) != 0 {
				t.Errorf("%d/s at %d Hz from %v, triggered after %v", rec.Rate, rec.Frequency, r.since(rec.Start), wait)
			}
		})
	}
}

func twoSources() recorder.Config {
	return recorder.Config{All: true, Sources: []recorder.Source{sourceOf("a", "MU01"), sourceOf("b", "MU02")}}
}

func TestStreamsAgreeOnTheSecondWhateverTheCaptureClock(t *testing.T) {
	for _, offset := range []time.Duration{0, 32 * ms, 495 * ms, 497 * ms, 499 * ms, 500 * ms, 560 * ms, 890 * ms, -500 * ms, -503 * ms} {
		parallel(t, offset.String(), func(t *testing.T) {
			r := play(t, twoSources(), `
publishers: [{svid: MU01, delay: 1ms, jitter: 3ms}, {svid: MU02, delay: 6ms}]
steps: [{duration: 1500ms, capture_clock: %v, frequency: 50.3}]`, offset)
			rec := r.only(t)
			named := r.since(rec.Start)
			if named%time.Second != 0 || (named-offset).Abs() > 510*ms || rec.Rows != 6000 {
				t.Fatalf("%d rows from %v", rec.Rows, named)
			}
			r.wholeShifted(t, rec, "a", "MU01", named)
			r.wholeShifted(t, rec, "b", "MU02", named)
			if want := map[bool]uint8{true: 0, false: 0xF}[offset == 0]; rec.TimeQuality != want {
				t.Errorf("tmq_code %X (%s), want %X", rec.TimeQuality, rec.TimeReason, want)
			}
		})
	}
}

func TestAClockStepInARecordLosesNoSample(t *testing.T) {
	for _, step := range []time.Duration{30 * ms, -30 * ms, 400 * ms, -400 * ms, 700 * ms, -time.Second, 2300 * ms, -37 * time.Second, time.Hour + 200*ms, -time.Hour} {
		parallel(t, step.String(), func(t *testing.T) {
			r := play(t, twoSources(), `
publishers: [MU01, MU02]
steps: [{duration: 700ms, frequency: 50.3}, {duration: 1500ms, capture_clock: %v}]`, step)
			rec := r.only(t)
			r.whole(t, rec, "a", "MU01")
			r.whole(t, rec, "b", "MU02")
			if rec.Rows != 8800 || r.stream(t, "MU01").Lost != 0 || len(r.of(recorder.ClockStep)) != 1 {
				t.Errorf("%d rows; events:%s", rec.Rows, r.told())
			}
		})
	}
}

func TestAStepOfNearlyMaxDelayBlamesNoPublisher(t *testing.T) {
	for _, step := range []time.Duration{45 * ms, -45 * ms} {
		for at := 700 * ms; at < 800*ms; at += 25 * ms {
			r := play(t, twoSources(), "publishers: [MU01, MU02]\nsteps: [{duration: %v}, {duration: 800ms, capture_clock: %v}]", at, step)
			if len(r.of(recorder.DelayHigh)) != 0 {
				t.Errorf("%v at %v:%s", step, at, r.told())
			}
		}
	}
}

func TestALeapSecondInARecordLosesNoSample(t *testing.T) {
	for leap, want := range map[string]uint8{"insert": 1, "delete": 2, "none": 0} {
		parallel(t, leap, func(t *testing.T) {
			r := play(t, twoSources(), `
start: 2016-12-31T23:59:56Z
leap_second: %s
ptp: {}
publishers: [MU01, MU02]
steps: [{duration: 7s, frequency: 50.3}]`, leap)
			rec := r.only(t)
			r.whole(t, rec, "a", "MU01")
			r.whole(t, rec, "b", "MU02")
			if rec.Rows != 28000 || rec.LeapSecond != want || rec.TimeQuality != 0 {
				t.Errorf("%d rows, leapsec %d, tmq_code %X (%s); events:%s", rec.Rows, rec.LeapSecond, rec.TimeQuality, rec.TimeReason, r.told())
			}
		})
	}
}

func TestSamplesKeepTheirTimeAcrossASilentBus(t *testing.T) {
	for _, gap := range []time.Duration{400 * ms, time.Second, 1300 * ms, 3 * time.Second, 4700 * ms} {
		parallel(t, gap.String(), func(t *testing.T) {
			r := play(t, everything(line("MU01")), `
steps:
  - {duration: 600ms, frequency: 50.3}
  - {duration: %v, publishers: {MU01: paused}}
  - {duration: 500ms, publishers: {MU01: running}}`, gap)
			rec := r.only(t)
			expectSpans(t, "failed", rec.spans(r.Start(), recorder.Failed, "line1"), span{600 * ms, 600*ms + gap})
			last := int(rec.Rows) - 1
			if got, want := rec.lightEdition("line1", last), r.Sample("MU01", rec.time(last)); !slices.Equal(got, want) {
				t.Errorf("the last row is %v, want %v", got, want)
			}
			if lost := r.stream(t, "MU01").Lost; lost != uint64(gap/(250*time.Microsecond)) {
				t.Errorf("%d samples count as lost", lost)
			}
		})
	}
}

func TestAStreamThatWasNeverSynchronisedIsPlacedByArrival(t *testing.T) {
	for _, wrap := range []int{4000, 65536} {
		r := play(t, twoSources(), `
publishers: [MU01, {svid: MU02, smp_synch: 0, count_offset: 1234, wrap: %d, delay: 3ms}]
steps: [{duration: 1500ms, frequency: 50.3}]`, wrap)
		rec := r.only(t)
		// It comes 2 ms later than the quickest stream, and nothing shows that this is delay.
		for row := 8; row < 6000; row++ {
			if got, want := rec.lightEdition("b", row), r.Sample("MU02", rec.time(row).Add(-2*ms)); !slices.Equal(got, want) {
				t.Fatalf("wrap %d, row %d: %v, want %v; events:%s", wrap, row, got, want, r.told())
			}
		}
		if !rec.raised(recorder.NotSynchronised, "b", 100) || rec.raised(recorder.NotSynchronised, "a", 100) || rec.TimeQuality != 0xF {
			t.Errorf("wrap %d: wrongly marked, with tmq_code %X", wrap, rec.TimeQuality)
		}
	}
}

func TestAStreamThatLostSyncStaysOnItsCounterUntilItDrifts(t *testing.T) {
	r := play(t, twoSources(), `
publishers: [MU01, MU02]
steps: [{duration: 500ms}, {duration: 8s, publishers: {MU02: {smp_synch: 0, drift: 9000}}}]`)
	moves := r.of(recorder.StreamMoved)
	if len(moves) != 1 || r.since(moves[0].Time) < 5*time.Second || r.since(moves[0].Time) > 6100*ms {
		t.Errorf("events:%s", r.told())
	}
	if s := r.stream(t, "MU02"); s.Late != 0 {
		t.Errorf("%d samples were late", s.Late)
	}
}

func TestSourcesOfTwoRatesGiveSiblingRecords(t *testing.T) {
	config := line("MU01")
	config.Sources = append(config.Sources, sourceOf("quality", "PQ"))
	r := play(t, config, `
publishers: [MU01, {svid: PQ, rate: 12800}]
steps: [{duration: 400ms}, {duration: 100ms, fault: {type: A0}}, {duration: 700ms, fault: none}]`)
	if len(r.records) != 2 || r.records[0].Rate != 4000 || r.records[1].Rate != 12800 || !r.records[0].Trigger.Equal(r.records[1].Trigger) {
		t.Fatalf("%d records; events:%s", len(r.records), r.told())
	}
	r.whole(t, r.records[0], "line1", "MU01")
	r.whole(t, r.records[1], "quality", "PQ")
}

func TestAWrongConfiguredRateLosesNothing(t *testing.T) {
	config := everything(line("MU01"))
	config.Sources[0].Rate = 4000
	r := play(t, config, "publishers: [{svid: MU01, rate: 4800}]\nsteps: [{duration: 1500ms}]")
	r.whole(t, r.only(t), "line1", "MU01")
	if r.only(t).Rows != 7200 || len(r.of(recorder.DataSetMismatch)) != 1 {
		t.Errorf("%d rows; events:%s", r.only(t).Rows, r.told())
	}
}

func TestTimeQuality(t *testing.T) {
	locked := ptp.Host{Source: "chrony", Locked: true, Error: 50 * time.Microsecond}
	for _, c := range []struct {
		name, ptp, publisher, offset, later string
		host                                ptp.Host
		want                                uint8
	}{
		{name: "global sync, confirmed by arrivals", want: 0},
		{name: "global sync, confirmed by PTP", ptp: "{}", offset: "-1300ms", want: 0},
		{name: "global sync, confirmed by a locked clock", publisher: "delay: 30ms", host: locked, want: 0},
		{name: "global sync, unconfirmed", offset: "300ms", want: 0xF},
		{name: "holdover", ptp: "{class: 7, accuracy: 10us}", want: 5},
		{name: "holdover rounds up", ptp: "{class: 7, accuracy: 25us}", want: 6},
		{name: "the worst over the span", ptp: "{}", later: "ptp: {class: 187, accuracy: 1ms, for: 1s}", want: 7},
		{name: "local sync under a locked grandmaster", ptp: "{}", publisher: "smp_synch: 1", want: 0},
		{name: "local sync with a good host clock", publisher: "smp_synch: 1, delay: 3ms", host: locked, want: 8},
		{name: "no sync with a good host clock", publisher: "smp_synch: 0, delay: 3ms", host: locked, want: 8},
		{name: "local sync and nothing else", publisher: "smp_synch: 1", want: 0xF},
		{name: "sync lost within the record", later: "publishers: {MU01: {smp_synch: 0, for: 100ms}}", want: 0xF},
		{name: "invalid samples are no matter of time", later: "publishers: {MU01: {quality: invalid, for: 100ms}}", want: 0},
	} {
		parallel(t, c.name, func(t *testing.T) {
			text := fmt.Sprintf("publishers: [{svid: MU01, %s}]\nsteps: [{duration: 2500ms, capture_clock: %s}, {duration: 2s, %s}]\n",
				c.publisher, cmp.Or(c.offset, "0s"), c.later)
			if c.ptp != "" {
				text += "ptp: " + c.ptp
			}
			s, o, config := scenario(t, "%s", text), &outcome{}, everything(line("MU01"))
			config.AwaitClock = 2200 * ms
			r := o.start(t, config)
			r.SetHost(c.host)
			r.Feed(s.Frames())
			o.finish(t, r)
			if rec := o.only(t); rec.TimeQuality != c.want || c.ptp != "" && !rec.Start.Equal(s.Start()) {
				t.Errorf("tmq_code %X (%s) from %v, want %X", rec.TimeQuality, rec.TimeReason, rec.Start, c.want)
			}
		})
	}
}

func TestASilentGrandmasterWorsensTimeQuality(t *testing.T) {
	r := play(t, line("MU01"), `
ptp: {}
steps:
  - duration: 3s
  - {duration: 100ms, fault: {type: A0}}
  - {duration: 1s, fault: none}
  - {duration: 12s, ptp: {paused: true}}
  - {duration: 100ms, fault: {type: A0}}
  - {duration: 1s, fault: none}`)
	if len(r.records) != 2 || r.records[0].TimeQuality != 0 || r.records[1].TimeQuality < 4 || r.records[1].TimeQuality > 7 || !r.state.Clock.Silent {
		t.Fatalf("%d records, the last with tmq_code %X; %+v", len(r.records), r.records[len(r.records)-1].TimeQuality, r.state.Clock)
	}
}

func TestTimeQualityIsThatOfThePublisherInUse(t *testing.T) {
	r := play(t, everything(line("MU01", "MU02")), "publishers: [MU01, MU02]\nsteps: [{duration: 1s, publishers: {MU01: {smp_synch: 0, after: 400ms}}}]")
	if rec := r.only(t); rec.TimeQuality != 0 {
		t.Errorf("tmq_code %X (%s)", rec.TimeQuality, rec.TimeReason)
	}
}

func TestABusThatBeginsLongAfterTheRecorder(t *testing.T) {
	for _, hertz := range []int{50, 60} {
		for _, offset := range []time.Duration{0, 32 * ms, 300 * ms, 560 * ms, 890 * ms} {
			parallel(t, fmt.Sprint(hertz, "Hz ", offset), func(t *testing.T) {
				s, o := scenario(t, `
frequency: %d
publishers: [{svid: MU01, rate: 4800}]
steps: [{duration: 80ms, capture_clock: %v}, {duration: 100ms, fault: {type: BC}}, {duration: 900ms, fault: none}]`, hertz, offset), &outcome{}
				r := o.start(t, withConditions(line("MU01"), trigger.Condition{Name: "I2>", Setting: 50}))
				for at := -5 * time.Second; at < offset; at += 20 * ms {
					r.Tick(s.Start().Add(at).UnixNano())
				}
				r.Feed(s.Frames())
				o.finish(t, r)
				rec := o.only(t)
				named := rec.Trigger.Sub(s.Start()).Truncate(time.Second)
				if wait := rec.Trigger.Sub(s.Start()) - named - 80*ms; wait < 0 || wait > cycle || rec.Frequency != hertz || named != offset.Round(time.Second) ||
					len(o.of(recorder.PublisherAbsent)) != 1 {
					t.Fatalf("triggered at %v at %d Hz; events:%s", rec.Trigger, rec.Frequency, o.told())
				}
				trial{o, s}.wholeShifted(t, rec, "line1", "MU01", named)
			})
		}
	}
}

func TestTheFrequencyIsLearnedWhenADeadLineComesAlive(t *testing.T) {
	r := play(t, withConditions(line("MU01"), trigger.Condition{Name: "I1>", Setting: 1200}), `
publishers: [{svid: MU01, rate: 4800}]
steps: [{duration: 500ms, channels: {U: 0, I: 0}}, {duration: 500ms, channels: {U: 127000, I: 400}}, {duration: 100ms, channels: {I: 2000}}]`)
	r.whole(t, r.only(t), "line1", "MU01")
	if r.only(t).Frequency != 50 || len(r.of(recorder.FrequencyAssumed)) != 1 {
		t.Errorf("%d Hz; events:%s", r.only(t).Frequency, r.told())
	}
}

func TestAPublisherThatJoinsLaterDisturbsNoOther(t *testing.T) {
	r := play(t, recorder.Config{Discover: true}, `
publishers: [MU01, {svid: MU02, paused: true}]
steps:
  - duration: 500ms
  - {duration: 100ms, fault: {type: A0}}
  - {duration: 1s, fault: none, publishers: {MU02: running}}`)
	if len(r.records) != 2 || len(r.records[1].Analogs) != 16 || r.records[1].Start.After(r.records[0].time(int(r.records[0].Rows))) {
		t.Fatalf("%d records; events:%s", len(r.records), r.told())
	}
	for _, rec := range r.records {
		r.whole(t, rec, "MU01", "MU01")
	}
}

func TestAllCountersJumpTogether(t *testing.T) {
	for _, jump := range []int{1000, 3000} {
		r := play(t, twoSources(), "publishers: [MU01, MU02]\nsteps: [{duration: 700ms}, {duration: 800ms, publishers: {all: {count_offset: %d}}}]", jump)
		rec, present := r.only(t), 0
		for row := range int(rec.Rows) {
			if a, b := rec.lightEdition("a", row), rec.lightEdition("b", row); !slices.Equal(a, b) {
				t.Fatalf("jump %d: the streams differ in row %d", jump, row)
			} else if a[0] != recorder.Missing {
				present++
			}
		}
		if present != 6000 || len(r.of(recorder.ClockStep)) == 0 {
			t.Errorf("jump %d: %d samples; events:%s", jump, present, r.told())
		}
	}
}

func TestAWrongClockSpoilsOnlyTheTimeQualityOfItsOwnFaults(t *testing.T) {
	for started, want := range map[string]uint8{"MU01": 0, "MU02": 15} {
		config := line("MU01")
		config.Sources = append(config.Sources, sourceOf("line2", "MU02"))
		config.Equipment = append(config.Equipment, recorder.Equipment{Name: "East", Voltage: inputOf("line2"), Current: inputOf("line2")})
		if started == "MU02" {
			config.Equipment[0].Conditions, config.Equipment[1].Conditions = nil, config.Equipment[0].Conditions
		}
		r := play(t, config, `
publishers: [MU01, MU02]
steps: [{duration: 1s, publishers: {MU02: {clock_error: 100ms, smp_synch: 1}}}, {duration: 100ms, channels: {Ia: 5000}}, {duration: 700ms, channels: {Ia: 400}}]`)
		rec := r.only(t)
		if rec.TimeQuality != want || !rec.raised(recorder.NotSynchronised, "line2", 0) {
			t.Errorf("started by %s: tmq_code %X, want %X", started, rec.TimeQuality, want)
		}
	}
}

func TestAClockThatIsOffByLessThanMaxDelayIsNamedAndLowersTheTimeQuality(t *testing.T) {
	for _, grandmaster := range []string{"", "ptp: {}"} {
		for _, ahead := range []time.Duration{-40 * ms, -15 * ms, 15 * ms, 30 * ms} {
			parallel(t, fmt.Sprint(grandmaster, ahead), func(t *testing.T) {
				r := play(t, twoSources(), "%s\npublishers: [{svid: MU02, clock_error: %v}, MU01]\nsteps: [{duration: 1500ms}]", grandmaster, ahead)
				named := r.of(recorder.ClockOffset)
				if len(named) != 1 || named[0].Publisher != "MU02" || math.Abs(named[0].Offset-ahead.Seconds()) > 0.001 || r.only(t).TimeQuality < 9 {
					t.Errorf("tmq_code %X; events:%s", r.only(t).TimeQuality, r.told())
				}
			})
		}
	}
	r := play(t, everything(line("MU01")), "ptp: {}\npublishers: [{svid: MU01, clock_error: -30ms}]\nsteps: [{duration: 1500ms}]")
	if got := r.only(t).TimeQuality; got != 9 {
		t.Errorf("a lone unit that is 30 ms behind the grandmaster has tmq_code %X", got)
	}
}

func TestAHealthyUnitThatComesBesideAWrongClockIsNotBlamed(t *testing.T) {
	for name, steps := range map[string]string{
		"joins":   "[{duration: 1s, publishers: {MU01: paused}}, {duration: 2s, publishers: {MU01: running}}]",
		"returns": "[{duration: 1s}, {duration: 1s, publishers: {MU01: paused}}, {duration: 2s, publishers: {MU01: running}}]",
	} {
		r := play(t, twoSources(), "publishers: [{svid: MU02, clock_error: 30ms}, MU01]\nsteps: %s", steps)
		blamed := r.of(recorder.ClockOffset, recorder.ClockStep)
		if len(blamed) == 0 || slices.ContainsFunc(blamed, func(e recorder.Event) bool { return e.Publisher != "MU02" }) {
			t.Errorf("it %s; events:%s", name, r.told())
		}
		if failed := r.of(recorder.SourceFailed); len(failed) != 1 || r.since(failed[0].Time) < -ms {
			t.Errorf("it %s, and its source fails before the first frame, or never:%s", name, r.told())
		}
	}
}

func TestOnePathThatBringsTwoSecondsHidesNoFault(t *testing.T) {
	const text = "publishers: [MU01]\nsteps: [{duration: 1300ms}, {duration: 100ms, fault: {type: A0, km: 20}}, {duration: 600ms, fault: none}]"
	frames := scenario(t, text).Frames()
	for _, f := range frames {
		f.Time += int64(time.Second + 100*time.Microsecond)
		frames = append(frames, f)
	}
	byArrival(frames)
	o := feed(t, line("MU01"), frames)
	if len(o.records) == 0 || len(o.of(recorder.CopiesDiffer)) == 0 {
		t.Fatalf("%d records; events:%s", len(o.records), o.told())
	}
	if first := o.records[0]; !first.raised(recorder.QualityNotGood, "line1", int(first.Trigger.Sub(first.Start)/sampled(1))) {
		t.Error("the samples that came twice are not marked")
	}
	for _, rec := range o.records {
		if rec.TimeQuality < 0xA {
			t.Errorf("the record of %v has tmq_code %X", rec.Trigger, rec.TimeQuality)
		}
	}
}
