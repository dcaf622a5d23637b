package inf

import (
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/comtrade/gost"
	"github.com/svrec/svrec/internal/analysis"
	"github.com/svrec/svrec/internal/analysis/locate"
	"github.com/svrec/svrec/recorder"
)

func example() *Details {
	at := time.Date(2026, 3, 1, 12, 0, 0, 208333, time.UTC)
	return &Details{
		Language: "ru", Interrupted: true, Signals: map[int]string{},
		Equipment: []analysis.Equipment{{
			Name: "ВЛ [1], a=b", Type: "line", Voltage: [3]int{1, 2, 3}, Currents: [][3]int{{5, 6, 7}, {9, 10, 11}}, Parallel: []int{16}, Sources: []string{"a,b", "c"},
			Line: &locate.Line{
				LengthKM: 120.5, Z1: [2]float64{0.06, 0.41}, Z0: [2]float64{1e-7, 1.25}, Z0M: [2]float64{0.1, 0.7}, C1: 9, C0: 6,
				Sections: []locate.Section{{LengthKM: 120.5, Z1: [2]float64{0.06, 0.41}, Z0: [2]float64{0.2, 1.25}, C1: 200, C0: 190}},
				Towers:   []locate.Tower{{Name: "1", KM: 0}, {Name: "2а, угловая", KM: 0.35}},
			},
		}, {Name: "bus", Voltage: [3]int{1, 2, 3}}},
		Sources: []Source{{Name: "c", Primary: "MU01", Channels: []int{1, 2, 3}}, {Name: "standby"}},
		Summary: recorder.Summary{
			Rows: 4000, Abridged: true, Impaired: true, TimeQuality: 5, TimeReason: "holdover", LeapSecond: 3,
			Causes:    []recorder.Cause{{Time: at, Equipment: "bus", Condition: "U1<", Name: "n", Setting: 1e5, Value: 99000.25}},
			Events:    []recorder.Event{{Time: at, Kind: recorder.Switchover, Source: "c", Equipment: "e", Publisher: "MU", Path: "A", To: "backup", Reason: "sync", Detail: "d", Suppressed: 2}},
			Intervals: []recorder.Interval{{Source: "c", Kind: "backup", First: 0, Rows: 720, Publisher: "MU02"}},
		},
	}
}

func format(t testing.TB, d *Details) string {
	text, err := (&gost.Info{Private: d.Sections()}).Format(&comtrade.Config{Revision: 2013, Type: comtrade.ASCII})
	if err != nil {
		t.Fatal(err)
	}
	return text
}

func TestDetailsReadBack(t *testing.T) {
	text := format(t, example())
	got, err := Read(text)
	if diff := cmp.Diff(example(), got); err != nil || diff != "" {
		t.Error(err, diff)
	}
	if want := "[svrec Interval_#1]\r\nSource=c\r\nKind=backup\r\nFirst_Sample=1\r\nSamples=720\r\nPublisher=MU02\r\n"; !strings.HasSuffix(text, want) {
		t.Errorf("the INF ends in %q", text[len(text)-len(want):])
	}
}

func TestForeignAndNewerFiles(t *testing.T) {
	if d, err := Read("[Acme Description]\nFormat_Version=1"); d != nil || err != nil {
		t.Errorf("a foreign INF gives %v, %v", d, err)
	}
	if _, err := Read("[svrec Description]\nFormat_Version=2"); err == nil {
		t.Error("a newer format is read")
	}
}

func TestAnEditedFileIsReadOrRefused(t *testing.T) {
	text := format(t, example())
	if d, err := Read(strings.ToUpper(text)); err != nil || d == nil || d.Equipment[0].Line.LengthKM != 120.5 || len(d.Equipment[0].Sources) != 2 {
		t.Errorf("in upper case: %+v, %v", d, err)
	}
	if d, err := Read(strings.ReplaceAll(text, "\n", "")); err != nil || d == nil {
		t.Errorf("with CR alone: %+v, %v", d, err)
	}
	if _, err := Read(strings.ReplaceAll(text, "2026-03-01", "2026/03/01")); err == nil {
		t.Error("a time of another form is read")
	}
	for _, number := range []string{"120.5", "0.06", "0.7"} {
		d, _ := Read(strings.Replace(text, number, strings.Replace(number, ".", ",", 1), 1))
		if line := d.Equipment[0].Line; line.Validate() == nil {
			t.Errorf("%s with a decimal comma gives %+v", number, line)
		}
	}
}

func FuzzRead(f *testing.F) {
	text := format(f, example())
	f.Add(text[strings.Index(text, "[svrec"):])
	f.Fuzz(func(t *testing.T, text string) {
		d, err := Read(text)
		if d == nil || err != nil {
			return
		}
		if again, err := Read(format(t, d)); err != nil || len(again.Equipment) != len(d.Equipment) || len(again.Summary.Intervals) != len(d.Summary.Intervals) {
			t.Errorf("%+v reads back as %+v, %v", d, again, err)
		}
	})
}
