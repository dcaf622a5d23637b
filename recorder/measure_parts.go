package recorder

import (
	"math"

	"github.com/svrec/svrec/recorder/internal/timeline"
	"github.com/svrec/svrec/redundancy"
	"github.com/svrec/svrec/trigger"
)

const (
	// A part is disturbed when a phase has risen by this ratio and by this many amperes, as for dI>.
	disturbedRatio, disturbedFloor = 0.25, 20.0
	// settlingSteps is the time constant, in steps, with which a lasting value becomes the usual one.
	settlingSteps = 1024
)

// partsOfSum judges a sum of CTs that cannot be added sample by sample, because they are on different time bases
// or one has failed. Magnitudes need no common time, and give bounds to the sum.
type partsOfSum struct {
	parts []sumPart
	most  trigger.Set
	// judged has a bit for each part that gave the last reading, and is 0 if the samples were added.
	judged uint64
}

type sumPart struct {
	gauge
	now   trigger.Set
	usual [len(magnitudeRefs{})]float64
	// settled says that usual holds values.
	settled bool
}

// magnitudeRefs points to each magnitude of a set that conditions read, with its trust. The phases are first.
type magnitudeRefs [6]struct {
	value *float64
	trust *trigger.Trust
}

func magnitudesOf(s *trigger.Set) magnitudeRefs {
	t := &s.Trust
	return magnitudeRefs{
		{&s.RMS[0], &t.Phases[0]}, {&s.RMS[1], &t.Phases[1]}, {&s.RMS[2], &t.Phases[2]},
		{&s.Positive, &t.Positive}, {&s.Negative, &t.Negative}, {&s.Residual, &t.Residual},
	}
}

// newPartsOfSum returns nil for a single point.
func newPartsOfSum(parts []threePhase, unbalance float64) *partsOfSum {
	if len(parts) < 2 {
		return nil
	}
	p := &partsOfSum{}
	for _, part := range parts {
		p.parts = append(p.parts, sumPart{gauge: gauge{threePhase: part, unbalance: unbalance}})
	}
	return p
}

// review replaces the reading of the added samples where it cannot be relied on.
func (p *partsOfSum) review(st *station, sum *trigger.Set, c cycle) {
	var present uint64
	disturbed := false
	for i := range p.parts {
		part := &p.parts[i]
		part.measure(st, c.hertz)
		if part.now.Trust != (trigger.Trusts{}) {
			present |= 1 << i
		}
		disturbed = disturbed || part.disturbed()
	}
	if p.onOneTimeBase(c) && (sum.Usable || sum.Trust != trigger.Trusts{}) {
		present = 0
	}
	if present != 0 {
		p.bound(sum, disturbed)
	}
	if present != 0 || sum.Usable {
		sum.Rebased = present != p.judged
		p.judged = present
	}
	for i := range p.parts {
		p.parts[i].settle()
	}
}

// onOneTimeBase holds where every part is synchronised alike over a cycle, or all are of one source.
func (p *partsOfSum) onOneTimeBase(c cycle) bool {
	oneSource := true
	synchronised := true
	var timings [redundancy.GlobalClock + 1]bool
	for i := range p.parts {
		f := p.parts[i].dft
		oneSource = oneSource && f == p.parts[0].dft
		f.eachRun(c.from, c.to, func(_, _ timeline.Sample, mark redundancy.Mark) {
			if mark.Flags&redundancy.Missing == 0 {
				synchronised = synchronised && mark.Flags&redundancy.Unsynchronised == 0
				timings[mark.Timing] = true
			}
		})
	}
	mixed := timings[redundancy.LocalClock] && timings[redundancy.GlobalClock]
	return oneSource || synchronised && !mixed && !timings[redundancy.ByArrival] && !timings[redundancy.FreeRunning]
}

// bound gives each magnitude the least and the most that it can be, whatever the angles between the parts.
// A rise counts in full, and in a disturbance so does the sum as it was placed: to miss a fault is worse than to record one beyond the zone.
func (p *partsOfSum) bound(sum *trigger.Set, disturbed bool) {
	added := *sum
	*sum = trigger.Set{Most: &p.most}
	for i, least := range magnitudesOf(sum) {
		var total, largest, rise float64
		lacking := false
		for j := range p.parts {
			part := &p.parts[j]
			m := magnitudesOf(&part.now)[i]
			*least.trust = max(*least.trust, *m.trust)
			if *m.trust < trigger.Inferred {
				lacking = lacking || *m.trust == trigger.Unknown
				continue
			}
			total += *m.value
			largest = max(largest, *m.value)
			rise += max(*m.value-part.usual[i], 0)
		}
		if lacking {
			total = math.Inf(1)
		}
		*least.value = max(2*largest-total, 0)
		if disturbed {
			*least.value = max(*least.value, rise, *magnitudesOf(&added)[i].value)
		}
		*magnitudesOf(&p.most)[i].value = total
	}
	for i := range p.parts {
		now := &p.parts[i].now
		sum.Margin += now.Margin
		for phase, trust := range now.Trust.Phases {
			sum.Fundamental[phase] += now.Fundamental[phase]
			if trust < trigger.Measured && now.Trust != (trigger.Trusts{}) && sum.Trust.Phases[phase] == trigger.Measured {
				sum.Trust.Phases[phase] = trigger.Inferred // no sudden change is judged on it
			}
		}
	}
}

// measure reads the part by itself, and states every trust.
func (s *sumPart) measure(st *station, hertz float64) {
	g := s.dft.group
	s.read(st, &s.now, &cycle{from: g.cycleStart, to: g.end, sums: s.dft.sums, hertz: hertz, withRMS: true})
	for i, m := range magnitudesOf(&s.now) {
		if s.now.Usable && *m.trust == trigger.Unknown {
			*m.trust = trigger.Measured
		}
		if !s.settled {
			s.usual[i] = *m.value
		}
	}
	s.settled = s.settled || s.now.Trust != trigger.Trusts{}
}

func (s *sumPart) disturbed() bool {
	for phase, value := range s.now.RMS {
		if s.now.Trust.Phases[phase] >= trigger.Inferred && value-s.now.Margin-s.usual[phase] > max(disturbedRatio*s.usual[phase], disturbedFloor) {
			return true
		}
	}
	return false
}

func (s *sumPart) settle() {
	for i, m := range magnitudesOf(&s.now) {
		if *m.trust != trigger.Unknown {
			s.usual[i] += (*m.value - s.usual[i]) / settlingSteps
		}
	}
}
