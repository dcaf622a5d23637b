package recorder_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/goose"
	"github.com/svrec/svrec/recorder"
)

func TestABackupWithAnotherDataSet(t *testing.T) {
	config := everything(line("MU01", "MU02"))
	backup := config.Sources[0].Backup
	backup.Members, backup.Size = []int{5, 7, 6, 8, 0, 1, 2, 3}, 10
	r := play(t, config, `
publishers: [MU01, {svid: MU02, asdus: 2, vlan: 5, fields: [refrTm, smpRate], channels: [Ua, Ub, Uc, Un, x, Ia, Ic, Ib, In, y], quality: {x: invalid}}]
steps: [{duration: 300ms}, {duration: 300ms, fault: {type: B0}, publishers: {MU01: paused}}]`)
	r.whole(t, r.only(t), "line1", "MU01")
	r.expectEvents(t, append(sourceEvents, recorder.Divergence), "300ms switchover backup continuity")
}

func TestPublishersAreToldApartByAnyAddress(t *testing.T) {
	mac := frame.MAC{2, 0, 0, 0, 0, 9}
	for sent, match := range map[string]recorder.Match{
		"appid: 0x4567": {APPID: new(uint16(0x4567))}, "vlan: 7": {VLAN: new(uint16(7))}, "confrev: 9": {ConfRev: new(uint32(9))},
		"src: 02-00-00-00-00-09": {Src: &mac}, "dst: 02-00-00-00-00-09": {Dst: &mac},
	} {
		config := everything(line("MU", "MU"))
		match.ID = "MU"
		config.Sources[0].Primary.Match = match
		r := play(t, config, "publishers: [{name: b, svid: MU, gain: 1.01}, {name: a, svid: MU, %s}]\nsteps: [{duration: 300ms}]", sent)
		r.whole(t, r.only(t), "line1", "a")
		if len(r.events) > 0 || r.state.Sources[0].Backup.Fault != "" {
			t.Errorf("%s: %+v; events:%s", sent, r.state.Sources, r.told())
		}
	}
}

func TestManyPublishersOnOneAddress(t *testing.T) {
	const count = 80
	text := "steps: [{duration: 200ms}]\npublishers:\n"
	for i := range count {
		text += fmt.Sprintf("- {svid: MU%d, appid: 0x4000, dst: 01-0C-CD-04-00-01, src: 02-00-00-00-00-01, jitter: 1ms, gain: 1}\n", i)
	}
	r := play(t, recorder.Config{Discover: true, All: true}, "%s", text)
	for _, name := range []string{"MU0", "MU9", "MU10", "MU79"} {
		r.whole(t, r.only(t), name, name)
	}
	if len(r.state.Streams) != count || slices.ContainsFunc(r.state.Streams, func(s recorder.StreamState) bool { return s.Samples != 800 }) {
		t.Errorf("%+v", r.state.Streams)
	}
}

func TestAReplacedUnitIsTakenUp(t *testing.T) {
	for _, rate := range []int{4000, 4800} {
		r := play(t, line("MU01"), `
publishers: [{name: old, svid: MU01}, {name: new, svid: MU01, rate: %d, paused: true}]
steps:
  - {duration: 800ms, publishers: {old: {paused: true, after: 300ms}}}
  - {duration: 1500ms, publishers: {new: running}}
  - {duration: 100ms, fault: {type: AB}}`, rate)
		if rec := r.only(t); rec.Rate != rate || len(r.of(recorder.SecondSender)) != 1 {
			t.Errorf("%d samples/s; events:%s", rec.Rate, r.told())
		}
		r.whole(t, r.only(t), "line1", "new")
	}
}

func TestAUnitThatChangesItsRateIsFollowed(t *testing.T) {
	r := play(t, line("MU01"), `
publishers:
  - {name: old, svid: MU01, appid: 0x4000, dst: 01-0C-CD-04-00-01, src: 02-00-00-00-00-01}
  - {name: new, svid: MU01, appid: 0x4000, dst: 01-0C-CD-04-00-01, src: 02-00-00-00-00-01, rate: 4800, paused: true}
steps:
  - {duration: 2s, publishers: {old: {paused: true, after: 500ms}}}
  - {duration: 2500ms, publishers: {new: running}}
  - {duration: 100ms, fault: {type: AB}}`)
	if len(r.records) == 0 {
		t.Fatalf("no record; events:%s", r.told())
	}
	rec := r.records[len(r.records)-1]
	if r.whole(t, rec, "line1", "new"); rec.Rate != 4800 || r.since(rec.Trigger) < 4500*ms || len(r.of(recorder.DataSetMismatch)) == 0 {
		t.Errorf("%d samples/s, triggered at %v; events:%s", rec.Rate, r.since(rec.Trigger), r.told())
	}
}

