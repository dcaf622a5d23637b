package phasor

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
)

func TestVectorCodeGivesThePortableBits(t *testing.T) {
	random, basis := rand.New(rand.NewPCG(1, 2)), NewBasis(12800, 50)
	var fast, portable [4]Sums
	for round := range 200 {
		stride, count := Lanes*(1+random.IntN(3)), 1+random.IntN(longestBlock)
		rows := make([]int32, count*stride)
		for i := range rows {
			rows[i] = int32(random.Uint32()) >> random.IntN(24)
		}
		twiddles := basis.table[random.Int64N(basis.period):][:count]
		accumulate(&fast[round%4], rows, stride, twiddles)
		accumulatePortable(&portable[round%4], rows, stride, twiddles)
	}
	var joined, joinedPortably Sums
	joined.Join(&fast)
	if joinPortable(&joinedPortably, &portable); fast != portable || joined != joinedPortably {
		t.Errorf("%v\nagainst\n%v", joined, joinedPortably)
	}
}

func TestAWindowIsExactOffTheNominalFrequency(t *testing.T) {
	for _, c := range [][2]int{{4000, 50}, {4800, 60}, {4800, 50}, {4000, 60}, {14400, 50}, {15360, 60}} {
		rate, nominal := c[0], c[1]
		basis, count := NewBasis(rate, nominal), rate/nominal
		for hertz := 0.9 * float64(nominal); hertz <= 1.1*float64(nominal); hertz += 0.7 {
			const first, rms, angle = 1_000_003, 1e6, 0.6
			rows := make([]int32, count*Lanes)
			for n := range count {
				rows[n*Lanes+3] = int32(math.Round(rms * math.Sqrt2 * math.Cos(2*math.Pi*hertz*float64(first+n)/float64(rate)+angle)))
			}
			var sums Sums
			var w Window
			basis.Add(&sums, first, rows, Lanes)
			w.Place(basis, first, count, hertz)
			want := cmplx.Rect(rms, angle+2*math.Pi*(hertz-float64(nominal))*w.Centre())
			if got, total := w.Phasor(&sums, 3, 1), w.RMS(&sums, 3, 1); cmplx.Abs(got-want) > rms*1e-5 || math.Abs(total-rms) > rms*1e-5 {
				t.Errorf("%.1f Hz at %d/s: %v with RMS %v, want %v", hertz, rate, got, total, want)
			}
		}
	}
}

func TestSequenceFollowsItsDefinition(t *testing.T) {
	a, b, c, turn := complex(3, 1), complex(-2, 5), complex(0.5, -4), cmplx.Rect(1, 2*math.Pi/3)
	positive, negative, zero := Sequence(a, b, c)
	for _, pair := range [][2]complex128{{positive, a + turn*b + turn*turn*c}, {negative, a + turn*turn*b + turn*c}, {zero, a + b + c}} {
		if cmplx.Abs(pair[0]-pair[1]/3) > 1e-12 {
			t.Errorf("%v, want %v", pair[0], pair[1]/3)
		}
	}
}
