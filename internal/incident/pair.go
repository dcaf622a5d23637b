package incident

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/svrec/svrec/internal/analysis"
	"github.com/svrec/svrec/internal/incident/bay"
)

const (
	// WidestOffset is how far apart the clocks at the two ends of a named line may be: any two time zones.
	WidestOffset = 26 * time.Hour
	// GuessedOffset is the same for devices that no name ties together.
	GuessedOffset = time.Minute
	// zoneSlack is how far from a whole number of half hours an offset may be, unless other faults confirm it.
	zoneSlack = 5 * time.Minute
	// TrustedFor is how long an offset rules out others. After that a clock may have been set.
	TrustedFor = 7 * 24 * time.Hour
)

// Offset is by how many seconds one device's clock was ahead of another's, at a time.
type Offset struct {
	Seconds float64
	At      time.Time
}

// agrees allows for the error of two inceptions, and for a clock that drifts by 50 ppm.
func (o Offset) agrees(other Offset) bool {
	return math.Abs(o.Seconds-other.Seconds) < 0.05+50e-6*o.At.Sub(other.At).Abs().Seconds()
}

// withinZone leaves out whole half hours, which a wrong time zone or summer time adds.
func (o Offset) withinZone() Offset { return Offset{math.Remainder(o.Seconds, 1800), o.At} }

// link ties a course to another device's course of the same fault.
type link struct {
	to       *course
	offset   float64 // by which its clock is ahead
	opposite bool    // it is at the line's other end
	guessed  bool
}

// candidate is a pair of courses that could be of one fault. Their devices are in the order of their clocks' names.
type candidate struct {
	a, b *course
	Offset
	opposite, guessed bool
	// rank is the weight of the evidence, most telling first: other faults and the learned offset that agree with it,
	// clocks that agree, and likeness.
	rank [3]int
}

// pair links the courses that different devices saw of one fault. They are in the order of time.
func pair(courses []*course, o Options) {
	for _, c := range chooseByDevices(candidates(courses, o), o) {
		c.a.links = append(c.a.links, link{c.b, c.Seconds, c.opposite, c.guessed})
		c.b.links = append(c.b.links, link{c.a, -c.Seconds, c.opposite, c.guessed})
	}
}

func chooseByDevices(all []*candidate, o Options) (chosen []*candidate) {
	byDevices := map[[2]string][]*candidate{}
	var order [][2]string
	for _, c := range all {
		devices := [2]string{c.a.clock(), c.b.clock()}
		if byDevices[devices] == nil {
			order = append(order, devices)
		}
		byDevices[devices] = append(byDevices[devices], c)
	}
	for _, devices := range order {
		var known []Offset
		if o.Learned != nil {
			known = o.Learned(devices[0], devices[1])
		}
		chosen = append(chosen, choose(byDevices[devices], known)...)
	}
	return chosen
}

func newCandidate(a, b *course) *candidate {
	if a.clock() > b.clock() {
		a, b = b, a
	}
	return &candidate{a: a, b: b, Offset: Offset{between(a.start(), b.start()), a.start()}}
}

func candidates(courses []*course, o Options) (all []*candidate) {
	courses = slices.DeleteFunc(slices.Clone(courses), func(c *course) bool { return !c.hasFault() })
	type names struct{ end, remote string }
	keys := make([]names, len(courses))
	for i, c := range courses {
		keys[i].end = c.end().Key()
		if remote := c.view().Remote; remote != (bay.End{}) {
			keys[i].remote = remote.Key()
		}
	}
	for i, a := range courses {
		for j := i + 1; j < len(courses) && courses[j].start().Sub(a.start()) <= WidestOffset; j++ {
			b := courses[j]
			if a.clock() == b.clock() || !samePhases(a, b) {
				continue
			}
			c := newCandidate(a, b)
			switch {
			case keys[i].remote == keys[j].end || keys[j].remote == keys[i].end:
				c.opposite = true
			case keys[i].end == keys[j].end && sameCurrent(a, b):
			case !c.guess(o):
				continue
			}
			all = append(all, c)
		}
	}
	return all
}

// guess tells from the waveforms alone whether two devices are at one end of a line, or at its two ends.
func (c *candidate) guess(o Options) bool {
	c.guessed = true
	apart := math.Abs(c.Seconds)
	if o.AnyZone {
		apart = math.Abs(c.withinZone().Seconds)
	}
	x, y := c.a.fault(), c.b.fault()
	if apart > GuessedOffset.Seconds() || c.a.view().record.Cycle != c.b.view().record.Cycle {
		return false
	}
	sameVoltage := x.VoltageV > 0 && near(x.VoltageV, y.VoltageV, 0.15)
	if sameVoltage && sameCurrent(c.a, c.b) && near(x.PowerW, y.PowerW, 0.1) && near(x.End.Sub(x.Start).Seconds(), y.End.Sub(y.Start).Seconds(), 0.2) {
		return true
	}
	c.opposite = true
	named := c.a.view().Remote != bay.End{} || c.b.view().Remote != bay.End{}
	bothTripped := math.Abs(c.Seconds) < slack.Seconds() && c.a.operated() && c.b.operated()
	return !named && !c.otherLines() && (bothTripped || sameVoltage && passesThrough(x, y))
}

// otherLines tells that the line data of the two, or their distances, cannot be of one line.
func (c *candidate) otherLines() bool {
	length, other := c.a.view().LengthKM, c.b.view().LengthKM
	x, y := c.a.first().location().DistanceKM, c.b.first().location().DistanceKM
	return length > 0 && other > 0 && !near(length, other, 0.03) || x != nil && y != nil && !near(*x+*y, length, 0.25)
}

