package incident

import (
	"cmp"
	"slices"
	"time"

	"github.com/svrec/svrec/internal/incident/bay"
)

// view is one record's sighting of an equipment.
type view struct {
	record *Digest
	*Sighting
}

func (v view) covers(t time.Time) bool { return !t.Before(v.record.Start) && !t.After(v.record.End) }

// timeline is all that one device saw of one equipment, across its records. Records may overlap.
type timeline struct {
	views      []view
	faults     []seenFault
	signals    []Signal
	reclosures []time.Time
	pauses     [3][]Pause
}

type seenFault struct {
	Fault
	view view
}

func (v view) end() bay.End { return bay.End{Station: v.record.Station, Equipment: v.Equipment} }

// timelines sorts the sightings by device and equipment, and cuts them where too long passes for any reclosure.
func timelines(digests []*Digest) []*timeline {
	digests = slices.SortedFunc(slices.Values(digests), func(a, b *Digest) int {
		return cmp.Or(a.Start.Compare(b.Start), cmp.Compare(a.Record, b.Record))
	})
	var all []*timeline
	open := map[[2]string]*timeline{}
	until := map[*timeline]time.Time{}
	for _, d := range digests {
		for i := range d.Sightings {
			key := [2]string{d.Clock, d.Sightings[i].Equipment}
			t := open[key]
			if t == nil || d.Start.After(until[t]) {
				t = &timeline{}
				open[key] = t
				all = append(all, t)
			}
			until[t] = latest(until[t], d.End.Add(LongestDeadTime))
			t.add(view{d, &d.Sightings[i]})
		}
	}
	for _, t := range all {
		t.order()
	}
	return all
}

func (t *timeline) add(v view) {
	t.views = append(t.views, v)
	for _, f := range v.Faults {
		t.faults = append(t.faults, seenFault{f, v})
	}
	t.signals = append(t.signals, v.Signals...)
	t.reclosures = append(t.reclosures, v.Reclosures...)
	if v.Pauses != nil {
		for p := range t.pauses {
			t.pauses[p] = append(t.pauses[p], v.Pauses[p]...)
		}
	}
}

// order sorts by time, and makes one of what overlapping records show twice.
func (t *timeline) order() {
	slices.SortStableFunc(t.faults, func(a, b seenFault) int { return a.Start.Compare(b.Start) })
	slices.SortStableFunc(t.signals, func(a, b Signal) int { return cmp.Or(a.Time.Compare(b.Time), cmp.Compare(a.Name, b.Name)) })
	t.signals = slices.CompactFunc(t.signals, func(a, b Signal) bool {
		return a.Name == b.Name && a.On == b.On && a.Time.Sub(b.Time).Abs() < time.Millisecond
	})
	for p, pauses := range t.pauses {
		slices.SortStableFunc(pauses, func(a, b Pause) int { return a.From.Compare(b.From) })
		var joined []Pause
		for _, next := range pauses {
			last := len(joined) - 1
			switch {
			case last < 0 || next.From.After(joined[last].To):
				joined = append(joined, next)
			case next.To.After(joined[last].To):
				joined[last].To = next.To
				joined[last].Resumed = next.Resumed
			}
		}
		t.pauses[p] = joined
	}
}

// flows tells whether a record shows current in a pole at a time.
func (t *timeline) flows(pole int, at time.Time) bool {
	watched := slices.ContainsFunc(t.views, func(v view) bool { return v.Pauses != nil && v.covers(at) })
	return watched && !slices.ContainsFunc(t.pauses[pole], func(p Pause) bool { return inside(at, p.From, p.To) })
}

// signal returns the first change of a role to a state within a span. A phase, if given, leaves out other poles' signals.
func (t *timeline) signal(role string, on bool, phase string, from, to time.Time) time.Time {
	for _, s := range t.signals {
		if s.Role == role && s.On == on && (phase == "" || s.Phase == "" || s.Phase == phase) && inside(s.Time, from, to) {
			return s.Time
		}
	}
	return time.Time{}
}

func inside(t, from, to time.Time) bool { return !t.Before(from) && !t.After(to) }

// earliest and latest pass over zero times.
func earliest(times ...time.Time) (first time.Time) {
	for _, t := range times {
		if !t.IsZero() && (first.IsZero() || t.Before(first)) {
			first = t
		}
	}
	return first
}

func latest(times ...time.Time) (last time.Time) {
	for _, t := range times {
		if t.After(last) {
			last = t
		}
	}
	return last
}
