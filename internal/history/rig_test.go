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
	"github.com/svrec/svrec/internal/engine"
	"github.com/svrec/svrec/internal/record/writer"
	"github.com/svrec/svrec/internal/sim"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/recorder"
)

const (
	testRate = 4000
	twoBays  = `
history: {}
station: {name: East, frequency: 50, timezone: "-05:00"}
sources:
  - {name: west, primary: MU01, backup: MU02, rate: 4000}
  - {name: north, primary: MU03, rate: 4000}
equipment:
  - {name: West, type: line, kv: 220, voltage: west, current: west, triggers: {I1>: 900}}
  - {name: North, type: line, kv: 220, voltage: north, current: north}
discretes:
  - {name: Trip, equipment: West, role: trip, goose: {gocb: relay, index: 0}, trigger: none}
  - {name: Q12, equipment: West, role: breaker, goose: {gocb: relay, index: 1}, trigger: none}
`
	twoBaysBus = `
publishers: [MU01, MU02, MU03]
goose: [{name: relay, gocb: relay, heartbeat: 100ms, signals: [trip, {name: closed, value: true}]}]
`
	faultSteps = `
steps:
  - {duration: 2s, channels: {I: {noise: 3}, U: {noise: 40}}}
  - duration: 80ms
    fault: {type: A0, km: 42, resistance: 5}
    signals: {trip: {value: true, after: 25ms}, closed: {value: false, after: 75ms}}
    publishers: {MU01: {paused: true, after: 10ms, for: 180ms}}
  - {duration: 1920ms, fault: none, signals: {trip: {value: false, after: 40ms}}}
`
)

func parseConfig(t testing.TB, text string) *config.Config {
	t.Helper()
	cfg, err := config.Parse("svrec.yaml", []byte(text))
	testkit.Must(t, err)
	return cfg
}

func parseScenario(t testing.TB, text string) *sim.Scenario {
	t.Helper()
	scenario, err := sim.Parse("", []byte(text))
	testkit.Must(t, err)
	return scenario
}

func newRecorder(t testing.TB, keeper *Keeper, cfg *config.Config, adjust func(*recorder.Config)) *recorder.Recorder {
	t.Helper()
	settings := engine.Translate(cfg)
	settings.History = keeper.For(cfg)
	adjust(&settings)
	r, err := recorder.New(settings)
	testkit.Must(t, err)
	return r
}

// recorded is a scenario that went through a recorder.
type recorded struct {
	*sim.Scenario
	t       testing.TB
	dir     string
	records []writer.Record // that it triggered
}

func record(t testing.TB, settings, scenario string) *recorded {
	t.Helper()
	r := &recorded{Scenario: parseScenario(t, scenario), t: t, dir: t.TempDir()}
	cfg := parseConfig(t, settings)
	keeper := Keep(Options{Dir: r.dir, Limits: *cfg.History, Wait: true})
	out := newOutput(cfg, writer.Folder(t.TempDir()))
	live := newRecorder(t, keeper, cfg, func(c *recorder.Config) { c.Sink = out.sink })
	live.Feed(r.Frames())
	live.Close()
	testkit.Must(t, out.sink.Close())
	testkit.Must(t, keeper.Close())
	r.records = out.result.Records
	return r
}

func mustOpen(t testing.TB, dir string) *History {
	t.Helper()
	h, err := Open(dir)
	testkit.Must(t, err)
	return h
}

func (r *recorded) at(seconds float64) time.Time {
	return r.Start().Add(time.Duration(math.Round(seconds * 1e9))).UTC()
}

func (r *recorded) cut(cut Cut) *Result {
	r.t.Helper()
	result, err := mustOpen(r.t, r.dir).Cut(r.t.Context(), cut, writer.Folder(r.t.TempDir()))
	testkit.Must(r.t, err)
	return result
}

func fileOf(t testing.TB, r writer.Record, extension string) string {
	t.Helper()
	content, err := os.ReadFile(strings.TrimSuffix(r.Path, ".cfg") + extension)
	testkit.Must(t, err)
	return string(content)
}

// phaseA reads an equipment's Ia, in amperes.
func phaseA(t testing.TB, r writer.Record, equipment string) []float64 {
	t.Helper()
	loaded, err := comtrade.Load(r.Path, comtrade.Options{})
	testkit.Must(t, err)
	column := slices.IndexFunc(loaded.Analogs, func(a comtrade.Analog) bool { return a.Circuit == equipment && a.Phase == "A" && a.Unit == "A" })
	return loaded.Analog[column]
}

// compare counts a record's missing samples, and fails on one that differs from what a publisher sent.
func (r *recorded) compare(got writer.Record, equipment, publisher string, amperesPerCount float64) (missing int) {
	r.t.Helper()
	for n, value := range phaseA(r.t, got, equipment) {
		sent := r.Sample(publisher, got.Start.Add(time.Duration(n)*time.Second/testRate))[0]
		if math.IsNaN(value) {
			missing++
		} else if math.Round(value/amperesPerCount) != float64(sent) {
			r.t.Fatalf("sample %d of %s is %v A, and %d were sent", n, got.Name, value, sent)
		}
	}
	return missing
}

func samplesFiles(t testing.TB, dir string) []string {
	paths, err := filepath.Glob(filepath.Join(dir, "samples", "*", "*"))
	testkit.Must(t, err)
	return paths
}

// steadyStretches are whole seconds of one noisy source, which can be fed again and again under any date.
func steadyStretches(t testing.TB) (*config.Config, []*recorder.Stretch) {
	cfg := parseConfig(t, "history: {}\nstation: {frequency: 50}\nsources: [{name: West, primary: MU01, rate: 4000}]")
	var all stretchList
	settings := engine.Translate(cfg)
	settings.History = &all
	live, err := recorder.New(settings)
	testkit.Must(t, err)
	live.Feed(parseScenario(t, `publishers: [MU01]
steps:
  - {duration: 2500ms, channels: {I: {rms: 400, noise: 3}, U: {rms: 127000, noise: 40}}}
  - {duration: 20ms, channels: {Ub: 63500}}
  - {duration: 1480ms, channels: {Ub: 127000}}`).Frames())
	live.Close()
	return cfg, all[1:3] // a steady second, and one with a dip
}

type stretchList []*recorder.Stretch

func (s *stretchList) Room(values int) []int32     { return make([]int32, values) }
func (s *stretchList) Keep(next *recorder.Stretch) { *s = append(*s, next) }

// feedAs gives a history a copy of a stretch under another date, as a recorder would.
func feedAs(h recorder.History, model *recorder.Stretch, from time.Time, opening recorder.Opening) {
	s := *model
	s.From, s.To, s.Opening, s.Events = from, from.Add(time.Second), opening, nil
	s.Memory = h.Room(len(model.Memory))
	h.Keep(&s)
}

func feedSeconds(h recorder.History, model *recorder.Stretch, from time.Time, seconds int) (end time.Time) {
	for i := range seconds {
		feedAs(h, model, from.Add(time.Duration(i)*time.Second), recorder.Continued)
	}
	return from.Add(time.Duration(seconds) * time.Second)
}

var newYear = time.Date(2024, 1, 1, 0, 0, 0, 0, time.UTC)

func marksOf(t testing.TB, dir string, from, to time.Time) []Mark {
	t.Helper()
	marks, err := mustOpen(t, dir).ThinnedMarks(t.Context(), from, to, 100_000)
	testkit.Must(t, err)
	return marks
}
