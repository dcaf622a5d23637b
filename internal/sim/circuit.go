package sim

import (
	"math"
	"math/cmplx"
	"strings"

	"gonum.org/v1/gonum/mat"
)

// circuit is a transposed line with no capacitance, fed from both ends, in phase quantities. Its six branches lead
// from the sources through the poles to the fault's place, and obey L di/dt + R i = e. That is solved exactly,
// as a sum of modes that each behave like one resistor and one inductor.
type circuit struct {
	line    *lineSpec
	omega   float64 // at which the reactances are given
	emf     [6]complex128
	closed  [switches]bool
	km      float64
	perArc  float64 // ohm from each faulted phase to the fault's star point
	toEarth float64 // ohm from that point
}

// insulation stands in for an open circuit, in ohm.
const insulation = 1e9

func newCircuit(line *lineSpec, nominal float64) circuit {
	c := circuit{line: line, omega: 2 * math.Pi * nominal, km: line.LengthKM / 2}
	positive := func(z impedances) complex128 { return complex(z.Z1[0], z.Z1[1]) }
	voltage := complex(line.KV*1000/math.Sqrt(3), 0)
	load := polar(line.Load, line.LoadAngle)
	beyond := positive(line.impedances)*complex(line.LengthKM, 0) + positive(line.Far)
	for phase := range 3 {
		lag := polar(1, -120*float64(phase))
		c.emf[nearPoles+phase] = (voltage + positive(line.Near)*load) * lag
		c.emf[farPoles+phase] = (voltage - beyond*load) * lag
		c.closed[nearPoles+phase] = true
		c.closed[farPoles+phase] = true
	}
	return c
}

// placeFault puts the resistance to earth where the fault has earth, between the two phases of AB, BC and CA,
// and in each phase of a three-phase fault.
func (c *circuit) placeFault(f *faultSpec) {
	const bolted = 1e-3
	c.km = c.line.LengthKM / 2
	if f.KM != nil {
		c.km = *f.KM
	}
	phases, earthed := strings.CutSuffix(f.Type, "0")
	c.perArc = 0
	c.toEarth = insulation
	switch {
	case len(phases) == 3 && earthed:
		c.perArc = f.Resistance
		c.toEarth = 0
	case len(phases) == 3:
		c.perArc = f.Resistance
	case earthed:
		c.toEarth = f.Resistance
	default:
		c.perArc = f.Resistance / 2
	}
	c.perArc = max(c.perArc, bolted)
}

// coupling is the impedance between two phases of a transposed element.
func (z impedances) coupling(a, b int) complex128 {
	z1 := complex(z.Z1[0], z.Z1[1])
	z0 := complex(z.Z0[0], z.Z0[1])
	if a == b {
		return (z0 + 2*z1) / 3
	}
	return (z0 - z1) / 3
}

// source is the impedance between two branches within their source.
func (c *circuit) source(a, b int) complex128 {
	if a/3 != b/3 {
		return 0
	}
	return []impedances{c.line.Near, c.line.Far}[a/3].coupling(a, b)
}

// span is the impedance between two branches along the line.
func (c *circuit) span(a, b int) complex128 {
	if a/3 != b/3 {
		return 0
	}
	return c.line.coupling(a, b) * complex([]float64{c.km, c.line.LengthKM - c.km}[a/3], 0)
}

// shunt is the resistance that two branches share from the fault's place to earth.
func (c *circuit) shunt(a, b int) float64 {
	faulted := c.closed[arcs+a%3] && c.closed[arcs+b%3]
	switch {
	case faulted && a%3 == b%3:
		return c.toEarth + c.perArc
	case faulted:
		return c.toEarth
	case a%3 == b%3:
		return insulation
	}
	return 0
}

// mode is a pattern of branch currents that decays at one rate. Its shape is scaled to unit inductance.
type mode struct {
	rate  float64
	shape [6]float64
}

func (c *circuit) inductance(a, b int) float64 { return imag(c.source(a, b)+c.span(a, b)) / c.omega }

