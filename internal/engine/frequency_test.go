package engine

import (
	"slices"
	"testing"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/trigger"
)

func TestAPresetFollowsTheFrequencyOfItsSource(t *testing.T) {
	cfg := &config.Config{Sources: []config.Source{{Name: "east"}, {Name: "west", Frequency: 60}}}
	cfg.Station.Frequency = 50
	for _, s := range cfg.Sources {
		cfg.Equipment = append(cfg.Equipment, config.Equipment{Name: s.Name, KV: 275, Voltage: s.Name, Triggers: config.Triggers{Preset: "recommended"}})
	}
	settings := Translate(cfg)
	testkit.Expect(t, settings.Sources[1].Frequency, 60)
	for i, want := range []float64{50.5, 60.6} {
		conditions := settings.Equipment[i].Conditions
		testkit.Expect(t, conditions[slices.IndexFunc(conditions, func(c trigger.Condition) bool { return c.Name == "f>" })].Setting, want)
	}
}
