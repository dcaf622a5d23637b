package groups

import (
	"fmt"
	"strings"
	"testing"
)

// parse reads channels written as name,phase,unit and parted by semicolons.
func parse(text string) []Channel {
	var channels []Channel
	for line := range strings.SplitSeq(text, ";") {
		f := strings.Split(line+",,", ",")
		channels = append(channels, Channel{Name: f[0], Phase: f[1], Unit: f[2]})
	}
	return channels
}

func TestFind(t *testing.T) {
	for text, want := range map[string]string{
		"Ua,A,V;Ia,A,A;Ub,B,V;Ib,B,A;Uc,C,V;Ic,C,A;3Io,,A":     "[{ voltage [0 2 4] -1} { current [1 3 5] 6}]",
		"F1-IA,A,A;F2-IB,B,A;F3-IC,C,A;F4-IG,G,A":              "[{ current [0 1 2] 3}]",
		"IAW,A,A;IBW,B,A;ICW,C,A;IAX,A,A;IBX,B,A;ICX,C,A":      "[{W current [0 1 2] -1} {X current [3 4 5] -1}]",
		"HV IR,,A;HV IS,,A;HV IT,,A;HV IN,,A":                  "[{HV current [0 1 2] 3}]",
		"UL1,,kV;UL2,,kV;UL3,,kV":                              "[{ voltage [0 1 2] -1}]",
		"Iа ВЛ Южная,,А;Iв ВЛ Южная,,А;Iс ВЛ Южная,,А":         "[{ВЛ Южная current [0 1 2] -1}]",
		"母线I_Ua,A,V;母线I_Ub,B,V;母线I_Uc,C,V;母线I_3U0,N,V":         "[{母线I voltage [0 1 2] 3}]",
		"I1,,ampere;I2,,ampere;I3,,ampere":                     "[{ current [0 1 2] -1}]",
		"Ua,A,?;Ub,B,?;Uc,B,?":                                 "[{ voltage [0 1 2] -1}]",
		"Feeder A,,kA;Feeder C,,kA;Feeder B,,kA":               "[{Feeder current [0 2 1] -1}]",
		"BUSA,,V;BUSB,,V;BUSC,,V":                              "[{BUS voltage [0 1 2] -1}]",
		"one,A,A;two,B,A;three,C,A":                            "[{ current [0 1 2] -1}]",
		"LINE ULA,,V;LINE ULB,,V;LINE ULC,,V":                  "[{LINE voltage [0 1 2] -1}]",
		"VR;IR;VY;IY;VB;IB":                                    "[{ voltage [0 2 4] -1} { current [1 3 5] -1}]",
		"I1_TC,,A;I2_TC,,A;I3_TC,,A":                           "[{TC current [0 1 2] -1}]",
		"Bus Red,,kV;Bus Yellow,,kV;Bus Blue,,kV":              "[{Bus voltage [0 1 2] -1}]",
		"线路A相电流,,A;线路B相电流,,A;线路C相电流,,A":                        "[{线路相电流 current [0 1 2] -1}]",
		"one,R,A;two,Y,A;three,B,A":                            "[{ current [0 1 2] -1}]",
		"Line 1 Ia,,A;Line 2 Ia,,A;Line 3 Ia,,A":               "[]",
		"Input 1,,V;Input 2,,V;Input 3,,V":                     "[]",
		"Ia Angle,,°;Ib Angle,,°;Ic Angle,,°":                  "[]",
		"Uab,A,V;Ubc,B,V;Uca,C,V":                              "[]",
		"Ia,A,A;Ib,B,A;U1,G,V;U2,H,V;U3,I,V;Frequency A,A,Hz;": "[]",
	} {
		if got := fmt.Sprint(Find(parse(text))); got != want {
			t.Errorf("%s:\n got %s\nwant %s", text, got, want)
		}
	}
}

func TestUnit(t *testing.T) {
	for unit, want := range map[string]float64{"kV": 1e3, "KV": 1e3, "кА": 1e3, "mA": 1e-3, " V ": 1, "В/кВ": 1e3, "": 1} {
		if _, factor, _ := Unit(unit); factor != want {
			t.Errorf("%q: factor %v, want %v", unit, factor, want)
		}
	}
}

func FuzzFind(f *testing.F) {
	f.Add("Ua,A,V;Ub,B,V;Uc,C,V;3U0,N,V;BUSA -XA,,A;I1,,A")
	f.Fuzz(func(t *testing.T, text string) {
		used := map[int]bool{}
		for _, group := range Find(parse(text)) {
			for _, channel := range group.Phases {
				if channel < 0 || used[channel] {
					t.Fatalf("channel %d is absent or in two groups", channel)
				}
				used[channel] = true
			}
		}
	})
}

func TestALinesNameDoesNotMakeItsCurrentsIndirect(t *testing.T) {
	for name, want := range map[string]bool{
		"IAR": true, "Remote IA": true, "IdiffA": true, "IA Diff": true, "IBIAS L1": true, "87T Restraint A": true, "Iдиф А": true, "IтормА": true,
		"Cardiff IA": false, "Biasca IL1": false, "Restrepo IA": false, "Ia ВЛ Штормовая": false, "Ia Тормосин": false, "Bremen IL1": false,
	} {
		if Indirect(name) != want {
			t.Errorf("%q: want %v", name, want)
		}
	}
}
