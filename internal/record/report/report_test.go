package report

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/svrec/svrec/comtrade/gost"
	"github.com/svrec/svrec/internal/analysis"
	"github.com/svrec/svrec/internal/analysis/linetest"
	"github.com/svrec/svrec/internal/analysis/locate"
	"github.com/svrec/svrec/internal/config"
	"github.com/svrec/svrec/internal/record/merge"
	"github.com/svrec/svrec/recorder"
)

var typicalLine = &locate.Line{LengthKM: 120, Z1: [2]float64{0.06, 0.41}, Z0: [2]float64{0.21, 1.25}, C1: 8.8, C0: 6}

// eventful is an A0 fault at 40 km that becomes AB0, a trip, and a failed three-pole reclosure.
var eventful = sync.OnceValue(func() linetest.Waves {
	c := linetest.Typical()
	c.Faults, c.Seconds = []linetest.Fault{linetest.Short("A0", 40, 1, 0.06), linetest.Short("B0", 40, 1, 0.12)}, 0.55
	c.Near.Open = []linetest.Opening{{Poles: "ABC", From: 0.18, To: 0.4}, {Poles: "ABC", From: 0.46, To: 9}}
	c.Far.Open = []linetest.Opening{{Poles: "ABC", From: 0.18, To: 9}}
	near, _ := c.Run()
	return near.Sample(4000, 0, 0)
})

func eventfulPath(t testing.TB) string { return eventful().Write(t, eventful().Config(), nil) }

