package recorder_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/recorder"
	"github.com/svrec/svrec/trigger"
)

// reload is a change of the configuration at a moment of a scenario.
type reload struct {
	at     time.Duration
	config recorder.Config
}

// playReloading feeds each 10 ms to every recorder that still runs, the newest first, as a busy machine may.
// The events and the state are those of the newest.
func playReloading(t *testing.T, text string, config recorder.Config, reloads ...reload) trial {
	t.Helper()
	r := trial{&outcome{}, scenario(t, text)}
	running := []*recorder.Recorder{r.start(t, config)}
	frames := r.Frames()
	for now := 10 * ms; len(frames) > 0; now += 10 * ms {
		count := slices.IndexFunc(frames, func(f frame.Frame) bool { return r.since(time.Unix(0, f.Time)) >= now })
		if count < 0 {
			count = len(frames)
		}
		for i, live := range running {
			told := len(r.events)
			live.Feed(frames[:count])
			if i > 0 {
				r.events = r.events[:told]
			}
		}
		frames = frames[count:]
		running = slices.DeleteFunc(running, (*recorder.Recorder).Retired)
		if len(reloads) > 0 && now >= reloads[0].at {
			running[0].Retire()
			reloads[0].config.Prior = new(running[0].Snapshot())
			running = slices.Insert(running, 0, r.start(t, reloads[0].config))
			reloads = reloads[1:]
		}
	}
	if len(running) > 1 {
		t.Fatalf("%d recorders still run after %s", len(running), text)
	}
	r.finish(t, running[0])
	return r
}

func TestAReloadRecordsEachFaultOnceAndWhole(t *testing.T) {
	retuned := watching("I1>", "I2>", "U1<", "dI>", "dU>")
	retuned.Equipment[0].Conditions[0].Setting = 450
	for _, synch := range []int{0, 2} {
		for fault := 403 * ms; fault < 1300*ms; fault += 19 * ms {
			text := fmt.Sprintf(`
publishers: [{svid: MU01, smp_synch: %d}]
steps: [{duration: %v}, {duration: 1400ms, channels: {Ia: {rms: 5000, for: 60ms}, Ua: {rms: 30000, for: 60ms}}}]`, synch, fault)
			reloads := []reload{{500 * ms, retuned}, {700 * ms, watching("I1>", "dI>")}}
			r := playReloading(t, text, watching("I1>", "U1<", "dI>"), reloads[:1+fault/ms%2]...)
			r.expectStarts(t, fmt.Sprint("smpSynch ", synch), cycle, fault)
			if rec := r.only(t); rec.Trigger.Sub(rec.Start) < 199*ms || r.since(rec.time(int(rec.Rows))) < fault+560*ms || rec.Impaired {
				t.Errorf("a fault at %v: %d rows from %v", fault, rec.Rows, r.since(rec.Start))
			}
		}
	}
}

func TestWhatOnlyTheNewConfigurationSeesIsRecorded(t *testing.T) {
	const small = "steps: [{duration: 703ms}, {duration: 1s, channels: {Ia: {rms: 600, for: 30ms}}}]"
	playReloading(t, small, watching("U1<"), reload{500 * ms, watching("I>")}).expectStarts(t, "a new condition", cycle, 703*ms)

	// The old record ends while only the new condition still holds.
	const lasting = "steps: [{duration: 703ms}, {duration: 2s, channels: {Ia: {rms: 600, for: 1200ms}, U: {rms: 1000, for: 60ms}}}]"
	r := playReloading(t, lasting, watching("U1<"), reload{500 * ms, watching("I>")})
	if len(r.records) != 2 || r.records[1].Start.After(r.records[0].time(int(r.records[0].Rows))) || r.since(r.records[1].time(int(r.records[1].Rows))) < 2400*ms {
		t.Errorf("%d records do not span the fault", len(r.records))
	}

	const elsewhere = "publishers: [MU01, MU02]\nsteps: [{duration: 703ms}, {duration: 1s, channels: {Ia: {rms: 5000, for: 60ms}}}]"
	playReloading(t, elsewhere, line("MU01"), reload{500 * ms, line("MU02")}).expectStarts(t, "another publisher", cycle, 703*ms, 703*ms)
}

func TestAReloadKeepsWhatIsBlocked(t *testing.T) {
	config := withConditions(line("MU01"), trigger.Condition{Name: "U1<", Setting: 100e3, MaxFault: time.Second})
	const deadLine = "steps: [{duration: 300ms}, {duration: 3500ms, channels: {U: 0}}]"
	for _, at := range []time.Duration{900 * ms, 1500 * ms, 2500 * ms} {
		r := playReloading(t, deadLine, config, reload{at, config})
		r.expectStarts(t, fmt.Sprint("a dead line, reloaded at ", at), cycle, 300*ms)
		if got := r.state.Equipment[0].Conditions[0].State; got != "blocked" || len(r.of(recorder.ConditionBlocked)) != 1 {
			t.Errorf("reloaded at %v, it is %s; events:%s", at, got, r.told())
		}
	}

	text := slowStream + "steps:\n  - duration: 300ms\n" + rattle(50) + "  - duration: 11s"
	r := playReloading(t, text, watching("I>"), reload{3 * time.Second, watching("I>")}, reload{7 * time.Second, watching("I>", "U1<")})
	r.expectStarts(t, "a rattle", cycle, 300*ms)
	if released := r.of(recorder.ConditionReleased); len(released) != 1 || r.since(released[0].Time).Round(100*ms) != 20100*ms {
		t.Errorf("events:%s", r.told())
	}
}

