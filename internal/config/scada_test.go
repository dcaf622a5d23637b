package config

import (
	"strings"
	"testing"
)

const scadaStation = `
capture: {interfaces: [eth1]}
sources: [{name: line1, primary: MU01}]
equipment:
  - {name: "ВЛ: Западная", kv: 220, voltage: line1, current: line1, line: {length_km: 120, z1: [0.06, 0.41], z0: [0.21, 1.25]}}
  - {name: Feeder, type: line, current: line1}
  - {name: T1, type: transformer, current: line1}
iec104:
  listen: "127.0.0.1:2404"
`

func TestSCADASignalsAreFoundInAnyLetterCase(t *testing.T) {
	c, err := Parse("", []byte(scadaStation+`  points: [{address: 1, signal: Alarm}, {address: 7, signal: "вл: западная:distance", scale: 1000}]`))
	if err != nil {
		t.Fatal(err)
	}
	if got := c.Signals()[c.IEC104.Points[1].Signal]; got != (Signal{"ВЛ: Западная", SignalDistance}) || c.IEC104.CommonAddress != 1 {
		t.Errorf("%+v of %+v", got, c.IEC104)
	}
}

func TestSCADARefusesWhatDoesNotExist(t *testing.T) {
	for point, want := range map[string]string{
		`signal: alarn`:                          `11: iec104.points[0].signal: there is no signal "alarn"; did you mean "alarm"?`,
		`signal: "line2:failed"`:                 `did you mean "line1:failed"?`,
		`signal: "eth2:down"`:                    `there is no signal "eth2:down"`,
		`signal: "T1:current"`:                   `there is no signal "T1:current"`,
		`signal: "Feeder:distance"`:              "needs the equipment's line data",
		`signal: "pmu1:VA.Am"`:                   "served by pdc.iec104",
		`signal: alarm, scale: 2`:                "is on or off",
		`signal: "Feeder:current", deadband: 10`: "each new value",
	} {
		_, err := Parse("", []byte(scadaStation+"  points:\n    - {address: 1, "+point+"}"))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %s", point, err, want)
		}
	}
}
