package sim

import (
	"fmt"
	"strings"

	"github.com/svrec/svrec/internal/config/strictyaml"
)

const (
	defaultKV        = 220
	defaultLoad      = 400 // A
	defaultLoadAngle = -20 // degrees from the voltage
)

// impedances are resistance and reactance at the nominal frequency, in the positive and zero sequence.
type impedances struct {
	Z1 [2]float64 `yaml:"z1"`
	Z0 [2]float64 `yaml:"z0"`
}

func (z *impedances) Validate(p *strictyaml.Problems) {
	for key, value := range map[string][2]float64{"z1": z.Z1, "z0": z.Z0} {
		if value[0] < 1e-4 || value[1] < 1e-3 || max(value[0], value[1]) > 1e5 {
			p.Addf(key, "needs [R, X], with R from 0.0001 and X from 0.001, both up to 100000")
		}
	}
}

// lineSpec is a line between two sources, seen from its near end.
type lineSpec struct {
	KV         float64          `yaml:"kv"`
	LengthKM   float64          `yaml:"length_km"`
	impedances `yaml:",inline"` // ohm/km
	Near       impedances       `yaml:"near_source"` // ohm
	Far        impedances       `yaml:"far_source"`
	Load       float64          `yaml:"load"`
	LoadAngle  float64          `yaml:"load_angle"`
	VT         string           `yaml:"vt"`      // bus or line: the side of the breakers on which voltage is measured
	FarSet     int              `yaml:"far_set"` // the channels that measure the far end: 2 is Ia2 and so on
}

func (l *lineSpec) SetDefaults() {
	*l = lineSpec{
		KV: defaultKV, LengthKM: 120, Load: defaultLoad, LoadAngle: defaultLoadAngle, VT: "bus",
		impedances: impedances{Z1: [2]float64{0.06, 0.41}, Z0: [2]float64{0.21, 1.25}},
		Near:       impedances{Z1: [2]float64{1.2, 16}, Z0: [2]float64{2, 20}},
		Far:        impedances{Z1: [2]float64{2, 24}, Z0: [2]float64{3.5, 32}},
	}
}

func (l *lineSpec) Validate(p *strictyaml.Problems) {
	within(p, "kv", l.KV, 0.1, 2000)
	within(p, "length_km", l.LengthKM, 0.01, 3000)
	within(p, "load", l.Load, 0, 100_000)
	p.OneOf("vt", &l.VT, "bus", "line")
	if p.Has("far_set") {
		within(p, "far_set", l.FarSet, 2, 9999)
	}
}

func (l *lineSpec) drives(r role) bool { return l != nil && (r.set == 1 || r.set == l.FarSet) }

// faultSpec is a short circuit on the line. A plain word stands for {type: WORD}.
type faultSpec struct {
	Type       string   `yaml:"type"`
	KM         *float64 `yaml:"km"` // from the near end; by default, the middle
	Resistance float64  `yaml:"resistance"`
}

func (f *faultSpec) DecodeYAML(v strictyaml.Value) {
	if v.IsScalar() {
		v.Decode(&f.Type)
	} else {
		v.Decode(f)
	}
}

func (f *faultSpec) Validate(p *strictyaml.Problems) {
	f.Type = strings.NewReplacer("G", "0", "А", "A", "В", "B", "С", "C").Replace(strings.ToUpper(f.Type)) // the last three are Cyrillic
	f.Type = strings.Replace(f.Type, "AC", "CA", 1)
	p.OneOf("type", &f.Type, "A0", "B0", "C0", "AB", "BC", "CA", "AB0", "BC0", "CA0", "ABC", "ABC0", "none")
	within(p, "resistance", f.Resistance, 0, 10_000)
}

// breakerSpec is the poles that are open, at each end. It is written as open, closed, or the letters of the open
// poles, for both ends; or as {near: ..., far: ...}.
type breakerSpec struct {
	Near *poles `yaml:"near"`
	Far  *poles `yaml:"far"`
}

func (b *breakerSpec) DecodeYAML(v strictyaml.Value) {
	if v.IsScalar() {
		v.Decode(&b.Near)
		b.Far = b.Near
	} else {
		v.Decode(b)
	}
}

type poles [3]bool

func (o *poles) UnmarshalText(text []byte) error {
	word, err := strictyaml.Choose(string(text), "open", "closed", "A", "B", "C", "AB", "BC", "CA")
	if err != nil {
		return fmt.Errorf("%w, where letters name the poles that are open", err)
	}
	for phase := range o {
		o[phase] = word == "open" || strings.Contains(word, "ABC"[phase:phase+1])
	}
	return nil
}

// completeLine gives a default line to a scenario whose steps need one.
func (s *spec) completeLine(p *strictyaml.Problems) {
	for i, st := range s.Steps {
		if s.Line == nil && (st.Fault != nil || st.Breaker != nil) {
			s.Line = new(lineSpec)
			s.Line.SetDefaults()
		}
		if st.Fault != nil && st.Fault.KM != nil {
			within(p, fmt.Sprintf("steps[%d].fault.km", i), *st.Fault.KM, 0, s.Line.LengthKM)
		}
	}
}
