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

var dataSetEvents = []recorder.Kind{recorder.DataSetChanged, recorder.DataSetAccepted, recorder.ConfRevMismatch, recorder.DataSetMismatch}

// reconfigured is a relay whose first member, trip, gives way at 300 ms to one that is on.
const reconfigured = `
goose: [{gocb: P, heartbeat: 100ms, signals: [trip, {name: alive, value: true}, {name: tap, type: int, value: 3}], members: [trip, alive]}]
steps:
  - duration: 300ms
  - {duration: 500ms, goose: {P: {%s}}}
  - {duration: 200ms, signals: {alive: false}}
  - {duration: 300ms, signals: {alive: true}}`

// until splits the frames of a scenario at a time.
func (r trial) until(at time.Duration) (before, after []frame.Frame) {
	frames := r.Frames()
	i := slices.IndexFunc(frames, func(f frame.Frame) bool { return r.since(time.Unix(0, f.Time)) >= at })
	return frames[:i], frames[i:]
}

func (r trial) dataSetStory() (story []string) {
	for _, e := range r.of(dataSetEvents...) {
		story = append(story, fmt.Sprint(e.Kind, " ", e.Reason))
	}
	return story
}

func TestANewDataSetIsInvalidAndStartsNothing(t *testing.T) {
	for change, reason := range map[string]string{
		"confrev: 2, members: [alive, trip, tap]":           "confrev",
		"confrev: 2, members: [alive, trip], restart: true": "confrev",
		"confrev: 2":                  "confrev",
		"members: [alive, trip, tap]": "shape",
		"members: [tap, trip]":        "shape",
	} {
		r := play(t, withTrip("P"), reconfigured, change)
		if len(r.records) != 0 || r.state.Discretes[0].Valid || !slices.Equal(r.dataSetStory(), []string{"dataset_changed " + reason}) {
			t.Errorf("%s: %d records, %+v; events:%s", change, len(r.records), r.state.Discretes, r.told())
		}
		if r.state.DataSets[0].Offered == nil || !slices.Contains(r.state.Goose[0].Problems, recorder.DataSetChanged) {
			t.Errorf("%s: %+v, %+v", change, r.state.DataSets, r.state.Goose)
		}
	}
	r := play(t, everything(withTrip("P")), reconfigured, "confrev: 2, members: [alive, trip]")
	near(t, "invalid", r.only(t).spans(r.Start(), recorder.DiscreteInvalid, "trip"), span{300 * ms, 1300 * ms})
	near(t, "trip", r.only(t).spans(r.Start(), recorder.DiscreteState, "trip"))
}

func TestAcceptanceStartsNothingButTheNextChangeDoes(t *testing.T) {
	r := trial{&outcome{}, scenario(t, reconfigured, "confrev: 2, members: [alive, trip]")}
	before, after := r.until(700 * ms)
	rec := r.start(t, withTrip("P"))
	rec.Feed(before)
	offered := *rec.Snapshot().DataSets[0].Offered
	unseen := offered
	unseen.ConfRev++
	if rec.AcceptDataSet("Q", offered) == nil || rec.AcceptDataSet("P", unseen) == nil {
		t.Error("a data set that is not offered was accepted")
	}
	if err := rec.AcceptDataSet("P", offered); err != nil {
		t.Fatal(err)
	}
	if s := rec.Snapshot(); !s.Discretes[0].Valid || !s.Discretes[0].On || s.DataSets[0].Offered != nil || len(s.Goose[0].Problems) > 0 {
		t.Errorf("after the acceptance: %+v, %+v, %+v", s.Discretes, s.DataSets, s.Goose)
	}
	rec.Feed(after)
	r.finish(t, rec)
	if causes := r.only(t).Causes; len(causes) != 1 || (r.since(causes[0].Time)-time.Second).Abs() > ms {
		t.Errorf("started by %+v", causes)
	}
	if !slices.Equal(r.dataSetStory(), []string{"dataset_changed confrev", "dataset_accepted operator"}) {
		t.Errorf("events:%s", r.told())
	}
}

