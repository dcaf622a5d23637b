package device

import (
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/analysis"
	"github.com/svrec/svrec/internal/mms/data"
	"github.com/svrec/svrec/internal/mms/mmstest"
	"github.com/svrec/svrec/internal/mms/model"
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
	s.RecordMade(1, []analysis.Fault{
		{Equipment: line, Type: "B0"}, {Equipment: line, Type: "A0", DistanceKM: &km}, {Equipment: line, Type: "AB0", DistanceKM: &later},
		{Equipment: "a transformer", Type: "AB"},
	})
	expect(t, s, map[string]data.Value{"RFLO1$MX$FltDiskm$mag$f": data.Float(17), "RFLO1$MX$FltDiskm$q": good, "RFLO1$ST$FltLoop$stVal": data.Int(1)})
	s.RecordMade(2, []analysis.Fault{{Equipment: line, Type: "ABC"}})
	expect(t, s, map[string]data.Value{"RFLO1$MX$FltDiskm$q": invalid, "RFLO1$ST$FltLoop$stVal": data.Int(7)})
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
