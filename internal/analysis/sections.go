package analysis

import "math"

// sections follows a record's stretches of one sample rate, and notes those that hold no waveform. Many recorders
// write RMS values, or a sample a cycle, between their fast parts.
type sections struct {
	blind []stretch // in the order of time

	from, to, step float64 // of the section in hand
	rows           int
	// negative and whole are the energy of the samples below zero, and of all: of the voltages, then the currents.
	negative, whole [2]float64
	sighted         float64 // seconds of waveform
}

// mostBlind bounds the list for a record whose timestamps are noise. Later sections join the last.
const mostBlind = 4096

// add takes a row. Only the first few sets are weighed, which is enough and keeps wide records quick.
func (s *sections) add(time float64, raw []float64, equipment []equipmentRMS, period float64) {
	step := time - s.to
	if s.rows > 1 && (step > 1.6*s.step || step < s.step/1.6) && max(step, s.step) > period/16 {
		s.close(period)
	}
	if s.rows == 0 {
		s.from = time
	} else {
		s.step = step
	}
	s.to = time
	s.rows++
	const enough = 8
	for i := range equipment[:min(len(equipment), enough)] {
		for q, set := range [2][]column{equipment[i].columns.voltage, equipment[i].columns.current} {
			for _, c := range set {
				if v := c.value(raw); v < 0 {
					s.negative[q] += v * v
					s.whole[q] += v * v
				} else if v > 0 {
					s.whole[q] += v * v
				}
			}
		}
	}
}

// close judges the section in hand. A waveform is below zero for half of the time, and an RMS value never.
func (s *sections) close(period float64) {
	oneSided := func(q int) bool { return s.negative[q] <= 0.01*s.whole[q] }
	rms := oneSided(0) && oneSided(1) && s.whole[0]+s.whole[1] > 0 && s.to-s.from > period
	slow := s.step > 0.27*period && s.rows > 2
	switch n := len(s.blind); {
	case !rms && !slow:
		if s.step <= 0.27*period {
			s.sighted += s.to - s.from
		}
	case n == mostBlind:
		s.blind[n-1].to = math.Max(s.to, s.blind[n-1].to)
	default:
		s.blind = append(s.blind, stretch{from: s.from, to: s.to})
	}
	s.rows = 0
	s.negative = [2]float64{}
	s.whole = [2]float64{}
}
