package recorder

import (
	"slices"
	"sort"

	"github.com/svrec/svrec/recorder/internal/timeline"
	"github.com/svrec/svrec/redundancy"
)

// playedSource is a Player's source with its place in the history.
type playedSource struct {
	*source
	index   int   // among the setup's sources, or -1
	columns []int // of each channel in the kept rows, or -1
	quality timeline.Series[TimeQuality]

	kept  *Samples        // nil where they are missing
	first timeline.Sample // of kept
	mark  int             // the next of kept.Marks to restore
}

type playedDiscrete struct {
	*discrete
	index  int
	invert bool // against the configuration of its day
}

type playedEquipment struct {
	*equipment
	index int
	kept  *Equipment
}

// link finds the player's sources, equipment and discretes in a setup.
func (p *Player) link(setup *Setup) {
	p.setup = setup
	lack := func(name string) {
		if !slices.Contains(p.lacking, name) {
			p.lacking = append(p.lacking, name)
		}
	}
	for _, s := range p.sources {
		s.link(setup, lack)
	}
	for i := range p.discretes {
		d := &p.discretes[i]
		d.index = findDiscrete(setup.Discretes, &d.config)
		if d.index < 0 {
			lack(d.config.Name)
			continue
		}
		d.invert = d.config.Invert != setup.Discretes[d.index].Invert
	}
	for i := range p.equipment {
		e := &p.equipment[i]
		e.index = slices.IndexFunc(setup.Equipment, func(kept Equipment) bool { return kept.Name == e.config.Name })
		if e.index >= 0 {
			e.kept = &setup.Equipment[e.index]
		}
	}
}

// findDiscrete goes by the name, and else by the member that it is read from.
func findDiscrete(kept []Discrete, d *Discrete) int {
	if i := slices.IndexFunc(kept, func(k Discrete) bool { return k.Name == d.Name && k.Equipment == d.Equipment }); i >= 0 {
		return i
	}
	return slices.IndexFunc(kept, func(k Discrete) bool {
		return k.Primary.ID != "" && k.Primary.ID == d.Primary.ID && k.Primary.Index == d.Primary.Index && slices.Equal(k.Primary.Path, d.Primary.Path)
	})
}

func (s *playedSource) link(setup *Setup, lack func(name string)) {
	s.index = slices.IndexFunc(setup.Sources, func(kept Source) bool { return kept.Name == s.config.Name && kept.Rate == int(s.rate) })
	if s.index < 0 {
		lack(s.config.Name)
		return
	}
	kept := setup.Sources[s.index].Channels
	s.columns = s.columns[:0]
	for _, c := range s.channels {
		column := -1
		for i, k := range kept {
			if column < 0 && k.Quantity == c.Quantity && k.Phase == c.Phase && k.Set == c.Set && k.Name == c.Name && !slices.Contains(s.columns, i) {
				column = i
			}
		}
		if column < 0 {
			lack(s.config.Name + " " + c.label())
		}
		s.columns = append(s.columns, column)
	}
}

// load turns to a stretch that begins at start.
func (s *playedSource) load(stretch *Stretch, start timeline.Time) {
	s.kept = nil
	if s.index < 0 || s.index >= len(stretch.Samples) || len(stretch.Samples[s.index].Marks) == 0 {
		return
	}
	s.kept = &stretch.Samples[s.index]
	s.first = s.rate.Index(start)
	s.mark = 0
	// A stretch may begin within a step, and the samples before it never came.
	s.chooser.Restore(int64(s.first), redundancy.Mark{Flags: redundancy.Missing}, nil)
	for _, change := range s.kept.TimeQuality {
		s.quality.Set(s.rate.Time(s.first+timeline.Sample(change.At)), change.Value)
	}
	if s.kept.Backup != "" {
		s.subscriptions[redundancy.Backup].match.ID = s.kept.Backup
	}
}

