package evidence_test

import (
	"fmt"
	"log/slog"
	"path/filepath"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/engine"
	"github.com/svrec/svrec/internal/engine/evidence"
	"github.com/svrec/svrec/internal/sim"
	"github.com/svrec/svrec/internal/testkit/wiretest"
	"github.com/svrec/svrec/recorder"
)

const scenario = `
network: prp
publishers: [MU01, MU02]
ptp: {}
steps:
  - {duration: 5003ms}
  - duration: 100ms
    fault: {type: AB, km: 42}
    publishers: {MU01: {paused: true, after: 5ms, for: 180ms}}
  - {duration: 4s, fault: none}
`

const settings = `
station: {frequency: 50}
sources: [{name: line1, primary: {svid: MU01}, backup: {svid: MU02}, rate: 4000}]
equipment: [{name: West, type: line, kv: 220, voltage: line1, current: line1, triggers: {I1>: 1200}}]
evidence: {dir: %q}
`

// records holds all that a recorder wrote.
type records struct {
	Headers   []recorder.Header
	Analog    []int32
	Status    []uint16
	Intervals []recorder.Interval
	Codes     []uint8
}

func (r *records) Begin(header recorder.Header) recorder.Writer {
	r.Headers = append(r.Headers, header)
	return r
}

func (r *records) Write(block *recorder.Block) {
	r.Analog, r.Status = append(r.Analog, block.Analog...), append(r.Status, block.Status...)
}

func (r *records) Progress(recorder.Summary) {}

func (r *records) End(summary recorder.Summary) {
	r.Intervals, r.Codes = append(r.Intervals, summary.Intervals...), append(r.Codes, summary.TimeQuality)
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestReplayOfTheEvidenceGivesTheSameRecord(t *testing.T) {
	dir := t.TempDir()
	cfg := must(config.Parse("", fmt.Appendf(nil, settings, dir)))
	frames := must(sim.Parse("", []byte(scenario))).Frames()

	var original, replayed records
	keeper := evidence.New(cfg, func() []string { return []string{"a", "b"} }, slog.New(slog.DiscardHandler))
	wiring := engine.Translate(cfg)
	wiring.Sink, wiring.OnEvent = keeper.Sink(&original), keeper.OnEvent
	r := must(recorder.New(wiring))
	for batch := range slices.Chunk(frames, 100) {
		keeper.Add(batch)
		r.Feed(batch)
	}
	r.Close()
	keeper.Close()

	files := must(filepath.Glob(filepath.Join(dir, "*.pcapng")))
	if len(files) != 1 || len(original.Headers) != 1 || len(original.Intervals) == 0 {
		t.Fatalf("files %q, %d records, intervals %v", files, len(original.Headers), original.Intervals)
	}
	if kept := len(wiretest.Read(t, files...)); kept > len(frames)/2 {
		t.Errorf("%d of %d frames were kept", kept, len(frames))
	}
	must(engine.Replay(t.Context(), cfg, files, engine.ReplayOptions{Sink: &replayed}))
	if difference := cmp.Diff(original, replayed); difference != "" {
		t.Error(difference)
	}
}
