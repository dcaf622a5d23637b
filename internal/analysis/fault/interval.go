package fault

// bound gives a located stage its interval.
func (t *tracer) bound(s *Stage) {
	length := t.Line.LengthKM
	half := 0.03*length + 0.1*s.Estimate.KM + s.Estimate.SpreadKM
	if s.TwoEnded {
		half = 0.03 * length
	}
	half += 0.02 * length * float64(len(s.Doubts))
	s.Interval = [2]float64{max(0, s.Estimate.KM-half), min(length, s.Estimate.KM+half)}
}
