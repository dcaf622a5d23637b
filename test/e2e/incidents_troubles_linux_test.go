package e2e

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/svrec/svrec/internal/incident"
)

// incidentsAfter plays some steps on a line with two publishers and a relay, beside a healthy bay.
func incidentsAfter(t *testing.T, steps string) []incident.Incident {
	config := writeFile(t, "svrec.yaml", `
station: {name: Hilltop, frequency: 50}
sources:
  - {name: west, primary: {svid: MU01}, backup: {svid: MU02}, rate: 4000}
  - {name: east, primary: {svid: MU03}, rate: 4000}
equipment:
  - {name: West, type: line, kv: 220, voltage: west, current: west, ratings: {current: 1000}, triggers: recommended}
  - {name: East, type: line, kv: 220, voltage: east, current: east, ratings: {current: 1000}, triggers: recommended}
discretes:
  - {name: Trip, equipment: West, role: trip, goose: {gocb: P/LLN0$GO$trip, index: 0}, trigger: rise}
  - {name: Closed, equipment: West, role: breaker, goose: {gocb: P/LLN0$GO$trip, index: 1}, trigger: both, normal: 1}
`)
	capture := filepath.Join(t.TempDir(), "bus.pcap")
	svrec(t, "simulate", "-o", capture, writeFile(t, "scenario.yaml", `
line: {kv: 220}
publishers: [MU01, MU02, {svid: MU03, channels: [Ia2, Ib2, Ic2, In2, Ua2, Ub2, Uc2, Un2]}]
goose: [{gocb: P/LLN0$GO$trip, signals: [trip, {name: position, type: dbpos, value: closed}]}]
steps:
  - {duration: 1s, channels: {I2: 300, U2: 127000}}`+steps))
	records := t.TempDir()
	svrec(t, "replay", "-c", config, "-o", records, capture)
	if written, _ := filepath.Glob(filepath.Join(records, "*.cfg")); len(written) == 0 {
		t.Fatal("nothing was recorded")
	}
	return incidentsOf(t, records)
}

const faultAndTrip = `
  - {duration: 70ms, fault: {type: A0, km: 42}, signals: {trip: {value: true, after: 25ms}}}
  - {duration: 100ms, breaker: open, signals: {position: {value: open, after: 5ms}, trip: {value: false, after: 60ms}}}
  - {duration: 1s, fault: none}`

func TestSamplesThatComeLateBlameNoBreaker(t *testing.T) {
	t.Parallel()
	for _, delay := range []string{"70ms", "130ms", "250ms", "400ms"} {
		all := incidentsAfter(t, fmt.Sprintf("\n  - {duration: 2s, publishers: {MU01: {delay: %s}, MU02: {delay: %[1]s}}}", delay)+faultAndTrip)
		if len(all) != 1 || told(all[0]) != "West: A0 fault, tripped" || all[0].Trip != nil || all[0].Breaker != nil ||
			!strings.Contains(fmt.Sprint(all[0].Conclusion), "not synchronised") {
			t.Errorf("%s late: %+v", delay, all)
		}
	}
}

func TestASwitchoverToAMiswiredBackupIsNoIncident(t *testing.T) {
	t.Parallel()
	for _, gain := range []string{"{Ib: -1}", "{Ub: 0, Ib: 3}"} {
		all := incidentsAfter(t, `
  - {duration: 1s, publishers: {MU02: {gain: `+gain+`}}}
  - {duration: 300ms, publishers: {MU01: paused}}
  - {duration: 2s, publishers: {MU01: running}}`)
		for _, in := range all {
			t.Errorf("%s: %s", gain, told(in))
		}
	}
}

func TestAFaultThatKillsThePrimaryIsAnIncident(t *testing.T) {
	t.Parallel()
	all := incidentsAfter(t, `
  - {duration: 1s, publishers: {MU02: {smp_synch: 0}}}
  - {duration: 1ms, publishers: {MU01: paused}}`+faultAndTrip)
	if len(all) != 1 || told(all[0]) != "West: A0 fault, tripped" {
		t.Errorf("%+v", all)
	}
}

func TestAFaultThatKillsThePrimaryAndIsClearedElsewhereIsAnIncident(t *testing.T) {
	t.Parallel()
	all := incidentsAfter(t, `
  - {duration: 1s, publishers: {MU02: {smp_synch: 0}}}
  - {duration: 100ms, publishers: {MU01: paused}, fault: {type: A0, km: 42}}
  - {duration: 1s, fault: none}`)
	if len(all) != 1 || told(all[0]) != "West: A0 fault, cleared elsewhere" {
		t.Errorf("%+v", all)
	}
}
