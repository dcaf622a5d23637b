package incident

import (
	"slices"
	"strings"
	"time"

	"github.com/svrec/svrec/internal/analysis/fault"
	"github.com/svrec/svrec/internal/config"
)

const (
	// LongestDeadTime is how long after a trip a closing still counts as its reclosure.
	LongestDeadTime = 3 * time.Minute
	// longestFurtherShot is the same after a reclosure that failed.
	longestFurtherShot = time.Minute
	// shortestDeadTime parts a reclosure from a restrike: no breaker closes again so soon.
	shortestDeadTime = 150 * time.Millisecond
	// reclaim is how long after a closing a fault makes it a failure, as in the analysis.
	reclaim = time.Second
	// lateTrip is how long after a fault's end a trip or an opening still belongs to it.
	lateTrip = 500 * time.Millisecond
	// slack covers the error of an inception's time, and a relay that is quicker than the analysis.
	slack = 30 * time.Millisecond
)

var phases = [3]string{"A", "B", "C"}

// shot is one fault, or one trip with no fault, and the breaker's answer. Times that no record shows are zero.
type shot struct {
	view   view
	faults []seenFault // one for each type that it had
	start  time.Time
	end    time.Time // of the fault, as far as it was recorded
	ended  bool      // and not only its record

	pickup, trip time.Time
	contact      time.Time // the breaker's position turned to open
	poles        [3]opening
	closed       time.Time
	stuck        []string // of a bay's several positions, those that stayed closed
	// witness says that the fault was another equipment's, whose breaker may have taken this one's current away.
	witness bool
	// disturbed says of a trip with no fault that its currents may yet be those of one.
	disturbed bool
}

// opening is the end of one pole's current.
type opening struct {
	trip, end    time.Time
	restruck     time.Time
	interruptedA float64
}

// shots finds the faults and the trips on a timeline.
func (t *timeline) shots() []*shot {
	shots := t.faultShots()
	for _, s := range t.signals {
		answered := slices.ContainsFunc(shots, func(known *shot) bool {
			return inside(s.Time, known.start.Add(-slack), known.end.Add(lateTrip))
		})
		if s.Role == config.RoleTrip && s.On && !answered {
			at := slices.IndexFunc(t.views, func(v view) bool { return slices.Contains(v.Signals, s) })
			shots = append(shots, &shot{view: t.views[at], start: s.Time, end: s.Time, disturbed: s.Disturbed})
		}
	}
	slices.SortStableFunc(shots, func(a, b *shot) int { return a.start.Compare(b.start) })
	for i, s := range shots {
		next := s.end.Add(LongestDeadTime)
		if i+1 < len(shots) {
			next = earliest(next, shots[i+1].start)
		}
		t.findAnswer(s, earliest(s.end.Add(lateTrip), next.Add(-slack)))
		t.findClosing(s, next.Add(slack))
	}
	return shots
}

// faultShots joins a fault's types, its restrikes, and its pieces in several records.
func (t *timeline) faultShots() (shots []*shot) {
	for _, f := range t.faults {
		if n := len(shots); n == 0 || f.Start.After(shots[n-1].end.Add(shortestDeadTime)) {
			shots = append(shots, &shot{view: f.view, start: f.Start})
		}
		s := shots[len(shots)-1]
		if n := len(s.faults); n == 0 || s.faults[n-1].Type != f.Type && f.End.After(s.end) {
			s.faults = append(s.faults, f)
		}
		if f.End.After(s.end) {
			s.end = f.End
			s.ended = f.Cleared
			s.faults[len(s.faults)-1].Ends = f.Ends
		}
	}
	return shots
}

// findAnswer finds what the protection and the breaker did, up to a time.
func (t *timeline) findAnswer(s *shot, until time.Time) {
	from := s.start.Add(-slack)
	s.trip = t.signal(config.RoleTrip, true, "", from, until)
	s.pickup = t.signal(config.RolePickup, true, "", from, until)
	s.contact = t.signal(config.RoleBreaker, false, "", s.start, until)
	s.stuck = t.stuckOnes(s)
	for p := range s.poles {
		s.poles[p] = t.findOpening(s, p, until)
	}
}

func (t *timeline) findOpening(s *shot, pole int, until time.Time) (o opening) {
	o.trip = t.signal(config.RoleTrip, true, phases[pole], s.start.Add(-slack), until)
	var before *Pause
	for i, pause := range t.pauses[pole] {
		if !pause.Ended || !inside(pause.From, s.start, until) {
			continue
		}
		if pause.brief() {
			if before == nil && s.isRestrike(pause) {
				before = &t.pauses[pole][i]
				o.restruck = pause.To
			}
			continue
		}
		o.end = pause.From
		o.interruptedA = pause.InterruptedA
		break
	}
	if o.end.IsZero() || !s.faulted(pole) {
		return o
	}
	// A current too small to watch also seems to pause when someone else clears the fault.
	if s.trip.IsZero() && s.contact.IsZero() && !t.flows(pole, s.start.Add(-slack)) && !t.deadBefore(s) {
		return opening{}
	}
	// The analysis sees through the tail of a CT that was saturated.
	if end := s.faults[len(s.faults)-1].Ends[pole]; end != nil && inside(o.end, end.Add(s.cycles(0.25)), end.Add(s.cycles(5))) && s.doubts(fault.Saturated) {
		o.end = *end
	}
	return o
}

// deadBefore tells whether the equipment had no voltage before the fault, so that it was closed onto it.
func (t *timeline) deadBefore(s *shot) bool {
	return slices.ContainsFunc(t.reclosures, func(at time.Time) bool { return at.Sub(s.start).Abs() < slack })
}

