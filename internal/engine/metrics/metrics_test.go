package metrics

import (
	"fmt"
	"strings"
	"testing"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/testutil"

	"github.com/svrec/svrec/ebpf"
	"github.com/svrec/svrec/recorder"
)

func collectorOf(s recorder.Snapshot, ports ...ebpf.Stats) prometheus.Collector {
	return New(func() recorder.Snapshot { return s }, func() []ebpf.Stats { return ports })
}

// gathered lists the series as "name value,value number", with the labels' values in the order of their names.
func gathered(t *testing.T, c prometheus.Collector) map[string]bool {
	registry := prometheus.NewPedanticRegistry()
	registry.MustRegister(c)
	families, err := registry.Gather()
	if err != nil {
		t.Fatal(err)
	}
	all := map[string]bool{}
	for _, family := range families {
		for _, m := range family.GetMetric() {
			var labels []string
			for _, label := range m.GetLabel() {
				labels = append(labels, label.GetValue())
			}
			name := strings.TrimPrefix(family.GetName(), "svrec_")
			all[fmt.Sprintf("%s %s %v", name, strings.Join(labels, ","), m.GetCounter().GetValue()+m.GetGauge().GetValue())] = true
		}
	}
	return all
}

func TestSeriesFollowTheState(t *testing.T) {
	got := gathered(t, collectorOf(recorder.Snapshot{
		Streams: []recorder.StreamState{
			{SVID: "MU01", Expected: true, Samples: 100, Lost: 7, Late: 2, Jitter: 0.002},
			{SVID: "MU01", Expected: true, Present: true, Samples: 50, Jitter: 0.001, Problems: []recorder.Kind{recorder.SecondSender}},
			{SVID: "MU\xff", Expected: true, Samples: 3},
			{SVID: "stranger", Present: true},
			{SVID: "gone"},
			{SVID: "test set", Present: true, Sender: recorder.Sender{Simulated: true}},
		},
		Goose:     []recorder.GooseState{{GoCB: "G", Expected: true, Lost: 4, Expiries: 1}},
		Sources:   []recorder.SourceState{{Name: "line1", InUse: "backup", Switchovers: 5}},
		Equipment: []recorder.EquipmentState{{Name: "West", Voltage: &recorder.Reading{Source: "b", Choices: []string{"a", "b"}}}},
		Paths:     []recorder.PathState{{Name: "eth1", Lost: 9, WrongLAN: 6}},
		Clock:     recorder.ClockState{TimeQuality: 5, Grandmaster: "gm", Class: 7},
	}, ebpf.Stats{Interface: "eth1", Dropped: 10}, ebpf.Stats{Interface: "eth2", Up: true, Dropped: 1}))
	for _, want := range []string{
		"sv_samples_total MU01 150", "sv_lost_samples_total MU01 7", "sv_late_samples_total MU01 2", "sv_present MU01 1",
		"sv_jitter_seconds MU01 0.002", "sv_problem second_sender,MU01 1", "sv_samples_total MU\uFFFD 3",
		"sv_unexpected_streams  1", "sv_simulated_streams  1",
		"goose_present G 0", "goose_lost_frames_total G 4", "goose_expiries_total G 1",
		"source_backup_in_use line1 1", "source_failed line1 0", "source_switchovers_total line1 5", "equipment_standby_in_use West 1",
		"path_up eth1 0", "path_lost_samples_total eth1 9", "path_wrong_lan_frames_total eth1 6",
		"capture_dropped_frames_total  11", "interface_dropped_frames_total eth2 1", "interface_up eth2 1",
		"time_quality_code  5", "ptp_clock_class  7",
	} {
		if !got[want] {
			t.Errorf("there is no series %q", want)
		}
	}
}

func TestStrangersAddNoSeries(t *testing.T) {
	var flood recorder.Snapshot
	for i := range 1000 {
		flood.Streams = append(flood.Streams, recorder.StreamState{SVID: fmt.Sprint("MU", i), Present: true, Problems: []recorder.Kind{recorder.PublisherUnexpected}})
		flood.Goose = append(flood.Goose, recorder.GooseState{GoCB: fmt.Sprint("G", i), Present: true})
		flood.Nodes = append(flood.Nodes, recorder.NodeState{MAC: fmt.Sprint(i)})
	}
	if got, want := testutil.CollectAndCount(collectorOf(flood)), testutil.CollectAndCount(collectorOf(recorder.Snapshot{})); got != want {
		t.Errorf("a flood gives %d series, and an empty bus %d", got, want)
	}
}