// modes solves R x = rate L x over the closed branches.
func (c *circuit) modes() []mode {
	var live []int
	for branch, closed := range c.closed[:arcs] {
		if closed {
			live = append(live, branch)
		}
	}
	n := len(live)
	if n == 0 {
		return nil
	}
	resistance := mat.NewSymDense(n, nil)
	inductance := mat.NewSymDense(n, nil)
	for i, a := range live {
		for j, b := range live {
			resistance.SetSym(i, j, real(c.source(a, b)+c.span(a, b))+c.shunt(a, b))
			inductance.SetSym(i, j, c.inductance(a, b))
		}
	}
	var root mat.SymDense
	_ = root.PowPSD(inductance, -0.5) // positive definite, since every reactance is
	var scaled, vectors, shapes mat.Dense
	scaled.Product(&root, resistance, &root)
	var eigen mat.EigenSym
	eigen.Factorize(mat.NewSymDense(n, scaled.RawMatrix().Data), true)
	eigen.VectorsTo(&vectors)
	shapes.Mul(&root, &vectors)
	modes := make([]mode, n)
	for k, rate := range eigen.Values(nil) {
		modes[k].rate = rate
		for i, branch := range live {
			modes[k].shape[branch] = shapes.At(i, k)
		}
	}
	return modes
}

// solution is the currents into the line and the voltages, at the near end and then the far end.
type solution struct{ currents, voltages [6]tone }

func (c *circuit) steady(turning rotation, t float64) solution { return c.transient(turning, t, nil) }

// transient returns the solution from t on. Its offsets carry the currents over from the solution before.
func (c *circuit) transient(turning rotation, t float64, before *solution) solution {
	const instant = 1e6 // per second: such a mode is only the insulation's
	jw := complex(0, 2*math.Pi*turning.frequency(t))
	var phasors [6]complex128
	var slow []mode
	var sizes []float64
	for _, m := range c.modes() {
		var drive complex128
		for branch, share := range m.shape {
			drive += complex(share, 0) * c.emf[branch]
		}
		amplitude := drive / (complex(m.rate, 0) + jw)
		for branch, share := range m.shape {
			phasors[branch] += complex(share, 0) * amplitude
		}
		if before != nil && m.rate < instant {
			settled := math.Sqrt2 * real(amplitude*cmplx.Rect(1, turning.radians(t)))
			slow = append(slow, m)
			sizes = append(sizes, c.flux(m, before, t)-settled)
		}
	}
	var s solution
	for branch := range 6 {
		s.currents[branch] = toneOf(turning, phasors[branch])
		s.voltages[branch] = toneOf(turning, c.voltage(branch, c.emf, phasors, jw))
	}
	for k, m := range slow {
		var currents [6]complex128
		for branch, share := range m.shape {
			currents[branch] = complex(share*sizes[k], 0)
		}
		for branch := range 6 {
			voltage := c.voltage(branch, [6]complex128{}, currents, complex(-m.rate, 0))
			s.currents[branch].addDecay(decay{t, real(currents[branch]), m.rate})
			s.voltages[branch].addDecay(decay{t, real(voltage), m.rate})
		}
	}
	return s
}

// flux is how much of a mode the currents of a solution hold at t.
func (c *circuit) flux(m mode, s *solution, t float64) float64 {
	var sum float64
	for b := range 6 {
		current := s.currents[b].at(t)
		for a, share := range m.shape {
			sum += share * c.inductance(a, b) * current
		}
	}
	return sum
}

// voltage is what the VT of a branch sees, where all quantities vary as exp(rate·t).
func (c *circuit) voltage(branch int, emf, currents [6]complex128, rate complex128) complex128 {
	drop := func(a int, impedance func(a, b int) complex128) (sum complex128) {
		for b, current := range currents {
			z := impedance(a, b)
			sum += (complex(real(z), 0) + rate*complex(imag(z)/c.omega, 0)) * current
		}
		return sum
	}
	switch other := (branch + 3) % 6; {
	case c.closed[branch] || c.line.VT == "bus":
		return emf[branch] - drop(branch, c.source)
	case c.closed[other]:
		return emf[other] - drop(other, c.source) - drop(other, c.span) + drop(branch, c.span)
	}
	return 0
}

func (w *tone) addDecay(d decay) {
	if math.Abs(d.size) > 1e-5 {
		w.decays = append(w.decays, d)
	}
}
