package viewer

import (
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestRatiosScaleTheValuesOnEitherSide(t *testing.T) {
	path := writeRecord(t, epoch, 1, 2000)
	c := serve(t, path)
	for _, k := range []struct {
		given     ratios
		secondary bool
		want      float64
	}{
		{ratios{}, false, 400}, {ratios{}, true, 0.4},
		{ratios{CT: [2]float64{600, 5}}, false, 48000}, {ratios{CT: [2]float64{600, 5}}, true, 400},
		{ratios{CT: [2]float64{400, 5}, Primary: true}, false, 400}, {ratios{CT: [2]float64{400, 5}, Primary: true}, true, 5},
	} {
		record := reference{IDs: ref(path).IDs, Ratios: k.given}
		var at []readings
		c.call("readings", object{"record": record, "secondary": k.secondary, "signals": []string{"A5"}, "times": []float64{-0.1}}, &at)
		near(t, "the load", float64(at[0].Signals[0].Magnitude), k.want, k.want/1000)
	}
	refused(t, c.try("describe", object{"record": reference{IDs: ref(path).IDs, Ratios: ratios{VT: [2]float64{220000}}}}), 400, "a ratio needs")
}

func TestOnlyTheFaultedChannelsMoved(t *testing.T) {
	path := writeRecord(t, epoch, 2, 2000)
	var moved []string
	for _, a := range serve(t, path).describe(ref(path)).Analogs {
		if a.Moved > 0 {
			moved = append(moved, a.Name)
		}
	}
	if got := strings.Join(moved, ", "); got != "Ua Line 1, Ia Line 1" {
		t.Errorf("moved: %s", got)
	}
}

func TestATableHasEverySampleAndNoFormula(t *testing.T) {
	path := writeRecord(t, epoch, 1, 2000)
	got := serve(t, path).call("table", object{"record": ref(path), "mode": "instant", "signals": []string{"A4", "D1"},
		"headings": []string{"t", "=1+1", "a,b"}, "from": -0.15025, "to": -0.15}, nil)
	if want := "\uFEFFt,'=1+1,\"a,b\"\r\n-0.15025,0,0\r\n-0.15,,0\r\n"; string(got) != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestNotesOfFormat1AreKeptAndOthersLeftAlone(t *testing.T) {
	c := serve(t)
	file := filepath.Join(c.scratch, "notes", "viewer.json")
	c.call("notes", object{"key": "first", "value": 1}, nil)
	if err := os.WriteFile(file, []byte(content(t, "../../../testdata/releases/viewer-notes-1/viewer.json")), 0o600); err != nil {
		t.Fatal(err)
	}
	c.call("notes", object{"key": `["panel_width"]`}, nil)
	c.call("notes", object{"key": "new", "value": []int{2}}, nil)
	reply := httptest.NewRecorder()
	c.mux.ServeHTTP(reply, httptest.NewRequest(http.MethodGet, prefix+"notes", nil))
	var got notesFile
	c.accepted(reply, &got)
	if len(got.Notes) != 2 || string(got.Notes["new"]) != "[2]" || string(got.Notes[`["ratios","West","R1","1x2y3z"]`]) != `{"ct":[600,5]}` {
		t.Errorf("got %s", reply.Body)
	}
	if err := os.WriteFile(file, []byte(`{"format":2}`), 0o600); err != nil {
		t.Fatal(err)
	}
	refused(t, c.try("notes", object{"key": "new", "value": 3}), 400, "of a later release")
}
