package recorder_test

import (
	"slices"
	"testing"
	"time"

	"github.com/svrec/svrec/trigger"
)

func TestTheEndOfAFaultIsRecordedAfterAStepOfWholeSeconds(t *testing.T) {
	for _, step := range []time.Duration{time.Second, 37 * time.Second} {
		r := play(t, withConditions(line("MU01"), trigger.Condition{Name: "I1>", Setting: 1200}), `
publishers: [MU01]
steps: [{duration: 1s}, {duration: 95ms, channels: {Ia: 5000}}, {duration: 5ms, capture_clock: %v}, {duration: 700ms, channels: {Ia: 0}}]`, step)
		last := r.records[len(r.records)-1]
		at := r.Start().Add(1097 * ms)
		if row := last.row(at.Add(step)); row < 0 || row >= int(last.Rows) || !slices.Equal(last.lightEdition("line1", row), r.Sample("MU01", at)) {
			t.Errorf("after a step of %v the end of the fault is in none of %d records", step, len(r.records))
		}
	}
}
