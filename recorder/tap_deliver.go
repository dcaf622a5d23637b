package recorder

import (
	"fmt"
	"math"

	"github.com/svrec/svrec/recorder/internal/timeline"
	"github.com/svrec/svrec/redundancy"
)

// tap is the run-time state of a configured Tap. It runs ahead of the steps, as far as every publisher has delivered.
type tap struct {
	Tap
	equipment *equipment
	next      timeline.Sample
	run       Run
	sources   []*source // in use
}

func newTap(st *station, config Tap) (*tap, error) {
	t := &tap{Tap: config, equipment: st.equipmentNamed(config.Equipment)}
	if t.equipment == nil || t.equipment.inputs == [2]*input{} {
		return nil, fmt.Errorf("there is no equipment %q with a voltage or a current", config.Equipment)
	}
	for _, in := range t.equipment.inputs {
		for i := 0; in != nil && i < len(in.choices); i++ {
			for _, point := range in.choices[i].points {
				st.sourceNamed[point.Source].tapped = true
			}
		}
	}
	return t, nil
}

func (t *tap) deliver(st *station, quality *timeQualities) {
	var parts [2][]threePhase
	var g *rateGroup
	t.sources = t.sources[:0]
	end := timeline.Sample(math.MaxInt64)
	for i, in := range t.equipment.inputs {
		if in == nil {
			continue
		}
		selected, _ := in.selected.Latest()
		parts[i] = in.choices[selected].parts
		for _, point := range in.choices[selected].points {
			s := st.sourceNamed[point.Source]
			if g == nil {
				g = s.dft.group
			}
			if s.dft.group != g {
				parts[i] = nil
				break
			}
			end = min(end, s.chooseArrived())
			t.sources = append(t.sources, s)
		}
	}
	if t.next < g.cycleStart || t.run.Rate != int(g.rate) {
		t.next = g.start
	}
	for rate := timeline.Sample(g.rate); t.next < end; {
		// Without a synchronised stream the timeline's seconds are not those of UTC.
		number := t.next + g.rate.Index(st.timeline.Shift()%timeline.Second+timeline.Second) - rate
		run := &t.run
		*run = Run{Rate: int(rate), Frequency: g.frequency, Second: int64(st.timeline.Shift()/timeline.Second) + int64(number/rate), First: int(number % rate),
			Samples: run.Samples[:0], LeapPending: quality.clock.State().LeapPending}
		timing := t.fill(parts, min(end, t.next+rate-number%rate))
		latest, _ := quality.history.Latest()
		worst := latest[timing]
		for _, s := range t.sources {
			worst = worseOf(worst, s.latestQuality(timing))
		}
		run.TimeQuality = worst.Code
		run.TimeError = worst.Error
		t.Receive(run)
	}
}

// chooseArrived runs ahead of the steps, but not with a publisher that is itself ahead: its samples may yet have to move.
func (s *source) chooseArrived() timeline.Sample {
	for _, sub := range s.subscriptions {
		if sub.sender != nil && sub.sender.track.Least < -toldCreep {
			return s.dft.group.end
		}
	}
	return timeline.Sample(s.chooser.ChooseArrived())
}

// fill appends the samples up to a number, and returns the worst timing among them.
func (t *tap) fill(parts [2][]threePhase, end timeline.Sample) redundancy.Timing {
	worst := redundancy.GlobalClock
	for ; t.next < end; t.next++ {
		var sample Sample
		var u, i redundancy.Timing
		sample.U, sample.UUsable, u = sumAt(parts[0], t.next)
		sample.I, sample.IUsable, i = sumAt(parts[1], t.next)
		sample.Synchronised = min(u, i) >= redundancy.LocalClock && (sample.UUsable || sample.IUsable)
		worst = min(worst, u, i)
		t.run.Samples = append(t.run.Samples, sample)
	}
	return worst
}

func sumAt(parts []threePhase, n timeline.Sample) (phases [3]float64, usable bool, timing redundancy.Timing) {
	usable = len(parts) > 0
	timing = redundancy.GlobalClock
	for i := range parts {
		part := &parts[i]
		mark, _ := part.dft.mark(n)
		if !part.phasesUsable(&mark) {
			return [3]float64{}, false, timing
		}
		timing = min(timing, mark.Timing)
		row := part.dft.rows(n, n+1)
		for phase := range phases {
			phases[phase] += float64(row[part.channels[phase]]) * part.scale[phase]
		}
	}
	return phases, usable, timing
}
