package config

import (
	"fmt"
	"slices"
	"time"
)

// Idleness is a warning if the configuration gives svrec nothing to do, and otherwise empty.
func (c *Config) Idleness() string {
	if len(c.Capture.Interfaces)+len(c.Sources)+len(c.Discretes)+len(c.Collect) > 0 || c.PDC != nil {
		return ""
	}
	return "this configuration does nothing: it has no interface, source, discrete, pdc or collect."
}

// Advice lists what is allowed but likely not meant.
func (c *Config) Advice() (advice []string) {
	add := func(format string, args ...any) { advice = append(advice, fmt.Sprintf(format, args...)) }
	if len(c.Capture.Interfaces) == 0 {
		add("capture.interfaces is empty, so svrec run records nothing; replay needs none.")
	} else if len(c.Sources) == 0 {
		add("there are no sources, so every stream on the bus becomes one, and starts records on sudden changes.")
	}
	if c.Record.Pre < 100*time.Millisecond || c.Record.Post < 500*time.Millisecond {
		add("GOST R 58601 asks for a record.pre of at least 100ms and a record.post of at least 500ms.")
	}
	if c.Capture.Simulation || c.Capture.Test {
		add("capture.simulation or capture.test is on, which is for commissioning, not for service.")
	}
	starts := len(c.Equipment) == 0 || len(c.Record.StartOn) > 0 || slices.ContainsFunc(c.Discretes, func(d Discrete) bool { return d.Trigger != "none" })
	for i := range c.Equipment {
		e := &c.Equipment[i]
		for _, condition := range e.Conditions(c.NominalFrequency(e)) {
			starts = true
			if doubt := e.doubtOf(condition.Name, condition.Setting, c.NominalFrequency(e)); doubt != "" {
				add("%s: %s %g %s.", e.Name, condition.Name, condition.Setting, doubt)
			}
		}
	}
	if !starts {
		add("no equipment has triggers and no discrete a trigger, so only a manual start makes a record.")
	}
	return append(advice, c.pdcAdvice()...)
}

func (e *Equipment) doubtOf(condition string, setting float64, hertz int) string {
	volts := e.NominalVolts()
	switch {
	case volts != 0 && (condition == "U1<" || condition == "U<") && setting >= volts,
		volts != 0 && (condition == "U1>" || condition == "U>") && setting <= volts:
		return fmt.Sprintf("holds at the nominal %.0f V; settings are primary volts, phase to earth", volts)
	case volts != 0 && (condition == "U1<" || condition == "U<") && setting < volts/100:
		return fmt.Sprintf("is under 1 %% of the nominal %.0f V; settings are primary volts, not kilovolts", volts)
	case hertz != 0 && (condition == "f>" && setting <= float64(hertz) || condition == "f<" && setting >= float64(hertz)):
		return "holds at the nominal frequency"
	}
	return ""
}
