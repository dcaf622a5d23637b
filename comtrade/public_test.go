package comtrade

import (
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/svrec/svrec/internal/testkit"
)

func TestEveryPublicRecordOpens(t *testing.T) {
	want := map[string]struct {
		samples       int
		seconds       float64
		text, warning string
	}{
		"abb-float32": {7200, 5.99917, "Nippon Steel", ""}, "bin-1991": {1000, 0.999, "В/к", ""},
		"cff-bom": {10, 0.009, "Substation85", ""}, "cff-float32": {301, 3, "EXAMPLE", "the rate is used"},
		"cn-1991-multirate": {2131, 17.33583, "UNREAL", ""}, "cn-cff-nocolon": {186, 0.0185, "母线", "declares 45600"},
		"cn-220kv-xtz": {3077, 7.34, "母线", ""}, "cn-220kv-ygz": {2830, 7.44, "开关", ""},
		"fl-ge-bg-A": {6632, 1.86336, "F1-IA", "1997"}, "fl-ge-bg-B": {6632, 1.88401, "F1-IA", "1997"},
		"fl-rpv-ag-GPS": {13824, 0.89993, "UHE-GPS", "2011"}, "fl-rpv-ag-PFL": {4864, 0.3166, "SE_PFL", "2011"},
		"fl-sel421-cag-A": {3000, 1.4995, "IAW", ""}, "fl-sel421-cag-B": {3000, 1.4995, "IAW", ""},
		"fl-sim-ag-17-A": {2000, 0.1999, "IAW", ""}, "fl-sim-ag-17-B": {2000, 0.1999, "IAW", ""},
		"fl-sim-external-A": {2000, 0.1999, "IAW", ""}, "fl-sim-external-B": {2000, 0.1999, "IAW", ""},
		"ge-850": {8000, 4.99522, "Relay 1", ""}, "imf3r-cp866": {120, 0.19833, "Газовая", ""},
		"ion7650": {2048, 0.06666, "ampere", ""}, "latin1-bin": {40, 0.0325, "Estação", ""},
		"plotxy-bad-date": {5001, 0.5, "PlotXY", "impossible"}, "relematika-A": {6000, 5.999, "Релематика", "2000"},
		"ru-110kv-backup": {1639, 1.365, "Восточный", ""}, "ru-1991-cp866": {1000, 0.999, "Горшечное", ""},
		"ru-83-rates": {5316, 2.21142, "UA", "2000"}, "sel411l-tw-ns": {11774, 0.00753, "TWIAW", ""},
		"sepam-s40": {2400, 3.99833, "I1", "holds 2400"}, "zh5-inf": {10437, 5.218, "华中科技大学", ""},
	}
	paths, _ := filepath.Glob(filepath.Join(testkit.Shared(t, "comtrade"), "*", "*.[cC][fF][gGfF]"))
	if len(paths) < len(want) {
		t.Errorf("found %d records, want %d", len(paths), len(want))
	}
	for _, path := range paths {
		name := filepath.Base(filepath.Dir(path))
		t.Run(name, func(t *testing.T) {
			record, err := Load(path, Options{})
			must(t, err)
			w, known := want[name]
			if !known {
				return
			}
			expect(t, len(record.Time), w.samples)
			expectWarning(t, record, w.warning)
			text := record.Station + record.Analogs[0].Name + record.Analogs[0].Unit
			if last := record.Time[len(record.Time)-1]; math.Abs(last-w.seconds) > 1e-5 || !strings.Contains(text, w.text) {
				t.Errorf("it lasts %v s and is named %q", last, text)
			}
			if strings.ContainsRune(record.Header+record.Info, '\uFFFD') {
				t.Error("its HDR or INF is not decoded")
			}
		})
	}
}
