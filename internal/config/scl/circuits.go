package scl

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
)

// Circuit is a line, a winding, a busbar or other plant, with the transformers that measure it.
type Circuit struct {
	Name, Path string
	Type       string // as the configuration's equipment has it; empty if unknown
	KV         float64
	Currents   []Current // to be summed
	Voltages   []Voltage // the normal one, then cold standby
	Line       *LineData
	// What was guessed, if anything.
	TypeDoubt, CurrentDoubt, VoltageDoubt string

	bay  *Bay
	ends []*junction // where the search for its busbars begins
}

// Current is a CT of a circuit.
type Current struct {
	CT       *Apparatus
	Reversed bool // it looks towards the other circuit that shares it
}

// Voltage is a VT that can serve a circuit.
type Voltage struct {
	VT       *Apparatus
	Selector []*Apparatus // the disconnectors that lead to it alone, nearest to its busbar first
}

// Plant is the Substation section as circuits.
type Plant struct {
	Circuits []*Circuit

	network
	measured    map[*Apparatus]bool
	inBay       map[*Bay][]*Apparatus // the measured transformers
	ofBay       map[*Bay][]*Circuit
	ofApparatus map[*Apparatus]*Circuit
	busbarVTs   map[*junction]*Apparatus
}

// Plant finds the circuits that some CTs and VTs measure. These may be of the caller's making, with only a type and a bay.
func (s *Station) Plant(transformers []*Apparatus) *Plant {
	p := &Plant{network: network{busbars: map[*junction]bool{}}, measured: map[*Apparatus]bool{}, inBay: map[*Bay][]*Apparatus{},
		ofBay: map[*Bay][]*Circuit{}, ofApparatus: map[*Apparatus]*Circuit{}, busbarVTs: map[*junction]*Apparatus{}}
	for _, a := range transformers {
		p.measured[a] = true
		p.inBay[a.Bay] = append(p.inBay[a.Bay], a)
	}
	for _, j := range s.junctions {
		if j.isBusbar() {
			p.busbars[j] = true
		}
	}
	p.addFeeders(s.Bays)
	for _, j := range slices.SortedFunc(maps.Keys(p.busbars), func(a, b *junction) int { return cmp.Compare(a.path, b.path) }) {
		p.addBusbar(j)
	}
	for _, bay := range s.Bays {
		if len(p.ofBay[bay]) == 0 {
			p.addBay(bay)
		}
	}
	for _, c := range p.Circuits {
		p.findVoltage(c)
	}
	order := map[*Bay]int{}
	for i, bay := range s.Bays {
		order[bay] = i
	}
	slices.SortStableFunc(p.Circuits, func(a, b *Circuit) int { return cmp.Compare(order[a.bay], order[b.bay]) })
	return p
}

// CircuitAt returns the circuit that a place belongs to, or nil, and whether that is a guess.
func (p *Plant) CircuitAt(place Place) (c *Circuit, guessed bool) {
	if c := p.ofApparatus[place.Apparatus]; c != nil {
		return c, place.Guessed
	}
	circuits := p.ofBay[place.Bay]
	if len(circuits) == 0 {
		return nil, false
	}
	return circuits[0], place.Guessed || len(circuits) > 1
}

func (p *Plant) add(c *Circuit, bays ...*Bay) {
	p.Circuits = append(p.Circuits, c)
	for _, bay := range append(bays, c.bay) {
		p.assign(bay, c)
		c.KV = cmp.Or(c.KV, bay.KV)
	}
}

func (p *Plant) assign(bay *Bay, c *Circuit) {
	if !slices.Contains(p.ofBay[bay], c) {
		p.ofBay[bay] = append(p.ofBay[bay], c)
	}
}

func (p *Plant) isCT(a *Apparatus) bool { return a.Type == "CTR" && p.measured[a] }

func (p *Plant) isVT(a *Apparatus) bool { return a.Type == "VTR" && p.measured[a] }

func (p *Plant) measuredIn(bay *Bay, fits func(*Apparatus) bool) []*Apparatus {
	return slices.DeleteFunc(slices.Clone(p.inBay[bay]), func(a *Apparatus) bool { return !fits(a) })
}

