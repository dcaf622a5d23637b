// Package linetest simulates faults on a line between two sources, sample by sample, for tests. It works on
// phase conductors in the time domain, and shares no code with the locator, which works on sequence phasors.
package linetest

import (
	"math"
	"math/cmplx"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"
)

// Case is a network and what happens in it. Impedances are in ohm at the nominal frequency.
type Case struct {
	KV                 float64
	Nominal, Frequency float64 // Hz; the actual one is the nominal if 0
	LengthKM           float64
	Z1, Z0             complex128 // per km
	Z0M                complex128 // per km; a second line runs between the same busbars if it is not 0
	C1, C0             float64    // nF/km
	// Untransposed is the ohm/km by which the outer phases' mutual reactance is below the middle one's with either.
	Untransposed float64
	// Unlike, if it has a length, is a stretch at the near end with other impedances.
	Unlike      Stretch
	Near, Far   Source
	SlipHz      float64 // by which the far source falls behind, from SlipFrom on
	SlipFrom    float64
	Shunts      []Shunt
	LoadDegrees float64 // by which the near source leads
	Faults      []Fault
	Seconds     float64
}

// Stretch is a part of the line, with its impedances per km.
type Stretch struct {
	LengthKM float64
	Z1, Z0   complex128
}

// Shunt is a load, or with a negative reactance a capacitor bank, that is switched onto the far busbar.
type Shunt struct {
	Z    complex128
	From float64
}

// Source is one end: what feeds its busbar, and its breaker.
type Source struct {
	Z1, Z0     complex128
	Passive    bool // a load, with no EMF
	LineSideVT bool
	// CapacitorOhm is the reactance of a series capacitor between the busbar and the breaker.
	CapacitorOhm float64
	// ReactorOhm is that of a line reactor, whose current the CTs measure too.
	ReactorOhm float64
	Open       []Opening
}

// Opening is a time for which poles are open. They part at their next current zeros.
type Opening struct {
	Poles    string
	From, To float64
}

// Site is what a fault is on.
type Site int

// The sites.
const (
	OnLine Site = iota
	OnParallel
	NearBusbar
	NextLine // a fifth of the line's length past the far busbar
)

// Fault joins phases through a resistance each to a point, and that to earth.
type Fault struct {
	Phases             string
	Earthed            bool
	Site               Site
	KM                 float64
	PhaseOhm, EarthOhm float64
	From, To           float64 // it goes out at a current zero after To; 0 is never
}

// Typical returns 120 km of a 220 kV line between unlike sources, under load, with no fault.
func Typical() Case {
	return Case{
		KV: 220, Nominal: 50, LengthKM: 120, Z1: 0.06 + 0.41i, Z0: 0.21 + 1.25i, C1: 8.8, C0: 6,
		Near: Source{Z1: 1.2 + 16i, Z0: 1.5 + 13i}, Far: Source{Z1: 2.2 + 26i, Z0: 4 + 35i},
		LoadDegrees: 15, Seconds: 0.16,
	}
}

// Short returns a fault of a type such as A0 or BC. ohm lies between two phases, or in each of three, and to earth.
func Short(kind string, km, ohm, from float64) Fault {
	f := Fault{Phases: strings.TrimSuffix(kind, "0"), Earthed: strings.HasSuffix(kind, "0"), KM: km, EarthOhm: ohm, From: from}
	f.PhaseOhm = ohm * float64(len(f.Phases)-1) / 2
	return f
}

// Waves is one end's samples: Ua, Ub, Uc, Ia, Ib, Ic, and the parallel line's 3I0.
type Waves struct {
	Step     float64
	Channels [7][]float64
}

