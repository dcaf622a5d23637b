package scl

import (
	"cmp"
	"encoding/xml"
	"strings"
)

// The elements of IEC 61850-6 that describe publishers. The names are those of editions 1 to 2.1.

type document struct {
	Substations  []plant       `xml:"Substation"`
	Processes    []plant       `xml:"Process"`
	Lines        []plant       `xml:"Line"`
	AccessPoints []connectedAP `xml:"Communication>SubNetwork>ConnectedAP"`
	IEDs         []ied         `xml:"IED"`
	NodeTypes    []dataType    `xml:"DataTypeTemplates>LNodeType"`
	ObjectTypes  []dataType    `xml:"DataTypeTemplates>DOType"`
	StructTypes  []dataType    `xml:"DataTypeTemplates>DAType"`
}

type named struct {
	Name string `xml:"name,attr"`
	Desc string `xml:"desc,attr"`
}

// plant is any element of the Substation section, from the station down to a function of one phase.
type plant struct {
	XMLName xml.Name
	named
	Type      string `xml:"type,attr"`
	Phase     string `xml:"phase,attr"`
	Frequency string `xml:"nomFreq,attr"`
	PathName  string `xml:"pathName,attr"`
	Voltage   struct {
		Multiplier string `xml:"multiplier,attr"`
		Value      string `xml:",chardata"`
	} `xml:"Voltage"`
	Nodes     []nodeRef  `xml:"LNode"`
	Terminals []terminal `xml:"Terminal"`
	Private   []struct{} `xml:"Private"` // keeps a vendor's elements out of Parts
	Parts     []plant    `xml:",any"`
}

type terminal struct {
	Name     string `xml:"name,attr"`
	Path     string `xml:"connectivityNode,attr"`
	Station  string `xml:"substationName,attr"`
	Level    string `xml:"voltageLevelName,attr"`
	Bay      string `xml:"bayName,attr"`
	NodeName string `xml:"cNodeName,attr"`
}

type nodeRef struct {
	IED    string `xml:"iedName,attr"`
	Device string `xml:"ldInst,attr"`
	Prefix string `xml:"prefix,attr"`
	Class  string `xml:"lnClass,attr"`
	Inst   string `xml:"lnInst,attr"`
}

type connectedAP struct {
	IED string         `xml:"iedName,attr"`
	SMV []blockAddress `xml:"SMV"`
	GSE []blockAddress `xml:"GSE"`
}

type blockAddress struct {
	Device     string `xml:"ldInst,attr"`
	Block      string `xml:"cbName,attr"`
	Parameters []struct {
		Type  string `xml:"type,attr"`
		Value string `xml:",chardata"`
	} `xml:"Address>P"`
}

type ied struct {
	named
	Devices []device `xml:"AccessPoint>Server>LDevice"`
	Clients []node   `xml:"AccessPoint>LN"` // of an IED that only subscribes
}

type device struct {
	Inst  string `xml:"inst,attr"`
	Name  string `xml:"ldName,attr"`
	Desc  string `xml:"desc,attr"`
	Zero  node   `xml:"LN0"`
	Nodes []node `xml:"LN"`
}

type node struct {
	Prefix   string     `xml:"prefix,attr"`
	Class    string     `xml:"lnClass,attr"`
	Inst     string     `xml:"inst,attr"`
	Type     string     `xml:"lnType,attr"`
	Desc     string     `xml:"desc,attr"`
	Objects  []instance `xml:"DOI"`
	DataSets []dataSet  `xml:"DataSet"`
	SV       []control  `xml:"SampledValueControl"`
	GSE      []control  `xml:"GSEControl"`
	Inputs   []extRef   `xml:"Inputs>ExtRef"`
}

// instance is a DOI, SDI or DAI.
type instance struct {
	named
	Parts      []instance `xml:"SDI"`
	Attributes []instance `xml:"DAI"`
	Values     []string   `xml:"Val"`
}

type dataSet struct {
	named
	Members []fcda `xml:"FCDA"`
}

type fcda struct {
	nodeRef
	Object    string `xml:"doName,attr"`
	Attribute string `xml:"daName,attr"`
	FC        string `xml:"fc,attr"`
}

func (f *fcda) path() []string {
	return strings.FieldsFunc(f.Object+"."+f.Attribute, func(r rune) bool { return r == '.' })
}

// reference names the member within its IED.
func (f *fcda) reference() string {
	return f.Device + "/" + f.Prefix + f.Class + f.Inst + "." + f.Object
}

type extRef struct {
	fcda
	Service     string `xml:"serviceType,attr"`
	BlockDevice string `xml:"srcLDInst,attr"`
	Block       string `xml:"srcCBName,attr"`
}

type control struct {
	named
	DataSet  string `xml:"datSet,attr"`
	ConfRev  string `xml:"confRev,attr"`
	Type     string `xml:"type,attr"`
	SVID     string `xml:"smvID,attr"`
	Rate     string `xml:"smpRate,attr"`
	Mode     string `xml:"smpMod,attr"`
	Protocol string `xml:"Protocol"` // R-GOOSE or R-SV
}

// dataType is an LNodeType, DOType or DAType.
type dataType struct {
	ID     string  `xml:"id,attr"`
	Fields []field `xml:",any"`
}

// field is a DO, SDO, DA or BDA. Other elements have no name.
type field struct {
	named
	Type   string   `xml:"type,attr"`
	Basic  string   `xml:"bType,attr"`
	FC     string   `xml:"fc,attr"`
	Count  string   `xml:"count,attr"`
	Values []string `xml:"Val"`
}

func (f *field) isArray() bool { return cmp.Or(f.Count, "0") != "0" }
