package history

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/record/writer"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/recorder"
)

// The fixture is what one replay wrote: a history, and beside it the record that the fault triggered.
func TestTheFirstFormatStillOpens(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	testkit.Must(t, os.CopyFS(dir, os.DirFS(testkit.Project("testdata", "releases", "history-1"))))
	want, err := comtrade.Load(filepath.Join(dir, "triggered.cfg"), comtrade.Options{})
	testkit.Must(t, err)
	start := time.Date(2025, 3, 14, 9, 30, 0, 0, time.UTC)
	end := start.Add(time.Minute)

	// A later release also goes on writing it.
	cfg, models := steadyStretches(t)
	keeper := Keep(Options{Dir: filepath.Join(dir, "history"), Wait: true})
	feedAs(keeper.For(cfg), models[0], end, recorder.Started)
	testkit.Must(t, keeper.Close())

	h := mustOpen(t, dir)
	line, err := readFormat(h.dir)
	testkit.Must(t, err)
	testkit.Expect(t, line, formatLine)
	verdict, err := h.Verify(t.Context())
	testkit.Must(t, err)
	testkit.Expect(t, []any{verdict.Blocks, len(verdict.Problems)}, []any{int64(3), 0})
	result, err := h.Cut(t.Context(), Cut{From: want.Start, To: want.Start.Add(time.Duration(len(want.Time)) * time.Second / testRate)}, writer.Folder(t.TempDir()))
	testkit.Must(t, err)
	got, err := comtrade.Load(result.Records[0].Path, comtrade.Options{})
	testkit.Must(t, err)
	same := func(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }
	for i, channel := range want.Analogs {
		if got.Analogs[i].Name != channel.Name || !slices.EqualFunc(got.Analog[i], want.Analog[i], same) {
			t.Errorf("%s differs", channel.Name)
		}
	}
	for i, channel := range want.Statuses {
		j := slices.IndexFunc(got.Statuses, func(s comtrade.Status) bool { return s.Name == channel.Name })
		if j < 0 || !slices.Equal(got.Status[j], want.Status[i]) {
			t.Errorf("%s differs", channel.Name)
		}
	}
	testkit.Expect(t, []any{got.Station, len(result.Warnings)}, []any{"East", 0})

	var nerc strings.Builder
	testkit.Must(t, h.WriteNERC(t.Context(), &nerc, Search{From: start, To: end}, config.Station{Name: "East"}))
	testkit.Expect(t, strings.Split(nerc.String(), "\r\n")[1], "03/14/25,09:30:00.925,0,East,West Trip,On")
	testkit.Expect(t, slices.ContainsFunc(marksOf(t, dir, start, end), func(m Mark) bool { return m.Kind == MarkTrip }), true)
	for _, tier := range tiers {
		trends, err := h.Trends(t.Context(), "West", floor(start, tier.step), floor(start, tier.step).Add(tier.step), tier.step)
		testkit.Must(t, err)
		if most := trends.Rows[0][recorder.MeasureIa].Greatest; most < 2000 || most > 8000 {
			t.Errorf("in %s the greatest Ia is %v", tier.path, most)
		}
	}
}

// In this fixture North is not synchronised, West starts a record, and the capture clock steps back while that is open.
func TestTheSecondFormatStillOpens(t *testing.T) {
	t.Parallel()
	r := &recorded{Scenario: parseScenario(t, "steps: [{duration: 1s}]"), t: t, dir: testkit.Project("testdata", "releases", "history-2")}
	cut := r.cut(Cut{From: r.at(0.4), To: r.at(0.65)})
	testkit.Expect(t, describe(cut.Records), []string{"30:00.40000, trigger 30:00.40000, 1000 rows, tmq_code 0:  cut at 30:00.40000"})
	testkit.Expect(t, describe(r.replay(twoBays, 0, 1)), []string{"30:00.30375, trigger 30:00.50375, 3065 rows, tmq_code B: West I1> at 30:00.50375"})
}

// Here North is not synchronised either, and West starts four times.
func TestAPackedCourseStillOpens(t *testing.T) {
	t.Parallel()
	r := &recorded{Scenario: parseScenario(t, "steps: [{duration: 1s}]"), t: t, dir: testkit.Project("testdata", "releases", "history-2-packed")}
	cut := r.cut(Cut{From: r.at(0.1), To: r.at(0.7)})
	testkit.Expect(t, []any{cut.Records[0].TimeQuality, cut.Warnings}, []any{uint8(0), []string(nil)})
}
