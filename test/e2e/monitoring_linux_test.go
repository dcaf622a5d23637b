package e2e

import (
	"encoding/json"
	"fmt"
	"maps"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/testkit"
)

func monitoringFile(name string) string { return testkit.Project("deploy", "monitoring", name) }

func promtool(t *testing.T, stdin string, args ...string) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), testkit.Tool(t, "promtool"), args...)
	cmd.Stdin = strings.NewReader(stdin)
	if said, err := cmd.CombinedOutput(); err != nil {
		t.Errorf("promtool %q: %v\n%s", args, err, said)
	}
}

func TestAlertRulesPassPromtool(t *testing.T) {
	promtool(t, "", "check", "rules", "--lint-fatal", monitoringFile("alerts.yml"))
	promtool(t, "", "test", "rules", monitoringFile("alerts_test.yml"))
	tests := contentOf(t, monitoringFile("alerts_test.yml"))
	for _, alert := range regexp.MustCompile(`alert: (\w+)`).FindAllStringSubmatch(contentOf(t, monitoringFile("alerts.yml")), -1) {
		if !strings.Contains(tests, `alertname="`+alert[1]+`"`) {
			t.Errorf("no test makes %s fire", alert[1])
		}
	}
}

type dashboardQuery struct{ Expr, LegendFormat string }

func dashboardQueries(t *testing.T) (queries []dashboardQuery) {
	var dashboard struct {
		Panels []struct{ Targets []dashboardQuery }
	}
	testkit.Must(t, json.Unmarshal([]byte(contentOf(t, monitoringFile("dashboard.json"))), &dashboard))
	for _, panel := range dashboard.Panels {
		queries = append(queries, panel.Targets...)
	}
	if len(queries) == 0 {
		t.Fatal("the dashboard has no queries")
	}
	return queries
}

func TestDashboardQueriesPassPromtool(t *testing.T) {
	rules, grafana := "groups:\n- name: dashboard\n  rules:\n", strings.NewReplacer("$__rate_interval", "1m", "$__range", "6h")
	for i, query := range dashboardQueries(t) {
		rules += fmt.Sprintf("  - {record: query%d, expr: %q}\n", i, grafana.Replace(query.Expr))
	}
	promtool(t, "", "check", "rules", writeFile(t, "queries.yml", rules))
}

var metricName = regexp.MustCompile(`svrec_\w+`)

// troubledService has whatever makes a metric appear that is not always there.
func troubledService(t *testing.T) *liveBus {
	b := newLiveBus(t)
	b.run(strings.Replace(liveLine, "triggers:", "standby: {voltage: [{source: spare}]}, triggers:", 1) + liveCapture("ina") + `
sources: [{name: line1, primary: MU01, rate: 4000}, {name: spare, primary: MU02, rate: 4000}]
discretes: [{name: Trip, goose: {gocb: G, index: 0}}]
pdc: {idcode: 1, inputs: [{name: pmu1, address: "127.0.0.1:4712", idcode: 2}]}`)
	b.simulate(`publishers: [{svid: MU01, fields: [gmIdentity], quality: questionable, broken: 1%}]
goose: [{gocb: G, signals: [trip], ndscom: true}]
ptp: {}
steps: [{duration: 5m}]`, "-i", "outa", "--send-ptp")
	return b
}

func TestEveryMetricThatMonitoringNamesIsServed(t *testing.T) {
	b := troubledService(t)
	manual, rules := contentOf(t, testkit.Project("docs", "reference", "monitoring.md")), contentOf(t, monitoringFile("alerts.yml"))
	absent := metricName.FindAllString(manual+rules+contentOf(t, monitoringFile("dashboard.json")), -1)
	served := map[string]string{} // a series of each name
	for deadline := time.Now().Add(time.Minute); len(absent) > 0; time.Sleep(200 * time.Millisecond) {
		for series := range b.metrics() {
			served[metricName.FindString(series)] = series
		}
		absent = slices.DeleteFunc(absent, func(name string) bool { return served[name] != "" })
		if time.Now().After(deadline) {
			t.Fatalf("these are not served: %q", absent)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(served)) {
		if !strings.Contains(manual, "`"+name+"`") && !strings.HasPrefix(name, "svrec_pdc_") {
			t.Errorf("docs/reference/monitoring.md lacks %s", name)
		}
	}

	// An alert's text and a panel's legend name labels of their first metric.
	uses := strings.Split(rules, "- alert:")[1:]
	for _, query := range dashboardQueries(t) {
		uses = append(uses, query.Expr+" "+query.LegendFormat)
	}
	for _, use := range uses {
		series := served[metricName.FindString(use)]
		for _, label := range regexp.MustCompile(`\{\{(?: \$labels\.)?(\w+)`).FindAllStringSubmatch(use, -1) {
			if !strings.Contains(series, label[1]+`="`) {
				t.Errorf("%s lacks the label %s, which this uses: %s", series, label[1], use)
			}
		}
	}
	promtool(t, b.web().Get(t, "/metrics"), "check", "metrics")
}
