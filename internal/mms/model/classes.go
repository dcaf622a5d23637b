package model

import (
	"strings"

	"github.com/svrec/svrec/internal/mms/data"
)

// The common data classes of IEC 61850-7-3, edition 2.1, with their mandatory attributes.

var (
	controlModels = &Enum{"CtlModelKind", 0, []string{
		"status-only", "direct-with-normal-security", "sbo-with-normal-security",
		"direct-with-enhanced-security", "sbo-with-enhanced-security",
	}}
	originators = &Enum{"OriginatorCategoryKind", 0, []string{
		"not-supported", "bay-control", "station-control", "remote-control", "automatic-bay",
		"automatic-station", "automatic-remote", "maintenance", "process",
	}}
)

const (
	statusOnly    = 0
	directControl = 1
	maxText       = 255
	maxReference  = 129
)

func status(name, class, fc string, value Attribute) Object {
	value.FC = fc
	value.Trigger = DataChange
	typeID := class
	if value.Enum != nil {
		typeID += "_" + value.Enum.ID
	}
	return Object{Name: name, Class: class, TypeID: typeID, Attributes: []Attribute{
		value,
		{Name: "q", FC: fc, Type: Quality, Trigger: QualityChange},
		{Name: "t", FC: fc, Type: Timestamp},
	}}
}

// SPS is a single point status.
func SPS(name string) Object {
	return status(name, "SPS", "ST", Attribute{Name: "stVal", Type: Boolean})
}

// INS is an integer status.
func INS(name string) Object { return status(name, "INS", "ST", Attribute{Name: "stVal", Type: Int32}) }

// VSS is a text status.
func VSS(name string) Object {
	return status(name, "VSS", "ST", Attribute{Name: "stVal", Type: VisString255})
}

// ENS is an enumerated status.
func ENS(name string, enum *Enum) Object {
	return status(name, "ENS", "ST", Attribute{Name: "stVal", Type: Enumerated, Enum: enum})
}

// MV is a measured value.
func MV(name string) Object {
	return status(name, "MV", "MX", Attribute{
		Name: "mag", Type: Structure, TypeID: "AnalogueValue", Fields: []Attribute{{Name: "f", Type: Float32}},
	})
}

// ENC is a controllable enumeration that only shows its state.
func ENC(name string, enum *Enum) Object {
	o := status(name, "ENC", "ST", Attribute{Name: "stVal", Type: Enumerated, Enum: enum})
	o.Attributes = append(o.Attributes, controlModel(statusOnly))
	return o
}

// SPC is a controllable single point: direct with normal security, or status only.
func SPC(name string, operable bool) Object {
	o := status(name, "SPC", "ST", Attribute{Name: "stVal", Type: Boolean})
	if !operable {
		o.Attributes = append(o.Attributes, controlModel(statusOnly))
		return o
	}
	o.TypeID += "_Direct"
	o.Attributes = append(o.Attributes, Attribute{Name: "Oper", FC: "CO", Type: Structure, TypeID: "OperBoolean", Fields: []Attribute{
		{Name: "ctlVal", Type: Boolean},
		{Name: "origin", Type: Structure, TypeID: "Originator", Fields: []Attribute{
			{Name: "orCat", Type: Enumerated, Enum: originators},
			{Name: "orIdent", Type: Octet64},
		}},
		{Name: "ctlNum", Type: Int8U},
		{Name: "T", Type: Timestamp},
		{Name: "Test", Type: Boolean},
		{Name: "Check", Type: Check},
	}}, controlModel(directControl))
	return o
}

func controlModel(kind data.Int) Attribute {
	return Attribute{Name: "ctlModel", FC: "CF", Type: Enumerated, Enum: controlModels, Trigger: DataChange, Fixed: kind}
}

// ORG is a setting that refers to another object.
func ORG(name, reference string) Object {
	return Object{Name: name, Class: "ORG", TypeID: "ORG", Attributes: []Attribute{
		{Name: "setSrcRef", FC: "SP", Type: ObjRef, Trigger: DataChange, Fixed: visible(reference, maxReference)},
	}}
}

// NamePlate says what a logical node stands for.
func (d *Device) NamePlate(description string) Object {
	return Object{Name: "NamPlt", Class: "LPL", TypeID: "LPL", Attributes: []Attribute{
		text("vendor", d.Vendor), text("swRev", d.Revision), unicode(description),
	}}
}

// RootNamePlate is the name plate of LLN0.
func (d *Device) RootNamePlate(description string) Object {
	o := d.NamePlate(description)
	o.TypeID += "_LLN0"
	namespace := Attribute{Name: "ldNs", FC: "EX", Type: VisString255, Fixed: data.Visible("IEC 61850-7-4:2007B")}
	o.Attributes = append(o.Attributes, namespace, text("configRev", d.ConfigVersion))
	return o
}

// PhysicalNamePlate is the name plate of LPHD.
func (d *Device) PhysicalNamePlate() Object {
	return Object{Name: "PhyNam", Class: "DPL", TypeID: "DPL", Attributes: []Attribute{
		text("vendor", d.Vendor), text("swRev", d.Revision), text("model", d.Model),
	}}
}

func text(name, value string) Attribute {
	return Attribute{Name: name, FC: "DC", Type: VisString255, Fixed: Text(value)}
}

// unicode keeps to 255 bytes, not characters: clients size their buffers that way.
func unicode(value string) Attribute {
	value = strings.ToValidUTF8(value[:min(len(value), maxText)], "")
	return Attribute{Name: "dU", FC: "DC", Type: Unicode255, Fixed: data.Unicode(value)}
}

// Text makes any string fit a VisString255.
func Text(s string) data.Visible { return visible(s, maxText) }

func visible(s string, limit int) data.Visible {
	s = strings.Map(func(r rune) rune {
		if r < ' ' || r > '~' {
			return '?'
		}
		return r
	}, s)
	return data.Visible(s[:min(len(s), limit)])
}
