package pmu

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/engine"
	"github.com/svrec/svrec/internal/pdc/c37118"
	"github.com/svrec/svrec/internal/pdc/pdctest"
	"github.com/svrec/svrec/internal/sim"
	"github.com/svrec/svrec/recorder"
)

// fromBus plays a swing and a fault through the recorder, while the publishers suffer as given.
func fromBus(t *testing.T, trouble string) (out reports, switchovers int) {
	scenario, err := sim.Parse("", []byte(`
publishers: [MU01, MU02]
steps:
  - {duration: 503ms, frequency: 49.7}
  - {duration: 400ms, fault: {type: AB, km: 42}, publishers: {`+trouble+`}}
  - {duration: 1500ms, fault: none}`))
	pdctest.Must(t, err)
	cfg, err := config.Parse("", []byte(`
station: {frequency: 50}
sources: [{name: s, primary: {svid: MU01}, backup: {svid: MU02}, rate: 4000}]
equipment: [{name: line, type: line, kv: 220, voltage: s, current: s}]`))
	pdctest.Must(t, err)
	p, c := Start(Options{Voltage: true, Current: true, LeastVoltage: 6000}, &out), engine.Translate(cfg)
	c.Taps = []recorder.Tap{{Equipment: "line", Receive: p.Receive}}
	c.OnEvent = func(e recorder.Event) {
		if e.Kind == recorder.Switchover {
			switchovers++
		}
	}
	r, err := recorder.New(c)
	pdctest.Must(t, err)
	for batch := range slices.Chunk(scenario.Frames(), 16) {
		r.Feed(batch)
	}
	r.Close()
	p.Close()
	return out, switchovers
}

func TestSwitchoverLeavesNoTrace(t *testing.T) {
	calm, _ := fromBus(t, "")
	if len(calm) < 115 {
		t.Fatalf("%d frames", len(calm))
	}
	if r := calm[15]; r.Stat.Badness() != 0 || r.quality != 0 || math.Abs(r.Frequency-49.7) > 0.005 || math.Abs(r.Phasors[0].X/(220e3/math.Sqrt(3))-1) > 0.01 {
		t.Errorf("before the fault: %+v", r)
	}
	for _, trouble := range []string{"paused: true", "quality: invalid", "smp_synch: 0", "test: true"} {
		got, switchovers := fromBus(t, "MU01: {"+trouble+", after: 5ms, for: 180ms}")
		if switchovers != 2 || len(got) != len(calm) {
			t.Fatalf("%s: %d switchovers, %d of %d frames", trouble, switchovers, len(got), len(calm))
		}
		for i := range got {
			if fmt.Sprint(got[i]) != fmt.Sprint(calm[i]) {
				t.Fatalf("%s:\n%+v\nwant\n%+v", trouble, got[i], calm[i])
			}
		}
	}
}

func TestLossOfBothPublishersIsAbsentNotFilledIn(t *testing.T) {
	got, _ := fromBus(t, "all: {paused: true, for: 200ms}")
	got = got[5:115] // the rest reaches beyond the first and the last sample
	absent := slices.DeleteFunc(slices.Clone(got), func(r report) bool { return r.Stat&c37118.Absent == 0 })
	if len(absent) != 13 || !math.IsNaN(absent[0].Phasors[0].X) || !math.IsNaN(absent[0].Frequency) {
		t.Errorf("%d of %d frames are absent", len(absent), len(got))
	}
}