func mustReport(t *testing.T, request Request) *Report {
	t.Helper()
	report, err := Analyze(t.Context(), request)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

func facts(t *testing.T, language string) Facts {
	t.Helper()
	cfg, err := config.Parse("test", []byte("station: {name: ПС 220 кВ Восточная, recorder: Автономный РАС, company: Филиал Энерго,"+
		" territory: Московская, timezone: Europe/Moscow, language: "+language+"}"))
	if err != nil {
		t.Fatal(err)
	}
	at := func(ms time.Duration) time.Time { return linetest.Start.Add(ms * time.Millisecond) }
	const line = "ВЛ 220 кВ Западная"
	return Facts{
		Station: cfg.Station, FileName: "250314,123000.0,+3t,ПС,РАС", TimeCode: "+3t", Start: at(0), Trigger: at(64), Rate: 4000,
		Equipment: []analysis.Equipment{{
			Name: line, Type: "line", Voltage: [3]int{1, 2, 3}, Currents: [][3]int{{4, 5, 6}}, Line: typicalLine, Sources: []string{"line1"},
		}},
		Summary: recorder.Summary{
			Causes: []recorder.Cause{
				{Time: at(64), Equipment: line, Condition: "3I0>", Setting: 200},
				{Time: at(100), Condition: "discrete", Name: "Trip", Value: 1},
			},
			Events: []recorder.Event{{Time: at(70), Kind: recorder.Switchover, Source: "line1", To: "backup", Publisher: "MU02", Reason: "continuity"}},
			Intervals: []recorder.Interval{
				{Source: "line1", Kind: "backup", First: 280, Rows: 400, Publisher: "MU02"},
				{Source: "line1", Kind: "questionable", First: 400, Rows: 40},
			},
		},
		Signals: map[int]string{1: "Output_Relay"},
	}
}

// wantInOrder finds each pattern at the start of a line after the one before. # stands for a digit.
func wantInOrder(t *testing.T, text, patterns string) {
	t.Helper()
	rest := strings.ReplaceAll(text, "\r\n", "\n")
	for pattern := range strings.SplitSeq(strings.TrimSpace(patterns), "\n") {
		expression := strings.ReplaceAll(regexp.QuoteMeta(strings.TrimSpace(pattern)), "#", `[\d#]`)
		at := regexp.MustCompile(`(?m)^ *` + expression).FindStringIndex(rest)
		if at == nil {
			t.Fatalf("no line %q where expected in\n%s", pattern, text)
		}
		rest = rest[at[1]:]
	}
}

func TestRussianHDRFollowsTheTable(t *testing.T) {
	hdr, _, err := Explain(t.Context(), eventfulPath(t), facts(t, "ru"))
	if err != nil || strings.Count(hdr, "\n") != strings.Count(hdr, "\r\n") {
		t.Fatalf("error %v, or a line that does not end in CR LF", err)
	}
	wantInOrder(t, hdr, `
		1 Территориальная энергосистема: Московская
		2 Субъект электроэнергетики: Филиал Энерго
		3 Объект электроэнергетики: ПС 220 кВ Восточная
		4 Источник: Автономный РАС
		5 Версия ПО: svrec
		6 Наименование файла: 250314,123000.0,+3t,ПС,РАС
		7 Дата и время: 14/03/2025,12:30:00.064
		8 Временной код: +3t
		9 Информация о пуске
		9.1 Наименование ЛЭП и/или оборудования: ВЛ 220 кВ Западная
		9.1.1 Условие пуска: 3I0>
		9.1.1.1 Дата и время пуска: 14/03/2025,12:30:00.064
		9.1.1.2 Уставка пуска: 0.200 кА
		9.1.1.3 Фазные напряжения и токи в момент времени до срабатывания по условию пуска
		UA: модуль=12#.## кВ; угол=0 град.
		UB: модуль=12#.## кВ; угол=-120 град.
		3I0: модуль=0.00 кА; угол=0 град.
		9.1.1.4 Симметричные составляющие токов и напряжений
		U1: модуль=12#.## кВ
		9.1.1.5 Фазные
		IA: модуль=2.## кА
		9.1.1.6 Симметричные
		9.1.2.1 Экстремальные значения тока и напряжения
		макс_I=#.## кА
		мин_U=##.## кВ
		9.2.1 Условие пуска: Срабатывание_Trip
		9.2.1.2 Уставка пуска: нормальное состояние 0
		10 Информация об ОМП
		10.1 Результаты ОМП #1: возникновение КЗ
		10.1.1 Наименование поврежденной ЛЭП: ВЛ 220 кВ Западная
		10.1.2 Длина ЛЭП: 120.00 км
		10.1.3 Тип ОМП: по параметрам аварийного режима, одностороннее
		10.1.4 Вид КЗ и поврежденные фазы: A0
		10.1.5 Расстояние до места повреждения на ЛЭП: ##.## км
		Внимание: часть использованных отсчетов помечена
		10.1.6 Дата и время доаварийного режима: 14/03/2025,12:30:00.059
		10.1.7 Дата и время момента времени фиксации КЗ: 14/03/2025,12:30:00.060
		10.1.8 Дата и время расчета ОМП: 14/03/2025,12:30:00.1##
		10.1.9 Время существования КЗ: 0.0## с
		10.1.10 Фазные напряжения и токи в доаварийном режиме
		10.1.13 Симметричные составляющие напряжений и токов в момент времени фиксации КЗ
		10.2.4 Вид КЗ и поврежденные фазы: AB0
		10.2.14 Фазные напряжения и токи в момент времени перехода из одного вида КЗ в другой
		10.3 Результаты ОМП #3: неуспешное ТАПВ
		11 Информация об АПВ
		11.1.2 Дата и время АПВ: 14/03/2025,12:30:00.400
		11.1.3 Успешность АПВ: неуспешное ТАПВ
		11.1.4 Длительность бестоковой паузы: 0.21# секунд
		11.1.6 Симметричные
		12 Перечень дискретных сигналов
		12.1 14/03/2025,12:30:00.100_Trip_срабатывание_1_0
		14/03/2025,12:30:00.070 line1: переход на резервный поток MU02 (потеря или задержка отсчетов).
		С 14/03/2025,12:30:00.070 по 14/03/2025,12:30:00.170 (отсчеты с 281 по 680) line1: отсчеты взяты из резервного потока MU02.
		С 14/03/2025,12:30:00.100 по 14/03/2025,12:30:00.110 (отсчеты с 401 по 440) line1: отсчеты сомнительны.`)
}

func TestEnglishHDRHasNoRussianWording(t *testing.T) {
	f := facts(t, "en")
	f.Station.Name, f.Station.Recorder, f.Station.Company, f.Station.Territory, f.FileName = "East", "DFR", "", "", "name"
	f.Equipment[0].Name, f.Summary.Causes[0].Equipment, f.Interrupted = "West", "West", true
	hdr, result, err := Explain(t.Context(), eventfulPath(t), f)
	if found := regexp.MustCompile(`.*(\p{Cyrillic}|%!).*`).FindString(hdr); err != nil || found != "" {
		t.Fatalf("error %v, line %q", err, found)
	}
	wantInOrder(t, hdr, `
		10.2.4 Fault type and phases: AB0
		11.1.3 Outcome: unsuccessful three-pole reclosure
		The recording was interrupted.
		14/03/2025,12:30:00.070 line1: switchover to the backup publisher MU02 (samples were lost or late).`)
	for _, stage := range result.Faults {
		if math.Abs(*stage.DistanceKM-40) > 0.6 {
			t.Errorf("%s at %v km", stage.Stage, *stage.DistanceKM)
		}
	}
}

func TestRussianHDRHasNoEnglishWording(t *testing.T) {
	f := facts(t, "ru")
	f.Summary.TimeQuality, f.Summary.TimeReason = 5, "the grandmaster is in holdover"
	f.Summary.Events = append(f.Summary.Events,
		recorder.Event{Time: f.Trigger, Kind: recorder.QualityChanged, Source: "line1", Reason: "invalid"},
		recorder.Event{Time: f.Trigger, Kind: recorder.SyncChanged, Source: "line1", Reason: "none", Detail: "smpSynch is 0"})
	hdr, _, err := Explain(t.Context(), eventfulPath(t), f)
	names := strings.NewReplacer("line1", "", "Trip", "", "svrec", "")
	if found := regexp.MustCompile(`.*([a-z]{3}|%!).*`).FindString(names.Replace(hdr)); err != nil || found != "" {
		t.Fatalf("error %v, line %q", err, found)
	}
	wantInOrder(t, hdr, "Качество времени: код 5, погрешность не более 10 мкс.")
}

func TestSecondaryValuesAreDoubtedUntilTheirRatiosAreGiven(t *testing.T) {
	request := Request{Path: eventful().Write(t, eventful().Config(), []float64{2200, 2200, 2200, 200, 200, 200, 200}), Line: typicalLine}
	wantInOrder(t, mustReport(t, request).Text, "Caution: the values look secondary")
	request.Ratios = analysis.Ratios{VT: 2200, CT: 200}
	report := mustReport(t, request)
	if f := report.Result.Faults[0]; len(f.Doubts) > 0 || math.Abs(*f.DistanceKM-40) > 0.6 {
		t.Errorf("%v km, with doubts %v", *f.DistanceKM, f.Doubts)
	}
	wantInOrder(t, report.Text, "Values are multiplied by the ratios given: VT 2200, CT 200.")
}

func TestTheFirstLineSaysWhatCouldHideAFault(t *testing.T) {
	voltages := eventful().Config()
	voltages.Analogs = voltages.Analogs[:3]
	wantInOrder(t, mustReport(t, Request{Path: eventful().Write(t, voltages, nil)}).Text, "FAULT REPORT: Not analysed. The record has no three-phase currents\n1 Power")
	short := eventful().Sample(4000, 0.51, 0)
	wantInOrder(t, mustReport(t, Request{Path: short.Write(t, short.Config(), nil)}).Text, "FAULT REPORT: Not analysed. The record is too short\n1 Power")
}

func TestMergedForeignRecordsKeepTheirLinesApart(t *testing.T) {
	east := eventful().Config()
	east.Station = "East"
	merged, err := merge.Run(t.Context(), []string{eventfulPath(t), eventful().Write(t, east, nil)}, t.TempDir(), merge.Options{})
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, e := range mustReport(t, Request{Path: merged.Path}).Result.Equipment {
		got = append(got, fmt.Sprint(e.Name, e.VoltageChannels, e.CurrentChannels))
	}
	if want := []string{"West: Ia_ Ib_ Ic[1 2 3] [4 5 6]", "East: Ia_ Ib_ Ic[8 9 10] [11 12 13]"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestAForeignLineTakesItsBusbarsVoltage(t *testing.T) {
	device := gost.Device{Equipment: []gost.Equipment{
		{ID: "Line", KV: 220, CTs: []gost.Transformer{{Channels: [4]int{4, 5, 6}}, {Channels: [4]int{3: 7}}}},
		{ID: "Low busbar", KV: 110, VTs: []gost.Transformer{{Channels: [4]int{8, 9, 10}}}},
		{ID: "Busbar", KV: 220, VTs: []gost.Transformer{{Channels: [4]int{1, 2, 3}}}},
	}}
	if line := fromProfile(device)[0]; line.Voltage != [3]int{1, 2, 3} || !slices.Equal(line.Currents, [][3]int{{4, 5, 6}}) {
		t.Errorf("got %+v", line)
	}
}

func TestAFailedAnalysisStillGivesAnHDR(t *testing.T) {
	hdr, result, err := Explain(t.Context(), filepath.Join(t.TempDir(), "absent.cfg"), facts(t, "en"))
	if err == nil || result != nil {
		t.Fatalf("got %v, %v", result, err)
	}
	wantInOrder(t, hdr, "3 Station: ПС\n9.1.1 Start condition: 3I0>\n14/03/2025,12:30:00.070 line1: switchover\nThe analysis failed")
	if err := contained(func() error { panic("arithmetic") }); err == nil {
		t.Error("a panic gave no error")
	}
}

func TestNamesStayOnTheirLines(t *testing.T) {
	f := facts(t, "en")
	const name = "x\r\n--- file type: DAT ---\u2028\x1b[2J%s"
	f.Station.Name, f.Equipment[0].Name, f.Summary.Causes[1].Name, f.Summary.Events[0].Publisher = name, name, name, name
	hdr, _, _ := Explain(t.Context(), eventfulPath(t), f)
	if strings.Contains(hdr, "\n---") || strings.ContainsAny(hdr, "\x1b\u2028") || strings.Contains(hdr, "%!") || strings.Count(hdr, "[2J%s") < 4 {
		t.Errorf("a name escaped or was lost:\n%s", hdr)
	}
}

func TestForeignRecordNeedsNoChannelNumbers(t *testing.T) {
	path := eventfulPath(t)
	wantInOrder(t, mustReport(t, Request{Path: path, Line: typicalLine}).Text, `
		FAULT REPORT
		14/03/2025,12:30:00.060 Ia, Ib, Ic: fault A0 for 0.0## s, 2.## kA; distance: ##.## km
		14/03/2025,12:30:00.400 Ia, Ib, Ic: unsuccessful three-pole reclosure after 0.21# s
		3 Station: West
		Ia, Ib, Ic: voltage channels [1 2 3], current channels [4 5 6]; Z1=0.06+j0.41`)
	wantInOrder(t, mustReport(t, Request{Path: path, Language: "ru"}).Text, "ОТЧЕТ\nВнимание: не заданы длина и сопротивления ЛЭП.")
}

func TestWrongRequests(t *testing.T) {
	path := eventfulPath(t)
	for want, request := range map[string]Request{
		"no analog channel 9":        {Currents: [][3]int{{4, 5, 9}}},
		"no analog channel 12":       {Parallel: []int{12}},
		"is in A, so it is no volt":  {Voltage: [3]int{4, 5, 6}},
		"channel 4 is given twice":   {Currents: [][3]int{{4, 5, 6}, {4, 5, 6}}},
		`it has "Ia, Ib, Ic"`:        {Equipment: "North"},
		"en or ru":                   {Language: "de"},
		"not of the whole line":      {Line: &locate.Line{LengthKM: 120, Z1: [2]float64{7, 49}, Z0: [2]float64{25, 150}}},
		"length must be above 0":     {Line: &locate.Line{LengthKM: -1}},
		"is not a number":            {Line: &locate.Line{LengthKM: math.NaN()}},
		"needs its mutual impedance": {Line: typicalLine, Parallel: []int{7}},
		"need a remote record":       {RemoteVoltage: [3]int{1, 2, 3}},
		"neither record has them":    {RemotePath: path},
		"remote record: there is no": {RemotePath: path, Line: typicalLine, RemoteCurrents: [][3]int{{8, 9, 10}}},
	} {
		request.Path = path
		if _, err := Analyze(t.Context(), request); !errors.As(err, &RequestError{}) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want a RequestError with %q", err, want)
		}
	}
}

// FuzzAnalyze changes a small record's CFG, INF and samples. Any that opens must give a report and valid JSON.
func FuzzAnalyze(f *testing.F) {
	w := eventful().Sample(600, 0, 0)
	path := w.Write(f, w.Config(), nil)
	cfg, _ := os.ReadFile(path)
	dat, _ := os.ReadFile(strings.TrimSuffix(path, "cfg") + "dat")
	f.Add(cfg, dat, "")
	f.Add([]byte(strings.Replace(string(cfg), "\r\n1\r\n600,", "\r\n0\r\n0,", 1)), dat[:len(dat)/3],
		"[Russian_Comtrade_Edition Equipment_Analog_Channel_#1_#1_#1]\nVT_Channel_Number=1,2,3,0\nCT_Channel_Number=4,5,6,0\n")
	f.Fuzz(func(t *testing.T, cfg, dat []byte, inf string) {
		base := filepath.Join(t.TempDir(), "r")
		if err := errors.Join(os.WriteFile(base+".cfg", cfg, 0o600), os.WriteFile(base+".dat", dat, 0o600), os.WriteFile(base+".inf", []byte(inf), 0o600)); err != nil {
			t.Fatal(err)
		}
		report, err := Request{Path: base + ".cfg", RemotePath: path, Line: typicalLine}.run(t.Context())
		if err != nil {
			return
		}
		if _, err := json.Marshal(report.Result); err != nil {
			t.Fatal(err)
		}
	})
}
