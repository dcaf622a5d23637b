package index

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/incident"
	"github.com/svrec/svrec/internal/incident/bay"
	"github.com/svrec/svrec/internal/testkit"
)

// region is a centre's index: 250 lines, each with a device at either end.
type region struct {
	*rig
	ends   [2]string // the JSON of one fault's digests
	faults int
}

const (
	lines      = 250
	faultEvery = 10 * time.Minute
)

// nextFault returns both ends' digests of a fault on the next line, ten minutes after the last.
func (r *region) nextFault() batch {
	line := r.faults % lines
	at := time.Date(2025, 3, 14, 9, 30, 0, 0, time.UTC).Add(time.Duration(r.faults) * faultEvery)
	b := batch{sequences: map[string]int64{}, next: 1}
	for i, text := range r.ends {
		text = strings.NewReplacer("2025-03-14T09:30", at.Format("2006-01-02T15:04"), "West", fmt.Sprint("West ", line), "East", fmt.Sprint("East ", line)).Replace(text)
		d := new(incident.Digest)
		testkit.Must(r.t, json.Unmarshal([]byte(text), d))
		d.Record, d.Clock = fmt.Sprint(r.faults, "/", i), d.Station
		b.digests = append(b.digests, d)
	}
	r.faults++
	return b
}

// multiply copies all that the index holds into the past, under other IDs.
func (r *region) multiply(times int) {
	copies := fmt.Sprintf(`WITH RECURSIVE copies(n, back) AS (SELECT 1, %[2]d UNION ALL SELECT n + 1, back + %[2]d FROM copies WHERE n < %[1]d) `,
		times-1, (time.Duration(r.faults) * faultEvery).Microseconds())
	for _, insert := range []string{
		`digests SELECT n || '+' || record, sequence, clock, start - back, until - back, digest FROM copies, digests`,
		`faults SELECT name, time - back, n || '+' || record FROM copies, faults`,
		`incidents SELECT n || '+' || id, time - back, station, equipment, origin, outcome, acknowledged, review, due, told_answer, told_outcome, summary FROM copies, incidents`,
		`details SELECT n || '+' || incident, whole FROM copies, details`,
		`members SELECT n || '+' || incident, n || '+' || record FROM copies, members`,
		`offsets SELECT n || '+' || incident, clock, ahead, time - back, seconds FROM copies, offsets`,
		`operations SELECT n || '+' || incident, bay, time - back, amperes, operation FROM copies, operations`,
	} {
		_, err := r.db.Exec(copies + `INSERT INTO ` + insert)
		testkit.Must(r.t, err)
	}
}

// BenchmarkRegion shows that a list and a pairing cost the same among 1,000 records and among 100,000.
// The analysis of the records themselves is left out, since it does not depend on the total.
func BenchmarkRegion(b *testing.B) {
	r := &region{rig: newRig(b)}
	fault, _, far := reclosure(b, 85, 0, 7*time.Second)
	for i, path := range []string{fault, far} {
		d, err := incident.Read(b.Context(), incident.Source{Path: path})
		testkit.Must(b, err)
		r.ends[i] = encode(d)
	}
	for range 500 {
		testkit.Must(b, r.take(b.Context(), r.nextFault()))
	}
	for _, records := range []int{1000, 100_000} {
		if records > 1000 {
			r.multiply(records/2/r.faults + 1)
		}
		measure := func(name string, work func() error) {
			b.Run(fmt.Sprint(name, "/", records), func(b *testing.B) {
				before := testkit.CPUTime()
				for b.Loop() {
					testkit.Must(b, work())
				}
				b.ReportMetric(float64(testkit.CPUTime()-before)/1e6/float64(b.N), "cpu-ms/op")
			})
		}
		measure("list", func() error { _, _, err := r.List(Filter{Limit: 100}); return err })
		measure("bays", func() error { _, err := r.Bays([]bay.End{}); return err })
		measure("pair", func() error { return r.take(b.Context(), r.nextFault()) })
		if newest := r.list(Filter{Limit: 1})[0]; len(newest.Records) != 2 {
			b.Fatalf("the ends did not pair: %v", newest.Records)
		}
	}
}
