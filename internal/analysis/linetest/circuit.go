package linetest

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/mat"
)

const earth = -1

// circuit is solved by nodal analysis with the trapezoidal rule, as electromagnetic transient programs do.
type circuit struct {
	nodes      int
	branches   []*branch
	switches   []*contact
	step       float64
	omega      float64
	impedances *mat.Dense // the inverse of the nodal conductances
	v          []float64
}

// branch is coupled R and L in series with a source, or else a capacitance.
type branch struct {
	from, to []int
	r, l, c  *mat.Dense
	emf      []complex128 // peak
	// From slipFrom on, the EMF gains slip radians a second.
	slip, slipFrom float64

	g, carry *mat.Dense // i = g·u + history; the next history = g·u + carry·i
	history  []float64
	u, i     []float64
}

// contact is a resistor that is there or not. It opens at a zero of its current.
type contact struct {
	from, to    int
	conductance float64
	wanted      func(t float64) bool
	closed      bool
	current     float64
}

func (c *circuit) addNodes(n int) []int {
	nodes := make([]int, n)
	for i := range nodes {
		nodes[i] = c.nodes + i
	}
	c.nodes += n
	return nodes
}

func earthed(n int) []int {
	nodes := make([]int, n)
	for i := range nodes {
		nodes[i] = earth
	}
	return nodes
}

func scaled(k float64, m mat.Matrix) *mat.Dense {
	var out mat.Dense
	out.Scale(k, m)
	return &out
}

func inverse(m mat.Matrix) *mat.Dense {
	var out mat.Dense
	_ = out.Inverse(m) // switches make it ill-conditioned, which gonum reports and which does no harm
	return &out
}

// stamp adds an admittance between the voltage across one pair of nodes and the current through another.
func stamp(add func(row, column int, sign float64), from, to, acrossFrom, acrossTo int) {
	for i, row := range []int{from, to} {
		for j, column := range []int{acrossFrom, acrossTo} {
			if row != earth && column != earth {
				add(row, column, float64((1-2*i)*(1-2*j)))
			}
		}
	}
}

// conductances returns the nodal matrix, given each branch's own.
func (c *circuit) conductances(of func(*branch) mat.Matrix, withSwitches bool) *mat.Dense {
	y := mat.NewDense(c.nodes, c.nodes, nil)
	add := func(g float64) func(int, int, float64) {
		return func(row, column int, sign float64) { y.Set(row, column, y.At(row, column)+sign*g) }
	}
	for _, b := range c.branches {
		g := of(b)
		for i := range b.from {
			for j := range b.from {
				stamp(add(g.At(i, j)), b.from[i], b.to[i], b.from[j], b.to[j])
			}
		}
	}
	if !withSwitches {
		return y
	}
	const leak = 1e-8 // so that no node floats
	for n := range c.nodes {
		add(leak)(n, n, 1)
	}
	for _, s := range c.switches {
		if s.closed {
			stamp(add(s.conductance), s.from, s.to, s.from, s.to)
		}
	}
	return y
}

// asReal writes the complex matrix re + j·im as a real one of twice the size.
func asReal(re, im mat.Matrix) *mat.Dense {
	var top, bottom, whole mat.Dense
	top.Augment(re, scaled(-1, im))
	bottom.Augment(im, re)
	whole.Stack(&top, &bottom)
	return &whole
}

// admittance returns a branch's conductance and susceptance at the system's frequency.
func (c *circuit) admittance(b *branch) (g, susceptance mat.Matrix) {
	if b.c != nil {
		return scaled(0, b.c), scaled(c.omega, b.c)
	}
	n := len(b.from)
	y := inverse(asReal(b.r, scaled(c.omega, b.l)))
	return y.Slice(0, n, 0, n), y.Slice(n, 2*n, 0, n)
}

