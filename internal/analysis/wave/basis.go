package wave

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// basis is a QR factorisation that can project many vectors, which the search for a time constant needs.
type basis struct {
	q [][]float64 // orthonormal columns
	r [][]float64 // r[k][j] is the share of q[j] in the original column k
}

// orthonormalise overwrites the columns. It fails where they are not independent.
func orthonormalise(columns [][]float64) (basis, bool) {
	var b basis
	for _, column := range columns {
		before := dot(column, column)
		along := b.remove(column)
		after := dot(column, column)
		if !(after > 1e-10*before) {
			return b, false
		}
		norm := math.Sqrt(after)
		for i := range column {
			column[i] /= norm
		}
		b.q = append(b.q, column)
		b.r = append(b.r, append(along, norm))
	}
	return b, true
}

// remove takes out of v its part within the basis, and returns that part's coordinates.
func (b basis) remove(v []float64) []float64 {
	along := make([]float64, len(b.q), len(b.q)+1)
	for k, q := range b.q {
		along[k] = dot(q, v)
		subtract(v, along[k], q)
	}
	return along
}

// solve turns coordinates into coefficients of the original columns, in place.
func (b basis) solve(along []float64) []float64 {
	for k := len(along) - 1; k >= 0; k-- {
		along[k] /= b.r[k][k]
		subtract(along[:k], along[k], b.r[k][:k])
	}
	return along
}

// Regress explains y by columns, in the sense of least squares. It returns their coefficients and the RMS value of
// what is left, which is NaN where they are not independent.
func Regress(y []float64, columns ...[]float64) (coefficients []float64, left float64) {
	copies := make([][]float64, len(columns))
	for k, column := range columns {
		copies[k] = slices.Clone(column)
	}
	b, ok := orthonormalise(copies)
	if !ok {
		return nil, math.NaN()
	}
	rest := slices.Clone(y)
	coefficients = b.solve(b.remove(rest))
	return coefficients, math.Sqrt(dot(rest, rest) / float64(len(rest)))
}

func dot(a, b []float64) float64 { return floats.Dot(a, b) }

func subtract(from []float64, times float64, v []float64) { floats.AddScaled(from, -times, v) }
