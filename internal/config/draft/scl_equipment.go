package draft

import (
	"cmp"
	"slices"

	"github.com/svrec/svrec/internal/config/scl"
)

// plant joins the streams' sets with the circuits of the Substation section.
type plant struct {
	*draft
	*scl.Plant
	streams   []*stream
	sets      map[*scl.Apparatus]*set // the one that is used, of each transformer
	ofCircuit map[*scl.Circuit]*equipment
	ofIED     map[string]*equipment         // for what has no place
	positions map[*scl.Apparatus]*discrete  // of switches
	selectors map[*voltage][]*scl.Apparatus // the disconnectors that can select a standby voltage
}

var transformerTypes = map[string]string{"A": "CTR", "V": "VTR"}

func (d *draft) newPlant(streams []*stream) *plant {
	p := &plant{draft: d, streams: streams, sets: map[*scl.Apparatus]*set{}, ofCircuit: map[*scl.Circuit]*equipment{},
		ofIED: map[string]*equipment{}, positions: map[*scl.Apparatus]*discrete{}, selectors: map[*voltage][]*scl.Apparatus{}}
	var measured []*scl.Apparatus
	var inBayOnly []*set
	for _, s := range streams {
		for _, set := range s.sets {
			switch place := set.channel("A").Place; {
			case place.Apparatus != nil && place.Apparatus.Type == transformerTypes[set.unit]:
				set.transformer = place.Apparatus
				if first := p.sets[set.transformer]; first != nil {
					d.pair(first, set)
					continue
				}
				p.sets[set.transformer] = set
				measured = append(measured, set.transformer)
			case place.Bay != nil:
				inBayOnly = append(inBayOnly, set)
			}
		}
	}
	for _, set := range inBayOnly {
		set.transformer = p.freeTransformer(set.channel("A").Place.Bay, transformerTypes[set.unit])
		p.sets[set.transformer] = set
		measured = append(measured, set.transformer)
	}
	p.Plant = d.Station.Plant(measured)
	return p
}

// freeTransformer is the bay's only transformer of a type if nothing else measures that, or else one of its own making.
func (p *plant) freeTransformer(bay *scl.Bay, kind string) *scl.Apparatus {
	all := slices.DeleteFunc(slices.Clone(bay.Apparatus), func(a *scl.Apparatus) bool { return a.Type != kind })
	if len(all) == 1 && p.sets[all[0]] == nil {
		return all[0]
	}
	return &scl.Apparatus{Path: bay.Path, Type: kind, Bay: bay}
}

func (p *plant) addEquipment() {
	for _, c := range p.Circuits {
		if len(c.Currents)+len(c.Voltages) > 0 {
			e := p.equipmentOf(c)
			p.addCurrents(e, c.Currents)
			p.addVoltages(e, c.Voltages)
		}
	}
	for _, s := range p.streams {
		p.addUnplaced(s)
	}
}

func (p *plant) equipmentOf(c *scl.Circuit) *equipment {
	if p.ofCircuit[c] == nil {
		e := p.draft.addEquipment(c.Path, c.Name)
		*e = equipment{label: e.label, kind: c.Type, kv: c.KV, line: c.Line, kindDoubt: c.TypeDoubt, voltageDoubt: c.VoltageDoubt, currentDoubt: c.CurrentDoubt}
		p.ofCircuit[c] = e
	}
	return p.ofCircuit[c]
}

// equipmentAt returns the equipment of a place, or nil, and why it is only a guess.
func (p *plant) equipmentAt(place scl.Place) (e *equipment, doubt string) {
	c, guess := p.CircuitAt(place)
	switch {
	case c == nil:
		return nil, ""
	case place.Guessed:
		doubt = unlinked
	case guess:
		doubt = "the bay has several circuits"
	}
	return p.equipmentOf(c), doubt
}

const unlinked = "the node has no link to the bay, but its IED has"

