package sim

import (
	"math"
	"strings"
)

// The line's switches: three poles at the near end, three at the far end, and the fault's arc in each phase.
const (
	nearPoles = 0
	farPoles  = 3
	arcs      = 6
	switches  = 9
)

// lineRun takes the line through the steps. A switch closes at once, and opens when its current next passes zero.
type lineRun struct {
	circuit circuit
	opening [switches]bool
	now     solution
	tones   map[role]*piecewise[tone]
}

func solveLine(s *spec, system *piecewise[rotation]) map[role]*piecewise[tone] {
	run := lineRun{circuit: newCircuit(s.Line, float64(s.Frequency)), tones: map[role]*piecewise[tone]{}}
	run.now = run.circuit.steady(system.pieces[0], seconds(s.begin()))
	for i := range s.Steps {
		st := &s.Steps[i]
		t := seconds(st.start)
		end := seconds(st.start + int64(st.Duration))
		if i == 0 && st.Breaker != nil {
			run.startWith(st.Breaker, system.pieces[0], t)
		}
		if i == 0 || s.retunes(i) || st.Fault != nil || st.Breaker != nil {
			run.command(st)
			run.advance(*system.at(t), t)
		}
		for {
			which, at := run.nextZero(t, end)
			if which < 0 {
				break
			}
			t = at
			run.circuit.closed[which] = false
			run.opening[which] = false
			run.advance(*system.at(t), t)
		}
	}
	return run.tones
}

// startWith opens poles before the scenario begins.
func (r *lineRun) startWith(b *breakerSpec, turning rotation, t float64) {
	r.command(&step{Breaker: b})
	for which, opening := range r.opening {
		r.circuit.closed[which] = r.circuit.closed[which] && !opening
		r.opening[which] = false
	}
	r.now = r.circuit.steady(turning, t)
}

func (r *lineRun) command(st *step) {
	c := &r.circuit
	set := func(which int, closed bool) {
		r.opening[which] = c.closed[which] && !closed
		c.closed[which] = c.closed[which] || closed
	}
	for phase := range 3 {
		if b := st.Breaker; b != nil && b.Near != nil {
			set(nearPoles+phase, !b.Near[phase])
		}
		if b := st.Breaker; b != nil && b.Far != nil {
			set(farPoles+phase, !b.Far[phase])
		}
		if st.Fault != nil {
			set(arcs+phase, strings.Contains(st.Fault.Type, "ABC"[phase:phase+1]))
		}
	}
	if f := st.Fault; f != nil && f.Type != "none" {
		c.placeFault(f)
	}
}

// advance solves the circuit from t on, with the currents that flow at t.
func (r *lineRun) advance(turning rotation, t float64) {
	r.now = r.circuit.transient(turning, t, &r.now)
	for end, set := range []int{1, r.circuit.line.FarSet} {
		for phase := 0; phase < 3 && set > 0; phase++ {
			r.record(role{'I', phase, set}, t, r.now.currents[3*end+phase])
			r.record(role{'U', phase, set}, t, r.now.voltages[3*end+phase])
		}
	}
}

func (r *lineRun) record(channel role, t float64, piece tone) {
	if r.tones[channel] == nil {
		r.tones[channel] = new(piecewise[tone])
	}
	r.tones[channel].add(t, piece)
}

func (r *lineRun) current(which int, t float64) float64 {
	if which < arcs {
		return r.now.currents[which].at(t)
	}
	return r.current(which-arcs+nearPoles, t) + r.current(which-arcs+farPoles, t)
}

// nextZero returns the opening switch whose current is first to pass zero before end, or -1.
func (r *lineRun) nextZero(from, end float64) (int, float64) {
	first := -1
	for which, opening := range r.opening {
		if !opening {
			continue
		}
		if at := zeroOf(func(t float64) float64 { return r.current(which, t) }, from, end); at < end {
			first = which
			end = at
		}
	}
	return first, end
}

// zeroOf returns when a current next passes zero, or end. A current with no zero for a second is chopped.
func zeroOf(current func(float64) float64, from, end float64) float64 {
	const stride, leakage, patience = 1e-4, 0.05, 1
	first := current(from)
	if math.Abs(first) < leakage {
		return from
	}
	for low := from; low < end; low += stride {
		high := low + stride
		if current(high)*first > 0 && low < from+patience {
			continue
		}
		for range 30 {
			if middle := (low + high) / 2; current(middle)*first > 0 {
				low = middle
			} else {
				high = middle
			}
		}
		return high
	}
	return end
}