// Run simulates the case, and returns what the near and the far end saw.
func (c Case) Run() (near, far Waves) {
	const step = 50e-6
	n := network{Case: c, circuit: circuit{step: step, omega: 2 * math.Pi * c.Frequency}}
	if c.Frequency == 0 {
		n.omega = 2 * math.Pi * c.Nominal
	}
	n.build()
	n.start()
	var waves [2]Waves
	injected := make([]float64, n.nodes)
	for k := 1; float64(k)*step <= c.Seconds; k++ {
		n.advance(float64(k)*step, injected)
		for e, end := range n.ends {
			w := &waves[e].Channels
			residual := 0.0
			for p := range 3 {
				w[p] = append(w[p], n.v[end.vt[p]])
				w[3+p] = append(w[3+p], end.poles[p].current)
			}
			for _, pole := range end.poles[3:] {
				residual += pole.current
			}
			w[6] = append(w[6], residual)
		}
	}
	for e := range waves {
		waves[e].Step = step
		// The mean of two steps removes the trapezoidal rule's chatter after a switching.
		for i, x := range waves[e].Channels {
			for k := range len(x) - 1 {
				x[k] = (x[k] + x[k+1]) / 2
			}
			waves[e].Channels[i] = x[:len(x)-1]
		}
	}
	return waves[0], waves[1]
}

type network struct {
	Case
	circuit
	ends [2]struct {
		vt    []int
		poles []*contact
	}
}

// phaseMatrix returns the self and mutual values of transposed conductors, three to a line.
func phaseMatrix(conductors int, positive, zero, mutual float64) *mat.Dense {
	m := mat.NewDense(conductors, conductors, nil)
	m.Apply(func(i, j int, _ float64) float64 {
		switch {
		case i == j:
			return (zero + 2*positive) / 3
		case i/3 == j/3:
			return (zero - positive) / 3
		}
		return mutual / 3
	}, m)
	return m
}

func (n *network) series(from, to []int, z1, z0, z0m complex128, km float64) *branch {
	b := &branch{
		from: from, to: to, r: scaled(km, phaseMatrix(len(to), real(z1), real(z0), real(z0m))),
		l: scaled(km/(2*math.Pi*n.Nominal), phaseMatrix(len(to), imag(z1), imag(z0), imag(z0m))),
	}
	n.branches = append(n.branches, b)
	return b
}

// layFlat puts a stretch's phases side by side, with B in the middle. The sequences' own impedances stay.
func (n *network) layFlat(b *branch, km float64) {
	third := n.Untransposed * km / (2 * math.Pi * n.Nominal) / 3
	for p, change := range []float64{third, third, -2 * third} {
		q := (p + 1) % 3
		b.l.Set(p, q, b.l.At(p, q)+change)
		b.l.Set(q, p, b.l.At(p, q))
	}
}

func (n *network) addSource(s Source, bus []int, degrees float64) *branch {
	b := n.series(earthed(3), bus, s.Z1, s.Z0, 0, 1)
	for p := 0; p < 3 && !s.Passive; p++ {
		b.emf = append(b.emf, cmplx.Rect(n.KV*1e3*math.Sqrt(2.0/3), (degrees-120*float64(p))*math.Pi/180))
	}
	return b
}

func (n *network) capacitors(from, to []int, ohm float64) {
	farads := 1 / (2 * math.Pi * n.Nominal * ohm)
	n.branches = append(n.branches, &branch{from: from, to: to, c: phaseMatrix(3, farads, farads, 0)})
}

func (n *network) addShunt(s Shunt, bus []int) {
	nodes := n.addNodes(3)
	for p := range 3 {
		n.addContact(bus[p], nodes[p], real(s.Z), func(t float64) bool { return t >= s.From })
	}
	if x := complex(0, imag(s.Z)); imag(x) < 0 {
		n.capacitors(nodes, earthed(3), -imag(x))
	} else {
		n.series(nodes, earthed(3), x, x, 0, 1)
	}
}

func (n *network) addContact(from, to int, ohm float64, closed func(t float64) bool) *contact {
	s := &contact{from: from, to: to, conductance: 1 / max(ohm, 1e-3), wanted: closed}
	n.switches = append(n.switches, s)
	return s
}

