package scl

import (
	"cmp"
	"maps"
	"slices"
	"strings"
)

// Bay is a bay of the Substation section. A Line, and a winding or a VT that stands outside every bay, count as one each.
type Bay struct {
	Name      string // its description, or else its name
	Path      string
	KV        float64 // line to line
	Apparatus []*Apparatus
	Line      *LineData

	level     string // the path of its voltage level
	implied   bool   // the file has no Bay element for it
	junctions []*junction
}

// Apparatus is a ConductingEquipment, or a winding of a power transformer.
type Apparatus struct {
	Name string
	Path string
	Type string // CBR, DIS, CTR, VTR, IFL, PTW and so on
	Bay  *Bay

	terminals []*junction
}

// junction is a ConnectivityNode.
type junction struct {
	name, path string
	bay        *Bay
	attached   []*Apparatus
}

// Place is where a logical node belongs in the plant. Its zero value is nowhere.
type Place struct {
	Bay       *Bay
	Apparatus *Apparatus
	Guessed   bool // the node has no link of its own, and the bay is that of its neighbours
}

// link is what an LNode says.
type link struct {
	Place
	phase    string // the attribute of its SubEquipment
	partName string // the name and description of that
}

// scope is what an element of the Substation section inherits.
type scope struct {
	link
	path, level, transformer string
	kv                       float64
}

func (r *reader) readPlant(doc *document) {
	r.links = map[nodeRef]link{}
	r.junctions = map[string]*junction{}
	for _, p := range slices.Concat(doc.Substations, doc.Processes, doc.Lines) {
		r.readElement(&p, scope{})
	}
	uses := map[string]int{}
	for _, bay := range r.Bays {
		uses[bay.Name]++
	}
	for _, bay := range r.Bays {
		if uses[bay.Name] > 1 {
			bay.Name = joinWords(bay.level[strings.LastIndexByte(bay.level, '/')+1:], bay.Name)
		}
	}
}

func (r *reader) readElement(p *plant, in scope) {
	in.path = strings.TrimPrefix(in.path+"/"+p.Name, "/")
	in.kv = cmp.Or(kilovolts(p), in.kv)
	name := cmp.Or(p.Desc, p.Name)
	r.noteFrequency(number(p.Frequency))
	nodes := p.Nodes
	switch p.XMLName.Local {
	case "Substation":
		r.Name = cmp.Or(r.Name, name)
	case "VoltageLevel":
		in.level = in.path
	case "Bay", "Line":
		in.Bay = r.addBay(name, in, p.XMLName.Local == "Line")
	case "ConnectivityNode":
		j := r.junction(cmp.Or(p.PathName, in.path))
		j.name = name
		j.bay = in.Bay
		if in.Bay != nil {
			in.Bay.junctions = append(in.Bay.junctions, j)
		}
	case "PowerTransformer":
		in.transformer = name
		// What protects the whole transformer is told with its first winding.
		if i := slices.IndexFunc(p.Parts, func(part plant) bool { return part.XMLName.Local == "TransformerWinding" }); i >= 0 {
			p.Parts[i].Nodes = append(p.Parts[i].Nodes, nodes...)
		}
	case "TransformerWinding":
		in.Place = r.addApparatus(p, joinWords(in.transformer, name), "PTW", in)
	case "ConductingEquipment":
		in.Place = r.addApparatus(p, name, strings.ToUpper(p.Type), in)
	case "SubEquipment":
		in.phase = strings.ToUpper(p.Phase)
		in.partName = joinWords(p.Desc, p.Name)
	}
	for _, ref := range nodes {
		l := in.link
		if l.Bay == nil && in.level != "" && ref.Class == "TVTR" {
			l.Bay = r.levelBay(ref, in)
		}
		if known := r.links[ref]; known.depth() < l.depth() {
			r.links[ref] = l
		}
	}
	for i := range p.Parts {
		r.readElement(&p.Parts[i], in)
	}
}

// levelBay holds one device's VT that is linked to a voltage level, and to no bay.
func (r *reader) levelBay(ref nodeRef, in scope) *Bay {
	in.path = in.level + "/" + ref.IED + " " + ref.Device
	if i := slices.IndexFunc(r.Bays, func(bay *Bay) bool { return bay.Path == in.path }); i >= 0 {
		return r.Bays[i]
	}
	return r.addBay(joinWords(in.level[strings.LastIndexByte(in.level, '/')+1:], ref.IED), in, true)
}

