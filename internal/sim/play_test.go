package sim

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/frame"
	"github.com/svrec/svrec/goose"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/sv"
)

// writeRecord writes 0.1 s of three currents in secondary amperes, of ratio 100, and of a battery. A trip comes halfway.
func writeRecord(t *testing.T, rate float64, current func(at float64, phase int) float64) string {
	t.Helper()
	rows := int64(rate / 10)
	config := &comtrade.Config{
		Revision: 2013, Type: comtrade.Binary32, Frequency: 50, Rates: []comtrade.Rate{{Hz: rate, Last: rows}},
		Start: time.Date(2024, 5, 6, 7, 8, 9, 987_500_000, time.UTC), Statuses: []comtrade.Status{{Name: "Trip"}},
	}
	for _, phase := range []string{"A", "B", "C"} {
		config.Analogs = append(config.Analogs, comtrade.Analog{Name: "I" + phase, Phase: phase, Unit: "A", A: 1e-5, Primary: 500, Secondary: 5, IsSecondary: true})
	}
	config.Analogs = append(config.Analogs, comtrade.Analog{Name: "Battery", Unit: "kV", A: 0.001})
	path := filepath.Join(t.TempDir(), "a #1: record.cfg")
	file, err := comtrade.Create(path, config)
	if err != nil {
		t.Fatal(err)
	}
	row := config.NewRow()
	for n := range rows {
		for phase := range 3 {
			row.Raw[phase] = math.Round(current(float64(n)/rate, phase) * 1000)
		}
		row.Raw[3], row.Stamp = 220, int64(float64(n)/rate*1e6)
		row.SetState(0, n >= rows/2)
		if err := file.Write(row); err != nil {
			t.Fatal(err)
		}
	}
	if err := file.Close(); err != nil {
		t.Fatal(err)
	}
	return path
}

func play(t *testing.T, path string, replacements ...string) *Scenario {
	t.Helper()
	text, err := ForRecord(path, "")
	if err != nil {
		t.Fatal(err)
	}
	return parse(t, strings.NewReplacer(replacements...).Replace(string(text)))
}

func load(at float64, phase int) float64 { return 1000 * math.Cos(2*math.Pi*(50*at-float64(phase)/3)) }

func TestARecordAtAStreamsRateKeepsItsValues(t *testing.T) {
	jagged := func(at float64, phase int) float64 {
		n := int(math.Round(at * 4800))
		if n == 100 && phase == 1 {
			return math.NaN()
		}
		return float64((n*7919+phase)%1000) / 8
	}
	s := play(t, writeRecord(t, 4800, jagged))
	asdus, _ := receive(t, s, "MU01")
	if len(asdus) != 480 || asdus[0].SmpCnt != 4740 || s.Start().Year() != 2024 {
		t.Fatalf("%d samples from counter %d at %v", len(asdus), asdus[0].SmpCnt, s.Start())
	}
	for n, a := range asdus {
		got, q := a.Channel(1)
		voltage, _ := a.Channel(4)
		if want := jagged(float64(n)/4800, 1) * 1000; (q == sv.Invalid) != (n == 100) || n != 100 && float64(got) != want || voltage != 0 {
			t.Fatalf("sample %d is %d, %v, with %d for the absent voltage; want %v", n, got, q, voltage, want)
		}
	}
	others, _ := receive(t, s, "AUX01")
	if battery, _ := others[0].Channel(0); battery != 22_000_000 {
		t.Errorf("220 V at 10 µV a count are %d", battery)
	}
	trip := slices.IndexFunc(s.Frames(), func(f frame.Frame) bool {
		var m goose.Message
		return m.Decode(f.Data[14:]) == nil && m.StNum == 2 && time.Unix(0, m.T.UnixNano()).Sub(s.Start()).Round(time.Microsecond) == 50*time.Millisecond
	})
	if trip < 0 {
		t.Error("no GOOSE tells of the trip")
	}
}

func TestResampling(t *testing.T) {
	// A tone at 3950 Hz would fold onto 50 Hz.
	folding := func(at float64, phase int) float64 { return load(at, phase) + 500*math.Cos(2*math.Pi*3950*at) }
	for rate, current := range map[float64]func(float64, int) float64{1000: load, 3200: load, 4500: load, 6400: load, 100_000: folding} {
		asdus, _ := receive(t, play(t, writeRecord(t, rate, current)), "MU01")
		for n := 10; n < len(asdus)-10; n++ {
			got, _ := asdus[n].Channel(2)
			if want := load(float64(n)/4000, 2); math.Abs(float64(got)/1000-want) > 0.5 {
				t.Fatalf("from %v/s, sample %d is %d mA, want %.3f A", rate, n, got, want)
			}
		}
	}
}

func TestTheFirstAndLastCyclesRepeat(t *testing.T) {
	s := play(t, writeRecord(t, 4000, load), "lead_in: 0s", "lead_in: 200ms", "  - play:", "  - duration: 500ms\n    play:", "Ia: 1", "Ia: ia")
	for _, n := range []int{0, 1, 799, 800, 1199, 1200, 1999} {
		got := s.Sample("MU01", s.Start().Add(time.Duration(n)*250*time.Microsecond))[0]
		closeTo(t, fmt.Sprint("sample ", n), complex(float64(got)/1000, 0), complex(load(float64(n)/4000, 0), 0), 0.002)
	}
}

func TestEveryPublicRecordPlays(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(testkit.Shared(t, "comtrade"), "*", "*.[cC][fF][gGfF]"))
	if len(paths) < 30 {
		t.Fatalf("found %d records", len(paths))
	}
	for _, path := range paths {
		s := play(t, path)
		y, middle := s.spec.Steps[0].Play, len(s.spec.Steps[0].Play.record.Time)/20
		if len(y.analogs) != len(y.record.Analogs) || len(y.statuses) != len(y.record.Statuses) {
			t.Errorf("%s: %d analog and %d status channels are played", path, len(y.analogs), len(y.statuses))
		}
		// At a recorded instant, a channel has the recorded value, but for what the filter takes from a denser record.
		for name, n := range y.analogs {
			k := s.signals[name].(*wave).tracks.pieces[1]
			if _, filtered := k.filtered(k.times[middle]); !filtered && !math.IsNaN(k.values[middle]) && k.times[middle] < k.times[middle+1] {
				want := y.record.Analog[n][middle] * primaryFactor(y.record.Analogs[n])
				closeTo(t, path+" "+name, complex(k.at(k.origin+k.times[middle]), 0), complex(want, 0), 1e-6)
			}
		}
		run, frames := s.Run(), 0
		for range 3 {
			batch, _ := run.Read()
			frames += len(batch)
		}
		if frames == 0 {
			t.Errorf("%s gives no frames", path)
		}
	}
}
