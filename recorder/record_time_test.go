package recorder_test

import (
	"testing"

	"github.com/svrec/svrec/ptp"
	"github.com/svrec/svrec/recorder"
	"github.com/svrec/svrec/trigger"
)

func TestEverySourceThatFeedsTheStartedEquipmentDatesItsRecord(t *testing.T) {
	lost := recorder.Input{Points: []recorder.Point{{Source: "lost"}}}
	standby := []recorder.Alternative{{Point: lost.Points[0], When: "switch"}}
	for name, c := range map[string]struct {
		wire     func(*recorder.Config)
		switched bool
		want     uint8
	}{
		"another bay": {func(*recorder.Config) {}, false, 0},
		"its second set": {func(c *recorder.Config) {
			c.Equipment[0].Current.Points = []recorder.Point{{Source: "lost", Set: 2}}
		}, false, ptp.CodeUnbounded},
		"a busbar's voltage": {func(c *recorder.Config) {
			c.Equipment[0].Voltage = lost
			c.Equipment = append(c.Equipment, recorder.Equipment{Name: "Bus", Busbar: true, Voltage: lost})
		}, false, ptp.CodeUnbounded},
		"an idle standby":  {func(c *recorder.Config) { c.Equipment[0].Voltage.Standby = standby }, false, 0},
		"a standby in use": {func(c *recorder.Config) { c.Equipment[0].Voltage.Standby = standby }, true, ptp.CodeUnbounded},
	} {
		config := withConditions(line("MU01"), trigger.Condition{Name: "I1>", Setting: 1200})
		source := sourceOf("lost", "MU02")
		for i := range 16 {
			quantity := []recorder.Quantity{recorder.Current, recorder.Voltage}[i/4%2]
			source.Channels = append(source.Channels, recorder.Channel{Quantity: quantity, Phase: "ABCN"[i%4:][:1], Set: 1 + i/8, Scale: 0.001})
		}
		config.Sources = append(config.Sources, source)
		config.Discretes = []recorder.Discrete{{Name: "switch", Primary: recorder.Member{Match: recorder.Match{ID: "relay"}}}}
		c.wire(&config)
		r := play(t, config, `
publishers: [MU01, {svid: MU02, channels: 16, smp_synch: 0}]
goose: [{gocb: relay, heartbeat: 100ms, signals: [{name: switch, value: %v}]}]
steps: [{duration: 1s}, {duration: 100ms, channels: {I: 5000, I2: 5000}}, {duration: 100ms}]`, c.switched)
		if got := r.only(t).TimeQuality; got != c.want {
			t.Errorf("with the clock of %s lost, tmq_code is %X", name, got)
		}
	}
}
