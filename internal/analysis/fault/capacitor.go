package fault

import "math"

// allowForCapacitor looks for a series capacitor between the VT and the fault, which makes a one-ended distance
// too short. It widens the search to where the inductance alone puts the fault, or withdraws the distance.
func (t *tracer) allowForCapacitor(s *Stage) {
	if !s.onOwnLoad() || !t.onCleanLoad(s) {
		return
	}
	line := t.line(s.Prefault)
	loop, fitted := line.LoopWithCapacitor(t.waveforms(s, s.steady.from), s.Type, s.steady.length()/t.period)
	// The far end's infeed and the instrument transformers leave a few per cent unexplained on any line. No bank is
	// smaller than a tenth of its line, and it must explain half of the misfit's power.
	if !fitted || loop.Unexplained < 0.06 || loop.CapacitorOhm < 0.1*imag(line.Impedance()) || loop.Misfit > math.Sqrt(0.5) {
		return
	}
	s.doubt(Compensated)
	s.farthestKM = loop.KM
	// A varistor that conducts is no plain capacitor, and then the inductance is not known either.
	if varistor := loop.Misfit > 0.5; s.Place == OnLine && (varistor || loop.KM > (1+tolerance)*line.LengthKM) {
		s.Place = Ahead
		s.doubt(AtLineEnd)
	}
}
