package soak

import (
	"math"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

// reading is one scrape, with each metric summed over its labels.
type reading map[string]float64

func (s *station) scrape(t *testing.T) reading {
	r := reading{}
	for line := range strings.Lines(string(s.get(t, "/metrics"))) {
		if fields := strings.Fields(line); fields[0] != "#" {
			name, _, _ := strings.Cut(fields[0], "{")
			value, err := strconv.ParseFloat(fields[len(fields)-1], 64)
			must(t, err)
			r[name] += value
		}
	}
	return r
}

func (r reading) value(t *testing.T, name string) float64 {
	t.Helper()
	value, ok := r[name]
	if !ok {
		t.Fatalf("there is no metric %s", name)
	}
	return value
}

func (s *station) judgeCounters(t *testing.T, faults int) {
	last := s.scrape(t)
	for name, want := range map[string]int{
		"svrec_records_total": faults, "svrec_record_failures_total": 0, "svrec_record_lost_rows_total": 0,
		"svrec_capture_dropped_frames_total": 0, "svrec_log_dropped_entries_total": 0, "svrec_pdc_archive_dropped_rows_total": 0,
	} {
		if got := last.value(t, name); got != float64(want) {
			t.Errorf("%s is %v, not %d", name, got, want)
		}
	}
	for _, name := range []string{"svrec_records_retired_total", "svrec_pdc_archive_rows_total", "svrec_capture_dropped_frames_total", "process_cpu_seconds_total"} {
		t.Logf("%s %v", name, last.value(t, name))
	}
	if kept, _ := filepath.Glob(s.path("data", "evidence", "*.pcapng")); len(kept) == 0 {
		t.Error("no evidence was kept")
	}
}

// judgeLeaks compares the least of each resource in the run's second quarter with the least in its last.
// The first quarter is for caches to fill, and the least is what remains between sessions and records.
func judgeLeaks(t *testing.T, readings []reading) {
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
			value, part := r.value(t, resource.metric)/resource.unit, min(i/quarter, 3)
			least[part], most = min(least[part], value), max(most, value)
		}
		t.Logf("%s: least by quarter %.1f, most %.1f", resource.name, least, most)
		if least[3] > least[1]+resource.slack {
			t.Errorf("%s grew by more than %v", resource.name, resource.slack)
		}
	}
}
