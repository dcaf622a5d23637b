package timeline

import "slices"

// pace keeps by what part of the time between its last reviews a stream's least lag grew.
type pace struct {
	growths [9]float64
	count   int
}

func (p *pace) add(growth, elapsed Time) {
	if elapsed > 0 {
		p.growths[p.count%len(p.growths)] = float64(growth) / float64(elapsed)
		p.count++
	}
}

// TrueRate is the samples that the stream sends in a second of the capture clock. It is the rate that the stream is
// counted at until most of a second's reviews agree on another, so a step or a stall does not show in it.
func (t *Track) TrueRate() float64 {
	growths := t.pace.growths
	slices.Sort(growths[:])
	low := growths[1]
	high := growths[len(growths)-2]
	if t.pace.count < len(growths) || low <= 0 && high >= 0 {
		return float64(t.Rate)
	}
	return float64(t.Rate) * (1 - growths[len(growths)/2])
}
