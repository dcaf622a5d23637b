package analysis

import (
	"math"
	"slices"
	"testing"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/analysis/fault"
	"github.com/svrec/svrec/internal/analysis/linetest"
	"github.com/svrec/svrec/internal/analysis/locate"
)

// faultAt40 returns what the near end sees of a fault 40 km along the typical line.
func faultAt40(kind string) linetest.Waves {
	c := linetest.Typical()
	c.Faults = []linetest.Fault{linetest.Short(kind, 40, 1, 0.06)}
	near, _ := c.Run()
	return near.Sample(2400, 0, 0)
}

// firstFault analyses waves by their channels' names, with the typical line's data.
func firstFault(t *testing.T, w linetest.Waves, config *comtrade.Config) (Fault, *Result) {
	t.Helper()
	equipment := FindAllEquipment(config)
	for i := range equipment {
		equipment[i].Line = &locate.Line{LengthKM: 120, Z1: [2]float64{0.06, 0.41}, Z0: [2]float64{0.21, 1.25}}
	}
	result, err := Analyze(t.Context(), File{Path: w.Write(t, config, nil)}, Setup{Equipment: equipment})
	if err != nil || len(result.Faults) == 0 {
		t.Fatalf("got %+v, %v", result, err)
	}
	return result.Faults[0], result
}

func at40(f Fault) bool { return f.DistanceKM != nil && math.Abs(*f.DistanceKM-40) < 1.5 }

func TestTwoCTs(t *testing.T) {
	for _, kind := range []string{"AB", "BC", "CA", "ABC", "A0", "BC0"} {
		w := faultAt40(kind)
		config := w.Config()
		config.Analogs[4].Name = "Spare"
		f, result := firstFault(t, w, config)
		earthed := kind[len(kind)-1] == '0'
		if f.Type != kind || earthed != (f.DistanceKM == nil) || earthed != slices.Contains(f.Doubts, fault.OnlyTwoCTs) || !earthed && !at40(f) {
			t.Errorf("%s: got %+v", kind, f)
		}
		if !slices.Equal(result.Equipment[0].CurrentChannels, []int{4, 6}) || result.Remarks[0].Kind != TwoCTs {
			t.Errorf("%s: got %+v and %+v", kind, result.Equipment[0], result.Remarks)
		}
	}
}

func TestTwoCTsDoNotClearThePhaseThatHasNone(t *testing.T) {
	c := linetest.Typical()
	c.Near.Z0, c.Far.Z0 = c.Near.Z1*3, c.Far.Z1*3 // so that the healthy phases carry none of it
	c.Faults, c.Seconds = []linetest.Fault{linetest.Short("B0", 40, 1, 0.1)}, 0.3
	near, _ := c.Run()
	w := near.Sample(2400, 0, 0)
	config := w.Config()
	config.Analogs[4].Name = "Spare"
	if result := mustAnalyze(t, w.Write(t, config, nil), Setup{Equipment: FindAllEquipment(config)}); result.Verdict != NoVerdict || result.Blind() != TwoCTs {
		t.Errorf("got %+v", result)
	}
}

func TestVoltagesBetweenPhases(t *testing.T) {
	for kind, names := range map[string][3]string{
		"AB": {"Uab", "Ubc", "Uca"}, "CA": {"U21", "U32", "Vo"}, "ABC": {"Bus UL1-L2", "Bus UL2-L3", "Spare"},
		"BC0": {"Uав", "Uвс", "Uса"}, "B0": {"VAB", "VCB", "Spare"},
	} {
		w := faultAt40(kind)
		for k := range w.Channels[0] {
			a, b, c := w.Channels[0][k], w.Channels[1][k], w.Channels[2][k]
			w.Channels[0][k], w.Channels[1][k], w.Channels[2][k] = a-b, b-c, c-a
			if names[1] == "VCB" {
				w.Channels[1][k] = c - b
			}
		}
		config := w.Config()
		for p, name := range names {
			config.Analogs[p].Name = name
		}
		f, _ := firstFault(t, w, config)
		if f.Type != kind || kind != "B0" && !at40(f) || kind == "B0" && (f.Place != Ahead || !slices.Contains(f.Doubts, fault.NoEarthVoltage)) {
			t.Errorf("%s by %v: got %+v", kind, names, f)
		}
	}
}

func TestClippedCurrentsAreRestoredAndTold(t *testing.T) {
	w := faultAt40("A0")
	if f, _ := firstFault(t, w, w.Config()); len(f.Doubts) > 0 {
		t.Errorf("whole peaks: got %v", f.Doubts)
	}
	limit := slices.Max(w.Channels[3]) / 2
	for k, x := range w.Channels[3] {
		w.Channels[3][k] = max(-limit, min(x, limit))
	}
	if f, _ := firstFault(t, w, w.Config()); !at40(f) || !slices.Contains(f.Doubts, fault.Clipped) {
		t.Errorf("got %+v", f)
	}
}

func TestTheFarEndsChannelsAreNotTakenForThisEnds(t *testing.T) {
	w := faultAt40("A0")
	config := w.Config()
	for _, name := range []string{"VAR", "VBR", "VCR", "IAR", "IBR", "ICR"} {
		config.Analogs = append(config.Analogs, comtrade.Analog{Name: name, Phase: name[1:2], Unit: map[byte]string{'V': "V", 'I': "A"}[name[0]], A: 2})
	}
	if f, result := firstFault(t, w, config); f.Equipment != "Ia, Ib, Ic" || len(result.Faults) != 1 || len(f.Doubts) > 0 || result.Equipment[1].VoltageChannels[0] != 8 {
		t.Errorf("got %+v and %+v", f, result.Equipment)
	}
}
