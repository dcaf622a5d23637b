package incident

import (
	"slices"
	"time"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/message"
)

// mostSteps bounds what one account adds to a sequence: a relay may have hundreds of elements that pick up.
const mostSteps = 100

// sequence puts all accounts on the first one's clock. Equipment that only saw the fault is left out, unless it tripped.
func (g group) sequence() (steps []Step) {
	for i, m := range g {
		if m.part == Witness && !m.operated() {
			continue
		}
		for _, step := range m.steps() {
			step.Time = step.Time.Add(-duration(m.offset))
			step.At = between(g[0].start(), step.Time)
			step.Account = i
			steps = append(steps, step)
		}
	}
	slices.SortStableFunc(steps, func(a, b Step) int { return a.Time.Compare(b.Time) })
	return steps
}

func (c *course) steps() (steps []Step) {
	add := func(at time.Time, kind string, m message.Message) {
		if !at.IsZero() {
			steps = append(steps, Step{Time: at, Kind: kind, Message: m})
		}
	}
	for _, s := range c.shots {
		for i, f := range s.faults {
			if i == 0 {
				add(f.Start, "inception", message.New("step_inception", f.Type, current(f.CurrentA)))
			} else {
				add(f.Start, "transition", message.New("step_transition", f.Type, current(f.CurrentA)))
			}
		}
		for p, o := range s.poles {
			add(o.restruck, "restrike", message.New("step_restrike", phases[p]))
			if s.opened() {
				add(o.end, "pole_open", message.New("step_pole_open", phases[p], current(o.interruptedA)))
			}
		}
		if s.ended {
			add(s.end, "cleared", message.New("step_cleared"))
		}
		add(s.closed, "reclosure", message.New("step_reclosure", ms(between(s.openedAt(), s.closed))))
	}
	for _, s := range c.signals() {
		if len(steps) < mostSteps {
			add(s.recorded(), s.Role, s.message())
		}
	}
	return steps
}

func (s Signal) message() message.Message {
	switch {
	case s.Role == config.RoleBreaker && s.On:
		return message.New("step_breaker_closed", s.Name)
	case s.Role == config.RoleBreaker:
		return message.New("step_breaker_open", s.Name)
	case !s.On:
		return message.New("step_reset", s.Name)
	case s.Role == config.RoleTrip:
		return message.New("step_trip", s.Name)
	}
	return message.New("step_pickup", s.Name)
}