func TestUnknownChannelsAreKeptAsCountsAndWatched(t *testing.T) {
	r := play(t, recorder.Config{Discover: true}, "publishers: [{svid: MU01, channels: 12}]\nsteps: [{duration: 300ms}, {duration: 100ms, channels: {Ib2: 900}}]")
	rec := r.only(t)
	if got, want := rec.values(900), r.Sample("MU01", rec.time(900)); !slices.Equal(got, want) || rec.Causes[0].Name != "ch10" && rec.Causes[0].Name != "ch12" {
		t.Errorf("%v, want %v; started by %+v", got, want, rec.Causes)
	}
}

func TestSilentStrangersMakeRoomForNewOnes(t *testing.T) {
	config, o := line("MU01"), &outcome{}
	config.Thinned = true
	r := o.start(t, config)
	for n := range 11 * 4000 {
		frames := []frame.Frame{counted("MU01", n, 2, 0, sampled(n))}
		if n < 2000 || n == 11*4000-1 {
			frames = append(frames, counted(fmt.Sprint("stranger", n), 0, 2, 0, sampled(n)))
		}
		r.Feed(frames)
	}
	o.finish(t, r)
	if o.stream(t, "stranger43999").Frames != 1 || len(o.state.Streams) >= 1024 {
		t.Errorf("%d streams", len(o.state.Streams))
	}
}

func TestTwoGooseSendersUnderOneName(t *testing.T) {
	r := play(t, withTrip("P"), `
goose: [{name: a, gocb: P, signals: [trip]}, {name: b, gocb: P, signals: [other], delay: 5ms}]
steps: [{duration: 300ms}, {duration: 300ms, signals: {other: true}}, {duration: 100ms, signals: {trip: true}}]`)
	if at := r.since(r.only(t).Trigger); (at-600*ms).Abs() > sample || len(r.of(recorder.SecondSender)) != 1 {
		t.Errorf("started at %v; events:%s", at, r.told())
	}
}

func TestAPathIntoAMember(t *testing.T) {
	s := scenario(t, "steps: [{duration: 600ms}]")
	frames, link := s.Frames(), frame.Link{EtherType: frame.TypeGOOSE}
	for i, state := range []struct {
		on      bool
		quality goose.Quality
	}{{false, goose.Good}, {true, goose.Invalid}, {true, goose.Good}} {
		at := s.Start().Add(time.Duration(i) * 200 * ms).UnixNano()
		decoy := goose.Structure(goose.Bool(true), goose.Good.Value())
		data := goose.Array(decoy, goose.Structure(decoy, goose.Structure(goose.Bool(state.on), state.quality.Value())))
		message := goose.Message{GoCBRef: []byte("P"), StNum: uint32(i + 1), TimeAllowedToLive: 2000, T: frame.NewUTCTime(at, 0), Data: data}
		frames = append(frames, frame.Frame{Data: link.Append(nil, message.Append(nil)), Time: at + int64(ms)})
	}
	byArrival(frames)
	config := everything(withTrip("P"))
	config.Discretes[0].Primary.Index, config.Discretes[0].Primary.Path = 1, []int{1, 0}
	rec := feed(t, config, frames).only(t)
	near(t, "on", rec.spans(s.Start(), recorder.DiscreteState, "trip"), span{200 * ms, 600 * ms})
	near(t, "invalid", rec.spans(s.Start(), recorder.DiscreteInvalid, "trip"), span{200 * ms, 400 * ms})
	if len(rec.Causes) != 2 || (rec.Causes[1].Time.Sub(s.Start())-400*ms).Abs() > sample {
		t.Errorf("started by %+v", rec.Causes)
	}
}
