package analysis

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/analysis/fault"
	"github.com/svrec/svrec/internal/analysis/linetest"
	"github.com/svrec/svrec/internal/analysis/locate"
	"github.com/svrec/svrec/recorder"
)

var typicalLine = &locate.Line{LengthKM: 120, Z1: [2]float64{0.06, 0.41}, Z0: [2]float64{0.21, 1.25}, C1: 8.8, C0: 6}

// faulted is an A0 fault at 40 km from 0.06 s, which the near end clears at about 0.13 s.
var faulted = sync.OnceValues(func() (near, far linetest.Waves) {
	c := linetest.Typical()
	c.Faults, c.Seconds = []linetest.Fault{linetest.Short("A0", 40, 5, 0.06)}, 0.22
	c.Near.Open = []linetest.Opening{{Poles: "ABC", From: 0.12, To: 9}}
	c.Far.Open = c.Near.Open
	return c.Run()
})

func sampled(rate, skew float64) linetest.Waves {
	near, _ := faulted()
	return near.Sample(rate, 0, skew)
}

// lines returns a CFG of n copies of the line, and their equipment.
func lines(w linetest.Waves, n int) (*comtrade.Config, []Equipment) {
	config := w.Config()
	config.Analogs = slices.Repeat(config.Analogs, n)
	var equipment []Equipment
	for i := range n {
		c := 7 * i
		equipment = append(equipment, Equipment{
			Name: fmt.Sprint("L", i), Voltage: [3]int{c + 1, c + 2, c + 3}, Currents: [][3]int{{c + 4, c + 5, c + 6}},
			Line: typicalLine, Sources: []string{"mu"},
		})
	}
	return config, equipment
}

// padded puts seconds of load before the waves and repeats their last cycle after them.
func padded(w linetest.Waves, before, after int) linetest.Waves {
	cycle := int(math.Round(0.02 / w.Step))
	for c, x := range w.Channels {
		w.Channels[c] = slices.Concat(slices.Repeat(x[cycle:2*cycle], 50*before), x, slices.Repeat(x[len(x)-cycle:], 50*after))
	}
	return w
}

