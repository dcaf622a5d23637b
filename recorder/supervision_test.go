package recorder_test

import (
	"fmt"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/recorder"
)

func TestNothingIsLostWhenEitherPathFails(t *testing.T) {
	for _, network := range []string{"prp", "hsr", "mirror"} {
		parallel(t, network, func(t *testing.T) {
			r := play(t, everything(line("MU01", "MU02")), `
network: %s
publishers: [MU01, MU02]
steps:
  - {duration: 400ms, lans: {B: {delay: 3ms}}}
  - {duration: 600ms, lans: {A: {cut: true, for: 300ms}}}
  - {duration: 500ms, lans: {B: {loss: 10%%, for: 300ms}}}`, network)
			rec := r.only(t)
			r.whole(t, rec, "line1", "MU01")
			r.expectEvents(t, append(sourceEvents, recorder.SamplesLost, recorder.SamplesDuplicated))
			if s := r.stream(t, "MU01"); s.Samples != 6000 || s.Lost != 0 || s.Duplicates != s.Frames-6000 || len(rec.Intervals) > 0 {
				t.Errorf("%+v", s)
			}
			paths, events := r.state.Paths, r.of(recorder.PathFailed, recorder.PathRestored)
			if len(paths) != 2 || paths[0].Lost != 2400 || paths[1].Lost < 150 || paths[1].Lost > 330 || len(events) != 2 || events[0].Path != "port 0" {
				t.Errorf("paths %+v; events:%s", paths, r.told())
			}
			if want := map[string]int{"prp": 2, "hsr": 2}[network]; len(r.state.Nodes) != want {
				t.Errorf("nodes %+v", r.state.Nodes)
			}
		})
	}
}

func TestASlowPathTakesOverWithoutMovingTheSamples(t *testing.T) {
	r := play(t, everything(line("MU01")), `
network: prp
steps: [{duration: 700ms, frequency: 50.3, lans: {B: {delay: 120ms}}}, {duration: 700ms, lans: {A: cut}}]`)
	r.whole(t, r.only(t), "line1", "MU01")
}

func TestFramesOnTheWrongLAN(t *testing.T) {
	config := line("MU01")
	config.PortLANs = map[int]frame.LAN{0: frame.LANA, 1: frame.LANB}
	r := play(t, config, "network: prp\nsteps: [{duration: 400ms}, {duration: 600ms, lans: {B: {swapped: true, for: 100ms}}}]")
	if p := r.state.Paths; len(p) != 2 || p[0].WrongLAN != 0 || p[1].WrongLAN != 400 || len(r.of(recorder.WrongLAN)) == 0 {
		t.Errorf("paths %+v; events:%s", p, r.told())
	}
}

