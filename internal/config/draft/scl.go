package draft

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/svrec/svrec/internal/config/scl"
)

// FromSCL drafts a source for each SampledValueControl, and a discrete for each binary value of each GSEControl.
func FromSCL(origin string, station *scl.Station) *Draft {
	d := &Draft{Origin: origin, station: station.Name, frequency: station.Frequency}
	for _, warning := range station.Warnings {
		d.warnf("%s", warning)
	}
	template := false
	for _, stream := range station.Streams {
		d.addSource(d.sourceOf(stream))
	}
	uses := map[string]int{}
	for _, g := range station.Goose {
		for _, m := range g.Members {
			uses[g.IED+" "+m.Description]++
		}
	}
	for _, g := range station.Goose {
		d.publishers = append(d.publishers, d.publisherOf(g, uses))
		template = template || g.IED == "TEMPLATE"
	}
	if template {
		d.warnf("the IED is named TEMPLATE, as in an ICD; put its real name into each gocb")
	}
	return d
}

func describe(b scl.Block) string {
	text := fmt.Sprintf("%s, data set %s, confRev %d", b.Reference, b.DataSet, b.ConfRev)
	if b.VLAN != nil {
		text += fmt.Sprintf(", VLAN %d", *b.VLAN)
	}
	if b.Description != "" {
		text += ": " + b.Description
	}
	return text
}

func (d *Draft) sourceOf(stream scl.Stream) source {
	s := source{
		name: cmp.Or(stream.SVID, stream.IED), rate: stream.Rate, notes: []string{describe(stream.Block)},
		selector:  selectorOf("svid", stream.SVID, stream.APPID, stream.Dst.String()),
		equipment: d.unique("equipment", cmp.Or(stream.Bay, stream.IED)),
	}
	const highestKV = 1500
	if stream.KV <= highestKV {
		s.kv = stream.KV
	}
	if stream.PerCycle {
		s.rate *= d.frequency
		if d.frequency == 0 {
			s.notes = append(s.notes, fmt.Sprintf("%d samples a cycle; the rate is learned from the stream", stream.Rate))
		}
	}
	for _, c := range stream.Channels {
		entry := channel{unit: c.Unit, phase: c.Phase, set: c.Set, scale: c.Scale, note: c.Reference + " " + c.Description}
		if c.Set == 0 {
			entry.name = d.unique("channel of "+s.equipment, singleName(c))
		}
		if c.Rated > 0 {
			entry.note += fmt.Sprintf(", rated %.0f %s", c.Rated, c.Unit)
		}
		if c.Assumed {
			entry.note += " (phase assumed)"
		}
		s.channels = append(s.channels, entry)
	}
	if slices.ContainsFunc(stream.Channels, func(c scl.Channel) bool { return c.Assumed }) {
		d.warnf("%s: the file does not tell its channels' phases; they are assumed from their numbers", s.name)
	}
	return s
}

// singleName starts with a word, so that it cannot be taken for a channel of a set.
func singleName(c scl.Channel) string {
	return cmp.Or(letters[c.Unit], "Signal") + " " + cmp.Or(strings.TrimSpace(c.Description), c.Reference)
}

// publisherOf names a discrete by its description, and by its reference too where the IED uses those words again.
func (d *Draft) publisherOf(g scl.Goose, uses map[string]int) publisher {
	p := publisher{note: describe(g.Block), selector: selectorOf("gocb", g.Reference, g.APPID, g.Dst.String())}
	for _, m := range g.Members {
		entry := member{index: m.Index, path: m.Path, quality: m.Quality, note: m.Reference + ", " + cmp.Or(m.Type, "of unknown type")}
		if !m.Binary() {
			entry.note += " " + m.Description
			p.members = append(p.members, entry)
			continue
		}
		object := strings.TrimSuffix(strings.TrimSuffix(m.Reference, ".stVal"), ".general")
		name := g.IED + " " + m.Description
		if m.Description == "" || uses[name] > 1 {
			name += " " + object
		}
		entry.name = d.unique("discrete", name)
		switch protects := strings.HasPrefix(m.Class, "P") || m.Class == "RBRF"; {
		case object == m.Reference: // not the object's main value
		case m.Class == "XCBR" && m.Object == "Pos":
			entry.trigger = "both"
			entry.normal = true
		case protects && slices.Contains([]string{"Op", "Tr", "OpEx", "OpIn"}, m.Object):
			entry.trigger = "rise"
		}
		p.members = append(p.members, entry)
	}
	return p
}
