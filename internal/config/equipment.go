package config

import (
	"strings"

	"github.com/svrec/svrec/internal/analysis/zone"
	"github.com/svrec/svrec/internal/config/strictyaml"
)

// Equipment is a line, transformer or other primary plant.
type Equipment struct {
	Name string `yaml:"name"`
	// Type is line, reactor, autotransformer, transformer, generator, breaker, busbar, capacitor or other.
	Type      string         `yaml:"type"`
	KV        float64        `yaml:"kv"` // nominal, line to line
	Voltage   string         `yaml:"voltage"`
	Current   Names          `yaml:"current"`
	Frequency *bool          `yaml:"frequency"` // record a frequency channel; a busbar has one by default
	Standby   Standby        `yaml:"standby"`
	Line      *Line          `yaml:"line"`
	Limits    Limits         `yaml:"limits"`
	Zones     []zone.Setting `yaml:"zones"` // of its distance protection, in primary ohms, for the viewer
	Ratings   Ratings        `yaml:"ratings"`
	Triggers  Triggers       `yaml:"triggers"`
	ShortName string         `yaml:"short_name"` // for the INF
	CIM       string         `yaml:"cim"`        // likewise
}

// Standby lists an equipment's cold-standby sources.
type Standby struct {
	Voltage []Alternative `yaml:"voltage"`
	Current []Alternative `yaml:"current"`
}

// Alternative is a source at another measuring point.
type Alternative struct {
	Source string `yaml:"source"`
	When   string `yaml:"when"` // the discrete that selects it; without one, only the operator does
}

// Line holds what fault location needs.
type Line struct {
	LengthKM float64    `yaml:"length_km"`
	Z1       [2]float64 `yaml:"z1"`       // ohm/km
	Z0       [2]float64 `yaml:"z0"`       // ohm/km
	C1       float64    `yaml:"c1"`       // nF/km
	C0       float64    `yaml:"c0"`       // nF/km
	Parallel string     `yaml:"parallel"` // the equipment that runs beside it
	Z0M      [2]float64 `yaml:"z0m"`      // mutual, ohm/km
	Sections []Section  `yaml:"sections"` // from this end, in place of Z1 and Z0
	Towers   []Tower    `yaml:"towers"`
	Remote   *RemoteEnd `yaml:"remote"`
}

// Ratings give the recommended settings and the transformer ratios.
type Ratings struct {
	Current          float64    `yaml:"current"`           // continuous, A
	EmergencyCurrent float64    `yaml:"emergency_current"` // A
	HighestKV        float64    `yaml:"highest_kv"`        // highest operating voltage, line to line
	CT               [2]float64 `yaml:"ct"`                // primary and secondary amperes
	VT               [2]float64 `yaml:"vt"`                // primary and secondary volts
}

// Validate is called by strictyaml.
func (e *Equipment) Validate(p *strictyaml.Problems) {
	required(p, "name", e.Name, "the equipment a name")
	switch {
	case e.Type != "":
		p.OneOf("type", &e.Type, strings.Fields("line reactor autotransformer transformer generator breaker busbar capacitor other")...)
	case e.Line != nil:
		e.Type = "line"
	default:
		e.Type = "other"
	}
	if e.KV < 0 || e.KV > 1500 {
		p.Addf("kv", "must be kilovolts, line to line, up to 1500")
	}
	if e.Voltage == "" && len(e.Standby.Voltage) > 0 {
		p.Addf("standby.voltage", "needs a normal voltage to stand in for")
	}
	if len(e.Current) == 0 && len(e.Standby.Current) > 0 {
		p.Addf("standby.current", "needs a normal current to stand in for")
	}
	for i, setting := range e.Zones {
		required(p, item("zones", i)+".name", setting.Name, "the zone a name")
		if err := setting.Check(); err != nil {
			p.Addf(item("zones", i), "%v", err)
		}
	}
	e.checkTriggers(p)
}

// DecodeYAML takes a plain name as {source: NAME}.
func (a *Alternative) DecodeYAML(v strictyaml.Value) {
	if v.IsScalar() {
		v.Decode(&a.Source)
		return
	}
	v.Decode(a)
}

// Validate is called by strictyaml.
func (l *Line) Validate(p *strictyaml.Problems) {
	l.checkParts(p)
	if l.LengthKM <= 0 {
		p.Addf("length_km", "needs the line's length, above 0")
	}
	for key, z := range map[string][2]float64{"z1": l.Z1, "z0": l.Z0} {
		if z[0] < 0 || z[1] <= 0 {
			p.Addf(key, "needs [R, X] in ohm/km, with X above 0, as in [0.06, 0.41]")
		}
	}
	notNegative(p, "c1", l.C1)
	notNegative(p, "c0", l.C0)
	if (l.Parallel == "") != (l.Z0M == [2]float64{}) {
		p.Addf("parallel", "and z0m go together: give both, or neither")
	}
}

// Validate is called by strictyaml.
func (r *Ratings) Validate(p *strictyaml.Problems) {
	notNegative(p, "current", r.Current)
	notNegative(p, "emergency_current", r.EmergencyCurrent)
	notNegative(p, "highest_kv", r.HighestKV)
	for key, ratio := range map[string][2]float64{"ct": r.CT, "vt": r.VT} {
		if p.Has(key) && (ratio[0] <= 0 || ratio[1] <= 0) {
			p.Addf(key, "needs [primary, secondary], both above 0")
		}
	}
}
