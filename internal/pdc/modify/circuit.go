package modify

import (
	"math/cmplx"

	"github.com/svrec/svrec/internal/pdc/c37118"
	"github.com/svrec/svrec/internal/pdc/tag"
	"github.com/svrec/svrec/phasor"
)

// Circuit names the phasors of phases A, B and C, and what to compute from them. It applies to each PMU that has them.
type Circuit struct {
	Prefix                        string // of the new channels' names
	Voltage, Current              []string
	Power, LineVoltages, Sequence bool
}

// circuit is a Circuit bound to one PMU's channels.
type circuit struct {
	Circuit
	voltage, current []int
}

func (c Circuit) bind(pmu *c37118.PMU) (circuit, bool) {
	bound := circuit{Circuit: c, voltage: findPhasors(pmu, c.Voltage), current: findPhasors(pmu, c.Current)}
	return bound, len(bound.voltage) == len(c.Voltage) && len(bound.current) == len(c.Current)
}

func findPhasors(pmu *c37118.PMU, names []string) (places []int) {
	for _, name := range names {
		if signal, ok := tag.Parse(name).Find(pmu); ok && signal.Kind == tag.Phasor {
			places = append(places, signal.Index)
		}
	}
	return places
}

// describe adds the new channels, in the order that compute makes them.
func (c circuit) describe(pmu *c37118.PMU) {
	add := func(name string, current bool, component c37118.Component) {
		pmu.Phasors = append(pmu.Phasors, c37118.Phasor{
			Name: c.Prefix + name, Current: current, Scale: 1, Component: component, Modified: c37118.Derived,
		})
	}
	addSequence := func(letter string, current bool) {
		add(letter+"1", current, c37118.PositiveSequence)
		add(letter+"2", current, c37118.NegativeSequence)
		add(letter+"0", current, c37118.ZeroSequence)
	}
	if c.LineVoltages {
		for _, name := range []string{"Uab", "Ubc", "Uca"} {
			add(name, false, 0)
		}
	}
	if c.Sequence && c.voltage != nil {
		addSequence("U", false)
	}
	if c.Sequence && c.current != nil {
		addSequence("I", true)
	}
	if c.Power {
		for _, power := range [][2]string{{"P", "W"}, {"Q", "var"}, {"S", "VA"}} {
			for _, phase := range []string{"a", "b", "c", ""} {
				pmu.Analogs = append(pmu.Analogs, c37118.Analog{Name: c.Prefix + power[0] + phase, Kind: 1, Factor: 1, Scale: 1, Unit: power[1]})
			}
		}
	}
}

func (c circuit) compute(v *c37118.Values) {
	u := phases(v, c.voltage)
	i := phases(v, c.current)
	add := func(phasors [3]complex128) {
		for _, z := range phasors {
			v.Phasors = append(v.Phasors, c37118.Rectangular(z))
		}
	}
	if c.LineVoltages {
		add([3]complex128{u[0] - u[1], u[1] - u[2], u[2] - u[0]})
	}
	if c.Sequence && c.voltage != nil {
		add(Sequence(u))
	}
	if c.Sequence && c.current != nil {
		add(Sequence(i))
	}
	if c.Power {
		a := u[0] * cmplx.Conj(i[0])
		b := u[1] * cmplx.Conj(i[1])
		c := u[2] * cmplx.Conj(i[2])
		total := a + b + c
		v.Analogs = append(v.Analogs,
			real(a), real(b), real(c), real(total),
			imag(a), imag(b), imag(c), imag(total),
			cmplx.Abs(a), cmplx.Abs(b), cmplx.Abs(c), cmplx.Abs(total))
	}
}

func phases(v *c37118.Values, places []int) (set [3]complex128) {
	for phase, place := range places {
		set[phase] = v.Phasors[place].Complex()
	}
	return set
}

// Sequence returns the positive, negative and zero sequence of phases A, B and C.
func Sequence(p [3]complex128) [3]complex128 {
	positive, negative, zero := phasor.Sequence(p[0], p[1], p[2])
	return [3]complex128{positive, negative, zero}
}
