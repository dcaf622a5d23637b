package incident

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/svrec/svrec/internal/analysis"
	"github.com/svrec/svrec/internal/analysis/fault"
	"github.com/svrec/svrec/internal/incident/bay"
	"github.com/svrec/svrec/message"
)

// Options are all optional.
type Options struct {
	// Locate analyses a line from both ends. It returns nothing where it cannot.
	Locate func(Ends) []Located
	// Learned returns what other records have shown of how far one clock is ahead of another.
	Learned func(clock, ahead string) []Offset
	// Told lists the IDs of incidents that are known already. Of two equal ends, the one that they were told from stays the first.
	Told []string
	// AnyZone lets devices that no name ties together pair across time zones. It suits records that someone has picked.
	AnyZone bool
}

// Build derives the incidents from records, in the order of time.
func Build(digests []*Digest, o Options) []Incident {
	courses := linkedCourses(digests, o)
	if lent := lendFaults(digests, courses, o); lent != nil {
		courses = linkedCourses(lent, o)
	}
	markTold(courses, o.Told)
	incidents := []Incident{}
	for _, g := range foldBystanders(gather(courses)) {
		if !g.onlySeam() {
			incidents = append(incidents, g.incident(o))
		}
	}
	slices.SortStableFunc(incidents, func(a, b Incident) int { return cmp.Or(a.Time.Compare(b.Time), cmp.Compare(a.ID, b.ID)) })
	return incidents
}

func linkedCourses(digests []*Digest, o Options) (courses []*course) {
	for _, t := range timelines(digests) {
		courses = append(courses, t.courses()...)
	}
	slices.SortStableFunc(courses, byStart)
	courses = owners(courses)
	pair(courses, o)
	return courses
}

func markTold(courses []*course, ids []string) {
	anchors := map[string][]time.Time{}
	for _, id := range ids {
		key, at, _ := Anchor(id)
		anchors[key] = append(anchors[key], at)
	}
	for _, c := range courses {
		c.told = slices.ContainsFunc(anchors[c.key()], func(at time.Time) bool { return at.Sub(c.start()).Abs() <= AnchorSlack })
	}
}

// member is a course within an incident.
type member struct {
	*course
	part    Part
	offset  float64
	guessed bool
}

// group is an incident's courses. The first one leads: the incident is told from there.
type group []member

// byLead prefers our own account, and then the one that knows most.
func byLead(a, b *course) int {
	merit := func(c *course) []int {
		v := c.view()
		return []int{count(v.record.Own), count(v.LengthKM > 0), count(v.Remote != bay.End{}), count(c.operated()), count(!c.first().elsewhere()), count(c.told)}
	}
	return cmp.Or(slices.Compare(merit(b), merit(a)), cmp.Compare(a.end().Key(), b.end().Key()), cmp.Compare(a.clock(), b.clock()))
}

// gather follows the links.
func gather(courses []*course) (groups []group) {
	gathered := map[*course]bool{}
	for _, lead := range slices.SortedStableFunc(slices.Values(courses), byLead) {
		if gathered[lead] {
			continue
		}
		gathered[lead] = true
		g := group{{course: lead, part: ThisEnd}}
		for i := 0; i < len(g); i++ {
			from := g[i]
			for _, l := range from.links {
				// Two courses of one device are two incidents, whatever a third device makes of them.
				if gathered[l.to] || slices.ContainsFunc(g, func(m member) bool { return m.clock() == l.to.clock() }) {
					continue
				}
				gathered[l.to] = true
				part := ThisEnd
				if l.opposite != (from.part == FarEnd) {
					part = FarEnd
				}
				g = append(g, member{l.to, part, from.offset + l.offset, from.guessed || l.guessed})
			}
		}
		groups = append(groups, g)
	}
	return groups
}

// bystander tells that a fault was only seen: nothing tripped, and it lay on no line of the group.
func (g group) bystander() bool {
	return !slices.ContainsFunc(g, func(m member) bool { return m.operated() || m.first().location().Place == analysis.OnLine })
}

// onlySeam tells that a fault began where its samples changed their publisher, and that nothing else bears it out.
func (g group) onlySeam() bool {
	return !slices.ContainsFunc(g, func(m member) bool {
		return !m.first().doubts(fault.AtSeam) || m.operated() || len(m.signals()) > 0
	})
}

// foldBystanders gives what other devices only saw to the incident of the same moment and phases.
func foldBystanders(groups []group) []group {
	const moment = 100 * time.Millisecond
	slices.SortStableFunc(groups, func(a, b group) int { return byStart(a[0].course, b[0].course) })
	var kept []group
	for _, g := range groups {
		if !g.bystander() {
			kept = append(kept, g)
		}
	}
	owners := len(kept)
	for _, g := range groups {
		if !g.bystander() {
			continue
		}
		lead := g[0]
		from, _ := slices.BinarySearchFunc(kept[:owners], lead.start().Add(-LongestDeadTime), func(k group, t time.Time) int { return k[0].start().Compare(t) })
		at := -1
		for i := from; i < owners && at < 0 && kept[i][0].start().Before(lead.start().Add(moment)); i++ {
			owner := kept[i][0]
			atOnce := slices.ContainsFunc(owner.shots, func(s *shot) bool { return s.start.Sub(lead.start()).Abs() < moment })
			if atOnce && owner.hasFault() && samePhases(owner.course, lead.course) {
				at = i
			}
		}
		if at < 0 {
			kept = append(kept, g)
			continue
		}
		for _, m := range g {
			kept[at] = append(kept[at], member{m.course, Witness, m.offset, true})
		}
	}
	return kept
}

