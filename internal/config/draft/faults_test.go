package draft

import (
	"os"
	"strings"
	"testing"

	"github.com/svrec/svrec/internal/testkit"
)

// These files were once drafted wrongly, or refused.
func TestSharedSCLFaults(t *testing.T) {
	const lightEdition = "MU01: Ia Ib Ic In Ua Ub Uc Un"
	const unplaced, inBay = "MU01: other 0 kV, U MU01, I [MU01]", "Q1: other 220 kV, U MU01, I [MU01]"
	for name, want := range map[string]struct {
		warning string
		lines   []string
	}{
		"two-bays-one-stream":   {"", []string{"MU01: Ia Ib Ic Ia2 Ib2 Ic2 Ua Ub Uc", "HV: other 220 kV, U , I [MU01]", "LV: other 10 kV, U MU01, I [MU01/2]"}},
		"one-phase-linked":      {"GUESS", []string{lightEdition, inBay}},
		"abc-linked-no-neutral": {"", []string{lightEdition, inBay}},
		"eqfunction":            {"", []string{"MU01: Ic Ib Ia", "Q1: other 220 kV, U , I [MU01]"}},
		"descriptions":          {"", []string{"MU01: Ua Ub Uc In Ia Ib Ic", unplaced}},
		"chinese-phases":        {"", []string{"MU01: Ia Ia2 Ib Ib2 Ic Ic2", "MU01: other 0 kV, U , I [MU01]", "MU01 set 2: other 0 kV, U , I [MU01/2]"}},
		"phase-trips": {"", []string{"R1 Trip P/PTRC1.Tr.phsA: [] trip rise", "R1 Trip P/PTRC1.Tr.phsB: [] trip rise", "R1 Trip P/PTRC1.Tr.phsC: [] trip rise",
			"R1 P/XCBR1.Pos: [] breaker both"}},
		"bad-mac-elsewhere":   {"MAC-Address", []string{lightEdition, unplaced, "R1 P/PTRC1.Tr: [] trip rise", "R1 P/XCBR1.Pos: [] breaker both"}},
		"rate-without-smpmod": {"taken as samples a second", []string{lightEdition, unplaced}},
		"station": {"", []string{"MUA1+MUB1: Ia Ib Ic In", "MUA2+MUB2: Ia Ib Ic In", "MUBUS: Ua Ub Uc Un",
			"Line1: line 220 kV, U MUBUS, I [MUA1]", "Line2: line 220 kV, U MUBUS, I [MUA2]", "Bus: busbar 220 kV, U MUBUS, I []",
			"R1 P/PTRC1.Tr: [Line1] trip rise", "R1 P/XCBR1.Pos: [Line1] breaker both", "R2 P/PTRC1.Tr: [Line2] trip rise", "R2 P/XCBR1.Pos: [Line2] breaker both"}},
	} {
		t.Run(name, func(t *testing.T) {
			data, err := os.ReadFile(testkit.Shared(t, "..", "faults", "scl", name+".scd"))
			testkit.Must(t, err)
			cfg, result := fromSCL(t, string(data))
			testkit.Expect(t, outline(cfg), want.lines)
			if said := strings.Join(result.Warnings, "\n"); !strings.Contains(said, want.warning) || want.warning == "" && said != "" {
				t.Errorf("the warnings are %q", said)
			}
		})
	}
}
