package draft

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/engine/survey"
	"github.com/svrec/svrec/internal/sim"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/internal/testkit/switchyard"
)

func equipmentLines(cfg *config.Config) (lines []string) {
	for _, e := range cfg.Equipment {
		lines = append(lines, fmt.Sprintf("%s: %s %v %s %v %v", e.Name, e.Type, e.KV, e.Voltage, e.Current, e.Standby.Voltage))
	}
	return lines
}

func sourceLines(cfg *config.Config) (lines []string) {
	for _, s := range cfg.Sources {
		line := fmt.Sprint(s.Name, ": ", s.Primary.SVID, " ", s.ChannelNames())
		if s.Backup != nil {
			line += fmt.Sprint(" ", s.Backup.SVID, " ", s.Backup.Channels)
		}
		lines = append(lines, line)
	}
	return lines
}

func surveyed(t *testing.T, scenario string) *survey.Bus {
	t.Helper()
	s, err := sim.Parse("", []byte(scenario))
	testkit.Must(t, err)
	path := filepath.Join(t.TempDir(), "bus.pcap")
	_, err = s.WriteFiles(t.Context(), path)
	testkit.Must(t, err)
	bus, err := survey.Captures(t.Context(), config.Default(), []string{path})
	testkit.Must(t, err)
	return bus
}

func TestDoubleBusbars(t *testing.T) {
	cfg, result := fromSCL(t, switchyard.SCD(3))
	testkit.Expect(t, equipmentLines(cfg), []string{
		"Busbar 1: busbar 220 VT1A [] []",
		"Busbar 2: busbar 220 VT2A [] []",
		"Feeder 1: line 220 VT1A [MU01A] [{VT2A R01 P/XSWI2.Pos}]",
		"T1: transformer 220 VT1A [MU02A] [{VT2A R02 P/XSWI2.Pos}]",
		"Coupler: breaker 220 VT1A [MU03A] [{VT2A }]",
	})
	testkit.Expect(t, sourceLines(cfg)[0], "MU01A: MU01A [Ia Ib Ic In] MU01B []")
	line := cfg.Equipment[2]
	testkit.Expect(t, fmt.Sprint(line.Line.LengthKM, line.Line.Z1, line.Line.Z0, line.Ratings.CT, line.Ratings.VT), "120 [0.06 0.41] [0.21 1.25] [4000 1] [220000 100]")
	roles := map[string]int{}
	for _, d := range cfg.Discretes {
		if d.Equipment == "Feeder 1" {
			roles[d.Role+" "+d.Trigger]++
		}
	}
	testkit.Expect(t, roles, map[string]int{"trip rise": 8, "pickup none": 3, "breaker both": 1, " none": 3})
	testkit.Expect(t, result.Warnings, []string{})
	testkit.Expect(t, len(result.Guesses), 3)
	if line := strings.Split(result.Text, "\n")[result.Guesses[0].Line-1]; !strings.Contains(line, "ratings:") {
		t.Errorf("the first guess is at %q", line)
	}
	if cfg.HTTP == nil || cfg.HTTP.Listen != "127.0.0.1:8618" {
		t.Errorf("http is %+v", cfg.HTTP)
	}
	taken, err := config.Parse("", []byte(strings.ReplaceAll(result.Text, "  # - {", "  - {")))
	testkit.Must(t, err)
	testkit.Expect(t, len(taken.Discretes), len(cfg.Discretes)+3)
}

func TestOneIEDsSignals(t *testing.T) {
	in := inputOf(t, switchyard.SCD(3))
	in.IED = "REC"
	cfg, _ := made(t, in)
	testkit.Expect(t, sourceLines(cfg), []string{"MU01A: MU01A [Ia Ib Ic -]"})
	testkit.Expect(t, len(cfg.Discretes), 2)
	testkit.Expect(t, cfg.Discretes[1].Name, "R01 P/GGIO1.Ind")
	in.IED = "R01"
	if _, err := Make(in); err == nil || !strings.Contains(err.Error(), "those that have: REC") {
		t.Errorf("an IED with no inputs gives %v", err)
	}
}

// plantOf makes a file from voltage levels, and units with the classes of their three-phase sets.
func plantOf(levels string, units map[string]string) string {
	text := `<SCL><Substation name="S">` + levels + `</Substation>`
	for _, name := range []string{"A", "B"} {
		members := ""
		for set, class := range strings.Fields(units[name]) {
			for phase := range 3 {
				members += fmt.Sprintf(`<FCDA ldInst="D" lnClass="%s" lnInst="%d" doName="Sv"/>`, class, 3*set+phase+1)
			}
		}
		if members != "" {
			text += fmt.Sprintf(`<IED name="%s"><AccessPoint><Server><LDevice inst="D"><LN0><DataSet name="s">%s</DataSet>
				<SampledValueControl name="c" datSet="s" smvID="%[1]s"/></LN0></LDevice></Server></AccessPoint></IED>`, name, members)
		}
	}
	return text + `</SCL>`
}