func (g group) incident(o Options) Incident {
	lead := g[0]
	for _, m := range g {
		if m.part == FarEnd && o.Locate != nil {
			lead.locateFromBothEnds(m, o.Locate)
		}
	}
	for _, m := range g { // over those that it has now
		for _, w := range m.witnesses {
			g = append(g, member{w, Witness, m.offset, m.guessed})
		}
	}
	in := Incident{Time: lead.start(), End: lead.end(), Remote: lead.view().Remote, Findings: g.findings(), Towers: lead.view().Towers}
	for _, m := range g {
		account := m.account(m.part, math.Round(m.offset*1e4)/1e4+0)
		account.PairGuessed = m.guessed
		in.Accounts = append(in.Accounts, account)
		for _, record := range account.Records {
			if !slices.Contains(in.Records, record) {
				in.Records = append(in.Records, record)
			}
		}
		if km := m.view().LengthKM; km > 0 && m.part != Witness && in.LengthKM == nil {
			in.LengthKM = &km
		}
	}
	in.ID = in.Time.Format(idLayout) + "-" + in.Accounts[0].Key
	in.summarise()
	in.Sequence = g.sequence()
	in.word()
	return in
}

// summarise takes the fault from the first account, and the times from the first at this end that has a trip.
func (in *Incident) summarise() {
	first := in.Accounts[0].Stages[0]
	in.Location = first.Location
	in.CurrentA = first.CurrentA
	for _, a := range in.Accounts {
		if types := a.Stages[0].Types; len(types) > 0 && in.Type == "" {
			in.Type = types[0]
		}
	}
	timed := in.Accounts[max(0, slices.IndexFunc(in.Accounts, func(a Account) bool { return a.Part == ThisEnd && a.Stages[0].Trip != nil }))]
	in.Times = timed.Stages[0].Times
	in.RolesGuessed = timed.RolesGuessed
	// A relay's record may end before the reclosure that a recorder beside it has.
	fullest := timed
	for _, a := range in.Accounts {
		if a.Part == ThisEnd && a.Until.Sub(a.Time) > fullest.Until.Sub(fullest.Time)+shortestDeadTime {
			fullest = a
		}
	}
	in.Outcome = fullest.Outcome
	in.DeadTime = fullest.Stages[0].DeadTime
	switch {
	case len(in.Findings) > 0 || in.Outcome == LockedOut:
		in.Severity = "error"
	case in.Outcome == Cleared:
		in.Severity = "info"
	default:
		in.Severity = "warning"
	}
}

// findings lists those of both ends, each once however many devices show it.
func (g group) findings() []Finding {
	all := []Finding{}
	faultSeen := slices.ContainsFunc(g, func(m member) bool { return m.hasFault() })
	type subject struct {
		part  Part
		kind  string
		stage int
	}
	told := map[subject]bool{}
	for _, m := range g {
		found := m.findings(faultSeen)
		if m.part == Witness {
			found = slices.DeleteFunc(found, func(f Finding) bool { return f.Kind == SlowTrip || f.Kind == FaultWithoutTrip })
			if commanded := m.first(); g[0].hasItsOwnFault() && (!commanded.trip.IsZero() || !commanded.contact.IsZero()) {
				found = append(found, Finding{Kind: OtherBayTripped, End: m.end(), Message: message.New("finding_other_bay_tripped")})
			}
		}
		for _, f := range found {
			if s := (subject{m.part, f.Kind, f.Stage}); m.part == Witness || !told[s] {
				told[s] = true
				all = append(all, f)
			}
		}
	}
	return all
}

const idLayout = "20060102T150405.000Z"

// Anchor is the device, the equipment and the moment that an incident's ID was made of.
func Anchor(id string) (key string, at time.Time, ok bool) {
	stamp, key, _ := strings.Cut(id, "-")
	at, err := time.Parse(idLayout, stamp)
	return key, at, err == nil
}

// AnchorSlack is by how much a later analysis may move an inception.
const AnchorSlack = 50 * time.Millisecond

// Answers tells whether an ID is that of this incident, or was before records came late or it was rebuilt.
func (in *Incident) Answers(id string) bool {
	key, at, ok := Anchor(id)
	return ok && slices.ContainsFunc(in.Accounts, func(a Account) bool {
		return a.Key == key && inside(at, a.Time.Add(-AnchorSlack), a.Until.Add(AnchorSlack))
	})
}
