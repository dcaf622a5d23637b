package modify

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"github.com/svrec/svrec/internal/pdc/c37118"
	"github.com/svrec/svrec/internal/pdc/tag"
)

// Rules say what is done to an input's data before anything else sees it.
type Rules struct {
	PMUs        []uint16 // the blocks to take, by ID; empty takes all
	Signals     []string // the channels to take; empty takes all
	Corrections []Correction
	Circuits    []Circuit
}

// Correction makes a signal Scale·x + Offset. For a phasor x is the magnitude, and Degrees is added to the angle.
type Correction struct {
	Signal                 string
	Scale, Offset, Degrees float64
}

// Stage applies Rules to the frames of one configuration.
type Stage struct {
	// Config describes the result.
	Config *c37118.Config
	// Unmatched names the rules that fit nothing in the stream.
	Unmatched []string

	steps []step
	body  []byte
}

// step makes one block of the result.
type step struct {
	from          *c37118.PMU
	offset, size  int
	untouched     bool
	corrections   []correction
	circuits      []circuit
	mapping       mapping
	values, taken c37118.Values
}

type correction struct {
	Correction
	signal tag.Signal
}

// NewStage prepares the rules for a configuration. Blocks that they change become floats.
func NewStage(from *c37118.Config, rules Rules) *Stage {
	s := &Stage{Config: &c37118.Config{TimeBase: from.TimeBase, Rate: from.Rate}}
	used := map[string]bool{}
	offset := 0
	for i := range from.PMUs {
		pmu := &from.PMUs[i]
		if len(rules.PMUs) == 0 || slices.Contains(rules.PMUs, pmu.ID) {
			used[pmuRule(pmu.ID)] = true
			next := step{from: pmu, offset: offset, size: pmu.Size()}
			s.Config.PMUs = append(s.Config.PMUs, next.plan(rules, used))
			s.steps = append(s.steps, next)
		}
		offset += pmu.Size()
	}
	s.Unmatched = slices.DeleteFunc(rules.names(), func(name string) bool { return used[name] })
	return s
}

func pmuRule(id uint16) string          { return fmt.Sprintf("PMU %d", id) }
func signalRule(name string) string     { return fmt.Sprintf("signal %q", name) }
func correctionRule(name string) string { return fmt.Sprintf("correction of %q", name) }
func circuitRule(c Circuit) string {
	return fmt.Sprintf("computing from %q", strings.Join(slices.Concat(c.Voltage, c.Current), ", "))
}

func (r Rules) names() (names []string) {
	for _, id := range r.PMUs {
		names = append(names, pmuRule(id))
	}
	for _, name := range r.Signals {
		names = append(names, signalRule(name))
	}
	for _, c := range r.Corrections {
		names = append(names, correctionRule(c.Signal))
	}
	for _, c := range r.Circuits {
		names = append(names, circuitRule(c))
	}
	return names
}

// plan binds the rules to the step's PMU, notes which of them apply, and describes the result.
func (s *step) plan(rules Rules, used map[string]bool) c37118.PMU {
	full := Shape{}.choose(s.from, nil)
	for _, rule := range rules.Corrections {
		if signal, ok := tag.Parse(rule.Signal).Find(s.from); ok && signal.Correctable() {
			used[correctionRule(rule.Signal)] = true
			s.corrections = append(s.corrections, correction{rule, signal})
			if signal.Kind == tag.Phasor {
				full.Phasors[signal.Index].Modified |= rule.flags()
			}
		}
	}
	for _, rule := range rules.Circuits {
		if bound, ok := rule.bind(s.from); ok {
			used[circuitRule(rule)] = true
			bound.describe(&full)
			s.circuits = append(s.circuits, bound)
		}
	}
	for _, name := range rules.Signals {
		if signal, ok := tag.Parse(name).Find(&full); ok && !signal.IsPart() {
			used[signalRule(name)] = true
		}
	}
	to := Shape{Signals: rules.Signals}.choose(&full, nil)
	changed := len(s.corrections) > 0 || len(s.circuits) > 0 || s.from.NeedsConfig3()
	if changed {
		makePlainFloats(&to)
	}
	s.untouched = !changed && len(rules.Signals) == 0
	s.mapping = newMapping(&full, &to)
	return to
}

func makePlainFloats(p *c37118.PMU) {
	p.Format |= c37118.Floats
	for i := range p.Phasors {
		p.Phasors[i].Scale = 1
		p.Phasors[i].AngleOffset = 0
	}
	for i := range p.Analogs {
		p.Analogs[i].Scale = 1
		p.Analogs[i].Offset = 0
	}
}

// Apply returns the changed sample, whose body is valid until the next call.
func (s *Stage) Apply(sample c37118.Sample) c37118.Sample {
	s.body = s.body[:0]
	for i := range s.steps {
		step := &s.steps[i]
		block := sample.Body[step.offset:][:step.size]
		if step.untouched {
			s.body = append(s.body, block...)
			continue
		}
		step.from.Decode(block, &step.values)
		for _, c := range step.corrections {
			c.apply(&step.values)
		}
		for _, c := range step.circuits {
			c.compute(&step.values)
		}
		step.mapping.copy(&step.taken, &step.values)
		s.body, _ = s.Config.PMUs[i].Append(s.body, &step.taken) // floats, or the source's own integers: all fit
	}
	sample.Config = s.Config
	sample.Body = s.body
	return sample
}

func (c Correction) flags() (flags uint16) {
	if c.Scale != 1 || c.Offset != 0 {
		flags |= c37118.MagnitudeCalibrated
	}
	if c.Degrees != 0 {
		flags |= c37118.PhaseCalibrated
	}
	return flags
}

func (c correction) apply(v *c37118.Values) {
	v.Stat |= c37118.Modified
	switch c.signal.Kind {
	case tag.Frequency:
		v.Frequency = c.Scale*v.Frequency + c.Offset
	case tag.ROCOF:
		v.ROCOF = c.Scale*v.ROCOF + c.Offset
	case tag.Analog:
		v.Analogs[c.signal.Index] = c.Scale*v.Analogs[c.signal.Index] + c.Offset
	case tag.Phasor:
		magnitude, angle := v.Phasors[c.signal.Index].Parts(true)
		v.Phasors[c.signal.Index] = c37118.Rectangular(cmplx.Rect(c.Scale*magnitude+c.Offset, angle+c.Degrees*math.Pi/180))
	}
}
