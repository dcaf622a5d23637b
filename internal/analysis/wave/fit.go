package wave

import (
	"math"
	"math/cmplx"
)

// Fit is the fundamental that best explains a stretch of a signal.
type Fit struct {
	Phasor complex128 // NaN where the samples do not suffice
	// Residual is the RMS value of what neither the fundamental nor the offset explains, harmonics included.
	Residual float64
	// Slow is the part of Residual up to about the third harmonic. Unlike a line's ringing, it spoils the phasor.
	Slow float64
	// Second and Third are the RMS values of those harmonics, the marks of a saturated core. They need 1.2 cycles.
	Second, Third float64
	Total         float64 // the RMS value of everything, the offset included
	Missing       int     // samples
}

// PhasorAt returns the fundamental over the cycle that ends at t, or over the first cycle if t lies in it,
// with the decaying offset removed. Off the nominal frequency, pass what FrequencyNear gives.
func (s Signal) PhasorAt(t, frequency float64) complex128 {
	if len(s.T) > 0 && t >= s.T[0] {
		t = max(t, s.T[0]+1/frequency)
	}
	return s.Fit(t-1/frequency, t, frequency).Phasor
}

// Fit finds by least squares the fundamental between two times, beside low harmonics and a decaying offset.
// It needs half a cycle, and is exact for a sinusoid plus one exponential from 0.9 cycles on.
func (s Signal) Fit(from, to, frequency float64) Fit {
	w := s.window(from, to, frequency)
	fit := Fit{Phasor: cmplx.NaN(), Missing: w.missing}
	if !w.usable() {
		return fit
	}
	columns, harmonics := w.columns()
	basis, ok := orthonormalise(columns)
	if !ok {
		return fit
	}
	rest := append([]float64(nil), w.x...)
	along := basis.remove(rest)
	if w.cycles >= 0.9 {
		w.removeOffset(basis, rest, along)
	}
	c := basis.solve(along)
	fit.Phasor = complex(c[0], -c[1]) * cmplx.Rect(1/math.Sqrt2, -2*math.Pi*frequency*from)
	power := dot(rest, rest) / dot(w.weight, w.weight)
	for _, amplitude := range c[2 : 2*harmonics] {
		power += amplitude * amplitude / 2
	}
	fit.Residual = math.Sqrt(power)
	fit.Total = math.Sqrt(dot(w.x, w.x) / dot(w.weight, w.weight))
	if harmonics > 1 {
		fit.Second = math.Hypot(c[2], c[3]) / math.Sqrt2
	}
	if harmonics > 2 {
		fit.Third = math.Hypot(c[4], c[5]) / math.Sqrt2
	}
	fit.Slow = math.Sqrt(w.slowPower(rest) + fit.Second*fit.Second + fit.Third*fit.Third)
	return fit
}

// LinearPhasor is Fit without the search for a decaying offset, so that a sum's phasor is the sum of the phasors.
func (s Signal) LinearPhasor(from, to, frequency float64) complex128 {
	w := s.window(from, to, frequency)
	if !w.usable() {
		return cmplx.NaN()
	}
	columns, _ := w.columns()
	c, _ := Regress(w.x, columns...)
	if c == nil {
		return cmplx.NaN()
	}
	return complex(c[0], -c[1]) * cmplx.Rect(1/math.Sqrt2, -2*math.Pi*frequency*from)
}

// slowPower returns the mean square of weighted samples after a running mean over a seventh of a cycle.
func (w window) slowPower(x []float64) float64 {
	width := max(1, int(math.Round(float64(len(x))/w.cycles/7)))
	var sum, power float64
	for i, v := range x {
		sum += v
		if i >= width {
			sum -= x[i-width]
		}
		power += sum * sum
	}
	return power / float64(width*width) / dot(w.weight, w.weight)
}

// window is the samples of one fit.
type window struct {
	at      []float64 // cycles since its start
	x       []float64 // weighted
	weight  []float64
	cycles  float64
	missing int
}

