package commission

import (
	"fmt"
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
	return judged(t, cfg, switchyard.Scenario(bays, false, "    "+m.step+"\n"), severities...)
}

func judged(t *testing.T, cfg *config.Config, bus string, severities ...string) []string {
	t.Helper()
	scenario, err := sim.Parse("", []byte(bus))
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
		"backup_differs MU03A backup":        {step: "publishers: {MU03B: {clock_error: 500us}}"},
		"quality MU02A backup":               {step: "publishers: {MU02B: {quality: invalid, after: 250ms}}"},
		"quality MU03A primary":              {step: "publishers: {MU03A: {frozen: true}}"},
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

func TestARatioAmongFeedersOfOnePowerFactor(t *testing.T) {
	const station = `
sources: [{name: a, primary: A, channels: [Ia, Ib, Ic]}, {name: b, primary: B, channels: [Ia, Ib, Ic]}, {name: c, primary: C, channels: [Ia, Ib, Ic]}]
equipment:
  - {name: In, kv: 110, current: a}
  - {name: Out 1, kv: 110, current: b}
`
	const bus = `
publishers: [{svid: A, channels: [Ia, Ib, Ic]}, {svid: B, channels: [Ia2, Ib2, Ic2], gain: %g}, {svid: C, channels: [Ia3, Ib3, Ic3]}]
steps: [{duration: 300ms, channels: {I: {rms: 530, angle: 160}, I2: {rms: 310, angle: -20}, I3: {rms: 220, angle: -20}}}]`
	for _, c := range []struct {
		more string
		gain float64
		want []string
	}{
		{"  - {name: Out 2, kv: 110, current: c}", 1, []string{Pass}},
		{"  - {name: Out 2, kv: 110, current: c}", 0.5, []string{Fail, "ratio Out 1 current"}},
		{"  - {name: Out 2, kv: 110, type: line}", 0.5, []string{Pass}},
	} {
		cfg, err := config.Parse("", []byte(station+c.more))
		testkit.Must(t, err)
		testkit.Expect(t, judged(t, cfg, fmt.Sprintf(bus, c.gain), Error), c.want)
	}
}

func TestASourceOfAnotherFrequencyIsMeasuredAtItsOwn(t *testing.T) {
	cfg, err := config.Parse("", []byte("station: {frequency: 50}\nsources: [{name: a, primary: A}, {name: b, primary: B, frequency: 60}]"))
	testkit.Must(t, err)
	testkit.Expect(t, judged(t, cfg, `
publishers: [A, {svid: B, rate: 4800, channels: [Ia2, Ib2, Ic2, In2, Ua2, Ub2, Uc2, Un2], gain: {Ib2: -1}}]
steps: [{duration: 300ms, channels: {I2: {rms: 300, frequency: 60}, U2: {rms: 127000, frequency: 60}}}]`, Error, Unchecked), []string{Fail, "polarity b primary"})
}

func TestOneBay(t *testing.T) {
	const station = `
sources: [{name: a, primary: A, backup: B}]
equipment: [{name: L, kv: 220, voltage: a, current: a, line: {length_km: 9, z1: [0.06, 0.41], z0: [0.21, 1.25]}, triggers: {3I0>: 200}}]`
	const pair, steady = "publishers: [A, B]\n", "steps: [{duration: 300ms}]"
	for _, c := range []struct{ bus, old, new, want string }{
		{bus: pair + "steps: [{duration: 300ms, channels: {Ia: {rms: 14, angle: 80}, Ib: {rms: 11, angle: -35}, Ic: {rms: 15, angle: 200}}}]", want: "pass"},
		{bus: pair + "network: prp\nptp: {}\n" + steady, want: "pass"},
		{bus: pair + "ptp: {class: 248, traceable: false}\n" + steady, want: "pass, sync Station"},
		{bus: "publishers: [{svid: A, lan: A}, B]\nnetwork: prp\n" + steady, want: "pass, lan Station"},
		{bus: "publishers: [A, {svid: B, rate: 4800}]\n" + steady, want: "fail, differs a rate"},
		{bus: pair + "steps: [{duration: 1500ms, publishers: {all: {drift: 20000}}}]", want: "fail, differs a primary, differs a backup"},
		{pair + steady, "3I0>: 200", "3I0>: 1.5", "fail, units L triggers.3I0>"},
		{pair + steady, "0.06, 0.41", "0.41, 0.06", "pass, units L line.z1"},
		{pair + steady, "km: 9", "km: 9000", "fail, units L line.length_km"},
		{pair + steady, "0.21, 1.25", "0.02, 0.12", "pass, units L line.z0"},
	} {
		cfg, err := config.Parse("", []byte(strings.Replace(station, c.old, c.new, 1)))
		testkit.Must(t, err)
		testkit.Expect(t, strings.Join(judged(t, cfg, c.bus, Error, Warning), ", "), c.want)
	}
}

func TestAPowerThatRoundsToNothingHasNoSign(t *testing.T) {
	testkit.Expect(t, []string{signed(-0.04), signed(0.04), signed(-0.06), signed(10)}, []string{"0.0", "0.0", "-0.1", "+10.0"})
}
