package wave

import "math"

// RestorePeaks mends, in place, the peaks that a converter's range has cut flat, and reports whether there were any.
// Each becomes the sinusoid and offset that its two flanks give. count is what one count of the converter is worth.
func (s Signal) RestorePeaks(frequency, count float64) (clipped bool) {
	var lowest, highest float64
	for _, x := range s.X {
		if finite(x) {
			lowest, highest = min(lowest, x), max(highest, x)
		}
	}
	for first := 0; first < len(s.X); first++ {
		level := s.X[first]
		if level == 0 || level != lowest && level != highest {
			continue
		}
		end := first + 1
		for end < len(s.X) && s.X[end] == level {
			end++
		}
		if end-first > 1 && (s.T[end-1]-s.T[first])*frequency < 0.6 {
			clipped = s.restorePeak(first, end, frequency, count) || clipped
		}
		first = end - 1
	}
	return clipped
}

func (s Signal) restorePeak(first, end int, frequency, count float64) bool {
	level := s.X[first]
	var flanks, cos, sin, one []float64
	angle := func(i int) float64 { return 2 * math.Pi * frequency * (s.T[i] - s.T[first]) }
	for _, side := range [][2]int{{first, -1}, {end - 1, 1}} {
		taken := 0
		// A flank ends at the zero, before which the fault may not have begun.
		for i := side[0] + side[1]; i >= 0 && i < len(s.X) && math.Abs(angle(i)-angle(side[0])) < math.Pi/2; i += side[1] {
			if !(s.X[i]/level > 0) && taken >= 2 || !finite(s.X[i]) {
				break
			}
			flanks, one = append(flanks, s.X[i]), append(one, 1)
			cos, sin = append(cos, math.Cos(angle(i))), append(sin, math.Sin(angle(i)))
			taken++
		}
		if taken < 2 {
			return false
		}
	}
	c, left := Regress(flanks, cos, sin, one)
	if c == nil {
		return false
	}
	at := func(i int) float64 { return c[0]*math.Cos(angle(i)) + c[1]*math.Sin(angle(i)) + c[2] }
	// A small signal's peak is flat by rounding alone, and a saturated CT's flanks are no sinusoid.
	size := math.Abs(level)
	if lost := (at((first+end)/2)/level - 1) * size; !(lost > max(0.02*size, 4*count, 3*left) && lost < 4*size) {
		return false
	}
	for i := first; i < end; i++ {
		s.X[i] = level * max(1, at(i)/level)
	}
	return true
}
