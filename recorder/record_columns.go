package recorder

import (
	"cmp"
	"maps"
	"slices"

	"github.com/svrec/svrec/redundancy"
)

// layout is the columns of the records of one rate.
type layout struct {
	group    *rateGroup
	analogs  []Analog
	statuses []Status
	// equipment is the group's, also that of another rate.
	equipment []*equipment

	copies      []columnCopy
	frequencies []columnOf[*equipment]
	sources     []columnOf[*source] // each has one column per sourceSignals
	standbys    []columnOf[*input]
	discretes   []columnOf[*discrete] // each has its state, and after it whether that is invalid
	seamColumn  int
}

// columnCopy fills adjoining analog columns from one history.
type columnCopy struct {
	dft      *dft
	channels []int
	column   int
}

type columnOf[T any] struct {
	of     T
	column int
}

var sourceSignals = []struct {
	signal Signal
	flags  redundancy.Flags
}{
	{BackupInUse, redundancy.FromBackup},
	{Failed, redundancy.Failed},
	{QualityNotGood, redundancy.Invalid | redundancy.Questionable | redundancy.WrongMode},
	{NotSynchronised, redundancy.Unsynchronised},
	{Interpolated, redundancy.Interpolated},
}

// planner gathers the layouts.
type planner struct {
	layouts []*layout
	placed  map[dftChannel]bool
}

type dftChannel struct {
	dft     *dft
	channel int
}

// equipmentChannels are those that have a column of some equipment.
func (st *station) equipmentChannels() map[dftChannel]bool {
	p := planner{placed: map[dftChannel]bool{}}
	for _, e := range st.equipment {
		if e.singleChannel == "" {
			p.addEquipment(e, nil)
		}
	}
	return p.placed
}

// layOut gives a group's columns. Of a source that it shares, it leaves out the channels that are placed elsewhere.
func (st *station) layOut(m *groupMembers, elsewhere map[dftChannel]bool) []*layout {
	p := planner{placed: map[dftChannel]bool{}}
	maps.Copy(p.placed, elsewhere)
	for _, s := range m.sources {
		l := p.of(s.dft.group)
		l.sources = append(l.sources, columnOf[*source]{s, len(l.statuses)})
		for _, column := range sourceSignals {
			l.statuses = append(l.statuses, Status{Signal: column.signal, Name: s.config.Name})
		}
	}
	busbars := map[threePhase]bool{}
	for _, e := range m.equipment {
		if e.config.Busbar && e.inputs[0] != nil {
			busbars[e.inputs[0].threePhase] = true
		}
	}
	for _, e := range m.equipment {
		if e.singleChannel == "" {
			p.addEquipment(e, busbars)
		}
	}
	for _, s := range m.sources {
		p.addUnplaced(s)
	}
	if len(p.layouts) == 0 && len(m.discretes) > 0 {
		p.of(st.rateGroupOf(defaultRate, st.frequency))
	}
	for _, l := range p.layouts {
		l.equipment = m.equipment
		for _, d := range m.discretes {
			l.discretes = append(l.discretes, columnOf[*discrete]{d, len(l.statuses)})
			l.statuses = append(l.statuses,
				Status{DiscreteState, d.config.Name, d.config.Equipment}, Status{DiscreteInvalid, d.config.Name, d.config.Equipment})
		}
		if len(l.sources) > 0 {
			l.seamColumn = len(l.statuses)
			l.statuses = append(l.statuses, Status{Signal: Seam})
		}
	}
	return p.layouts
}

func (p *planner) of(g *rateGroup) *layout {
	i := slices.IndexFunc(p.layouts, func(l *layout) bool { return l.group == g })
	if i < 0 {
		i = len(p.layouts)
		p.layouts = append(p.layouts, &layout{group: g})
	}
	return p.layouts[i]
}

func (p *planner) addEquipment(e *equipment, busbars map[threePhase]bool) {
	name := e.config.Name
	for _, in := range e.inputs {
		if in == nil || in.quantity == Voltage && !e.config.Busbar && busbars[in.threePhase] {
			continue
		}
		normal := in.choices[0]
		column := Analog{Equipment: name, Quantity: in.quantity, Source: normal.name}
		if len(normal.parts) > 1 {
			for i, part := range normal.parts {
				column.Source = normal.points[i].String()
				p.addSet(part, column)
			}
			column.Source = ""
			column.Sum = true
		}
		p.addSet(in.threePhase, column)
		if l := p.of(in.dft.group); len(in.choices) > 1 {
			l.standbys = append(l.standbys, columnOf[*input]{in, len(l.statuses)})
			l.statuses = append(l.statuses, Status{StandbyInUse, string(in.quantity), name})
		}
	}
	if in := cmp.Or(e.inputs[0], e.inputs[1]); in != nil && e.config.RecordFrequency {
		l := p.of(in.dft.group)
		l.frequencies = append(l.frequencies, columnOf[*equipment]{e, len(l.analogs)})
		l.analogs = append(l.analogs, Analog{Equipment: name, Source: in.choices[0].name, Quantity: Frequency, Scale: hertzPerUnit})
	}
}

func (p *planner) addSet(s threePhase, column Analog) {
	for phase, channel := range s.channels {
		if channel >= 0 {
			column.Phase = phaseNames[phase]
			column.Scale = s.scale[phase]
			p.add(s.dft, channel, column)
		}
	}
}

// addUnplaced keeps the channels that no equipment has put in a column as they came.
func (p *planner) addUnplaced(s *source) {
	for i, c := range s.channels {
		if !p.placed[dftChannel{&s.dft, i}] {
			point := Point{s.config.Name, c.Set}.String()
			p.add(&s.dft, i, Analog{Equipment: cmp.Or(c.Equipment, point), Source: point,
				Quantity: c.Quantity, Phase: c.Phase, Name: c.Name, Unit: c.Unit, DC: c.DC, Scale: c.Scale})
		}
	}
}

func (p *planner) add(f *dft, channel int, column Analog) {
	l := p.of(f.group)
	p.placed[dftChannel{f, channel}] = true
	last := len(l.copies) - 1
	if last < 0 || l.copies[last].dft != f || l.copies[last].column+len(l.copies[last].channels) != len(l.analogs) {
		last++
		l.copies = append(l.copies, columnCopy{dft: f, column: len(l.analogs)})
	}
	l.copies[last].channels = append(l.copies[last].channels, channel)
	l.analogs = append(l.analogs, column)
}
