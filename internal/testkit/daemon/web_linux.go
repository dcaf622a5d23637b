package daemon

import (
	"context"
	"io"
	"net"
	"net/http"
	"strconv"
	"strings"
	"testing"

	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/netns"
)

// Web is a client of the service's plain HTTP, on 127.0.0.1:8618 in a namespace.
type Web struct {
	Namespace      *netns.Namespace
	User, Password string // empty where the service has no users
}

const webAddress = "127.0.0.1:8618"

// Get returns a page that must be served.
func (w Web) Get(t testing.TB, path string) string {
	t.Helper()
	conn, err := w.Namespace.Dial("tcp", webAddress)
	testkit.Must(t, err)
	defer conn.Close()
	client := http.Client{Timeout: testkit.Patience, Transport: &http.Transport{
		DialContext: func(context.Context, string, string) (net.Conn, error) { return conn, nil },
	}}
	request, err := http.NewRequest(http.MethodGet, "http://"+webAddress+path, nil)
	testkit.Must(t, err)
	if w.User != "" {
		request.SetBasicAuth(w.User, w.Password)
	}
	response, err := client.Do(request)
	testkit.Must(t, err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode != http.StatusOK {
		t.Fatalf("%s: %s, %v: %.300s", path, response.Status, err, body)
	}
	return string(body)
}

// Metrics are keyed as they are served, labels included.
type Metrics map[string]float64

// Metrics reads /metrics.
func (w Web) Metrics(t testing.TB) Metrics {
	t.Helper()
	all := Metrics{}
	for line := range strings.Lines(w.Get(t, "/metrics")) {
		space := strings.LastIndexByte(line, ' ')
		if space < 0 || strings.HasPrefix(line, "#") {
			continue
		}
		value, err := strconv.ParseFloat(strings.TrimSpace(line[space:]), 64)
		testkit.Must(t, err)
		all[line[:space]] = value
	}
	return all
}

// Sum adds a metric up over its labels. It ends the test if there is no such metric.
func (m Metrics) Sum(t testing.TB, name string) (sum float64) {
	t.Helper()
	found := false
	for series, value := range m {
		if series == name || strings.HasPrefix(series, name+"{") {
			sum += value
			found = true
		}
	}
	if !found {
		t.Fatalf("there is no metric %s", name)
	}
	return sum
}
