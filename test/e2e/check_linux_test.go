package e2e

import (
	"encoding/json"
	"slices"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/commission"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/daemon"
)

// Only the wiring is asserted: on a busy machine the simulator may be late, which is a finding too.
func TestCheckListensToAnInterface(t *testing.T) {
	b := newLiveBus(t)
	truth := b.simulate("{publishers: [{svid: MU01, gain: {Ib: -1}}], steps: [{duration: 5m}]}", "-i", "outa", "--no-simulate-bit")
	time.Sleep(time.Until(truth.Start()))
	config := writeFile(t, "svrec.yaml", "sources: [{name: a, primary: MU01}]")
	testkit.Eventually(t, "the reversed phase is found", func() bool {
		printed, _ := b.Command(daemon.Binary(t), "check", "-c", config, "-i", "ina", "--for", "1s", "--json").Output()
		var report struct {
			Verdict  string
			Findings []struct{ Kind string }
		}
		testkit.Must(t, json.Unmarshal(printed, &report))
		return report.Verdict == commission.Fail && slices.Contains(report.Findings, struct{ Kind string }{"polarity"})
	})
}