// addFeeders makes a circuit of each end from which the diagram leads to a measured CT.
func (p *Plant) addFeeders(bays []*Bay) {
	var ends []*Apparatus
	for _, bay := range bays {
		ends = append(ends, slices.DeleteFunc(slices.Clone(bay.Apparatus), func(a *Apparatus) bool { return !a.isEnd() })...)
	}
	slices.SortStableFunc(ends, func(a, b *Apparatus) int { return cmp.Compare(a.endRank(), b.endRank()) })
	names := map[*Circuit]string{}
	for _, end := range ends {
		c := &Circuit{Type: typeOfEnd(end), bay: end.Bay, ends: end.terminals, Path: end.Path}
		p.findCurrents(c)
		if len(c.Currents) == 0 {
			continue
		}
		if i := slices.IndexFunc(p.Circuits, func(other *Circuit) bool { return slices.Equal(other.Currents, c.Currents) }); i >= 0 {
			p.assign(end.Bay, p.Circuits[i])
			p.Circuits[i].Line = cmp.Or(p.Circuits[i].Line, end.Bay.Line)
			continue
		}
		names[c] = end.Name
		c.KV = c.Currents[0].CT.Bay.KV
		switchgear := c.Currents[0].CT.Bay
		if end.Bay.implied || end.Type == "PTW" && !slices.ContainsFunc(switchgear.Apparatus, (*Apparatus).isEnd) {
			c.bay = switchgear
		}
		p.add(c, end.Bay)
		for _, current := range c.Currents {
			p.assign(current.CT.Bay, c)
		}
		c.Line = end.Bay.Line
		p.claim(c, end)
	}
	for _, c := range p.Circuits {
		c.Name = c.bay.Name
		c.Line = cmp.Or(c.Line, c.bay.Line)
		if slices.ContainsFunc(p.ofBay[c.bay], func(other *Circuit) bool { return other != c && other.bay == c.bay }) {
			c.Name = joinWords(c.bay.Name, names[c])
			c.Line = nil // the bay's data may be the other circuit's
		}
	}
	p.orientSharedCTs()
}

var autotransformerPattern = regexp.MustCompile(`(?i)auto|автотр|自耦|^[AА][TТ][\d -]`)

func typeOfEnd(end *Apparatus) string {
	if end.Type == "PTW" && autotransformerPattern.MatchString(end.Name) {
		return "autotransformer"
	}
	return endTypes[end.endRank()].equipment
}

// findCurrents takes the first measured CT on each way from the circuit to a busbar.
func (p *Plant) findCurrents(c *Circuit) {
	routes := p.walk(c.ends, func(r route, a *Apparatus) bool { return !p.isCT(a) && pastOneBreaker(r, a) && !meetsEnd(r) })
	unmeasured := false
	for _, r := range routes {
		if p.busbars[r.to] || meetsEnd(r) {
			unmeasured = unmeasured || len(r.breakers()) > 0
			continue
		}
		for _, a := range r.to.attached {
			if p.isCT(a) && len(a.terminals) == 2 && (len(p.busbars) == 0 || len(p.busbarsFrom([]*junction{a.beyond(r.to)}, a)) > 0) {
				c.Currents = append(c.Currents, Current{CT: a})
			}
		}
	}
	if len(c.Currents) > 1 {
		c.CurrentDoubt = "the CTs are taken to look towards this equipment"
	}
	if unmeasured {
		c.CurrentDoubt = "one of its breakers has no CT on the bus, so this is only a part of its current"
	}
}

// meetsEnd tells a route that has passed a breaker and come to another circuit.
func meetsEnd(r route) bool {
	return len(r.breakers()) > 0 && slices.ContainsFunc(r.to.attached, (*Apparatus).isEnd)
}

// claim gives a circuit the apparatus up to its breakers, and then what lies behind them and is nobody's yet.
func (p *Plant) claim(c *Circuit, end *Apparatus) {
	p.ofApparatus[end] = c
	for _, r := range p.walk(c.ends, pastOneBreaker) {
		if p.busbars[r.to] {
			continue
		}
		for _, a := range r.to.attached {
			if p.ofApparatus[a] == nil || len(r.breakers()) == 0 && a.Type != "CBR" && !a.isEnd() {
				p.ofApparatus[a] = c
			}
		}
	}
}

