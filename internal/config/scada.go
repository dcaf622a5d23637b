package config

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/svrec/svrec/internal/config/strictyaml"
)

// SCADASection holds the IEC 104 server of the recorder's own state.
type SCADASection struct {
	IEC104 *IEC104 `yaml:"iec104"`
}

// SignalKind is what a Signal tells.
type SignalKind string

// The signals of the recorder, of each source, of each capture interface and of each line.
const (
	SignalAlarm     SignalKind = "alarm"
	SignalCritical  SignalKind = "critical"
	SignalRecording SignalKind = "recording"
	SignalRecord    SignalKind = "record"

	SignalFailed SignalKind = "failed"
	SignalBackup SignalKind = "backup"

	SignalDown SignalKind = "down"

	SignalType     SignalKind = "type"
	SignalDistance SignalKind = "distance"
	SignalCurrent  SignalKind = "current"
	SignalOutcome  SignalKind = "outcome"
)

// Binary tells a signal that is on or off from one that is a number.
func (k SignalKind) Binary() bool {
	return slices.Contains([]SignalKind{SignalAlarm, SignalCritical, SignalRecording, SignalFailed, SignalBackup, SignalDown}, k)
}

// Signal is a piece of the recorder's state that SCADA can have.
type Signal struct {
	Subject string // a source, an interface or a line; empty for the recorder
	Kind    SignalKind
}

func (s Signal) String() string {
	if s.Subject == "" {
		return string(s.Kind)
	}
	return s.Subject + ":" + string(s.Kind)
}

// Signals returns all that the configuration has, by name.
func (c *Config) Signals() map[string]Signal {
	all := map[string]Signal{}
	add := func(subject string, kinds ...SignalKind) {
		for _, kind := range kinds {
			signal := Signal{subject, kind}
			all[signal.String()] = signal
		}
	}
	add("", SignalAlarm, SignalCritical, SignalRecording, SignalRecord)
	for _, source := range c.Sources {
		add(source.Name, SignalFailed, SignalBackup)
	}
	for _, port := range c.Capture.Interfaces {
		add(port, SignalDown)
	}
	for _, e := range c.Equipment {
		if e.IsLine() {
			add(e.Name, SignalType, SignalCurrent, SignalOutcome)
		}
		if e.Line != nil {
			add(e.Name, SignalDistance)
		}
	}
	return all
}

// IsLine is also true of other equipment that has line data.
func (e *Equipment) IsLine() bool { return e.Type == "line" || e.Line != nil }

func (c *Config) checkSCADA(p *strictyaml.Problems) {
	if c.IEC104 == nil {
		return
	}
	refuseKeys(p.At("iec104"), "is for pdc.iec104, which serves phasors", "inputs", "rate", "wait")
	signals := c.Signals()
	spelling := map[string]string{}
	for name := range signals {
		spelling[strings.ToLower(name)] = name
	}
	for i := range c.IEC104.Points {
		point, at := &c.IEC104.Points[i], p.At(fmt.Sprintf("iec104.points[%d]", i))
		if _, exact := signals[point.Signal]; !exact && point.Signal != "" {
			name, known := spelling[strings.ToLower(point.Signal)]
			if !known {
				at.Addf("signal", "there is no signal %.80q; %s", point.Signal, signalHint(point.Signal, signals))
				continue
			}
			point.Signal = name
		}
		refuseKeys(at, "is for pdc.iec104; each new value of this signal is sent", "deadband")
		if signals[point.Signal].Kind.Binary() {
			refuseKeys(at, "is for a number, and this signal is on or off", "scale", "cyclic")
		}
	}
}

func signalHint(name string, signals map[string]Signal) string {
	subject, isDistance := strings.CutSuffix(name, ":"+string(SignalDistance))
	if _, isLine := signals[Signal{subject, SignalType}.String()]; isLine && isDistance {
		return "a distance needs the equipment's line data"
	}
	if near := strictyaml.Nearest(name, slices.Sorted(maps.Keys(signals))); near != "" {
		return fmt.Sprintf("did you mean %q?", near)
	}
	return "there are alarm, critical, recording and record; SOURCE:failed and :backup; INTERFACE:down; " +
		"LINE:type, :distance, :current and :outcome. Phasors are served by pdc.iec104"
}
