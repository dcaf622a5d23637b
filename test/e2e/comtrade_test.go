package e2e

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/svrec/svrec/internal/testkit/daemon"
)

func smallForeignRecord(t *testing.T) string {
	return writeFile(t, "a, b.cff", "--- file type: CFG ---\nEa\x1b[2Jst,Relay,1999\n2,1A,1D\n1,=Ia,A,,A,0.5,0,0,-99,99,1,1,P\n1,Trip,,,0\n50\n1\n1000,5\n"+
		"01/02/2020,03:04:05.000000\n01/02/2020,03:04:05.002000\nASCII\n1\n--- file type: DAT ASCII ---\n1,0,1,0\n2,1000,99999,0\n3,2000,-70000,1\n4,3000,2,1\n")
}

func TestInfoConvertAndMerge(t *testing.T) {
	record, dir := smallForeignRecord(t), t.TempDir()
	described := daemon.Attempt(t, nil, "info", record)
	if !strings.Contains(described.Stdout, "4 over 0.003 s") || strings.Contains(described.Stdout, "\x1b") || !strings.Contains(described.Stderr, "declares 5 samples") {
		t.Errorf("info gives %+v", described)
	}

	converted := filepath.Join(dir, "b.cfg")
	svrec(t, "convert", record, converted, "--type", "float32")
	merged := strings.TrimSpace(svrec(t, "merge", converted, "-o", dir, "--from=-1ms"))
	var facts map[string]any
	if err := json.Unmarshal([]byte(svrec(t, "info", merged, "--json")), &facts); err != nil {
		t.Fatal(err)
	}
	if facts["station"] != "Ea [2Jst" || facts["analog_channels"] != 1.0 || facts["status_channels"] != 1.0 || facts["samples"] != 3.0 {
		t.Errorf("info --json gives %v", facts)
	}
	svrec(t, "convert", merged, filepath.Join(dir, "c.csv"))
	if text, _ := os.ReadFile(filepath.Join(dir, "c.csv")); string(text) != "time,'=Ia,Trip\n0,,0\n0.001,-35000,1\n0.002,1,1\n" {
		t.Errorf("the CSV is %q", text)
	}
}

func TestFileCommandsRefuseClearly(t *testing.T) {
	record, out := smallForeignRecord(t), filepath.Join(t.TempDir(), "b.cfg")
	for _, c := range []struct {
		code int
		says string
		args []string
	}{
		{1, "no such file", []string{"info", out}},
		{1, "not a COMTRADE record", []string{"info", writeFile(t, "a.txt", "")}},
		{2, "unknown encoding", []string{"info", record, "--encoding", "koi8"}},
		{2, "never overwritten", []string{"convert", record, record, "--force"}},
		{2, ".cfg, .cff or .csv", []string{"convert", record, out + ".xlsx"}},
		{2, "has no type", []string{"convert", record, out, "--revision", "1999", "--type", "float32"}},
		{1, "--round", []string{"convert", record, out, "--type", "binary"}},
		{1, "cannot write in", []string{"convert", record, filepath.Join(out, "c.csv")}},
		{2, "--to takes", []string{"merge", record, "-o", out, "--to", "soon"}},
	} {
		if got := daemon.Attempt(t, nil, c.args...); got.Code != c.code || !strings.Contains(got.Stderr, c.says) {
			t.Errorf("%q gives %+v", c.args, got)
		}
	}
}
