package recorder

import (
	"slices"

	"github.com/svrec/svrec/recorder/internal/timeline"
)

// Group is a set of equipment with records of its own. They hold its sources and discretes, and the discretes of no equipment.
type Group struct {
	Name      string
	Equipment []string
}

// recordGroups hands each start to the builders of the groups that it concerns.
// What no group names is a group too, and without any groups that one has everything.
type recordGroups struct {
	station  *station
	starts   *startQueue
	builders []*recordBuilder
	groups   []Group         // of all builders but the first
	members  []*groupMembers // by builder; nil without groups
	bridged  timeline.Gap
}

// groupMembers are what one group's records hold.
type groupMembers struct {
	equipment []*equipment
	sources   []*source
	discretes []*discrete
}

// newRecordGroups takes the builder of the rest, and makes the others like it.
func newRecordGroups(st *station, rest *recordBuilder, groups []Group) recordGroups {
	g := recordGroups{station: st, starts: rest.starts, builders: []*recordBuilder{rest}}
	if len(groups) == 0 || rest.all {
		return g
	}
	g.groups = groups
	for _, group := range groups {
		builder := *rest
		builder.group = group.Name
		g.builders = append(g.builders, &builder)
	}
	for _, b := range g.builders {
		b.starts = &startQueue{onStart: g.starts.onStart}
	}
	return g
}

// layOut gives each builder its columns.
func (g *recordGroups) layOut() {
	st := g.station
	if g.groups == nil {
		g.builders[0].layouts = st.layOut(g.everything(), nil)
		return
	}
	g.members = g.divide()
	inEquipment := st.equipmentChannels()
	for i, b := range g.builders {
		b.layouts = st.layOut(g.members[i], inEquipment)
	}
}

// placesOf lists the builders of the groups that name an equipment, or else that of the rest.
func (g *recordGroups) placesOf(equipment string) (places []int) {
	for i, group := range g.groups {
		if slices.Contains(group.Equipment, equipment) {
			places = append(places, i+1)
		}
	}
	if places == nil {
		return []int{0}
	}
	return places
}

func (g *recordGroups) everything() *groupMembers {
	return &groupMembers{g.station.equipment, g.station.sources, g.station.discretes}
}

// divide gives the members of each builder.
func (g *recordGroups) divide() []*groupMembers {
	if g.groups == nil {
		return []*groupMembers{g.everything()}
	}
	st := g.station
	members := make([]*groupMembers, len(g.builders))
	for i := range members {
		members[i] = &groupMembers{}
	}
	places := map[*source][]int{}
	for _, e := range st.equipment {
		if e.singleChannel != "" {
			continue
		}
		for _, place := range g.placesOf(e.config.Name) {
			members[place].equipment = append(members[place].equipment, e)
			for _, s := range e.sources(st) {
				places[s] = append(places[s], place)
			}
		}
	}
	for _, s := range st.sources {
		for _, c := range s.channels {
			if c.Equipment != "" {
				places[s] = append(places[s], g.placesOf(c.Equipment)...)
			}
		}
		for place, m := range members {
			if slices.Contains(places[s], place) || place == 0 && places[s] == nil {
				m.sources = append(m.sources, s)
			}
		}
	}
	// The start conditions of a channel by itself go with its source.
	for _, e := range st.equipment {
		for _, m := range members {
			if e.singleChannel != "" && m.hasSource(e.config.Name) {
				m.equipment = append(m.equipment, e)
			}
		}
	}
	for place, m := range members {
		owns := func(d *discrete) bool {
			return d.config.Equipment != "" && slices.Contains(g.placesOf(d.config.Equipment), place)
		}
		if len(m.sources) > 0 || slices.ContainsFunc(st.discretes, owns) {
			m.discretes = slices.DeleteFunc(slices.Clone(st.discretes), func(d *discrete) bool { return d.config.Equipment != "" && !owns(d) })
		}
	}
	return members
}

func (m *groupMembers) subjects() map[subject]bool {
	all := map[subject]bool{}
	for _, e := range m.equipment {
		all[subject{equipment: e.config.Name}] = true
	}
	for _, s := range m.sources {
		all[subject{source: s.config.Name}] = true
	}
	for _, d := range m.discretes {
		all[d.subject()] = true
	}
	return all
}

func (m *groupMembers) hasSource(name string) bool {
	return slices.ContainsFunc(m.sources, func(s *source) bool { return s.config.Name == name })
}

// startedBy holds for a cause within the group, and for one of no equipment and no source, such as a start by hand.
func (m *groupMembers) startedBy(cause *Cause) bool {
	switch of := subjectOf(cause); {
	case of.discrete != "":
		return slices.ContainsFunc(m.discretes, func(d *discrete) bool { return d.subject() == of })
	case of.equipment != "":
		return slices.ContainsFunc(m.equipment, func(e *equipment) bool { return e.config.Name == of.equipment })
	case of.source != "":
		return m.hasSource(of.source)
	}
	return true
}

// advance runs every builder's step. Where no record may open any more, a condition holds only one that is open.
func (g *recordGroups) advance(holding, mayOpen bool) {
	if g.members != nil && len(g.starts.waiting) > 0 {
		g.distribute(g.starts.takeBefore(g.station.processedUntil))
	}
	for i, b := range g.builders {
		holds := holding && (g.members == nil || slices.ContainsFunc(g.members[i].equipment, func(e *equipment) bool { return e.holding }))
		b.advance(holds && (mayOpen || b.recording != nil))
	}
}

// bridgeGap lets a record go on after a silence that may have been only a step of the capture clock.
// What is left of a fault may be too short to start one.
func (g *recordGroups) bridgeGap() {
	gap := g.station.timeline.DoubtfulGap()
	if gap == g.bridged || g.station.processedUntil < gap.From+longestStep {
		return
	}
	g.bridged = gap
	if slices.ContainsFunc(g.builders, func(b *recordBuilder) bool { return b.recording != nil && !b.all && b.heldAt >= gap.From-2*longestStep }) {
		g.starts.add(gap.To, Cause{Condition: "continuation"})
	}
}

// distribute gives a start that no group claims to all of them, so that none is lost.
func (g *recordGroups) distribute(due []start) {
	for _, s := range due {
		claimed := slices.ContainsFunc(g.members, func(m *groupMembers) bool { return m.startedBy(&s.cause) })
		for i, b := range g.builders {
			if len(b.layouts) > 0 && (!claimed || g.members[i].startedBy(&s.cause)) {
				b.starts.waiting = append(b.starts.waiting, s)
			}
		}
	}
}

func (g *recordGroups) recording() bool {
	return slices.ContainsFunc(g.builders, func(b *recordBuilder) bool { return b.recording != nil })
}

func (g *recordGroups) noteEvent(e timedEvent) {
	for _, b := range g.builders {
		b.noteEvent(e)
	}
}

func (g *recordGroups) retire(at timeline.Time) {
	for _, b := range g.builders {
		b.retire(at)
	}
}

// finish ends the open records. It returns what lets each go on in a new one.
func (g *recordGroups) finish(until timeline.Time) (resume func()) {
	interrupted := make([]*recording, len(g.builders))
	for i, b := range g.builders {
		interrupted[i] = b.recording
		b.finishRecording(until)
	}
	return func() {
		for i, b := range g.builders {
			if interrupted[i] != nil {
				b.continueRecording(interrupted[i])
			}
		}
	}
}