func TestEachPublisherFailureIsToldAndCounted(t *testing.T) {
	type state = recorder.StreamState
	for _, c := range []struct {
		mishap  string
		kind    recorder.Kind
		counted func(state) bool
	}{
		{"lose: 7", recorder.SamplesLost, func(s state) bool { return s.Lost == 7 && s.Late == 0 }},
		{"paused: true, for: 300ms", recorder.PublisherAbsent, func(s state) bool { return s.Lost == 1200 && s.Present }},
		{"paused: true", recorder.PublisherAbsent, func(s state) bool { return !s.Present }},
		{"reorder: 100%, reorder_by: 80ms, for: 10ms", recorder.SamplesLate, func(s state) bool { return s.Late == 40 && s.Lost == 40 }},
		{"reorder: 100%, reorder_by: 5ms, for: 1ms", recorder.SamplesReordered, func(s state) bool { return s.Reordered == 4 && s.Lost == 0 }},
		{"duplicate: 100%, for: 10ms", recorder.SamplesDuplicated, func(s state) bool { return s.Duplicates == 40 && s.Samples == 4800 }},
		{"broken: 100%, damage: truncated, for: 10ms", recorder.FrameMalformed, func(s state) bool { return s.Malformed == 40 && s.Lost == 40 }},
		{"delay: 45ms", recorder.DelayHigh, func(s state) bool { return s.Delay > 0.043 && s.Delay < 0.045 && s.Lost == 0 }},
		{"quality: [invalid, failure], for: 10ms", recorder.QualityChanged, func(s state) bool { return s.Invalid == 40 }},
		{"quality: {Ia: [questionable, overflow]}", recorder.QualityChanged, func(s state) bool { return slices.Contains(s.Quality, "overflow") }},
		{"test: true, for: 10ms", recorder.QualityChanged, func(s state) bool { return s.Test == 40 }},
		{"smp_synch: 0, for: 10ms", recorder.SyncChanged, func(s state) bool { return s.Unsynced == 40 }},
		{"gm_identity: '02:00:00:FF:FE:00:00:09'", recorder.SyncChanged, func(s state) bool { return s.Grandmaster == "020000.fffe.000009" }},
		{"confrev: 2", recorder.ConfRevMismatch, func(s state) bool { return s.ConfRev == 2 }},
		{"count_offset: 1000", recorder.StreamMoved, func(s state) bool { return s.Present }},
	} {
		parallel(t, c.mishap, func(t *testing.T) {
			r := play(t, twoSources(), `
publishers: [MU01, {svid: MU02, fields: [gmIdentity]}]
steps: [{duration: 400ms}, {duration: 800ms, publishers: {MU02: {%s}}}]`, c.mishap)
			events := r.of(c.kind)
			if len(events) == 0 || events[0].Publisher != "MU02" || events[0].Source != "b" || r.since(events[0].Time) < 399*ms || r.since(events[0].Time) > 700*ms {
				t.Errorf("events:%s", r.told())
			}
			if s := r.stream(t, "MU02"); !c.counted(s) {
				t.Errorf("%+v", s)
			}
			r.whole(t, r.only(t), "a", "MU01")
			if slices.ContainsFunc(r.events, func(e recorder.Event) bool { return e.Publisher == "MU01" || e.Source == "a" }) {
				t.Errorf("the healthy stream is blamed:%s", r.told())
			}
		})
	}
}

func TestAHealthyBusGivesNoEvent(t *testing.T) {
	r := play(t, withTrip("P"), "network: prp\npublishers: [{svid: MU01, jitter: 2ms}]\ngoose: [{gocb: P, signals: [trip]}]\nsteps: [{duration: 3s}]")
	if len(r.events) > 0 || len(r.records) > 0 || r.state.Clock.TimeQuality != 0 {
		t.Errorf("%d records; %+v; events:%s", len(r.records), r.state.Clock, r.told())
	}
}

func TestAbsentAndUnexpectedPublishers(t *testing.T) {
	r := play(t, everything(line("MU01", "MU02")), "publishers: [MU02, MU03]\nsteps: [{duration: 600ms}]")
	r.whole(t, r.only(t), "line1", "MU02")
	absent, unexpected := r.of(recorder.PublisherAbsent), r.of(recorder.PublisherUnexpected)
	if len(absent) != 1 || absent[0].Publisher != "MU01" || len(unexpected) != 1 || unexpected[0].Publisher != "MU03" {
		t.Errorf("events:%s", r.told())
	}
	if s := r.stream(t, "MU03"); s.Expected || s.Samples != 2400 || r.stream(t, "MU01").Present {
		t.Errorf("%+v", r.state.Streams)
	}
}

func TestTwoSendersUnderOneSVIDAreNeverMixed(t *testing.T) {
	r := play(t, everything(line("MU01")), `
publishers: [{name: old, svid: MU01, delay: 2ms}, {name: new, svid: MU01, gain: 0.5, paused: true}]
steps: [{duration: 300ms}, {duration: 500ms, publishers: {new: running}}]`)
	r.whole(t, r.only(t), "line1", "old")
	if len(r.of(recorder.SecondSender)) != 1 {
		t.Errorf("events:%s", r.told())
	}
}

func TestAPublisherOfAnotherDataSetIsNotUsed(t *testing.T) {
	revision := uint32(1)
	for state, kind := range map[string]recorder.Kind{"confrev: 2": recorder.ConfRevMismatch, "channels: 12": recorder.DataSetMismatch} {
		config := everything(line("MU01", "MU02"))
		config.Sources[0].Primary.ConfRev = &revision
		r := play(t, config, "publishers: [{svid: MU01, gain: 3, %s}, MU02]\nsteps: [{duration: 400ms}]", state)
		r.whole(t, r.only(t), "line1", "MU02")
		if len(r.of(kind)) != 1 {
			t.Errorf("%s: events:%s", state, r.told())
		}
	}
}