func mustAnalyze(t testing.TB, path string, setup Setup) *Result {
	t.Helper()
	result, err := Analyze(t.Context(), File{Path: path}, setup)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func wantFault(t *testing.T, result *Result, method string) Fault {
	t.Helper()
	if len(result.Faults) != 1 {
		t.Fatalf("got %d faults: %+v", len(result.Faults), result.Faults)
	}
	f := result.Faults[0]
	if f.Type != "A0" || f.Method != method || f.DistanceKM == nil || math.Abs(*f.DistanceKM-40) > 0.3 {
		text, _ := json.Marshal(f)
		t.Fatalf("want A0 at 40 km, %s; got %s", method, text)
	}
	return f
}

func TestResult(t *testing.T) {
	w := sampled(4000, 0)
	config, equipment := lines(w, 1)
	cause := recorder.Cause{Time: linetest.Start.Add(65 * time.Millisecond), Equipment: "L0", Condition: "I1>"}
	result := mustAnalyze(t, w.Write(t, config, nil), Setup{Equipment: equipment, Causes: []recorder.Cause{cause}})
	f := wantFault(t, result, OneEnded)
	if late := f.Inception.Sub(linetest.Start) - 60*time.Millisecond; late.Abs() > time.Millisecond || f.Cleared == nil || len(f.Doubts) > 0 {
		t.Errorf("inception %v late, cleared %v, doubts %v", late, f.Cleared, f.Doubts)
	}
	if want := []Change{{linetest.Start.Add(100 * time.Millisecond), 1, "Trip", 1, 0}}; !slices.Equal(result.Discretes, want) {
		t.Errorf("discretes %v, want %v", result.Discretes, want)
	}
	e, load := result.Equipment[0], slices.Max(w.Channels[3][:160])/math.Sqrt2
	before, at := e.Starts[0].Before, e.Starts[0].At
	for name, ratio := range map[string]float64{
		"load before the start":    before.Current.A.RMS / load,
		"load before the fault":    f.Prefault.Current.Positive.RMS / load,
		"angle of UB":              before.Voltage.B.Degrees / -120,
		"current at the start":     at.Current.A.RMS / f.Phasors.Current.A.RMS,
		"least voltage":            e.Voltage.Min / f.Phasors.Voltage.A.RMS,
		"greatest current, offset": e.Current.Max / f.Phasors.Current.A.RMS / 1.02,
	} {
		if !(math.Abs(ratio-1) < 0.025) {
			t.Errorf("%s is off by a factor of %.3f", name, ratio)
		}
	}
	if e.Current.Min != 0 {
		t.Errorf("least current %v after the trip", e.Current.Min)
	}
}

func TestUnitsRatiosSkewAndSums(t *testing.T) {
	const skew = 400e-6
	w := sampled(1600, skew)
	config, equipment := lines(w, 2)
	for i := range config.Analogs {
		if a := &config.Analogs[i]; a.Unit == "V" {
			a.Unit, a.Skew = "kV", skew*1e6
		} else {
			a.Unit, a.IsSecondary, a.Primary, a.Secondary = "mA", true, 1000, 5
		}
	}
	equipment[0].Currents = append(equipment[0].Currents, equipment[1].Currents...)
	path := w.Write(t, config, []float64{1e3, 1e3, 1e3, 0.4, 0.4, 0.4, 1})
	wantFault(t, mustAnalyze(t, path, Setup{Equipment: equipment[:1]}), OneEnded)
}

func TestNominalFrequencyMayBeWrongOrAbsent(t *testing.T) {
	for _, stated := range []float64{0, 60} {
		w := sampled(4000, 0)
		config, equipment := lines(w, 1)
		config.Frequency = stated
		wantFault(t, mustAnalyze(t, w.Write(t, config, nil), Setup{Equipment: equipment}), OneEnded)
	}
}

func TestFastSamplesAreAveraged(t *testing.T) {
	w := sampled(200e3, 0)
	config, equipment := lines(w, 1)
	wantFault(t, mustAnalyze(t, w.Write(t, config, nil), Setup{Equipment: equipment}), OneEnded)
}

func TestRemoteClockPlaysNoPart(t *testing.T) {
	near := sampled(4000, 0)
	_, far := faulted()
	far = padded(far.Sample(2400, 0.0031, 0), 1, 0)
	config, equipment := lines(near, 1)
	farConfig, _ := lines(far, 1)
	farConfig.Start = farConfig.Start.AddDate(-3, 0, 0)
	farConfig.Trigger = farConfig.Start
	remote := &Remote{File: File{Path: far.Write(t, farConfig, nil)}, Equipment: equipment[0], Of: "L0"}
	f := wantFault(t, mustAnalyze(t, near.Write(t, config, nil), Setup{Equipment: equipment, Remote: remote}), TwoEnded)
	if math.Abs(*f.ResistanceOhm-5) > 0.1 || f.Remote.Time.Year() != 2022 {
		t.Errorf("resistance %v, remote time %v", *f.ResistanceOhm, f.Remote.Time)
	}
}

func TestMarkedSamplesAreADoubtOnlyWhereUsed(t *testing.T) {
	w := sampled(4000, 0)
	config, equipment := lines(w, 1)
	path := w.Write(t, config, nil)
	for interval, want := range map[recorder.Interval]bool{
		{Source: "mu", Kind: "invalid", First: 400, Rows: 5}:        true,
		{Source: "mu", Kind: "questionable", First: 0, Rows: 200}:   true,
		{Source: "mu", Kind: "invalid", First: 700, Rows: 100}:      false,
		{Source: "mu", Kind: "seam", First: 400, Rows: 1}:           true,
		{Source: "mu", Kind: "seam", First: 245, Rows: 1}:           true,
		{Source: "mu", Kind: "seam", First: 700, Rows: 1}:           false,
		{Source: "mu", Kind: "backup", First: 0, Rows: 800}:         false,
		{Source: "other", Kind: "invalid", First: 0, Rows: 800}:     false,
		{Source: "mu", Kind: "unsynchronised", First: 0, Rows: 800}: false,
	} {
		f := wantFault(t, mustAnalyze(t, path, Setup{Equipment: equipment, Intervals: []recorder.Interval{interval}}), OneEnded)
		if slices.Contains(f.Doubts, fault.BadQuality) != want {
			t.Errorf("%+v: doubts %v", interval, f.Doubts)
		}
	}
}

func TestLimitsAreKeptAndSaid(t *testing.T) {
	w := sampled(4000, 0)
	config, equipment := lines(w, 5)
	file, oneLine := File{Path: w.Write(t, config, nil)}, 8*7*(len(w.Channels[0])+2)
	for bounds, want := range map[limits]string{
		{2 * oneLine, 3}:     "5 []",
		{2 * oneLine, 2}:     "4 [{not_analysed L4}]",
		{oneLine * 3 / 4, 1}: "1 [{partly_analysed L0}]",
	} {
		setup := Setup{Equipment: equipment}
		if bounds.passes == 1 {
			setup.Equipment = equipment[:1]
		}
		result, err := analyze(t.Context(), file, setup, bounds)
		if got := fmt.Sprint(len(result.Faults), result.Remarks); err != nil || got != want {
			t.Errorf("%+v: got %s, %v; want %s", bounds, got, err, want)
		}
	}
}

func TestALongRecordHoldsOnlyItsDisturbance(t *testing.T) {
	allocated := func(seconds int) uint64 {
		w := padded(sampled(4000, 0), seconds, seconds)
		config, equipment := lines(w, 1)
		path := w.Write(t, config, nil)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		wantFault(t, mustAnalyze(t, path, Setup{Equipment: equipment}), OneEnded)
		runtime.ReadMemStats(&after)
		return after.TotalAlloc - before.TotalAlloc
	}
	if short, long := allocated(1), allocated(30); long > short*5/4 {
		t.Errorf("60 s took %d bytes and 2 s took %d", long, short)
	}
}

func TestErrors(t *testing.T) {
	w := sampled(4000, 0)
	config, equipment := lines(w, 1)
	file := File{Path: w.Write(t, config, nil)}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Analyze(cancelled, file, Setup{Equipment: equipment}); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
	equipment[0].Voltage[2] = 8
	if _, err := Analyze(t.Context(), file, Setup{Equipment: equipment}); fmt.Sprint(err) != "there is no analog channel 8: the record has 1 to 7" {
		t.Errorf("a channel too many: %v", err)
	}
}

func TestFindEquipmentPairsByName(t *testing.T) {
	config := &comtrade.Config{}
	for _, set := range []string{"U шины 220", "U шины 110", "U шины 10", "I ВЛ 110 Южная", "I ВЛ 220 Западная", "I ВЛ 220 Западная"} {
		for _, phase := range "abc" {
			config.Analogs = append(config.Analogs, comtrade.Analog{Name: set[:1] + string(phase) + set[1:]})
		}
	}
	var got []string
	for _, e := range FindEquipment(config) {
		got = append(got, fmt.Sprint(e.Name, e.Voltage, e.Currents))
	}
	want := []string{
		"ВЛ 110 Южная[4 5 6] [[10 11 12]]", "ВЛ 220 Западная[1 2 3] [[13 14 15]]",
		"ВЛ 220 Западная (16)[1 2 3] [[16 17 18]]", "шины 10[7 8 9] []",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q\nwant %q", got, want)
	}
}

// BenchmarkLargeRecord analyses 10 s of 1,603 channels in which all 229 lines are faulted, beside only reading it.
func BenchmarkLargeRecord(b *testing.B) {
	w := padded(sampled(4000, 0), 1, 9)
	config, equipment := lines(w, 229)
	file := File{Path: w.Write(b, config, nil)}
	b.Run("read", func(b *testing.B) {
		for b.Loop() {
			reader, err := file.open()
			if err != nil {
				b.Fatal(err)
			}
			if err := errors.Join(eachRow(b.Context(), reader, func(*comtrade.Row) bool { return true }), reader.Close()); err != nil {
				b.Fatal(err)
			}
		}
	})
	b.Run("analyze", func(b *testing.B) {
		b.ReportAllocs()
		for b.Loop() {
			if result := mustAnalyze(b, file.Path, Setup{Equipment: equipment}); len(result.Faults) != len(equipment) {
				b.Fatalf("%d faults", len(result.Faults))
			}
		}
	})
}
