// Package groups finds the three-phase sets of a record from its channels' names, phases and units.
package groups

import (
	"slices"
	"strings"
)

// Channel is what a CFG says of an analog channel.
type Channel struct{ Name, Phase, Circuit, Unit string }

// Quantity is what a channel measures.
type Quantity string

// The quantities. A channel of any other has the empty one.
const (
	Voltage Quantity = "voltage"
	Current Quantity = "current"
)

// Group is a three-phase set. Channels count from 0.
type Group struct {
	Name     string   `json:"name"` // the circuit, or what the channels' names share; may be empty
	Quantity Quantity `json:"quantity"`
	Phases   [3]int   `json:"phases"`
	Neutral  int      `json:"neutral"` // 3U0 or 3I0; -1 without one
}

// Find returns the complete sets, in the order of their first channels.
func Find(channels []Channel) []Group {
	type key struct {
		quantity      Quantity
		circuit, stem string
	}
	var all []*Group
	latest := map[key]*Group{}
	for i, channel := range channels {
		quantity, phase, stem := readChannel(channel)
		if quantity == "" || phase == noPhase {
			continue
		}
		k := key{quantity, strings.TrimSpace(channel.Circuit), strings.ToLower(stem)}
		group := latest[k]
		if group == nil || phase != neutral && group.Phases[phase] >= 0 {
			group = &Group{Name: stem, Quantity: quantity, Phases: [3]int{-1, -1, -1}, Neutral: -1}
			latest[k] = group
			all = append(all, group)
		}
		if phase != neutral {
			group.Phases[phase] = i
		} else if group.Neutral < 0 {
			group.Neutral = i
		}
	}
	var found []Group
	taken := make([]bool, len(channels))
	for _, group := range all {
		if !slices.Contains(group.Phases[:], -1) {
			found = append(found, *group)
			for _, channel := range group.Phases {
				taken[channel] = true
			}
		}
	}
	found = append(found, neighbours(channels, taken)...)
	found = append(found, series(channels, taken)...)
	slices.SortFunc(found, func(a, b Group) int { return a.Phases[0] - b.Phases[0] })
	for i := range found {
		complete(&found[i], channels)
	}
	return found
}

// neighbours finds runs of A, B, C among the channels whose names share no stem, such as F1-IA, F2-IB, F3-IC.
func neighbours(channels []Channel, taken []bool) []Group {
	var found []Group
	for i := 0; i+2 < len(channels); i++ {
		first, _, _ := readChannel(channels[i])
		run := first != ""
		for p := 0; p < 3 && run; p++ {
			quantity, phase, _ := readChannel(channels[i+p])
			run = !taken[i+p] && quantity == first && phase == p
		}
		if run {
			found = append(found, Group{Quantity: first, Phases: [3]int{i, i + 1, i + 2}, Neutral: -1})
			taken[i] = true
			taken[i+1] = true
			taken[i+2] = true
		}
	}
	return found
}

// complete names a group after its circuit, and gives it the neutral channel that follows it.
func complete(group *Group, channels []Channel) {
	circuit := strings.TrimSpace(channels[group.Phases[0]].Circuit)
	if len([]rune(circuit)) > 1 && circuit == strings.TrimSpace(channels[group.Phases[1]].Circuit) {
		group.Name = circuit
	}
	if next := group.Phases[2] + 1; group.Neutral < 0 && next < len(channels) {
		if quantity, phase, _ := readChannel(channels[next]); quantity == group.Quantity && phase == neutral {
			group.Neutral = next
		}
	}
}
