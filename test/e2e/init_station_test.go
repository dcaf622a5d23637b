package e2e

import (
	"encoding/json"
	"math"
	"strings"
	"testing"

	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/daemon"
	"github.com/svrec/svrec/internal/testkit/switchyard"
)

// The faulted line is on busbar 2, so the distance is right only if a disconnector's position selects that VT.
func TestInitOfTwentyBaysLocatesAFault(t *testing.T) {
	configuration, _ := initialised(t, writeFile(t, "station.scd", switchyard.SCD(20)))
	if said := svrec(t, "check", "-c", configuration); !strings.Contains(said, "Sources: 22, equipment: 22") || !strings.Contains(said, "discretes: 300") {
		t.Errorf("check says %s", said)
	}
	capture := simulated(t, writeFile(t, "bus.yaml", switchyard.Scenario(20, true, `
  - duration: 80ms
    fault: {type: B0, km: 42}
    signals: {R01_PTRC1_Tr_general: {value: true, after: 25ms}}
    publishers: {MU01A: {paused: true, after: 10ms}}
  - {duration: 200ms, breaker: open}`)))
	records := replayTrial(t, capture, "-c", configuration).Records
	if len(records) != 1 {
		t.Fatalf("the fault gives %d records", len(records))
	}
	var report struct {
		Faults []struct {
			Equipment, Type string
			Distance        *float64 `json:"distance_km"`
		}
	}
	testkit.Must(t, json.Unmarshal([]byte(svrec(t, "analyze", records[0].Path, "--json")), &report))
	if len(report.Faults) == 0 || report.Faults[0].Distance == nil {
		t.Fatalf("the faults are %+v", report.Faults)
	}
	fault := report.Faults[0]
	t.Logf("%s on %s at %.2f km", fault.Type, fault.Equipment, *fault.Distance)
	if fault.Equipment != "Feeder 1" || fault.Type != "B0" || math.Abs(*fault.Distance-42) > 0.5 {
		t.Fail()
	}
}

func TestInitTakesAnIEDsSignalsAndPrintsJSON(t *testing.T) {
	var draft struct {
		Text    string
		Guesses []struct{ Line int }
	}
	station := writeFile(t, "station.scd", switchyard.SCD(3))
	testkit.Must(t, json.Unmarshal([]byte(svrec(t, "init", station, "--ied", "REC", "--json")), &draft))
	expectAllIn(t, svrec(t, "check", "-c", writeFile(t, "svrec.yaml", draft.Text)), "Sources: 1, equipment: 1,", "discretes: 2.")
	expectAllIn(t, strings.Split(draft.Text, "\n")[draft.Guesses[0].Line-1], "GUESS:")
	expectAllIn(t, daemon.Attempt(t, nil, "init", station, "--ied", "NOBODY").Stderr, `no IED named "NOBODY"`, "REC")
}

func TestInitOfBothFilesPassesOnThatBus(t *testing.T) {
	station := writeFile(t, "station.scd", switchyard.SCD(3))
	capture := simulated(t, writeFile(t, "bus.yaml", strings.Replace(switchyard.Scenario(3, false, ""), "appid: 0x4000", "appid: 0x4100", 1)))
	result := daemon.Attempt(t, nil, "init", station, capture)
	expectAllIn(t, result.Stderr, "warning: MU01A: the SCL file gives {appid: 0x4000", "the bus has {appid: 0x4100")
	expectAllIn(t, svrec(t, "check", "-c", writeFile(t, "svrec.yaml", result.Stdout), "--against", capture), "PASS. Errors: 0, warnings: 0")
}

func TestInitUpdatesAnEditedConfiguration(t *testing.T) {
	const own = "  # by order 7\n    limits: {trip: 70ms}"
	edited := strings.Replace(svrec(t, "init", writeFile(t, "old.scd", switchyard.SCD(3))), "\n    type: line", "\n    type: line"+own, 1)
	station := writeFile(t, "new.scd", strings.Replace(switchyard.SCD(3), `smvID="MU02A"`, `smvID="T1A"`, 1))
	result := daemon.Attempt(t, nil, "init", station, "--update", writeFile(t, "svrec.yaml", edited))
	expectAllIn(t, result.Stdout, own, "svid: T1A")
	expectAllIn(t, result.Stderr, `changed sources "MU02A": primary was {svid: MU02A`)
	again := daemon.Attempt(t, nil, "init", station, "--update", writeFile(t, "svrec.yaml", result.Stdout))
	expectAllIn(t, again.Stderr, "Nothing has changed.")
	testkit.Expect(t, again.Stdout, result.Stdout)
	emptied := daemon.Attempt(t, nil, "init", station, "--update", writeFile(t, "svrec.yaml", ""))
	testkit.Expect(t, []any{emptied.Code, emptied.Stdout}, []any{2, ""})
}
