package switchyard

import (
	"fmt"
	"slices"
)

// SCD describes the station. The IED named REC subscribes to bay 1's first unit, its trip and its alarm.
func SCD(bays int) string {
	var t text
	t.linef(`<?xml version="1.0" encoding="UTF-8"?>
<SCL xmlns="http://www.iec.ch/61850/2003/SCL" version="2007" revision="B"><Header id="generated"/>
<Substation name="S" desc="Восточная"><VoltageLevel name="E" nomFreq="50"><Voltage unit="V" multiplier="k">220</Voltage>`)
	for busbar := 1; busbar <= 2; busbar++ {
		t.linef(`<Bay name="BB%d" desc="Busbar %[1]d"><ConnectivityNode name="W" pathName="S/E/BB%[1]d/W"/>`, busbar)
		t.transformer("VTR", "TVTR", fmt.Sprintf("VT%d", busbar), terminals(fmt.Sprintf("BB%d/W", busbar)))
		t.linef(`</Bay>`)
	}
	for bay := 1; bay <= bays; bay++ {
		t.bay(bay, bays)
	}
	t.linef(`</VoltageLevel></Substation><Communication><SubNetwork name="process">`)
	const address = `<ConnectedAP iedName="%s" apName="P"><%s ldInst="%s" cbName="%s"><Address><P type="MAC-Address">01-0C-CD-%02X-00-%02X</P><P type="APPID">%04X</P></Address></%[2]s></ConnectedAP>`
	for _, u := range unitsOf(bays) {
		t.linef(address, u.name, "SMV", "MU", "sv", 4, u.number, 0x4000+u.number)
	}
	for bay := 1; bay <= bays; bay++ {
		t.linef(address, fmt.Sprintf("R%02d", bay), "GSE", "P", "events", 1, bay, bay)
	}
	t.linef(`</SubNetwork></Communication>`)
	for _, u := range unitsOf(bays) {
		t.unit(u)
	}
	for bay := 1; bay <= bays; bay++ {
		t.relay(bay)
	}
	return t.String() + recorderAndTypes
}

func terminals(nodes ...string) (xml string) {
	for i, node := range nodes {
		xml += fmt.Sprintf(`<Terminal name="T%d" connectivityNode="S/E/%s"/>`, i+1, node)
	}
	return xml
}

func (t *text) transformer(kind, class, units, terminals string) {
	t.linef(`<ConductingEquipment name="%s" type="%[1]s">%s`, kind, terminals)
	for i, phase := range "ABCN" {
		t.linef(`<SubEquipment name="%c" phase="%[1]c"><LNode iedName="%sA" ldInst="MU" lnClass="%s" lnInst="%d"/><LNode iedName="%[2]sB" ldInst="MU" lnClass="%[3]s" lnInst="%[4]d"/></SubEquipment>`,
			phase, units, class, i+1)
	}
	t.linef(`</ConductingEquipment>`)
}

func (t *text) bay(bay, bays int) {
	node := func(n int) string { return fmt.Sprintf("Q%02d/N%d", bay, n) }
	switchgear := func(name, kind, class string, inst int, from, to string) {
		t.linef(`<ConductingEquipment name="%s" type="%s"><LNode iedName="R%02d" ldInst="P" lnClass="%s" lnInst="%d"/>%s</ConductingEquipment>`,
			name, kind, bay, class, inst, terminals(from, to))
	}
	name := map[int]string{bays - 1: "T1", bays: "Coupler"}[bay]
	if name == "" {
		name = fmt.Sprintf("Feeder %d", bay)
	}
	t.linef(`<Bay name="Q%02d" desc="%s"><Function name="Protection"><SubFunction name="Main">`, bay, name)
	for _, s := range logicalNodes() {
		if s.object != "Pos" {
			t.linef(`<LNode iedName="R%02d" ldInst="P" lnClass="%s" lnInst="%s"/>`, bay, s.class, s.inst)
		}
	}
	t.linef(`</SubFunction></Function>`)
	for n := 1; n <= 4; n++ {
		t.linef(`<ConnectivityNode name="N%d" pathName="S/E/%s"/>`, n, node(n))
	}
	switchgear("QB1", "DIS", "XSWI", 1, "BB1/W", node(1))
	switchgear("QA1", "CBR", "XCBR", 1, node(1), node(2))
	t.transformer("CTR", "TCTR", fmt.Sprintf("MU%02d", bay), terminals(node(2), node(3)))
	switchgear("QB9", "DIS", "XSWI", 3, node(3), node(4))
	switch bay {
	case bays:
		switchgear("QB2", "DIS", "XSWI", 2, "BB2/W", node(4))
	case bays - 1:
		switchgear("QB2", "DIS", "XSWI", 2, "BB2/W", node(1))
		t.linef(`<PowerTransformer name="T1" type="PTR"><TransformerWinding name="HV" type="PTW">%s</TransformerWinding></PowerTransformer>`, terminals(node(4)))
	default:
		switchgear("QB2", "DIS", "XSWI", 2, "BB2/W", node(1))
		t.linef(`<ConductingEquipment name="Line" type="IFL"><LNode iedName="R%02d" ldInst="P" lnClass="ZLIN" lnInst="1"/>%s</ConductingEquipment>`, bay, terminals(node(4)))
	}
	t.linef(`</Bay>`)
}

