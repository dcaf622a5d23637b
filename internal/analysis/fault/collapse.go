package fault

import (
	"math"

	"github.com/svrec/svrec/internal/analysis/locate"
	"github.com/svrec/svrec/internal/analysis/wave"
)

// explainCollapse looks for a fault to which this end feeds next to nothing, so that only the voltages show it.
// They fall at once, stay down, and then the line is cut off. A dip from elsewhere leaves the line in service.
func (t *tracer) explainCollapse() {
	if t.U == nil {
		return
	}
	for _, k := range t.steps() {
		if s, found := t.collapseAt(t.onset(t.frames[k].time)); found {
			t.Stages = []Stage{s}
			return
		}
	}
}

func (t *tracer) collapseAt(start float64) (Stage, bool) {
	const longestClearing = 3 // seconds
	frequency := t.frequencyBefore(start)
	load := t.readBefore(start, frequency)
	first := t.frameAt(start + (frameCycles+0.25)*t.period)
	if load == nil || first >= len(t.frames) || load.residual > 0.2 || load.U.Min() < 0.8*t.nominal || load.I.Min() <= fewestCounts*t.Resolution {
		return Stage{}, false
	}
	// A dead line's voltage decays, or rings at another frequency. A fault holds what is left of it steady.
	held := t.frames[first].U
	left := t.until(first, func(s locate.State) bool { return s.U.Minus(held).Max() < min(0.1*t.nominal, 0.4*held.Max()) })
	deep := held.Min() < 0.7*load.U.Min() || held.Lines().Min() < 0.7*load.U.Lines().Min()
	if !deep || held.Max() < 0.02*t.nominal || left < start+1.75*t.period || left > start+longestClearing {
		return Stage{}, false
	}
	after := t.frames[min(t.frameAt(left+6*t.period), len(t.frames)-1)]
	if !after.known || after.time < left+1.5*t.period || after.I.Max() > 0.1*load.I.Min() {
		return Stage{}, false
	}
	// A feeder that loses its supply was only fed through the fault's place.
	if real(active(load.State)) > 0.3*load.I.Max() && after.U.Max() < 0.7*t.nominal {
		return Stage{}, false
	}
	s := Stage{Kind: Inception, Start: start, Cleared: true, Prefault: load, load: &load.State, voltagesOnly: true}
	s.End = max(start+t.period, t.ending(start, left+frameCycles*t.period/2, t.U))
	s.PhaseEnds = [3]float64{s.End, s.End, s.End}
	s.steady = span{start, min(left, s.End) - t.period/3}
	s.During = t.readSteady(s.steady, frequency)
	change := s.During.U.Minus(load.U)
	s.Type = locate.Type{Phases: pattern(change)}
	s.Type.Earth = s.Type.Count() == 1 || 3*wave.Abs(change.Sequence().Zero) > 0.15*change.Max()
	return s, s.During.U.Known() && s.During.I.Known()
}

// explainBlackout looks for a bolted three-phase fault on the line that was this end's only supply. It leaves nothing
// to measure, as the line's switching off does. But a breaker's poles part at their own current zeros,
// and the fault takes all three voltages at once. Its end does not show, so it is given two cycles.
func (t *tracer) explainBlackout() {
	if t.U == nil || t.currentless {
		return
	}
	dead := func(s locate.State) bool { return s.U.Lines().Max() < 0.2*t.nominal }
	for _, k := range t.steps() {
		start := t.onset(t.frames[k].time)
		load := t.readBefore(start, t.frequencyBefore(start))
		first := t.frameAt(start + 2*t.period)
		if load == nil || first >= len(t.frames) || load.U.Min() < 0.8*t.nominal || real(active(load.State)) > -max(0.3*load.I.Max(), t.floor) {
			continue
		}
		end := t.until(first, dead)
		stays := end > start+shortestDeadTime || end == t.frames[len(t.frames)-1].time // or else it was a dip
		s := Stage{Kind: Inception, Start: start, End: start + 2*t.period, Prefault: load, load: &load.State, voltagesOnly: true, Doubts: []Doubt{MaybeLostSupply}}
		s.Type.Phases = [3]bool{true, true, true}
		s.steady = span{start, s.End}
		s.During = t.readSteady(s.steady, load.frequency)
		// A failed VT circuit leaves the load, and a recorder that fills a gap with zeros leaves not even noise.
		if stays && dead(s.During.State) && s.During.I.Max() < 0.3*load.I.Min() && s.During.U.Max() > 1e-9*t.nominal && t.vanishTogether(start, load) {
			t.Stages = []Stage{s}
			return
		}
	}
}

// vanishTogether reports whether the voltages between phases all leave their course within a sixth of a cycle, before
// any current goes to earth. Poles part a quarter of a cycle apart, or sooner where the earth carries the first one's current.
func (t *tracer) vanishTogether(start float64, load *Reading) bool {
	departure := func(value func(at float64) float64, rms float64) float64 {
		at := start - t.period/2
		for at < start+t.period && !(math.Abs(value(at)-value(at-t.period)) > 0.25*rms) {
			at += t.period / 72
		}
		return at
	}
	first, last := math.Inf(1), math.Inf(-1)
	for p := range 3 {
		voltage := departure(func(at float64) float64 { return t.U[p].Cubic(at, t.period) - t.U[(p+1)%3].Cubic(at, t.period) }, load.U.Lines().Max())
		first, last = min(first, voltage), max(last, voltage)
	}
	toEarth := departure(func(at float64) float64 {
		return t.I[0].Cubic(at, t.period) + t.I[1].Cubic(at, t.period) + t.I[2].Cubic(at, t.period)
	}, load.I.Max())
	return last-first < t.period/6 && toEarth > last+t.period/12
}
