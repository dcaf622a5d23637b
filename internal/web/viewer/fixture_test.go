package viewer

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"mime/multipart"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/comtrade"
)

type object = map[string]any

// client calls a Viewer as the pages do.
type client struct {
	t       testing.TB
	mux     *http.ServeMux
	scratch string
}

func serve(t testing.TB, paths ...string) client {
	c := client{t, http.NewServeMux(), t.TempDir()}
	v := New(Files(paths), Options{Scratch: c.scratch, Notes: filepath.Join(c.scratch, "notes")})
	t.Cleanup(func() { v.Close() })
	for pattern, handler := range v.Routes() {
		c.mux.Handle(pattern, handler)
	}
	return c
}

func (c client) send(name, contentType string, body []byte) *httptest.ResponseRecorder {
	request := httptest.NewRequest(http.MethodPost, prefix+name, bytes.NewReader(body))
	request.Header.Set("Content-Type", contentType)
	reply := httptest.NewRecorder()
	c.mux.ServeHTTP(reply, request)
	return reply
}

func (c client) try(name string, request object) *httptest.ResponseRecorder {
	body, _ := json.Marshal(request)
	return c.send(name, "application/json", body)
}

func (c client) accepted(reply *httptest.ResponseRecorder, into any) []byte {
	c.t.Helper()
	if reply.Code != http.StatusOK {
		c.t.Fatalf("%d %s", reply.Code, reply.Body)
	}
	if into != nil {
		if err := json.Unmarshal(reply.Body.Bytes(), into); err != nil {
			c.t.Fatal(err)
		}
	}
	return reply.Body.Bytes()
}

func (c client) call(name string, request object, into any) []byte {
	c.t.Helper()
	return c.accepted(c.try(name, request), into)
}

func (c client) describe(record reference) description {
	c.t.Helper()
	d := description{plan: &plan{}}
	c.call("describe", object{"record": record}, &d)
	return d
}

// drop takes pairs of a name and its content.
func (c client) drop(files ...string) *httptest.ResponseRecorder {
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	for ; len(files) > 0; files = files[2:] {
		part, _ := form.CreateFormFile("file", files[0])
		fmt.Fprint(part, files[1])
	}
	form.Close()
	return c.send("records", form.FormDataContentType(), body.Bytes())
}

func (c client) dropped(files ...string) reference {
	c.t.Helper()
	var reply listing
	c.accepted(c.drop(files...), &reply)
	return reference{IDs: []string{reply.Records[0].ID}}
}

func refused(t *testing.T, reply *httptest.ResponseRecorder, status int, want string) {
	t.Helper()
	if reply.Code != status || !strings.Contains(reply.Body.String(), want) {
		t.Errorf("got %d %.200s, want %d and %q", reply.Code, reply.Body, status, want)
	}
}

func ref(paths ...string) (r reference) {
	for _, path := range paths {
		r.IDs = append(r.IDs, FileID(path))
	}
	return r
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %g, want %g ± %g", what, got, want, tolerance)
	}
}

func content(t testing.TB, path string) string {
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

const (
	rate      = 4000
	preFault  = 800 // rows
	spikeRow  = 123
	firstGap  = 200
	gapLength = 40
)

var epoch = time.Date(2025, 3, 14, 9, 30, 0, 0, time.UTC)

// writeRecord makes a record of lines with 8 channels each, at 127 kV and 400 A. For 0.1 s from the trigger, the first
// line has 60 kV on phase A and 5 kA lagging by 80°, and its Trip is on from 25 ms. Its Un has one spike and one gap.
func writeRecord(t testing.TB, start time.Time, lines, rows int) string {
	config := comtrade.Config{
		Station: "West", Device: "R1", Revision: 2013, Frequency: 50, Type: comtrade.Binary32, TimeCode: "0", LocalCode: "+3",
		Start: start, Trigger: start.Add(preFault * time.Second / rate), Rates: []comtrade.Rate{{Hz: rate, Last: int64(rows)}},
	}
	for line := range lines {
		circuit := fmt.Sprint("Line ", line+1)
		for i, name := range []string{"Ua", "Ub", "Uc", "Un", "Ia", "Ib", "Ic", "In"} {
			config.Analogs = append(config.Analogs, comtrade.Analog{
				Name: name + " " + circuit, Phase: strings.ToUpper(name[1:]), Circuit: circuit, Unit: []string{"kV", "A"}[i/4],
				A: []float64{1e-5, 1e-3}[i/4], Min: -math.MaxInt32, Max: math.MaxInt32, Primary: []float64{2200, 1000}[i/4], Secondary: 1,
			})
		}
		config.Statuses = append(config.Statuses, comtrade.Status{Name: "Trip " + circuit, Circuit: circuit})
	}
	path := filepath.Join(t.TempDir(), "west.cfg")
	writer, err := comtrade.Create(path, &config)
	if err != nil {
		t.Fatal(err)
	}
	counts, states := make([]int32, 8*lines), make([]uint16, (lines+15)/16)
	for row := range rows {
		sample := func(rms, degrees float64) int32 {
			return int32(math.Sqrt2 * rms * math.Cos(2*math.Pi*50*float64(row)/rate+degrees*math.Pi/180))
		}
		healthy := []int32{sample(127e5, 0), sample(127e5, -120), sample(127e5, 120), 0, sample(400e3, -30), sample(400e3, -150), sample(400e3, 90), 0}
		for line := range lines {
			copy(counts[8*line:], healthy)
		}
		states[0] = 0
		switch {
		case row >= preFault && row < preFault+400:
			counts[0], counts[4] = sample(60e5, 0), sample(5000e3, -80)
			states[0] = uint16(min((row-preFault)/100, 1))
		case row == spikeRow:
			counts[3] = 777
		case row >= firstGap && row < firstGap+gapLength:
			counts[3] = math.MinInt32
		}
		if err := writer.WriteCounts(int64(row)*1e6/rate, counts, states); err != nil {
			t.Fatal(err)
		}
	}
	if err := writer.Close(); err != nil {
		t.Fatal(err)
	}
	return path
}
