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

// TestKnownFaults logs, with -v, the figures of docs/analysis.md.
func TestKnownFaults(t *testing.T) {
	type sets = [][3]int
	simulated := wholeLine(265, cmplx.Rect(71.36, 86*math.Pi/180), cmplx.Rect(248.9, 76.5*math.Pi/180))
	for _, v := range []struct {
		near, far, kind string
		request         Request
		km, percent     float64 // the reference, and the two-ended error allowed; 0 where none is promised
	}{
		{"fl-ge-bg-A", "fl-ge-bg-B", "B0", Request{Voltage: [3]int{5, 6, 7}, Currents: sets{{1, 2, 3}}, Line: wholeLine(248.56, 3.587+52.379i, 69.624+205.901i)}, 101, 2.5},
		{"fl-rpv-ag-GPS", "fl-rpv-ag-PFL", "A0", Request{Voltage: [3]int{1, 2, 3}, Currents: sets{{5, 6, 7}}, Line: wholeLine(64.7, 6.507+32.586i, 22.588+95.273i)}, 35.31, 3},
		{"fl-sim-ag-17-A", "fl-sim-ag-17-B", "A0", Request{Voltage: [3]int{10, 11, 12}, Currents: sets{{7, 8, 9}}, Line: simulated}, 44, 3},
		{"fl-sim-external-A", "fl-sim-external-B", "C0", Request{Voltage: [3]int{10, 11, 12}, Currents: sets{{7, 8, 9}}, Line: simulated}, -1, 0},
		{"fl-sim-external-B", "fl-sim-external-A", "C0", Request{Voltage: [3]int{10, 11, 12}, Currents: sets{{7, 8, 9}}, Line: simulated}, -1, 0},
		{"fl-sel421-cag-A", "fl-sel421-cag-B", "CA0", Request{Voltage: [3]int{7, 8, 9}, Currents: sets{{1, 2, 3}, {4, 5, 6}}, Line: wholeLine(367.9, 7.148+108.009i, 148.336+504.740i)}, 61.3, 0},
	} {
		t.Run(v.near, func(t *testing.T) {
			v.request.Path = publicRecord(t, v.near)
			for method, remote := range map[string]string{analysis.OneEnded: "", analysis.TwoEnded: publicRecord(t, v.far)} {
				v.request.RemotePath = remote
				result := mustReport(t, v.request).Result
				if len(result.Faults) != 1 || len(result.Reclosures) != 0 {
					t.Fatalf("%s: %d faults and %d reclosures", method, len(result.Faults), len(result.Reclosures))
				}
				f := result.Faults[0]
				if f.Type != v.kind || f.Method != method || (f.DistanceKM == nil) != (v.km < 0) {
					t.Fatalf("%s: got %s, %s, %s", method, f.Type, f.Method, f.Place)
				}
				if f.DistanceKM == nil {
					continue
				}
				miss := 100 * (*f.DistanceKM - v.km) / v.request.Line.LengthKM
				t.Logf("%s: %.2f km, %+.1f %% %v", method, *f.DistanceKM, miss, f.Doubts)
				if remote != "" && v.percent > 0 && math.Abs(miss) > v.percent {
					t.Errorf("more than %v %% off", v.percent)
				}
			}
		})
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
		if slices.Contains(healthy, folder.Name()) && len(report.Result.Faults) > 0 {
			t.Errorf("%s: found %+v", folder.Name(), report.Result.Faults[0])
		}
	}
}