// joinable warns where two sets cannot be summed or stand in for each other.
func (p *plant) joinable(e *equipment, first point, other *set) bool {
	if a, b := first.source.rate, other.stream.rate; a != b && a != 0 && b != 0 {
		p.warnf("%s: %s is not used with %s, since their rates differ", e.name, other.stream.name, first.source.name)
		return false
	}
	return true
}

func (p *plant) addCurrents(e *equipment, currents []scl.Current) {
	for _, current := range currents {
		set := p.sets[current.CT]
		at := set.point
		if slices.Contains(e.currents, at) {
			continue
		}
		if len(e.currents) > 0 && !p.joinable(e, e.currents[0], set) {
			e.currentDoubt = "a CT of another rate is left out, so this is only a part of its current"
			continue
		}
		if current.Reversed {
			at = p.reversed(at)
		}
		set.used = true
		e.currents = append(e.currents, at)
		a := set.channel("A")
		if a.Rated > e.ct[0] {
			e.ct = [2]float64{a.Rated, a.Secondary}
		}
		if a.Place.Guessed {
			e.currentDoubt = cmp.Or(e.currentDoubt, unlinked)
		}
	}
}

func (p *plant) addVoltages(e *equipment, voltages []scl.Voltage) {
	e.voltages = make([]voltage, 0, len(voltages)) // never moved, since selectors points into it
	for _, v := range voltages {
		set := p.sets[v.VT]
		if slices.ContainsFunc(e.voltages, func(v voltage) bool { return v.point == set.point }) ||
			slices.ContainsFunc(e.voltages, func(v voltage) bool { return !p.joinable(e, v.point, set) }) {
			continue
		}
		set.used = true
		e.voltages = append(e.voltages, voltage{point: set.point})
		p.selectors[&e.voltages[len(e.voltages)-1]] = v.Selector
		if a := set.channel("A"); len(e.voltages) == 1 {
			e.vt = [2]float64{a.Rated, a.Secondary}
			if a.Place.Guessed {
				e.voltageDoubt = cmp.Or(e.voltageDoubt, unlinked)
			}
		}
	}
}

// linkSelectors lets a disconnector's position select each standby voltage, where one is published.
func (p *plant) linkSelectors() {
	for v, switches := range p.selectors {
		for _, a := range switches {
			v.when = cmp.Or(v.when, p.positions[a])
		}
	}
}

// addUnplaced makes equipment, named by the IED, of the sets that the Substation section does not place,
// and gives each channel by itself its equipment.
func (p *plant) addUnplaced(s *stream) {
	unplaced := map[string][]*set{}
	points := map[string][]point{}
	for _, set := range s.sets {
		switch {
		case set.isBackup || set.used:
		case set.transformer == nil:
			unplaced[set.unit] = append(unplaced[set.unit], set)
			points[set.unit] = append(points[set.unit], set.point)
		default:
			a := &set.point.source.channels[set.members["A"]]
			a.doubt = cmp.Or(a.doubt, "a further set in "+set.transformer.Bay.Name+", which is recorded and starts nothing")
		}
	}
	var own *equipment
	if len(points) > 0 {
		all := p.addPairs(s.Reference, s.IED, points["A"], points["V"])
		for i, e := range all {
			if i < len(points["A"]) {
				a := unplaced["A"][i].channel("A")
				e.ct = [2]float64{a.Rated, a.Secondary}
				e.voltageDoubt = "the file does not tell which current it belongs with"
			}
		}
		own = all[0]
		p.ofIED[s.IED] = cmp.Or(p.ofIED[s.IED], own)
	}
	for i, placed := range s.placed {
		if placed.source == nil {
			continue
		}
		c := &placed.source.channels[placed.at]
		if c.set != 0 || c.equipment != nil {
			continue
		}
		c.equipment, c.doubt = p.equipmentAt(s.Channels[i].Place)
		if c.equipment == nil && own == nil {
			own = p.draft.addEquipment(s.Reference, s.IED)
		}
		c.equipment = cmp.Or(c.equipment, own)
	}
}
