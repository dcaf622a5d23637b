package typetest

import (
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/pdc/c37118"
	"github.com/svrec/svrec/internal/pdc/pdctest"
)

func TestTypeTestsShortened(t *testing.T) {
	t.Parallel()
	report, err := Run(t.Context(), Options{Streams: 20, Duration: time.Second, DataOnly: true, Dir: t.TempDir(), Progress: func(string) {}})
	pdctest.Must(t, err)
	var text strings.Builder
	pdctest.Must(t, report.WriteText(&text))
	if !report.Passed || len(report.Tables) != 2+9+2+12+1+1+1 || !strings.Contains(text.String(), "20 streams, 0 of 1000 blocks lost") {
		t.Error(text.String())
	}
}

func TestStreamHasTheStandardsFrameSize(t *testing.T) {
	if size := streamConfig(1, rectangular).Size() + c37118.Overhead; size != 74 {
		t.Errorf("%d bytes", size)
	}
}

// TestAnalyserSeesFaults shows that the judge can fail a concentrator.
func TestAnalyserSeesFaults(t *testing.T) {
	config := streamConfig(1, rectangular)
	r := &rig{streams: 1, first: 1000, multiplier: &multiplier{streams: []emulated{{config: config}}}, sent: map[time.Duration][]span{0: make([]span, 6)}}
	g := &registrar{rig: r, probe: probe{rate: rate, format: rectangular}, config: config, received: make([]time.Time, 6)}
	g.first.Store(r.first)
	for n, spoil := range []func(*measurement){
		func(*measurement) {},
		func(m *measurement) { m.phasors[5] *= 1.00002 },
		func(m *measurement) { m.stat ^= c37118.Unsynchronised },
		func(m *measurement) { m.quality++ },
		func(m *measurement) { *m = measure(1, 1003) },
	} {
		m := measure(1, r.first+int64(n))
		spoil(&m)
		frame := c37118.Frame{Quality: m.quality, Body: m.appendBlock(nil, &config.PMUs[0], new(c37118.Values))}
		g.judge(frame.At(rate.Instant(r.first+int64(n)), config.TimeBase), time.Now())
	}
	report := Report{Tables: []Table{g.table()}}
	if report.judge(true); report.Passed || g.outcome().lost != 5 || g.outcome().distorted != 4 {
		t.Errorf("%+v", g.outcome())
	}
}
