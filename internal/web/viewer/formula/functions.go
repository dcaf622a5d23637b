package formula

import (
	"math"
	"math/cmplx"

	"github.com/svrec/svrec/internal/analysis/wave"
)

type function struct {
	usage   string
	counts  []int // of arguments
	unit    string
	level   bool
	compute func(s Samples, args []Value) Value
}

const (
	unitOfArgument = "="
	mostArguments  = 6
)

var (
	one   = []int{1}
	three = []int{3}
	pairs = []int{2, 4, mostArguments}
)

var functions = map[string]function{
	"abs":   {"abs(x)", one, unitOfArgument, false, pointwise(math.Abs)},
	"sqrt":  {"sqrt(x)", one, "", false, pointwise(math.Sqrt)},
	"rms":   {"rms(x)", one, unitOfArgument, true, sliding(Value.RMS)},
	"fund":  {"fund(x)", one, unitOfArgument, true, sliding(Value.Fundamental)},
	"angle": {"angle(x, reference)", []int{2}, "°", true, angle},
	"freq":  {"freq(x)", one, "Hz", true, frequency},
	"seq1":  {"seq1(a, b, c)", three, unitOfArgument, false, sequence(func(s wave.Sequence) complex128 { return s.Positive })},
	"seq2":  {"seq2(a, b, c)", three, unitOfArgument, false, sequence(func(s wave.Sequence) complex128 { return s.Negative })},
	"seq0":  {"seq0(a, b, c)", three, unitOfArgument, false, sequence(func(s wave.Sequence) complex128 { return s.Zero })},
	"p":     {"p(u, i) or p(ua, ia, ub, ib, uc, ic)", pairs, "W", true, power(func(s complex128) float64 { return real(s) })},
	"q":     {"q(u, i) or q(ua, ia, ub, ib, uc, ic)", pairs, "var", true, power(func(s complex128) float64 { return imag(s) })},
	"s":     {"s(u, i) or s(ua, ia, ub, ib, uc, ic)", pairs, "VA", true, power(wave.Abs)},
}

func pointwise(f func(float64) float64) func(Samples, []Value) Value {
	return func(s Samples, args []Value) Value {
		return Value{Signal: wave.Signal{T: s.Times, X: each(args[0].X, f), Skew: args[0].Skew}}
	}
}

func sliding(measure func(Value, []float64, float64) []float64) func(Samples, []Value) Value {
	return func(s Samples, args []Value) Value {
		return Value{Signal: s.signal(measure(args[0], s.Times, s.Frequency))}
	}
}

func frequency(s Samples, args []Value) Value {
	return Value{Signal: s.signal(args[0].SlidingFrequency(s.Times))}
}

// products sums u·conj(i) over pairs of arguments.
func products(s Samples, args []Value) []complex128 {
	sum := make([]complex128, len(s.Times))
	for ; len(args) > 0; args = args[2:] {
		second := args[1].Phasors(s.Times, s.Frequency)
		for i, first := range args[0].Phasors(s.Times, s.Frequency) {
			sum[i] += first * cmplx.Conj(second[i])
		}
	}
	return sum
}

func angle(s Samples, args []Value) Value {
	return Value{Signal: s.signal(each(products(s, args), func(v complex128) float64 { return cmplx.Phase(v) * 180 / math.Pi }))}
}

func power(part func(complex128) float64) func(Samples, []Value) Value {
	return func(s Samples, args []Value) Value {
		return Value{Signal: s.signal(each(products(s, args), part))}
	}
}

// sequence gives a symmetrical component as the sinusoid of its sliding phasor.
func sequence(component func(wave.Sequence) complex128) func(Samples, []Value) Value {
	return func(s Samples, args []Value) Value {
		var v Value
		for phase, arg := range args {
			var alone wave.Phases
			alone[phase] = 1
			v.terms = append(v.terms, arg.weighted(component(alone.Sequence()))...)
		}
		v.Signal = s.signal(make([]float64, len(s.Times)))
		for i, phasor := range v.Phasors(s.Times, s.Frequency) {
			v.X[i] = real(phasor * cmplx.Rect(math.Sqrt2, 2*math.Pi*s.Frequency*s.Times[i]))
		}
		return v
	}
}