// depth ranks the links of a node that has several.
func (l link) depth() int {
	switch {
	case l.partName != "":
		return 4
	case l.Apparatus != nil:
		return 3
	case l.Bay != nil && !l.Bay.implied:
		return 2
	case l.Bay != nil:
		return 1
	}
	return 0
}

// kilovolts takes a small number with no multiplier for kilovolts, as many tools write it.
func kilovolts(p *plant) float64 {
	const lowestVolts, highestKV = 380, 1500
	value := number(p.Voltage.Value)
	if p.Voltage.Multiplier != "" || value >= lowestVolts {
		value *= multiplier(p.Voltage.Multiplier) / 1000
	}
	if value < 0 || value > highestKV {
		return 0
	}
	return value
}

func (r *reader) addBay(name string, in scope, implied bool) *Bay {
	bay := &Bay{Name: name, Path: in.path, KV: in.kv, level: in.level, implied: implied}
	r.Bays = append(r.Bays, bay)
	return bay
}

func (r *reader) addApparatus(p *plant, name, kind string, in scope) Place {
	a := &Apparatus{Name: name, Path: in.path, Type: kind, Bay: in.Bay}
	if a.Bay == nil {
		a.Bay = r.addBay(name, in, true)
	}
	a.Bay.Apparatus = append(a.Bay.Apparatus, a)
	slices.SortStableFunc(p.Terminals, func(a, b terminal) int { return cmp.Compare(a.Name, b.Name) })
	for _, t := range p.Terminals {
		path := cmp.Or(t.Path, strings.Join([]string{t.Station, t.Level, t.Bay, t.NodeName}, "/"))
		if strings.HasSuffix(strings.ToLower(path), "grounded") || strings.HasSuffix(path, "/") {
			continue
		}
		j := r.junction(path)
		j.attached = append(j.attached, a)
		a.terminals = append(a.terminals, j)
	}
	return Place{Bay: a.Bay, Apparatus: a}
}

func (r *reader) junction(path string) *junction {
	if r.junctions[path] == nil {
		r.junctions[path] = &junction{name: path[strings.LastIndexByte(path, '/')+1:], path: path}
	}
	return r.junctions[path]
}

// placeDevices finds the one bay of each logical device and IED: that of its linked nodes, or else of the CTs that it reads.
func (r *reader) placeDevices() {
	r.deviceBays = map[nodeRef]*Bay{}
	note := func(bays map[nodeRef]*Bay, key nodeRef, bay *Bay) {
		if known, ok := bays[key]; ok && known != bay {
			bay = nil
		}
		bays[key] = bay
	}
	for ied, inputs := range r.inputs {
		for _, input := range inputs {
			if bay := r.links[input.nodeRef].Bay; bay != nil && input.Class == "TCTR" {
				note(r.deviceBays, nodeRef{IED: ied}, bay)
			}
		}
	}
	linked := map[nodeRef]*Bay{}
	for ref, l := range r.links {
		note(linked, nodeRef{IED: ref.IED}, l.Bay)
		note(linked, nodeRef{IED: ref.IED, Device: ref.Device}, l.Bay)
	}
	maps.Copy(r.deviceBays, linked)
}

func (r *reader) placeOf(ref nodeRef) Place {
	if l, ok := r.links[ref]; ok {
		return l.Place
	}
	bay := cmp.Or(r.deviceBays[nodeRef{IED: ref.IED, Device: ref.Device}], r.deviceBays[nodeRef{IED: ref.IED}])
	return Place{Bay: bay, Guessed: bay != nil}
}

// transformerPlace guesses no bay that the transformer's rating, or a busbar in it, speaks against.
func (r *reader) transformerPlace(ref nodeRef) Place {
	place := r.placeOf(ref)
	if !place.Guessed {
		return place
	}
	ratio := r.setting(ref, "VRtg") / 1000 / place.Bay.KV
	misfit := ratio > 0 && place.Bay.KV > 0 && (ratio < 0.5 || ratio > 1.25)
	if misfit || ref.Class == "TCTR" && len(place.Bay.junctions) > 0 && !place.Bay.isFeeder() {
		return Place{}
	}
	return place
}

func (b *Bay) count(kind string) (n int) {
	for _, a := range b.Apparatus {
		if a.Type == kind {
			n++
		}
	}
	return n
}

// isFeeder tells a bay that carries a current of its own from one that holds only busbars and their VTs.
func (b *Bay) isFeeder() bool {
	return slices.ContainsFunc(b.Apparatus, func(a *Apparatus) bool { return a.Type == "CBR" || a.Type == "CTR" || a.isEnd() })
}
