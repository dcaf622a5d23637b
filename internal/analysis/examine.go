package analysis

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"

	"github.com/svrec/svrec/internal/analysis/fault"
	"github.com/svrec/svrec/internal/analysis/wave"
	"github.com/svrec/svrec/recorder"
)

// examine adds what one loaded job shows to the result.
func (a *analyzer) examine(j *job) {
	equipment := a.Equipment[j.equipment]
	terminal, pairing := j.terminal(a.frequency)
	measured := &a.result.Equipment[j.equipment]
	measured.VoltageGuessed = measured.VoltageGuessed || pairing.Guessed
	if pairing.Rival > 0 {
		measured.VoltageChannels = present(equipment.Rivals[pairing.Rival-1][:])
		measured.Voltage = nil // the extremes were of other channels
	}
	terminal.Line = equipment.Line
	a.measureStarts(j, terminal)
	if !j.disturbed {
		return
	}
	var remote *fault.Terminal
	if a.remote != nil && a.Remote.Of == equipment.Name {
		remote = &a.remote.terminal
	}
	course := fault.Explain(terminal, remote)
	if course.Abridged {
		a.remark(PartlyAnalysed, equipment.Name)
	}
	if remote != nil && len(course.Stages) > 0 {
		a.remote.terminal = fault.Terminal{} // it pairs with the heaviest local disturbance, which comes first
	}
	for _, stage := range course.Stages {
		f := a.fault(equipment, stage)
		if pairing.Guessed || stage.TwoEnded && a.remote.guessed {
			f.Doubts = append(f.Doubts, fault.PairingGuessed)
		}
		a.result.Faults = append(a.result.Faults, f)
	}
	for _, e := range course.Events {
		if a.isSeam(equipment, e) {
			continue
		}
		a.result.Disturbances = append(a.result.Disturbances, Disturbance{
			Equipment: equipment.Name, Kind: e.Kind, Time: a.clock(e.Start), Duration: round(e.End-e.Start, 4), Phases: e.Letters(),
		})
	}
	for _, r := range course.Reclosures {
		a.result.Reclosures = append(a.result.Reclosures, Reclosure{
			Equipment: equipment.Name, Time: a.clock(r.Time), Poles: r.Poles, Successful: r.Successful,
			DeadTime: round(r.DeadTime, 4), Phasors: *a.phasors(&r.After),
		})
	}
}

// measureStarts reads the cycle that begins at each start, and one that ends two cycles earlier: a condition
// takes up to a cycle to pick up, so the last cycle before it is already disturbed.
func (a *analyzer) measureStarts(j *job, terminal fault.Terminal) {
	guide := slices.Concat(terminal.U, terminal.I)
	for _, cause := range a.causes[j.equipment] {
		at := max(0, min(a.seconds(cause.Time), a.end))
		if at < j.from || at > j.to || len(guide) == 0 {
			continue
		}
		frequency := guide[0].FrequencyNear(at, a.frequency)
		read := func(from float64) Phasors {
			from = max(j.from, min(from, j.to-1/frequency))
			r := terminal.Read(from, from+1/frequency, frequency)
			return *a.phasors(&r)
		}
		measured := &a.result.Equipment[j.equipment]
		measured.Starts = append(measured.Starts, Start{cause, read(at - 3/frequency), read(at)})
	}
}

func (a *analyzer) fault(equipment Equipment, s fault.Stage) Fault {
	f := Fault{
		Equipment: equipment.Name, Type: s.Type.String(), Method: OneEnded, Place: string(s.Place), Stage: string(s.Kind),
		Inception: a.clock(s.Start), Duration: round(s.End-s.Start, 4), Doubts: append([]fault.Doubt{}, s.Doubts...),
		Prefault: a.phasors(s.Prefault), Phasors: *a.phasors(&s.During),
	}
	if s.Cleared {
		f.Cleared = new(a.clock(s.End))
		for p, faulted := range s.Type.Phases {
			if faulted {
				f.ClearedByPhase[p] = new(a.clock(s.PhaseEnds[p]))
			}
		}
	}
	if s.Place == fault.OnLine {
		f.DistanceKM = new(round(s.Estimate.KM, 2))
		f.IntervalKM = &[2]float64{round(s.Interval[0], 2), round(s.Interval[1], 2)}
		if line := equipment.Line; len(line.Towers) > 0 {
			f.Towers = &Towers{Span: line.Between(s.Estimate.KM, s.Estimate.KM), Interval: line.Between(s.Interval[0], s.Interval[1])}
		}
		if s.Reactance != 0 {
			f.FittedX1 = new(round(s.Reactance*equipment.Line.Z1[1], 3))
		}
		if s.TwoEnded {
			f.MethodsKM = &Methods{rounded(s.ByPhasors), rounded(s.InTimeDomain)}
		}
	}
	if a.impaired(a.Intervals, equipment, s.Prefault, &s.During) {
		f.Doubts = append(f.Doubts, fault.BadQuality)
	}
	endsByItself := s.Cleared && !a.nearSeam(equipment, s.End, 2/a.frequency) // as a wiring error does not
	if a.nearSeam(equipment, s.Start, 0.5/a.frequency) && !endsByItself {
		f.Doubts = append(f.Doubts, fault.AtSeam)
	}
	if !cmplx.IsNaN(s.During.Parallel) {
		f.Parallel3I0 = new(polar(s.During.Parallel * reference(&s.During)))
	}
	if s.TwoEnded {
		f.Method = TwoEnded
		f.Remote = a.remote.phasors(s.Remote)
		if s.Place == fault.OnLine && s.Estimate.Resistance < math.MaxFloat32 {
			f.ResistanceOhm = new(round(s.Estimate.Resistance, 2))
		}
		if a.remote.impaired(a.Remote.Intervals, a.Remote.Equipment, s.RemotePrefault, s.Remote) && !slices.Contains(f.Doubts, fault.RemoteDistorted) {
			f.Doubts = append(f.Doubts, fault.RemoteDistorted)
		}
	}
	return f
}

