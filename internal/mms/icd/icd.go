// Package icd writes a device's description in SCL (IEC 61850-6, schema 2007B4).
package icd

import (
	"encoding/xml"
	"fmt"
	"io"
	"net/netip"
	"slices"
	"strings"

	"github.com/svrec/svrec/internal/mms/model"
)

const accessPoint = "AP1"

// Server is what the file says of the MMS server.
type Server struct {
	Address     netip.Addr // left out unless it is an IPv4 address that others can reach
	Connections int        // 0 without a server
	Password    bool
	Certificate bool
}

// Write writes the ICD file. The same device always gives the same bytes.
func Write(w io.Writer, d *model.Device, s Server) error {
	root := tag("SCL", "xmlns", "http://www.iec.ch/61850/2003/SCL", "version", "2007", "revision", "B", "release", "4").add(
		tag("Header", "id", d.IED, "version", d.ConfigVersion, "toolID", d.Vendor+" "+d.Revision, "nameStructure", "IEDName"),
		tag("Communication").add(tag("SubNetwork", "name", "Station", "type", "8-MMS").add(connectedAP(d, s))),
		ied(d, s),
		templates(d),
	)
	text, err := xml.MarshalIndent(root, "", "  ")
	if err == nil {
		_, err = fmt.Fprintf(w, "%s%s\n", xml.Header, text)
	}
	return err
}

func connectedAP(d *model.Device, s Server) *element {
	p := func(kind, value string) *element { return tag("P", "type", kind).text(value) }
	ap := tag("ConnectedAP", "iedName", d.IED, "apName", accessPoint)
	if s.Connections > 0 {
		address := tag("Address")
		if s.Address.Is4() && s.Address.IsGlobalUnicast() {
			address.add(p("IP", s.Address.String()))
		}
		ap.add(address.add(p("OSI-TSEL", "0001"), p("OSI-SSEL", "0001"), p("OSI-PSEL", "00000001")))
	}
	if g := d.Goose; g != nil {
		ap.add(tag("GSE", "ldInst", d.Instance, "cbName", g.Name).add(
			tag("Address").add(
				p("MAC-Address", strings.ReplaceAll(fmt.Sprintf("% X", g.Destination), " ", "-")),
				p("APPID", fmt.Sprintf("%04X", g.APPID)),
				p("VLAN-ID", fmt.Sprintf("%03X", g.VLAN)),
				p("VLAN-PRIORITY", fmt.Sprint(g.Priority)),
			),
			tag("MinTime", "unit", "s", "multiplier", "m").text(g.MinMS),
			tag("MaxTime", "unit", "s", "multiplier", "m").text(g.MaxMS),
		))
	}
	return ap
}

func ied(d *model.Device, s Server) *element {
	device := tag("LDevice", "inst", d.Instance).add(rootNode(d))
	for _, node := range d.Nodes[1:] {
		ln := tag("LN", "prefix", node.Prefix, "lnClass", node.Class, "inst", node.Instance, "lnType", nodeType(d, node), "desc", node.Description)
		device.add(ln.add(instances(node)...))
	}
	return tag("IED", "name", d.IED, "type", d.Model, "manufacturer", d.Vendor, "configVersion", d.ConfigVersion,
		"originalSclVersion", "2007", "originalSclRevision", "B", "originalSclRelease", "4").add(
		services(d, s),
		tag("AccessPoint", "name", accessPoint).add(tag("Server").add(
			tag("Authentication", "none", !s.Password && !s.Certificate, "password", s.Password, "certificate", s.Certificate),
			device,
		)),
	)
}

func services(d *model.Device, s Server) *element {
	all := tag("Services", "nameLength", 64)
	if s.Connections > 0 {
		all.add(tag("DynAssociation", "max", s.Connections))
		for _, name := range []string{
			"GetDirectory", "GetDataObjectDefinition", "DataObjectDirectory", "GetDataSetValue", "DataSetDirectory", "ReadWrite", "GetCBValues",
		} {
			all.add(tag(name))
		}
		all.add(
			tag("ReportSettings", "cbName", "Fix", "datSet", "Dyn", "rptID", "Dyn", "optFields", "Dyn", "bufTime", "Dyn",
				"trgOps", "Dyn", "intgPd", "Dyn", "resvTms", true, "owner", true),
			tag("FileHandling", "mms", true),
		)
	}
	if d.Goose != nil {
		all.add(tag("GOOSE", "max", 1))
	}
	return all.add(tag("ClientServices", "goose", true, "sv", true))
}

func rootNode(d *model.Device) *element {
	node := d.Nodes[0]
	ln := tag("LN0", "lnClass", node.Class, "lnType", nodeType(d, node), "desc", node.Description).attribute("inst", "")
	for _, set := range d.DataSets {
		ln.add(dataSet(d, set))
	}
	for _, control := range d.Reports {
		ln.add(reportControl(control))
	}
	ln.add(instances(node)...)
	if len(d.Inputs) > 0 {
		ln.add(inputs(d))
	}
	if g := d.Goose; g != nil {
		ln.add(tag("GSEControl", "name", g.Name, "type", "GOOSE", "appID", g.ID, "datSet", g.DataSet, "confRev", g.ConfRev))
	}
	return ln
}

// inputs are left for the system tool to bind: the configuration knows a member's place, and not its name.
func inputs(d *model.Device) *element {
	e := tag("Inputs")
	for _, in := range d.Inputs {
		e.add(tag("ExtRef", "intAddr", in.Address, "desc", in.Description, "pServT", in.Service, "pLN", in.Class, "pDO", in.Object, "pDA", in.Attribute))
	}
	return e
}

func dataSet(d *model.Device, set model.DataSet) *element {
	e := tag("DataSet", "name", set.Name)
	for _, m := range set.Members {
		node := d.Nodes[slices.IndexFunc(d.Nodes, func(n model.Node) bool { return n.Name() == m.Node })]
		e.add(tag("FCDA", "ldInst", d.Instance, "prefix", node.Prefix, "lnClass", node.Class, "lnInst", node.Instance,
			"doName", m.Object, "daName", m.Attribute, "fc", m.FC))
	}
	return e
}

func reportControl(r model.ReportControl) *element {
	on := func(t model.Trigger) bool { return slices.Contains(r.Triggers, t) }
	with := func(o model.Option) bool { return slices.Contains(r.Options, o) }
	return tag("ReportControl", "name", r.Name, "datSet", r.DataSet, "confRev", r.ConfRev, "buffered", r.Buffered, "indexed", true).add(
		tag("TrgOps", "dchg", on(model.DataChange), "qchg", on(model.QualityChange), "period", on(model.Integrity), "gi", on(model.Interrogation)),
		tag("OptFields", "seqNum", with(model.SequenceNumber), "timeStamp", with(model.ReportTime), "dataSet", with(model.DataSetName),
			"reasonCode", with(model.ReasonCodes), "dataRef", with(model.DataReferences), "entryID", with(model.EntryID),
			"configRef", with(model.ConfRevision), "bufOvfl", with(model.BufferOverflow)),
		tag("RptEnabled", "max", r.Instances),
	)
}

// instances gives the values that the configuration settles.
func instances(node model.Node) []*element {
	var objects []*element
	for _, object := range node.Objects {
		doi := tag("DOI", "name", object.Name)
		for _, a := range object.Attributes {
			if value := fixedText(a); value != "" {
				doi.add(tag("DAI", "name", a.Name, "valKind", "RO").add(tag("Val").text(value)))
			}
		}
		if len(doi.Children) > 0 {
			objects = append(objects, doi)
		}
	}
	return objects
}
