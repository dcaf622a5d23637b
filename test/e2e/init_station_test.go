package e2e

import (
	"encoding/json"
	"math"
	"strings"
	"testing"

	"github.com/svrec/svrec/internal/testkit"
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
