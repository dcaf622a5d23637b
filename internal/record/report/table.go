package report

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/svrec/svrec/comtrade/gost"
	"github.com/svrec/svrec/internal/analysis"
	"github.com/svrec/svrec/recorder"
)

// about is what a report says beside the analysis.
type about struct {
	territory, company, station, device string
	stations, recorders                 []string // as the INF lists them
	software, file, timeCode            string
	start, trigger                      time.Time
	rate                                float64
	revision                            int
	ratios                              analysis.Ratios // that the request gave
	summary                             recorder.Summary
	ours                                bool // the summary is known
	interrupted                         bool
	signals                             map[int]string
	remote                              string // the other end's file
	failure                             error
}

// table writes the parameters of table Г.1, in its order.
func (p *page) table() {
	a := p.about
	p.item("1", phrase{"Power system territory", "Территориальная энергосистема"}, a.territory)
	p.item("2", phrase{"Company", "Субъект электроэнергетики"}, a.company)
	p.item("3", phrase{"Station", "Объект электроэнергетики"}, p.unlessMerged(a.station, a.stations))
	p.item("4", phrase{"Source", "Источник"}, p.unlessMerged(a.device, a.recorders))
	p.item("5", phrase{"Software version", "Версия ПО"}, a.software)
	p.item("6", phrase{"File name", "Наименование файла"}, a.file)
	p.item("7", phrase{"Date and time", "Дата и время"}, p.clock(a.trigger))
	p.item("8", phrase{"Time code", "Временной код"}, a.timeCode)
	p.starts()
	if p.result != nil {
		p.locations()
		p.reclosures()
		p.discretes()
	}
	p.supplement()
}

func (p *page) starts() {
	p.heading("9", phrase{"Start information", "Информация о пуске"})
	n := 0
	begin := func(name string) string {
		n++
		p.line("")
		p.item(fmt.Sprintf("9.%d", n), phrase{"Line or equipment", "Наименование ЛЭП и/или оборудования"}, name)
		return fmt.Sprintf("9.%d", n)
	}
	told := map[recorder.Cause]bool{}
	var measured []analysis.Measured
	if p.result != nil {
		measured = p.result.Equipment
	}
	for i := range measured {
		e := &measured[i]
		if len(e.Starts) == 0 {
			continue
		}
		number := begin(e.Name)
		for k, start := range e.Starts {
			prefix := fmt.Sprintf("%s.%d", number, k+1)
			p.cause(prefix, start.Cause)
			p.phasors(prefix, 3, phrase{"before the start", "в момент времени до срабатывания по условию пуска"}, &start.Before, unitsOf(e))
			p.phasors(prefix, 5, phrase{"at the start", "в момент времени срабатывания по условию пуска"}, &start.At, unitsOf(e))
			told[start.Cause] = true
		}
		p.extremes(fmt.Sprintf("%s.%d.1", number, len(e.Starts)+1), e)
	}
	var number, last string
	k := 0
	for _, cause := range p.about.summary.Causes {
		if told[cause] {
			continue
		}
		if number == "" || cause.Equipment != last {
			number = begin(cause.Equipment)
			last = cause.Equipment
			k = 0
		}
		k++
		p.cause(fmt.Sprintf("%s.%d", number, k), cause)
	}
}

func (p *page) cause(prefix string, c recorder.Cause) {
	name := p.pick(plainCauses, c.Condition)
	setting := ""
	switch {
	case c.Condition == "discrete":
		name, setting = p.discreteCause(c)
	case c.Name != "":
		name += " (" + c.Name + ")"
	}
	if u, analog := settingUnit(c.Condition); analog {
		setting = p.quantity(c.Setting, 3, u)
	}
	p.item(prefix, phrase{"Start condition", "Условие пуска"}, name)
	p.item(prefix+".1", phrase{"Date and time of the start", "Дата и время пуска"}, p.clock(c.Time))
	p.item(prefix+".2", phrase{"Setting", "Уставка пуска"}, setting)
}

// foreignTrigger stands for the cause of a record that names none.
const foreignTrigger = "trigger"

var plainCauses = map[string]phrase{
	"manual":        {"Manual start", "Ручной пуск"},
	"all":           {"The whole capture, on request", "Запись всего захвата по запросу"},
	"cut":           {"Cut from the continuous history", "Выборка из непрерывной записи"},
	"continuation":  {"Continuation of the previous record", "Продолжение предыдущей записи"},
	"switchover":    {"Switchover of a source", "Переключение потока данных"},
	"source_failed": {"Failure of a source", "Отказ источника данных"},
	"change":        {"Sudden change of a signal", "Скачок сигнала"},
	foreignTrigger:  {"not stated in the record", "в записи не указано"},
}

func settingUnit(condition string) (u unit, analog bool) {
	switch {
	case !strings.ContainsAny(condition, "<>"):
		return unit{}, false
	case strings.Contains(condition, "U"):
		return kilovolt, true
	case strings.Contains(condition, "I"):
		return kiloampere, true
	}
	return hertz, strings.HasPrefix(condition, "f")
}