// isRestrike tells a brief pause from the flat stretches of a saturated CT, and from an arc that goes out by itself.
func (s *shot) isRestrike(pause Pause) bool {
	commanded := earliest(s.trip, s.contact)
	long := pause.To.Sub(pause.From) > s.cycles(0.9) || !s.doubts(fault.Saturated)
	return long && !commanded.IsZero() && pause.To.After(commanded)
}

// findClosing finds the reclosure, up to a time. The current tells the moment best, where there is any.
func (t *timeline) findClosing(s *shot, until time.Time) {
	if !s.opened() {
		return
	}
	from := s.openedAt().Add(shortestDeadTime - slack)
	var byCurrent time.Time
	for p, o := range s.poles {
		for _, pause := range t.pauses[p] {
			if !o.end.IsZero() && pause.Resumed && inside(pause.To, from, until) {
				byCurrent = earliest(byCurrent, pause.To)
			}
		}
	}
	for _, at := range t.reclosures {
		if inside(at, from, until) && (byCurrent.IsZero() || at.Before(byCurrent.Add(-slack))) {
			byCurrent = at
		}
	}
	s.closed = byCurrent
	byContact := t.signal(config.RoleBreaker, true, "", from, until)
	if !byContact.IsZero() && (byCurrent.IsZero() || byContact.Before(byCurrent.Add(-slack))) {
		s.closed = byContact
	}
}

func (s *shot) cycles(n float64) time.Duration { return duration(n * s.view.record.Cycle) }

func (s *shot) faulted(pole int) bool {
	return slices.ContainsFunc(s.faults, func(f seenFault) bool { return strings.Contains(f.Type, phases[pole]) })
}

func (s *shot) doubts(doubt fault.Doubt) bool {
	return slices.ContainsFunc(s.faults, func(f seenFault) bool { return slices.Contains(f.Doubts, doubt) })
}

// currentEnd is when the last pole that opened lost its current.
func (s *shot) currentEnd() time.Time { return latest(s.poles[0].end, s.poles[1].end, s.poles[2].end) }

// staysClosed tells that the breaker's position was recorded for long enough after the current ended, and did not change.
// Then another breaker took the current away.
func (s *shot) staysClosed() bool {
	settled := latest(s.currentEnd(), s.trip).Add(shortestDeadTime)
	return s.view.HasPosition && s.contact.IsZero() && s.view.covers(settled)
}

// opened tells whether this equipment's own breaker opened.
func (s *shot) opened() bool {
	if !s.contact.IsZero() {
		return true
	}
	// With a trip signal on record that did not come, a current that ends is no proof.
	unasked := s.trip.IsZero() && (s.witness || s.view.HasTrip && s.elsewhere())
	return !s.currentEnd().IsZero() && !unasked && (!s.staysClosed() || s.promptly())
}

// promptly tells that the current ended within the breaker's time after a trip, whatever its position says.
func (s *shot) promptly() bool {
	return !s.trip.IsZero() && s.currentEnd().Sub(s.trip).Seconds() <= s.breakerLimit()
}

func (s *shot) openedAt() time.Time {
	if end := s.currentEnd(); !end.IsZero() {
		return end
	}
	return s.contact
}

// operated tells whether the breaker opened or was told to.
func (s *shot) operated() bool { return s.opened() || !s.trip.IsZero() }

// stage is a shot as it is shown.
func (s *shot) stage() Stage {
	since := func(from, to time.Time) *float64 {
		if from.IsZero() || to.IsZero() || to.Before(from.Add(-slack)) {
			return nil
		}
		return new(max(0, between(from, to)))
	}
	across := since // from a discrete to the currents, or back
	if s.view.samplesLate() {
		across = func(_, _ time.Time) *float64 { return nil }
	}
	out := Stage{Time: s.start, Record: s.view.record.Record, Types: []string{}, Poles: []Pole{}, Opened: s.opened()}
	var inception, cleared time.Time
	if len(s.faults) > 0 {
		inception = s.start
		out.Location = s.location()
		out.CurrentA = new(s.faults[0].CurrentA)
	}
	for _, f := range s.faults {
		out.Types = append(out.Types, f.Type)
	}
	if s.ended {
		cleared = s.end
	}
	out.Times = Times{Pickup: across(inception, s.pickup), Trip: across(inception, s.trip), Clearing: since(inception, cleared)}
	out.BreakerLimit = s.breakerLimit()
	if !s.elsewhere() {
		out.TripLimit = s.view.TripLimit
	}
	if !out.Opened {
		return out
	}
	out.Breaker = across(s.trip, s.interruption())
	if !s.view.samplesLate() {
		out.Breakers = s.breakers()
	}
	for p, o := range s.poles {
		if !o.end.IsZero() {
			out.Poles = append(out.Poles, Pole{
				Phase: phases[p], Trip: across(inception, o.trip), Breaker: across(o.trip, o.end), Clearing: between(s.start, o.end),
				InterruptedA: o.interruptedA, Restrike: !o.restruck.IsZero(),
			})
		}
	}
	if !s.closed.IsZero() {
		out.Reclosed = &s.closed
		out.DeadTime = since(s.openedAt(), s.closed)
	}
	return out
}

// interruption is the end of the current that the trip was meant to stop, or zero if that end was not recorded.
func (s *shot) interruption() time.Time {
	if len(s.faults) == 0 {
		return s.currentEnd()
	}
	if !s.ended {
		return time.Time{}
	}
	var end time.Time
	for p, o := range s.poles {
		if s.faulted(p) {
			end = latest(end, o.end)
		}
	}
	if end.Before(s.end.Add(-s.cycles(1))) {
		return s.end
	}
	return end
}
