package report

import (
	"encoding/json"
	"math"
	"math/cmplx"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/svrec/svrec/internal/analysis"
	"github.com/svrec/svrec/internal/analysis/fault"
	"github.com/svrec/svrec/internal/analysis/locate"
	"github.com/svrec/svrec/internal/testkit"
)

func publicRecord(t *testing.T, folder string) string {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join(testkit.Shared(t, "comtrade", folder), "*.[cC][fF][gGfF]"))
	if len(paths) != 1 {
		t.Fatalf("%s holds %d records", folder, len(paths))
	}
	return paths[0]
}

func wholeLine(km float64, z1, z0 complex128) *locate.Line {
	return &locate.Line{LengthKM: km, Z1: [2]float64{real(z1) / km, imag(z1) / km}, Z0: [2]float64{real(z0) / km, imag(z0) / km}}
}

// recordedEnd is one end's record of a fault, with its channels.
type recordedEnd struct {
	name     string
	voltage  [3]int
	currents [][3]int
}

func (e recordedEnd) path(t *testing.T) string {
	t.Helper()
	if strings.Contains(e.name, "zipped") {
		paths, _ := filepath.Glob(filepath.Join(testkit.Shared(t, "zipped", e.name), "*.ZIC"))
		return paths[0]
	}
	return publicRecord(t, e.name)
}

type knownFault struct {
	ends [2]recordedEnd
	kind string
	line *locate.Line
	km   float64 // from the first end; negative for a fault elsewhere
}

func knownFaults() []knownFault {
	type sets = [][3]int
	alike := func(name string, voltage [3]int, currents ...[3]int) [2]recordedEnd {
		return [2]recordedEnd{{name + "-A", voltage, currents}, {name + "-B", voltage, currents}}
	}
	simulated := func(name, kind string, km float64) knownFault {
		line := wholeLine(265, cmplx.Rect(71.36, 86*math.Pi/180), cmplx.Rect(248.9, 76.5*math.Pi/180))
		return knownFault{alike("fl-sim-"+name, [3]int{10, 11, 12}, [3]int{7, 8, 9}), kind, line, km}
	}
	low, high := [3]int{1, 2, 3}, [3]int{5, 6, 7}
	return []knownFault{
		{alike("fl-ge-bg", high, low), "B0", wholeLine(248.56, 3.587+52.379i, 69.624+205.901i), 101},
		{alike("fl-sel421-cag", [3]int{7, 8, 9}, low, [3]int{4, 5, 6}), "CA0", wholeLine(367.9, 7.148+108.009i, 148.336+504.740i), 61.3},
		{[2]recordedEnd{{"fl-rpv-ag-GPS", low, sets{high}}, {"fl-rpv-ag-PFL", low, sets{high}}}, "A0", wholeLine(64.7, 6.507+32.586i, 22.588+95.273i), 35.31},
		{[2]recordedEnd{{"fl-dfr-cg-A", [3]int{21, 22, 23}, sets{high}}, {"fl-dfr-cg-B", low, sets{high}}}, "C0", wholeLine(343.51, 7.081+103.387i, 137.424+406.409i), 60},
		{[2]recordedEnd{{"fl-rpv-zipped-A", low, sets{high}}, {"fl-rpv-zipped-B", high, sets{low}}}, "A0", wholeLine(36.4, 3.174+17.616i, 9.945+43.166i), 19.68},
		simulated("ag-17", "A0", 44), simulated("ag-150ohm", "A0", 44), simulated("cg-50-mov", "C0", 132.5), simulated("cg-83-0deg", "C0", 221),
		simulated("external", "C0", -1), simulated("bus-abc", "ABC", -1),
	}
}