func TestAReloadKeepsTheCountersAndTheSwitchovers(t *testing.T) {
	const text = `
publishers: [MU01, MU02]
steps:
  - {duration: 300ms}
  - {duration: 1500ms, publishers: {MU01: {paused: true, for: 100ms}}}
  - {duration: %v, publishers: {MU01: %s}}`
	config := line("MU01", "MU02")
	for _, primary := range []string{"running", "{quality: invalid}", "paused"} {
		text := fmt.Sprintf(text, 1500*ms, primary)
		want := play(t, config, text)
		got := playReloading(t, text, config, reload{700 * ms, config}, reload{2200 * ms, config})
		if a, b := got.state.Sources[0], want.state.Sources[0]; a.Switchovers != b.Switchovers || a.InUse != b.InUse || a.Reason != b.Reason {
			t.Errorf("%s: the source is %+v, want %+v", primary, a, b)
		}
		a, b := got.stream(t, "MU01"), want.stream(t, "MU01")
		if a.Samples != b.Samples || a.Frames != b.Frames || a.Invalid != b.Invalid || a.Present != b.Present || a.Lost < 400 {
			t.Errorf("%s: the stream is %+v, want %+v", primary, a, b)
		}
		if got.state.Frames != want.state.Frames || got.state.Events[recorder.Switchover] != want.state.Events[recorder.Switchover] {
			t.Errorf("%s: %d frames and the events %v", primary, got.state.Frames, got.state.Events)
		}
	}
}

func inGroups(groups ...[]string) recorder.Config {
	c := watching("I1>", "dI>")
	north := c.Equipment[0]
	north.Name, north.Voltage, north.Current = "North", inputOf("line2"), inputOf("line2")
	c.Sources = append(c.Sources, sourceOf("line2", "MU02"))
	c.Equipment = append(c.Equipment, north)
	for _, equipment := range groups {
		c.Groups = append(c.Groups, recorder.Group{Name: strings.Join(equipment, "+"), Equipment: equipment})
	}
	return c
}

func TestAReloadWithGroupsRecordsEachFaultOnceInEachGroup(t *testing.T) {
	apart := inGroups([]string{"West"}, []string{"North"})
	for fault := 403 * ms; fault < 1300*ms; fault += 57 * ms {
		text := fmt.Sprintf(`
publishers: [MU01, MU02]
steps:
  - {duration: %v}
  - {duration: 150ms, publishers: {MU01: {gain: {I: 10}, for: 60ms}}}
  - {duration: 1400ms, publishers: {MU02: {gain: {I: 10}, for: 60ms}}}`, fault)
		r := playReloading(t, text, apart, []reload{{500 * ms, apart}, {700 * ms, apart}}[:1+fault/ms%2]...)
		r.expectStarts(t, "two groups", cycle, fault, fault+150*ms)
		for i, rec := range r.records {
			if rec.Group != apart.Groups[i%2].Name || rec.Trigger.Sub(rec.Start) < 199*ms || rec.Rows < 760*4 {
				t.Errorf("a fault at %v: %d rows of %q from %v", fault, rec.Rows, rec.Group, r.since(rec.Start))
			}
		}
	}
}

func TestAGroupLeavesAFaultOnlyToARecordThatHoldsAllOfIt(t *testing.T) {
	const text = "publishers: [MU01, MU02]\nsteps: [{duration: 703ms}, {duration: 1s, publishers: {MU01: {gain: {I: 10}, for: 60ms}}}]"
	apart := inGroups([]string{"West"})
	playReloading(t, text, inGroups(), reload{500 * ms, apart}).expectStarts(t, "parted", cycle, 703*ms)
	playReloading(t, text, apart, reload{500 * ms, inGroups()}).expectStarts(t, "joined", cycle, 703*ms, 703*ms)
}

func TestAReloadKeepsWhatIsKnownOfTime(t *testing.T) {
	// Only the grandmaster vouches for the second, and it speaks once a second.
	bus := scenario(t, "ptp: {}\nsteps: [{duration: 3500ms, capture_clock: 300ms}]")
	var out outcome
	live := out.start(t, line("MU01"))
	frames := bus.Frames()
	reloadAt := len(frames) * 3 / 5
	live.Feed(frames[:reloadAt])
	live.Retire()
	config := line("MU01")
	config.Prior = new(live.Snapshot())
	live = out.start(t, config)
	for some := range slices.Chunk(frames[reloadAt:], 40) {
		if clock := live.Snapshot().Clock; clock.TimeQuality != 0 || clock.Grandmaster == "" {
			t.Fatalf("at %v: %+v", time.Unix(0, some[0].Time).Sub(bus.Start()), clock)
		}
		live.Feed(some)
	}
}
