package merge

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/comtrade/gost"
	"github.com/svrec/svrec/internal/analysis"
	"github.com/svrec/svrec/internal/record/inf"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/recorder"
)

var epoch = time.Date(2020, 8, 12, 11, 30, 0, 0, time.UTC)

var must = testkit.Must

func expect(t *testing.T, got, want any) {
	t.Helper()
	testkit.Expect(t, got, want, cmpopts.EquateNaNs(), cmpopts.EquateEmpty())
}

func sine(hz float64) func(float64) float64 {
	return func(t float64) float64 { return 1e6 * math.Sin(2*math.Pi*hz*t+1) }
}

// source describes a record of one analog and one status. Times are seconds from the epoch.
type source struct {
	station, device string
	rate, from      float64
	rows            int
	value           func(t float64) float64
	state           func(t float64) bool
	adjust          func(*comtrade.Config)
	info            *gost.Info
}

func (s source) write(t *testing.T) string {
	start := epoch.Add(seconds(s.from))
	config := &comtrade.Config{
		Station: s.station, Device: s.device, Revision: 2013, Type: comtrade.Binary32, Frequency: 50, LocalCode: "+3",
		Start: start, Trigger: start.Add(50 * time.Millisecond), Rates: []comtrade.Rate{{Hz: s.rate, Last: int64(s.rows)}},
		Analogs: []comtrade.Analog{{Name: "Ia", Unit: "A", A: 1}}, Statuses: []comtrade.Status{{Name: "Trip"}},
	}
	if s.adjust != nil {
		s.adjust(config)
	}
	path := filepath.Join(t.TempDir(), "in.cfg")
	file, err := comtrade.Create(path, config)
	must(t, err)
	for i, row := 0, config.NewRow(); i < s.rows; i++ {
		now := s.from + float64(i)/s.rate
		row.Stamp, row.Raw[0] = int64(math.Round(float64(i)/s.rate*1e6)), math.Round(s.value(now))/config.Analogs[0].A
		if config.Type == comtrade.Float32 {
			row.Raw[0] = float64(float32(s.value(now)))
		}
		row.SetState(0, s.state != nil && s.state(now))
		must(t, file.Write(row))
	}
	if s.info != nil {
		file.Info, err = s.info.Format(config)
		must(t, err)
	}
	file.Header = "header of " + s.station
	must(t, file.Close())
	return path
}

func merged(t *testing.T, options Options, sources ...source) (*comtrade.Record, Result) {
	t.Helper()
	var paths []string
	for _, s := range sources {
		paths = append(paths, s.write(t))
	}
	result, err := Run(t.Context(), paths, filepath.Join(t.TempDir(), "new"), options)
	must(t, err)
	record, err := comtrade.Load(result.Path, comtrade.Options{})
	must(t, err)
	expect(t, record.Warnings, []string{})
	return record, result
}

// worst returns a channel's greatest distance from a waveform, over rows from..to. A missing sample makes it NaN.
func worst(record *comtrade.Record, channel, from, to int, want func(float64) float64) (distance float64) {
	for i := from; i < to; i++ {
		distance = max(distance, math.Abs(record.Analog[channel][i]-want(record.Start.Sub(epoch).Seconds()+record.Time[i])))
	}
	return distance
}

func within(t *testing.T, what string, got, limit float64) {
	t.Helper()
	if t.Logf("%s: %g", what, got); !(got <= limit) {
		t.Errorf("%s is %g, and the limit is %g", what, got, limit)
	}
}

func TestJoinsOneDevicesRecordsBitForBit(t *testing.T) {
	first := source{station: "ПС Узловая", device: "РАС", rate: 4800, rows: 1000, value: sine(50), state: func(t float64) bool { return t > 0.1001 }}
	overlapping, later := first, first
	overlapping.from, later.from = 701.0/4800, 2002.0/4800
	record, result := merged(t, Options{}, later, first, overlapping)
	expect(t, filepath.Base(result.Path), "200812,143000.0,+3t,ПС Узловая,ПО.cfg")
	expect(t, []any{len(record.Time), record.Analogs[0].Name, record.Analogs[0].A, len(record.Analogs)}, []any{3002, "Ia", 1.0, 1})
	for i, got := range record.Analog[0] {
		want, absent := math.Round(first.value(float64(i)/4800)), i >= 1701 && i < 2002
		if absent != math.IsNaN(got) || !absent && got != want || record.Status[1][i] != absent || record.Status[0][i] != (i > 480) {
			t.Fatalf("row %d is %v with the states %v and %v, want %v", i, got, record.Status[0][i], record.Status[1][i], want)
		}
	}
}

