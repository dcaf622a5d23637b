package codec

import (
	"math"
	"slices"
)

const (
	// ridge keeps terms that repeat each other from getting huge weights of opposite signs.
	ridge = 1e-14
	// coarseness is a weight's rounding step, in deviations of its own estimate.
	coarseness = 5
	// largestBias has fractionBits, and fits a number's code.
	largestBias = 1 << 52
	unknowns    = 1 + mostTerms // with the constant
)

// fitter finds a predictor by least squares. Every product is converted, so that no processor fuses it with a sum.
type fitter struct {
	picked  []int32
	columns []float64
	lower   [unknowns + 1][unknowns + 1]float64 // Cholesky's factor; its last row is the samples'
}

// fit uses about the given number of rows. With runs, each row counts less the larger its run's residuals were,
// so that one transient does not spoil the whole block.
func (f *fitter) fit(x []int32, t *terms, cycle, rows int, runs []run) (p predictor) {
	x = x[t.start:]
	if len(x) == 0 {
		return p
	}
	f.pick(len(x), rows, cycle)
	length := (len(f.picked) + dotLanes - 1) / dotLanes * dotLanes
	size := t.count + 2
	f.columns = slices.Grow(f.columns[:0], size*length)[:size*length]
	column := func(i int) []float64 { return f.columns[i*length:][:length] }
	emphasis := column(0)[:len(f.picked)]
	for i, row := range f.picked {
		emphasis[i] = 1
		if runs != nil {
			emphasis[i] = runLength / float64(runs[(int(row)+t.start)/runLength].sum+runLength/2)
		}
	}
	for i, list := range t.list[:t.count] {
		gather(column(i+1), list, f.picked, emphasis)
	}
	gather(column(size-1), x, f.picked, emphasis)
	for i := range size {
		clear(column(i)[len(f.picked):])
		for j := 0; j <= i; j++ {
			f.lower[i][j] = dot(column(i), column(j))
		}
	}
	f.factor(size)
	return f.solve(size-1, len(x))
}

func gather(column []float64, list, picked []int32, emphasis []float64) {
	column = column[:len(picked)]
	emphasis = emphasis[:len(picked)]
	for i, row := range picked {
		column[i] = float64(list[row]) * emphasis[i]
	}
}

// pick spreads rows evenly, at a stride that meets every part of the cycle.
func (f *fitter) pick(available, wanted, cycle int) {
	stride := max(1, (available+wanted/2)/wanted)
	for cycle > 0 && gcd(uint32(stride), uint32(cycle)) != 1 {
		stride--
	}
	f.picked = f.picked[:0]
	for row := 0; row < available; row += stride {
		f.picked = append(f.picked, int32(row))
	}
}

func (f *fitter) factor(size int) {
	for i := range size {
		row := &f.lower[i]
		floor := float64(row[i]*ridge) + math.SmallestNonzeroFloat32
		for j := 0; j <= i; j++ {
			sum := row[j]
			for k, above := range f.lower[j][:j] {
				sum -= float64(row[k] * above)
			}
			if j < i {
				row[j] = sum / f.lower[j][j]
			} else {
				row[j] = math.Sqrt(max(sum, 0) + floor)
			}
		}
	}
}

// solve rounds the weights from last to first, and lets the remaining ones make up for each error.
func (f *fitter) solve(count, samples int) (p predictor) {
	const one = 1 << fractionBits
	target := &f.lower[count]
	deviation := target[count] / math.Sqrt(float64(samples))
	var weights [unknowns]float64
	for i := count - 1; i >= 0; i-- {
		sum := target[i]
		for j := i + 1; j < count; j++ {
			sum -= float64(f.lower[j][i] * weights[j])
		}
		_, exponent := math.Frexp(coarseness * deviation / f.lower[i][i] * one)
		step := math.Ldexp(1, max(exponent-1, 0))
		rounded := math.Round(sum/f.lower[i][i]*one/step) * step
		if math.IsNaN(rounded) {
			rounded = 0
		}
		if i == 0 {
			p.bias = int64(min(max(rounded, -largestBias), largestBias))
			break
		}
		p.weights[i-1] = int32(min(max(rounded, -math.MaxInt32), math.MaxInt32))
		weights[i] = float64(p.weights[i-1]) / one
	}
	return p
}

func gcd(a, b uint32) uint32 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