// discreteCause finds the status channel behind a cause, for its full name, its kind and its normal state.
func (p *page) discreteCause(c recorder.Cause) (name, setting string) {
	change := analysis.Change{Name: c.Name}
	if p.result != nil {
		changes := p.result.Discretes
		if i := slices.IndexFunc(changes, func(d analysis.Change) bool {
			return strings.HasPrefix(d.Name, c.Name) && d.Time.Sub(c.Time).Abs() < 2*time.Millisecond
		}); i >= 0 {
			change = changes[i]
			setting = p.say(phrase{"normal state %d", "нормальное состояние %d"}, change.Normal)
		}
	}
	words := phrase{"Operation_%s", "Срабатывание_%s"}
	switch breaker := p.about.signals[change.Channel] == "Status_Breaker"; {
	case breaker && c.Value != 0:
		words = phrase{"Breaker closed (%s)", "Выключатель включен (%s)"}
	case breaker:
		words = phrase{"Breaker open (%s)", "Выключатель отключен (%s)"}
	case c.Value == 0:
		words = phrase{"Return_%s", "Возврат_%s"}
	}
	return p.say(words, change.Name), setting
}

func (p *page) extremes(number string, e *analysis.Measured) {
	p.heading(number, phrase{"Extreme values of current and voltage", "Экстремальные значения тока и напряжения"})
	write := func(letter string, r *analysis.Range, u unit) {
		if r != nil {
			p.indented(p.say(phrase{"max_%s=%s", "макс_%s=%s"}, letter, p.quantity(r.Max, 2, u)))
			p.indented(p.say(phrase{"min_%s=%s", "мин_%s=%s"}, letter, p.quantity(r.Min, 2, u)))
		}
	}
	write("I", e.Current, unitsOf(e).amperes)
	write("U", e.Voltage, unitsOf(e).volts)
}

var none = phrase{"none", "нет"}

func (p *page) reclosures() {
	p.heading("11", phrase{"Reclosure information", "Информация об АПВ"})
	if len(p.result.Reclosures) == 0 {
		p.indented(p.say(none))
	}
	for i, r := range p.result.Reclosures {
		prefix := fmt.Sprintf("11.%d", i+1)
		p.heading(prefix, phrase{"Reclosure #%d", "Результаты АПВ #%d"}, i+1)
		p.item(prefix+".1", phrase{"Line", "Наименование ЛЭП"}, r.Equipment)
		p.item(prefix+".2", phrase{"Date and time of the reclosure", "Дата и время АПВ"}, p.clock(r.Time))
		p.item(prefix+".3", phrase{"Outcome", "Успешность АПВ"}, p.outcome(r))
		p.item(prefix+".4", phrase{"Dead time", "Длительность бестоковой паузы"}, p.say(phrase{"%.3f seconds", "%.3f секунд"}, r.DeadTime))
		p.phasors(prefix, 5, phrase{"at the reclosure", "в момент времени АПВ"}, &r.Phasors, unitsOf(p.measured(r.Equipment)))
	}
}

func (p *page) outcome(r analysis.Reclosure) string {
	outcome := phrase{"successful", "успешное"}
	kind := phrase{"three-pole reclosure", "ТАПВ"}
	if !r.Successful {
		outcome = phrase{"unsuccessful", "неуспешное"}
	}
	if r.Poles == 1 {
		kind = phrase{"single-pole reclosure", "ОАПВ"}
	}
	return p.say(outcome) + " " + p.say(kind)
}

// signalKinds gives the words of parameter 12.1 for a Signal_Type, in state 0 and in state 1.
// Starting has none of its own, because it also stands for a signal whose type nobody gave.
var signalKinds = map[string][2]phrase{
	"":                 {{"return", "возврат"}, {"operation", "срабатывание"}},
	"Switching_Status": {{"out of service", "выведено"}, {"in service", "введено"}},
	"Status_Breaker":   {{"opening", "отключение"}, {"closing", "включение"}},

	"Availability_Breaker": {{"blocked", "блокировано"}, {"enabled", "разрешено"}},
	"Non-availability":     always(phrase{"blocking", "блокировка"}),
	"Manual_Start":         always(phrase{"manual start", "ручной пуск"}),
	"Test":                 always(phrase{"test", "тест"}),
	"Device_Failure":       always(phrase{"failure", "неисправность"}),
	"Failure_External":     always(phrase{"failure", "неисправность"}),
	"Safety_Alarm":         always(phrase{"warning", "предупреждение"}),
	"Fault_Signaling":      always(phrase{"alarm", "авария"}),
	"Protection_Outage":    always(phrase{"alarm", "авария"}),
}

func always(words phrase) [2]phrase { return [2]phrase{words, words} }

func (p *page) discretes() {
	p.heading("12", phrase{
		"Discrete signals that changed state (date,time_name_kind_state_normal state)",
		"Перечень дискретных сигналов, изменявших свое состояние за время аварийного режима записи",
	})
	if len(p.result.Discretes) == 0 {
		p.indented(p.say(none))
	}
	for i, d := range p.result.Discretes {
		kind, known := signalKinds[p.about.signals[d.Channel]]
		if !known {
			kind = signalKinds[""]
		}
		p.line(fmt.Sprintf("12.%d %s_%s_%s_%d_%d", i+1, p.clock(d.Time), d.Name, p.say(kind[d.State]), d.State, d.Normal))
	}
}

// unlessMerged returns a name from the CFG. A merged record has the profile's Russian word for software there,
// in whose place an English report names the sources.
func (p *page) unlessMerged(name string, sources []string) string {
	if name != gost.Software {
		return name
	}
	named := slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(sources))), func(source string) bool { return source == "" })
	return p.language.Pick(strings.TrimSpace(strings.Join(named, ", ")+" (merged records)"), name)
}