func TestTheOldDataSetNeedsNoAcceptanceWhenItReturns(t *testing.T) {
	r := play(t, withTrip("P"), reconfigured, "confrev: 2, members: [alive, trip], for: 200ms")
	if len(r.records) != 0 || !r.state.Discretes[0].Valid || !slices.Equal(r.dataSetStory(), []string{"dataset_changed confrev", "dataset_accepted restored"}) {
		t.Errorf("%d records, %+v; events:%s", len(r.records), r.state.Discretes, r.told())
	}
}

func TestAnotherRecorderKnowsTheAcceptedDataSet(t *testing.T) {
	s := scenario(t, reconfigured, "confrev: 2, members: [alive, trip]")
	before, after := trial{nil, s}.until(300 * ms)
	prior := feed(t, withTrip("P"), before).state
	for _, c := range []struct {
		confRev *uint32
		story   string
		starts  int
	}{{nil, "dataset_changed confrev", 0}, {new(uint32(1)), "confrev_mismatch ", 0}, {new(uint32(2)), "dataset_accepted configuration", 1}} {
		config := withTrip("P")
		config.Prior = &recorder.Snapshot{DataSets: prior.DataSets, Discretes: prior.Discretes}
		config.Discretes[0].Primary.ConfRev = c.confRev
		r := trial{feed(t, config, after), s}
		if len(r.records) != c.starts || c.starts > 0 && len(r.only(t).Causes) != 1 || !slices.Equal(r.dataSetStory(), []string{c.story}) {
			t.Errorf("want %s and %d starts; %d records, events:%s", c.story, c.starts, len(r.records), r.told())
		}
	}
}

func TestTheBackupStandsInForAPrimaryWithANewDataSet(t *testing.T) {
	r := play(t, withTrip("P", "B"), `
goose: [{gocb: P, signals: [trip, {name: alive, value: true}]}, {gocb: B, signals: [trip]}]
steps:
  - duration: 300ms
  - {duration: 300ms, goose: {P: {confrev: 2, members: [alive, trip]}}}
  - {duration: 700ms, signals: {trip: {value: true, for: 50ms}}}`)
	near(t, "trip", r.only(t).spans(r.Start(), recorder.DiscreteState, "trip"), span{600 * ms, 650 * ms})
}

func TestAMismatchOfTheDataSetClearsWhenMended(t *testing.T) {
	config := withTrip("P")
	config.Discretes[0].Primary.Index = 2
	r := trial{&outcome{}, scenario(t, reconfigured, "confrev: 2, members: [tap, trip, alive]")}
	before, _ := r.until(700 * ms)
	rec := r.start(t, config)
	rec.Feed(before)
	if err := rec.AcceptDataSet("P", *rec.Snapshot().DataSets[0].Offered); err != nil {
		t.Fatal(err)
	}
	r.finish(t, rec)
	if len(r.of(recorder.DataSetMismatch)) != 1 || len(r.state.Goose[0].Problems) > 0 || !r.state.Discretes[0].Valid || len(r.records) > 0 {
		t.Errorf("%d records, %+v; events:%s", len(r.records), r.state.Goose, r.told())
	}
}

func gooseFrame(at time.Duration, sender int, m goose.Message) frame.Frame {
	link := frame.Link{Dst: frame.MAC{1, 12, 205, 1}, Src: frame.MAC{2, 0, 0, 0, byte(sender >> 8), byte(sender)}, EtherType: frame.TypeGOOSE}
	m.GoCBRef, m.DatSet, m.Data = []byte("P"), []byte("set"), goose.Array(goose.Bool(false))
	return frame.Frame{Time: 1.7e18 + int64(at), Data: link.Append(nil, m.Append(nil))}
}

