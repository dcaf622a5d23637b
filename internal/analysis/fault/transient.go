package fault

import (
	"math"
	"slices"

	"github.com/svrec/svrec/internal/analysis/locate"
	"github.com/svrec/svrec/internal/analysis/wave"
)

// comparison is what the two ends' waveforms say when one instant is taken for the same at both.
type comparison struct {
	locate.Transient
	offset float64 // to add to a local time
}

// inTimeDomain compares the two ends' waveforms. It needs the load that each measured just before the fault.
// The load sets the clocks only within a cycle, and a fault that creeps in shows at one end first. So it tries
// each end's inception and breakdown, and keeps the pair that fits best.
func (t *tracer) inTimeDomain(s *Stage, far *tracer, other *Stage, saturated bool) (best comparison, timed bool) {
	if !s.onOwnLoad() || !other.onOwnLoad() {
		return best, false
	}
	line := t.line(s.Prefault)
	for _, here := range s.beginnings() {
		for _, there := range other.beginnings() {
			// A pole that opens leaves a busbar's VT on the wrong side of the breaker.
			cycles := min(s.steady.to-here, other.steady.to-there) / t.period
			found, ok := line.InTimeDomain(t.waveforms(s, here), far.waveforms(other, there), cycles, saturated)
			if ok && (!timed || found.ScatterKM < best.ScatterKM) {
				best = comparison{found, there - here}
				timed = true
			}
		}
	}
	return best, timed
}

func (t *tracer) waveforms(s *Stage, start float64) locate.Waveforms {
	return locate.Waveforms{U: t.U, I: t.I, Load: *s.load, Frequency: s.Prefault.frequency, Start: start}
}

// beginnings returns when the stage began and, if that was later, when its steady part did.
func (s *Stage) beginnings() []float64 { return slices.Compact([]float64{s.Start, s.steady.from}) }

func (s *Stage) onOwnLoad() bool { return s.Prefault != nil && s.load == &s.Prefault.State }

// onCleanLoad reports whether a stage's load is known, and holds no current of a fault that was creeping in.
func (t *tracer) onCleanLoad(s *Stage) bool {
	return s.load != nil && (balanced(*s.load) || unbalance(s.load.I) < t.floor)
}

// ctSaturates tells a saturated CT from a distorted current: the harmonics of a true current show in the voltage,
// and more strongly, since the source is an inductance.
func (t *tracer) ctSaturates(s *Stage) bool {
	r := t.Read(s.Start+t.period/4, min(s.steady.to, s.Start+3*t.period), s.During.frequency)
	if !r.saturated() || s.load == nil {
		return r.saturated()
	}
	return r.voltageSlow/r.U.Minus(s.load.U).Max() < r.slow/2
}

// weigh joins the two methods' distances. Each counts by how well its own model fitted: phasors by how nearly
// the currents were steady sinusoids, the time domain by how well its instants agreed.
func (t *tracer) weigh(s *Stage, transient locate.Transient, distortion float64) {
	length := t.Line.LengthKM
	s.InTimeDomain = &transient.KM
	timeError := 0.002*length + transient.ScatterKM/4
	s.unsteadyKM = timeError
	if transient.ScatterKM > 0.05*length {
		s.doubt(PoorFit)
	}
	s.refittedKM = transient.MovedKM
	// Less may be the line's own sag and transposition, or the transformers' errors.
	if math.Abs(transient.Reactance-1) > 0.1 || math.Abs(transient.MovedKM) > ofTheLine*length {
		s.doubt(LineDataDiffer)
		s.Reactance = transient.Reactance
	}
	if transient.Capacitors != [2]float64{} {
		s.doubt(SeriesCapacitor)
		s.ByPhasors = nil // they know nothing of it
	}
	if s.ByPhasors == nil {
		s.Estimate = transient.Estimate
		s.Estimate.Resistance = math.Inf(1)
		s.unsteadyKM *= 2
		return
	}
	phasorError := (0.001 + distortion) * length
	share := timeError * timeError / (timeError*timeError + phasorError*phasorError)
	if transient.Folded {
		share = 0
	}
	apart := *s.ByPhasors - transient.KM
	if math.Abs(apart) > 0.05*length {
		// No error of steady state is so large, since it would move both alike.
		s.doubt(MethodsDisagree)
		s.Estimate.Resistance = math.Inf(1)
		share = 0
	}
	s.Estimate.KM = transient.KM + share*apart
	s.Estimate.ErrorKM = transient.ErrorKM
	s.unsteadyKM = min(timeError, phasorError)
}

// agreeOnType takes the far end's type where that end fed the fault and this one hardly did.
func (t *tracer) agreeOnType(s *Stage, far *tracer, other *Stage) {
	if other.Type.Phases == s.Type.Phases || slices.Contains(s.Doubts, RemoteMismatch) {
		return
	}
	fed := func(s *Stage) float64 {
		if s.load == nil {
			return s.During.I.Lines().Max()
		}
		return s.During.I.Minus(s.load.I).Lines().Max()
	}
	switch {
	case far.reversed == t.reversed && fed(other) > 2*fed(s):
		s.Type = other.Type
		s.PhaseEnds = [3]float64{s.End, s.End, s.End}
	case fed(s) < 2*fed(other):
		s.doubt(RemoteMismatch)
	}
}

// share lets an end that shows no fault borrow the other's. Load against a high resistance, or a source that
// feeds nothing, leaves only a small step there. The step counts if both ends then agree on a place on the line.
func (t *tracer) share(far *tracer) {
	if t.U == nil || far.U == nil || (len(t.Stages) == 0) == (len(far.Stages) == 0) {
		return
	}
	silent, witness := t, far
	if len(far.Stages) == 0 {
		silent = far
		witness = t
	}
	model := &witness.Stages[0]
	const mostSteps = 8
	steps := silent.steps()
	for _, k := range steps[:min(len(steps), mostSteps)] {
		guess, ok := silent.stageLike(model, silent.onset(silent.frames[k].time))
		if !ok {
			continue
		}
		own, other := &guess, model
		if silent == far {
			own = model
			other = &guess
		}
		found, timed := t.inTimeDomain(own, far, other, false)
		if timed && found.Inflow > 0.5 && found.Found(*t.Line) && found.ScatterKM < 0.15*t.Line.LengthKM {
			silent.Stages = []Stage{guess}
			return
		}
	}
}

// stageLike measures a stage of another end's type and length from a given start.
func (t *tracer) stageLike(model *Stage, start float64) (Stage, bool) {
	frequency := t.frequencyBefore(start)
	shift := start - model.Start
	last := t.frames[len(t.frames)-1].time
	s := Stage{
		Kind: Inception, Type: model.Type, Start: start, End: min(model.End+shift, last), Cleared: model.Cleared && model.End+shift < last,
		Prefault: t.readBefore(start, frequency), borrowed: true,
	}
	s.PhaseEnds = [3]float64{s.End, s.End, s.End}
	s.steady = model.steady.shifted(shift).overlap(span{start, s.End})
	if s.Prefault == nil || s.steady.length() < t.period || wave.Abs(s.Prefault.U.Sequence().Positive) < 0.5*t.nominal {
		return s, false
	}
	s.load = &s.Prefault.State
	s.During = t.readSteady(s.steady, frequency)
	return s, s.During.I.Known() && s.During.U.Known()
}