func (n *network) build() {
	conductors := 3
	if n.Z0M != 0 {
		conductors = 6
	}
	joints := n.joints()
	along := map[float64][]int{0: n.addNodes(conductors)}
	for i, km := range joints[1:] {
		length := km - joints[i]
		along[km] = n.addNodes(conductors)
		z1, z0 := n.Z1, n.Z0
		if km <= n.Unlike.LengthKM {
			z1, z0 = n.Unlike.Z1, n.Unlike.Z0
		}
		n.layFlat(n.series(along[joints[i]], along[km], z1, z0, n.Z0M, length), length)
		for _, nodes := range [][]int{along[joints[i]], along[km]} {
			if n.C1 != 0 {
				n.branches = append(n.branches, &branch{from: nodes, to: earthed(conductors), c: scaled(length/2e9, phaseMatrix(conductors, n.C1, n.C0, 0))})
			}
		}
	}
	buses := [2][]int{n.addNodes(3), n.addNodes(3)}
	for e, source := range []Source{n.Near, n.Far} {
		line := along[float64(e)*n.LengthKM]
		n.ends[e].vt = buses[e]
		if source.LineSideVT {
			n.ends[e].vt = line
		}
		feed := buses[e]
		if source.CapacitorOhm != 0 {
			feed = n.addNodes(3)
			n.capacitors(buses[e], feed, source.CapacitorOhm)
		}
		if source.ReactorOhm != 0 {
			z := complex(source.ReactorOhm/300, source.ReactorOhm)
			n.series(line[:3], earthed(3), z, z, 0, 1)
		}
		for k, node := range line {
			n.ends[e].poles = append(n.ends[e].poles, n.addContact(feed[k%3], node, 0, func(t float64) bool {
				return k >= 3 || !slices.ContainsFunc(source.Open, func(o Opening) bool {
					return t >= o.From && t < o.To && strings.Contains(o.Poles, "ABC"[k:k+1])
				})
			}))
		}
	}
	next := buses[1]
	if slices.ContainsFunc(n.Faults, func(f Fault) bool { return f.Site == NextLine }) {
		next = n.addNodes(3)
		n.series(buses[1], next, n.Z1, n.Z0, 0, n.LengthKM/5)
	}
	n.addSource(n.Near, buses[0], 0)
	far := n.addSource(n.Far, next, -n.LoadDegrees)
	far.slip = -2 * math.Pi * n.SlipHz
	far.slipFrom = n.SlipFrom
	for _, s := range n.Shunts {
		n.addShunt(s, buses[1])
	}
	for _, f := range n.Faults {
		n.addFault(f, map[Site][]int{OnLine: along[f.KM], OnParallel: along[f.KM][conductors-3:], NearBusbar: buses[0], NextLine: next}[f.Site])
	}
}

// joints returns where the line's pi sections meet: at its faults, and about every 30 km if it has capacitance.
func (n *network) joints() []float64 {
	fixed := []float64{0, n.Unlike.LengthKM, n.LengthKM}
	for _, f := range n.Faults {
		fixed = append(fixed, f.KM)
	}
	slices.Sort(fixed)
	fixed = slices.Compact(fixed)
	joints := slices.Clone(fixed)
	for i := 1; i < len(fixed) && n.C1 != 0; i++ {
		length := fixed[i] - fixed[i-1]
		for k, parts := 1.0, math.Ceil(length/30); k < parts; k++ {
			joints = append(joints, fixed[i-1]+length*k/parts)
		}
	}
	slices.Sort(joints)
	return joints
}

func (n *network) addFault(f Fault, phases []int) {
	point := n.addNodes(1)[0]
	for _, phase := range f.Phases {
		n.addContact(phases[phase-'A'], point, f.PhaseOhm, func(t float64) bool { return t >= f.From && (f.To == 0 || t < f.To) })
	}
	if f.Earthed {
		n.addContact(point, earth, f.EarthOhm, func(float64) bool { return true })
	}
}
