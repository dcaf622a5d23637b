package convert

import (
	"encoding/csv"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/testkit"
)

var must = testkit.Must

func load(t *testing.T, path string) *comtrade.Record {
	t.Helper()
	record, err := comtrade.Load(path, comtrade.Options{})
	must(t, err)
	return record
}

var targets = []Options{
	{Revision: 1991, Type: comtrade.ASCII}, {Revision: 1991, Type: comtrade.Binary}, {Revision: 1999, Type: comtrade.ASCII}, {Revision: 1999, Type: comtrade.Binary},
	{Revision: 2013, Type: comtrade.ASCII}, {Revision: 2013, Type: comtrade.Binary}, {Type: comtrade.Binary32}, {Type: comtrade.Float32},
}

// convertAndCompare demands the same samples, unless the conversion refuses and then, when allowed, says that it rounds.
func convertAndCompare(t *testing.T, in, out string, options Options) (rounded bool) {
	t.Helper()
	notes, err := Run(t.Context(), in, out, options)
	if rounded = err != nil; rounded {
		if _, statErr := os.Stat(out); !strings.Contains(err.Error(), "--round") || statErr == nil {
			t.Fatalf("%+v: %v", options, err)
		}
		options.Round = true
		notes, err = Run(t.Context(), in, out, options)
		must(t, err)
	}
	said := strings.Join(notes, "\n")
	before, after := load(t, in), load(t, out)
	if after.Type != options.Type || len(after.Time) != len(before.Time) || after.Header != before.Header || !slices.EqualFunc(after.Status, before.Status, slices.Equal) {
		t.Fatalf("%+v: the type, length, HDR or states differ", options)
	}
	timeSlack := 1e-9
	if strings.Contains(said, "sample times are rounded") || len(before.Rates) > 1 {
		timeSlack = 2 * after.StampUnit()
	}
	for i, now := range before.Time {
		if math.Abs(after.Time[i]-now) > timeSlack {
			t.Fatalf("%+v: sample %d moves from %v to %v s", options, i, now, after.Time[i])
		}
	}
	for channel, values := range before.Analog {
		slack, was := 1e-7*math.Abs(before.Analogs[channel].A), before.Analogs[channel]
		if strings.Contains(said, "values are rounded") && after.Analogs[channel].A != was.A {
			slack = 0.501 * math.Abs(after.Analogs[channel].A)
		}
		for i, want := range values {
			got, allowed := after.Analog[channel][i], slack+1e-14*math.Abs(want)
			if rounded && after.Type == comtrade.Float32 {
				allowed += 6e-8 * math.Abs(want-was.B)
			}
			if math.IsNaN(got) != math.IsNaN(want) || math.Abs(got-want) > allowed {
				t.Fatalf("%+v: sample %d of channel %d goes from %v to %v; notes: %s", options, i, channel, want, got, said)
			}
		}
	}
	return rounded
}

func TestPublicRecordsKeepTheirSamples(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(testkit.Shared(t, "comtrade"), "*", "*.[cC][fF][gGfF]"))
	for i, path := range paths {
		t.Run(filepath.Base(filepath.Dir(path)), func(t *testing.T) {
			t.Parallel()
			if convertAndCompare(t, path, filepath.Join(t.TempDir(), "a.cff"), Options{Type: comtrade.ASCII}) {
				t.Error("ASCII of 2013 holds everything, and yet it rounds")
			}
			for _, k := range []int{i, i + 3} {
				convertAndCompare(t, path, filepath.Join(t.TempDir(), "a.cfg"), targets[k%len(targets)])
			}
		})
	}
}

// record writes a 2013 ASCII record of one analog and one status, timed by its stamps.
func record(t *testing.T, name string, stamps []int64, values ...float64) string {
	config := &comtrade.Config{
		Revision: 2013, Type: comtrade.ASCII, Nanoseconds: true,
		Analogs: []comtrade.Analog{{Name: name, A: 0.1, B: 1, Max: 9}}, Statuses: []comtrade.Status{{Name: "Trip"}},
	}
	path := filepath.Join(t.TempDir(), "in.cfg")
	file, err := comtrade.Create(path, config)
	must(t, err)
	file.Header, file.Info = "note\r\n", "[Public File_Description]\r\nFile_Type=ASCII\r\n[Acme A]\r\nk=v\r\n"
	for i, value := range values {
		row := &comtrade.Row{Stamp: int64(i) * 250000, Raw: []float64{value}, Status: []uint16{uint16(i % 2)}}
		if stamps != nil {
			row.Stamp = stamps[i]
		}
		must(t, file.Write(row))
	}
	must(t, file.Close())
	return path
}

