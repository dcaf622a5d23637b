package config

import (
	"fmt"
	"math"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/svrec/svrec/internal/testkit"
)

const oneLine = `sources:
  - name: line1
    primary: {svid: MU01}
equipment:
  - name: West
    kv: 220
    voltage: line1
    current: line1
`

func TestAutoStandsBesideAConditionsOtherKeys(t *testing.T) {
	c, err := Parse("", []byte(`{sources: [{name: a, primary: MU01}], equipment: [{name: A, current: a, triggers: {dI>: {setting: auto, max_fault: 2s}}}]}`))
	if err != nil {
		t.Fatal(err)
	}
	if got := c.Equipment[0].Triggers.Settings[0]; got.Setting != 0 || got.MaxFault.Seconds() != 2 {
		t.Errorf("%+v", got)
	}
}

func TestAnErrorNamesFileLineKeyAndMend(t *testing.T) {
	for _, c := range []struct{ text, place, mend string }{
		{oneLine + "    trigers: {I1>: 1200}", "bus.yaml:9", `"triggers"`},
		{oneLine + "    triggers: {I3>: 1200}", "bus.yaml:9", "I1>"},
		{oneLine + "    triggers: {I1>: {setting: 1200, reset: 1.2}}", "bus.yaml:9", "could never reset"},
		{oneLine + "    triggers: recommended", "bus.yaml:9", "ratings: {current"},
		{oneLine + "record: {pre: 200}", "record.pre", "200ms"},
		{oneLine + "capture: {max_delay: 2s}", "capture.max_delay", "300ms"},
		{oneLine + "station: {timezone: Moscow}", "station.timezone", "Europe/Moscow"},
		{strings.Replace(oneLine, "voltage: line1", "voltage: lime1", 1), "bus.yaml:7", `did you mean "line1"`},
		{strings.Replace(oneLine, "voltage: line1", "voltage: line1/2", 1), "equipment[0].voltage", "no channel Ua2"},
		{strings.Replace(oneLine, "svid: MU01", "appid: 4000", 1), "bus.yaml:3", "0x4000"},
		{strings.Replace(oneLine, "{svid: MU01}", "MU01\n    backup: MU01", 1), "bus.yaml:4", "same publisher"},
		{strings.Replace(oneLine, "{svid: MU01}", "MU01\n    rate: 80", 1), "sources[0].rate", "4000"},
		{oneLine + "discretes: [{name: trip, goose: {index: 0}}]", "discretes[0].goose", "gocb"},
	} {
		_, err := Parse("bus.yaml", []byte(c.text))
		if err == nil || !strings.Contains(err.Error(), c.place) || !strings.Contains(err.Error(), c.mend) {
			t.Errorf("error %v, want one with %q and %q", err, c.place, c.mend)
		}
	}
}

func TestRecommendedSettingsFollowClause10(t *testing.T) {
	c, err := Parse("", []byte(oneLine+"    ratings: {current: 1000, emergency_current: 1500}\n    triggers: {preset: recommended, I2>: 77}"))
	if err != nil {
		t.Fatal(err)
	}
	want := map[string]float64{"U1>": 160041, "U1<": 101614, "U2>": 7621, "3U0>": 6097, "I1>": 1200, "I2>": 77, "3I0>": 90, "f>": 50.5, "f<": 49.2}
	conditions := c.Equipment[0].Conditions(50)
	for _, got := range conditions {
		if math.Abs(got.Setting/want[got.Name]-1) > 1e-4 || len(conditions) != len(want) {
			t.Errorf("%s is %v among %d, want %v", got.Name, got.Setting, len(conditions), want[got.Name])
		}
	}
}

func TestASettingInKilovoltsIsPointedOut(t *testing.T) {
	c, err := Parse("", []byte(oneLine+"    triggers: {U1<: 100}"))
	if err != nil || !strings.Contains(fmt.Sprint(c.Advice()), "not kilovolts") {
		t.Errorf("%v, %v", err, c.Advice())
	}
}

func TestTheManualsWholeConfigurationsAreValid(t *testing.T) {
	for _, page := range []string{"docs/reference/configuration.md", "docs/guides/quick-start.md", "docs/guides/quick-start.ru.md"} {
		text, err := os.ReadFile(testkit.Project(page))
		examples := regexp.MustCompile("(?s)```yaml\n(station:.*?)```").FindAllSubmatch(text, -1)
		if err != nil || len(examples) == 0 {
			t.Fatalf("%s has no example: %v", page, err)
		}
		for _, example := range examples {
			if _, err := Parse(page, example[1]); err != nil {
				t.Error(err)
			}
		}
	}
}

func TestTheExampleStationIsValidAndNeedsNoAdvice(t *testing.T) {
	c, err := Load(testkit.Project("examples", "station.yaml"))
	testkit.Must(t, err)
	if advice := c.Advice(); len(advice) > 0 {
		t.Error(advice)
	}
}
