package align

import (
	"fmt"
	"time"

	"github.com/svrec/svrec/internal/wire/pcap"
)

// maxStretches bounds the memory on a port that is often silent.
const maxStretches = 1 << 12

// notice counts a frame. A leap of its time may be a silence or a step of the clock, and begins a stretch.
func (p *port) notice(at int64) {
	if p.frames == 0 || abs(at-p.latest) > tolerance && len(p.stretches) < maxStretches {
		p.stretches = append(p.stretches, p.frames)
	}
	p.frames++
	p.latest = at
}

// findSteps finds the clocks that step while that of a linked port runs on.
func (c *Clocks) findSteps(ports []*port, names []string, links []link) {
	for _, l := range links {
		if l.proof != sameRareFrames && l.proof != sameRareFramesApart {
			continue
		}
		steady, stepping := l.first, l.second
		if c.Steps[names[steady]] != nil || c.Steps[names[stepping]] != nil {
			continue
		}
		steps, unexplained := pair{ports[steady], ports[stepping]}.stepsOfSecond()
		// A silence of the other port, near the step, explains nearly as much.
		others, unexplainedByOthers := pair{ports[stepping], ports[steady]}.stepsOfSecond()
		if others != nil && (steps == nil || unexplainedByOthers < unexplained) {
			steps = others
			steady, stepping = stepping, steady
		}
		if steps == nil {
			continue
		}
		if c.Steps == nil {
			c.Steps = map[string][]pcap.Step{}
		}
		c.Steps[names[stepping]] = steps
		c.Warnings = append(c.Warnings, fmt.Sprintf("the clock of %s steps by %v against that of %s, and its steps are taken out",
			names[stepping], (steps[1].Ahead-steps[0].Ahead).Round(time.Millisecond), names[steady]))
	}
}

// stepsOfSecond returns what makes b's clock run on as a's does, or nil unless b's stretches explain how their distance changes.
// It counts the shared frames that are still apart then.
func (p pair) stepsOfSecond() (steps []pcap.Step, unexplained int) {
	distances := make([][]int64, len(p.b.stretches))
	for key, a := range p.a.contents {
		if b := p.b.contents[key]; b != nil && isUnique(a, b) {
			stretch := b.seen[0].stretch
			distances[stretch] = append(distances[stretch], b.seen[0].at-a.seen[0].at)
		}
	}
	for stretch, found := range distances {
		distance, matches := commonest(found)
		if wanders(found, distance) {
			return nil, 0
		}
		unexplained += len(found) - matches
		if matches >= fewestMatches && (steps == nil || abs(distance-int64(steps[len(steps)-1].Ahead)) > tolerance) {
			steps = append(steps, pcap.Step{Frame: p.b.stretches[stretch], Ahead: time.Duration(distance)})
		}
	}
	if len(steps) < 2 {
		return nil, 0
	}
	steps[0].Frame = 0
	// The stretch in which the two clocks are nearest keeps its times.
	kept := steps[0].Ahead
	for _, step := range steps {
		if step.Ahead.Abs() < kept.Abs() {
			kept = step.Ahead
		}
	}
	for i := range steps {
		steps[i].Ahead -= kept
	}
	return steps, unexplained
}
