package e2e

import (
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/netns"
)

// replayedDemo is a recorder with no capture, into whose records/ the demo has been replayed.
func replayedDemo(t *testing.T, language string) *installation {
	settings, err := os.ReadFile(testkit.Project("examples", "demo.yaml"))
	testkit.Must(t, err)
	d := newInstallation(t, nil, strings.Replace(string(settings), "station:\n", "station:\n  language: "+language+"\n", 1))
	capture := filepath.Join(t.TempDir(), "demo.pcap")
	svrec(t, "simulate", "demo", "-o", capture)
	svrec(t, "replay", capture, "-c", d.config, "-o", filepath.Join(d.data, "records"))
	return d
}

func TestAdoptedRecordIsFoundByItsFault(t *testing.T) {
	t.Parallel()
	d := replayedDemo(t, "en")
	d.ns = netns.New(t)
	d.start()
	d.awaitRecords(1)
	page, err := d.Records(t.Context(), url.Values{"fault": {"A0"}}, 0)
	testkit.Must(t, err)
	if len(page.Records) != 1 || !page.Records[0].Adopted || fmt.Sprintf("%.0f", *page.Records[0].Faults[0].DistanceKM) != "42" {
		t.Errorf("%+v", page)
	}
}

func TestCheckDoesNotUnderrateTheSizeOfRecords(t *testing.T) {
	t.Parallel()
	const shortest = 0.7 // seconds, by default
	d := replayedDemo(t, "ru")
	var actual, estimate float64 // kB/s
	for _, path := range d.find("records/*") {
		if size := float64(len(d.stored(filepath.Base(path)))); filepath.Ext(path) != ".dat" {
			actual += size / shortest / 1000
		}
	}
	actual += 42 * daemonRate / 1000 // the DAT
	verdict := svrec(t, "check", "-c", d.config)
	_, rate, _ := strings.Cut(verdict, " of records at ")
	if _, err := fmt.Sscanf(rate, "%f kB/s", &estimate); err != nil || estimate < actual || estimate > 1.1*actual {
		t.Errorf("records take %.0f kB/s, and check says:\n%s", actual, verdict)
	}
}