func (s *playedSource) restore(until timeline.Time) {
	end := int64(s.rate.Index(until))
	for s.kept != nil && s.mark < len(s.kept.Marks) {
		runEnd := int64(s.first) + int64(s.kept.Rows)
		if s.mark+1 < len(s.kept.Marks) {
			runEnd = int64(s.first) + s.kept.Marks[s.mark+1].At
		}
		s.chooser.Restore(min(runEnd, end), s.translate(s.kept.Marks[s.mark].Value), s.fillRow)
		if runEnd > end {
			return
		}
		s.mark++
	}
	s.chooser.Restore(end, redundancy.Mark{Flags: redundancy.Missing}, nil)
}

func (s *playedSource) fillRow(n int64, row []int32) {
	kept := s.kept.Values[int(n-int64(s.first))*s.kept.Stride:]
	for channel, column := range s.columns {
		row[channel] = Missing
		if column >= 0 {
			row[channel] = kept[column]
		}
	}
}

// translate renumbers the channels of a mark. One that the history lacks is invalid.
func (s *playedSource) translate(kept redundancy.Mark) redundancy.Mark {
	mark := redundancy.Mark{Flags: kept.Flags, Timing: kept.Timing}
	for channel, column := range s.columns {
		if column < 0 {
			mark.Flags |= redundancy.Invalid
		}
		if column < 0 || kept.Invalid.Has(column) {
			mark.Invalid.Add(channel)
		}
		if column >= 0 && kept.Overflow.Has(column) {
			mark.Overflow.Add(channel)
		}
	}
	return mark
}

// within returns the changes that fall in a part of their stretch.
func within[T any](changes []Change[T], part stretchPart) []Change[T] {
	first := func(at timeline.Time) int {
		return sort.Search(len(changes), func(i int) bool { return changes[i].At >= int64(at-part.start) })
	}
	return changes[first(part.from):first(part.to)]
}

func (d playedDiscrete) restore(rx *gooseReceiver, s *Stretch, part stretchPart) {
	if d.index < 0 || d.index >= len(s.Discretes) {
		// It keeps its state, as when its publisher is silent, so that a hole shows no breaker as opening.
		was, _ := d.levels.Latest()
		was.valid = false
		d.levels.Set(part.from, was)
		return
	}
	for _, change := range within(s.Discretes[d.index], part) {
		at := part.start + timeline.Time(change.At)
		now := level{on: change.Value&LevelOn != 0, valid: change.Value&LevelValid != 0, lastValidOn: change.Value&LevelLastValidOn != 0}
		if d.invert && now.valid {
			now.on = !now.on
			now.lastValidOn = now.on
		}
		d.levels.Set(at, now)
		if change.Value&LevelEdge != 0 && (now.on && d.config.OnRise || !now.on && d.config.OnFall) {
			d.start(rx, at, now.on)
		}
	}
}

// restore takes over the choices of the day: all of them for a cut, and else only the operator's.
func (e playedEquipment) restore(s *Stretch, part stretchPart, cut bool) {
	if e.index < 0 || e.index >= len(s.Equipment) {
		e.frequency.Set(part.from, Missing)
		return
	}
	past := &s.Equipment[e.index]
	for i, kept := range []*Input{&e.kept.Voltage, &e.kept.Current} {
		for _, change := range within(past.Standby[i], part) {
			if in := e.inputs[i]; in != nil {
				in.manual = in.choiceLike(kept, change.Value, cut)
			}
		}
	}
	if cut {
		for _, change := range within(past.Frequency, part) {
			e.frequency.Set(part.start+timeline.Time(change.At), change.Value)
		}
		e.frequency.Forget(part.from - timeline.Second)
	}
}

func (in *input) choiceLike(kept *Input, was StandbyChoice, cut bool) int {
	switch {
	case !cut && !was.ByOperator, was.Index > len(kept.Standby):
		return automatic
	case was.Index == 0:
		return 0
	}
	name := kept.Standby[was.Index-1].String()
	return slices.IndexFunc(in.choices, func(c choice) bool { return c.name == name })
}