func near(x, y, share float64) bool { return math.Abs(x-y) <= share*max(math.Abs(x), math.Abs(y)) }

// passesThrough tells whether the load that entered at one end left at the other, but for the losses and the errors.
func passesThrough(x, y *seenFault) bool {
	apparent := 3 * max(x.VoltageV*x.LoadA, y.VoltageV*y.LoadA)
	return math.Abs(x.PowerW+y.PowerW) <= 0.12*apparent
}

func sameCurrent(a, b *course) bool {
	return near(a.currentA(), b.currentA(), 0.1) && (a.fault().Place == analysis.Behind) == (b.fault().Place == analysis.Behind)
}

// samePhases leaves the earth out, since an end with no earthed neutral sees none.
func samePhases(a, b *course) bool {
	phasesOf := func(f seenFault) string { return strings.TrimRight(f.Type, "0X") }
	return slices.ContainsFunc(a.first().faults, func(x seenFault) bool {
		return slices.ContainsFunc(b.first().faults, func(y seenFault) bool { return phasesOf(x) == phasesOf(y) })
	})
}

func count(conditions ...bool) (n int) {
	for _, holds := range conditions {
		if holds {
			n++
		}
	}
	return n
}

func (c *candidate) likeness() int {
	x, y := c.a.first(), c.b.first()
	apart := (x.end.Sub(x.start) - y.end.Sub(y.start)).Abs()
	return count(apart < x.cycles(0.75), apart < x.cycles(2.5), c.a.fault().Type == c.b.fault().Type,
		!c.opposite || passesThrough(c.a.fault(), c.b.fault()), c.distancesAddUp(), !c.guessed)
}

// distancesAddUp tells whether the two one-ended distances point at about one place.
func (c *candidate) distancesAddUp() bool {
	x, y := c.a.first().location().DistanceKM, c.b.first().location().DistanceKM
	return c.opposite && x != nil && y != nil && near(*x+*y, c.a.view().LengthKM, 0.1)
}

// twoPlaces tells that the two ends, each by itself, put their faults at places that cannot be one.
func (c *candidate) twoPlaces() bool {
	x, y, length := c.a.first().location().IntervalKM, c.b.first().location().IntervalKM, c.a.view().LengthKM
	return c.opposite && x != nil && y != nil && !meet(*x, [2]float64{length - y[1], length - y[0]}, length)
}

// meet tells whether two stretches of a line overlap, or nearly so.
func meet(x, y [2]float64, lengthKM float64) bool {
	return max(x[0], y[0])-min(x[1], y[1]) < 0.05*lengthKM
}

// rank weighs each of two devices' candidates. Pairs of the same two faults agree in their offset, and crosswise ones do not.
func rank(all []*candidate, known []Offset) {
	const widestDrift = 5 // seconds, over WidestOffset
	slices.SortStableFunc(all, func(x, y *candidate) int { return cmp.Compare(x.Seconds, y.Seconds) })
	first := 0
	for _, c := range all {
		for all[first].Seconds < c.Seconds-widestDrift {
			first++
		}
		support := count(slices.ContainsFunc(known, func(k Offset) bool { return k.agrees(c.Offset) && k.At.Sub(c.At).Abs() < TrustedFor }))
		for _, other := range all[first:] {
			if other.Seconds > c.Seconds+widestDrift {
				break
			}
			support += count(other.a != c.a && other.b != c.b && other.At.Sub(c.At).Abs() < WidestOffset && other.agrees(c.Offset))
		}
		c.rank = [3]int{support, count(c.inStep()), c.likeness()}
	}
}

// inStep tells that both clocks are right, but perhaps for their zones.
func (c *candidate) inStep() bool { return math.Abs(c.withinZone().Seconds) < 0.1 }

// choose takes the best-founded pairs of two devices. Where two are as good as each other it takes neither:
// a distance from one end is better than one from two different faults.
func choose(all []*candidate, known []Offset) (chosen []*candidate) {
	rank(all, known)
	slices.SortStableFunc(all, func(x, y *candidate) int { return slices.Compare(y.rank[:], x.rank[:]) })
	rivals := map[*course][]*candidate{}
	for _, c := range all {
		rivals[c.a] = append(rivals[c.a], c)
		rivals[c.b] = append(rivals[c.b], c)
	}
	taken := map[*course]bool{}
	open := func(c *candidate) bool { return !taken[c.a] && !taken[c.b] && c.plausible(known) }
	for _, c := range all {
		if !open(c) {
			continue
		}
		contested := slices.ContainsFunc(slices.Concat(rivals[c.a], rivals[c.b]), func(rival *candidate) bool {
			return rival != c && slices.Compare(rival.rank[:], c.rank[:]) >= 0 && open(rival)
		})
		if !contested {
			taken[c.a] = true
			taken[c.b] = true
			chosen = append(chosen, c)
			known = append(known, c.Offset)
		}
	}
	return chosen
}

// plausible tells whether an offset that no other fault confirms could be true.
func (c *candidate) plausible(known []Offset) bool {
	if c.rank[0] > 0 || c.inStep() {
		return true
	}
	if c.twoPlaces() {
		return false
	}
	recent := slices.DeleteFunc(slices.Clone(known), func(k Offset) bool { return k.At.Sub(c.At).Abs() > TrustedFor })
	if len(recent) > 0 {
		return slices.ContainsFunc(recent, func(k Offset) bool { return k.withinZone().agrees(c.withinZone()) })
	}
	return math.Abs(c.withinZone().Seconds) < zoneSlack.Seconds()
}
