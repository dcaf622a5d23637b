package e2e

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/sim"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/daemon"
)

// trialResult is what replay makes of a capture.
type trialResult struct {
	Records []struct {
		Path    string
		Trigger time.Time
	}
	Events []struct{ Kind, To, Reason string }
}

func replayTrial(t *testing.T, args ...string) (result trialResult) {
	t.Helper()
	if err := json.Unmarshal([]byte(svrec(t, append([]string{"replay", "--json", "-o", t.TempDir()}, args...)...)), &result); err != nil {
		t.Fatal(err)
	}
	return result
}

func simulated(t *testing.T, scenario string, flags ...string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "bus.pcapng")
	svrec(t, append([]string{"simulate", scenario, "-o", path}, flags...)...)
	return path
}

func loadTrialRecord(t *testing.T, path string) (record *comtrade.Record, phaseA []float64) {
	t.Helper()
	record, err := comtrade.Load(path, comtrade.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return record, record.Analog[slices.IndexFunc(record.Analogs, func(a comtrade.Analog) bool { return a.Unit == "A" && a.Phase == "A" })]
}

func TestNamedScenariosAreRecordedAsDocumented(t *testing.T) {
	trials := map[string]struct {
		faultStep int
		blind     time.Duration // at the fault's start
		missing   int           // samples
		events    string
	}{
		"demo":            {1, 0, 0, "backup continuity, primary restored"},
		"primary-lost":    {1, 0, 0, "backup continuity, primary restored"},
		"primary-invalid": {1, 0, 0, "backup validity, primary restored"},
		"both-lost":       {3, 20 * time.Millisecond, 700, "backup continuity, source_failed, source_restored"},
		"no-backup":       {2, 20 * time.Millisecond, 700, "source_failed, source_restored"},
		"lan-cut":         {1, 0, 0, ""},
		"clock-lost":      {3, 0, 0, "backup sync"},
	}
	for line := range strings.Lines(svrec(t, "simulate", "--list")) {
		name := strings.Fields(line)[0]
		t.Run(name, func(t *testing.T) {
			want := trials[name]
			truth, err := sim.Named(name)
			if err != nil {
				t.Fatal(err)
			}
			result := replayTrial(t, simulated(t, name), "-c", testkit.Project("examples", "demo.yaml"))
			var events []string
			for _, e := range result.Events {
				if e.Kind == "switchover" {
					events = append(events, e.To+" "+e.Reason)
				} else if strings.HasPrefix(e.Kind, "source_") {
					events = append(events, e.Kind)
				}
			}
			if got := strings.Join(events, ", "); got != want.events || len(result.Records) != 1 {
				t.Fatalf("%d records and the events %q, want one and %q", len(result.Records), got, want.events)
			}
			if late := result.Records[0].Trigger.Sub(truth.StepStart(want.faultStep)) - want.blind; late < 0 || late > 25*time.Millisecond {
				t.Errorf("the record starts %v after the fault can be seen", late)
			}
			record, current := loadTrialRecord(t, result.Records[0].Path)
			missing := 0
			for n, amperes := range current {
				if math.IsNaN(amperes) {
					missing++
				} else if sent := truth.Sample("MU01", record.Start.Add(time.Duration(n)*250*time.Microsecond))[0]; math.Round(amperes*1000) != float64(sent) {
					t.Fatalf("sample %d is %v A, and %d mA were sent", n, amperes, sent)
				}
			}
			if missing < want.missing || missing > want.missing*8/7 || (record.TimeQuality != 0) != (name == "clock-lost") {
				t.Errorf("%d samples are missing, and tmq_code is %X", missing, record.TimeQuality)
			}
		})
	}
}

func TestAPlayedRecordIsRecordedAgain(t *testing.T) {
	first := replayTrial(t, testkit.Project("testdata", "pcap", "prp-lan-cut.pcapng.gz"), "--all").Records[0].Path
	second := replayTrial(t, simulated(t, first), "--all").Records[0].Path
	original, want := loadTrialRecord(t, first)
	again, got := loadTrialRecord(t, second)
	if !slices.Equal(got, want) || !again.Start.Equal(original.Start) {
		t.Errorf("%d samples from %v came back as %d others from %v", len(want), original.Start, len(got), again.Start)
	}
}

func TestAPrintedScenarioGivesTheSameFrames(t *testing.T) {
	printed := writeFile(t, "own.yaml", svrec(t, "simulate", "no-backup", "--print"))
	if svrec(t, "simulate", printed, "-o", "-") != svrec(t, "simulate", "no-backup", "-o", "-") {
		t.Error("the captures differ")
	}
}

func TestTheManualsScenariosPlay(t *testing.T) {
	manual, err := os.ReadFile(testkit.Project("docs", "reference", "simulate.md"))
	if err != nil {
		t.Fatal(err)
	}
	record := replayTrial(t, testkit.Project("testdata", "pcap", "prp-lan-cut.pcapng.gz"), "--all").Records[0].Path
	ours := strings.NewReplacer("fault.cfg", fmt.Sprintf("%q", record), "VA", "4", "VB", "5", "VC", "6")
	examples := regexp.MustCompile("(?s)```yaml\n(.*?)```").FindAllSubmatch(manual, -1)
	for _, example := range examples {
		simulated(t, writeFile(t, "example.yaml", ours.Replace(string(example[1]))))
	}
	if len(examples) < 3 {
		t.Errorf("found %d examples", len(examples))
	}
}

func TestSimulateNamesWrongUsage(t *testing.T) {
	own, out := writeFile(t, "own.yaml", "steps: [{duration: 1ms}]"), filepath.Join(t.TempDir(), "out.pcap")
	for want, args := range map[string][]string{
		"name a scenario":            {"-o", out},
		"-o FILE or -i IFACE":        {"demo"},
		`did you mean "demo"?`:       {"dmeo", "-o", out},
		"network: prp":               {"demo", "-o", out, "-o", out + "2"},
		"names a scenario":           {own, "-o", own},
		"bad.yaml:1: steps[0].fault": {writeFile(t, "bad.yaml", "steps: [{duration: 1s, fault: XY}]"), "-o", out},
	} {
		if result := daemon.Attempt(t, nil, append([]string{"simulate"}, args...)...); result.Code != 2 || !strings.Contains(result.Stderr, want) {
			t.Errorf("%q exits with %d: %s", args, result.Code, result.Stderr)
		}
	}
}
