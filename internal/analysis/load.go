package analysis

import (
	"context"
	"math"
	"slices"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/analysis/fault"
	"github.com/svrec/svrec/internal/analysis/wave"
)

// densest is the highest rate that is held. Faster samples, as of travelling waves, are averaged.
const densest = 20e3

// job is one stretch of one equipment, to be held in memory and examined.
type job struct {
	equipment int
	columns
	stretch
	stride  int       // rows to a sample
	samples int       // at most
	blind   []stretch // whose rows are left out

	terms   []term
	times   []float64
	values  [][]float64 // by term
	pending int         // rows in the last sample
}

func (s *overview) newJob(equipment int, over stretch) *job {
	over.from = max(over.from, 0)
	over.to = min(over.to, s.end)
	j := &job{equipment: equipment, columns: s.rms[equipment].columns, stretch: over, blind: s.sections.blind, stride: max(1, int(s.rate/densest))}
	j.samples = int(min(float64(s.rows), max(0, over.to-over.from)*s.rate+2))/j.stride + 1
	for _, set := range [][]column{j.voltage, j.current, {j.parallel}, j.rivals} {
		for _, c := range set {
			j.terms = append(j.terms, c...)
		}
	}
	return j
}

// size is the bytes that the job holds, the sums of its channels included.
func (j *job) size() int {
	held := len(j.terms) + 1
	for _, c := range slices.Concat(j.voltage, j.current, j.rivals) {
		if len(c) > 1 {
			held++
		}
	}
	return 8 * held * j.samples
}

// load reads the jobs' samples in one pass.
func load(ctx context.Context, file File, jobs []*job) error {
	reader, err := file.open()
	if err != nil {
		return err
	}
	defer reader.Close()
	first := math.Inf(1)
	last := 0.0
	lowest := math.MaxInt
	highest := -1
	for _, j := range jobs {
		first = min(first, j.from)
		last = max(last, j.to)
		j.times = make([]float64, 0, j.samples)
		j.values = make([][]float64, len(j.terms))
		for i, t := range j.terms {
			j.values[i] = make([]float64, 0, j.samples)
			lowest = min(lowest, t.channel)
			highest = max(highest, t.channel)
		}
	}
	reader.Narrow(lowest, highest+1)
	return eachRow(ctx, reader, func(row *comtrade.Row) bool {
		if row.Time < first {
			return true
		}
		for _, j := range jobs {
			if row.Time >= j.from && row.Time <= j.to {
				j.add(row)
			}
		}
		return row.Time <= last
	})
}

func (j *job) add(row *comtrade.Row) {
	for len(j.blind) > 0 && j.blind[0].to < row.Time {
		j.blind = j.blind[1:]
	}
	if len(j.blind) > 0 && j.blind[0].from <= row.Time {
		return
	}
	if j.pending == 0 || j.pending == j.stride || row.Time-j.times[len(j.times)-1] > 2/densest {
		if len(j.times) == j.samples {
			return
		}
		j.times = append(j.times, row.Time)
		j.pending = 1
		for i, t := range j.terms {
			j.values[i] = append(j.values[i], t.a*row.Raw[t.channel]+t.b)
		}
		return
	}
	j.pending++
	last := len(j.times) - 1
	share := 1 / float64(j.pending)
	j.times[last] += share * (row.Time - j.times[last])
	for i, t := range j.terms {
		j.values[i][last] += share * (t.a*row.Raw[t.channel] + t.b - j.values[i][last])
	}
}

// resolution returns what one count of a channel is worth, or 0 if its samples are no whole counts.
func resolution(t term, values []float64) float64 {
	for _, v := range values {
		if counts := (v - t.b) / t.a; math.Abs(counts-math.Round(counts)) > 1e-6 {
			return 0
		}
	}
	return math.Abs(t.a)
}

// terminal hands over the loaded samples, with the voltages that fit the currents. The job no longer holds them.
func (j *job) terminal(frequency float64) (fault.Terminal, fault.Pairing) {
	terminal := fault.Terminal{Frequency: frequency, TwoCTs: j.twoCTs, BetweenPhases: j.betweenPhases}
	next := 0
	signal := func(c column) wave.Signal {
		parts := make([]wave.Signal, len(c))
		for i, t := range c {
			parts[i] = wave.Signal{T: j.times, X: j.values[next], Skew: t.skew}
			next++
		}
		return wave.Sum(parts[0], parts[1:]...)
	}
	for _, c := range j.voltage {
		terminal.VoltageResolution = max(terminal.VoltageResolution, resolution(c[0], j.values[next]))
		terminal.U = append(terminal.U, signal(c))
	}
	for _, c := range j.current {
		terminal.Resolution = max(terminal.Resolution, resolution(c[0], j.values[next]))
		for i, t := range c {
			part := wave.Signal{T: j.times, X: j.values[next+i]}
			terminal.Clipped = part.RestorePeaks(frequency, resolution(t, part.X)) || terminal.Clipped
		}
		terminal.I = append(terminal.I, signal(c))
	}
	if j.parallel != nil {
		parallel := signal(j.parallel)
		terminal.Parallel = &parallel
	}
	var rivals [][]wave.Signal
	for set := range slices.Chunk(j.rivals, 3) {
		rivals = append(rivals, []wave.Signal{signal(set[0]), signal(set[1]), signal(set[2])})
	}
	pairing := terminal.Pair(rivals)
	j.times = nil
	j.values = nil
	return terminal, pairing
}