// isSeam reports whether an event is only the jump that a change of a source's time base makes.
func (a *analyzer) isSeam(equipment Equipment, e fault.Event) bool {
	reach := 2 / a.frequency
	return e.End-e.Start < reach && a.nearSeam(equipment, e.Start, reach)
}

func (a *analyzer) nearSeam(equipment Equipment, at, reach float64) bool {
	return slices.ContainsFunc(a.Intervals, func(v recorder.Interval) bool {
		return v.Kind == string(recorder.Seam) && slices.Contains(equipment.Sources, v.Source) && math.Abs(float64(v.First)*a.rowTime()-at) < reach
	})
}

func (s *overview) rowTime() float64 { return s.end / float64(max(s.rows-1, 1)) }

// impaired reports whether the readings use samples that their publisher did not deliver as good.
func (s *overview) impaired(intervals []recorder.Interval, equipment Equipment, load, during *fault.Reading) bool {
	rowTime := s.rowTime()
	return slices.ContainsFunc(intervals, func(v recorder.Interval) bool {
		if !slices.Contains(equipment.Sources, v.Source) {
			return false
		}
		from, to := float64(v.First)*rowTime, float64(v.First+v.Rows)*rowTime
		if v.Kind == string(recorder.Seam) {
			// It turns all that follows, so it also spoils the comparison of a fault with the load before it.
			first := cmp.Or(load, during)
			return from < during.To && to > first.From
		}
		doubtful := v.Kind == "invalid" || v.Kind == "questionable" || v.Kind == "test" ||
			v.Kind == "unsynchronised" && len(equipment.Sources) > 1 // one source keeps its own angles
		overlaps := func(r *fault.Reading) bool { return r != nil && from < r.To && to > r.From }
		return doubtful && (overlaps(load) || overlaps(during))
	})
}

func (s *overview) phasors(r *fault.Reading) *Phasors {
	if r == nil {
		return nil
	}
	turn := reference(r)
	return &Phasors{Time: s.clock(r.To), Voltage: newSet(r.U.Times(turn)), Current: newSet(r.I.Times(turn))}
}

// reference returns the rotation that puts the reference of a reading's angles at zero.
func reference(r *fault.Reading) complex128 {
	phases := r.U
	if !phases.Known() || phases.Max() == 0 {
		phases = r.I
	}
	phasor := phases[0]
	if wave.Abs(phasor) < 0.05*phases.Max() {
		phasor = phases.Sequence().Positive
	}
	return cmplx.Rect(1, -cmplx.Phase(phasor))
}

func newSet(p wave.Phases) *Set {
	if !p.Known() || !(p.Max() < math.MaxFloat32) {
		return nil
	}
	s := p.Sequence()
	return &Set{polar(p[0]), polar(p[1]), polar(p[2]), polar(s.Positive), polar(s.Negative), polar(3 * s.Zero)}
}

func polar(v complex128) Polar {
	rms := round(wave.Abs(v), 3)
	if !(rms > 0 && rms < math.MaxFloat64) {
		return Polar{}
	}
	return Polar{rms, round(cmplx.Phase(v)*180/math.Pi, 2)}
}

func (r *Range) rounded() *Range {
	if r == nil {
		return nil
	}
	return &Range{round(r.Min, 3), round(r.Max, 3)}
}

// SearchEnds rounds an interval outwards to 0.1 km, so that the stretch which a crew is told holds all of it.
func SearchEnds(km [2]float64) (from, to float64) {
	return math.Floor(10*km[0]) / 10, math.Ceil(10*km[1]) / 10
}

func rounded(km *float64) *float64 {
	if km == nil {
		return nil
	}
	return new(round(*km, 2))
}

func round(x float64, decimals int) float64 {
	scale := math.Pow10(decimals)
	return math.Round(x*scale)/scale + 0 // the sum turns -0 into 0
}
