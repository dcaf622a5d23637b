package draft

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/testkit"
)

// outline gives a line for each source, equipment and discrete.
func outline(cfg *config.Config) (lines []string) {
	for _, s := range cfg.Sources {
		name := s.Name
		if s.Backup != nil {
			name += "+" + s.Backup.SVID
		}
		lines = append(lines, name+": "+strings.Join(s.ChannelNames(), " "))
	}
	for _, e := range cfg.Equipment {
		lines = append(lines, fmt.Sprintf("%s: %s %g kV, U %s, I %s", e.Name, e.Type, e.KV, e.Voltage, e.Current))
	}
	for _, d := range cfg.Discretes {
		lines = append(lines, fmt.Sprintf("%s: [%s] %s %s", d.Name, d.Equipment, d.Role, d.Trigger))
	}
	return lines
}

// diagram writes a Substation section, and a merging unit of three phases for each transformer that it links.
type diagram struct{ units string }

func (d *diagram) nodes(unit, class string) (links []string) {
	var members, nodes string
	for i := 1; i <= 3; i++ {
		links = append(links, fmt.Sprintf(`<LNode iedName="%s" ldInst="D" lnClass="%s" lnInst="%d"/>`, unit, class, i))
		members += fmt.Sprintf(`<FCDA ldInst="D" lnClass="%s" lnInst="%d" doName="Sv"/>`, class, i)
		nodes += fmt.Sprintf(`<LN lnClass="%s" inst="%d"/>`, class, i)
	}
	d.units += fmt.Sprintf(`<IED name="%s"><AccessPoint><Server><LDevice inst="D"><LN0><DataSet name="s">%s</DataSet>
		<SampledValueControl name="c" datSet="s" smvID="%[1]s"/></LN0>%[3]s</LDevice></Server></AccessPoint></IED>`, unit, members, nodes)
	return links
}

// bay takes each apparatus as "TYPE name junction...", and a junction of its own as a single word.
func (d *diagram) bay(name string, parts ...string) string {
	text := fmt.Sprintf(`<Bay name="%s">`, name)
	for _, part := range parts {
		words := strings.Fields(part)
		if len(words) == 1 {
			text += fmt.Sprintf(`<ConnectivityNode name="%s" pathName="%[1]s"/>`, part)
			continue
		}
		text += fmt.Sprintf(`<ConductingEquipment type="%s" name="%s">`, words[0], words[1])
		for i, junction := range words[2:] {
			text += fmt.Sprintf(`<Terminal name="T%d" connectivityNode="%s"/>`, i+1, junction)
		}
		if words[0] == "CTR" || words[0] == "VTR" {
			text += strings.Join(d.nodes(words[1], "T"+words[0]), "")
		}
		text += `</ConductingEquipment>`
	}
	return text + `</Bay>`
}

func voltageLevel(kv int, parts ...string) string {
	return fmt.Sprintf(`<VoltageLevel name="E%d"><Voltage multiplier="k">%[1]d</Voltage>%s</VoltageLevel>`, kv, strings.Join(parts, ""))
}

func TestDiagrams(t *testing.T) {
	for name, c := range map[string]struct {
		levels func(d *diagram) string
		want   []string
	}{
		"a breaker and a half, with a bay for each breaker and line disconnectors": {func(d *diagram) string {
			return voltageLevel(500, d.bay("B1", "b1", "VTR V1 b1"), d.bay("B2", "b2", "VTR V2 b2"),
				d.bay("Q1", "m1", "CBR Q b1 m1", "CTR C1 m1 x"), d.bay("Q2", "m2", "CBR Q x m2", "CTR C2 m2 y"), d.bay("Q3", "m3", "CBR Q b2 m3", "CTR C3 m3 y"),
				d.bay("West", "x", "w", "DIS D x w", "IFL L w", "VTR VW w"), d.bay("East", "y", "e", "DIS D y e", "IFL L e", "VTR VE e"))
		}, []string{"B1: busbar 500 kV, U V1, I []", "B2: busbar 500 kV, U V2, I []", "West: line 500 kV, U VW, I [C1 C2 reversed]", "East: line 500 kV, U VE, I [C2 C3]"}},
		"feeders with no breaker drawn": {func(d *diagram) string {
			return voltageLevel(35, d.bay("S1", "b1", "VTR V1 b1"), d.bay("S2", "b2", "VTR V2 b2"), d.bay("F", "m", "e", "DIS D b2 m", "CTR C m e"))
		}, []string{"S1: busbar 35 kV, U V1, I []", "S2: busbar 35 kV, U V2, I []", "F: other 35 kV, U V2, I [C]"}},
		"a VT that is linked to its voltage level": {func(d *diagram) string {
			return voltageLevel(110, d.bay("H", "CTR CH")) + voltageLevel(10, `<Function name="f">`+strings.Join(d.nodes("V", "TVTR"), "")+`</Function>`, d.bay("F", "CTR CF"))
		}, []string{"H: other 110 kV, U , I [CH]", "E10 V: busbar 10 kV, U V, I []", "F: other 10 kV, U V, I [CF]"}},
		"a CT for each phase": {func(d *diagram) string {
			var cts string
			for i, link := range d.nodes("C", "TCTR") {
				cts += fmt.Sprintf(`<ConductingEquipment type="CTR" name="T%d"><SubEquipment name="p" phase="%c">%s</SubEquipment></ConductingEquipment>`, i, "CBA"[i], link)
			}
			return voltageLevel(110, `<Bay name="F">`+cts+`</Bay>`)
		}, []string{"F: other 110 kV, U , I [C]"}},
	} {
		t.Run(name, func(t *testing.T) {
			var d diagram
			levels := c.levels(&d)
			cfg, _ := fromSCL(t, `<SCL><Substation name="S">`+levels+`</Substation>`+d.units+`</SCL>`)
			testkit.Expect(t, outline(cfg)[len(cfg.Sources):], c.want)
		})
	}
}

func TestGooseWithNothingBinaryIsAWarning(t *testing.T) {
	_, result := fromSCL(t, `<SCL><IED name="R"><AccessPoint><Server><LDevice inst="D"><LN0><DataSet name="s"><FCDA lnClass="MMXU" doName="Hz"/></DataSet>
		<GSEControl name="g" datSet="s"/></LN0></LDevice></Server></AccessPoint></IED></SCL>`)
	if !slices.ContainsFunc(result.Warnings, func(w string) bool { return strings.HasPrefix(w, "nothing is recorded") }) {
		t.Errorf("the warnings are %q", result.Warnings)
	}
}
