package e2e

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/analysis/profile"
	"github.com/svrec/svrec/internal/incident"
	"github.com/svrec/svrec/internal/incident/incidenttest"
	"github.com/svrec/svrec/internal/testkit"
)

// hastened simulates a scenario from a moment to the 24th second, with its long quiet steps at a fifth of their length.
func hastened(t *testing.T, path string, from time.Duration) (capture string) {
	text, err := os.ReadFile(path)
	testkit.Must(t, err)
	left := 24*time.Second - from
	scenario := regexp.MustCompile(`duration: \w+`).ReplaceAllStringFunc(string(text), func(key string) string {
		length, err := time.ParseDuration(strings.TrimPrefix(key, "duration: "))
		testkit.Must(t, err)
		if length >= 10*time.Second {
			length = min(length/5, left).Round(time.Millisecond)
		}
		left -= length
		return fmt.Sprintf("duration: %dms", length.Milliseconds())
	})
	start := time.Date(2025, 3, 14, 9, 30, 0, 0, time.UTC).Add(from).Format(time.RFC3339)
	capture = filepath.Join(t.TempDir(), "bus.pcap")
	svrec(t, "simulate", "-o", capture, writeFile(t, "scenario.yaml", "start: "+start+"\n"+scenario))
	return capture
}

// told is an incident's title and the kinds of its findings.
func told(in incident.Incident) string {
	text := in.Title.String()
	for _, f := range in.Findings {
		text += fmt.Sprint("; ", f.Kind, f.Breakers)
	}
	return text
}

func TestAStationOfTwelveBaysHasItsThreeIncidents(t *testing.T) {
	t.Parallel()
	file := func(name string) string { return testkit.Shared(t, "..", "faults", "station", name) }
	records := t.TempDir()
	svrec(t, "replay", "-c", file("station.yaml"), "-o", records,
		hastened(t, file("a.yaml"), 5*time.Second), hastened(t, file("b.yaml"), 0), hastened(t, file("c.yaml"), 0))
	all := incidentsOf(t, records)
	var got []string
	for _, in := range all {
		got = append(got, fmt.Sprintf("%s %s %s %d", in.Equipment, in.Type, in.Outcome, len(in.Findings)))
	}
	testkit.Expect(t, got, []string{"Line North BC locked_out 0", "Line West A0 reclosed 0", "Line Lesnaya CA0 reclosed 1"})
	for i, km := range []float64{97, 42, 12} {
		if math.Abs(*all[i].DistanceKM-km) > 1 {
			t.Errorf("%s; want %v km", told(all[i]), km)
		}
	}
	// The poles part 268 ms after the trip, and the currents end at their next zeros.
	if slow := all[2].Findings[0]; slow.Kind != incident.SlowBreaker || slow.Value < 0.268 || slow.Value > 0.28 {
		t.Errorf("%+v", slow)
	}
}

func TestEachOfABaysTwoBreakersIsJudged(t *testing.T) {
	t.Parallel()
	for position, want := range map[string]struct {
		finding string
		answers []string
	}{
		"open":   {"; slow_breaker[Q2]", []string{"Q1 45 ms 3.0 kA", "Q2 245 ms 4.0 kA"}},
		"closed": {"; breaker_failure[Q2 closed North]", []string{"Q1 45 ms 3.0 kA"}},
	} {
		capture, records := filepath.Join(t.TempDir(), "bus.pcap"), t.TempDir()
		svrec(t, "simulate", "-o", capture, writeFile(t, "scenario.yaml", `
publishers: [{svid: Q1}, {svid: Q2, channels: [Ia2, Ib2, Ic2, In2, Ua, Ub, Uc, Un]}]
goose: [{name: relay, gocb: PROT/LLN0$GO$trip, signals: [trip, {name: one, value: true}, {name: two, type: dbpos, value: closed}]}]
steps:
  - {duration: 600ms, channels: {I: 200, I2: 200, U: 127000}}
  - duration: 70ms
    channels: {Ia: {rms: 3000, angle: -80}, Ia2: {rms: 2000, angle: -80}, Ua: 60000}
    signals: {trip: {value: true, after: 25ms}}
  - {duration: 200ms, channels: {I: 0, Ia2: {rms: 4000, angle: -80}}, signals: {one: false}}
  - {duration: 700ms, channels: {I2: 0, U: 127000}, signals: {two: `+position+`}}
`))
		svrec(t, "replay", capture, "-o", records, "-c", writeFile(t, "svrec.yaml", `
sources: [{name: Q1, primary: {svid: Q1}, rate: 4000}, {name: Q2, primary: {svid: Q2}, rate: 4000}]
equipment: [{name: North, kv: 220, voltage: Q1, current: [Q1, Q2], triggers: {I2>: 200}}]
discretes:
  - {name: Trip, equipment: North, goose: {gocb: PROT/LLN0$GO$trip, index: 0}, role: trip}
  - {name: Q1 closed, equipment: North, goose: {gocb: PROT/LLN0$GO$trip, index: 1}, role: breaker}
  - {name: Q2 closed, equipment: North, goose: {gocb: PROT/LLN0$GO$trip, index: 2}, role: breaker}
`))
		in := incidentsOf(t, records)[0]
		requireAll(t, told(in), want.finding)
		var answers []string
		for _, b := range in.Accounts[0].Stages[0].Breakers {
			answers = append(answers, fmt.Sprintf("%s %.0f ms %.1f kA", b.Name, *b.Breaker*1e3, b.InterruptedA/1e3))
		}
		testkit.Expect(t, answers, want.answers)
	}
}

func TestAConfigurationGivesRecordsTheirMapsAndLines(t *testing.T) {
	t.Parallel()
	near, far := incidenttest.Tripped("BC", 85, 0.07).Run()
	folders := []string{t.TempDir(), t.TempDir()}
	for i, r := range []incidenttest.Record{{Station: "Relay", Waves: near}, {Station: "Relay", Waves: far, Shift: 3 * time.Hour}} {
		r.Write(t, folders[i])
		testkit.Must(t, os.Remove(filepath.Join(folders[i], "record"+profile.Ext)))
	}
	all := incidentsOf(t, folders[0], folders[1], "-c", writeFile(t, "svrec.yaml", fmt.Sprintf(`
collect:
  - name: west
    folder: %s
    station: West
    equipment: [{name: To East, voltage: [1, 2, 3], current: [4, 5, 6],
      line: {length_km: 120, z1: [0.06, 0.41], z0: [0.21, 1.25], remote: {station: East, equipment: To West}}}]
  - {name: east, folder: %s, station: East, timezone: "+03:00", equipment: [{name: To West, voltage: [1, 2, 3], current: [4, 5, 6]}]}
`, folders[0], folders[1])))
	in := all[0]
	testkit.Expect(t, []any{len(all), in.Equipment, *in.Method, math.Round(*in.DistanceKM), in.Records[0], len(filesIn(t, folders[0]))},
		[]any{1, "To East", "two-ended", 85.0, filepath.Join(folders[0], "record.cfg"), 2})
}
