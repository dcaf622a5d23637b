package codec

import (
	"math"
	"math/bits"
)

const (
	fractionBits = 26
	recentTerms  = 8
	cycleTerms   = 4
	setSize      = 4
	mostTerms    = recentTerms + cycleTerms + 2*(setSize-1)
	// shortestCycle keeps the terms of the last cycle apart from the recent ones.
	shortestCycle = recentTerms + 2
)

// predictor gives a sample as a weighted sum of earlier ones.
type predictor struct {
	useCycle bool
	bias     int64
	weights  [mostTerms]int32
}

// terms are a channel's regressors, each aligned so that its element 0 belongs to the channel's sample start.
type terms struct {
	start int
	list  [mostTerms][]int32
	count int
}

// termsOf lists the last samples, those about a cycle back, and the earlier channels of the same set of four.
func termsOf(reduced [][]int32, channel, cycle int, useCycle bool) (t terms) {
	own := reduced[channel]
	t.start = recentTerms
	if useCycle {
		t.start = cycle + 2
	}
	if t.start >= len(own) {
		return terms{start: len(own)}
	}
	for lag := 1; lag <= recentTerms; lag++ {
		t.add(own, lag)
	}
	for other := channel - channel%setSize; other < channel; other++ {
		t.add(reduced[other], 0)
		t.add(reduced[other], 1)
	}
	if useCycle {
		for lag := cycle - 1; lag < cycle-1+cycleTerms; lag++ {
			t.add(own, lag)
		}
	}
	return t
}

func (t *terms) add(plane []int32, lag int) {
	t.list[t.count] = plane[t.start-lag : len(plane)-lag]
	t.count++
}

// weighted drops the terms whose weight is 0.
func (p *predictor) weighted(t *terms, lists [][]int32, weights []int32) ([][]int32, []int32) {
	for i, list := range t.list[:t.count] {
		if p.weights[i] != 0 {
			lists = append(lists, list)
			weights = append(weights, p.weights[i])
		}
	}
	return lists, weights
}

// opening predicts the samples that lack the terms, as a sine of the nominal frequency.
// Its weight is 2·cos(2π/cycle), by the first terms of the series, in integers.
type opening int64

func openingFor(cycle int) opening {
	if cycle < shortestCycle {
		return 2 << fractionBits
	}
	const fourPiSquared = 2649351758 // with fractionBits
	square := fourPiSquared / int64(cycle) / int64(cycle)
	return opening(2<<fractionBits - square + square*square/12>>fractionBits)
}

func (o opening) predict(x []int32, i int) int32 {
	switch i {
	case 0:
		return 0
	case 1:
		return x[0]
	}
	return int32((int64(o)*int64(x[i-1])+1<<(fractionBits-1))>>fractionBits) - x[i-2]
}

func fold(residual int32) uint32 { return uint32(residual<<1 ^ residual>>31) }

func unfold(folded uint32) int32 { return int32(folded>>1) ^ -int32(folded&1) }

const weightShiftBits = 5

// putWeight writes a weight as a shift and what is left, since most are rounded coarsely.
func (w *bitWriter) putWeight(weight int64) {
	shift := min(bits.TrailingZeros64(uint64(weight)), 1<<weightShiftBits-1)
	w.putSigned(weight >> shift)
	if weight != 0 {
		w.put(uint64(shift), weightShiftBits)
	}
}

func (r *bitReader) weight() int64 {
	weight := r.signed()
	if weight == 0 {
		return 0
	}
	return weight << r.take(weightShiftBits)
}

func (p *predictor) write(w *bitWriter, count int) {
	w.putWeight(p.bias)
	for _, weight := range p.weights[:count] {
		w.putWeight(int64(weight))
	}
}

func (p *predictor) read(r *bitReader, count int) {
	p.bias = r.weight()
	for i := range count {
		weight := r.weight()
		if weight < math.MinInt32 || weight > math.MaxInt32 {
			r.damaged = true
		}
		p.weights[i] = int32(weight)
	}
}

// roundedBias makes the shift of the sum round to the nearest.
func (p *predictor) roundedBias() int64 { return p.bias + 1<<(fractionBits-1) }
