package fault

import (
	"math"
	"math/cmplx"
	"slices"

	"github.com/svrec/svrec/internal/analysis/locate"
	"github.com/svrec/svrec/internal/analysis/wave"
)

// locate places every stage. far is the other end, or nil.
func (t *tracer) locate(far *tracer) {
	offset := t.clockOffset(far)
	for i := range t.Stages {
		s := &t.Stages[i]
		s.Place = t.direction(s)
		if t.Line == nil {
			s.doubt(NoLineData)
		} else if s.During.U.Known() && !t.unearthed(s) {
			located := false
			if far != nil {
				located = t.fromBothEnds(s, far, offset)
			}
			if !located {
				t.fromOneEnd(s)
			}
		}
		if s.Place == Behind && s.Kind == FailedReclosure {
			s.Kind = Inception // another line's breaker closed, and this one was only idle
		}
		t.noteDoubts(s)
		if s.Place == OnLine {
			t.bound(s)
		}
	}
	t.dropOthers()
}

// dropOthers forgets what belongs to other plant: an unbalance from behind that leaves the voltage whole, as
// another line's open pole gives, and a breaker upstream that takes the load away and brings it back.
func (t *tracer) dropOthers() {
	t.Reclosures = slices.DeleteFunc(t.Reclosures, func(r Reclosure) bool {
		behind := false
		for _, s := range t.Stages {
			if s.Start < r.Time-t.period {
				behind = s.Place == Behind
			} else if s.Start < r.Time+t.period {
				behind = behind || s.Place == Behind
			}
		}
		return behind
	})
	t.Stages = slices.DeleteFunc(t.Stages, func(s Stage) bool {
		return s.Place == Behind && s.load != nil && s.During.U.Minus(s.load.U).Max() < 0.02*t.nominal && s.During.I.Max() < 3*s.load.I.Max()
	})
}

// line returns the line's data at the frequency of a reading. One that is a sixth off the nominal means that
// the CFG names the wrong one of 50 and 60 Hz.
func (t *tracer) line(r *Reading) locate.Line {
	if ratio := r.frequency / t.Frequency; math.Abs(ratio-1) < 0.14 {
		return t.Line.Scaled(ratio)
	}
	return *t.Line
}

func (s *Stage) end(r Reading) locate.End {
	e := locate.End{Frequency: r.frequency, Type: s.Type, During: r.State, Load: s.load, SingleFed: s.singleFed}
	if !cmplx.IsNaN(r.Parallel) {
		e.Parallel = r.Parallel / 3
	}
	return e
}

// unearthed reports whether a stage is an earth fault that only the network's capacitance feeds.
func (t *tracer) unearthed(s *Stage) bool {
	u := s.During.U
	return s.Type.Count() == 1 && u.Lines().Min() > 0.9*u.Lines().Max() && wave.Abs(u.Sequence().Zero) > 0.4*wave.Abs(u.Sequence().Positive) &&
		u.Max() > 1.3*wave.Abs(u.Sequence().Positive)
}

// direction tells ahead from behind. A fault ahead shows the source behind the recorder; one behind shows
// the line and all beyond it, with the opposite sign.
func (t *tracer) direction(s *Stage) Place {
	if !s.During.U.Known() || t.unearthed(s) {
		return Unknown
	}
	// Halfway between a load and a reactance, which leaves room for series capacitors on one side.
	along := cmplx.Rect(1, math.Pi/4)
	margin := 0.0
	if t.Line != nil {
		margin = real(t.Line.Impedance()/along) / 2
	}
	source := s.end(s.During).Source()
	switch {
	case cmplx.IsNaN(source):
		source = s.During.U.Sequence().Positive / s.During.I.Sequence().Positive
		margin = 0
	case s.load != nil && wave.Abs(source*s.load.I[0]/s.load.U[0]+1) < 0.3:
		return Behind // the current only follows the voltage, as an idle line's does
	case s.load != nil && t.fedByEarthingAlone(s):
		change := s.During.Minus(*s.load)
		source = -change.U.Sequence().Zero / change.I.Sequence().Zero
	}
	// Without line data, a source too stiff to measure still means ahead.
	margin = max(margin, 0.005*t.nominal/s.During.I.Max())
	if real(source/along) < -margin {
		return Behind
	}
	return Ahead
}

func (t *tracer) fedByEarthingAlone(s *Stage) bool {
	i := s.During.I.Minus(s.load.I).Sequence()
	return s.Type.Earth && wave.Abs(i.Negative) < 0.2*wave.Abs(i.Zero)
}

// tolerance is how far past an end, in line lengths, an estimate still means a fault on the line.
const tolerance = 0.03

func (t *tracer) fromOneEnd(s *Stage) {
	if s.Place != Ahead {
		return
	}
	length := t.Line.LengthKM
	s.Estimate = t.line(&s.During).OneEnded(s.end(s.During))
	switch {
	case s.Estimate.KM > (1+tolerance)*length:
		s.Place = Beyond
	case s.Estimate.KM < -tolerance*length-s.Estimate.SpreadKM:
		s.doubt(Resistive)
	default:
		s.Place = OnLine
		if s.Estimate.KM > (1-tolerance)*length {
			s.doubt(AtLineEnd)
		}
		s.Estimate.KM = max(0, min(s.Estimate.KM, length))
	}
	if s.Estimate.SpreadKM > tolerance*length {
		s.doubt(Resistive)
	}
	if s.load != nil && weak(s.During.I.Minus(s.load.I), s.load.I) {
		s.doubt(WeakInfeed)
	}
}

// lacksPrefault reports whether the record begins too late for the inception to show against the cycle before it.
func (t *tracer) lacksPrefault(s *Stage) bool {
	return s.Prefault == nil || s.Prefault.To < t.I[0].T[0]+1.25*t.period
}

// highestSecondary is above the phase voltage of any VT's secondary winding, and below any network's.
const highestSecondary = 150

func (t *tracer) noteDoubts(s *Stage) {
	r := &s.During
	for _, check := range []struct {
		holds bool
		doubt Doubt
	}{
		{!r.U.Known(), NoVoltage},
		{t.unearthed(s), Unearthed},
		{(r.saturated() || r.passedSaturation) && !t.unearthed(s), Saturated},
		{(r.distorted() || r.passedDistortion) && !r.saturated() && !r.passedSaturation, Distorted},
		{r.missing || s.Prefault != nil && s.Prefault.missing || !t.measurable(span{s.Start - 2*t.period, s.End}), MissingSamples},
		{r.window().length() < 1.45*t.period && s.steady.length() < 2*t.period, TooShort},
		{t.lacksPrefault(s), NoPrefault},
		{r.U.Known() && t.nominal < highestSecondary, Secondary},
	} {
		if check.holds {
			s.doubt(check.doubt)
		}
	}
}
