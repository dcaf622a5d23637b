package config

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/svrec/svrec/internal/config/strictyaml"
	"github.com/svrec/svrec/trigger"
)

// Triggers are an equipment's start conditions: a map by name, or the word recommended, sudden or none.
type Triggers struct {
	Preset   string
	Settings []Setting
}

// Setting is one start condition. A plain number stands for {setting: NUMBER}.
type Setting struct {
	Name     string        `yaml:"-"`
	Setting  Level         `yaml:"setting"`
	Reset    float64       `yaml:"reset"` // ratio of the reset value to the setting
	MaxFault time.Duration `yaml:"max_fault"`
}

func (s *Setting) condition() trigger.Condition {
	return trigger.Condition{Name: s.Name, Setting: float64(s.Setting), Reset: s.Reset, MaxFault: s.MaxFault}
}

// shortestMaxFault is one cycle, which a condition needs to pick up.
const shortestMaxFault = 20 * time.Millisecond

// DecodeYAML reads a preset, or settings by name. Among settings, the key preset names one that they amend.
func (t *Triggers) DecodeYAML(v strictyaml.Value) {
	if v.IsScalar() {
		v.Decode(&t.Preset)
		return
	}
	for key, value := range v.Entries() {
		if strings.EqualFold(key, "preset") {
			value.Decode(&t.Preset)
			continue
		}
		name, err := strictyaml.Choose(strings.ReplaceAll(latinPhases.Replace(key), " ", ""), trigger.Names()...)
		if err == nil && t.has(name) {
			value.Errorf("repeats %s; keep one of them", name)
			continue
		}
		if err != nil {
			value.Errorf("%v", err)
			continue
		}
		var setting Setting
		value.Decode(&setting)
		setting.Name = name
		setting.check(value)
		t.Settings = append(t.Settings, setting)
	}
}

func (t *Triggers) has(name string) bool {
	return slices.ContainsFunc(t.Settings, func(s Setting) bool { return s.Name == name })
}

// DecodeYAML takes a plain number as {setting: NUMBER}, and auto as a sudden change that scales itself.
func (s *Setting) DecodeYAML(v strictyaml.Value) {
	if v.IsScalar() {
		v.Decode(&s.Setting)
	} else {
		v.Decode(s)
	}
}

// Level is a condition's setting. It is 0 for auto.
type Level float64

// DecodeYAML is called by strictyaml.
func (l *Level) DecodeYAML(v strictyaml.Value) {
	if v.IsScalar() && strings.EqualFold(v.Text(), "auto") {
		return
	}
	number := math.NaN() // stays so where the number cannot be read, which is reported by itself
	v.Decode(&number)
	*l = Level(number)
}

func (s *Setting) check(v strictyaml.Value) {
	switch {
	case s.Setting < 0 || s.Setting == 0 && s.Name[0] != 'd':
		v.Errorf("needs a setting above 0, in primary amperes, volts or hertz")
	case s.Name[0] == 'f' && (s.Setting < 4 || s.Setting > 75):
		v.Errorf("needs a frequency from 4 to 75 Hz")
	case s.MaxFault != 0 && (s.MaxFault < shortestMaxFault || s.MaxFault > time.Hour):
		v.Errorf("max_fault must be from %v to %v", shortestMaxFault, time.Hour)
	}
	if _, err := trigger.New([]trigger.Condition{s.condition()}); err != nil {
		v.Errorf("%v", err)
	}
}

func (e *Equipment) checkTriggers(p *strictyaml.Problems) {
	for _, s := range e.Triggers.Settings {
		switch key := "triggers." + s.Name; {
		case strings.Contains(s.Name, "U") && e.Voltage == "":
			p.Addf(key, "needs the equipment's voltage; add voltage: SOURCE")
		case strings.Contains(s.Name, "I") && len(e.Current) == 0:
			p.Addf(key, "needs the equipment's current; add current: SOURCE")
		case e.Voltage == "" && len(e.Current) == 0:
			p.Addf(key, "needs a voltage or a current to measure")
		}
	}
	if e.Triggers.Preset == "" {
		return
	}
	p.OneOf("triggers", &e.Triggers.Preset, "recommended", "sudden", "none")
	if e.Triggers.Preset != "recommended" {
		return
	}
	if e.Voltage != "" && e.KV == 0 {
		p.Addf("triggers", "recommended needs the nominal voltage; add kv")
	}
	if len(e.Current) > 0 && e.Ratings.Current == 0 {
		p.Addf("triggers", "recommended needs the continuous rated current; add ratings: {current: AMPERES}")
	}
}

// NominalVolts is the nominal voltage from phase to earth, or 0 if unknown.
func (e *Equipment) NominalVolts() float64 { return phaseVolts(e.KV) }

func phaseVolts(kv float64) float64 { return kv * 1000 / math.Sqrt(3) }

// Conditions returns the equipment's own settings, and those of its preset that they leave.
func (e *Equipment) Conditions(nominalHertz int) []trigger.Condition {
	var conditions []trigger.Condition
	for _, s := range e.Triggers.Settings {
		conditions = append(conditions, s.condition())
	}
	for _, c := range e.preset(cmp.Or(nominalHertz, 50)) {
		lacking := strings.Contains(c.Name, "I") && len(e.Current) == 0 || !strings.Contains(c.Name, "I") && e.Voltage == ""
		if !lacking && !e.Triggers.has(c.Name) {
			conditions = append(conditions, c)
		}
	}
	return conditions
}

// highestKV gives the highest operating voltage for each nominal one, after GOST 721.
var highestKV = map[float64]float64{
	6: 7.2, 10: 12, 20: 24, 35: 40.5, 110: 126, 150: 172, 220: 252, 330: 363, 500: 525, 750: 787, 1150: 1200,
}

// preset follows GOST R 58601 clause 10, and picks one value where that gives a range.
func (e *Equipment) preset(hertz int) []trigger.Condition {
	switch e.Triggers.Preset {
	case "sudden":
		return []trigger.Condition{{Name: "dU>"}, {Name: "dI>"}}
	case "recommended":
		volts := e.NominalVolts()
		amperes := e.Ratings.Current
		highest := phaseVolts(cmp.Or(e.Ratings.HighestKV, highestKV[e.KV], 1.1*e.KV))
		const unbalance = 4.0 / 100 // 4 V on an open-delta winding, which gives 100 V per phase
		conditions := []trigger.Condition{
			{Name: "U1>", Setting: 1.1 * highest}, {Name: "U1<", Setting: 0.8 * volts},
			{Name: "U2>", Setting: 0.06 * volts}, {Name: "3U0>", Setting: 1.2 * unbalance * volts},
			{Name: "I1>", Setting: 1.2 * amperes}, {Name: "I2>", Setting: 0.1 * amperes},
			{Name: "3I0>", Setting: 0.06 * cmp.Or(e.Ratings.EmergencyCurrent, amperes)},
			trigger.Condition{Name: "f>", Setting: 50.5, Nominal: 50}.AtNominal(hertz),
			trigger.Condition{Name: "f<", Setting: 49.2, Nominal: 50}.AtNominal(hertz),
		}
		for i := range conditions {
			conditions[i].Setting = math.Round(conditions[i].Setting*100) / 100
		}
		return conditions
	}
	return nil
}
