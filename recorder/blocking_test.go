package recorder_test

import (
	"strings"
	"testing"
	"time"

	"github.com/svrec/svrec/recorder"
)

const slowStream = "publishers: [{svid: MU01, rate: 1000, asdus: 8}]\n"

// rattle is steps in which Ia passes the setting of I> five times a second.
func rattle(times int) string {
	return strings.Repeat("  - {duration: 200ms, channels: {Ia: {rms: 520, for: 60ms}}}\n", times)
}

func TestAnAnalogStartThatChattersIsBlockedAndReturns(t *testing.T) {
	const pulse = "  - {duration: %v}\n  - {duration: 1s, channels: {Ia: {rms: %d, for: 60ms}}}\n"
	text := slowStream + "steps:\n  - duration: 300ms\n" + rattle(50) + pulse

	r := play(t, watching("I>"), text, ms, 5000)
	r.expectStarts(t, "a fault in spite of the block", cycle, 300*ms, 10301*ms)
	if length := r.records[0].time(int(r.records[0].Rows)).Sub(r.records[0].Start); length > 5*time.Second {
		t.Errorf("the rattle's record lasts %v", length)
	}
	if c := r.state.Equipment[0].Conditions[0]; c.State != "blocked" || !c.Chatters {
		t.Errorf("the condition is %+v", c)
	}

	r = play(t, watching("I>"), text, 10*time.Second, 520)
	r.expectStarts(t, "a small fault after the rest", cycle, 300*ms, 20300*ms)
	if len(r.of(recorder.ConditionBlocked)) != 1 || len(r.of(recorder.ConditionReleased)) != 1 || r.state.Equipment[0].Conditions[0].Chatters {
		t.Errorf("events:%s", r.told())
	}
}

func TestReclosingOntoAFaultBlocksNoCondition(t *testing.T) {
	const shot = `
  - {duration: 60ms, fault: {type: A0, km: 20}, breaker: closed}
  - {duration: 500ms, breaker: open}`
	// Two sequences of four reclosures, each onto the fault, follow each other at once.
	r := play(t, watching(), slowStream+"line: {vt: line}\nsteps:\n  - duration: 300ms"+strings.Repeat(shot, 10))
	r.expectEvents(t, []recorder.Kind{recorder.ConditionReleased})
	for _, c := range r.state.Equipment[0].Conditions {
		if c.Chatters {
			t.Errorf("%s is blocked", c.Name)
		}
	}
	starts := 0
	for _, cause := range r.only(t).Causes {
		if cause.Condition == "I1>" {
			starts++
		}
	}
	if starts != 10 {
		t.Errorf("I1> started %d times of 10", starts)
	}
}

func TestABlockedConditionStartsForAnotherPhase(t *testing.T) {
	const text = slowStream + `steps:
  - duration: 300ms
  - {duration: 7s, channels: {Ia: 600}}
  - {duration: 2s, channels: {Ib: {rms: 600, for: 80ms}}}
  - {duration: 7s, channels: {Ic: 550}}
  - {duration: 2s, channels: {Ic: {rms: 600, for: 80ms}}}
`
	play(t, watching("I>"), text).expectStarts(t, "a start for each new phase", cycle, 300*ms, 7300*ms, 9300*ms)
}

func TestAPhaseThatHasRecoveredLeavesTheBlock(t *testing.T) {
	// A dead line comes back with the fuse of phase A blown.
	const text = slowStream + `steps:
  - duration: 300ms
  - {duration: 6s, channels: {U: 0}}
  - {duration: 11s, channels: {Ub: 127000, Uc: 127000}}
  - {duration: 1s, channels: {Ub: {rms: 40000, for: 80ms}}}
`
	play(t, watching("U<"), text).expectStarts(t, "the dip in a sound phase", cycle, 300*ms, 17300*ms)
}

func TestChatterOnThreePhasesIsBlockedOnAllOfThem(t *testing.T) {
	text := slowStream + "steps:\n  - duration: 300ms\n" + strings.ReplaceAll(rattle(50), "Ia:", "I:")
	if causes := play(t, watching("I>"), text).only(t).Causes; len(causes) != 20 {
		t.Errorf("it started %d times, want 20", len(causes))
	}
}

func TestABlockOutlastsASilenceOfItsStream(t *testing.T) {
	const text = slowStream + `steps:
  - duration: 300ms
  - {duration: 6s, channels: {Ua: 0}}
  - {duration: 12s, publishers: {MU01: {paused: true, for: 11200ms}}}
`
	play(t, watching("U<"), text).expectStarts(t, "the blown fuse alone", cycle, 300*ms)
}
