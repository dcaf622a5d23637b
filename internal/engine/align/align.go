// Package align finds how the clocks of several captures of one bus differ, from the frames that they share.
//
// Equal frames alone prove little: a test set's steady wave repeats exactly each second. So whole seconds are
// taken only from frames that are rare in their captures or that PRP or HSR has numbered, or from a conflict.
package align

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/svrec/svrec/internal/wire/pcap"
)

// Clocks is what must be done to the captures' times.
type Clocks struct {
	pcap.Corrections
	// Doubt is how far the clock that was kept may be off, where nothing tells that it is the right one.
	Doubt    time.Duration
	Warnings []string
}

// Find reads the captures through, if they have several ports. It leaves an offset up to the slack alone,
// which may as well be the networks' delay.
func Find(ctx context.Context, paths []string, slack time.Duration) (Clocks, error) {
	var clocks Clocks
	ports, names, err := clocks.read(ctx, paths)
	links := linksOf(ports, names)
	clocks.findSteps(ports, names, links)
	if clocks.Steps != nil {
		ports, names, err = clocks.read(ctx, paths)
		links = linksOf(ports, names)
	}
	clocks.settle(ports, names, links, int64(slack))
	if clocks.Unsorted != nil {
		clocks.listPorts(names)
	}
	return clocks, err
}

// read returns no ports where there is nothing to align. It notes the files that must be sorted.
func (c *Clocks) read(ctx context.Context, paths []string) (ports []*port, names []string, err error) {
	reader, err := pcap.OpenCorrected(c.Corrections, paths...)
	if err != nil {
		return nil, nil, err
	}
	defer reader.Close()
	if len(reader.Ports()) < 2 {
		return nil, nil, nil
	}
	var s survey
	for err == nil && ctx.Err() == nil {
		frames, readErr := reader.Read()
		for i := range frames {
			s.take(&frames[i])
		}
		err = readErr
	}
	// What could be read before an error is replayed too, and the replay reports that error.
	names = reader.Ports()
	if ctx.Err() != nil || len(names) > math.MaxUint8 {
		return nil, nil, ctx.Err()
	}
	for _, p := range s.ports {
		p.conclude()
	}
	c.Unsorted = reader.Unsorted()
	return s.ports, names, nil
}

func (c *Clocks) settle(ports []*port, names []string, links []link, slack int64) {
	for _, l := range links {
		if l.wanders {
			c.Doubt = max(c.Doubt, time.Duration(l.farthest))
			c.Warnings = append(c.Warnings, fmt.Sprintf(
				"the clocks of %s and %s step or drift against each other, and only their usual distance is taken out; replay each alone to compare", names[l.first], names[l.second]))
		}
	}
	for _, g := range groupsOf(ports, links) {
		kept, reason, doubt := g.choose(slack)
		c.Doubt = max(c.Doubt, time.Duration(doubt))
		for _, m := range g {
			if ahead := m.ahead - kept.ahead; abs(ahead) > slack {
				c.correct(names, m.number, time.Duration(ahead), names[kept.number], reason)
			}
		}
	}
}

func (c *Clocks) listPorts(names []string) {
	if c.Ahead == nil {
		c.Ahead = map[string]time.Duration{}
		for _, name := range names {
			c.Ahead[name] = 0
		}
	}
}

func (c *Clocks) correct(names []string, number int, ahead time.Duration, kept, reason string) {
	c.listPorts(names)
	c.Ahead[names[number]] = ahead
	way := "ahead of"
	if ahead < 0 {
		way = "behind"
	}
	c.Warnings = append(c.Warnings, fmt.Sprintf("the clock of %s is %v %s that of %s, which is kept: %s",
		names[number], ahead.Abs().Round(time.Millisecond), way, kept, reason))
}

// linksOf relates every two ports, the best proofs first.
func linksOf(ports []*port, names []string) (links []link) {
	for i, a := range ports {
		for j := i + 1; j < len(ports); j++ {
			l, related := pair{a, ports[j]}.relate()
			// Two captures that rotate at the same hours seem to follow each other too. Their names tell the series apart.
			if l.proof == followsOn {
				l.matches = likeness(names[i], names[j])
			}
			if related {
				l.first = i
				l.second = j
				links = append(links, l)
			}
		}
	}
	slices.SortStableFunc(links, func(a, b link) int { return cmp.Or(cmp.Compare(a.proof, b.proof), cmp.Compare(b.matches, a.matches)) })
	return links
}

func likeness(a, b string) (equalBytes int) {
	for i := range min(len(a), len(b)) {
		if a[i] == b[i] {
			equalBytes++
		}
	}
	return equalBytes
}

// member is a port with its clock's lead over some one clock of its group.
type member struct {
	*port
	number int
	ahead  int64
}

// group is ports whose clocks are known against each other, in the order in which they were named.
type group []member

func groupsOf(ports []*port, links []link) []group {
	owner := make([]int, len(ports))
	ahead := make([]int64, len(ports))
	for i := range owner {
		owner[i] = i
	}
	for _, l := range links {
		joining := owner[l.second]
		if joining == owner[l.first] {
			continue
		}
		shift := ahead[l.first] + l.ahead - ahead[l.second]
		for i := range owner {
			if owner[i] == joining {
				owner[i] = owner[l.first]
				ahead[i] += shift
			}
		}
	}
	groups := make([]group, len(ports))
	for i, p := range ports {
		groups[owner[i]] = append(groups[owner[i]], member{p, i, ahead[i]})
	}
	return slices.DeleteFunc(groups, func(g group) bool { return len(g) < 2 })
}

// choose returns the member whose clock is kept, and by how much others that are as credible differ from it.
func (g group) choose(slack int64) (kept member, reason string, doubt int64) {
	if i := slices.IndexFunc(g, func(m member) bool { return m.hasPTP }); i >= 0 {
		truth := g[i].ahead - g[i].ptpError
		return g.nearest(slack, func(m member) int64 { return m.ahead - truth }), "it is the nearest to PTP in the traffic", 0
	}
	var phases []int64
	for _, m := range g {
		for _, phase := range m.phases {
			phases = append(phases, withinSecond(phase-m.ahead))
		}
	}
	top, _ := commonest(phases)
	offBy := func(m member) int64 {
		if len(phases) == 0 {
			return 0
		}
		return abs(withinSecond(top + m.ahead))
	}
	kept = g.nearest(slack, offBy)
	for _, m := range g {
		asCredible := offBy(m) <= offBy(kept)+slack || offBy(kept) > slack
		if apart := abs(m.ahead - kept.ahead); asCredible && apart > slack {
			doubt = max(doubt, apart)
		}
	}
	if doubt > 0 {
		return kept, "nothing tells which is right, so the records' time quality is lowered", doubt
	}
	return kept, "it agrees with the samples' second", 0
}

// nearest returns the first member that no other beats by more than the slack.
func (g group) nearest(slack int64, offBy func(member) int64) member {
	best := g[0]
	for _, m := range g {
		if abs(offBy(m))+slack < abs(offBy(best)) {
			best = m
		}
	}
	return best
}
