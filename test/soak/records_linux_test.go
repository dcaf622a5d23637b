package soak

import (
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/testkit"
)

// judgePushed looks at the pushed copies, since retention has replaced most of the recorder's own.
func (s *station) judgePushed(t *testing.T, p *plan, mostLate time.Duration) {
	var paths []string
	eventually(func() bool {
		paths, _ = filepath.Glob(s.path("pushed", "*.cfg"))
		return len(paths) >= recordsPerFault*len(p.faults)
	})
	p.judgeRecords(t, paths)
	if t.Failed() && mostLate > maxDelay {
		t.Log("the simulator was held up for longer than capture.max_delay, which loses samples; try a quieter machine")
	}
}

func (p *plan) judgeRecords(t *testing.T, paths []string) {
	found := make([]int, len(p.faults))
	var total tally
	for _, path := range paths {
		record, err := comtrade.Load(path, comtrade.Options{})
		testkit.Must(t, err)
		fault := int(record.Trigger.Sub(p.Start()) / cycle)
		if fault < 0 || fault >= len(found) || record.Trigger.Sub(p.inception(fault)).Abs() > 50*time.Millisecond {
			t.Errorf("%s has no fault behind it", filepath.Base(path))
			continue
		}
		found[fault]++
		if !slices.ContainsFunc(record.Analogs, func(c comtrade.Analog) bool { return c.Circuit == line }) {
			continue
		}
		if len(record.Warnings) > 0 || len(record.Time) < rate*7/10 || !strings.Contains(record.Header, p.faults[fault]) {
			t.Errorf("%s, of a fault %s, has %d rows and this report: %q\n%s",
				filepath.Base(path), p.faults[fault], len(record.Time), record.Warnings, record.Header)
		}
		before := total
		if total.compare(t, p, record); total.wrong > before.wrong || total.missing > before.missing {
			t.Logf("%s: %d wrong, %d missing", filepath.Base(path), total.wrong-before.wrong, total.missing-before.missing)
		}
	}
	for fault, records := range found {
		if records != recordsPerFault {
			t.Errorf("the fault at %s has %d records", p.inception(fault).Format(time.RFC3339Nano), records)
		}
	}
	t.Logf("%d faults, %d records; of the line's %d values, %d are wrong and %d missing",
		len(p.faults), len(paths), total.values, total.wrong, total.missing)
	if total.wrong+total.missing > 0 {
		t.Fail()
	}
}

type tally struct{ values, wrong, missing int }

// compare holds each of the line's values against what its publishers measured at that instant.
func (c *tally) compare(t *testing.T, p *plan, record *comtrade.Record) {
	const phases = "ABCN"
	published := map[int]int{} // a channel's place in the stream, by its place in the record
	for i, channel := range record.Analogs {
		if first, ok := map[string]int{"A": 0, "V": len(phases)}[channel.Unit]; ok && channel.Circuit == line {
			published[i] = first + strings.Index(phases, channel.Phase)
		}
	}
	if len(published) != 2*len(phases) {
		t.Fatalf("the line has %d channels", len(published))
	}
	for row := range record.Time {
		counts := p.Sample("MU01", record.Start.Add(time.Duration(row)*time.Second/rate))
		for i, place := range published {
			switch c.values++; {
			case math.IsNaN(record.Analog[i][row]):
				c.missing++
			case math.Round(record.Analog[i][row]/record.Analogs[i].A) != float64(counts[place]):
				c.wrong++
			}
		}
	}
}
