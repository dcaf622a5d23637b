package incident

import (
	"slices"
	"time"

	"github.com/svrec/svrec/internal/analysis"
	"github.com/svrec/svrec/internal/incident/bay"
)

// course is an incident as one device saw it on one equipment.
type course struct {
	timeline *timeline
	shots    []*shot
	// closedUnseen says that no record shows the last reclosure, but a later one shows the equipment under load.
	closedUnseen *view
	witnesses    []*course // the device's other equipment that saw the fault
	links        []link    // to other devices' courses
	told         bool      // an incident has been told from it
}

// courses chains a timeline's shots across dead times.
func (t *timeline) courses() (courses []*course) {
	for _, s := range t.shots() {
		if n := len(courses); n == 0 || !courses[n-1].continuesWith(s) {
			courses = append(courses, &course{timeline: t})
		}
		c := courses[len(courses)-1]
		c.shots = append(c.shots, s)
	}
	return courses
}

// continuesWith tells whether a shot follows from the last one's reclosure, or falls into its dead time.
func (c *course) continuesWith(next *shot) bool {
	last := c.last()
	switch {
	case !last.opened() || next.start.Sub(last.end) > LongestDeadTime:
		return false
	case !last.closed.IsZero():
		return next.start.Sub(last.closed) < reclaim
	}
	for p, o := range last.poles {
		if !o.end.IsZero() && c.timeline.flows(p, next.start.Add(-slack)) {
			c.closedUnseen = &next.view
			return false
		}
	}
	return true
}

func (c *course) first() *shot      { return c.shots[0] }
func (c *course) last() *shot       { return c.shots[len(c.shots)-1] }
func (c *course) start() time.Time  { return c.first().start }
func (c *course) view() view        { return c.first().view }
func (c *course) end() bay.End      { return c.view().end() }
func (c *course) clock() string     { return c.view().record.Clock }
func (c *course) key() string       { return fingerprint(c.clock(), c.view().Equipment) }
func (c *course) hasFault() bool    { return len(c.first().faults) > 0 }
func (c *course) fault() *seenFault { return &c.first().faults[0] }
func (c *course) operated() bool    { return slices.ContainsFunc(c.shots, (*shot).operated) }

func (c *course) until() time.Time {
	s := c.last()
	return latest(s.end, s.trip, s.contact, s.currentEnd(), s.closed)
}

func (c *course) outcome() Outcome {
	last := c.last()
	closedAgain := slices.ContainsFunc(c.shots[1:], func(s *shot) bool { return len(s.faults) > 0 }) && c.reclosedOnce()
	switch {
	case closedAgain && c.closedByHand():
		return LockedOut
	case !last.closed.IsZero() || c.closedUnseen != nil:
		return Reclosed
	case !last.operated() && len(c.shots) > 1:
		if closedAgain {
			return Reclosed
		}
		return Tripped
	case !last.operated() || last.failedToOpen() && last.ended && len(c.shots) == 1:
		return Cleared
	case closedAgain || len(c.shots) > 1 && !c.shots[len(c.shots)-2].closed.IsZero():
		return LockedOut
	}
	return Tripped
}

// closedByHand tells that the last closing came too late for a further shot of the recloser, so it undoes no lock-out.
func (c *course) closedByHand() bool {
	closed := c.last().closed
	if c.closedUnseen != nil {
		closed = c.closedUnseen.record.Start
	}
	return !closed.IsZero() && closed.Sub(c.last().openedAt()) > longestFurtherShot
}

// reclosedOnce tells whether any trip was followed by a closing: one that was recorded, or one that a fault's current
// in an open pole proves.
func (c *course) reclosedOnce() bool {
	for i, s := range c.shots[:len(c.shots)-1] {
		if !s.closed.IsZero() || s.currentEnd().IsZero() {
			return true
		}
		for p, o := range s.poles {
			if !o.end.IsZero() && c.shots[i+1].faulted(p) {
				return true
			}
		}
	}
	return false
}

// location is that of the first of a shot's types that has a distance.
func (s *shot) location() Location {
	for _, f := range s.faults {
		if f.Place == analysis.OnLine || *f.Method == analysis.TwoEnded {
			return f.Location
		}
	}
	if len(s.faults) == 0 {
		return Location{}
	}
	return s.faults[0].Location
}

func (s *shot) elsewhere() bool {
	place := s.location().Place
	return place == analysis.Behind || place == analysis.Beyond
}

// signals returns the changes of the discretes from the inception to the last reclosure.
func (c *course) signals() (signals []Signal) {
	for _, s := range c.timeline.signals {
		if inside(s.Time, c.start().Add(-slack), c.until().Add(shortestDeadTime)) {
			signals = append(signals, s)
		}
	}
	return signals
}

func (c *course) account(part Part, offset float64) Account {
	record := c.view().record
	signals := c.signals()
	a := Account{
		Key: c.key(), End: c.end(), Device: record.Device, Origin: record.Origin, Clock: c.clock(),
		Part: part, ClockOffset: offset, Time: c.start(), Until: c.until(), Outcome: c.outcome(),
		RolesGuessed:   slices.ContainsFunc(signals, func(s Signal) bool { return s.Guessed }),
		Unsynchronised: c.view().Unsynchronised && len(signals) > 0,
	}
	for _, s := range c.shots {
		a.Stages = append(a.Stages, s.stage())
	}
	for _, v := range c.timeline.views {
		overlaps := !v.record.End.Before(a.Time) && !v.record.Start.After(a.Until)
		if overlaps || c.closedUnseen != nil && *c.closedUnseen == v {
			a.Records = append(a.Records, v.record.Record)
		}
	}
	return a
}
