package service

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/storage/journal"
	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder"
)

func TestEachAlarmHasItsOwnBayAndBeginningAndTheWorstComeFirst(t *testing.T) {
	cfg := &config.Config{
		Equipment: []config.Equipment{
			{Name: "West", Voltage: "busbar/2", Current: config.Names{"west"}},
			{Name: "North", Voltage: "busbar", Current: config.Names{"north"}},
		},
		Discretes: []config.Discrete{{Name: "Trip", Equipment: "North", Goose: config.Member{GoCB: "relay"}}},
	}
	start := time.Date(2025, 3, 14, 9, 0, 0, 0, time.UTC)
	bus := recorder.Snapshot{Sources: []recorder.SourceState{{Name: "west", Primary: recorder.PublisherState{SVID: "MU01", Fault: "sync"}}}}
	var alarms busAlarms
	alarms.update(busProblems(nil, bus), start)

	bus.Sources = append(bus.Sources, recorder.SourceState{Name: "busbar", Failed: true})
	bus.Goose = []recorder.GooseState{{GoCB: "relay", Expected: true}}
	bus.Discretes = []recorder.DiscreteReading{{Name: "Trip", Equipment: "North"}}
	alarms.update(busProblems(nil, bus), start.Add(time.Minute))

	failing := []journal.Alarm{
		{Check: "discretes"}, {Check: "publishers"}, {Check: "push/usb", Message: message.Text("full"), Since: start.Add(time.Hour)}, {Check: "sources"},
	}
	var got []string
	for _, alarm := range alarms.list(failing, cfg) {
		got = append(got, fmt.Sprintf("%v %v %v %v", alarm.Title, alarm.Equipment, alarm.Critical, alarm.Since.Sub(start)))
	}
	want := []string{
		"No samples [West North] true 1m0s",
		"A discrete is invalid [North] true 1m0s",
		"A publisher is not synchronised [West] false 0s",
		"GOOSE is silent [North] false 1m0s",
		"Records are not delivered [] false 1h0m0s",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}
