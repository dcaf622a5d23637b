package analysis

import (
	"math"
	"slices"
	"testing"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/analysis/fault"
	"github.com/svrec/svrec/internal/analysis/linetest"
	"github.com/svrec/svrec/recorder"
)

func steadyLoad() linetest.Waves {
	c := linetest.Typical()
	c.Seconds = 0.4
	near, _ := c.Run()
	return near.Sample(4000, 0, 0)
}

func TestAGapCouldHideAFault(t *testing.T) {
	for missing, want := range map[int]Verdict{0: NoFault, 8: NoFault, 200: NoVerdict} {
		w := steadyLoad()
		copy(w.Channels[3][600:], slices.Repeat([]float64{math.NaN()}, missing))
		config, equipment := lines(w, 1)
		if result := mustAnalyze(t, w.Write(t, config, nil), Setup{Equipment: equipment}); result.Verdict != want {
			t.Errorf("%d samples missing: %s, with %v", missing, result.Verdict, result.Remarks)
		}
	}
}

func TestASeamIsNoEvent(t *testing.T) {
	for _, jump := range []int{8, 20, 40} {
		w := steadyLoad()
		for c, x := range w.Channels {
			w.Channels[c] = slices.Delete(x, 800, 800+jump)
		}
		config, equipment := lines(w, 1)
		seam := recorder.Interval{Source: "mu", Kind: "seam", First: 800, Rows: 1}
		result := mustAnalyze(t, w.Write(t, config, nil), Setup{Equipment: equipment, Intervals: []recorder.Interval{seam}})
		if result.Verdict != NoFault || len(result.Disturbances) > 0 {
			t.Errorf("a jump of %d samples: %+v and %+v", jump, result.Faults, result.Disturbances)
		}
	}
}

func TestRMSSectionsAreLeftOut(t *testing.T) {
	w := sampled(4000, 0)
	fast := len(w.Channels[0])
	for c, x := range w.Channels {
		w.Channels[c] = slices.Concat(x, slices.Repeat([]float64{slices.Max(x[:160]) / math.Sqrt2}, 200), x)
	}
	config, equipment := lines(w, 1)
	config.Rates = []comtrade.Rate{{Hz: 4000, Last: int64(fast)}, {Hz: 200, Last: int64(fast + 200)}, {Hz: 4000, Last: int64(2*fast + 200)}}
	result := mustAnalyze(t, w.Write(t, config, nil), Setup{Equipment: equipment})
	if len(result.Faults) != 2 || result.Faults[0].Type != "A0" || result.Faults[1].Type != "A0" || result.Blind() != RMSSections {
		t.Errorf("got %+v, with %v", result.Faults, result.Remarks)
	}
}

func TestCapacitorsThatLeaveTheCurrentsSize(t *testing.T) {
	c := linetest.Typical()
	c.Seconds, c.LengthKM, c.C1, c.C0 = 0.5, 10, 0, 0
	c.Far = linetest.Source{Z1: 900 + 200i, Z0: 1e5, Passive: true}
	near, _ := c.Run()
	w := near.Sample(4000, 0, 0)
	for p := 3; p < 6; p++ {
		w.Channels[p] = slices.Delete(w.Channels[p], 800, 806) // 27° ahead
	}
	for k, x := range w.Channels {
		w.Channels[k] = x[:1900]
	}
	config, equipment := lines(w, 1)
	result := mustAnalyze(t, w.Write(t, config, nil), Setup{Equipment: equipment})
	if result.Verdict != NoFault || len(result.Disturbances) != 1 || result.Disturbances[0].Kind != fault.CapacitorSwitching {
		t.Errorf("got %+v and %+v", result.Faults, result.Disturbances)
	}
}