func TestRecordsThatDisagreeAreBothKept(t *testing.T) {
	a := source{station: "S", device: "D", rate: 4000, rows: 100, value: sine(50)}
	b := a
	b.value = func(t float64) float64 { return sine(50)(t) + math.Floor(t/0.0247) }
	record, result := merged(t, Options{}, a, b)
	expect(t, []any{record.Analogs[0].Name, record.Analogs[1].Name, record.Analog[1][99] - record.Analog[0][99]}, []any{"Ia #1", "Ia #2", 1.0})
	if !strings.Contains(strings.Join(result.Notes, ""), "both are kept") {
		t.Errorf("the notes are %q", result.Notes)
	}
}

func TestJoinsRecordsOfDifferentScales(t *testing.T) {
	a := source{station: "S", device: "D", rate: 4000, rows: 100, value: sine(50)}
	b := a
	b.from, b.adjust = 0.02, func(c *comtrade.Config) { c.Analogs[0].A = 0.5 }
	record, result := merged(t, Options{}, a, b)
	expect(t, []int{len(record.Analogs), len(result.Notes)}, []int{1, 1})
	within(t, "the error", worst(record, 0, 0, 180, sine(50)), 0.51)
}

func TestResamplesToTheLowestRate(t *testing.T) {
	slow := source{station: "ПС А", device: "РАС", rate: 2400, from: 0.01, rows: 480, value: sine(50)}
	for name, c := range map[string]struct {
		rate, hz    float64
		kept        bool
		middle, all float64 // the greatest error in 1e6
	}{
		"the fundamental":                   {12800, 50, true, 100, 1000},
		"the end of the passband":           {12800, 960, true, 500, 1e6},
		"what would alias to 50 Hz":         {12800, 2450, false, 300, 1e6},
		"the start of the stopband":         {4000, 1200, false, 300, 1e6},
		"the same rate, between the rows":   {2400, 50, true, 100, 2000},
		"a harmonic, between the same rows": {2400, 950, true, 500, 1e6},
	} {
		t.Run(name, func(t *testing.T) {
			fast := source{station: "ПС Б", device: "РАС", rate: c.rate, from: 0.010101, rows: int(c.rate*0.2) + 1, value: sine(c.hz)}
			record, result := merged(t, Options{From: epoch.Add(10 * time.Millisecond), To: epoch.Add(209600 * time.Microsecond)}, slow, fast)
			want := sine(c.hz)
			if !c.kept {
				want = func(float64) float64 { return 0 }
			}
			expect(t, []any{record.Rates[0].Hz, record.Analogs[1].Name, filepath.Base(result.Path)}, []any{2400.0, "ПС Б: Ia", "200812,143000.0,+3t,ПО,ПО.cfg"})
			within(t, "the error of the slow record", worst(record, 0, 0, 480, sine(50)), 0.5)
			within(t, "the error", worst(record, 1, 30, 450, want), c.middle)
			within(t, "the error with the edges", worst(record, 1, 1, len(record.Time), want), c.all)
		})
	}
}

func TestResamplingHidesNoGapAndNoPulse(t *testing.T) {
	fast := source{station: "S", device: "D", rate: 12000, rows: 2400, state: func(t float64) bool { return math.Abs(t*12000-603) < 0.5 }}
	fast.value = func(t float64) float64 {
		if math.Abs(t*12000-1202) < 0.5 {
			return math.NaN()
		}
		return sine(50)(t)
	}
	record, _ := merged(t, Options{Rate: 1200}, fast)
	for i := range record.Time {
		if record.Status[0][i] != (i == 61) || math.IsNaN(record.Analog[0][i]) != (i == 120) {
			t.Errorf("row %d is %v with the state %v", i, record.Analog[0][i], record.Status[0][i])
		}
	}
	within(t, "the error beside the gap", max(worst(record, 0, 0, 120, sine(50)), worst(record, 0, 121, 240, sine(50))), 3000)
}

