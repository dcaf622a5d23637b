package commission

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/config/draft"
	"github.com/svrec/svrec/internal/config/scl"
	"github.com/svrec/svrec/internal/sim"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/switchyard"
)

const bays = 5

// mistake changes the bus by a line of its first step, or the configuration by a replacement.
type mistake struct{ step, old, new string }

// findings gives the errors as "kind name key", and the verdict first.
func findings(t *testing.T, drafted string, m mistake, severities ...string) []string {
	t.Helper()
	if !strings.Contains(drafted, m.old) {
		t.Fatalf("no %q to replace", m.old)
	}
	cfg, err := config.Parse("", []byte(strings.Replace(drafted, m.old, m.new, 1)))
	testkit.Must(t, err)
	scenario, err := sim.Parse("", []byte(switchyard.Scenario(bays, false, "    "+m.step+"\n")))
	testkit.Must(t, err)
	path := filepath.Join(t.TempDir(), "bus.pcap")
	_, err = scenario.WriteFiles(t.Context(), path)
	testkit.Must(t, err)
	report, err := Captures(t.Context(), cfg, []string{path})
	testkit.Must(t, err)
	found := []string{report.Verdict}
	for _, f := range report.Findings {
		if slices.Contains(severities, f.Severity) {
			t.Log(f.Detail)
			found = append(found, strings.TrimSpace(f.Kind+" "+f.Name+" "+f.Key))
		}
	}
	return found
}

func drafted(t *testing.T) string {
	station, err := scl.Parse([]byte(switchyard.SCD(bays)))
	testkit.Must(t, err)
	result, err := draft.Make(draft.Input{Station: station})
	testkit.Must(t, err)
	return result.Text
}

func TestHealthyStation(t *testing.T) {
	for _, step := range []string{"", "frequency: 49.85", "publishers: {MU01A: {gain: 1.01, delay: 3ms}, MU02B: {jitter: 1ms}}"} {
		testkit.Expect(t, findings(t, drafted(t), mistake{step: step}, Error, Warning, Unchecked), []string{Pass})
	}
}

func TestEachMistakeIsFoundAlone(t *testing.T) {
	const settings = "dI>: auto}"
	text := drafted(t)
	for want, m := range map[string]mistake{
		"differs MU02A backup.appid":         {old: "MU02B, appid: 0x4008", new: "MU02B, appid: 0x4108"},
		"differs MU01A primary.svid":         {old: "svid: MU01A", new: "svid: MU1A"},
		"absent MU03A backup":                {step: "publishers: {MU03B: paused}"},
		"polarity MU02A primary":             {step: "publishers: {MU02A: {gain: {Ib2: -1}}}"},
		"phase_order MU01A backup":           {old: `00:07"}`, new: `00:07", channels: [Ia, Ic, Ib, In]}`},
		"phase_missing VT1A primary":         {step: "publishers: {VT1A: {gain: {Uc2: 0}}}"},
		"ratio MU03A backup":                 {step: "publishers: {MU03B: {gain: 0.8}}"},
		"ratio Busbar 1 kv":                  {old: "busbar\n    kv: 220", new: "busbar\n    kv: 110"},
		"polarity Feeder 2 current":          {step: "publishers: {MU02A: {gain: -1}, MU02B: {gain: -1}}"},
		"ratio Feeder 3 current":             {step: "publishers: {MU03A: {gain: 2}, MU03B: {gain: 2}}"},
		"neutral MU01A backup":               {step: "  In: {rms: 90}\n    publishers: {MU01A: {gain: {In: 0}}}"},
		"sync MU04A primary":                 {step: "publishers: {MU04A: {smp_synch: 0}}"},
		"sync MU04A backup":                  {step: "publishers: {MU04B: {clock_error: 40ms}}"},
		"quality MU05A primary":              {step: "publishers: {MU05A: {quality: {Ia5: invalid}}}"},
		"picked_up Feeder 1 triggers.I1>":    {old: settings, new: "I1>: 300}"},
		"units Feeder 1 triggers.I1>":        {old: settings, new: "I1>: 1.2}"},
		"units Feeder 1 triggers.U1<":        {old: settings, new: "U1<: 100}"},
		"differs R01 P/PTRC1.Tr goose.index": {old: "index: 0,", new: "index: 1,"},
		"state R02 P/PDIS1.Op goose":         {step: "signals: {R02_PDIS1_Op_general: true}"},
		"state R01 P/XCBR1.Pos goose":        {old: "role: breaker", new: "role: breaker\n    invert: true"},
		"differs Восточная frequency":        {old: "\n  frequency: 50", new: "\n  frequency: 60"},
	} {
		t.Run(want, func(t *testing.T) {
			got := findings(t, text, m, Error)
			if strings.HasSuffix(want, "frequency") { // which also moves the recommended f<
				got = got[:min(len(got), 2)]
			}
			testkit.Expect(t, got, []string{Fail, want})
		})
	}
}

func TestAFeederThatIsNotRecordedFailsNothing(t *testing.T) {
	got := findings(t, drafted(t), mistake{old: "    type: transformer", new: "    type: breaker"}, Error, Warning)
	testkit.Expect(t, got, []string{Pass, "busbar_sum Восточная"})
}
