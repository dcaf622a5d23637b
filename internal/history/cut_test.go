package history

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/engine"
	"github.com/svrec/svrec/internal/record/writer"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/recorder"
)

func TestACutAcrossASwitchoverHasTheTriggeredRecordsFiles(t *testing.T) {
	t.Parallel()
	r := record(t, twoBays, twoBaysBus+faultSteps)
	want := r.records[0]
	got := r.cut(Cut{From: want.Start, To: want.Start.Add(time.Duration(want.Rows) * time.Second / testRate), Trigger: want.Trigger}).Records[0]
	for _, extension := range []string{".cfg", ".dat"} {
		if fileOf(t, got, extension) != fileOf(t, want, extension) {
			t.Errorf("the %s files differ", extension)
		}
	}
	testkit.Expect(t, got.Faults, want.Faults)
	testkit.Expect(t, r.compare(got, "North", "MU03", 0.001), 0)
	if len(got.Faults) == 0 || got.Impaired || !strings.Contains(fileOf(t, got, ".inf"), "MU02") {
		t.Errorf("the cut lacks the fault or the backup: %+v", got)
	}

	one := r.cut(Cut{From: r.at(0.50001), To: r.at(1.5), Equipment: []string{"North"}}).Records[0]
	testkit.Expect(t, []any{one.Start, one.Rows, one.Analogs}, []any{r.at(0.50025), int64(3999), 8})
}

func TestACutIsDatedByTheEquipmentThatStartedARecordInIt(t *testing.T) {
	t.Parallel()
	const unbounded = 0xF
	for unsynchronised, want := range map[string]uint8{"MU03: {smp_synch: 0}": 0, "MU01: {smp_synch: 0}, MU02: {smp_synch: 0}": unbounded} {
		r := record(t, twoBays, twoBaysBus+"steps: [{duration: 2s, publishers: {"+unsynchronised+"}}, {duration: 95ms, channels: {Ia: 5000}}, {duration: 1s, channels: {Ia: 400}}]")
		triggered := r.records[0]
		same := Cut{From: triggered.Start, To: triggered.Start.Add(time.Duration(triggered.Rows) * time.Second / testRate), Trigger: triggered.Trigger}
		testkit.Expect(t, triggered.TimeQuality, want)
		testkit.Expect(t, fileOf(t, r.cut(same).Records[0], ".cfg"), fileOf(t, triggered, ".cfg"))
		testkit.Expect(t, r.cut(Cut{From: same.From, To: same.To}).Records[0].TimeQuality, want)
		// Nothing started these, or nothing at or after their trigger.
		for _, cut := range []Cut{{From: r.at(1), To: r.at(2)}, {From: same.From, To: same.To, Trigger: r.at(2.2)}} {
			testkit.Expect(t, r.cut(cut).Records[0].TimeQuality, uint8(unbounded))
		}
		same.Equipment = []string{"North"}
		testkit.Expect(t, r.cut(same).Records[0].TimeQuality, unbounded-want)
	}
}

func TestACutSaysWhereTheSamplesGoOnAfterAStep(t *testing.T) {
	t.Parallel()
	r := record(t, twoBays, twoBaysBus+"steps: [{duration: 1500ms}, {duration: 1s, capture_clock: -1h}]")
	testkit.Expect(t, r.cut(Cut{From: r.at(1), To: r.at(2)}).Warnings,
		[]string{"the clock stepped at 2025-03-14T09:30:01.495Z; the samples that came next are dated from 2025-03-14T08:30:01.495Z"})
}

func TestACutAcrossAReloadKeepsEachSidesScale(t *testing.T) {
	t.Parallel()
	const oneBay = "history: {}\nstation: {frequency: 50}\nequipment: [{name: West, voltage: a, current: a, triggers: {I1>: 5000}}]\nsources: [{name: a, primary: MU01, rate: 4000"
	rescaled := oneBay + ", channels: [{name: Ia, scale: 0.002}, {name: Ib, scale: 0.002}, {name: Ic, scale: 0.002}, In, Ua, Ub, Uc, Un]"
	for name, c := range map[string]struct {
		after  string
		scales []float64
	}{"another setting": {strings.Replace(oneBay, "5000", "6000", 1), []float64{0.001}}, "another scale": {rescaled, []float64{0.001, 0.002}}} {
		t.Run(name, func(t *testing.T) {
			r := &recorded{Scenario: parseScenario(t, "publishers: [MU01]\nsteps: [{duration: 4s, channels: {I: {rms: 400, noise: 3}}}]"), t: t, dir: t.TempDir()}
			frames := r.Frames()
			keeper := Keep(Options{Dir: r.dir})
			old := newRecorder(t, keeper, parseConfig(t, oneBay+"}]"), func(*recorder.Config) {})
			old.Feed(frames[:6000])
			old.Retire()
			next := newRecorder(t, keeper, parseConfig(t, c.after+"}]"), func(c *recorder.Config) {
				c.HistoryFrom = old.HandOverHistory()
				c.Prior = new(old.Snapshot())
			})
			next.Feed(frames[1000:6000]) // its capture was open before the old one answered
			for some := range slices.Chunk(frames[6000:], 100) {
				old.Feed(some)
				next.Feed(some)
			}
			old.Close()
			next.Close()
			testkit.Must(t, keeper.Close())

			result := r.cut(Cut{From: r.at(0), To: r.at(4)})
			if len(result.Records) != len(c.scales) || len(result.Holes) > 0 {
				t.Fatalf("%+v", result)
			}
			at := r.at(0)
			for i, got := range result.Records {
				testkit.Expect(t, []any{got.Start, r.compare(got, "West", "MU01", c.scales[i])}, []any{at, 0})
				at = at.Add(time.Duration(got.Rows) * time.Second / testRate)
			}
			testkit.Expect(t, at, r.at(4))
			testkit.Expect(t, marksOf(t, r.dir, r.at(0), r.at(4)), []Mark{})
		})
	}
}

