package icd

import (
	"fmt"
	"slices"

	"github.com/svrec/svrec/internal/mms/data"
	"github.com/svrec/svrec/internal/mms/model"
)

// typeLibrary gathers each type once. Their ids start with the IED's name, because two recorders'
// types of one name may differ, and a station's file holds both.
type typeLibrary struct {
	ied                               string
	seen                              map[string]bool
	nodes, objects, structures, enums []*element
}

func nodeType(d *model.Device, node model.Node) string { return d.IED + "_" + node.Prefix + node.Class }

func templates(d *model.Device) *element {
	lib := &typeLibrary{ied: d.IED, seen: map[string]bool{}}
	for _, node := range d.Nodes {
		if id := nodeType(d, node); lib.isNew(id) {
			e := tag("LNodeType", "id", id, "lnClass", node.Class)
			for _, object := range node.Objects {
				e.add(tag("DO", "name", object.Name, "type", lib.object(object)))
			}
			lib.nodes = append(lib.nodes, e)
		}
	}
	return tag("DataTypeTemplates").add(slices.Concat(lib.nodes, lib.objects, lib.structures, lib.enums)...)
}

func (lib *typeLibrary) isNew(id string) bool {
	seen := lib.seen[id]
	lib.seen[id] = true
	return !seen
}

func (lib *typeLibrary) object(o model.Object) string {
	id := lib.ied + "_" + o.TypeID
	if lib.isNew(id) {
		e := tag("DOType", "id", id, "cdc", o.Class)
		for _, a := range o.Attributes {
			e.add(lib.attribute("DA", a))
		}
		lib.objects = append(lib.objects, e)
	}
	return id
}

func (lib *typeLibrary) attribute(name string, a model.Attribute) *element {
	e := tag(name, "name", a.Name, "fc", a.FC, "bType", a.Type)
	switch {
	case a.Enum != nil:
		e.attribute("type", lib.enum(a.Enum))
	case a.Fields != nil:
		e.attribute("type", lib.structure(a))
	}
	switch a.Trigger {
	case model.DataChange:
		e.attribute("dchg", "true")
	case model.QualityChange:
		e.attribute("qchg", "true")
	}
	return e
}

func (lib *typeLibrary) structure(a model.Attribute) string {
	id := lib.ied + "_" + a.TypeID
	if lib.isNew(id) {
		e := tag("DAType", "id", id)
		for _, field := range a.Fields {
			e.add(lib.attribute("BDA", field))
		}
		if a.FC == "CO" {
			e.add(tag("ProtNs", "type", "8-MMS").text("IEC 61850-8-1:2003"))
		}
		lib.structures = append(lib.structures, e)
	}
	return id
}

func (lib *typeLibrary) enum(enum *model.Enum) string {
	id := lib.ied + "_" + enum.ID
	if lib.isNew(id) {
		e := tag("EnumType", "id", id)
		for i, literal := range enum.Literals {
			e.add(tag("EnumVal", "ord", enum.First+i).text(literal))
		}
		lib.enums = append(lib.enums, e)
	}
	return id
}

func fixedText(a model.Attribute) string {
	switch {
	case a.Fixed == nil:
		return ""
	case a.Enum != nil:
		return a.Enum.Literals[int(a.Fixed.(data.Int))-a.Enum.First]
	}
	return fmt.Sprint(a.Fixed)
}
