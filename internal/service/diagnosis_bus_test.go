package service

import (
	"fmt"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/service/api"
	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/ptp"
	"github.com/svrec/svrec/recorder"
)

func TestProblemsOfTheBusAreWordedInBothLanguages(t *testing.T) {
	var ports []api.Port
	for i := range 7 {
		ports = append(ports, api.Port{Name: fmt.Sprint("eth", i)})
	}
	problems := busProblems(ports, recorder.Snapshot{
		Sources: []recorder.SourceState{{Name: "line1", Backup: &recorder.PublisherState{SVID: "MU02", Fault: "sync"}}},
		Clock:   recorder.ClockState{TimeQuality: ptp.CodeUnbounded, Message: message.New("time_disagrees_with_ptp")},
	}).summarise()
	want := map[string]message.Wording{
		"links": {
			English: "eth0 has no link; eth1 has no link; eth2 has no link; eth3 has no link; eth4 has no link; and 2 more",
			Russian: "eth0: нет соединения; eth1: нет соединения; eth2: нет соединения; eth3: нет соединения; eth4: нет соединения; и ещё 2",
		},
		"publishers": {English: "MU02 of line1: not synchronised", Russian: "line1, поток MU02: нет синхронизации"},
		"clock": {
			English: "time is not known within 1 ms: the samples' times disagree with PTP in the traffic",
			Russian: "погрешность времени может превышать 1 мс: время отсчётов расходится с PTP",
		},
	}
	if len(problems) != len(want) {
		t.Errorf("the problems are %v", problems)
	}
	for check, wording := range want {
		if got := problems[check]; got.String() != wording.English || got.In(message.Russian) != wording.Russian {
			t.Errorf("%s: %q, %q", check, got, got.In(message.Russian))
		}
	}
}

func TestConditionsAndValuesThatCannotBeReliedOnAreAlarms(t *testing.T) {
	problems := busProblems(nil, recorder.Snapshot{
		Sources: []recorder.SourceState{
			{Name: "line1", Stuck: recorder.StuckFrozen}, {Name: "line2", Stuck: recorder.StuckZero}, {Name: "line3", DisagreeingNeutrals: "In"},
		},
		Equipment: []recorder.EquipmentState{{Name: "West", Conditions: []recorder.ConditionState{
			{Name: "Ia>", Unjudged: true}, {Name: "I2>", Unjudged: true}, {Name: "3I0>", State: "blocked", Chatters: true}, {Name: "U1<", State: "blocked"},
		}}},
	}).summarise()
	for check, want := range map[string]string{
		"sources":    "line1 has frozen values; West: Ia>, I2> cannot be judged",
		"publishers": "line2 has nothing but zeros; line3: In disagrees with the sum of the phases; West: 3I0> chatters, and is blocked",
	} {
		if got := problems[check].String(); got != want {
			t.Errorf("%s: %q", check, got)
		}
	}
}

func TestAPublishersFailureHasItsNameAtOnce(t *testing.T) {
	now := time.Now()
	for _, c := range []struct {
		fault string
		pause time.Duration
		want  string
	}{
		{"continuity", 0, "samples missing"},
		{"continuity", 70 * time.Millisecond, "silent"},
		{"frozen", 0, "frozen values"},
	} {
		problems := busProblems(nil, recorder.Snapshot{
			Streams: []recorder.StreamState{{SVID: "MU01", Present: true, LastSeen: now.Add(-c.pause)}, {SVID: "MU02", Present: true, LastSeen: now}},
			Sources: []recorder.SourceState{{Name: "line1", Diverged: c.fault == "frozen", Primary: recorder.PublisherState{SVID: "MU01", Fault: c.fault}}},
		}).summarise()
		if got := problems["publishers"].String(); got != "MU01 of line1: "+c.want {
			t.Errorf("%+v: %q", c, got)
		}
	}
}
