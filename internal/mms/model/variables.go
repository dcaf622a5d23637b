package model

import (
	"slices"

	"github.com/svrec/svrec/internal/mms/data"
)

// constraintOrder is the order of a logical node's components in IEC 61850-8-1.
var constraintOrder = []string{"MX", "ST", "CO", "CF", "DC", "SP", "RP", "BR", "GO", "EX"}

// Variable is an MMS named variable, such as RDRE1 or RDRE1$ST$RcdMade$stVal.
type Variable struct {
	Item     string
	Type     data.Type
	children []*Variable
}

// Read assembles the variable's value from those of its simple components.
func (v *Variable) Read(simple func(item string) data.Value) data.Value {
	if v.children == nil {
		return simple(v.Item)
	}
	value := make(data.Struct, len(v.children))
	for i, child := range v.children {
		value[i] = child.Read(simple)
	}
	return value
}

func (m *Image) addNode(node Node, blocks []Attribute) {
	root := Attribute{Name: node.Name()}
	for _, fc := range constraintOrder {
		group := Attribute{Name: fc, Fields: withConstraint(blocks, fc)}
		for _, object := range node.Objects {
			if fields := withConstraint(object.Attributes, fc); len(fields) > 0 {
				group.Fields = append(group.Fields, Attribute{Name: object.Name, Fields: fields})
			}
		}
		if len(group.Fields) > 0 {
			root.Fields = append(root.Fields, group)
		}
	}
	m.addVariable(root.Name, root)
}

func withConstraint(attributes []Attribute, fc string) []Attribute {
	return slices.DeleteFunc(slices.Clone(attributes), func(a Attribute) bool { return a.FC != fc })
}

func (m *Image) addVariable(item string, a Attribute) *Variable {
	v := &Variable{Item: item}
	m.variables[item] = v
	if len(a.Fields) == 0 {
		v.Type = mappings[a.Type].mms
		m.view.values[item] = mappings[a.Type].zero
		switch {
		case a.Fixed != nil:
			m.view.values[item] = a.Fixed
		case a.Enum != nil:
			m.view.values[item] = data.Int(a.Enum.First)
		}
		return v
	}
	v.Type.Kind = data.KindStruct
	for _, field := range a.Fields {
		child := m.addVariable(item+"$"+field.Name, field)
		v.children = append(v.children, child)
		v.Type.Fields = append(v.Type.Fields, data.Field{Name: field.Name, Type: child.Type})
	}
	return v
}
