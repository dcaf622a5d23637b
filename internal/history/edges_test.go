package history

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/engine"
	"github.com/svrec/svrec/internal/record/writer"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/recorder"
)

const (
	oneBay = `
history: {}
station: {frequency: 50}
sources: [{name: west, primary: MU01}]
equipment: [{name: West, voltage: west, current: west, triggers: {I1>: 900}}]
`
	tripSignal = "discretes: [{name: Trip, goose: {gocb: relay, index: 0}, trigger: rise}]\n"
	relay      = "goose: [{gocb: relay, heartbeat: 1s, signals: [trip]}]\n"
)

func (r *recorded) changes() (seconds []float64) {
	r.t.Helper()
	testkit.Must(r.t, mustOpen(r.t, r.dir).Changes(r.t.Context(), Search{From: r.at(-1), To: r.at(60)}, func(c Change) bool {
		seconds = append(seconds, c.Time.Sub(r.Start()).Round(time.Millisecond).Seconds())
		return true
	}))
	return seconds
}

// expectReplayed judges the history by the settings that made it, which must give the same records.
func (r *recorded) expectReplayed(settings string) {
	r.t.Helper()
	cfg := parseConfig(r.t, settings)
	again, err := mustOpen(r.t, r.dir).Replay(r.t.Context(), cfg, engine.Translate(cfg), r.at(-1), r.at(60), writer.Folder(r.t.TempDir()))
	testkit.Must(r.t, err)
	if len(r.records) != 1 || len(again.Records) != 1 {
		r.t.Fatalf("%d records, and %d from the history", len(r.records), len(again.Records))
	}
	expectSameFiles(r.t, again.Records[0], r.records[0])
}

func expectSameFiles(t testing.TB, got, want writer.Record) {
	t.Helper()
	testkit.Expect(t, fileOf(t, got, ".cfg"), fileOf(t, want, ".cfg"))
	if fileOf(t, got, ".dat") != fileOf(t, want, ".dat") {
		t.Error("the samples differ")
	}
}

func TestChangesBeforeTheFirstSampleAndAfterTheLastAreKept(t *testing.T) {
	r := record(t, oneBay+tripSignal, relay+`
publishers: [{svid: MU01, paused: true}]
steps:
  - {duration: 300ms}
  - {duration: 200ms, signals: {trip: true}}
  - {duration: 500ms, signals: {trip: false}}
  - {duration: 2s, publishers: {MU01: running}, signals: {trip: {value: true, after: 500ms}}}
  - {duration: 1500ms, publishers: {MU01: paused}, signals: {trip: {value: false, after: 1200ms}}}`)
	testkit.Expect(t, r.changes(), []float64{0.3, 0.5, 1.5, 4.2})
	first := r.records[0]
	cut := r.cut(Cut{From: first.Start, To: first.Start.Add(700 * time.Millisecond), Trigger: first.Trigger})
	expectSameFiles(t, cut.Records[0], first)

	trends, err := mustOpen(t, r.dir).Trends(t.Context(), "West", r.at(3), r.at(4), time.Second)
	testkit.Must(t, err)
	testkit.Expect(t, trends.Rows[0], recorder.Trend{})
}

func TestGooseAloneIsCutAndReplayed(t *testing.T) {
	const settings = "history: {}\nstation: {frequency: 50}\n" + tripSignal
	r := record(t, settings, "publishers: [{svid: MU01, paused: true}]\n"+strings.Replace(relay, "1s", "100ms", 1)+
		"steps: [{duration: 1500ms}, {duration: 2s, signals: {trip: true}}]")
	r.expectReplayed(settings)
	cut := r.cut(Cut{From: r.records[0].Start, To: r.at(2), Trigger: r.records[0].Trigger})
	testkit.Expect(t, len(cut.Records), 1)
	expectSameFiles(t, cut.Records[0], r.records[0])
}

func TestAnotherBaysWrongClockSpoilsNoReplayedRecord(t *testing.T) {
	const settings = `
history: {}
station: {frequency: 50}
sources: [{name: west, primary: MU01}, {name: north, primary: MU02}]
equipment: [{name: West, current: west, triggers: {I1>: 900}}, {name: North, current: north}]`
	r := record(t, settings, `
publishers: [MU01, {svid: MU02, smp_synch: 0}]
steps: [{duration: 1500ms}, {duration: 1s, channels: {I: {rms: 5000, for: 60ms}}}]`)
	if !strings.Contains(fileOf(t, r.records[0], ".cfg"), "\n0,0\r\n") {
		t.Fatal("the record's own time is not locked")
	}
	r.expectReplayed(settings)
}

func TestATimeFromACFGNamesItsSample(t *testing.T) {
	r := record(t, oneBay, "publishers: [{svid: MU01, rate: 4800}]\nsteps: [{duration: 1s}]")
	printed := func(sample int) time.Time { return r.at(float64(sample) / 4800).Round(time.Microsecond) }
	for sample := 2400; sample < 2403; sample++ {
		got := r.cut(Cut{From: printed(sample), To: printed(sample + 100)}).Records[0]
		testkit.Expect(t, []any{got.Start.Round(time.Microsecond), len(phaseA(t, got, "West"))}, []any{printed(sample), 100})
	}
	for _, cut := range []Cut{{From: r.at(0.5001), To: r.at(0.50011)}, {From: r.at(0.501), To: r.at(0.502), RMS: true}} {
		if _, err := mustOpen(t, r.dir).Cut(t.Context(), cut, writer.Folder(t.TempDir())); !errors.As(err, new(RequestError)) {
			t.Errorf("a span without a row: %v", err)
		}
	}
}

func TestALostFormatLineCostsNoSampleAndALostSetupIsNamed(t *testing.T) {
	r := record(t, oneBay, "steps: [{duration: 1s}]")
	span := Cut{From: r.at(0.2), To: r.at(0.4)}
	format := filepath.Join(r.dir, formatFile)
	for _, lose := range []func() error{
		func() error { return os.WriteFile(format, []byte("svrec hist\x00"), 0o600) },
		func() error { return os.Remove(format) },
	} {
		testkit.Must(t, lose())
		cut := r.cut(span)
		testkit.Expect(t, []any{r.compare(cut.Records[0], "West", "MU01", 0.001), cut.Warnings}, []any{0, []string{format + ": damaged: " + errFormatLost.Error()}})
	}
	testkit.Must(t, Keep(Options{Dir: r.dir, Wait: true}).Close())
	testkit.Must(t, checkFormat(r.dir))

	testkit.Must(t, os.RemoveAll(filepath.Join(r.dir, setupsFolder)))
	if _, err := mustOpen(t, r.dir).Cut(t.Context(), span, writer.Folder(t.TempDir())); err == nil || !strings.Contains(err.Error(), setupsFolder) {
		t.Errorf("without its setup: %v", err)
	}
}
