// Package model describes an IEC 61850 device and holds its present values.
// The MMS variables and the SCL file are both derived from one Device.
package model

import "github.com/svrec/svrec/internal/mms/data"

// Device is an IED with one logical device.
type Device struct {
	IED, Instance string
	Vendor, Model string
	Revision      string // of the software
	ConfigVersion string
	Nodes         []Node // LLN0 first; it holds the data sets and control blocks
	DataSets      []DataSet
	Reports       []ReportControl
	Goose         *GooseControl
	Inputs        []Input
}

// Input is a signal that the device subscribes to.
type Input struct {
	Address     string // the device's own name for it
	Description string
	Service     string // GOOSE or SMV
	// Class, Object and Attribute are what it expects to be bound to, where that is known.
	Class, Object, Attribute string
}

// Domain is the logical device's MMS name.
func (d *Device) Domain() string { return d.IED + d.Instance }

// Reference returns the full name of an item.
func (d *Device) Reference(item string) string { return d.Domain() + "/" + item }

// DataSet finds a data set by its item name.
func (d *Device) DataSet(item string) *DataSet {
	for i := range d.DataSets {
		if d.DataSets[i].Item() == item {
			return &d.DataSets[i]
		}
	}
	return nil
}

// Node is a logical node. Nodes of one prefix and class have the same objects.
type Node struct {
	Prefix, Class, Instance string
	Description             string
	Objects                 []Object
}

// Name returns a name such as RDRE1.
func (n Node) Name() string { return n.Prefix + n.Class + n.Instance }

// Object is a data object.
type Object struct {
	Name       string
	Class      string // the common data class
	TypeID     string // shared by objects whose attributes differ only in value
	Attributes []Attribute
}

// Attribute is a data attribute, or a component of one.
type Attribute struct {
	Name    string
	FC      string // the functional constraint; empty in a component
	Type    Basic
	Enum    *Enum
	TypeID  string      // of a structure
	Fields  []Attribute // of a structure
	Trigger Trigger
	Fixed   data.Value // the value, where the configuration settles it
}

// Enum is an enumeration with consecutive ordinals.
type Enum struct {
	ID       string
	First    int
	Literals []string
}

// Trigger is a reason for a report, numbered by its bit in TrgOps.
type Trigger int

// The triggers.
const (
	DataChange    Trigger = 1
	QualityChange Trigger = 2
	Integrity     Trigger = 4
	Interrogation Trigger = 5
)

// Option is an optional part of a report, numbered by its bit in OptFlds.
type Option int

// The options.
const (
	SequenceNumber Option = iota + 1
	ReportTime
	ReasonCodes
	DataSetName
	DataReferences
	BufferOverflow
	EntryID
	ConfRevision
	Segmentation
)

// Member is an object's attributes of one functional constraint, or one of those attributes.
type Member struct{ Node, FC, Object, Attribute string }

// Item returns the member's MMS name.
func (m Member) Item() string {
	item := m.Node + "$" + m.FC + "$" + m.Object
	if m.Attribute != "" {
		item += "$" + m.Attribute
	}
	return item
}

// DataSet is a named list of members.
type DataSet struct {
	Name    string
	Members []Member
}

// Item returns the data set's MMS name.
func (s DataSet) Item() string { return "LLN0$" + s.Name }

// ReportControl is a family of report control blocks, one for each client.
type ReportControl struct {
	Name      string
	DataSet   string
	Buffered  bool
	Instances int
	ConfRev   uint32
	Triggers  []Trigger
	Options   []Option
}

// GooseControl is a GOOSE control block.
type GooseControl struct {
	Name, ID, DataSet string
	ConfRev           uint32
	Destination       [6]byte
	APPID, VLAN       uint16
	Priority          uint8
	MinMS, MaxMS      uint32
}

// Item returns the control block's MMS name.
func (g *GooseControl) Item() string { return "LLN0$GO$" + g.Name }
