package formula

import (
	"math"
	"math/cmplx"

	"github.com/svrec/svrec/internal/analysis/wave"
)

// Samples is a record's data. Channels count from 1.
type Samples struct {
	Times     []float64
	Frequency float64 // nominal
	Analog    func(channel int) wave.Signal
	Status    func(channel int) []float64
}

// Value is a formula's result at each of the record's times.
type Value struct {
	wave.Signal
	Level bool
	// terms is set for a sequence component and for sums of such. Their waveform is itself made from phasors,
	// so measuring that again would lag by a second cycle.
	terms []term
}

type term struct {
	weight complex128
	signal wave.Signal
}

func (v Value) weighted(weight complex128) []term {
	if v.terms == nil {
		return []term{{weight, v.Signal}}
	}
	terms := make([]term, len(v.terms))
	for i, t := range v.terms {
		terms[i] = term{weight * t.weight, t.signal}
	}
	return terms
}

// Columns is how many arrays of the record's length the value holds on to.
func (v Value) Columns() int { return 1 + len(v.terms) }

// Phasor returns the fundamental over the cycle that ends at t, without the decaying offset.
func (v Value) Phasor(t, frequency float64) complex128 {
	if v.Level {
		return cmplx.NaN()
	}
	var sum complex128
	for _, term := range v.weighted(1) {
		sum += term.weight * term.signal.PhasorAt(t, frequency)
	}
	return sum
}

// Phasors returns the fundamental over the cycle that ends at each of the ascending times, by a Fourier filter.
func (v Value) Phasors(times []float64, frequency float64) []complex128 {
	sum := make([]complex128, len(times))
	for _, term := range v.weighted(1) {
		for i, phasor := range term.signal.SlidingPhasor(times, frequency) {
			sum[i] += term.weight * phasor
		}
	}
	return sum
}

// Fundamental returns the RMS value of the fundamental over the cycle that ends at each of the ascending times.
func (v Value) Fundamental(times []float64, frequency float64) []float64 {
	return each(v.Phasors(times, frequency), wave.Abs)
}

// RMS returns the RMS value over the cycle that ends at each of the ascending times.
func (v Value) RMS(times []float64, frequency float64) []float64 {
	if v.terms != nil {
		return v.Fundamental(times, frequency)
	}
	return v.SlidingRMS(times, frequency)
}

func each[In any](values []In, f func(In) float64) []float64 {
	out := make([]float64, len(values))
	for i, value := range values {
		out[i] = f(value)
	}
	return out
}

func (s Samples) signal(values []float64) wave.Signal { return wave.Signal{T: s.Times, X: values} }

// Evaluate computes the formula. Where it has no finite result, the value is missing.
func (f *Formula) Evaluate(s Samples) Value {
	args := make([]Value, len(f.args))
	for i, arg := range f.args {
		args[i] = arg.Evaluate(s)
	}
	var v Value
	switch function, isFunction := functions[f.op]; {
	case isFunction:
		v = function.compute(s, args)
	case f.op == leafAnalog:
		v.Signal = s.Analog(int(f.number))
	case f.op == leafStatus:
		v.Signal = s.signal(s.Status(int(f.number)))
	case f.op == leafNumber:
		v.Signal = s.signal(each(s.Times, func(float64) float64 { return f.number }))
	default:
		v = Value{Signal: combine(f.op, args[0], args[1]), terms: f.terms(args[0], args[1])}
	}
	v.Level = f.Level
	return v
}

var operators = map[string]func(a, b float64) float64{
	"+": func(a, b float64) float64 { return a + b },
	"-": func(a, b float64) float64 { return a - b },
	"*": func(a, b float64) float64 { return a * b },
	"/": func(a, b float64) float64 { return a / b },
	"^": math.Pow,
}

// combine works on the sample times of the left operand, or of the right one where only that alternates.
func combine(op string, left, right Value) wave.Signal {
	operate := operators[op]
	out := wave.Signal{T: left.T, X: make([]float64, len(left.X)), Skew: left.Skew}
	if left.Level && !right.Level {
		out.Skew = right.Skew
	}
	realign := !right.Level && right.Skew != out.Skew
	for i, a := range left.X {
		b := right.X[i]
		if realign {
			b = right.At(out.T[i] + out.Skew)
		}
		out.X[i] = operate(a, b)
		if math.IsInf(out.X[i], 0) || math.IsNaN(a+b) {
			out.X[i] = math.NaN()
		}
	}
	return out
}

// terms carries a sequence component's terms through a linear operation.
func (f *Formula) terms(left, right Value) []term {
	if left.terms == nil && right.terms == nil || len(left.X) == 0 {
		return nil
	}
	switch {
	case f.op == "+":
		return append(left.weighted(1), right.weighted(1)...)
	case f.op == "-":
		return append(left.weighted(1), right.weighted(-1)...)
	case f.op == "*" && f.args[0].constant:
		return right.weighted(complex(left.X[0], 0))
	case f.op == "*" && f.args[1].constant:
		return left.weighted(complex(right.X[0], 0))
	case f.op == "/" && f.args[1].constant:
		return left.weighted(complex(1/right.X[0], 0))
	}
	return nil
}

// RMSAt is RMS at one time, at the cost of one cycle however long the record is.
func (v Value) RMSAt(t, frequency float64) float64 {
	near := func(s wave.Signal) wave.Signal {
		from := max(s.Index(t-2/frequency)-1, 0)
		to := min(s.Index(t+1/frequency)+1, len(s.X))
		return wave.Signal{T: s.T[from:to], X: s.X[from:to], Skew: s.Skew}
	}
	part := Value{Signal: near(v.Signal)}
	for _, whole := range v.terms {
		part.terms = append(part.terms, term{whole.weight, near(whole.signal)})
	}
	return part.RMS([]float64{t}, frequency)[0]
}
