package config

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/svrec/svrec/internal/config/strictyaml"
	"github.com/svrec/svrec/recorder"
	"github.com/svrec/svrec/redundancy"
)

// Limits, well above real use.
const (
	maxInterfaces = 16
	maxChannels   = redundancy.MaxChannels
	maxSources    = 4096
	maxEquipment  = 8192
	maxDiscretes  = 16384
	// maxHistory bounds the pre-fault history of all sources together, in bytes.
	maxHistory = 8 << 30
)

func item(list string, i int) string { return list + "[" + strconv.Itoa(i) + "]" }

// directory finds the entries of one list by name.
type directory[T any] struct {
	what    string
	entries map[string]*T
	// suggested bounds the search for near names, which takes time in proportion to the list.
	suggested int
}

func index[T any](p *strictyaml.Problems, key, what string, limit int, list []T, name func(*T) string) *directory[T] {
	p.AtMost(key, len(list), limit)
	d := &directory[T]{what: what, entries: map[string]*T{}}
	for i := range list {
		if name := name(&list[i]); d.entries[name] == nil {
			d.entries[name] = &list[i]
		} else if name != "" {
			p.Addf(item(key, i)+".name", "there is already %s named %q; give each its own name", what, name)
		}
	}
	return d
}

func (d *directory[T]) find(p *strictyaml.Problems, key, name string) *T {
	if entry := d.entries[name]; entry != nil {
		return entry
	}
	advice := "add it, or mend the name"
	d.suggested++
	if d.suggested < 20 {
		if near := strictyaml.Nearest(name, slices.Sorted(maps.Keys(d.entries))); near != "" {
			advice = "did you mean " + strconv.Quote(near) + "?"
		}
	}
	p.Addf(key, "%q is not the name of %s; %s", name, d.what, advice)
	return nil
}

// PointOf reads SOURCE, or SOURCE/SET where no source has that whole name.
func PointOf(text string, isSource func(name string) bool) recorder.Point {
	if at := strings.LastIndexByte(text, '/'); at >= 0 && !isSource(text) {
		if set, err := strconv.Atoi(text[at+1:]); err == nil && set > 0 {
			return recorder.Point{Source: text[:at], Set: set}
		}
	}
	return recorder.Point{Source: text, Set: 1}
}

type references struct {
	sources   *directory[Source]
	equipment *directory[Equipment]
	discretes *directory[Discrete]
}

func (c *Config) checkBus(p *strictyaml.Problems) {
	c.checkGroups(p)
	r := references{
		sources:   index(p, "sources", "a source", maxSources, c.Sources, func(s *Source) string { return s.Name }),
		equipment: index(p, "equipment", "an equipment", maxEquipment, c.Equipment, func(e *Equipment) string { return e.Name }),
		discretes: &directory[Discrete]{what: "a discrete", entries: map[string]*Discrete{}},
	}
	// A name may repeat across equipment. Standby then takes the discrete of its own equipment, or else the first.
	index(p, "discretes", "a discrete", maxDiscretes, c.Discretes, func(d *Discrete) string { return strings.TrimSpace(d.Name + " " + d.Equipment) })
	for i, d := range c.Discretes {
		r.discretes.entries[d.Name] = &c.Discretes[i]
		if d.Equipment != "" {
			r.equipment.find(p, item("discretes", i)+".equipment", d.Equipment)
		}
	}
	history := 0.0
	for i, s := range c.Sources {
		history += c.Record.Pre.Seconds() * float64(max(s.Rate, 4000)*max(len(s.Channels), 8)*4)
		for j, channel := range s.Channels {
			if channel.Equipment != "" {
				r.equipment.find(p, item(item("sources", i)+".channels", j)+".equipment", channel.Equipment)
			}
		}
	}
	if history > maxHistory {
		p.Addf("record.pre", "would keep %.0f GiB of samples in memory, and the limit is %d GiB", history/(1<<30), maxHistory>>30)
	}
	for i := range c.Equipment {
		r.checkEquipment(p.At(item("equipment", i)), &c.Equipment[i])
	}
}

func (r *references) checkEquipment(p *strictyaml.Problems, e *Equipment) {
	if e.Voltage != "" {
		r.checkInput(p, "voltage", "U", Names{e.Voltage}, e.Standby.Voltage)
	}
	r.checkInput(p, "current", "I", e.Current, e.Standby.Current)
	if e.Line != nil && e.Line.Parallel != "" {
		parallel := r.equipment.find(p, "line.parallel", e.Line.Parallel)
		if parallel == e {
			p.Addf("line.parallel", "must name another line")
		}
	}
}

func (r *references) checkInput(p *strictyaml.Problems, key, letter string, normal Names, standby []Alternative) {
	rate := 0
	seen := map[recorder.Point]bool{}
	check := func(key, text string) {
		point := PointOf(text, func(name string) bool { return r.sources.entries[name] != nil })
		s := r.sources.find(p, key, point.Source)
		if s == nil {
			return
		}
		if seen[point] {
			p.Addf(key, "%q is listed twice", text)
		}
		seen[point] = true
		for _, phase := range "abc" {
			if name := canonical(letter + string(phase) + strconv.Itoa(point.Set)); !slices.Contains(s.ChannelNames(), name) {
				p.Addf(key, "source %q has no channel %s", s.Name, name)
				return
			}
		}
		if s.Rate != 0 && rate != 0 && s.Rate != rate {
			p.Addf(key, "source %q has %d samples/s, so it cannot be summed with or stand in for one of %d", s.Name, s.Rate, rate)
		}
		rate = max(rate, s.Rate)
	}
	for _, text := range normal {
		check(key, text)
	}
	for i, alternative := range standby {
		at := item("standby."+key, i)
		check(at, alternative.Source)
		if alternative.When != "" {
			r.discretes.find(p, at+".when", alternative.When)
		}
	}
}