func TestOtherRatesAndTypes(t *testing.T) {
	stamped := source{station: "S", device: "R1", rate: 3840, rows: 800, value: sine(60), adjust: func(c *comtrade.Config) { c.Rates = nil }}
	reals := source{station: "S", device: "R2", rate: 3840, rows: 800, value: sine(60), adjust: func(c *comtrade.Config) { c.Type, c.TimeQuality = comtrade.Float32, 5 }}
	record, _ := merged(t, Options{}, stamped, reals)
	expect(t, []any{record.Type, record.Rates[0].Hz, record.TimeQuality, record.Analogs[1].Name}, []any{comtrade.Float32, 3840.0, uint8(5), "Ia R2"})
	within(t, "the error of the whole numbers", worst(record, 0, 0, 800, func(t float64) float64 { return math.Round(sine(60)(t)) }), 0)
	within(t, "the error of the reals", worst(record, 1, 0, 800, func(t float64) float64 { return float64(float32(sine(60)(t))) }), 0)

	record, _ = merged(t, Options{Rate: 10000}, reals)
	within(t, "the error after raising the rate", worst(record, 0, 0, len(record.Time), sine(60)), 1000)
}

func ownINF(station string) *gost.Info {
	details := inf.Details{
		Language: "ru", Equipment: []analysis.Equipment{{Name: "ВЛ", Currents: [][3]int{{1, 1, 1}}, Sources: []string{"mu"}}},
		Summary: recorder.Summary{
			Causes:    []recorder.Cause{{Time: epoch.Add(3650 * time.Second / 1000), Equipment: "ВЛ", Condition: "I1>"}},
			Intervals: []recorder.Interval{{Source: "mu", Kind: "backup", First: 0, Rows: 400}},
		},
	}
	return &gost.Info{
		Events: []gost.Event{{Channel: 1, Notes: []gost.Note{{Sample: 2, Text: "Prefault"}, {Sample: 401, Text: "Fault"}}}},
		Objects: []gost.PowerObject{{Station: station, Devices: []gost.Device{{
			ID: "РАС", FileName: "own name", Signals: []gost.Signal{{Channel: 1}},
			Equipment: []gost.Equipment{{ID: "ВЛ", CTs: []gost.Transformer{{Channels: [4]int{1}}}}},
		}}}},
		Private: append(details.Sections(), gost.Section{Heading: "Acme Channels"}),
	}
}

func TestTheINFIsRenumbered(t *testing.T) {
	foreign := source{station: "ПС А", device: "РЗА", rate: 4000, rows: 800, value: sine(50)}
	ours := source{station: "ПС Б", device: "РАС", rate: 8000, from: 3.6, rows: 1600, value: sine(50), info: ownINF("ПС Б")}
	record, result := merged(t, Options{AlignTriggers: true, From: epoch.Add(25 * time.Millisecond)}, foreign, ours)
	info := gost.ParseInfo(record.Info)
	expect(t, info.Events, []gost.Event{{Channel: 2, Notes: []gost.Note{{Sample: 101, Text: "Fault"}}}})
	expect(t, []string{info.Objects[0].Station, info.Objects[0].Devices[0].ID}, []string{"ПС А", "РЗА"})
	expect(t, info.Objects[1].Devices, []gost.Device{{
		ID: "РАС", FileName: "own name", Signals: []gost.Signal{{Channel: 2, ID: "ПС Б: Trip"}},
		Equipment: []gost.Equipment{{ID: "ВЛ", CTs: []gost.Transformer{{Channels: [4]int{2}}}}},
	}})
	details, err := inf.From(info)
	must(t, err)
	expect(t, details.Equipment, []analysis.Equipment{{Name: "ПС Б: ВЛ", Currents: [][3]int{{2, 2, 2}}, Sources: []string{"ПС Б: mu"}}})
	expect(t, details.Summary.Causes, []recorder.Cause{{Time: record.Trigger, Equipment: "ПС Б: ВЛ", Condition: "I1>"}})
	expect(t, details.Summary.Intervals, []recorder.Interval{{Source: "ПС Б: mu", Kind: "backup", First: 0, Rows: 101}})
	for _, want := range append(result.Notes, "Совмещенная", "header of ПС А", "header of ПС Б", "private sections", "shifted by -3.6s") {
		if !strings.Contains(record.Header, want) {
			t.Errorf("the HDR lacks %q", want)
		}
	}
}

