package history

import (
	"fmt"
	"slices"
	"testing"

	"github.com/svrec/svrec/internal/engine"
	"github.com/svrec/svrec/internal/record/writer"
	"github.com/svrec/svrec/internal/testkit"
)

func describe(records []writer.Record) (lines []string) {
	for _, r := range records {
		line := fmt.Sprintf("%s, trigger %s, %d rows, tmq_code %X:", r.Start.Format("04:05.00000"), r.Trigger.Format("04:05.00000"), r.Rows, r.TimeQuality)
		for _, c := range r.Causes {
			line += fmt.Sprintf(" %s %s at %s", c.Equipment, c.Condition, c.Time.Format("04:05.00000"))
		}
		lines = append(lines, line)
	}
	return slices.Sorted(slices.Values(lines))
}

func (r *recorded) replay(settings string, from, to float64) []writer.Record {
	r.t.Helper()
	cfg := parseConfig(r.t, settings)
	result, err := mustOpen(r.t, r.dir).Replay(r.t.Context(), cfg, engine.Translate(cfg), r.at(from), r.at(to), writer.Folder(r.t.TempDir()))
	testkit.Must(r.t, err)
	return result.Records
}

func TestAReplayGivesTheLiveRecordsWhateverTheClocksDoInAFault(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		ptp, trouble string
		from, to     float64
	}{
		"a step that looks like a silence":      {"", "capture_clock: 1s", 0, 10},
		"one that looks like a long silence":    {"", "capture_clock: 9h", 0, 36000},
		"one that PTP takes back":               {"ptp: {}", "capture_clock: 37s", 0, 60},
		"a step back into the span":             {"", "capture_clock: -2s", -5, 10},
		"a step back out of the span":           {"", "capture_clock: -1h", 0, 10},
		"a step back to before all other files": {"", "capture_clock: -1h", -4000, 10},
		"a step forward out of the span":        {"", "capture_clock: 1h300ms", 0, 10},
		"a jump of all counters":                {"", "publishers: {all: {clock_error: -300ms}}", 0, 10},
	} {
		t.Run(name, func(t *testing.T) {
			r := record(t, twoBays, twoBaysBus+c.ptp+`
steps: [{duration: 1s}, {duration: 95ms, channels: {Ia: 5000}}, {duration: 1500ms, `+c.trouble+`}, {duration: 800ms, channels: {Ia: 400}}]`)
			replayed := r.replay(twoBays, c.from, c.to)
			testkit.Expect(t, describe(replayed), describe(r.records))
			for _, want := range r.records {
				if !slices.ContainsFunc(replayed, func(got writer.Record) bool { return fileOf(t, got, ".dat") == fileOf(t, want, ".dat") }) {
					t.Errorf("no DAT is that of %s", want.Name)
				}
			}
		})
	}
}
