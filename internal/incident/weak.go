package incident

import (
	"math"
	"slices"
	"strings"
	"time"

	"github.com/svrec/svrec/internal/analysis"
	"github.com/svrec/svrec/internal/analysis/fault"
	"github.com/svrec/svrec/internal/incident/bay"
)

// Dip is a disturbance that is no fault by its own record. It is all that an end with nothing behind it shows of one.
type Dip struct {
	Time     time.Time `json:"time"`
	Phases   string    `json:"phases,omitempty"` // where it concerns some only
	CurrentA float64   `json:"current_a"`        // the greatest in the record
}

func isDip(d analysis.Disturbance) bool {
	return d.Duration > 0 && d.Kind != fault.Swing && d.Kind != fault.OutOfStep && d.Kind != fault.Inrush
}

// lendFaults pairs the faults that have no far end with the dips there. It returns the records with each such dip
// made a fault, or nil if there is none.
func lendFaults(digests []*Digest, courses []*course, o Options) (lent []*Digest) {
	if o.Locate == nil {
		return nil
	}
	lonely := slices.DeleteFunc(slices.Clone(courses), func(c *course) bool {
		return !c.hasFault() || c.first().location().Place == analysis.Behind || slices.ContainsFunc(c.links, func(l link) bool { return l.opposite })
	})
	changed := map[*Digest]*Digest{}
	for _, c := range chooseByDevices(dipCandidates(lonely, dipCourses(digests)), o) {
		strong, weak := c.a, c.b
		if strong.fault().Lent {
			strong, weak = weak, strong
		}
		// Dips are many, so their times must be near, and the waveforms must bear the pair out.
		nearInTime := c.rank[0] > 0 || math.Abs(c.withinZone().Seconds) < GuessedOffset.Seconds()
		if !nearInTime || !strong.locatedWith(weak, o.Locate) {
			continue
		}
		f, own, v := weak.fault().Fault, strong.first(), weak.view()
		f.Type, f.End, f.Cleared = own.faults[0].Type, f.Start.Add(own.end.Sub(own.start)), own.ended
		if changed[v.record] == nil {
			changed[v.record] = new(*v.record)
			changed[v.record].Sightings = slices.Clone(v.record.Sightings)
		}
		sightings := changed[v.record].Sightings
		s := &sightings[slices.IndexFunc(sightings, func(s Sighting) bool { return s.Equipment == v.Equipment })]
		s.Faults = append(slices.Clip(s.Faults), f)
	}
	if len(changed) == 0 {
		return nil
	}
	lent = slices.Clone(digests)
	for i, d := range lent {
		if changed[d] != nil {
			lent[i] = changed[d]
		}
	}
	return lent
}

// dipCourses makes a course of each dip, once however many of a device's records hold it.
func dipCourses(digests []*Digest) (courses []*course) {
	for _, t := range timelines(digests) {
		var seen []time.Time
		for _, f := range t.faults {
			seen = append(seen, f.Start)
		}
		for _, v := range t.views {
			for _, dip := range v.Dips {
				if slices.ContainsFunc(seen, func(at time.Time) bool { return at.Sub(dip.Time).Abs() < shortestDeadTime }) {
					continue
				}
				seen = append(seen, dip.Time)
				f := Fault{Type: dip.Phases, Start: dip.Time, CurrentA: dip.CurrentA, Lent: true,
					Location: Location{Place: analysis.Unknown, Method: new(analysis.OneEnded)}}
				courses = append(courses, &course{timeline: t, shots: []*shot{{view: v, faults: []seenFault{{f, v}}, start: dip.Time, end: dip.Time}}})
			}
		}
	}
	return courses
}

// dipCandidates lists the pairs of a fault and a dip in its phases, at ends of which one names the other.
func dipCandidates(faults, dips []*course) (all []*candidate) {
	at, naming := map[string][]*course{}, map[string][]*course{}
	for _, dip := range dips {
		at[dip.end().Key()] = append(at[dip.end().Key()], dip)
		if remote := dip.view().Remote; remote != (bay.End{}) {
			naming[remote.Key()] = append(naming[remote.Key()], dip)
		}
	}
	for _, c := range faults {
		far := naming[c.end().Key()]
		if remote := c.view().Remote; remote != (bay.End{}) {
			far = at[remote.Key()]
		}
		for _, dip := range far {
			inItsPhases := dip.fault().Type == "" || strings.ContainsAny(c.fault().Type, dip.fault().Type)
			if inItsPhases && dip.clock() != c.clock() && dip.start().Sub(c.start()).Abs() <= WidestOffset {
				pair := newCandidate(c, dip)
				pair.opposite = true
				all = append(all, pair)
			}
		}
	}
	return all
}

// locatedWith tells whether a dip at the far end puts a course's fault on the line, about where this end alone does.
func (c *course) locatedWith(dip *course, locate func(Ends) []Located) bool {
	v, far := c.view(), dip.view()
	length := max(v.LengthKM, far.LengthKM)
	if length == 0 {
		return false
	}
	alone := c.first().location().IntervalKM
	return slices.ContainsFunc(locate(Ends{v.record.Record, v.Equipment, far.record.Record, far.Equipment}), func(l Located) bool {
		same := l.Start.Sub(c.start()).Abs() < slack && math.Abs(l.Offset-between(c.start(), dip.start())) < 2*slack.Seconds()
		return same && l.DistanceKM != nil && !slices.Contains(l.Doubts, fault.RemoteMismatch) &&
			(alone == nil || meet(*alone, [2]float64{*l.DistanceKM, *l.DistanceKM}, length))
	})
}
