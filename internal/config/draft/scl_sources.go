package draft

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/config/scl"
	"github.com/svrec/svrec/internal/config/strictyaml"
)

// pair makes another unit's set on the same transformer the backup of this one, if the recorder can choose between them.
func (d *draft) pair(first, second *set) {
	a, b := first.stream, second.stream
	if a == b || first.backup != nil {
		return
	}
	sameScales := !slices.ContainsFunc([]string{"A", "B", "C"}, func(phase string) bool { return !sameScale(first.channel(phase), second.channel(phase)) })
	if a.rate != b.rate || a.rate == 0 && a.Rate != b.Rate || a.Float != b.Float || !sameScales {
		d.warnf("%s and %s both measure %s, but differ in rate or scale, so neither is the other's backup", a.name, b.name, first.transformer.Path)
		return
	}
	first.backup = second
	second.isBackup = true
}

func sameScale(a, b *scl.Channel) bool {
	return cmp.Or(a.Scale, usualScales[a.Unit]) == cmp.Or(b.Scale, usualScales[b.Unit])
}

// addSourcesOf gives a stream one source for each backup that its sets have, and one for what has none.
// The streams that it is the backup of must come first.
func (d *draft) addSourcesOf(s *stream) {
	var backups []*stream
	for _, set := range s.sets {
		if set.backup != nil && !slices.Contains(backups, set.backup.stream) {
			backups = append(backups, set.backup.stream)
		}
	}
	for _, backup := range backups {
		d.addPairedSource(s, backup)
	}
	own := s.newSource()
	for _, set := range s.sets {
		if set.backup == nil && !set.isBackup {
			own.takeSet(set, func(string) bool { return true })
		}
	}
	for i, c := range s.Channels {
		if s.placed[i].source == nil && !c.Unwanted {
			d.takeSingle(own, s, i)
		}
	}
	if slices.ContainsFunc(s.placed, func(p placement) bool { return p.source == own }) {
		d.addSource(s.Reference, s.name, own)
	}
}

// newSource begins with every channel skipped.
func (s *stream) newSource() *source {
	out := &source{primary: s.selector, rate: s.rate, float: s.Float, localSync: s.localSync, notes: []string{describe(s.Block)}}
	if s.rate == 0 && s.PerCycle && s.Rate != 0 {
		out.notes = append(out.notes, fmt.Sprintf("%d samples a cycle; the rate is learned from the stream", s.Rate))
	}
	for _, c := range s.Channels {
		note := c.Reference + " " + c.Description
		if c.Rated > 0 {
			note += fmt.Sprintf(", rated %.0f %s", c.Rated, c.Unit)
		}
		out.channels = append(out.channels, channel{unit: c.Unit, phase: c.Phase, scale: c.Scale, note: note})
	}
	return out
}

// takeSet gives the source a further set, with the phases that wanted allows.
func (s *source) takeSet(set *set, wanted func(phase string) bool) {
	set.point = point{s, 1}
	for _, c := range s.channels {
		if c.unit == set.unit {
			set.point.set = max(set.point.set, c.set+1)
		}
	}
	for phase, i := range set.members {
		if !wanted(phase) {
			continue
		}
		s.channels[i].set = set.point.set
		set.stream.placed[i] = placement{s, i}
		if set.channel(phase).Assumed {
			s.channels[i].doubt = "the phase is assumed from the order"
		}
	}
}

// takeSingle gives the source a channel by itself. Its name starts with a word, so that it cannot be taken for one of a set.
func (d *draft) takeSingle(to *source, s *stream, i int) {
	c := &s.Channels[i]
	to.channels[i].name = d.unique("channel of "+s.IED, cmp.Or(letters[c.Unit], "Signal")+" "+cmp.Or(strings.TrimSpace(c.Description), c.Reference))
	s.placed[i] = placement{to, i}
}

func (d *draft) addPairedSource(s, backup *stream) {
	out := s.newSource()
	out.backup = &backup.selector
	out.localSync = s.localSync || backup.localSync
	out.notes = append(out.notes, describe(backup.Block))
	for _, set := range s.sets {
		if set.backup == nil || set.backup.stream != backup {
			continue
		}
		shared := func(phase string) bool {
			_, has := set.backup.members[phase]
			return has && sameScale(set.channel(phase), set.backup.channel(phase))
		}
		out.takeSet(set, shared)
		for phase, i := range set.members {
			if shared(phase) {
				backup.placed[set.backup.members[phase]] = placement{out, i}
				if set.backup.channel(phase).Assumed {
					out.channels[i].doubt = cmp.Or(out.channels[i].doubt, "the backup's phase is assumed from the order")
				}
			}
		}
	}
	for i := range s.Channels {
		if j := counterpart(s, i, backup); j >= 0 {
			d.takeSingle(out, s, i)
			backup.placed[j] = placement{out, i}
		}
	}
	for _, p := range backup.placed {
		name := config.Skip
		if p.source == out {
			name = out.channels[p.at].spelling()
		}
		out.order = append(out.order, strictyaml.Scalar(name))
	}
	d.addSource(s.Reference, s.name, out)
}

// counterpart finds the backup's channel on the same transformer as a channel by itself, or returns -1.
func counterpart(s *stream, i int, backup *stream) int {
	c := &s.Channels[i]
	if c.Set != 0 || c.Unwanted || c.Place.Apparatus == nil || s.placed[i].source != nil {
		return -1
	}
	for j := range backup.Channels {
		other := &backup.Channels[j]
		if other.Set == 0 && backup.placed[j].source == nil && other.Place == c.Place && other.Unit == c.Unit && other.Phase == c.Phase &&
			other.Reference == c.Reference && sameScale(c, other) {
			return j
		}
	}
	return -1
}

// reversed returns a set with the other sign, as a source of its own on the same publishers.
func (d *draft) reversed(p point) point {
	out := *p.source
	out.notes = []string{"The same streams with the other sign, for the second circuit on this CT"}
	out.channels = slices.Clone(out.channels)
	kept := map[string]string{}
	for i, c := range out.channels {
		out.channels[i] = channel{note: c.note}
		if c.unit == "A" && c.set == p.set {
			out.channels[i] = channel{unit: c.unit, phase: c.phase, set: 1, scale: c.scale, reversed: true, note: c.note}
			kept[c.spelling()] = out.channels[i].spelling()
		}
	}
	out.order = slices.Clone(out.order)
	for i, name := range out.order {
		out.order[i] = strictyaml.Scalar(cmp.Or(kept[name], config.Skip))
	}
	return point{d.addSource(fmt.Sprintf("%s/%d reversed", p.source.id, p.set), p.source.name+" reversed", &out), 1}
}
