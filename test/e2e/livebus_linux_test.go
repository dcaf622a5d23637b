package e2e

import (
	"math"
	"os"
	"path/filepath"
	"regexp"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/sim"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/daemon"
	"github.com/svrec/svrec/internal/testkit/netns"
)

// liveLine goes with every live test. The longest max_delay lets a busy machine hold the sender up.
const liveLine = `data_dir: data
http: {listen: "127.0.0.1:8618"}
clock: {source: none}
station: {frequency: 50}
equipment: [{name: West, type: line, kv: 220, voltage: line1, current: line1, triggers: {I1>: 1200}}]
`

func liveCapture(interfaces string) string {
	return "capture: {interfaces: [" + interfaces + "], max_delay: 300ms, simulation: true}\n"
}

// liveBus is a namespace with two LANs. The test set sends on outa and outb, and the recorder listens on ina and inb.
type liveBus struct {
	*netns.Namespace
	t       *testing.T
	config  string
	service *daemon.Process
}

func newLiveBus(t *testing.T) *liveBus {
	t.Parallel()
	b := &liveBus{Namespace: netns.New(t), t: t}
	b.Veth("outa", "ina")
	b.Veth("outb", "inb")
	return b
}

// run starts the service, through a wrapper if one is given, and waits until it captures.
func (b *liveBus) run(settings string, wrapper ...string) {
	b.config = writeFile(b.t, "svrec.yaml", settings)
	b.service = daemon.Start(b.t, b.Namespace, b.config, wrapper...)
}

func (b *liveBus) beside(name string) string { return filepath.Join(filepath.Dir(b.config), name) }

// kept lists the files below the data directory that match a pattern.
func (b *liveBus) kept(pattern string) []string {
	paths, err := filepath.Glob(filepath.Join(b.beside("data"), pattern))
	testkit.Must(b.t, err)
	return paths
}

func contentOf(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	testkit.Must(t, err)
	return string(content)
}

// simulate starts the test set ahead of other work, and returns the scenario placed at the time when it is sent.
func (b *liveBus) simulate(scenario string, flags ...string) *sim.Scenario {
	path := writeFile(b.t, "scenario.yaml", scenario)
	simulator := daemon.Simulate(b.t, b.Namespace, append([]string{path}, flags...)...)
	announcement := regexp.MustCompile(`(?m)^Sending \S+ from (\S+) to`)
	simulator.AwaitLog("Sending ", 1)
	match := announcement.FindStringSubmatch(simulator.Log())
	if match == nil {
		b.t.Fatal("the simulator did not say when it starts")
	}
	start, err := time.Parse(time.RFC3339Nano, match[1])
	testkit.Must(b.t, err)
	truth, err := sim.Load(path)
	testkit.Must(b.t, err)
	truth.MoveAfter(start)
	return truth
}

func (b *liveBus) web() daemon.Web { return daemon.Web{Namespace: b.Namespace} }

func (b *liveBus) metrics() daemon.Metrics { return b.web().Metrics(b.t) }

func (b *liveBus) awaitMetric(series string, holds func(float64) bool) {
	b.t.Helper()
	testkit.Eventually(b.t, series+" had its value", func() bool {
		time.Sleep(50 * time.Millisecond)
		value, served := b.metrics()[series]
		return served && holds(value)
	})
}

func (b *liveBus) awaitFlag(series string, want float64) {
	b.t.Helper()
	b.awaitMetric(series, func(value float64) bool { return value == want })
}

func (b *liveBus) awaitRise(series string, by float64) {
	b.t.Helper()
	goal := b.metrics()[series] + by
	b.awaitMetric(series, func(value float64) bool { return value >= goal })
}

func (b *liveBus) expectMetrics(want map[string]float64) {
	b.t.Helper()
	served := b.metrics()
	for series, value := range want {
		if got, found := served[series]; !found || got != value {
			b.t.Errorf("%s is %v (served: %v), want %v", series, got, found, value)
		}
	}
}

// recordedSpan is the part of a record in which each sample is the one that MU01 sent.
type recordedSpan struct {
	from, to time.Time
	missing  int // rows outside it
}

// checkAgainst fails on a wrong sample, and on a missing one anywhere but before the first that came.
func checkAgainst(t *testing.T, truth *sim.Scenario, path string) (span recordedSpan) {
	t.Helper()
	record, current := loadTrialRecord(t, path)
	timeOf := func(n int) time.Time { return record.Start.Add(time.Duration(n) * time.Second / daemonRate) }
	for span.missing < len(current) && math.IsNaN(current[span.missing]) {
		span.missing++
	}
	for n := span.missing; n < len(current); n++ {
		if sent := truth.Sample("MU01", timeOf(n))[0]; math.Round(current[n]*1000) != float64(sent) {
			t.Fatalf("%s: sample %d of %d is %v A, and %d mA were sent", filepath.Base(path), n, len(current), current[n], sent)
		}
	}
	span.from, span.to = timeOf(span.missing), timeOf(len(current))
	return span
}
