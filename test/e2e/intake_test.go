package e2e

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/daemon"
)

func TestCheckAgainstACaptureEndsWithItsVerdict(t *testing.T) {
	capture := simulated(t, writeFile(t, "bus.yaml", "{publishers: [{svid: MU01, appid: 0x4000}], line: {}, steps: [{duration: 300ms}]}"))
	said := svrec(t, "check", "-c", writeFile(t, "good.yaml", "sources: [{name: a, primary: MU01}]"), "--against", capture)
	if !strings.HasSuffix(said, "PASS. Errors: 0, warnings: 0, not checked: 0.\n") || !strings.Contains(said, "Ia 400.0 A") {
		t.Errorf("the report is:\n%s", said)
	}
	result := daemon.Attempt(t, nil, "check", "-c", writeFile(t, "bad.yaml", "sources: [{name: a, primary: {svid: MU01, appid: 0x4001}}]"), "--against", capture, "--json")
	var report struct {
		Verdict  string
		Findings []struct{ Key string }
	}
	testkit.Must(t, json.Unmarshal([]byte(result.Stdout), &report))
	testkit.Expect(t, []any{result.Code, report.Verdict, report.Findings[0].Key}, []any{1, "fail", "primary.appid"})
}

func TestCheckWarnsOfAConfigurationThatDoesNothing(t *testing.T) {
	if said := svrec(t, "check", "-c", writeFile(t, "empty.yaml", "station: {name: S}")); !strings.Contains(said, "Warning: this configuration does nothing") {
		t.Errorf("check says %s", said)
	}
}

func TestGooseIsRecordedWithNoConfiguration(t *testing.T) {
	capture := simulated(t, writeFile(t, "bus.yaml", `
goose: [{gocb: G, signals: [trip]}]
steps: [{duration: 300ms}, {duration: 100ms, fault: AB, signals: {trip: true}}]`))
	record, _ := loadTrialRecord(t, replayTrial(t, capture).Records[0].Path)
	if text, _ := json.Marshal(record.Config); !strings.Contains(string(text), `"G 0"`) {
		t.Errorf("the record has no discrete: %s", text)
	}
}

func TestAllSaysWhyItWroteNothing(t *testing.T) {
	for want, args := range map[string][]string{
		"none of the frames is": {simulated(t, writeFile(t, "ptp.yaml", "{publishers: [], ptp: {}, steps: [{duration: 1s}]}"))},
		"no source or discrete": {simulated(t, writeFile(t, "bus.yaml", "steps: [{duration: 200ms}]")), "-c", writeFile(t, "c.yaml", "sources: [{name: a, primary: X}]")},
	} {
		if said := daemon.Attempt(t, nil, append([]string{"replay", "--all", "-o", t.TempDir()}, args...)...).Stderr; !strings.Contains(said, "no record was written: "+want) {
			t.Errorf("no %q in %s", want, said)
		}
	}
}

func TestAllRecordsGooseAlone(t *testing.T) {
	capture := simulated(t, writeFile(t, "bus.yaml", `
publishers: []
goose: [{gocb: G, signals: [trip]}]
steps: [{duration: 300ms}, {duration: 100ms, signals: {trip: true}}]`))
	testkit.Expect(t, len(replayTrial(t, capture, "--all").Records), 1)
}
