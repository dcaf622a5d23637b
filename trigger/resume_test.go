package trigger_test

import (
	"testing"
	"time"

	"github.com/svrec/svrec/trigger"
)

func TestAResumedConditionIsBlockedWhenTheFirstWouldHaveBeen(t *testing.T) {
	overcurrent := trigger.Condition{Name: "I1>", Setting: 1000, MaxFault: time.Second}
	first, second := newDetector(t, overcurrent), newDetector(t, overcurrent)
	first.Step(0, uniform(2000))
	first.Step(600*time.Millisecond, uniform(2000))
	second.Resume(0, first.Memory(0))
	second.Shift(time.Hour)
	for _, step := range []struct {
		after time.Duration
		want  trigger.State
	}{{995 * time.Millisecond, trigger.Active}, {time.Second, trigger.Blocked}} {
		second.Step(time.Hour+step.after, uniform(2000))
		if state, _ := second.State(0); state != step.want || second.AtRest() {
			t.Errorf("after %v it is %s, want %s", step.after, state, step.want)
		}
	}
}

func TestAResumedSuddenChangeKnowsTheValuesBefore(t *testing.T) {
	first, second := newDetector(t, trigger.Condition{Name: "dI>"}), newDetector(t, trigger.Condition{Name: "dI>"})
	first.Step(0, uniform(400))
	second.Resume(0, first.Memory(0))
	if _, setting, holds := second.Test(0, uniform(600)); !holds || setting != 100 {
		t.Errorf("holds=%v against %g, want true against 100", holds, setting)
	}
}

func TestAFrequencySettingFollowsTheNominalThatWasLearned(t *testing.T) {
	recommended := trigger.Condition{Name: "f>", Setting: 50.5, Nominal: 50}
	detector := newDetector(t, recommended)
	detector.Adjust(0, recommended.AtNominal(60).Setting)
	if _, setting, holds := detector.Test(0, uniform(60)); holds || setting != 60.6 {
		t.Errorf("at 60 Hz it holds=%v against %g, want false against 60.6", holds, setting)
	}
	if own := (trigger.Condition{Name: "f>", Setting: 50.5}).AtNominal(60); own.Setting != 50.5 {
		t.Errorf("an engineer's own setting became %g", own.Setting)
	}
}
