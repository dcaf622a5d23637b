package gost

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/svrec/svrec/comtrade"
	"github.com/svrec/svrec/internal/testkit"
	"github.com/svrec/svrec/recorder"
)

func expect(t *testing.T, got, want any) {
	t.Helper()
	testkit.Expect(t, got, want, cmpopts.EquateEmpty())
}

var noon = time.Date(2012, 12, 22, 16, 15, 0, 15_250_000, time.FixedZone("", 3*3600))

func TestFileName(t *testing.T) {
	expect(t, FileName(noon, "ПС 500 кВ Южная", "Автономный РАС", nil), "121222,161500.0,+3t,ПС 500 кВ Южная,Автономный РАС")
	expect(t, FileName(noon.UTC(), `../«Юг»,"1"`, "a\r\nb\\?<>*|:;[]$%{}", nil), "121222,131500.0,0t,.._Юг_1,a  b______________")
	expect(t, FileName(noon.In(time.FixedZone("", -19800)), "", "R", nil), "121222,074500.0,-5h30t,_,R")

	long := FileName(noon, strings.Repeat("Я", 300), "РАС", nil)
	if len(long) > maxNameBytes || !utf8.ValidString(long) || !strings.HasSuffix(long, "Я,РАС") {
		t.Errorf("a long name is cut to %q", long)
	}
	var names []string
	for range 5 {
		names = append(names, FileName(noon, "S", "R", func(name string) bool { return slices.Contains(names, name) }))
	}
	expect(t, names[1:], []string{
		"121222,161500.015,+3t,S,R", "121222,161500.015250,+3t,S,R", "121222,161500.015250000,+3t,S,R", "121222,161500.015250000,+3t,S,R_2",
	})
}

func TestMergedName(t *testing.T) {
	expect(t, MergedName("Ia ТТ ВЛ 500 кВ Восточная", "ПС 500 кВ Южная", ""), "ПС 500 кВ Южная: Ia ТТ ВЛ 500 кВ Восточная")
	expect(t, MergedName(strings.Repeat("я", 200), "", "КСЗ №1"), strings.Repeat("я", 121)+" КСЗ №1")
}

func columns(equipment, source string, quantity recorder.Quantity, phases string) (set []recorder.Analog) {
	for _, phase := range phases {
		set = append(set, recorder.Analog{Equipment: equipment, Source: source, Quantity: quantity, Phase: string(phase), Sum: source == "", Scale: 0.01})
	}
	return set
}

// substation has two lines on the busbar's VT, one of them on two breakers, and everything in the wrong order.
func substation(language Language) (*Station, recorder.Header) {
	station := &Station{
		Name: "ПС Южная", Recorder: "РАС", Language: language, UTCOffset: 3 * 3600,
		Plant: []Plant{
			{Name: "Г-1", Type: "generator", KV: 10},
			{Name: "1 СШ", Type: "busbar", KV: 220, Voltage: "bus", VT: [2]float64{220000, 100}},
			{Name: "Т-1", Type: "transformer", KV: 220, Currents: []string{"q1"}},
			{Name: "ВЛ Запад", Type: "line", KV: 220, Voltage: "bus", Currents: []string{"q1", "q2"}, CT: [2]float64{1000, 1}},
			{Name: "ВЛ Восток", Type: "line", KV: 220, Voltage: "bus", Currents: []string{"q3"}},
		},
		Discretes: []Discrete{
			{Name: "В-1. Включен", Equipment: "ВЛ Запад", Kind: "Status_Breaker", Normal: true},
			{Name: "АПВ. Пуск", Equipment: "ВЛ Запад", Group: "Control_Automation"},
			{Name: "ДЗ. Отключение", Equipment: "ВЛ Запад", Kind: "Output_Relay"},
		},
	}
	return station, recorder.Header{
		Start: noon, Trigger: noon, Rate: 4000, Frequency: 50,
		Analogs: slices.Concat(
			[]recorder.Analog{
				{Equipment: "ЩПТ", Name: "U-E", Quantity: recorder.Voltage, DC: true}, {Equipment: "ЩПТ", Name: "U+-", Quantity: recorder.Voltage, DC: true},
				{Equipment: "Г-1", Name: "Uрот+-", Quantity: recorder.Voltage, DC: true}, {Equipment: "Г-1", Name: "Iрот", Quantity: recorder.Current, DC: true},
				{Equipment: "1 СШ", Quantity: recorder.Frequency},
				{Equipment: "ВЛ Восток", Name: "ВЧ_ПРМ", Quantity: recorder.Other},
			},
			columns("1 СШ", "bus", recorder.Voltage, "NCBA"), columns("ВЛ Восток", "q3", recorder.Current, "ACB"),
			[]recorder.Analog{{Equipment: "ВЛ Восток", Name: "Uшон", Phase: "B", Quantity: recorder.Voltage}},
			columns("ВЛ Запад", "", recorder.Current, "ABC"), columns("ВЛ Запад", "q1", recorder.Current, "ABC"), columns("ВЛ Запад", "q2", recorder.Current, "ABC"),
		),
		Statuses: []recorder.Status{
			{Signal: recorder.Failed, Name: "bus"},
			{Signal: recorder.StandbyInUse, Name: "voltage", Equipment: "1 СШ"},
			{Signal: recorder.DiscreteState, Name: "В-1. Включен", Equipment: "ВЛ Запад"},
			{Signal: recorder.DiscreteInvalid, Name: "В-1. Включен", Equipment: "ВЛ Запад"},
			{Signal: recorder.DiscreteState, Name: "АПВ. Пуск", Equipment: "ВЛ Запад"},
			{Signal: recorder.DiscreteState, Name: "ДЗ. Отключение", Equipment: "ВЛ Запад"},
			{Signal: recorder.DiscreteState, Name: "ДЗ. Пуск", Equipment: "ВЛ Запад"},
		},
	}
}

