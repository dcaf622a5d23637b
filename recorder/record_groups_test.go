package recorder_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/recorder"
)

func TestEachGroupHasRecordsOfItsOwn(t *testing.T) {
	c := line("MU01")
	bay := func(name, source string) recorder.Equipment {
		e := c.Equipment[0]
		e.Name, e.Current = name, inputOf(source)
		return e
	}
	c.Sources = append(c.Sources, sourceOf("line2", "MU02"), sourceOf("line3", "MU03"))
	c.Equipment = append(c.Equipment, bay("North", "line2"), bay("South", "line3"))
	c.Groups = []recorder.Group{{Name: "w", Equipment: []string{"West"}}, {Name: "n", Equipment: []string{"North"}}}
	for i, equipment := range []string{"South", ""} {
		c.Discretes = append(c.Discretes, recorder.Discrete{Name: fmt.Sprint("signal", i), Equipment: equipment, OnRise: true,
			Primary: recorder.Member{Match: recorder.Match{ID: "relay"}, Index: i}})
	}
	r, _ := recordWithHistory(t, c, `
publishers: [MU01, MU02, MU03]
goose: [{gocb: relay, heartbeat: 100ms, signals: [south, station]}]
steps:
  - {duration: 1s, channels: {I: 400, U: 127000}}
  - {duration: 300ms, publishers: {MU01: {gain: {I: 10}, for: 60ms}}}
  - {duration: 2700ms, publishers: {MU02: {gain: {I: 10}, for: 1s}}}
  - {duration: 1s, signals: {south: true}}
  - {duration: 1s, signals: {station: true}}`)
	var got []string
	for _, record := range r.records {
		var equipment []string
		for _, a := range record.Analogs {
			equipment = append(equipment, a.Equipment)
		}
		got = append(got, fmt.Sprintf("%.1f %q %v %d, %.1f s", record.Trigger.Sub(r.Start()).Seconds(), record.Group,
			slices.Compact(equipment), len(record.Analogs), float64(record.Rows)/4000))
	}
	slices.Sort(got)
	testkit.Expect(t, got, []string{
		`1.0 "w" [West] 8, 0.8 s`, `1.3 "n" [North] 8, 1.7 s`, `4.0 "" [South] 8, 0.7 s`,
		`5.0 "" [South] 8, 0.7 s`, `5.0 "n" [North] 8, 0.7 s`, `5.0 "w" [West] 8, 0.7 s`,
	})
}