func TestNothingIsOverwritten(t *testing.T) {
	dir := t.TempDir()
	first, err := Run(t.Context(), []string{source{station: "S", rate: 4000, rows: 400, value: sine(50)}.write(t)}, dir, Options{})
	must(t, err)
	second, err := Run(t.Context(), []string{first.Path}, dir, Options{To: epoch.Add(75 * time.Millisecond)})
	must(t, err)
	for path, rows := range map[string]int{first.Path: 400, second.Path: 301} {
		record, err := comtrade.Load(path, comtrade.Options{})
		must(t, err)
		expect(t, len(record.Time), rows)
	}
}

func TestRefusals(t *testing.T) {
	near := source{rate: 4000, rows: 10, value: sine(50)}
	far := near
	far.from = 86400
	dir, paths := filepath.Join(t.TempDir(), "new"), []string{near.write(t), far.write(t)}
	for want, options := range map[string]Options{
		"24h0m0s apart":  {},
		"within the cut": {To: epoch.Add(-time.Second)},
		"one shift":      {Shifts: []time.Duration{0}},
		"the rate":       {Rate: math.NaN()},
		"must end after": {From: epoch, To: epoch},
		"limit is 8 GiB": {Rate: 1e7, Shifts: []time.Duration{0, -86300 * time.Second}},
	} {
		if _, err := Run(t.Context(), paths, dir, options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if _, err := os.Stat(dir); !errors.Is(err, os.ErrNotExist) {
		t.Error("a refusal leaves a folder")
	}
}

func TestConsecutive(t *testing.T) {
	a := comtrade.Config{Device: "D", Start: epoch, Rates: []comtrade.Rate{{Hz: 1000, Last: 5000}}}
	for after, want := range map[time.Duration]bool{-time.Second: false, time.Second: true, 14 * time.Second: true, 16 * time.Second: false} {
		b := a
		b.Start = epoch.Add(after)
		expect(t, Consecutive(&a, &b), want)
		b.Device = "E"
		expect(t, Consecutive(&a, &b), false)
	}
}

// Wherever a row of the result falls on one of a record's samples, and no rate was lowered, it has that sample's value.
func TestPublicRecordsOfEveryTiming(t *testing.T) {
	for _, name := range []string{"cn-220kv-xtz", "cn-1991-multirate", "ru-83-rates", "fl-ge-bg-A", "sel411l-tw-ns", "cff-float32", "plotxy-bad-date"} {
		t.Run(name, func(t *testing.T) {
			paths, _ := filepath.Glob(filepath.Join(testkit.Shared(t, "comtrade", name), "*.[cC][fF][gGfF]"))
			result, err := Run(t.Context(), paths, t.TempDir(), Options{})
			must(t, err)
			before, err := comtrade.Load(paths[0], comtrade.Options{})
			must(t, err)
			after, err := comtrade.Load(result.Path, comtrade.Options{})
			must(t, err)
			compared, rate, values := 0, after.Rates[0].Hz, before.Analog[0]
			peak := max(slices.Max(values), -slices.Min(values))
			for i, now := range before.Time {
				if row := int(math.Round(now * rate)); math.Abs(now*rate-float64(row)) < 0.01 && row < len(after.Time) {
					if compared++; !(math.Abs(after.Analog[0][row]-values[i]) <= 0.03*peak) {
						t.Fatalf("sample %d goes from %v to %v", i, values[i], after.Analog[0][row])
					}
				}
			}
			if compared < 20 {
				t.Errorf("only %d samples fall on rows", compared)
			}
		})
	}
}