func TestOrderAndNames(t *testing.T) {
	station, header := substation(Russian)
	layout := Arrange(station, header)
	var analogs, statuses []string
	for i, a := range layout.Config.Analogs {
		analogs = append(analogs, fmt.Sprint(a.Name, "|", a.Phase, "|", a.Unit, "|", layout.AnalogColumns[i]))
		expect(t, a.Circuit, header.Analogs[layout.AnalogColumns[i]].Equipment)
	}
	expect(t, analogs, []string{
		"Ia ТТ q1 ВЛ Запад|A|А|17", "Ib ТТ q1 ВЛ Запад|B|А|18", "Ic ТТ q1 ВЛ Запад|C|А|19",
		"Ia ТТ q2 ВЛ Запад|A|А|20", "Ib ТТ q2 ВЛ Запад|B|А|21", "Ic ТТ q2 ВЛ Запад|C|А|22",
		"Ia ТТ сумма ВЛ Запад|A|А|14", "Ib ТТ сумма ВЛ Запад|B|А|15", "Ic ТТ сумма ВЛ Запад|C|А|16",
		"Uшон ВЛ Восток|B|В|13", "Ia ТТ ВЛ Восток|A|А|10", "Ib ТТ ВЛ Восток|B|А|12", "Ic ТТ ВЛ Восток|C|А|11", "ВЧ_ПРМ ВЛ Восток||NONE|5",
		"Ua ТН 1 СШ|A|В|9", "Ub ТН 1 СШ|B|В|8", "Uc ТН 1 СШ|C|В|7", "3U0 ТН 1 СШ|N|В|6", "f 1 СШ||Гц|4",
		"Iрот Г-1||А|3", "Uрот+- Г-1|+-|В|2", "U+- ЩПТ|+-|В|1", "U-E ЩПТ|-E|В|0",
	})
	for i, s := range layout.Signals {
		statuses = append(statuses, fmt.Sprint(layout.Config.Statuses[i].Name, "|", s.Group, "|", s.Type, "|", layout.StatusColumns[i]))
	}
	expect(t, statuses, []string{
		"ДЗ. Пуск ВЛ Запад|Relay_Protection|Starting|6", "ДЗ. Отключение ВЛ Запад|Relay_Protection|Output_Relay|5",
		"АПВ. Пуск ВЛ Запад|Control_Automation|Starting|4", "В-1. Включен ВЛ Запад|Operation_Control_Automation|Status_Breaker|2",
		"GOOSE. Недостоверно В-1. Включен ВЛ Запад|Digital_Fault_Recorder|Failure_External|3",
		"ТН. Переведен на резерв 1 СШ|Digital_Fault_Recorder|Switching_Status|1", "SV. Неисправность bus|Digital_Fault_Recorder|Failure_External|0",
	})

	english := Arrange(substation(English)).Config
	expect(t, []string{english.Analogs[6].Name, english.Analogs[17].Name, english.Analogs[18].Unit, english.Statuses[6].Name},
		[]string{"Ia CT sum ВЛ Запад", "3U0 VT 1 СШ", "Hz", "SV. Failed bus"})
}