// start puts the circuit in its steady state at time 0.
func (c *circuit) start() {
	for _, s := range c.switches {
		s.closed = s.wanted(0)
	}
	currents := func(b *branch, u []complex128) []complex128 {
		g, susceptance := c.admittance(b)
		out := make([]complex128, len(u))
		for i := range u {
			for j := range u {
				out[i] += complex(g.At(i, j), susceptance.At(i, j)) * u[j]
			}
		}
		return out
	}
	injected := mat.NewVecDense(2*c.nodes, nil)
	for _, b := range c.branches {
		if b.emf != nil {
			for k, i := range currents(b, b.emf) {
				injected.SetVec(b.to[k], real(i))
				injected.SetVec(c.nodes+b.to[k], imag(i))
			}
		}
	}
	var v mat.VecDense
	v.MulVec(inverse(asReal(
		c.conductances(func(b *branch) mat.Matrix { g, _ := c.admittance(b); return g }, true),
		c.conductances(func(b *branch) mat.Matrix { _, s := c.admittance(b); return s }, false),
	)), injected)
	phasor := func(node int) complex128 {
		if node == earth {
			return 0
		}
		return complex(v.AtVec(node), v.AtVec(c.nodes+node))
	}
	for _, b := range c.branches {
		u := make([]complex128, len(b.from))
		for k := range u {
			u[k] = phasor(b.from[k]) - phasor(b.to[k])
			if b.emf != nil {
				u[k] += b.emf[k]
			}
		}
		c.prepare(b)
		for k, i := range currents(b, u) {
			b.u[k] = real(u[k])
			b.i[k] = real(i)
		}
	}
	c.v = make([]float64, c.nodes)
	c.factor()
}

func (c *circuit) prepare(b *branch) {
	n := len(b.from)
	b.history = make([]float64, n)
	b.u = make([]float64, n)
	b.i = make([]float64, n)
	if b.c != nil {
		b.g = scaled(2/c.step, b.c)
		return
	}
	var sum, difference mat.Dense
	sum.Add(scaled(2/c.step, b.l), b.r)
	difference.Sub(scaled(2/c.step, b.l), b.r)
	b.g = inverse(&sum)
	b.carry = new(mat.Dense)
	b.carry.Mul(b.g, &difference)
}

func (c *circuit) factor() {
	c.impedances = inverse(c.conductances(func(b *branch) mat.Matrix { return b.g }, true))
}

func rowTimes(m *mat.Dense, row int, x []float64) (sum float64) {
	for j, a := range m.RawRowView(row) {
		sum += a * x[j]
	}
	return sum
}

func (c *circuit) voltage(node int) float64 {
	if node == earth {
		return 0
	}
	return c.v[node]
}

// advance solves the circuit at time t, one step after the last. injected is scratch space.
func (c *circuit) advance(t float64, injected []float64) {
	clear(injected)
	turn := cmplx.Rect(1, c.omega*t)
	for _, b := range c.branches {
		for k := range b.from {
			if b.c != nil {
				b.history[k] = -rowTimes(b.g, k, b.u) - b.i[k]
			} else {
				b.history[k] = rowTimes(b.g, k, b.u) + rowTimes(b.carry, k, b.i)
			}
		}
		clear(b.u)
		for k, emf := range b.emf {
			b.u[k] = real(emf * turn * cmplx.Rect(1, b.slip*max(0, t-b.slipFrom)))
		}
		for k := range b.from {
			source := b.history[k] + rowTimes(b.g, k, b.u)
			if b.from[k] != earth {
				injected[b.from[k]] -= source
			}
			if b.to[k] != earth {
				injected[b.to[k]] += source
			}
		}
	}
	for n := range c.v {
		c.v[n] = rowTimes(c.impedances, n, injected)
	}
	for _, b := range c.branches {
		for k := range b.from {
			b.u[k] += c.voltage(b.from[k]) - c.voltage(b.to[k])
		}
		for k := range b.from {
			b.i[k] = b.history[k] + rowTimes(b.g, k, b.u)
		}
	}
	c.operate(t)
}

func (c *circuit) operate(t float64) {
	moved := false
	for _, s := range c.switches {
		before := s.current
		s.current = 0
		if s.closed {
			s.current = s.conductance * (c.voltage(s.from) - c.voltage(s.to))
		}
		if wanted := s.wanted(t); wanted != s.closed && (wanted || before*s.current <= 0 || math.Abs(s.current) < 0.1) {
			s.closed = wanted
			moved = true
		}
	}
	if moved {
		c.factor()
	}
}
