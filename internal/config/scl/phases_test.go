package scl

import (
	"fmt"
	"strings"
	"testing"
)

// unitWith has a CT node for each description. One that begins with = is linked to that phase instead, within an EqFunction.
func unitWith(descriptions ...string) string {
	var links, members, nodes string
	for i, words := range descriptions {
		if phase, linked := strings.CutPrefix(words, "="); linked {
			links += fmt.Sprintf(`<SubEquipment name="p%d" phase="%s"><EqFunction name="f"><EqSubFunction name="g">
				<LNode iedName="U" ldInst="D" lnClass="TCTR" lnInst="%[1]d"/></EqSubFunction></EqFunction></SubEquipment>`, i+1, phase)
			words = ""
		}
		members += fmt.Sprintf(`<FCDA ldInst="D" lnClass="TCTR" lnInst="%d" doName="AmpSv"/>`, i+1)
		nodes += fmt.Sprintf(`<LN lnClass="TCTR" inst="%d" desc="%s"/>`, i+1, words)
	}
	return `<SCL><Substation name="S"><VoltageLevel name="E"><Bay name="Q"><ConductingEquipment name="T" type="CTR">` + links +
		`</ConductingEquipment></Bay></VoltageLevel></Substation><IED name="U"><AccessPoint><Server><LDevice inst="D"><LN0><DataSet name="s">` + members +
		`</DataSet><SampledValueControl name="c" datSet="s" smvID="U"/></LN0>` + nodes + `</LDevice></Server></AccessPoint></IED></SCL>`
}

func TestPhases(t *testing.T) {
	for descriptions, want := range map[string]string{
		"=C|=B|=A":                         "C1 B1 A1",
		"=A|||":                            "A1 B1? C1? N1?",
		"|=B||":                            "A1? B1 C1? N1?",
		"=A|=B|=C|":                        "A1 B1 C1 N1?",
		"||||=A|||":                        "A1? B1? C1? N1? A2 B2? C2? N2?",
		"3I0|Ia|Ib|Ic":                     "N1 A1 B1 C1",
		"IL3|IL2|IL1":                      "C1 B1 A1",
		"Current L2|Current L3|Current L1": "B1 C1 A1",
		"B phase|Y phase|R phase":          "C1 B1 A1",
		"Ток фазы С|Ток фазы А|Ток фазы В|Ток нейтрали":   "C1 A1 B1 N1",
		"保护电流A相1|保护电流A相2|保护电流B相1|保护电流B相2|保护电流C相1|保护电流C相2": "A1 A2 B1 B2 C1 C2",
		"Line L1|Line L1|Line L1":                                  "A1? B1? C1?",
		"Phase C to neutral|Phase B to neutral|Phase A to neutral": "C1 B1 A1",
		"фаза-нейтраль Uс|фаза-нейтраль Uв|фаза-нейтраль Uа|Uнк": "C1 B1 A1 N1",
		"Voltage C-N|Voltage B-N|Voltage A-N": "C1 B1 A1",
		"Vcn|VBN|UL1E":                        "C1 B1 A1",
		"Bus VT Uc|VT L2|VT1 A|VT-N":          "C1 B1 A1 N1",
		"VT|VS|VR":                            "C1 B1 A1",
		"Bus VT|Bus VT|Bus VT":                "A1? B1? C1?",
		"L3 current|Current B (main)|CT_A_1":  "C1 B1 A1",
		"Phase 3|Phase 2|Phase 1":             "C1 B1 A1",
		"电流Ｃ相|电流Ｂ相|电流Ａ相":                      "C1 B1 A1",
		"Ground|||":                           "N1 A1? B1? C1?",
		"Синхронный компенсатор Ic|Synchronous condenser Ib|Ia":                   "C1 B1 A1",
		"Analog In 1|Analog In 2|Analog In 3":                                     "A1? B1? C1?",
		"Line L1|Line L1|Line L1|Line L2|Line L2|Line L2|Line L3|Line L3|Line L3": "A1? B1? C1? A2? B2? C2? A3? B3? C3?",
		"Ia|Ib|Ic|Winding Y":             "A1 B1 C1 0",
		"CT 600 A core|CT 600 A core|Ic": "A1? B1? C1",
		"Line neutral current|Ia|Ib|Ic":  "N1 A1 B1 C1",
		"|||Rated 1 kA":                  "A1? B1? C1? N1?",
		"Ia|Ib|Ic|Tank":                  "A1 B1 C1 0",
	} {
		got := strings.ReplaceAll(layout(parse(t, unitWith(strings.Split(descriptions, "|")...)).Streams[0]), "A:", "")
		if got != want {
			t.Errorf("%s gives %s, want %s", descriptions, got, want)
		}
	}
}
