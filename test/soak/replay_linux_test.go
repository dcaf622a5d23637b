package soak

import (
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/daemon"
	"github.com/svrec/svrec/recorder"
)

// TestTheSoaksTroublesInAReplay plays every trouble at least once, and needs neither root nor a quiet machine.
func TestTheSoaksTroublesInAReplay(t *testing.T) {
	plan := newPlan(t, *seed, len(lineTroubles))
	path := func(name string) string { return filepath.Join(t.ArtifactDir(), name) }
	testkit.Must(t, os.WriteFile(path("scenario.yaml"), plan.text, 0o644))
	testkit.Must(t, os.WriteFile(path("svrec.yaml"), []byte(settings), 0o644))
	capture := filepath.Join(t.TempDir(), "bus.pcap")
	daemon.Run(t, "simulate", path("scenario.yaml"), "-o", capture)

	var replayed struct {
		Records []struct{ Path string }
		Events  []recorder.Event
	}
	testkit.Must(t, json.Unmarshal([]byte(daemon.Run(t, "replay", capture, "-c", path("svrec.yaml"), "-o", path("records"), "--json")), &replayed))
	var records []string
	for _, record := range replayed.Records {
		records = append(records, record.Path)
	}
	plan.judgeRecords(t, records)
	plan.judgeEvents(t, func(kind recorder.Kind) (count int) {
		for _, event := range replayed.Events {
			if event.Kind == kind {
				count += 1 + event.Suppressed
			}
		}
		return count
	})
}