// apparatus joins some nodes. Each of its sets is a unit's letter and the set's number, as in A0.
func apparatus(name, kind, nodes string, sets ...string) string {
	text := fmt.Sprintf(`<ConductingEquipment name="%s" type="%s">`, name, kind)
	for i, node := range strings.Fields(nodes) {
		text += fmt.Sprintf(`<Terminal name="T%d" connectivityNode="%s"/>`, i+1, node)
	}
	for _, set := range sets {
		for i, phase := range "ABC" {
			text += fmt.Sprintf(`<SubEquipment name="%c" phase="%[1]c"><LNode iedName="%c" ldInst="D" lnClass="T%s" lnInst="%d"/></SubEquipment>`, phase, set[0], kind, 3*int(set[1]-'0')+i+1)
		}
	}
	return text + `</ConductingEquipment>`
}

func level(kv int, bays ...string) string {
	text := fmt.Sprintf(`<VoltageLevel name="L%d"><Voltage multiplier="k">%[1]d</Voltage>`, kv)
	for i := 0; i < len(bays); i += 2 {
		text += fmt.Sprintf(`<Bay name="%s">%s</Bay>`, bays[i], bays[i+1])
	}
	return text + `</VoltageLevel>`
}

func TestEachSetHasItsOwnBayAndBackup(t *testing.T) {
	cfg, _ := fromSCL(t, plantOf(
		level(220, "HV", apparatus("I", "CTR", "", "A0"))+level(10, "LV", apparatus("I", "CTR", "", "A1", "B1")+apparatus("U", "VTR", "", "A2", "B0")),
		map[string]string{"A": "TCTR TCTR TVTR", "B": "TVTR TCTR"}))
	testkit.Expect(t, sourceLines(cfg), []string{"A: A [- - - Ia Ib Ic Ua Ub Uc] B [Ua Ub Uc Ia Ib Ic]", "A (2): A [Ia Ib Ic - - - - - -]"})
	testkit.Expect(t, equipmentLines(cfg), []string{"HV: other 220  [A (2)] []", "LV: other 10 A [A] []"})
}

func TestBreakerAndAHalf(t *testing.T) {
	diameter := apparatus("Q1", "CBR", "W1 a") + apparatus("I1", "CTR", "a L1", "A0") + apparatus("West", "IFL", "L1") +
		apparatus("Q2", "CBR", "L1 b") + apparatus("I2", "CTR", "b L2", "A1") + apparatus("East", "IFL", "L2") +
		apparatus("I3", "CTR", "c L2", "A2") + apparatus("Q3", "CBR", "W2 c")
	in := inputOf(t, plantOf(level(500, "W1", apparatus("W", "BBS", "W1"), "W2", apparatus("W", "BBS", "W2"), "D", diameter), map[string]string{"A": "TCTR TCTR TCTR"}))
	cfg, _ := made(t, in)
	// 300 A from busbar 1, of which 100 A go on through the middle breaker; 500 A from busbar 2.
	s, err := sim.Parse("", []byte(`{publishers: [{svid: A, channels: [Ia, Ib, Ic, Ia2, Ib2, Ic2, Ia3, Ib3, Ic3]}],
		steps: [{duration: 300ms, channels: {I: {rms: 300, angle: 0}, I2: {rms: 100, angle: 0}, I3: {rms: 500, angle: 0}}}]}`))
	testkit.Must(t, err)
	path := filepath.Join(t.TempDir(), "bus.pcap")
	_, err = s.WriteFiles(t.Context(), path)
	testkit.Must(t, err)
	bus, err := survey.Captures(t.Context(), cfg, []string{path})
	testkit.Must(t, err)
	var got []string
	for _, e := range bus.Outcome.Equipment {
		got = append(got, fmt.Sprintf("%s %.0f", e.Name, e.Current.Phases[0].Magnitude))
	}
	testkit.Expect(t, got, []string{"D West 200", "D East 600"})
}

func TestSCLWithACapture(t *testing.T) {
	in := inputOf(t, strings.Replace(switchyard.SCD(3), ` nomFreq="50"`, "", 1))
	in.Bus = surveyed(t, strings.NewReplacer("{svid: MU02A, appid: 0x4001", "{svid: MU02A, smp_synch: 1, appid: 0x4101", "svid: MU03B", "svid: Spare").Replace(switchyard.Scenario(3, false, "")))
	cfg, result := made(t, in)
	second := cfg.Sources[1]
	testkit.Expect(t, fmt.Sprintf("%d %d %x %v", cfg.Station.Frequency, second.Rate, uint16(*second.Primary.APPID), second.AcceptLocalSync), "50 4000 4101 true")
	for _, want := range []string{"MU02A: the SCL file gives {appid: 0x4001", "MU03B is in the SCL file, but not", "Spare is on the bus, but not"} {
		if !slices.ContainsFunc(result.Warnings, func(w string) bool { return strings.HasPrefix(w, want) }) {
			t.Errorf("no %q in %q", want, result.Warnings)
		}
	}
}
