// Package switchyard generates a 220 kV station on double busbars, as an SCD and as the test set's scenario of its bus.
// Bay 1 is the modelled line, the last but one a transformer that feeds the rest, and the last the coupler.
// Even bays are on busbar 1 and odd ones on busbar 2. Each CT and VT has two merging units, and each bay a relay with 15 signals to record.
package switchyard

import (
	"fmt"
	"math"
	"math/cmplx"
	"strings"
)

// signal is a member of each relay's data set.
type signal struct{ class, inst, object, attribute string }

func (s signal) name(bay int) string {
	return fmt.Sprintf("R%02d_%s%s_%s_%s", bay, s.class, s.inst, s.object, s.attribute)
}

var signals = []signal{
	{"PTRC", "1", "Tr", "general"}, {"PTRC", "1", "Tr", "phsA"}, {"PTRC", "1", "Tr", "phsB"}, {"PTRC", "1", "Tr", "phsC"},
	{"PDIS", "1", "Str", "general"}, {"PDIS", "1", "Op", "general"}, {"PDIS", "2", "Str", "general"}, {"PDIS", "2", "Op", "general"},
	{"PTOC", "1", "Str", "general"}, {"PTOC", "1", "Op", "general"}, {"RBRF", "1", "OpEx", "general"},
	{"XCBR", "1", "Pos", "stVal"}, {"XSWI", "1", "Pos", "stVal"}, {"XSWI", "2", "Pos", "stVal"}, {"XSWI", "3", "Pos", "stVal"},
	{"GGIO", "1", "Ind", "stVal"},
}

// unit is a merging unit.
type unit struct {
	name, class string
	number      int // in its addresses
	set         int // of the scenario's channels
}

func unitsOf(bays int) (all []unit) {
	for _, side := range "AB" {
		for bay := 1; bay <= bays; bay++ {
			all = append(all, unit{fmt.Sprintf("MU%02d%c", bay, side), "TCTR", len(all), bay})
		}
		// Only the first set of voltages follows the modelled line.
		all = append(all, unit{fmt.Sprintf("VT1%c", side), "TVTR", len(all), 2}, unit{fmt.Sprintf("VT2%c", side), "TVTR", len(all) + 1, 1})
	}
	return all
}

type text struct{ strings.Builder }

func (t *text) linef(format string, args ...any) { fmt.Fprintf(t, format+"\n", args...) }

// Scenario publishes the station in steady load, and then goes through further steps, given as items of a YAML list.
// With modelled, bay 1 and busbar 2 follow the test set's line, and the currents no longer sum to 0.
func Scenario(bays int, modelled bool, steps string) string {
	var t text
	t.linef("publishers:")
	for _, u := range unitsOf(bays) {
		var channels []string
		for _, phase := range "abcn" {
			channels = append(channels, map[string]string{"TCTR": "I", "TVTR": "U"}[u.class]+string(phase)+suffix(u.set))
		}
		t.linef("  - {svid: %s, appid: 0x%04X, dst: '01:0c:cd:04:00:%02x', channels: [%s]}", u.name, 0x4000+u.number, u.number, strings.Join(channels, ", "))
	}
	t.linef("goose:")
	for bay := 1; bay <= bays; bay++ {
		var members []string
		for _, s := range signals {
			kind := ""
			if s.object == "Pos" {
				kind = ", type: dbpos, value: closed"
			}
			if s.class == "XSWI" && s.inst == fmt.Sprint(2-bay%2) && bay != bays {
				kind = ", type: dbpos, value: open"
			}
			members = append(members, fmt.Sprintf("{name: %s%s}", s.name(bay), kind))
		}
		t.linef("  - {name: R%02d, gocb: R%02[1]dP/LLN0$GO$events, appid: 0x%04[1]X, dst: '01:0c:cd:01:00:%02[1]x', layout: with_quality, signals: [%s]}", bay, strings.Join(members, ", "))
	}
	if modelled {
		t.linef("line: {}")
	}
	t.linef("steps:\n  - duration: 300ms\n    channels:\n      U2: {rms: 127000, angle: 0}")
	if !modelled {
		t.linef("      U: {rms: 127000, angle: 0}\n      I: {rms: 400, angle: -20}")
	}
	total := cmplx.Rect(400, -20*math.Pi/180)
	for bay := 2; bay < bays-1; bay++ {
		// Loads of unlike size and power factor, of which every third flows in.
		load := cmplx.Rect(float64(100+17*bay), float64(-4*bay+180*(bay%3/2))*math.Pi/180)
		total += load
		t.linef("      I%d: %s", bay, wave(load))
	}
	t.linef("      I%d: %s\n      I%d: {rms: 150, angle: 0}", bays-1, wave(-total), bays)
	return t.String() + steps
}

func wave(phasor complex128) string {
	return fmt.Sprintf("{rms: %.2f, angle: %.2f}", cmplx.Abs(phasor), cmplx.Phase(phasor)*180/math.Pi)
}

func suffix(set int) string {
	if set == 1 {
		return ""
	}
	return fmt.Sprint(set)
}
