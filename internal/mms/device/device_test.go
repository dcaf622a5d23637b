package device

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/incident"
	"github.com/svrec/svrec/internal/mms/data"
	"github.com/svrec/svrec/internal/mms/mmstest"
	"github.com/svrec/svrec/internal/mms/model"
	"github.com/svrec/svrec/internal/storage/store"
	"github.com/svrec/svrec/recorder"
)

var good, invalid = data.NewBits(13), data.NewBits(13, 1)

func expect(t *testing.T, s *State, want map[string]data.Value) {
	t.Helper()
	for item, value := range want {
		if got := s.Image.View().Read(item); got != value {
			t.Errorf("%s is %v, want %v", item, got, value)
		}
	}
}

func TestBus(t *testing.T) {
	s := New(mmstest.Config(t, mmstest.Station), 0)
	expect(t, s, map[string]data.Value{"LSVS1$ST$St$q": invalid, "SrcGGIO1$ST$Alm1$q": invalid})
	s.SetBus(recorder.Snapshot{
		Sources: []recorder.SourceState{
			{Name: "line1", Primary: recorder.PublisherState{SVID: "MU01"}, Backup: &recorder.PublisherState{SVID: "MU02"}, InUse: "backup"},
			{Name: "bus", Primary: recorder.PublisherState{SVID: "MU03LD0/LLN0$MS$sv"}, InUse: "primary", Failed: true},
		},
		Streams: []recorder.StreamState{
			{SVID: "MU01", Sender: recorder.Sender{ConfRev: 2}, Present: true, Frames: 5},
			{SVID: "MU02", Sender: recorder.Sender{Simulated: true}, Expected: true, Present: true, Frames: 5},
			{SVID: "MU03LD0/LLN0$MS$sv", Expected: true},
		},
		Goose: []recorder.GooseState{
			{GoCB: "OTHER", Present: true, Frames: 1, StNum: 1},
			{GoCB: "IED1LD0/LLN0$GO$trip", Expected: true, Present: true, Frames: 1, StNum: 44},
		},
		Clock: recorder.ClockState{Grandmaster: "001122.fffe.334455", Accuracy: 1e-6},
	}, time.Now())
	yes, no := data.Bool(true), data.Bool(false)
	expect(t, s, map[string]data.Value{
		"LSVS1$ST$St$stVal": no, "LSVS1$ST$St$q": good, "LSVS1$ST$NdsCom$stVal": yes,
		"LSVS1$ST$ConfRevNum$stVal": data.Int(1), "LSVS1$ST$RxConfRevNum$stVal": data.Int(2),
		"LSVS2$ST$St$stVal": yes, "LSVS2$ST$SimSt$stVal": yes, "LSVS2$ST$ConfRevNum$q": invalid,
		"LSVS3$ST$St$stVal": no, "LSVS3$ST$RxConfRevNum$q": invalid, "LSVS3$SP$SvCBRef$setSrcRef": data.Visible("MU03LD0/LLN0.sv"),
		"LGOS1$ST$St$stVal": yes, "LGOS1$ST$LastStNum$stVal": data.Int(44),
		"SrcGGIO1$ST$Alm1$stVal": no, "SrcGGIO1$ST$Ind1$stVal": yes, "SrcGGIO2$ST$Alm1$stVal": yes, "SrcGGIO2$ST$Ind1$stVal": no,
		"LTMS1$ST$TmAcc$stVal": data.Int(19), "LTMS1$ST$TmSrcTyp$stVal": sourcePTP, "LTMS1$ST$TmSyn$stVal": syncGlobal,
		"LTMS1$ST$TmSrc$stVal": data.Visible("001122.fffe.334455"),
	})
	s.SetBus(recorder.Snapshot{Clock: recorder.ClockState{TimeQuality: 15, Grandmaster: "001122.fffe.334455", Silent: true}}, time.Now())
	expect(t, s, map[string]data.Value{
		"LGOS1$ST$St$stVal": no, "LTMS1$ST$TmAcc$stVal": data.Int(31), "LTMS1$ST$TmSyn$stVal": syncInternal, "LTMS1$ST$TmChSt1$stVal": no,
	})
}

func TestSameStateIsNoChange(t *testing.T) {
	s := New(mmstest.Config(t, mmstest.Station), 0)
	s.SetBus(recorder.Snapshot{}, time.Now())
	calls := 0
	s.Image.Observe(func(model.View, model.Changes) { calls++ })
	if s.SetBus(recorder.Snapshot{}, time.Now()); calls != 1 {
		t.Errorf("%d calls", calls)
	}
}

func TestDistanceIsThatOfTheFirstLocatedStage(t *testing.T) {
	s := New(mmstest.Config(t, mmstest.Station), 0)
	line, km, later := "ВЛ Западная", 17.0, 30.0
	s.RecordMade(recordOf([]store.Fault{
		{Equipment: line, Type: "B0"}, {Equipment: line, Type: "A0", DistanceKM: &km}, {Equipment: line, Type: "AB0", DistanceKM: &later},
		{Equipment: "a transformer", Type: "AB"},
	}))
	expect(t, s, map[string]data.Value{"RFLO1$MX$FltDiskm$mag$f": data.Float(17), "RFLO1$MX$FltDiskm$q": good, "RFLO1$ST$FltLoop$stVal": data.Int(1)})
	s.RecordMade(recordOf([]store.Fault{{Equipment: line, Type: "ABC"}}))
	expect(t, s, map[string]data.Value{"RFLO1$MX$FltDiskm$q": invalid, "RFLO1$ST$FltLoop$stVal": data.Int(7)})
}

