package incident

import (
	"cmp"
	"slices"
	"time"

	"github.com/svrec/svrec/internal/analysis"
)

// claim says how likely a course's equipment is to be the one that has the fault.
func (c *course) claim() float64 {
	if !c.hasFault() {
		// A busbar or a transformer may be tripped by currents that are not its own.
		if c.view().Kind != "line" {
			return 2.75
		}
		return -1
	}
	claim := map[string]float64{analysis.OnLine: 6, analysis.Ahead: 3, analysis.Unknown: 2, analysis.Beyond: 1}[c.first().location().Place]
	if c.operated() {
		claim += 2.5
	}
	return claim
}

func (c *course) currentA() float64 {
	if !c.hasFault() {
		return 0
	}
	return c.fault().CurrentA
}

// hasItsOwnFault holds even while another equipment has one, as on both circuits of one tower.
func (c *course) hasItsOwnFault() bool {
	return c.first().location().Place == analysis.OnLine && c.operated()
}

// sees tells whether a course begins during one of another's faults, or has a fault during the other's trip.
func (c *course) sees(other *course) bool {
	const margin = 50 * time.Millisecond
	own := c.first()
	return slices.ContainsFunc(other.shots, func(s *shot) bool {
		return len(own.faults)+len(s.faults) > 0 && own.start.Before(s.end.Add(margin)) && s.start.Before(own.end.Add(margin))
	})
}

func byClaim(a, b *course) int {
	return cmp.Or(cmp.Compare(b.claim(), a.claim()), cmp.Compare(b.currentA(), a.currentA()))
}

// bursts cuts courses, which are in the order of time, wherever all that came before are over.
func bursts(courses []*course, margin time.Duration) (all [][]*course) {
	var until time.Time
	for _, c := range courses {
		if len(all) == 0 || c.start().After(until) {
			all = append(all, nil)
		}
		all[len(all)-1] = append(all[len(all)-1], c)
		until = latest(until, c.until().Add(margin))
	}
	return all
}

// owners gives each fault that several of a device's bays saw to the one that has it, and returns those.
func owners(courses []*course) (owners []*course) {
	for _, burst := range bursts(courses, time.Second) {
		slices.SortStableFunc(burst, byClaim)
		var found []*course
		for _, c := range burst {
			at := slices.IndexFunc(found, func(owner *course) bool {
				return owner.clock() == c.clock() && owner.timeline != c.timeline && c.sees(owner)
			})
			if at < 0 || c.hasItsOwnFault() {
				found = append(found, c)
			} else {
				found[at].witnesses = append(found[at].witnesses, c)
				for _, s := range c.shots {
					s.witness = true
				}
			}
		}
		owners = append(owners, found...)
	}
	slices.SortStableFunc(owners, byStart)
	return owners
}

func byStart(a, b *course) int { return a.start().Compare(b.start()) }