func TestMessagesOutOfOrderAreNoLoss(t *testing.T) {
	for _, c := range []struct {
		order []uint32
		lost  uint64
	}{{[]uint32{1, 0, 2}, 0}, {[]uint32{0, 3, 2, 1, 1}, 0}, {[]uint32{2, 0, 0, 3}, 1}} {
		frames := []frame.Frame{gooseFrame(0, 1, goose.Message{TimeAllowedToLive: 9000, StNum: 4, SqNum: 7})}
		for i, sqNum := range c.order {
			frames = append(frames, gooseFrame(5*time.Second+time.Duration(i)*ms, 1, goose.Message{TimeAllowedToLive: 9000, StNum: 5, SqNum: sqNum}))
		}
		o := feed(t, recorder.Config{Discretes: withTrip("P").Discretes}, frames)
		if got := o.state.Goose[0].Lost; got != c.lost || uint64(len(o.of(recorder.GooseGap))) != c.lost {
			t.Errorf("%v: %d lost; events:%s", c.order, got, o.told())
		}
	}
}

func TestSendersThatKeepTakingAVacantPlaceDoNotGrowTheTable(t *testing.T) {
	var frames []frame.Frame
	for sender := range 3000 {
		frames = append(frames, gooseFrame(time.Duration(sender)*2*ms, sender, goose.Message{TimeAllowedToLive: 1, StNum: 1}))
	}
	frames = append(frames, gooseFrame(7*time.Second, 9999, goose.Message{TimeAllowedToLive: 9000, StNum: 1}))
	o := feed(t, recorder.Config{Discretes: withTrip("P").Discretes}, frames)
	expected := slices.DeleteFunc(slices.Clone(o.state.Goose), func(g recorder.GooseState) bool { return !g.Expected })
	if len(o.state.Goose) > 1025 || !o.state.Discretes[0].Valid || len(expected) != 1 {
		t.Errorf("%d publishers, %d of them expected, and %+v", len(o.state.Goose), len(expected), o.state.Discretes)
	}
}

func TestAChatteringDiscreteIsBlockedAndReturns(t *testing.T) {
	s := scenario(t, `
publishers: [{svid: MU01, rate: 1000}]
goose: [{gocb: P, signals: [trip]}]
steps:
  - duration: 500ms
  - {duration: 4s, signals: {trip: {chatter: 10, for: 6s}}}
  - {duration: 100ms, channels: {I: {rms: 5000, for: 100ms}}}
  - duration: 13s
  - {duration: 700ms, signals: {trip: true}}`)
	r := trial{feed(t, withTrip("P"), s.Frames()), s}
	if len(r.records) != 3 {
		t.Fatalf("%d records; events:%s", len(r.records), r.told())
	}
	if fault := r.records[1]; slices.Contains(fault.conditions(), "discrete") || len(fault.spans(r.Start(), recorder.DiscreteState, "trip")) < 7 {
		t.Errorf("the fault was started by %v, and shows the discrete over %v", fault.conditions(), fault.spans(r.Start(), recorder.DiscreteState, "trip"))
	}
	if e := r.of(recorder.ConditionBlocked, recorder.DiscreteUnblocked); len(e) != 2 || e[0].Source != "trip" || r.state.Discretes[0].Blocked {
		t.Errorf("events:%s", r.told())
	}

	before, after := r.until(3 * time.Second)
	config := withTrip("P")
	config.Prior = &recorder.Snapshot{Discretes: feed(t, config, before).state.Discretes}
	if reloaded := feed(t, config, after); len(reloaded.records) != 2 || slices.Contains(reloaded.records[0].conditions(), "discrete") {
		t.Errorf("after a reload there are %d records; events:%s", len(reloaded.records), reloaded.told())
	}
}

func TestAReclosingSequenceIsNeverBlocked(t *testing.T) {
	config := withTrip("P")
	config.Discretes[0].OnFall = true
	r := play(t, config, `
publishers: [{svid: MU01, rate: 1000}]
goose: [{gocb: P, signals: [trip]}]
repeat: 5
steps: [{duration: 300ms}, {duration: 80ms, signals: {trip: {value: true, for: 70ms}}}]`)
	if causes := r.only(t).Causes; len(causes) != 10 || len(r.of(recorder.ConditionBlocked)) > 0 {
		t.Errorf("%d starts; events:%s", len(causes), r.told())
	}
}