func TestOnlyWhatCannotFitIsRounded(t *testing.T) {
	nan := math.NaN()
	for name, c := range map[string]struct {
		stamps []int64
		values []float64
		rounds string // for each of the targets
	}{
		"small, with -1":           {nil, []float64{-1, 0, 7}, "........"},
		"missing beside -1":        {nil, []float64{-1, nan, 7}, "........"},
		"all missing":              {nil, []float64{nan, nan}, "........"},
		"the codes of missing":     {nil, []float64{99999, 99998, 99990}, "........"},
		"-32768":                   {nil, []float64{-32768, 1, 2}, "........"},
		"wide but coarse":          {nil, []float64{-2e9, 1e5, 2e9}, "........"},
		"a constant fraction":      {nil, []float64{0.3, 0.3}, "........"},
		"16 bits and a gap":        {nil, []float64{-32767, nan, 1, 2, 32767}, ".x......"},
		"32 bits":                  {nil, []float64{-math.MaxInt32, 2, 1, math.MaxInt32}, "xxxx.x.x"},
		"reals":                    {nil, []float64{0.1, nan, -7.25, 1e3}, "xxxx.xxx"},
		"nanoseconds":              {[]int64{0, 1500, 2001}, []float64{1, 2, 3}, "xx......"},
		"negative timestamps":      {[]int64{-5000, 0, 7000}, []float64{1, 2, 3}, "........"},
		"timestamps above 32 bits": {[]int64{0, 7e9 + 1, 9e9}, []float64{1, 2, 3}, "xx.x.xxx"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			in, got := record(t, "Ia", c.stamps, c.values...), ""
			for _, options := range targets {
				got += map[bool]string{true: "x", false: "."}[convertAndCompare(t, in, filepath.Join(t.TempDir(), "a.cfg"), options)]
			}
			if got != c.rounds {
				t.Errorf("it rounds for %s, want %s", got, c.rounds)
			}
		})
	}
}

func TestTheINFFollowsTheNewType(t *testing.T) {
	out := filepath.Join(t.TempDir(), "a.cfg")
	_, err := Run(t.Context(), record(t, "Ток", nil, 1), out, Options{Type: comtrade.Float32, ToEncoding: "cp866"})
	must(t, err)
	cfg, _ := os.ReadFile(out)
	if inf := load(t, out).Info; inf != "[Public File_Description]\r\nFile_Type=FLOAT32\r\n[Acme A]\r\nk=v\r\n" || !strings.Contains(string(cfg), "\x92\xae\xaa") {
		t.Errorf("the INF is %q and the CFG %q", inf, cfg)
	}
	if _, err := Run(t.Context(), record(t, "电流", nil, 1), out, Options{ToEncoding: "cp866", Replace: true}); err == nil || load(t, out).Analogs[0].Name != "Ток" {
		t.Errorf("a name is lost, or a failure costs the old record: %v", err)
	}
}

func TestTheInputIsNeverOverwritten(t *testing.T) {
	in := record(t, "Ia", nil, 1, 2)
	dir := filepath.Dir(in)
	must(t, os.Symlink(dir, filepath.Join(dir, "link")))
	must(t, os.Link(filepath.Join(dir, "in.dat"), filepath.Join(dir, "same.csv")))
	for _, out := range []string{"in.cfg", "in.CFG", "link/in.cfg", "same.csv"} {
		if _, err := Run(t.Context(), in, filepath.Join(dir, out), Options{Type: comtrade.Binary, Replace: true}); !errors.As(err, &UsageError{}) {
			t.Errorf("%s: %v", out, err)
		}
	}
	other := record(t, "Ib", nil, 5)
	if _, err := Run(t.Context(), in, other, Options{}); err == nil || load(t, other).Analogs[0].Name != "Ib" || load(t, in).Type != comtrade.ASCII {
		t.Errorf("another record is replaced unasked: %v", err)
	}
}

func TestCSV(t *testing.T) {
	out := filepath.Join(t.TempDir(), "a.csv")
	_, err := Run(t.Context(), record(t, "Ia", nil, 2, math.NaN(), -2147483647), out, Options{})
	must(t, err)
	if text, _ := os.ReadFile(out); string(text) != "time,Ia,Trip\n0,1.2,0\n0.00025,,1\n0.0005,-214748363.7,0\n" {
		t.Errorf("got %q", text)
	}
	for name, want := range map[string]string{
		"=cmd|' /C calc'!A0": "'=cmd|' /C calc'!A0", "+1": "'+1", "-U": "'-U", "@SUM(A1)": "'@SUM(A1)", `"=1"`: `'"=1"`, "a; =1": "a;' =1", "Ток I-1": "Ток I-1",
	} {
		header, err := csvHeader(&comtrade.Config{Statuses: []comtrade.Status{{Name: name}}}, "")
		must(t, err)
		if cells, err := csv.NewReader(strings.NewReader(string(header))).Read(); err != nil || cells[1] != want {
			t.Errorf("%q becomes %q, %v", name, cells, err)
		}
	}
}