func logicalNodes() []signal {
	return slices.CompactFunc(slices.Clone(signals), func(a, b signal) bool { return a.class == b.class && a.inst == b.inst })
}

func setting(name string, value float64) string {
	return fmt.Sprintf(`<DOI name="%s"><SDI name="setMag"><DAI name="f"><Val>%g</Val></DAI></SDI></DOI>`, name, value)
}

const (
	iedBegin = `<IED name="%s"><AccessPoint name="P"><Server><LDevice inst="%s"><LN0 lnClass="LLN0" inst="" lnType="LLN0"><DataSet name="ds">`
	iedEnd   = `</LDevice></Server></AccessPoint></IED>`
)

func (t *text) unit(u unit) {
	object := "AmpSv"
	ratings := setting("ARtg", 4000) + setting("Rat", 4000)
	if u.class == "TVTR" {
		object = "VolSv"
		ratings = setting("VRtg", 220000) + setting("Rat", 2200)
	}
	t.linef(iedBegin, u.name, "MU")
	for inst := 1; inst <= 4; inst++ {
		t.linef(`<FCDA ldInst="MU" lnClass="%s" lnInst="%d" doName="%s" fc="MX"/>`, u.class, inst, object)
	}
	t.linef(`</DataSet><SampledValueControl name="sv" datSet="ds" smvID="%s" confRev="1" smpRate="80" nofASDU="1"/></LN0>`, u.name)
	for inst := 1; inst <= 4; inst++ {
		t.linef(`<LN lnClass="%s" inst="%d" lnType="%[1]s">%[3]s</LN>`, u.class, inst, ratings)
	}
	t.linef(iedEnd)
}

func (t *text) relay(bay int) {
	t.linef(iedBegin, fmt.Sprintf("R%02d", bay), "P")
	for _, s := range signals {
		for _, attribute := range []string{s.attribute, "q"} {
			t.linef(`<FCDA ldInst="P" lnClass="%s" lnInst="%s" doName="%s" daName="%s" fc="ST"/>`, s.class, s.inst, s.object, attribute)
		}
	}
	t.linef(`</DataSet><GSEControl name="events" datSet="ds" appID="events" confRev="1"/></LN0>`)
	for _, s := range logicalNodes() {
		t.linef(`<LN lnClass="%s" inst="%s" lnType="any"/>`, s.class, s.inst)
	}
	if bay == 1 {
		t.linef(`<LN lnClass="ZLIN" inst="1" lnType="any">%s</LN>`, setting("LinLenkm", 120)+setting("RPs", 7.2)+setting("XPs", 49.2)+setting("RZer", 25.2)+setting("XZer", 150))
	}
	t.linef(iedEnd)
}

const recorderAndTypes = `<IED name="REC"><AccessPoint name="P"><LN lnClass="RDRE" inst="1" lnType="any"><Inputs>
<ExtRef iedName="MU01A" ldInst="MU" lnClass="TCTR" lnInst="1" doName="AmpSv" serviceType="SMV"/>
<ExtRef iedName="R01" ldInst="P" lnClass="PTRC" lnInst="1" doName="Tr" daName="general" serviceType="GOOSE"/>
<ExtRef iedName="R01" ldInst="P" lnClass="GGIO" lnInst="1" doName="Ind" daName="stVal" serviceType="GOOSE"/>
</Inputs></LN></AccessPoint></IED>
<DataTypeTemplates>
<LNodeType id="LLN0" lnClass="LLN0"/>
<LNodeType id="TCTR" lnClass="TCTR"><DO name="AmpSv" type="SAV"/></LNodeType>
<LNodeType id="TVTR" lnClass="TVTR"><DO name="VolSv" type="SAV"/></LNodeType>
<LNodeType id="any" lnClass="GGIO"><DO name="Tr" type="ACT"/><DO name="Op" type="ACT"/><DO name="OpEx" type="ACT"/><DO name="Str" type="ACT"/>
<DO name="Pos" type="DPC"/><DO name="Ind" type="SPS"/></LNodeType>
<DOType id="SAV" cdc="SAV"><DA name="instMag" bType="Struct" type="value" fc="MX"/><DA name="q" bType="Quality" fc="MX"/></DOType>
<DOType id="ACT" cdc="ACT"><DA name="general" bType="BOOLEAN" fc="ST"/><DA name="phsA" bType="BOOLEAN" fc="ST"/><DA name="phsB" bType="BOOLEAN" fc="ST"/>
<DA name="phsC" bType="BOOLEAN" fc="ST"/><DA name="q" bType="Quality" fc="ST"/></DOType>
<DOType id="DPC" cdc="DPC"><DA name="stVal" bType="Dbpos" fc="ST"/><DA name="q" bType="Quality" fc="ST"/></DOType>
<DOType id="SPS" cdc="SPS"><DA name="stVal" bType="BOOLEAN" fc="ST"/><DA name="q" bType="Quality" fc="ST"/></DOType>
<DAType id="value"><BDA name="i" bType="INT32"/></DAType>
</DataTypeTemplates></SCL>
`
