package recorder

import (
	"math"

	"github.com/svrec/svrec/phasor"
	"github.com/svrec/svrec/recorder/internal/timeline"
	"github.com/svrec/svrec/redundancy"
)

// samples is a history of rows with their marks: a source's, or a derived input's.
type samples interface {
	Rows(from, to int64) []int32
	Mark(n int64) (mark redundancy.Mark, until int64)
}

// dft measures a history, one quarter of a cycle at a time.
type dft struct {
	history samples
	group   *rateGroup
	stride  int
	// clean says that every channel is usable and within its range over the present cycle, which has one time base.
	clean bool
	sums  []dftSums // one per phasor.Lanes channels
}

type dftSums struct {
	cycle    phasor.Sums
	quarters [4]phasor.Sums
}

func newDFT(history samples, g *rateGroup, stride int) dft {
	return dft{history: history, group: g, stride: stride, sums: make([]dftSums, stride/phasor.Lanes)}
}

// regroup moves the history to another nominal frequency of its rate. Its sums must then be made anew.
func (f *dft) regroup(g *rateGroup) {
	g.firstSeen = min(g.firstSeen, f.group.firstSeen)
	f.group = g
}

// rows returns the rows from one number up to another, or fewer where the ring wraps.
func (f *dft) rows(from, to timeline.Sample) []int32 { return f.history.Rows(int64(from), int64(to)) }

// mark returns the mark of sample n, and the next sample that has another.
func (f *dft) mark(n timeline.Sample) (redundancy.Mark, timeline.Sample) {
	mark, until := f.history.Mark(int64(n))
	return mark, timeline.Sample(until)
}

func (f *dft) measure(step int64) {
	for i := range f.sums {
		sums := &f.sums[i]
		if !f.group.inStep {
			f.sum(&sums.cycle, i, f.group.cycleStart, f.group.end)
			continue
		}
		f.sum(&sums.quarters[step&3], i, f.group.start, f.group.end)
		sums.cycle.Join(&sums.quarters)
	}
	mark, until := f.mark(f.group.cycleStart)
	f.clean = mark.Flags&(redundancy.Failed|redundancy.Seam) == 0 && mark.Overflow == redundancy.ChannelSet{} && until >= f.group.end
}

func (f *dft) sum(sums *phasor.Sums, group int, from, to timeline.Sample) {
	*sums = phasor.Sums{}
	for from < to {
		rows := f.rows(from, to)
		f.group.basis.Add(sums, int64(from), rows[group*phasor.Lanes:], f.stride)
		from += timeline.Sample(uint32(len(rows)) / uint32(f.stride))
	}
}

// eachRun calls visit for every stretch of samples with one mark.
func (f *dft) eachRun(from, to timeline.Sample, visit func(from, to timeline.Sample, mark redundancy.Mark)) {
	for from < to {
		mark, until := f.mark(from)
		visit(from, min(until, to), mark)
		from = until
	}
}

// threePhase is three phases and a neutral among the channels of one history.
type threePhase struct {
	dft      *dft
	channels [4]int // -1 where the source has none
	scale    [4]float64
}

const neutral = 3

func (s *threePhase) phasesUsable(mark *redundancy.Mark) bool {
	return mark.Usable(s.channels[0]) && mark.Usable(s.channels[1]) && mark.Usable(s.channels[2])
}

// saturate rounds to a count that is never the missing value.
func saturate(value float64) int32 {
	return int32(min(max(math.Round(value), -math.MaxInt32), math.MaxInt32))
}
