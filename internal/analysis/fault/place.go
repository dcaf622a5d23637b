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
	if far != nil && t.Line != nil {
		t.share(far)
	}
	offset := t.clockOffset(far)
	for i := range t.Stages {
		s := &t.Stages[i]
		s.Place = t.direction(s)
		switch {
		case t.miswired(s):
			s.Place = Unknown
			s.doubt(Miswired)
		case t.lacksAVoltage(s):
			s.Place = Unknown
			s.doubt(VoltageLost)
		case t.TwoCTs && s.Type.Earth:
			s.Place = Unknown // the current that went to earth is wrongly given to phase B
		case t.Line == nil:
			s.doubt(NoLineData)
		case s.During.U.Known() && !t.unearthed(s):
			if far == nil || !t.fromBothEnds(s, far, offset) {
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
		if s.Place != Behind || s.load == nil {
			return false
		}
		return s.During.U.Minus(s.load.U).Max() < 0.02*t.nominal && s.During.I.Max() < 3*s.load.I.Max() || t.onlyDips(&s)
	})
}

// onlyDips reports whether the equipment fed nothing to a stage: its load merely followed the voltage.
func (t *tracer) onlyDips(s *Stage) bool {
	load := max(s.load.I.Max(), t.floor)
	return wave.Abs(s.During.I.Minus(s.load.I).Sequence().Zero) < 0.1*load && s.During.I.Max() < 1.3*load ||
		s.followsVoltage() && !t.fedByEarthingAlone(s)
}

// followsVoltage reports whether the current changed only as a load's, or an idle line's, does with its voltage.
func (s *Stage) followsVoltage() bool {
	return wave.Abs(s.end(s.During).Source()*s.load.I[0]/s.load.U[0]+1) < 0.3
}

// cutOffAfter reports whether a phase has lost its load when a stage is over.
func (t *tracer) cutOffAfter(s *Stage) bool {
	after := t.frames[min(t.frameAt(s.End+3*t.period), len(t.frames)-1)]
	return after.known && after.I.Min() < 0.1*s.load.I.Min()
}

// onlyUnloads reports whether a stage took from one phase's load and left the voltage whole. From one end, a high
// resistance against the load and a pole that is open further on look alike. So do they at an end with no source.
func (t *tracer) onlyUnloads(s *Stage) bool {
	if s.load == nil || s.Type.Count() != 1 || !s.During.U.Known() {
		return false
	}
	p := s.Type.Lead()
	if s.voltagesOnly {
		return wave.Abs(s.During.I[p]) < 0.2*wave.Abs(s.load.I[p])
	}
	share := real(s.During.I[p] / s.load.I[p])
	return share > 0 && wave.Abs(s.During.I[p]) < wave.Abs(s.load.I[p]) && wave.Abs(s.During.U[p]) > 0.9*wave.Abs(s.load.U[p])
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
	if !s.During.U.Known() || t.unearthed(s) || s.voltagesOnly {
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
	case s.load != nil && t.fedByEarthingAlone(s):
		change := s.During.Minus(*s.load)
		source = -change.U.Sequence().Zero / change.I.Sequence().Zero
	case s.load != nil && s.followsVoltage():
		// The fault is on the side that supplies the load. Only the loss of that supply ties it to this line.
		if real(active(*s.load)) < -0.3*s.load.I.Max() && t.cutOffAfter(s) {
			return Unknown
		}
		return Behind
	}
	// Without line data, a source too stiff to measure still means ahead.
	margin = max(margin, 0.005*t.nominal/s.During.I.Max())
	if !(real(source/along) < -margin) {
		return Ahead
	}
	// A series capacitor can turn the source's reactance, but no network has a negative resistance.
	if real(source) > 0.2*wave.Abs(source) {
		return Ahead
	}
	if t.drawsForward(s) {
		return Unknown
	}
	return Behind
}

// drawsForward reports whether the faulted loop takes what the fault added as a line and an arc would: at an angle
// between a resistance's and an inductance's. Fed through a series capacitor, a fault ahead shows only this.
func (t *tracer) drawsForward(s *Stage) bool {
	added := s.During.I
	if s.load != nil {
		added = added.Minus(s.load.I)
	}
	lead := s.Type.Lead()
	u, i := s.During.U[lead], added[lead]
	if s.Type.Count() > 1 {
		u, i = s.During.U.Lines()[lead], added.Lines()[lead]
	}
	degrees := cmplx.Phase(u/i) * 180 / math.Pi
	return wave.Abs(u) > 0.1*t.nominal && degrees > -20 && degrees < 100
}

