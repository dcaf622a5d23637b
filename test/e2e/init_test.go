package e2e

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/daemon"
)

// initialised returns a configuration that has passed check, with init's warnings after it.
func initialised(t *testing.T, origin string) (path, said string) {
	t.Helper()
	result := daemon.Attempt(t, nil, "init", origin)
	if result.Code != 0 {
		t.Fatalf("init %s: %s", origin, result.Stderr)
	}
	path = writeFile(t, "svrec.yaml", result.Stdout)
	svrec(t, "check", "-c", path)
	return path, result.Stdout + result.Stderr
}

func TestInitImportsEveryPublicSCLFile(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(testkit.Shared(t, "scl"), "*"))
	for _, path := range paths {
		initialised(t, path)
	}
	if len(paths) < 3 {
		t.Errorf("found %d files", len(paths))
	}
}

func TestInitFromSCLNamesThePhasesRightly(t *testing.T) {
	configuration, _ := initialised(t, testkit.Shared(t, "scl", "multi-vendor.scd"))
	capture := simulated(t, writeFile(t, "bus.yaml", `
publishers: [{svid: MU_FieldA, channels: [Ia, Ic, Ib, In, Ua, Ub, Uc, Un]}]
steps: [{duration: 300ms}, {duration: 100ms, fault: B0}, {duration: 100ms, breaker: open}]`))
	records := replayTrial(t, capture, "-c", configuration).Records
	if len(records) != 1 || !strings.Contains(svrec(t, "analyze", records[0].Path, "--json"), `"type": "B0"`) {
		t.Errorf("the records %v do not show the fault in phase B", records)
	}
}

func TestInitFromPublicCaptures(t *testing.T) {
	for name, want := range map[string]struct {
		records int
		lines   []string
	}{
		"sv-fault-ab.pcap":       {1, []string{`svid: "0000MU0101"`, "rate: 4000", "frequency: 50", "accept_local_sync: true"}},
		"sv-abb-with-ptp.pcapng": {0, []string{"svid: A1MU0101", "rate: 4000"}},
		"sv-60hz-vlan.cap":       {0, []string{`svid: "4001"`, "rate: 4800", "\n  frequency: 60", "- Ia  # 198 A"}},
		"sv-12-channels.pcap":    {0, []string{"- Ic2", "- Uc ", "name: Channel 12", "warning: svID0: its 12 channels"}},
		"sv-gap.pcap":            {0, nil},
		"goose-structures.pcap":  {0, []string{"index: 31, path: [0]"}},
	} {
		capture := testkit.Shared(t, "captures", name)
		configuration, said := initialised(t, capture)
		for _, line := range want.lines {
			if !strings.Contains(said, line) {
				t.Errorf("%s: no %q in:\n%s", name, line, said)
			}
		}
		if records := replayTrial(t, capture, "-c", configuration).Records; min(len(records), 1) != want.records {
			t.Errorf("%s gives %d records", name, len(records))
		}
	}
}

func TestInitSeesWhatIsSpecialInACapture(t *testing.T) {
	capture := simulated(t, writeFile(t, "bus.yaml", `
publishers: [P, B, {svid: R, channels: [Ia, Ic, Ib, In, Ua, Ub, Uc, Un]}]
goose: [{gocb: G, layout: with_quality, signals: [trip, {name: tap, type: int}, {name: breaker, type: dbpos}]}]
steps: [{duration: 300ms, publishers: {all: {test: true}}}, {duration: 100ms, fault: AB}]`), "--simulate-bit")
	configuration, said := initialised(t, capture)
	for _, line := range []string{
		"# backup: {svid: B}", "warning: R: channels 1 to 3 turn as A, C, B", "simulation: true", "test: true",
		"index: 0, quality: 1", "Member 2 is not binary", "index: 4, quality: 5",
	} {
		if strings.Count(said, line) != 1 {
			t.Errorf("%q does not stand once in:\n%s", line, said)
		}
	}
	if records := replayTrial(t, capture, "-c", configuration).Records; len(records) != 1 {
		t.Errorf("the fault gives %d records", len(records))
	}
	data, err := os.ReadFile(capture)
	if err != nil {
		t.Fatal(err)
	}
	_, piped, _ := strings.Cut(daemon.Attempt(t, data, "init", "-").Stdout, "\n")
	if piped == "" || !strings.Contains(said, piped) {
		t.Errorf("standard input gives:\n%s", piped)
	}
}

func TestInitNamesWhatItCannotUse(t *testing.T) {
	for want, path := range map[string]string{
		"neither SCL nor a capture": writeFile(t, "notes.txt", "some words, and then some more of them"),
		`first element is "html"`:   writeFile(t, "page.scd", "<html></html>"),
		"holds no SV or GOOSE":      simulated(t, writeFile(t, "ptp.yaml", "{publishers: [], ptp: {}, steps: [{duration: 1s}]}")),
	} {
		if result := daemon.Attempt(t, nil, "init", path); result.Code != 1 || result.Stdout != "" || !strings.Contains(result.Stderr, want) {
			t.Errorf("%s exits with %d: %s", path, result.Code, result.Stderr)
		}
	}
}
