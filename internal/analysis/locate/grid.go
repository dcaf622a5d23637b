package locate

import (
	"math"
	"math/cmplx"

	"github.com/svrec/svrec/internal/analysis/wave"
)

const pointsPerCycle = 256

// grid is the instants at which two ends are compared. Its spans are in cycles from the stage's start.
type grid struct {
	frequency float64
	from, to  float64
	margin    float64 // on either side, for the waves' travel
	smoothing float64 // the low-pass filter's whole width
}

// modes is the rate of change of what a fault added at one point. The real part is Clarke's α, the imaginary his β.
type modes struct{ u, i []complex128 }

func points(cycles float64) int { return int(math.Ceil(cycles * pointsPerCycle)) }

// inside drops the margins.
func (g grid) inside(x []complex128) []complex128 {
	edge := points(g.margin) + 2
	return x[edge : len(x)-edge]
}

// independent returns how many of the instants are free of each other after the low-pass filter.
func (g grid) independent() float64 { return 2.5 * (g.to - g.from) / g.smoothing }

// perRadian is the instants in the unit of time, which is a radian of the system's frequency.
const perRadian = pointsPerCycle / (2 * math.Pi)

// derivative is zero at the first and the last instant.
func derivative(x []complex128) []complex128 {
	out := make([]complex128, len(x))
	for k := 1; k < len(x)-1; k++ {
		out[k] = (x[k+1] - x[k-1]) * perRadian / 2
	}
	return out
}

// integral has a mean of zero.
func integral(x []complex128) []complex128 {
	out := make([]complex128, len(x))
	var mean complex128
	for k := 1; k < len(x); k++ {
		out[k] = out[k-1] + (x[k-1]+x[k])/2/perRadian
		mean += out[k] / complex(float64(len(x)), 0)
	}
	for k := range out {
		out[k] -= mean
	}
	return out
}

// modes resamples one end, and takes off the voltage of a series capacitor of the given reactance, and the current
// of a reactor of the given susceptance.
func (g grid) modes(w Waveforms, capacitor, reactor float64) modes {
	u := g.added(w, w.U, w.Load.U)
	i := g.added(w, w.I, w.Load.I)
	// Differentiating weakens what is slow, in which CVTs and CTs err most.
	m := modes{make([]complex128, len(u)-2), make([]complex128, len(u)-2)}
	for k := range m.u {
		m.u[k] = (u[k+2]-u[k])*perRadian/2 - complex(capacitor, 0)*i[k+1]
		m.i[k] = (i[k+2]-i[k])*perRadian/2 - complex(reactor, 0)*u[k+1]
	}
	return m
}

// added returns the smoothed aerial modes of three phases, less the load's.
func (g grid) added(w Waveforms, signals []wave.Signal, load wave.Phases) []complex128 {
	return g.smoothed(w, signals, load, func(phases [3]float64) complex128 {
		return complex((2*phases[0]-phases[1]-phases[2])/3, (phases[1]-phases[2])/math.Sqrt(3))
	})
}

// smoothed resamples and low-passes what mix makes of three phases, less the load's.
func (g grid) smoothed(w Waveforms, signals []wave.Signal, load wave.Phases, mix func([3]float64) complex128) []complex128 {
	const passes = 3 // of a running mean, which together are nearly Gaussian
	half := points(g.smoothing / passes / 2)
	lead := points(g.margin) + 3 + passes*half
	x := make([]complex128, points(g.to-g.from)+2*lead)
	for k := range x {
		at := w.Start + (g.from+float64(k-lead)/pointsPerCycle)/g.frequency
		turn := cmplx.Rect(math.Sqrt2, 2*math.Pi*w.Frequency*at)
		var phases [3]float64
		for p, signal := range signals {
			phases[p] = signal.Cubic(at, 1/g.frequency) - real(load[p]*turn)
		}
		x[k] = mix(phases)
	}
	for range passes {
		x = runningMean(x, 2*half+1)
	}
	return x
}

func runningMean(x []complex128, width int) []complex128 {
	out := make([]complex128, 0, len(x))
	var total complex128
	for k, v := range x {
		total += v
		if k >= width-1 {
			out = append(out, total/complex(float64(width), 0))
			total -= x[k-width+1]
		}
	}
	return out
}

// surge returns a section's surge impedance, and the seconds that a wave takes along it.
func (s Section) surge(frequency float64) (ohms, seconds float64) {
	const leastCapacitance = 1e-3 // nF/km, with which the waves give a plain inductance
	henries := s.Z1[1] / (2 * math.Pi * frequency)
	farads := max(s.C1, leastCapacitance) * 1e-9
	return math.Sqrt(henries / farads), s.LengthKM * math.Sqrt(henries*farads)
}

func (l Line) travelTime(frequency float64) (total float64) {
	for part := range l.upTo(l.LengthKM) {
		_, seconds := part.surge(frequency)
		total += seconds
	}
	return total
}

// carry returns the modes km along a healthy line, by Bergeron's travelling waves with half of each section's
// resistance at either of its ends.
func (g grid) carry(m modes, l Line, km float64) modes {
	for part := range l.upTo(km) {
		ohms, seconds := part.surge(g.frequency)
		surge := complex(ohms, 0)
		resistance := complex(part.Z1[0]*part.LengthKM/2, 0)
		delay := seconds * g.frequency * pointsPerCycle
		u := sum(m.u, -resistance, m.i)
		next := modes{make([]complex128, len(u)), make([]complex128, len(u))}
		for k := range u {
			onward := between(u, float64(k)-delay) + surge*between(m.i, float64(k)-delay)
			returning := between(u, float64(k)+delay) - surge*between(m.i, float64(k)+delay)
			next.i[k] = (onward - returning) / (2 * surge)
			next.u[k] = (onward+returning)/2 - resistance*next.i[k]
		}
		m = next
	}
	return m
}

// between interpolates, and holds the first and the last value.
func between(x []complex128, at float64) complex128 {
	if !(at > 0) {
		return x[0]
	}
	if at >= float64(len(x)-1) {
		return x[len(x)-1]
	}
	k := int(at)
	return x[k] + (x[k+1]-x[k])*complex(at-float64(k), 0)
}
