package viewer

import (
	"encoding/binary"
	"math"
	"math/cmplx"
	"net/http"
	"slices"
	"strings"
	"testing"
)

// points decodes a reply of one signal.
func points(reply []byte) (times []float64, values []float32) {
	var count float64
	_, _ = binary.Decode(reply, binary.LittleEndian, &count)
	times, values = make([]float64, int(count)), make([]float32, int(count)+2)
	_, _ = binary.Decode(reply[8:], binary.LittleEndian, times)
	_, _ = binary.Decode(reply[8+8*len(times):], binary.LittleEndian, values)
	return times, values[2:]
}

func TestEnvelopeKeepsASpikeAndAGap(t *testing.T) {
	path := writeRecord(t, epoch, 1, 2000)
	c := serve(t, path)
	request := object{"record": ref(path), "signals": []string{"A4"}, "mode": "instant", "from": -0.2, "to": 0.3, "columns": 125}
	times, values := points(c.call("traces", request, nil))
	gap := slices.ContainsFunc(values, func(v float32) bool { return math.IsNaN(float64(v)) })
	if len(times) > 2*127 || !slices.IsSorted(times) || !slices.Contains(values, 7.77) || !gap {
		t.Errorf("%d points: %v", len(times), values)
	}

	request["from"], request["to"] = -0.17, -0.169
	times, values = points(c.call("traces", request, nil))
	spike := slices.Index(values, 7.77)
	if spike < 0 || len(values) > 7 {
		t.Fatalf("zoomed in, got %v", values)
	}
	near(t, "the spike's time", times[spike], float64(spikeRow-preFault)/rate, 1e-9)
}

func TestReadings(t *testing.T) {
	path := writeRecord(t, epoch, 1, 2000)
	c := serve(t, path)
	request := object{"record": ref(path), "signals": []string{"A1", "A5", "D1", "X1"}, "derived": object{"X1": "-A2"}, "times": []float64{0.06001, -0.1}, "reference": "A1"}
	var got []readings
	c.call("readings", request, &got)
	near(t, "the sample's time", got[0].At, 0.06, 1e-9)
	near(t, "Ua", float64(got[0].Signals[0].Value), 60e3*math.Sqrt2, 0.1)
	near(t, "Ia RMS", float64(got[0].Signals[1].RMS), 5000, 0.1)
	near(t, "Ia angle", float64(got[0].Signals[1].Degrees), -80, 0.01)
	near(t, "Trip", float64(got[0].Signals[2].Value), 1, 0)
	near(t, "inverted Ub", float64(got[1].Signals[3].Degrees), 60, 0.01)
	near(t, "Ia before", float64(got[1].Signals[1].Magnitude), 400, 0.01)

	request["secondary"] = true
	c.call("readings", request, &got)
	near(t, "secondary Ua", float64(got[1].Signals[0].RMS), 127e3/2200, 0.001)
	near(t, "secondary Ia", float64(got[0].Signals[1].RMS), 5, 0.001)
}

func TestStepsByChangesAndStopsAtTheEnds(t *testing.T) {
	path := writeRecord(t, epoch, 1, 2000)
	c := serve(t, path)
	for _, step := range []struct {
		at, want       float64
		samples, edges int
	}{{0, 0.025, 0, 1}, {0.025, 0.1, 0, 1}, {0.1, 0.1, 0, 1}, {0.1, 0.025, 0, -1}, {0, 0.0005, 2, 0}, {-0.2, -0.2, -1, 0}} {
		var got struct{ At float64 }
		c.call("step", object{"record": ref(path), "at": step.at, "samples": step.samples, "edges": step.edges, "statuses": []int{1}}, &got)
		near(t, "the time", got.At, step.want, 1e-9)
	}
}

