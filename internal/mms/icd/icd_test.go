package icd

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/svrec/svrec/internal/mms/device"
	"github.com/svrec/svrec/internal/mms/mmstest"
	"github.com/svrec/svrec/internal/mms/model"
)

func (e *element) get(name string) string {
	for _, a := range e.Attributes {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

func (e *element) find(names ...string) (found []*element) {
	for _, child := range e.Children {
		if slices.Contains(names, child.XMLName.Local) {
			found = append(found, child)
		}
		found = append(found, child.find(names...)...)
	}
	return found
}

func written(t *testing.T) (*model.Device, *element, string) {
	d := device.Describe(mmstest.Config(t, mmstest.Station))
	var text bytes.Buffer
	var root element
	if err := Write(&text, d, Server{Address: netip.MustParseAddr("192.0.2.5"), Connections: 8}); err != nil {
		t.Fatal(err)
	}
	if err := xml.Unmarshal(text.Bytes(), &root); err != nil {
		t.Fatal(err)
	}
	return d, &root, text.String()
}

// A client that works from the file never asks for types, so it needs the same attributes in the same order.
func TestFileMatchesTheServersVariables(t *testing.T) {
	d, root, _ := written(t)
	image := model.NewImage(d, false)
	types := map[string]*element{}
	for _, e := range root.find("LNodeType", "DOType", "DAType", "EnumType") {
		types[e.get("id")] = e
	}
	described := map[string][]string{} // each structure's components
	var expand func(parent string, a *element)
	expand = func(parent string, a *element) {
		described[parent] = append(described[parent], a.get("name"))
		if id := a.get("type"); id != "" {
			for _, field := range types[id].find("BDA") {
				expand(parent+"$"+a.get("name"), field)
			}
		}
	}
	for _, node := range root.find("LN0", "LN") {
		for _, object := range types[node.get("lnType")].find("DO") {
			for _, a := range types[object.get("type")].find("DA") {
				expand(node.get("prefix")+node.get("lnClass")+node.get("inst")+"$"+a.get("fc")+"$"+object.get("name"), a)
			}
		}
	}
	served := map[string][]string{}
	var blocks []string
	for _, item := range image.Items() {
		switch parts := strings.Split(item, "$"); {
		case len(parts) < 3:
		case !slices.Contains([]string{"BR", "RP", "GO"}, parts[1]):
			for _, field := range image.Variable(item).Type.Fields {
				served[item] = append(served[item], field.Name)
			}
		case len(parts) == 3:
			blocks = append(blocks, parts[2])
		}
	}
	if diff := cmp.Diff(served, described); diff != "" || len(served) == 0 {
		t.Errorf("-server +file:\n%s", diff)
	}

	declared := []string{root.find("GSEControl")[0].get("name")}
	for _, control := range root.find("ReportControl") {
		instances, _ := strconv.Atoi(control.find("RptEnabled")[0].get("max"))
		for i := range instances {
			declared = append(declared, fmt.Sprintf("%s%02d", control.get("name"), i+1))
		}
	}
	if slices.Sort(declared); !slices.Equal(declared, blocks) {
		t.Errorf("the file has %v, the server %v", declared, blocks)
	}
	for _, m := range root.find("FCDA") {
		member := model.Member{Node: m.get("prefix") + m.get("lnClass") + m.get("lnInst"), FC: m.get("fc"), Object: m.get("doName"), Attribute: m.get("daName")}
		if image.Variable(member.Item()) == nil {
			t.Errorf("no variable %s", member.Item())
		}
	}
}

func TestAddressesAndText(t *testing.T) {
	_, _, text := written(t)
	for _, want := range []string{
		`<P type="IP">192.0.2.5</P>`, `<P type="MAC-Address">01-0C-CD-01-01-FF</P>`, `<P type="APPID">3FFF</P>`,
		`<Val>ПС 220 кВ &lt;Восточная&gt;, РАС</Val>`, `<Val>direct-with-normal-security</Val>`,
	} {
		if !strings.Contains(text, want) {
			t.Errorf("the file lacks %s", want)
		}
	}
	if _, _, again := written(t); again != text {
		t.Error("a second run gives other bytes")
	}
}

func TestSubscriptionsAreInputs(t *testing.T) {
	_, root, _ := written(t)
	got := map[string]string{}
	for _, e := range root.find("LN0")[0].find("Inputs")[0].find("ExtRef") {
		got[e.get("intAddr")] = strings.Join([]string{e.get("pServT"), e.get("pLN"), e.get("pDO"), e.get("desc")}, "|")
	}
	if len(got) != 3*8+2 {
		t.Errorf("%d inputs for three streams and two discretes", len(got))
	}
	for address, want := range map[string]string{
		"sources[0].primary[0]": "SMV|TCTR|AmpSv|line1 Ia: MU01",
		"sources[0].backup[7]":  "SMV|TVTR|VolSv|line1 Un: MU02",
		"discretes[1].goose":    "GOOSE|||Start: IED1LD0/LLN0$GO$trip, member 1",
	} {
		if got[address] != want {
			t.Errorf("%s is %q, want %q", address, got[address], want)
		}
	}
}
