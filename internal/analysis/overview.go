package analysis

import (
	"context"
	"math"
	"math/bits"
	"slices"
	"time"

	"github.com/svrec/svrec/comtrade"
)

const (
	mostChanges    = 10000
	blocksPerCycle = 4
)

// overview is made in one pass over the whole record, in constant memory. It finds the extremes and the changes of the
// discretes, and when each equipment was disturbed, so that only those stretches need be held and examined.
type overview struct {
	config      *comtrade.Config
	frequency   float64
	rms         []equipmentRMS
	changes     []Change
	abridged    bool
	rows        int64
	end         float64 // the last row's time
	rate        float64 // the highest
	sections    sections
	longestStep float64 // between two rows

	status   []uint16
	block    int     // the number of the quarter cycle in hand
	samples  float64 // in it so far
	blockEnd float64
}

// equipmentRMS follows one equipment's one-cycle RMS values.
type equipmentRMS struct {
	columns
	voltage, current threePhaseRMS
	disturbed        []stretch
	lately           [3]float64 // the currents up to half a second ago
	// reactive holds the reactive energy of the same blocks as the phases' history.
	reactive [3 * blocksPerCycle]float64
}

// stretch is a time in which an equipment needs a closer look.
type stretch struct {
	from, to  float64
	heaviest  float64 // current
	disturbed bool    // and not only wanted for a start's phasors
}

// threePhaseRMS measures three phases.
type threePhaseRMS struct {
	squares    [3]float64 // of the block in hand, times seconds
	sumSquares float64    // likewise, of the three phases' sum
	// residuals holds the RMS values of that sum over the same blocks as history.
	residuals [3 * blocksPerCycle]float64
	// history holds the mean squares of the last three cycles' blocks, at their numbers modulo its length.
	history [3 * blocksPerCycle][3]float64
	extreme *Range
	latest  [3]float64 // sample
	// gap is the seconds for which a phase has now had no samples.
	gap, longestGap float64
}

func readOverview(ctx context.Context, reader *comtrade.Reader, equipment []Equipment) (*overview, error) {
	s := &overview{config: &reader.Config, frequency: nominalFrequency(&reader.Config), changes: []Change{}}
	for _, e := range equipment {
		if err := e.Check(s.config); err != nil {
			return nil, err
		}
		s.rms = append(s.rms, equipmentRMS{columns: newColumns(s.config, e)})
	}
	s.restart(0)
	err := eachRow(ctx, reader, s.add)
	s.sections.close(1 / s.frequency)
	return s, err
}

func nominalFrequency(config *comtrade.Config) float64 {
	if config.Frequency >= 10 && config.Frequency <= 500 {
		return config.Frequency
	}
	return 50 // a first guess, until the waveform is measured
}

func (s *overview) blockWidth() float64 { return 1 / s.frequency / blocksPerCycle }

// restart forgets the history, after a stretch too thinly sampled to hold a waveform.
func (s *overview) restart(time float64) {
	s.block = 0
	s.samples = 0
	s.blockEnd = time + s.blockWidth()
	for i := range s.rms {
		s.rms[i].voltage.squares = [3]float64{}
		s.rms[i].current.squares = [3]float64{}
		s.rms[i].voltage.sumSquares = 0
		s.rms[i].current.sumSquares = 0
		s.rms[i].reactive[0] = 0
	}
}

func (s *overview) add(row *comtrade.Row) bool {
	s.noteChanges(row)
	s.sections.add(row.Time, row.Raw, s.rms, 1/s.frequency)
	from := s.end
	s.rows++
	s.end = row.Time
	if s.rows > 1 {
		s.longestStep = max(s.longestStep, row.Time-from)
	}
	if !(row.Time-from <= 1.05*s.blockWidth()) || s.blockEnd+s.blockWidth() == s.blockEnd {
		s.restart(row.Time)
		return true
	}
	// A sample stands for the time since the last one, which may straddle two blocks.
	for from < row.Time {
		to := min(row.Time, s.blockEnd)
		for i := range s.rms {
			m := &s.rms[i]
			m.voltage.add(m.columns.voltage, row.Raw, to-from)
			m.current.add(m.columns.current, row.Raw, to-from)
			u, c := &m.voltage.latest, &m.current.latest
			m.reactive[s.block%len(m.reactive)] += (c[0]*(u[1]-u[2]) + c[1]*(u[2]-u[0]) + c[2]*(u[0]-u[1])) / math.Sqrt(3) * (to - from)
		}
		s.samples++
		from = to
		if to == s.blockEnd {
			s.closeBlock()
		}
	}
	return true
}

func (g *threePhaseRMS) add(phases []column, raw []float64, seconds float64) {
	var sum float64
	for p, c := range phases {
		v := c.value(raw)
		g.latest[p] = v
		g.squares[p] += v * v * seconds
		sum += v
	}
	g.sumSquares += sum * sum * seconds
	if math.IsNaN(sum) {
		g.gap += seconds
		g.longestGap = max(g.longestGap, g.gap)
	} else {
		g.gap = 0
	}
}

