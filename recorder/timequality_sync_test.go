package recorder_test

import (
	"testing"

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
