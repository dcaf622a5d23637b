package soak

import (
	"math"
	"path/filepath"
	"testing"

	"github.com/svrec/svrec/internal/testkit/daemon"
)

func (s *station) judgeCounters(t *testing.T, faults int) {
	last := s.web.Metrics(t)
	for name, want := range map[string]int{
		"svrec_records_total": recordsPerFault * faults, "svrec_record_failures_total": 0, "svrec_record_lost_rows_total": 0,
		"svrec_capture_dropped_frames_total": 0, "svrec_log_dropped_entries_total": 0, "svrec_pdc_archive_dropped_rows_total": 0,
	} {
		if got := last.Sum(t, name); got != float64(want) {
			t.Errorf("%s is %v, not %d", name, got, want)
		}
	}
	for _, name := range []string{"svrec_records_retired_total", "svrec_pdc_archive_rows_total", "svrec_capture_dropped_frames_total", "process_cpu_seconds_total"} {
		t.Logf("%s %v", name, last.Sum(t, name))
	}
	if kept, _ := filepath.Glob(s.path("data", "evidence", "*.pcapng")); len(kept) == 0 {
		t.Error("no evidence was kept")
	}
}

// judgeLeaks compares the least of each resource in the run's second quarter with the least in its last.
// The first quarter is for caches to fill, and the least is what remains between sessions and records.
func judgeLeaks(t *testing.T, readings []daemon.Metrics) {
	const mebibyte = 1 << 20
	quarter := len(readings) / 4
	if quarter == 0 {
		t.Fatal("too few readings")
	}
	for _, resource := range []struct {
		name, metric string
		unit, slack  float64
	}{
		{"goroutines", "go_goroutines", 1, 8},
		{"descriptors", "process_open_fds", 1, 12}, // SQLite's two pools may each open three more connections
		// The collector's goal is twice what it found alive.
		{"live heap, MiB", "go_memstats_next_gc_bytes", 2 * mebibyte, 8},
		{"resident memory, MiB", "process_resident_memory_bytes", mebibyte, 48},
	} {
		least, most := [4]float64{math.Inf(1), math.Inf(1), math.Inf(1), math.Inf(1)}, 0.0
		for i, r := range readings {
			value, part := r.Sum(t, resource.metric)/resource.unit, min(i/quarter, 3)
			least[part], most = min(least[part], value), max(most, value)
		}
		t.Logf("%s: least by quarter %.1f, most %.1f", resource.name, least, most)
		if least[3] > least[1]+resource.slack {
			t.Errorf("%s grew by more than %v", resource.name, resource.slack)
		}
	}
}