// TestKnownFaults locates each fault from either end, alone and with the other. With -v it logs the figures of docs/analysis.md.
func TestKnownFaults(t *testing.T) {
	for method, wanted := range map[string]float64{analysis.OneEnded: 0.85, analysis.TwoEnded: 0.9} {
		var halves, misses []float64
		held := 0
		for _, v := range knownFaults() {
			for i, near := range v.ends {
				request := Request{Path: near.path(t), Voltage: near.voltage, Currents: near.currents, Line: v.line}
				if far := v.ends[1-i]; method == analysis.TwoEnded {
					request.RemotePath, request.RemoteVoltage, request.RemoteCurrents = far.path(t), far.voltage, far.currents
				}
				result := mustReport(t, request).Result
				if len(result.Faults) != 1 || len(result.Reclosures) != 0 || result.Faults[0].Type != v.kind || result.Faults[0].Method != method {
					t.Fatalf("%s, %s: got %+v and %+v", near.name, method, result.Faults, result.Reclosures)
				}
				f, length := result.Faults[0], v.line.LengthKM
				if method == analysis.TwoEnded && f.DistanceKM == nil && v.km >= 0 || f.DistanceKM != nil && v.km < 0 {
					t.Errorf("%s: the place is %s", near.name, f.Place)
				}
				if f.DistanceKM == nil || v.km < 0 {
					t.Logf("%s, %s: %s %v", near.name, method, f.Place, f.Doubts)
					continue
				}
				km := []float64{v.km, length - v.km}[i]
				miss := 100 * (*f.DistanceKM - km) / length
				misses = append(misses, math.Abs(miss))
				halves = append(halves, 50*(f.IntervalKM[1]-f.IntervalKM[0])/length)
				if km >= f.IntervalKM[0] && km <= f.IntervalKM[1] {
					held++
				}
				t.Logf("%s, %s: %+.1f %%, half-width %.1f %% %v", near.name, method, miss, halves[len(halves)-1], f.Doubts)
				if method == analysis.TwoEnded && math.Abs(miss) > 5 {
					t.Errorf("%s is more than 5 %% off", near.name)
				}
			}
		}
		slices.Sort(halves)
		t.Logf("%s: %d of %d intervals hold the place; median half-width %.1f %%", method, held, len(halves), halves[len(halves)/2])
		slices.Sort(misses)
		if median := misses[len(misses)/2]; method == analysis.TwoEnded && median > 1.8 {
			t.Errorf("the median error is %.1f %%", median)
		}
		if float64(held) < wanted*float64(len(halves)) {
			t.Errorf("%s: too few intervals hold the place", method)
		}
	}
}

func TestPublicEventsThatAreNoFaults(t *testing.T) {
	for folder, kind := range map[string]fault.EventKind{"ru-swing": fault.OutOfStep, "sim-inrush": fault.Inrush, "zh5-inf": fault.BriefEarthFault} {
		result := mustReport(t, Request{Path: publicRecord(t, folder)}).Result
		if result.Verdict != analysis.NoFault || !slices.ContainsFunc(result.Disturbances, func(d analysis.Disturbance) bool { return d.Kind == kind }) {
			t.Errorf("%s: %s, with %+v", folder, result.Verdict, result.Disturbances)
		}
		for _, e := range result.Equipment {
			if strings.HasPrefix(e.Name, "2СШ") && e.VoltageChannels[0] != 5 || strings.HasPrefix(e.Name, "1СШ") && e.VoltageChannels[0] != 1 {
				t.Errorf("%s has the voltages %v", e.Name, e.VoltageChannels)
			}
		}
	}
}

// Two stations' records of one event, with clocks 7 s apart and slow stretches, in which the line must be found
// among many. No place is published, but the two stages must agree on one.
func TestFailedReclosureFoundWithoutChannelNumbers(t *testing.T) {
	result := mustReport(t, Request{
		Path: publicRecord(t, "cn-220kv-xtz"), RemotePath: publicRecord(t, "cn-220kv-ygz"),
		Line: &locate.Line{LengthKM: 52.27, Z1: [2]float64{0.0422, 0.3084}, Z0: [2]float64{0.1795, 0.6269}},
	}).Result
	first, second, r := result.Faults[0], result.Faults[1], result.Reclosures
	if first.Equipment != "xgx214" || first.Type != "A0" || second.Stage != analysis.FailedReclosure || second.Method != analysis.TwoEnded {
		t.Fatalf("got %+v\nand %+v", first, second)
	}
	t.Logf("%.2f km, then %.2f km", *first.DistanceKM, *second.DistanceKM)
	if math.Abs(*first.DistanceKM-*second.DistanceKM) > 1 || len(r) != 1 || r[0].Poles != 1 || r[0].Successful || math.Abs(r[0].DeadTime-1.09) > 0.01 {
		t.Errorf("reclosures %+v", r)
	}
}

func TestEveryPublicRecordGetsAReport(t *testing.T) {
	folders, err := os.ReadDir(testkit.Shared(t, "comtrade"))
	if err != nil {
		t.Fatal(err)
	}
	// Model-labelled, from their waveforms and extremes: load, noise or a plain opening.
	healthy := []string{"abb-float32", "ge-850", "ion7650", "plotxy-bad-date", "sepam-s40", "zh5-inf"}
	for _, folder := range folders {
		report := mustReport(t, Request{Path: publicRecord(t, folder.Name())})
		if _, err := json.Marshal(report.Result); err != nil || strings.Contains(report.Text, "%!") || strings.Contains(report.Text, "NaN") {
			t.Errorf("%s: %v\n%s", folder.Name(), err, report.Text)
		}
		// One is made of stretches that lie seconds apart; in the other a line reactor rings after the trip.
		if folder.Name() == "cn-1991-multirate" && report.Result.Blind() != analysis.Gaps || folder.Name() == "fl-dfr-cg-A" && len(report.Result.Reclosures) > 0 {
			t.Errorf("%s: %s, with %+v", folder.Name(), report.Result.Verdict, report.Result.Reclosures)
		}
		if slices.Contains(healthy, folder.Name()) && len(report.Result.Faults) > 0 {
			t.Errorf("%s: found %+v", folder.Name(), report.Result.Faults[0])
		}
	}
}