func TestCFGFollowsAnnexF(t *testing.T) {
	config := Arrange(substation(Russian)).Config
	config.SetSamples(8)
	text, _ := config.MarshalText()
	for _, want := range []string{
		"ПС Южная,РАС,2013\r\n30,23A,7D\r\n1,Ia ТТ q1 ВЛ Запад,A,ВЛ Запад,А,0.01,0,0,-2147483647,2147483647,1000,1,P\r\n",
		"\r\n4,В-1. Включен ВЛ Запад,,ВЛ Запад,1\r\n",
		"\r\n50\r\n1\r\n4000,8\r\n22/12/2012,13:15:00.015250\r\n22/12/2012,13:15:00.015250\r\nBINARY32\r\n1\r\n0,+3\r\n0,0\r\n",
	} {
		if !strings.Contains(string(text), want) {
			t.Errorf("the CFG lacks %q:\n%s", want, text)
		}
	}
}

func substationInfo(station *Station, header recorder.Header) (*Info, *comtrade.Config) {
	layout := Arrange(station, header)
	return &Info{
		Record: []Entry{{"Source", "РАС"}},
		Events: []Event{{Channel: 7, Max: 5.5, Min: -4, MaxSample: 9, MinSample: 2, Notes: []Note{{3, "Fault A0"}, {8, "Close"}}}},
		Objects: []PowerObject{{Territory: "Московская", Company: "МЭС", Station: station.Name, Devices: []Device{{
			ID: "РАС", Vendor: "v", Model: "m", Serial: "s", Hardware: "h", Software: "1", FileName: "a,b", CIM: "c", Box: "7",
			Equipment: layout.Equipment, Signals: layout.Signals,
		}}}},
		Private: []Section{{"Acme View", []Entry{{"Zoom", "2"}}}},
	}, &layout.Config
}

func TestINFFollowsAnnexE(t *testing.T) {
	info, config := substationInfo(substation(Russian))
	text, err := info.Format(config)
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{
		"[Public Record_Information]\nSource=РАС\nEventNoteCount=1\n\n[Public Event_Information_#1]\nChannel_number=7\n",
		"Sample_number_Text_#1=3,Fault A0\n",
		"[Public File_Description]\nStation_Name=ПС Южная\nRecording_Device_ID=РАС\nRevision_Year=2013\nTotal_Channel_Count=30\n",
		"File_Start_Time=22/12/2012,13:15:00.015250\n",
		"[Public Analog_Channel_#15]\nChannel_ID=Ua ТН 1 СШ\nPhase_ID=A\nMonitored_Component=1 СШ\nChannel_Units=В\nChannel_Multiplier=0.01\n",
		"[Public Status_Channel_#4]\nChannel_ID=В-1. Включен ВЛ Запад\nPhase_ID=\nMonitored_Component=ВЛ Запад\nNormal_State=1\n",
		"[Russian_Comtrade_Edition Description]\nPowerObjectCount=1\nRussian_Comtrade_Edition_Version=2017\nRussian_Comtrade_Edition_Revision=1.0\n",
		"EquipmentCount=6\nStatusChannelCount=7\n",
		"[Russian_Comtrade_Edition Equipment_Analog_Channel_#1_#1_#1]\nEquipment_Type=Line\nEquipment_ID=ВЛ Запад\nEquipment_Short_Name=ВЛ Запад\n" +
			"Voltage_Level_In_kV=220\nVT_ID=ТН 1 СШ\nVT_Channel_Number=15,16,17,18\nCT_ID=ТТ q1 ВЛ Запад,ТТ q2 ВЛ Запад,ТТ сумма ВЛ Запад\n" +
			"CT_Channel_Number=1,2,3,0,4,5,6,0,7,8,9,0\n",
		"VT_Channel_Number=15,16,17,18,0,10,0,0\nCT_ID=ТТ ВЛ Восток\nCT_Channel_Number=11,12,13,0\nRP_Channel_Number=14\n",
		"Equipment_ID=Т-1\nEquipment_Short_Name=Т-1\nVoltage_Level_In_kV=220\nVT_ID=\nVT_Channel_Number=0,0,0,0\nCT_ID=ТТ q1 ВЛ Запад\n",
		"F_Channel_Number=19,0,0\n", "ES_Channel_Number=20,21,0,0,0,0\n", "OCS_Channel_Number=22,0,23\n",
		"[Russian_Comtrade_Edition Status_Channel_#1_#1_#2]\nProtection_Device_Group=Relay_Protection\nSignal_Type=Output_Relay\n",
	} {
		if !strings.Contains(text, strings.ReplaceAll(want, "\n", "\r\n")) {
			t.Errorf("the INF lacks %q", want)
		}
	}
	expect(t, ParseInfo(text), info)
	for _, spelling := range []string{" Analog_Channel_Equipment", "_Analog_Channel_Equipment"} {
		expect(t, ParseInfo(strings.ReplaceAll(text, " Equipment_Analog_Channel", spelling)), info)
	}
}

