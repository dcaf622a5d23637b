package recorder_test

import (
	"math"
	"slices"
	"testing"

	"github.com/svrec/svrec/recorder"
	"github.com/svrec/svrec/trigger"
)

func TestAFaultIsRecordedOnlyWhereTheTestBitMatchesTheMode(t *testing.T) {
	for _, testMode := range []bool{false, true} {
		for _, testBit := range []bool{false, true} {
			config := line("MU01")
			config.TestMode = testMode
			r := play(t, config, `
publishers: [{svid: MU01, test: %v}]
steps: [{duration: 500ms}, {duration: 100ms, channels: {I: 3000}}]`, testBit)
			if testBit != testMode {
				if len(r.records) > 0 {
					t.Errorf("test bit %v in test mode %v started a record", testBit, testMode)
				}
				continue
			}
			rec := r.only(t)
			if at := r.since(rec.Trigger); at < 500*ms || at > 500*ms+cycle {
				t.Errorf("test mode %v: started at %v, want within a cycle of 500ms", testMode, at)
			}
			r.whole(t, rec, "line1", "MU01")
		}
	}
}

func TestAGooseTripWithTheTestBitStartsARecordOnlyInTestMode(t *testing.T) {
	cases := []struct {
		quality  string
		testMode bool
		records  int
	}{
		{"good", false, 1},
		{"test", false, 0},
		{"test", true, 1},
	}
	for _, c := range cases {
		for _, layout := range []string{"with_quality", "structures"} {
			config := withTrip("P")
			config.TestMode = c.testMode
			r := play(t, config, `
publishers: [{svid: MU01, test: %v}]
goose: [{gocb: P, signals: [trip], layout: %s, quality: %s}]
steps: [{duration: 500ms}, {duration: 200ms, signals: {trip: true}}]`, c.testMode, layout, c.quality)
			if len(r.records) != c.records {
				t.Errorf("quality %s as %s, test mode %v: %d records, want %d", c.quality, layout, c.testMode, len(r.records), c.records)
			}
		}
	}
}

// Each CT carries 400 A and then 700 A. One counts in 1 mA and the other in 10 mA.
func TestASumOfCTsOfDifferentScalesIsInPrimaryAmperes(t *testing.T) {
	coarse := sourceOf("coarse", "MU02")
	for _, phase := range []string{"A", "B", "C"} {
		coarse.Channels = append(coarse.Channels, recorder.Channel{Quantity: recorder.Current, Phase: phase, Set: 1, Scale: 0.01})
	}
	for _, order := range [][]string{{"line1", "coarse"}, {"coarse", "line1"}} {
		config := withConditions(line("MU01"), trigger.Condition{Name: "I1>", Setting: 1200})
		config.Sources = append(config.Sources, coarse)
		config.Equipment[0].Current = inputOf(order...)
		r := play(t, config, `
publishers: [MU01, {svid: MU02, channels: [{name: Ia, scale: 0.01}, {name: Ib, scale: 0.01}, {name: Ic, scale: 0.01}]}]
steps: [{duration: 500ms, channels: {I: 400}}, {duration: 200ms, channels: {I: 700}}]`)
		rec := r.only(t)
		samplesPerCycle := rec.Rate / 50
		for _, phase := range []string{"A", "B", "C"} {
			column := slices.IndexFunc(rec.Analogs, func(a recorder.Analog) bool { return a.Sum && a.Phase == phase })
			for first, want := range map[int]float64{0: 800, rec.row(r.Start().Add(600 * ms)): 1400} {
				squares := 0.0
				for row := first; row < first+samplesPerCycle; row++ {
					amperes := float64(rec.values(row)[column]) * rec.Analogs[column].Scale
					squares += amperes * amperes
				}
				if got := math.Sqrt(squares / float64(samplesPerCycle)); math.Abs(got-want) > 0.02 {
					t.Errorf("%v: phase %s sums to %.2f A from row %d, want %g", order, phase, got, first, want)
				}
			}
		}
	}
}
