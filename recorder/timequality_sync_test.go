package recorder_test

import (
	"math"
	"testing"
	"time"

	"github.com/svrec/svrec/recorder"
)

// MU02 falls behind by about as much as a Sync is held up, so that Sync seems to confirm it and to disprove MU01.
func TestALateSyncMovesNoHealthyStream(t *testing.T) {
	for network, delay := range map[string]string{
		"single": "delay: 25ms, after: 995ms, for: 10ms",
		"prp":    "delay: 25ms, after: 900ms",
	} {
		r := play(t, line("MU01", "MU02"), `network: %s
publishers: [MU01, MU02]
ptp: {}
steps:
  - duration: 1s
  - {duration: 1500ms, lans: {A: {%s}}, publishers: {MU02: {drift: 20000}}}`, network, delay)
		for _, e := range r.of(recorder.StreamMoved, recorder.ClockOffset) {
			if e.Publisher == "MU01" {
				t.Fatalf("%s: events:%s", network, r.told())
			}
		}
	}
}

func TestALoneUnitThatPTPDisprovesIsNamed(t *testing.T) {
	for ahead, want := range map[time.Duration]string{120 * ms: "ahead", 55 * ms: "ahead", -300 * ms: "behind", 0: ""} {
		r := play(t, everything(line("MU01")), "ptp: {}\nsteps: [{duration: 2s, publishers: {MU01: {clock_error: %v}}}]", ahead)
		named := r.of(recorder.ClockOffset)
		if want == "" && len(named) == 0 {
			continue
		}
		if len(named) != 1 || named[0].Publisher != "MU01" || named[0].Reason != want || math.Abs(named[0].Offset-ahead.Seconds()) > 0.002 {
			t.Errorf("%v ahead:%s", ahead, r.told())
		}
	}
}