func TestOddNamesStayText(t *testing.T) {
	station, header := substation(Russian)
	plain, config := substationInfo(station, header)
	want, _ := plain.Format(config)

	const odd = "a,b/c\r\n[Public X]\nK=1\x1a"
	station.Name, station.Recorder = odd, odd
	for i := range header.Statuses {
		header.Statuses[i].Name = odd + strings.Repeat("я", 200)
	}
	header.Analogs[5].Name, header.Analogs[5].Unit = odd, odd
	info, config := substationInfo(station, header)
	info.Record[0].Value, info.Events[0].Notes[0].Text = odd, odd
	text, _ := info.Format(config)
	expect(t, []int{strings.Count(text, "\n"), len(ParseSections(text))}, []int{strings.Count(want, "\n"), len(ParseSections(want))})

	cfg, _ := config.MarshalText()
	reader, err := comtrade.NewReader(cfg, strings.NewReader(""), comtrade.Options{})
	if err != nil {
		t.Fatal(err)
	}
	expect(t, reader.Statuses, config.Statuses)
	seen := map[string]bool{}
	for _, s := range reader.Statuses {
		if seen[s.Name] || utf8.RuneCountInString(s.Name) > 128 {
			t.Errorf("%q is repeated or too long", s.Name)
		}
		seen[s.Name] = true
	}
}

func TestRefreshTouchesOnlyWhatRepeatsTheCFG(t *testing.T) {
	config := &comtrade.Config{Revision: 1999, Type: comtrade.ASCII, Analogs: []comtrade.Analog{{A: 0.5}}}
	const inf = "; note\n[Public File_Description]\nFile_Type=%s\r\nExtra=1\n[Acme File_Description]\nFile_Type=BINARY\n[Public Analog_Channel_#1]\nChannel_Multiplier=%s"
	got, _ := Refresh(fmt.Sprintf(inf, "BINARY", "2"), config)
	expect(t, got, fmt.Sprintf(inf, "ASCII", "0.5"))
}

func FuzzParseInfo(f *testing.F) {
	f.Add("[Russian_Comtrade_Edition Equipment_Analog_Channel_#9_#1_#1]\nVT_ID=a,b\nVT_Channel_Number=1,2,3,0,5\n[Russian_Comtrade_Edition Status_Channel_#9_#2_#1]\nStatus_Channel_Number=2")
	f.Add("[Public Event_Information_#1]\nSample_number_Text1=4,x\n[Public Record_Information]\nSource=s\n[Acme A]\nk=v")
	config := &comtrade.Config{Revision: 2013, Type: comtrade.ASCII, Analogs: make([]comtrade.Analog, 1)}
	f.Fuzz(func(t *testing.T, text string) {
		info := ParseInfo(text)
		written, err := info.Format(config)
		if _, refreshErr := Refresh(text, config); err != nil || refreshErr != nil {
			t.Fatal(err, refreshErr)
		}
		if again := ParseInfo(written); len(again.Objects) != len(info.Objects) || len(again.Events) < len(info.Events) {
			t.Errorf("%+v reads back as %+v", info, again)
		}
	})
}