func TestAFlappingStreamGivesABoundedNumberOfEvents(t *testing.T) {
	config := line("MU01", "MU02")
	config.Sources[0].RevertAfter = ms
	r := play(t, config, "repeat: 300\npublishers: [MU01, MU02]\nsteps: [{duration: 10ms, publishers: {MU01: {quality: invalid, after: 2ms, for: 3ms}}}]")
	told := r.of(recorder.Switchover)
	last := told[len(told)-1]
	if len(r.events) > 50 || r.state.Events[recorder.Switchover] != 600 || len(told)+last.Suppressed != 600 || last.To != "primary" {
		t.Errorf("%d events of %v, the last switchover %+v", len(r.events), r.state.Events, last)
	}
}

func heapInUse() uint64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return stats.HeapAlloc
}

func TestAFloodOfNewSVIDsLeavesTheSubscribedStreamWhole(t *testing.T) {
	for _, thinned := range []bool{false, true} {
		config, o := everything(line("MU01")), &outcome{}
		config.Frequency, config.Thinned = 50, thinned
		r, before := o.start(t, config), heapInUse()
		good := make([]bool, 8000)
		for n := range good {
			good[n] = true
			frames := []frame.Frame{counted("MU01", n, 2, 0, sampled(n))}
			for i := range 20 {
				frames = append(frames, counted(fmt.Sprint("flood", n, "-", i), n*7+i*131, uint8(i%3), 0, sampled(n)))
			}
			r.Feed(frames)
		}
		grown := int64(heapInUse()) - int64(before)
		o.finish(t, r)
		checkGoodSamples(t, o, good)
		if grown > 16<<20 || len(o.state.Streams) > 1100 || len(o.events) > 100 || len(o.of(recorder.LimitReached)) == 0 {
			t.Errorf("thinned %v: the heap grew by %d, with %d streams and %d events", thinned, grown, len(o.state.Streams), len(o.events))
		}
	}
}

func TestAGooseStormLeavesTheSamplesWhole(t *testing.T) {
	r := play(t, everything(withTrip("P")), `
repeat: 15000
goose: [{gocb: P, signals: [trip]}]
steps: [{duration: 100us, signals: {trip: {value: true, for: 50us}}}]`)
	rec := r.only(t)
	for row := range 6000 {
		if !slices.Equal(rec.lightEdition("line1", row), r.Sample("MU01", rec.time(row))) {
			t.Fatalf("row %d is wrong", row)
		}
	}
	if !r.state.Discretes[0].Blocked || len(rec.Causes) > 100 || len(r.events) > 100 {
		t.Errorf("%+v, with %d causes and %d events", r.state.Discretes, len(rec.Causes), len(r.events))
	}
}

func TestHandOverLosesNoFault(t *testing.T) {
	for _, fault := range []time.Duration{450 * ms, 550 * ms, 700 * ms, 850 * ms, 1200 * ms} {
		s := scenario(t, "steps: [{duration: %v}, {duration: 60ms, fault: {type: AB}}, {duration: 1s, fault: none}]", fault)
		frames, o := s.Frames(), &outcome{}
		old := o.start(t, line("MU01"))
		old.Feed(frames[:2000])
		old.Retire()
		config := line("MU01")
		config.Prior = new(old.Snapshot())
		next := o.start(t, config)
		for batch := range slices.Chunk(frames[2000:], 40) {
			if next.Feed(batch); !old.Retired() {
				old.Feed(batch)
			}
		}
		o.finish(t, next)
		if !old.Retired() || !slices.ContainsFunc(o.records, func(r *record) bool { return r.Trigger.Sub(r.Start) == 200*ms && r.Rows > 2800 }) {
			t.Errorf("a fault at %v is whole in none of %d records", fault, len(o.records))
		}
	}
}
