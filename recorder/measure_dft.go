package recorder

import (
	"math"

	"github.com/svrec/svrec/phasor"
	"github.com/svrec/svrec/redundancy"
)

// samples is a history of rows with their marks: a source's, or a mixer's.
type samples interface {
	Rows(from, to int64) []int32
	Mark(n int64) (mark redundancy.Mark, until int64)
}

// dft measures a history, one quarter of a cycle at a time.
type dft struct {
	samples
	group  *rateGroup
	stride int
	// clean says that every channel is usable over the present cycle.
	clean bool
	sums  []dftSums // one per phasor.Lanes channels
}

type dftSums struct {
	cycle    phasor.Sums
	quarters [4]phasor.Sums
}

func newDFT(history samples, g *rateGroup, stride int) dft {
	return dft{samples: history, group: g, stride: stride, sums: make([]dftSums, stride/phasor.Lanes)}
}

func (f *dft) measure(step int64) {
	for i := range f.sums {
		filter := &f.sums[i]
		f.sum(&filter.quarters[step&3], i, f.group.start, f.group.end)
		filter.cycle.Join(&filter.quarters)
	}
	mark, until := f.Mark(f.group.cycleStart)
	f.clean = mark.Flags&redundancy.Failed == 0 && until >= f.group.end
}

func (f *dft) sum(sums *phasor.Sums, group int, from, to int64) {
	*sums = phasor.Sums{}
	for from < to {
		rows := f.Rows(from, to)
		f.group.basis.Add(sums, from, rows[group*phasor.Lanes:], f.stride)
		from += int64(uint32(len(rows)) / uint32(f.stride))
	}
}

// eachRun calls visit for every stretch of samples with one mark.
func eachRun(history samples, from, to int64, visit func(from, to int64, mark redundancy.Mark)) {
	for from < to {
		mark, until := history.Mark(from)
		visit(from, min(until, to), mark)
		from = until
	}
}

// threePhase is three phases and a neutral within a feed.
type threePhase struct {
	dft      *dft
	channels [4]int // -1 where the source has none
	scale    [4]float64
}

const neutral = 3

// usable tells whether the phases, and apart from them the neutral, can be relied on over a span.
func (s *threePhase) usable(from, to int64) (phases, residual bool) {
	phases = true
	residual = s.channels[neutral] >= 0
	eachRun(s.dft, from, to, func(_, _ int64, mark redundancy.Mark) {
		phases = phases && s.phasesUsable(&mark)
		residual = residual && mark.Usable(s.channels[neutral])
	})
	return phases, residual
}

func (s *threePhase) phasesUsable(mark *redundancy.Mark) bool {
	return mark.Usable(s.channels[0]) && mark.Usable(s.channels[1]) && mark.Usable(s.channels[2])
}

// saturate rounds to a count that is never the missing value.
func saturate(value float64) int32 {
	return int32(min(max(math.Round(value), -math.MaxInt32), math.MaxInt32))
}