func TestSpectrumOfASquare(t *testing.T) {
	path := writeRecord(t, epoch, 1, 2000)
	var got spectrum
	serve(t, path).call("spectrum", object{"record": ref(path), "signal": "A6 + (A6/20)^2", "from": -0.15, "to": -0.1}, &got)
	near(t, "the window", got.To-got.From, 0.04, 1e-6)
	for order, want := range []float64{400, 400, 400 / math.Sqrt2, 0} {
		near(t, "a harmonic", float64(got.Bins[order].RMS), want, 0.01)
	}
	near(t, "THD", float64(got.THD), 100/math.Sqrt2, 0.01)
}

func TestEarthLoopIsCompensated(t *testing.T) {
	path := writeRecord(t, epoch, 1, 2000)
	var got loci
	serve(t, path).call("loci", object{
		"record": ref(path), "secondary": true, "from": -0.1, "to": 0.1, "cursors": []float64{0.06, -0.1},
		"loops": []loop{{"A1", "A5", "A5+A6+A7"}}, "line": object{"length_km": 100, "z1": []float64{0.1, 0.4}, "z0": []float64{0.4, 1.6}},
	}, &got)
	fault, load, toSecondary := cmplx.Rect(5000, -80*math.Pi/180), cmplx.Rect(400, -30*math.Pi/180), 1000.0/2200
	want := 60e3 / (2*fault - load) * complex(toSecondary, 0) // k0 is 1
	near(t, "R", float64(got.Loci[0].Cursors[0][0]), real(want), 1e-3)
	near(t, "X", float64(got.Loci[0].Cursors[0][1]), imag(want), 1e-3)
	near(t, "the line's X", float64(got.Line[1]), 40*toSecondary, 1e-9)
}

func TestRefusedRequests(t *testing.T) {
	path := writeRecord(t, epoch, 1, 2000)
	c, record := serve(t, path), ref(path)
	for _, r := range []struct {
		route, want string
		request     object
	}{
		{"describe", "choose 1 to 16 records", object{}},
		{"describe", "clock correction for each", object{"record": reference{IDs: record.IDs, Shifts: []float64{1, 2}}}},
		{"check", "no signal A9", object{"record": record, "signal": "A9"}},
		{"traces", "1 to 16384 columns", object{"record": record, "mode": "rms", "to": 1, "columns": 1e6}},
		{"readings", "at most 256 signals", object{"record": record, "signals": make([]string, 257)}},
		{"spectrum", "at least one cycle", object{"record": record, "signal": "A1", "to": 0.01}},
		{"spectrum", "lacks samples", object{"record": record, "signal": "A4", "from": -0.16, "to": -0.13}},
		{"locate", "needs a voltage", object{"record": record}},
	} {
		refused(t, c.try(r.route, r.request), http.StatusBadRequest, r.want)
	}
	refused(t, c.try("check", object{"signal": strings.Repeat(" ", maxRequestBytes)}), http.StatusRequestEntityTooLarge, "too large")
}

func FuzzRequests(f *testing.F) {
	path := writeRecord(f, epoch, 1, 900)
	c := serve(f, path)
	routes := []string{"check", "traces", "readings", "step", "spectrum", "loci", "locate", "report"}
	for route := range routes {
		f.Add(uint8(route), `"signal":"A1","signals":["X1","D1"],"derived":{"X1":"seq1(A1,A2,A3)"},"mode":"rms","from":-0.1,"to":0.01,"columns":50,`+
			`"times":[0],"reference":"A1","at":0,"edges":-1,"statuses":[1],"cursors":[0,1],"loops":[{"voltage":"A1","current":"A5"}],`+
			`"location":{"voltage":[1,2,3],"currents":[[5,6,7]],"line":{"length_km":9,"z1":[0.1,0.4],"z0":[0.3,1]}}`)
	}
	f.Fuzz(func(t *testing.T, route uint8, fields string) {
		reply := c.send(routes[int(route)%len(routes)], "application/json", []byte(`{"record":{"ids":["`+FileID(path)+`"]},`+fields+`}`))
		if reply.Code != http.StatusOK && !strings.HasPrefix(reply.Body.String(), `{"error":`) || strings.Contains(reply.Body.String(), "unsupported value") {
			t.Errorf("%d %s", reply.Code, reply.Body)
		}
	})
}
