package scl

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
)

// model finds things in a document by their names.
type model struct {
	nodes                      map[nodeRef]located
	addresses                  map[blockRef]*blockAddress
	nodeTypes, objects, nested map[string][]field
	budget                     int // of data attributes yet to be looked at
}

type located struct {
	*node
	device *device
}

type blockRef struct{ ied, device, block string }

func newModel(doc *document) *model {
	m := &model{
		nodes: map[nodeRef]located{}, addresses: map[blockRef]*blockAddress{},
		nodeTypes: byID(doc.NodeTypes), objects: byID(doc.ObjectTypes), nested: byID(doc.StructTypes), budget: maxAttributes,
	}
	for _, ied := range doc.IEDs {
		for d := range ied.Devices {
			device := &ied.Devices[d]
			m.nodes[nodeRef{IED: ied.Name, Device: device.Inst, Class: "LLN0"}] = located{&device.Zero, device}
			for n := range device.Nodes {
				node := &device.Nodes[n]
				m.nodes[nodeRef{ied.Name, device.Inst, node.Prefix, node.Class, node.Inst}] = located{node, device}
			}
		}
	}
	for _, point := range doc.AccessPoints {
		for _, address := range slices.Concat(point.SMV, point.GSE) {
			if ref := (blockRef{point.IED, address.Device, address.Block}); m.addresses[ref] == nil {
				m.addresses[ref] = &address
			}
		}
	}
	return m
}

func byID(types []dataType) map[string][]field {
	index := make(map[string][]field, len(types))
	for _, t := range types {
		index[t.ID] = slices.DeleteFunc(t.Fields, func(f field) bool { return f.Name == "" })
	}
	return index
}

// children returns what an object or a structured attribute holds.
func (m *model) children(f *field) []field {
	switch f.Basic {
	case "":
		return m.objects[f.Type]
	case "Struct":
		return m.nested[f.Type]
	}
	return nil
}

// declared returns the declaration of a node's object or attribute, or nil.
func (m *model) declared(ref nodeRef, path ...string) *field {
	n, ok := m.nodes[ref]
	if !ok {
		return nil
	}
	var found *field
	fields := m.nodeTypes[n.Type]
	for _, name := range path {
		m.budget -= len(fields)
		i := slices.IndexFunc(fields, func(f field) bool { return f.Name == name })
		if i < 0 {
			return nil
		}
		found = &fields[i]
		fields = m.children(found)
	}
	return found
}

// instantiated returns what the node itself says of an object or attribute.
func (m *model) instantiated(ref nodeRef, path ...string) instance {
	n, ok := m.nodes[ref]
	if !ok {
		return instance{}
	}
	found := instance{Parts: n.Objects}
	for _, name := range path {
		m.budget -= len(found.Parts) + len(found.Attributes)
		matches := func(in instance) bool { return in.Name == name }
		if i := slices.IndexFunc(found.Parts, matches); i >= 0 {
			found = found.Parts[i]
		} else if i := slices.IndexFunc(found.Attributes, matches); i >= 0 {
			found = found.Attributes[i]
		} else {
			return instance{}
		}
	}
	return found
}

// value returns an attribute's configured value: the node's own, or else its type's.
func (m *model) value(ref nodeRef, dotted string) string {
	path := strings.Split(dotted, ".")
	values := m.instantiated(ref, path...).Values
	if f := m.declared(ref, path...); len(values) == 0 && f != nil {
		values = f.Values
	}
	if len(values) == 0 {
		return ""
	}
	return strings.TrimSpace(values[0])
}

// setting returns the value of an analogue setting in its SI unit, or 0.
func (m *model) setting(ref nodeRef, object string) float64 {
	return number(cmp.Or(m.value(ref, object+".setMag.f"), m.value(ref, object+".setMag.i"))) * multiplier(m.value(ref, object+".units.multiplier"))
}

// firstSetting returns the first of some settings that the node has, since editions name them differently.
func (m *model) firstSetting(ref nodeRef, objects ...string) float64 {
	for _, object := range objects {
		if value := m.setting(ref, object); value != 0 {
			return value
		}
	}
	return 0
}

// description returns the most particular words that the file has for an object.
func (m *model) description(ref nodeRef, object string) string {
	own := cmp.Or(m.value(ref, object+".dU"), m.instantiated(ref, strings.Split(object, ".")...).Desc, m.value(ref, object+".d"))
	if f := m.declared(ref, strings.Split(object, ".")...); own == "" && f != nil {
		return f.Desc
	}
	return own
}

// number reads a decimal with a point or a comma. Anything else is 0.
func number(text string) float64 {
	value, err := strconv.ParseFloat(strings.Replace(strings.TrimSpace(text), ",", ".", 1), 64)
	if err != nil || math.IsNaN(value) || math.Abs(value) > 1e15 {
		return 0
	}
	return value
}

var multipliers = map[string]float64{"µ": 1e-6, "μ": 1e-6, "mu": 1e-6, "m": 1e-3, "c": 1e-2, "d": 0.1, "da": 10, "h": 100, "k": 1e3, "K": 1e3, "M": 1e6}

func multiplier(symbol string) float64 { return cmp.Or(multipliers[strings.TrimSpace(symbol)], 1) }