func (t *tracer) fedByEarthingAlone(s *Stage) bool {
	i := s.During.I.Minus(s.load.I).Sequence()
	return s.Type.Earth && wave.Abs(i.Negative) < 0.2*wave.Abs(i.Zero)
}

// tolerance is how far past an end, in line lengths, an estimate still means a fault on the line.
const tolerance = 0.03

func (t *tracer) fromOneEnd(s *Stage) {
	if s.Place != Ahead || t.BetweenPhases && s.Type.Count() == 1 {
		return
	}
	length := t.Line.LengthKM
	s.Estimate = t.line(&s.During).OneEnded(s.end(s.During))
	s.unsteadyKM = t.wander(s)
	switch {
	case s.Estimate.KM > (1+tolerance)*length:
		// A resistance, a poor waveform or a series capacitor can put a fault on the line far past its end.
		low, _ := t.oneEndedInterval(s)
		capacitive := imag(s.end(s.During).Source()) < -0.1*imag(t.Line.Impedance())
		if min(low, s.Estimate.NearestKM) > length && !s.During.saturated() && !s.During.distorted() && !capacitive {
			s.Place = Beyond
		} else {
			s.doubt(AtLineEnd)
		}
	case s.Estimate.KM < -tolerance*length-s.Estimate.SpreadKM:
		s.doubt(Resistive)
	default:
		s.Place = OnLine
		s.Estimate.KM = max(0, min(s.Estimate.KM, length))
	}
	t.allowForCapacitor(s)
	if s.Estimate.SpreadKM > tolerance*length {
		s.doubt(Resistive)
	}
	if s.unsteadyKM > tolerance*length {
		s.During.passedDistortion = true
	}
	if s.load != nil && weak(s.During.I.Minus(s.load.I), s.load.I) {
		s.doubt(WeakInfeed)
	}
}

// lacksPrefault reports whether the record begins too late for the inception to show against the cycle before it.
func (t *tracer) lacksPrefault(s *Stage) bool {
	return s.Prefault == nil || s.Prefault.To < t.I[0].T[0]+1.25*t.period
}

// transmission is the phase voltage above which a network is no distribution network.
const transmission = 30e3

// highestSecondary is above the phase voltage of any VT's secondary winding, and below any network's.
const highestSecondary = 150

func (t *tracer) noteDoubts(s *Stage) {
	r := &s.During
	// What is left of the load at an end that feeds nothing has any shape, and saturates no CT.
	starved := (s.voltagesOnly || s.borrowed) && r.I.Max() < 0.3*s.load.I.Min()
	for _, check := range []struct {
		holds bool
		doubt Doubt
	}{
		{!r.U.Known(), NoVoltage},
		{t.unearthed(s), Unearthed},
		{(r.saturated() || r.passedSaturation) && !t.unearthed(s) && !starved, Saturated},
		{(r.distorted() || r.passedDistortion) && !r.saturated() && !r.passedSaturation && !starved, Distorted},
		{r.missing || s.Prefault != nil && s.Prefault.missing || !t.measurable(span{max(s.Start-2*t.period, t.I[0].T[0]+t.period/4), s.End}), MissingSamples},
		{r.window().length() < 1.45*t.period && s.steady.length() < 2*t.period, TooShort},
		{t.lacksPrefault(s), NoPrefault},
		{s.Place == Unknown && r.U.Known() && !t.unearthed(s), DirectionUnknown},
		{!s.TwoEnded && t.onlyUnloads(s), MaybeOpenPhase},
		{t.U == nil && s.Type.Count() == 3 && r.I.Max() < mostLoad, MaybeLoad},
		{s.voltagesOnly, WeakInfeed},
		{t.TwoCTs && (s.Type.Earth || !r.U.Known() || t.BetweenPhases), OnlyTwoCTs},
		{t.BetweenPhases && s.Type.Count() == 1 && !s.TwoEnded, NoEarthVoltage},
		{t.Clipped, Clipped},
		{t.Line != nil && t.nominal > transmission && t.Line.Z1[0] > 2*t.Line.Z1[1], OddLineData}, // only thin cables have such a resistance
		{s.borrowed, SeenFromRemote},
		{r.U.Known() && t.nominal < highestSecondary, Secondary},
	} {
		if check.holds {
			s.doubt(check.doubt)
		}
	}
}
