package model

import (
	"fmt"

	"github.com/svrec/svrec/internal/mms/data"
)

// The control blocks as IEC 61850-8-1 lays them out.

var bufferedFields = []Attribute{
	{Name: "RptID", Type: VisString129},
	{Name: "RptEna", Type: Boolean},
	{Name: "DatSet", Type: ObjRef},
	{Name: "ConfRev", Type: Int32U},
	{Name: "OptFlds", Type: optFlds},
	{Name: "BufTm", Type: Int32U},
	{Name: "SqNum", Type: Int16U},
	{Name: "TrgOps", Type: trgOps},
	{Name: "IntgPd", Type: Int32U},
	{Name: "GI", Type: Boolean},
	{Name: "PurgeBuf", Type: Boolean},
	{Name: "EntryID", Type: entryID},
	{Name: "TimeofEntry", Type: entryTime},
	{Name: "ResvTms", Type: Int16},
	{Name: "Owner", Type: Octet64},
}

var unbufferedFields = []Attribute{
	{Name: "RptID", Type: VisString129},
	{Name: "RptEna", Type: Boolean},
	{Name: "Resv", Type: Boolean},
	{Name: "DatSet", Type: ObjRef},
	{Name: "ConfRev", Type: Int32U},
	{Name: "OptFlds", Type: optFlds},
	{Name: "BufTm", Type: Int32U},
	{Name: "SqNum", Type: Int8U},
	{Name: "TrgOps", Type: trgOps},
	{Name: "IntgPd", Type: Int32U},
	{Name: "GI", Type: Boolean},
	{Name: "Owner", Type: Octet64},
}

// Item returns the MMS name of an instance, counted from 0.
func (r ReportControl) Item(instance int) string {
	block := r.attribute(instance)
	return "LLN0$" + block.FC + "$" + block.Name
}

func (r ReportControl) attribute(instance int) Attribute {
	block := Attribute{Name: fmt.Sprintf("%s%02d", r.Name, instance+1), FC: "RP", Type: Structure, Fields: unbufferedFields}
	if r.Buffered {
		block.FC = "BR"
		block.Fields = bufferedFields
	}
	return block
}

func (g *GooseControl) attribute(d *Device) Attribute {
	return Attribute{Name: g.Name, FC: "GO", Type: Structure, Fields: []Attribute{
		{Name: "GoEna", Type: Boolean, Fixed: data.Bool(true)},
		{Name: "GoID", Type: VisString129, Fixed: data.Visible(g.ID)},
		{Name: "DatSet", Type: ObjRef, Fixed: data.Visible(d.Reference(DataSet{Name: g.DataSet}.Item()))},
		{Name: "ConfRev", Type: Int32U, Fixed: data.Uint(g.ConfRev)},
		{Name: "NdsCom", Type: Boolean},
		{Name: "DstAddress", Type: Structure, Fields: []Attribute{
			{Name: "Addr", Type: Octet6, Fixed: data.Octets(g.Destination[:])},
			{Name: "PRIORITY", Type: Int8U, Fixed: data.Uint(g.Priority)},
			{Name: "VID", Type: Int16U, Fixed: data.Uint(g.VLAN)},
			{Name: "APPID", Type: Int16U, Fixed: data.Uint(g.APPID)},
		}},
		{Name: "MinTime", Type: Int32U, Fixed: data.Uint(g.MinMS)},
		{Name: "MaxTime", Type: Int32U, Fixed: data.Uint(g.MaxMS)},
		{Name: "FixedOffs", Type: Boolean},
	}}
}

func (d *Device) controlBlocks() []Attribute {
	var blocks []Attribute
	for _, control := range d.Reports {
		for i := range control.Instances {
			blocks = append(blocks, control.attribute(i))
		}
	}
	if d.Goose != nil {
		blocks = append(blocks, d.Goose.attribute(d))
	}
	return blocks
}