// orientSharedCTs lets the CT between two circuits, as in a breaker-and-a-half diameter, look towards its second terminal.
func (p *Plant) orientSharedCTs() {
	users := map[*Apparatus]int{}
	for _, c := range p.Circuits {
		for _, current := range c.Currents {
			users[current.CT]++
		}
	}
	for _, c := range p.Circuits {
		own := p.walk(c.ends, func(r route, a *Apparatus) bool { return !p.isCT(a) && pastOneBreaker(r, a) })
		for i, current := range c.Currents {
			if users[current.CT] > 1 && len(c.Currents) > 1 {
				c.Currents[i].Reversed = slices.ContainsFunc(own, func(r route) bool { return r.to == current.CT.terminals[0] })
				c.CurrentDoubt = "the shared CT " + current.CT.Name + " is taken to look towards its second terminal, and the other towards this equipment"
			}
		}
	}
}

func (p *Plant) addBusbar(j *junction) {
	isOwn := func(a *Apparatus) bool { return p.isVT(a) && (!a.Bay.isFeeder() || slices.Contains(a.terminals, j)) }
	vts := p.attachedTo(p.walk([]*junction{j}, func(_ route, a *Apparatus) bool { return a.Type == "DIS" }), isOwn)
	sole := j.bay != nil && !j.bay.isFeeder() && !slices.ContainsFunc(j.bay.junctions, func(o *junction) bool { return o != j && p.busbars[o] })
	if len(vts) == 0 && sole {
		vts = p.measuredIn(j.bay, p.isVT)
	}
	if len(vts) == 0 {
		return
	}
	vt := vts[0]
	p.busbarVTs[j] = vt
	c := &Circuit{Name: j.name, Path: j.path, Type: "busbar", KV: vt.Bay.KV, Voltages: []Voltage{{VT: vt}}, bay: vt.Bay}
	p.ofApparatus[vt] = c
	p.Circuits = append(p.Circuits, c)
	if sole {
		c.Name = j.bay.Name
		p.assign(j.bay, c)
	}
	if !vt.Bay.isFeeder() {
		p.assign(vt.Bay, c)
	}
}

var linePattern = regexp.MustCompile(`(?i)^(?:line|ohl|к?вл|кл)(?:$|[^\pL])|线路`)

// addBay makes one circuit of a bay whose diagram is missing, or leads to no end.
func (p *Plant) addBay(bay *Bay) {
	c := &Circuit{Name: bay.Name, Path: bay.Path, Line: bay.Line, bay: bay}
	p.add(c)
	cts := p.measuredIn(bay, p.isCT)
	switch {
	case len(cts) == 2 && bay.count("CBR") == 2:
		c.Currents = []Current{{CT: cts[0]}, {CT: cts[1]}}
		c.CurrentDoubt = "the bay has two breakers and two CTs, which are taken to feed one circuit and to look towards it"
	case len(cts) > 0:
		c.Currents = []Current{{CT: cts[0]}}
	}
	ends := slices.DeleteFunc(slices.Clone(bay.Apparatus), func(a *Apparatus) bool { return !a.isEnd() })
	couples := false
	for _, a := range bay.Apparatus {
		if a.Type == "CBR" && len(a.terminals) == 2 {
			c.ends = append(c.ends, a.terminals...)
			couples = len(p.busbarsFrom(a.terminals[:1], a)) > 0 && len(p.busbarsFrom(a.terminals[1:], a)) > 0
		}
	}
	if len(c.ends) == 0 && len(cts) > 0 {
		c.ends = cts[0].terminals
	}
	if !couples {
		inside := slices.DeleteFunc(slices.Clone(c.ends), func(j *junction) bool { return p.busbars[j] })
		ends = append(ends, p.attachedTo(p.walk(inside, withinBreakers), (*Apparatus).isEnd)...)
	}
	switch {
	case len(ends) > 0:
		c.Type = typeOfEnd(slices.MinFunc(ends, func(a, b *Apparatus) int { return cmp.Compare(a.endRank(), b.endRank()) }))
	case bay.Line != nil:
		c.Type = "line"
	case couples && bay.count("CBR") == 1:
		c.Type = "breaker"
	case linePattern.MatchString(bay.Name):
		c.Type = "line"
		c.TypeDoubt = "by the bay's name"
	case len(cts) == 0 && !bay.isFeeder() && len(p.inBay[bay]) > 0:
		c.Type = "busbar"
		c.TypeDoubt = "the bay has a VT and no current"
	}
	if vts := p.measuredIn(bay, p.isVT); len(vts) > 0 && len(cts) == 0 {
		c.Voltages = []Voltage{{VT: vts[0]}}
	}
}