func (s *overview) closeBlock() {
	s.rate = max(s.rate, s.samples/s.blockWidth())
	for i := range s.rms {
		m := &s.rms[i]
		u, uBefore := m.voltage.close(s.block, s.blockWidth(), m.columns.voltage != nil)
		c, cBefore := m.current.close(s.block, s.blockWidth(), m.columns.current != nil)
		unbalanced := slices.Min(u[:]) < 0.95*slices.Max(u[:]) && slices.Max(c[:]) > 1.5*slices.Min(c[:])
		displaced := slices.Min(u[:]) < 0.7*slices.Max(u[:])
		earthed := m.voltage.residualRose(s.block, 0.15*slices.Max(u[:])) || m.current.residualRose(s.block, 0.15*slices.Max(c[:]))
		turned := m.turned(s.block, 3*slices.Max(u[:])*slices.Max(c[:])/s.frequency)
		if moved(u, uBefore, 0.08) || moved(c, cBefore, 0.1) || turned || unbalanced || displaced || earthed || m.drifts(s.block, c) {
			const before, after = 0.25, 0.3 // seconds: the load, and time to see the poles settle
			m.disturbed = include(m.disturbed, stretch{s.blockEnd - before, s.blockEnd + after, slices.Max(c[:]), true})
		}
	}
	s.block++
	s.samples = 0
	s.blockEnd += s.blockWidth()
}

// drifts reports whether the currents have moved as a swing moves them, too slowly to show from cycle to cycle.
func (m *equipmentRMS) drifts(block int, current [3]float64) bool {
	const blocks = 25 * blocksPerCycle
	drifts := block >= blocksPerCycle && moved(current, m.lately, 0.15)
	if block%blocks == blocksPerCycle-1 {
		m.lately = current
	}
	return drifts
}

// turned ends a block, and reports whether a cycle's reactive energy has moved by much of the apparent one since
// the cycle before last. Capacitors may turn a current from lagging to leading, and leave its size.
func (m *equipmentRMS) turned(block int, apparent float64) bool {
	const size = len(m.reactive)
	var change float64
	for k := 0; k < blocksPerCycle && block >= size-1; k++ {
		change += m.reactive[(block-k)%size] - m.reactive[(block-k-2*blocksPerCycle)%size]
	}
	m.reactive[(block+1)%size] = 0
	return math.Abs(change) > 0.15*apparent
}

// residualRose reports whether the phases' sum has risen by so much since the same part of the cycle before last.
func (g *threePhaseRMS) residualRose(block int, by float64) bool {
	const size, lag = len(g.residuals), 2 * blocksPerCycle
	return block >= lag && g.residuals[block%size]-g.residuals[(block-lag)%size] > by
}

// close ends a block, and returns the RMS values over the last cycle and over an earlier one. Unknown ones are NaN.
func (g *threePhaseRMS) close(block int, width float64, present bool) (now, before [3]float64) {
	const size = len(g.history)
	for p := range 3 {
		g.history[block%size][p] = g.squares[p] / width
		g.squares[p] = 0
	}
	g.residuals[block%size] = math.Sqrt(g.sumSquares / width)
	g.sumSquares = 0
	cycle := func(last int) (rms [3]float64) {
		if !present || last < blocksPerCycle-1 {
			return [3]float64{math.NaN(), math.NaN(), math.NaN()}
		}
		for p := range 3 {
			for k := range blocksPerCycle {
				rms[p] += g.history[(last-k)%size][p]
			}
			rms[p] = math.Sqrt(rms[p] / blocksPerCycle)
		}
		return rms
	}
	now = cycle(block)
	for _, rms := range now {
		switch {
		case math.IsNaN(rms) || math.IsInf(rms, 0):
		case g.extreme == nil:
			g.extreme = &Range{rms, rms}
		default:
			g.extreme.Min = min(g.extreme.Min, rms)
			g.extreme.Max = max(g.extreme.Max, rms)
		}
	}
	if !present {
		return [3]float64{}, [3]float64{}
	}
	return now, cycle(min(block, max(block-2*blocksPerCycle, blocksPerCycle-1)))
}

// moved reports whether a phase has changed by a share of the largest, or has come back from a gap.
func moved(now, before [3]float64, share float64) bool {
	limit := share * slices.Max(before[:])
	for p := range 3 {
		if math.Abs(now[p]-before[p]) > limit || math.IsNaN(before[p]) && !math.IsNaN(now[p]) {
			return true
		}
	}
	return false
}

// include adds a stretch that begins no earlier than the last one. Stretches closer than the longest dead time
// become one, so that a reclosure stays with its fault.
func include(stretches []stretch, next stretch) []stretch {
	const longestDeadTime = 15 // seconds
	if math.IsNaN(next.heaviest) {
		next.heaviest = 0
	}
	if n := len(stretches); n > 0 && next.from < stretches[n-1].to+longestDeadTime {
		last := &stretches[n-1]
		last.to = max(last.to, next.to)
		last.disturbed = last.disturbed || next.disturbed
		last.heaviest = max(last.heaviest, next.heaviest)
		return stretches
	}
	return append(stretches, next)
}

func (s *overview) noteChanges(row *comtrade.Row) {
	if s.rows == 0 {
		s.status = slices.Clone(row.Status)
	}
	for word, now := range row.Status {
		for changed := now ^ s.status[word]; changed != 0; changed &= changed - 1 {
			channel := 16*word + bits.TrailingZeros16(changed)
			if channel >= len(s.config.Statuses) {
				break
			}
			s.abridged = len(s.changes) == mostChanges
			if s.abridged {
				return
			}
			status := s.config.Statuses[channel]
			s.changes = append(s.changes, Change{s.clock(row.Time), channel + 1, status.Name, bit(row.State(channel)), bit(status.Normal)})
		}
		s.status[word] = now
	}
}

func bit(on bool) int {
	if on {
		return 1
	}
	return 0
}

// clock returns the moment of a time on the record's axis.
func (s *overview) clock(seconds float64) time.Time {
	return s.config.Start.Add(time.Duration(math.Round(seconds*1e6)) * time.Microsecond).UTC()
}

func (s *overview) seconds(moment time.Time) float64 { return moment.Sub(s.config.Start).Seconds() }
