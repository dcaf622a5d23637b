package fault

import (
	"math"
	"slices"
)

// bound gives a located stage its interval.
func (t *tracer) bound(s *Stage) {
	interval := t.oneEndedInterval
	if s.TwoEnded {
		interval = t.twoEndedInterval
	}
	low, high := interval(s)
	if s.refittedKM != 0 {
		// Transformers at the limits of their class pass for a wrong reactance, so the given one may still be right.
		asGiven, margin := s.Estimate.KM-s.refittedKM, ofTheLine*t.Line.LengthKM/2
		low, high = min(low, asGiven-margin), max(high, asGiven+margin)
	}
	s.Interval = [2]float64{max(0, low), min(high, t.Line.LengthKM)}
	if !s.TwoEnded && high > t.Line.LengthKM {
		s.doubt(AtLineEnd)
	}
}

// ofTheLine is the share of its length to which any line is known: it is neither uniform nor fully transposed,
// and its conductors are longer than its route.
const ofTheLine = 0.028

func (t *tracer) twoEndedInterval(s *Stage) (low, high float64) {
	length := t.Line.LengthKM
	half := together(ofTheLine*length, s.unsteadyKM, s.Estimate.ErrorKM, s.doubtWidth()*length)
	low = s.Estimate.KM - half
	high = s.Estimate.KM + half
	if s.ByPhasors == nil || s.InTimeDomain == nil {
		return low, high
	}
	// The truth is likelier between the methods than outside. Phasors that are far off say nothing of the side.
	other := *s.ByPhasors + *s.InTimeDomain - 2*s.Estimate.KM
	lean := min(math.Abs(*s.ByPhasors-*s.InTimeDomain)/2, 0.015*length)
	switch {
	case slices.Contains(s.Doubts, MethodsDisagree):
		return low - lean/2, high + lean/2
	case other > 0:
		return low, high + lean
	}
	return low - lean, high
}

func (t *tracer) oneEndedInterval(s *Stage) (low, high float64) {
	// Ratios and Z1 scale the distance. So does the earth path, which is seldom known to a fifth.
	const ofTheLoop, ofTheEarthPath, ofAPoorWaveform = 0.08, 0.14, 0.12
	const ofALostCurrent = 0.5 // a saturated CT gives too little, which only lengthens the distance
	scale := ofTheLoop
	if s.Type.Count() == 1 {
		scale = together(scale, ofTheEarthPath)
	}
	if slices.Contains(s.Doubts, Distorted) || slices.Contains(s.Doubts, Saturated) {
		scale = together(scale, ofAPoorWaveform)
	}
	if s.steady.length() < 1.25*t.period { // too short to tell the offset from the fundamental
		scale = together(scale, 2*ofAPoorWaveform)
	}
	tooFar := scale
	if slices.Contains(s.Doubts, Saturated) {
		tooFar = together(scale, ofALostCurrent)
	}
	length, km := t.Line.LengthKM, s.Estimate.KM
	// The far source is a guess, and its angle may be off by more than SpreadKM tries.
	fixed := together(ofTheLine*length, s.unsteadyKM, 2.5*s.Estimate.SpreadKM, s.doubtWidth()*length)
	farthest := max(km, s.farthestKM)
	return km - together(fixed, km-km/(1+tooFar)), farthest + together(fixed, farthest/(1-scale)-farthest)
}

// together adds independent errors, as squares.
func together(errors ...float64) (sum float64) {
	for _, e := range errors {
		if !math.IsNaN(e) {
			sum = math.Hypot(sum, e)
		}
	}
	return sum
}

// doubtWidths is what each doubt may cost, in line lengths.
var doubtWidths = map[Doubt]float64{
	Saturated: 0.03, Clipped: 0.03, Distorted: 0.03, RemoteDistorted: 0.05, TooShort: 0.06, MissingSamples: 0.02, NoPrefault: 0.02,
	WeakInfeed: 0.05, RemoteMismatch: 0.05, LoadsDiffer: 0.06, Secondary: 1, OddLineData: 1,
}

func (s *Stage) doubtWidth() (width float64) {
	for _, d := range s.Doubts {
		// The time domain's own scatter has measured what these doubts only suspect.
		if s.InTimeDomain == nil || !slices.Contains([]Doubt{Saturated, Distorted, RemoteDistorted, TooShort}, d) {
			width = together(width, doubtWidths[d])
		}
	}
	return width
}

// wander returns how far a one-ended distance moves from cycle to cycle of a stage.
func (t *tracer) wander(s *Stage) float64 {
	const width, most = 1.25, 5
	var widest float64
	for i := range most {
		from := s.steady.from + (0.25+0.5*float64(i))*t.period
		if from+width*t.period > s.steady.to {
			break
		}
		r := t.Read(from, from+width*t.period, s.During.frequency)
		if r.U.Known() && r.I.Known() && (!r.saturated() || s.During.saturated()) {
			widest = max(widest, math.Abs(t.line(&r).OneEnded(s.end(r)).KM-s.Estimate.KM))
		}
	}
	return widest / 2
}
