package e2e

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/svrec/svrec/internal/analysis/linetest"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/daemon"
)

type locatedFault struct {
	Equipment, Type, Method string
	DistanceKM              *float64 `json:"distance_km"`
}

func locatedFaults(t *testing.T, args ...string) []locatedFault {
	t.Helper()
	var answer struct{ Faults []locatedFault }
	out := svrec(t, append([]string{"analyze", "--json"}, args...)...)
	if err := json.Unmarshal([]byte(out), &answer); err != nil || len(answer.Faults) != 1 || !strings.Contains(out, `"distance_km":`) {
		t.Fatalf("want one fault; got %v in %s", err, out)
	}
	return answer.Faults
}

func TestAnalyzeOurOwnRecordNeedsNoFlags(t *testing.T) {
	dir := t.TempDir()
	capture := filepath.Join(dir, "demo.pcap")
	svrec(t, "simulate", "demo", "-o", capture)
	svrec(t, "replay", capture, "-c", testkit.Project("examples", "demo.yaml"), "-o", dir)
	records, _ := filepath.Glob(filepath.Join(dir, "*.cfg"))
	if len(records) != 1 {
		t.Fatalf("records: %q", records)
	}
	if f := locatedFaults(t, records[0])[0]; f.Equipment != "Line West" || f.Type != "A0" || f.Method != "one-ended" || math.Abs(*f.DistanceKM-42) > 0.5 {
		t.Errorf("got %+v", f)
	}
	hdr, err := os.ReadFile(strings.TrimSuffix(records[0], "cfg") + "hdr")
	if err != nil {
		t.Fatal(err)
	}
	for name, text := range map[string]string{"HDR": string(hdr), "report": svrec(t, "analyze", records[0])} {
		for _, want := range []string{"Fault type and phases: A0", "successful three-pole reclosure", "switchover to the backup publisher MU02"} {
			if !strings.Contains(text, want) {
				t.Errorf("the %s lacks %q:\n%s", name, want, text)
			}
		}
	}
}

func TestAnalyzeForeignRecords(t *testing.T) {
	c := linetest.Typical()
	c.Faults = []linetest.Fault{linetest.Short("CA0", 85, 8, 0.06)}
	record := func() (near, far string) {
		a, b := c.Run()
		a, b = a.Sample(2400, 0, 0), b.Sample(4000, 0.013, 0)
		return a.Write(t, a.Config(), nil), b.Write(t, b.Config(), nil)
	}
	near, far := record()
	line := strings.Fields("--voltage 1,2,3 --current 4,5,6 --length 120 --z1 0.06,0.41 --z0 0.21,1.25")
	for method, args := range map[string][]string{"one-ended": {near}, "two-ended": {near, "--remote", far}} {
		if f := locatedFaults(t, append(args, line...)...)[0]; f.Type != "CA0" || f.Method != method || math.Abs(*f.DistanceKM-85) > 1 {
			t.Errorf("%s: got %+v", method, f)
		}
	}
	towers := filepath.Join(t.TempDir(), "towers.csv")
	if err := os.WriteFile(towers, []byte("tower;km\r\n210;83,5\r\n211;86,5\r\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	const conductor = ",0.06,0.41,0.21,1.25"
	if text := svrec(t, "analyze", near, "--section", "50"+conductor, "--section", "70"+conductor, "--towers", towers); !strings.Contains(text, "Span 210 - 211") {
		t.Errorf("no span in\n%s", text)
	}
	c.Faults[0].Site = linetest.NearBusbar
	behind, _ := record()
	if f := locatedFaults(t, append(line, behind)...)[0]; f.DistanceKM != nil {
		t.Errorf("a fault behind got %v km", *f.DistanceKM)
	}

	for flags, want := range map[string]string{
		"--voltage 1,2":                        "three phases",
		"--current 4,5,x":                      "channel numbers",
		"--current 4,5,60":                     "no analog channel 60",
		"--length 120":                         "needs all of",
		"--length 120 --z1 0,06,0,41 --z0 1,1": "decimal points",
		"--length 0 --z1 0.1,0.4 --z0 1,1":     "length must be",
		"--section 120,0.1,0.4":                "KM,R1,X1,R0,X0",
		"--towers " + towers:                   "towers need the line's length",
		"--encoding morse":                     "morse",
	} {
		if got := daemon.Attempt(t, nil, append([]string{"analyze", near}, strings.Fields(flags)...)...); got.Code != 2 || !strings.Contains(got.Stderr, want) {
			t.Errorf("%s: exit %d, %q; want 2 and %q", flags, got.Code, got.Stderr, want)
		}
	}
	if got := daemon.Attempt(t, nil, "analyze", filepath.Join(t.TempDir(), "absent.cfg")); got.Code != 1 {
		t.Errorf("an absent record: exit %d", got.Code)
	}
}
