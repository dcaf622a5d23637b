package fault

import "math"

// allowForCapacitor looks for a series capacitor between the VT and the fault, which makes a one-ended distance
// too short. The inductance alone tells the place. Where that fit is poorer, it only widens the search or
// withdraws the distance.
func (t *tracer) allowForCapacitor(s *Stage) {
	if !s.onOwnLoad() || !t.onCleanLoad(s) {
		return
	}
	line := t.line(s.Prefault)
	waveforms := t.waveforms(s, s.steady.from)
	loop, fitted := line.LoopWithCapacitor(waveforms, s.Type, s.steady.length()/t.period)
	if !fitted {
		// The capacitor's own beat may have ended the steady part.
		loop, fitted = line.LoopWithCapacitor(waveforms, s.Type, (s.End-s.steady.from)/t.period-1.0/3)
	}
	// The far end's infeed and the instrument transformers leave a few per cent unexplained on any line. No bank is
	// smaller than a tenth of its line, and it must explain half of the misfit's power.
	if !fitted || loop.Unexplained < 0.06 || loop.CapacitorOhm < 0.1*imag(line.Impedance()) || loop.Misfit > math.Sqrt(0.5) {
		return
	}
	// A varistor that conducts is no plain capacitor, and then the inductance is not known either.
	plain, varistor := loop.Misfit < 0.25, loop.Misfit > 0.5
	pastTheEnd := loop.KM > (1+tolerance)*line.LengthKM
	if plain && loop.KM > 0 && !pastTheEnd && s.Place != Beyond {
		s.doubt(SeriesCapacitor)
		s.Place = OnLine
		s.Estimate.KM = min(loop.KM, line.LengthKM)
		s.unsteadyKM = loop.Misfit * loop.CapacitorOhm / line.Z1[1]
		return
	}
	s.doubt(Compensated)
	s.farthestKM = loop.KM
	if s.Place == OnLine && (varistor || pastTheEnd) {
		s.Place = Ahead
		s.doubt(AtLineEnd)
	}
}