func (s Signal) window(from, to, frequency float64) window {
	const mostPerCycle = 256 // denser samples are averaged, which bounds the cost on megahertz records
	first := s.Index(from - slack)
	end := s.Index(to - slack)
	w := window{cycles: (to - from) * frequency}
	if !(w.cycles >= 0.49) || end <= first {
		return w
	}
	stride := 1 + int(float64(end-first)/w.cycles/mostPerCycle)
	n := (end - first) / stride
	w.at = make([]float64, 0, n)
	w.x = make([]float64, 0, n)
	w.weight = make([]float64, 0, n)
	for i := first; i+stride <= end; i += stride {
		var t, x float64
		for j := i; j < i+stride; j++ {
			t += s.T[j]
			x += s.X[j]
		}
		if !finite(x) {
			w.missing += stride
			continue
		}
		at := (t/float64(stride) + s.Skew - from) * frequency
		weight := 1.0
		if w.cycles >= 1.45 {
			// A taper keeps the line's own oscillations, which are no harmonics, out of the fundamental.
			weight = math.Sin(math.Pi * (0.02 + 0.96*at/w.cycles))
		}
		w.at = append(w.at, at)
		w.x = append(w.x, weight*x/float64(stride))
		w.weight = append(w.weight, weight)
	}
	return w
}

// usable reports whether the samples cover most of the window.
func (w window) usable() bool {
	if len(w.at) < 4 {
		return false
	}
	covered := 0.0
	for i := 1; i < len(w.at); i++ {
		if step := w.at[i] - w.at[i-1]; step <= maxGap {
			covered += step
		}
	}
	return covered >= 0.7*w.cycles
}

// columns returns the model's fixed terms: cosine and sine of each harmonic, a constant, and in a long window
// a slope, which stands in for a second and slower time constant.
func (w window) columns() (columns [][]float64, harmonics int) {
	harmonics = 1
	if w.cycles >= 1.2 {
		harmonics = max(1, min(5, int(float64(len(w.at))/w.cycles/4)))
	}
	count := 2*harmonics + 1
	if w.cycles >= 1.45 {
		count++
	}
	n := len(w.at)
	cells := make([]float64, count*n)
	for k := range count {
		columns = append(columns, cells[k*n:(k+1)*n])
	}
	for i, at := range w.at {
		sin, cos := math.Sincos(2 * math.Pi * at)
		turn := complex(w.weight[i], 0)
		for h := range harmonics {
			turn *= complex(cos, sin)
			columns[2*h][i], columns[2*h+1][i] = real(turn), imag(turn)
		}
		columns[2*harmonics][i] = w.weight[i]
		if count > 2*harmonics+1 {
			columns[count-1][i] = w.weight[i] * at
		}
	}
	return columns, harmonics
}

// removeOffset finds the exponential that explains most of rest, and takes it out of rest and along.
func (w window) removeOffset(b basis, rest, along []float64) {
	energy := dot(rest, rest)
	if energy <= 1e-12*dot(w.x, w.x) || len(rest) < len(along)+4 {
		return
	}
	decay := make([]float64, len(rest))
	var decayAlong []float64
	explained := func(logTau float64) float64 {
		rate := -math.Exp(-logTau)
		for i, at := range w.at {
			decay[i] = w.weight[i] * math.Exp(rate*at)
		}
		decayAlong = b.remove(decay)
		shared := dot(decay, rest)
		return shared * shared / (dot(decay, decay) + 1e-30)
	}
	const shortestTau, longestTau = 0.06, 30 // cycles
	gain := explained(maximise(explained, math.Log(shortestTau), math.Log(longestTau)))
	// In a short window an exponential can mimic harmonics or a step, so it must explain nearly everything.
	if w.cycles < 1.2 && gain < 0.8*energy {
		return
	}
	size := dot(decay, rest) / (dot(decay, decay) + 1e-30)
	subtract(rest, size, decay)
	subtract(along, size, decayAlong)
}

// maximise finds the peak of a smooth function: on a grid, then by parabolas through ever closer points.
func maximise(f func(float64) float64, low, high float64) float64 {
	const grid = 6
	step := (high - low) / grid
	best := low
	top := math.Inf(-1)
	for i := range grid + 1 {
		if y := f(low + float64(i)*step); y > top {
			best = low + float64(i)*step
			top = y
		}
	}
	for range 4 {
		step /= 2
		left := f(best - step)
		right := f(best + step)
		move := math.Copysign(step, right-left)
		if bend := 2*top - left - right; bend > 0 {
			move = max(-2*step, min(2*step, step*(right-left)/(2*bend)))
		}
		if y := f(best + move); y > top {
			best += move
			top = y
		}
	}
	return best
}