// The samples' counters say which second each belongs to only together with the capture clock, which is wrong for a time.
func TestACutAcrossAStepOfTheClockHasEverySampleOnce(t *testing.T) {
	t.Parallel()
	for _, step := range []string{"5s", "-2s", "300ms"} {
		t.Run(step, func(t *testing.T) {
			r := record(t, twoBays, twoBaysBus+"steps: [{duration: 3s, channels: {I: {rms: 400, noise: 3}}}, {duration: 5s, capture_clock: "+step+"}]")
			var got, sent []float64
			for _, part := range r.cut(Cut{From: r.at(-10), To: r.at(20)}).Records {
				got = append(got, phaseA(t, part, "North")...)
			}
			for n := range 8 * testRate {
				sent = append(sent, float64(r.Sample("MU03", r.at(float64(n)/testRate))[0]))
			}
			got = slices.DeleteFunc(got, math.IsNaN)
			for i := range got {
				got[i] = math.Round(got[i] * 1000)
			}
			// Records of times that came twice are listed by those times.
			if !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(sent))) {
				t.Errorf("the cut has %d samples, and %d were sent, or they differ", len(got), len(sent))
			}
			testkit.Expect(t, r.compare(r.cut(Cut{From: r.at(0), To: r.at(0.9)}).Records[0], "North", "MU03", 0.001), 0)
		})
	}
}

func TestASlowRecordHasAValueACycle(t *testing.T) {
	t.Parallel()
	r := record(t, twoBays, twoBaysBus+"steps: [{duration: 3s, frequency: 50.1, channels: {I: {rms: 400, angle: -30}, U: {rms: 127000, angle: 0}}}]")
	slow := r.cut(Cut{From: r.at(1), To: r.at(3), Equipment: []string{"West"}, RMS: true}).Records[0]
	loaded, err := comtrade.Load(slow.Path, comtrade.Options{})
	testkit.Must(t, err)
	testkit.Expect(t, len(loaded.Time), 100)
	for unit, want := range map[string]float64{"A": 400, "V": 127e3, "W": 3 * 127e3 * 400 * math.Sqrt(0.75), "var": 3 * 127e3 * 200, "Hz": 50.1} {
		column := slices.IndexFunc(loaded.Analogs, func(a comtrade.Analog) bool { return a.Unit == unit })
		if column < 0 || math.Abs(loaded.Analog[column][50]/want-1) > 0.001 {
			t.Errorf("no column has %g %s", want, unit)
		}
	}
}

func TestACutThatCannotBeSaysWhy(t *testing.T) {
	t.Parallel()
	r := record(t, twoBays, twoBaysBus+"steps: [{duration: 2s}]")
	for holds, cut := range map[string]Cut{
		"it has West, North":    {From: r.at(0), To: r.at(1), Equipment: []string{"South"}},
		"must end after":        {From: r.at(1), To: r.at(1)},
		"within the span":       {From: r.at(0), To: r.at(1), Trigger: r.at(1)},
		"there is room for 100": {From: r.at(0), To: r.at(1), Room: 100e3},
		"it runs from":          {From: r.at(100), To: r.at(101)},
	} {
		_, err := mustOpen(t, r.dir).Cut(t.Context(), cut, writer.Folder(t.TempDir()))
		if err == nil || !strings.Contains(err.Error(), holds) || !errors.Is(err, ErrEmpty) && !errors.As(err, new(RequestError)) {
			t.Errorf("%v; want %q", err, holds)
		}
	}
}

func TestATrialCountsTheRecordsThatAReplayWrites(t *testing.T) {
	t.Parallel()
	r := record(t, twoBays, twoBaysBus+"repeat: 2"+faultSteps)
	for setting, want := range map[string]int{"900": 2, "90000": 0} {
		cfg := parseConfig(t, strings.Replace(twoBays, "900", setting, 1))
		replayed, err := mustOpen(t, r.dir).Replay(t.Context(), cfg, engine.Translate(cfg), r.at(0), r.at(60), writer.Folder(t.TempDir()))
		testkit.Must(t, err)
		trial, err := mustOpen(t, r.dir).Try(t.Context(), engine.Translate(cfg), r.at(0), r.at(60), time.Hour)
		testkit.Must(t, err)
		testkit.Expect(t, []any{len(replayed.Records), trial.Records, trial.Judged, trial.To}, []any{want, want, 8.0, r.at(60)})
		for i, got := range replayed.Records {
			testkit.Expect(t, fileOf(t, got, ".dat") == fileOf(t, r.records[i], ".dat"), true)
			testkit.Expect(t, trial.First[i].Trigger, got.Trigger)
			testkit.Expect(t, trial.Causes, []CauseCount{{Equipment: "West", Condition: "I1>", Records: 2}})
		}
	}

	settings := engine.Translate(parseConfig(t, twoBays))
	var records, parts int
	for from := r.at(0); from.Before(r.at(8)); parts++ {
		trial, err := mustOpen(t, r.dir).Try(t.Context(), settings, from, r.at(8), 0)
		testkit.Must(t, err)
		records += trial.Records
		from = trial.To
	}
	if records != 2 || parts < 4 {
		t.Errorf("a trial in %d parts counts %d records", parts, records)
	}
}
