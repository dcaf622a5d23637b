package scl

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
)

func (r *reader) readInputs(doc *document) {
	r.inputs = map[string][]extRef{}
	for _, ied := range doc.IEDs {
		nodes := slices.Clone(ied.Clients)
		for _, d := range ied.Devices {
			nodes = append(append(nodes, d.Zero), d.Nodes...)
		}
		for _, n := range nodes {
			for _, input := range n.Inputs {
				// One with no IED is a place that is not yet bound.
				if input.IED != "" && input.IED != "@" && input.Service != "Poll" && input.Service != "Report" {
					r.inputs[ied.Name] = append(r.inputs[ied.Name], input)
				}
			}
		}
	}
}

// SubscribedBy returns the station as one IED's ExtRefs see it: only the publishers that they name,
// with the other channels and members marked Unwanted.
func (s *Station) SubscribedBy(ied string) (*Station, error) {
	inputs := s.inputs[ied]
	if len(inputs) == 0 {
		others := cmp.Or(strings.Join(slices.Sorted(maps.Keys(s.inputs)), ", "), "none")
		return nil, fmt.Errorf("no IED named %q has an ExtRef to GOOSE or Sampled Values; those that have: %.400s", ied, others)
	}
	own := *s
	own.Streams = nil
	own.Goose = nil
	own.Warnings = slices.Clone(s.Warnings)
	found := make([]bool, len(inputs))
	wants := func(b *Block, fits func(*extRef) bool) (wanted bool) {
		for i := range inputs {
			if input := &inputs[i]; input.allows(b) && (input.Class == "" && input.Block != "" || fits(input)) {
				found[i] = true
				wanted = true
			}
		}
		return wanted
	}
	for _, stream := range s.Streams {
		stream.Channels = slices.Clone(stream.Channels)
		for i := range stream.Channels {
			c := &stream.Channels[i]
			c.Unwanted = !wants(&stream.Block, func(input *extRef) bool { return input.nodeRef == c.node })
		}
		completeSets(stream.Channels)
		if slices.ContainsFunc(stream.Channels, func(c Channel) bool { return !c.Unwanted }) {
			own.Streams = append(own.Streams, stream)
		}
	}
	for _, g := range s.Goose {
		g.Members = slices.Clone(g.Members)
		for i := range g.Members {
			m := &g.Members[i]
			m.Unwanted = !wants(&g.Block, m.isNamedBy)
		}
		if slices.ContainsFunc(g.Members, func(m Member) bool { return !m.Unwanted }) {
			own.Goose = append(own.Goose, g)
		}
	}
	for i, input := range inputs {
		if !found[i] && input.Attribute != "q" && input.Attribute != "t" {
			own.Warnings = append(own.Warnings, fmt.Sprintf("%s subscribes to %s%s, which nothing in the file publishes", ied, input.IED, input.reference()))
		}
	}
	return &own, nil
}

// allows tells whether the input may come by a control block.
func (e *extRef) allows(b *Block) bool {
	return e.IED == b.at.ied && (e.Block == "" || e.Block == b.at.block && cmp.Or(e.BlockDevice, e.Device, b.at.device) == b.at.device)
}

func (m *Member) isNamedBy(input *extRef) bool {
	switch {
	case input.nodeRef != m.node || input.Object != "" && input.Object != m.Object:
		return false
	case input.Attribute == "":
		return m.isState() || !m.Binary()
	}
	return strings.HasPrefix(m.Reference+".", input.reference()+"."+input.Attribute+".")
}

// completeSets wants all three phases of a set of which any channel is wanted.
func completeSets(channels []Channel) {
	for _, wanted := range channels {
		for i, c := range channels {
			if !wanted.Unwanted && c.Set != 0 && c.Set == wanted.Set && c.Unit == wanted.Unit && c.Phase != "N" {
				channels[i].Unwanted = false
			}
		}
	}
}