func recordOf(faults []store.Fault) store.Record {
	return store.Record{ID: fmt.Sprint(faults), Facts: store.Facts{Faults: faults, Trigger: time.Unix(1_800_000_000, 0)}}
}

func TestRecalledFaultGivesWayToANewOne(t *testing.T) {
	s := New(mmstest.Config(t, mmstest.Station), 0)
	const line = "ВЛ Западная"
	old := recordOf([]store.Fault{{Equipment: line, Type: "CA0"}}) // as an earlier release stored it
	if s.Recall(line, recordOf(nil)) || !s.Recall(line, old) {
		t.Error("only the second record has the line's fault")
	}
	expect(t, s, map[string]data.Value{
		"FltGGIO1$ST$IntIn1$stVal": data.Int(13), "FltGGIO1$MX$AnIn1$q": invalid, "FltGGIO1$ST$IntIn1$t": data.UTCTime(1_800_000_000<<32 | 0x1f),
	})
	fresh := recordOf([]store.Fault{{Equipment: line, Type: "B0", CurrentA: new(3200.0), Inception: time.Unix(1_900_000_000, 0)}})
	fresh.TimeQuality = timeFailed
	s.RecordMade(fresh)
	s.Recall(line, old)
	expect(t, s, map[string]data.Value{
		"FltGGIO1$ST$IntIn1$stVal": data.Int(10), "FltGGIO1$MX$AnIn1$mag$f": data.Float(3200), "FltGGIO1$MX$AnIn1$t": data.UTCTime(1_900_000_000<<32 | 0x3f),
	})
}

func TestIncidentAddsTheOutcomeToItsOwnFaultOnly(t *testing.T) {
	s := New(mmstest.Config(t, mmstest.Station), 0)
	const line, outcome, distance = "ВЛ Западная", "FltGGIO1$ST$IntIn2", "RFLO1$MX$FltDiskm$mag$f"
	faultAt := func(second int64, km float64) (store.Record, incident.Incident) {
		r := recordOf([]store.Fault{{Equipment: line, Type: "A0", DistanceKM: &km, Inception: time.Unix(second, 0)}})
		in := incident.Incident{Time: time.Unix(second, 0), Type: "A0", Outcome: incident.Reclosed, Records: []string{r.ID}}
		in.Equipment, in.DistanceKM = line, new(km+1) // from both ends
		return r, in
	}
	first, firstIncident := faultAt(100, 17)
	s.RecordMade(first)
	expect(t, s, map[string]data.Value{outcome + "$q": invalid, distance: data.Float(17)})
	s.SetIncident(firstIncident, 0)
	expect(t, s, map[string]data.Value{outcome + "$q": good, outcome + "$stVal": data.Int(3), distance: data.Float(18)})

	second, _ := faultAt(200, 50)
	s.RecordMade(second)
	s.SetIncident(firstIncident, 0)
	expect(t, s, map[string]data.Value{outcome + "$q": invalid, distance: data.Float(50)})

	third, thirdIncident := faultAt(300, 80)
	thirdIncident.Outcome = incident.LockedOut
	s.SetIncident(thirdIncident, 0)
	s.RecordMade(third)
	expect(t, s, map[string]data.Value{outcome + "$q": good, outcome + "$stVal": data.Int(4), distance: data.Float(81)})
}

func TestPaths(t *testing.T) {
	s := New(mmstest.Config(t, "capture: {interfaces: [a, b, both, unplugged, unknown]}"), 0)
	s.SetPaths(map[string]bool{"a": true, "b": true, "both": true, "unplugged": false}, []recorder.PathState{
		{Name: "a", LAN: "A", Up: true}, {Name: "b", LAN: "B"}, {Name: "both A", LAN: "A", Up: true}, {Name: "both B", LAN: "B"},
	})
	yes, no := data.Bool(true), data.Bool(false)
	expect(t, s, map[string]data.Value{
		"PathGGIO1$ST$Alm1$stVal": no, "PathGGIO1$ST$Alm1$q": good, "PathGGIO2$ST$Alm1$stVal": yes, "PathGGIO3$ST$Alm1$stVal": yes,
		"PathGGIO4$ST$Alm1$stVal": yes, "PathGGIO5$ST$Alm1$q": invalid,
	})
}

func TestEverySignalHasAnObjectOfItsKind(t *testing.T) {
	cfg := mmstest.Config(t, mmstest.Station+"capture: {interfaces: [eth1]}")
	s := New(cfg, 0)
	objects := map[string]bool{}
	for name, signal := range cfg.Signals() {
		object := s.Object(signal)
		if _, binary := s.Image.View().Reading(object).Value.(data.Bool); binary != signal.Kind.Binary() || objects[object] {
			t.Errorf("%s is %s", name, object)
		}
		objects[object] = true
	}
}

func TestTestModeMarksEveryQuality(t *testing.T) {
	s := New(mmstest.Config(t, "capture: {test: true}"), 0)
	expect(t, s, map[string]data.Value{"RDRE1$ST$Beh$stVal": modeTest, "RDRE1$ST$RcdStr$q": data.NewBits(13, 11)})
}

func TestConfRevFollowsWhatTheMembersMean(t *testing.T) {
	confRev := func(from, to string) uint32 {
		return Describe(mmstest.Config(t, strings.ReplaceAll(mmstest.Station, from, to))).Goose.ConfRev
	}
	if base := confRev("", ""); confRev("kv: 220", "kv: 110") != base || confRev("line1", "line2") == base ||
		confRev("[out0]", "[out0], sources: bus") == base || confRev("[out0]", "[out0], confrev: 7") != 7 {
		t.Error("confRev must change with the data set, and only with it")
	}
}
