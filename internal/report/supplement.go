package report

import (
	"fmt"
	"strings"
	"time"

	"github.com/svrec/svrec/internal/analysis"
	"github.com/svrec/svrec/recorder"
)

// supplement tells what table Г.1 has no place for: where the samples came from and how far to trust them.
func (p *page) supplement() {
	if p.about.ours {
		p.heading("", phrase{"Sources and data quality", "Источники и качество данных"})
		p.quality()
	}
	p.heading("", phrase{"Basis of this report", "Сведения о расчете"})
	p.basis()
}

func (p *page) quality() {
	a := p.about
	code := p.say(phrase{"Time quality: code %X.", "Качество времени: код %X."}, a.summary.TimeQuality)
	if a.summary.TimeReason != "" {
		code = strings.TrimSuffix(code, ".") + " (" + a.summary.TimeReason + ")."
	}
	p.indented(code)
	if a.interrupted {
		p.indented(p.say(phrase{
			"The recording was interrupted. This is what was recovered of it, and its end is missing.",
			"Запись была прервана и восстановлена; ее окончание отсутствует.",
		}))
	}
	for _, event := range a.summary.Events {
		p.indented(p.clock(event.Time) + " " + p.event(event))
	}
	for _, v := range a.summary.Intervals {
		p.indented(p.interval(v))
	}
	switch {
	case a.summary.Abridged:
		p.indented(p.say(phrase{
			"There were more starts, events or intervals than are listed. The status channels show them all.",
			"Перечислены не все пуски, события и интервалы. Полные сведения содержатся в дискретных каналах.",
		}))
	case len(a.summary.Intervals) == 0 && !a.summary.Impaired:
		p.indented(p.say(phrase{
			"All samples came from the primary publishers, with good quality.",
			"Все отсчеты получены из основных потоков с хорошим качеством.",
		}))
	}
}

var reasonNames = map[string]phrase{
	"continuity": {"samples were lost or late", "потеря или задержка отсчетов"},
	"validity":   {"the samples' quality was not good", "недостоверные отсчеты"},
	"sync":       {"synchronisation was lost", "потеря синхронизации"},
	"test":       {"the test mode did not match", "несовпадение режима тестирования"},
	"restored":   {"the primary is healthy again", "основной поток восстановлен"},
	"operator":   {"by the operator", "по команде оператора"},
	"switch":     {"by a switch's position", "по положению переключателя"},
}

var publisherNames = map[string]phrase{
	"backup":  {"the backup publisher", "резервный поток"},
	"primary": {"the primary publisher", "основной поток"},
}

var eventNames = map[string]phrase{
	string(recorder.SourceFailed):        {"no usable samples", "нет пригодных отсчетов"},
	string(recorder.SourceRestored):      {"usable samples again", "поступление отсчетов восстановлено"},
	string(recorder.Divergence):          {"primary and backup disagree", "расхождение основного и резервного потоков"},
	string(recorder.DivergenceEnded):     {"primary and backup agree again", "расхождение потоков прекратилось"},
	string(recorder.ConditionBlocked):    {"a lasting start condition was blocked", "длительный пуск заблокирован"},
	string(recorder.PublisherAbsent):     {"the publisher fell silent", "поток пропал"},
	string(recorder.PublisherReturned):   {"the publisher returned", "поток возобновился"},
	string(recorder.PublisherUnexpected): {"a publisher that is not configured", "поток, которого нет в конфигурации"},
	string(recorder.SamplesLost):         {"samples were lost", "потеря отсчетов"},
	string(recorder.SamplesLate):         {"samples came late", "опоздание отсчетов"},
	string(recorder.SamplesReordered):    {"samples came out of order", "нарушение порядка отсчетов"},
	string(recorder.SamplesDuplicated):   {"samples came twice", "повтор отсчетов"},
	string(recorder.FrameMalformed):      {"a malformed frame", "искаженный кадр"},
	string(recorder.DelayHigh):           {"a long delay", "большая задержка"},
	string(recorder.QualityChanged):      {"the quality changed", "изменилось качество"},
	string(recorder.SyncChanged):         {"the synchronisation changed", "изменилось состояние синхронизации"},
	string(recorder.StreamMoved):         {"the stream moved", "смещение потока"},
	string(recorder.ConfRevMismatch):     {"confRev is not the expected one", "несовпадение confRev"},
	string(recorder.DataSetMismatch):     {"the data set is not the expected one", "несовпадение набора данных"},
	string(recorder.SecondSender):        {"a second sender of the same stream", "второй отправитель того же потока"},
	string(recorder.Simulation):          {"frames with the Simulate bit", "кадры с признаком симуляции"},
	string(recorder.GooseExpired):        {"GOOSE expired", "истекло время ожидания GOOSE"},
	string(recorder.GooseGap):            {"GOOSE messages were lost", "пропуск сообщений GOOSE"},
	string(recorder.GooseRestarted):      {"the GOOSE publisher restarted", "перезапуск издателя GOOSE"},
	string(recorder.GooseNdsCom):         {"the GOOSE publisher needs commissioning", "издатель GOOSE требует наладки"},
	string(recorder.GooseSwitchover):     {"switchover of GOOSE publishers", "переключение издателя GOOSE"},
	string(recorder.PathFailed):          {"a network path failed", "отказ сетевого пути"},
	string(recorder.PathRestored):        {"a network path was restored", "сетевой путь восстановлен"},
	string(recorder.WrongLAN):            {"frames of the other LAN", "кадры другой сети PRP"},
	string(recorder.ClockStep):           {"the clock stepped", "скачок времени"},
	string(recorder.ClockChanged):        {"the clock's state changed", "изменилось состояние часов"},
	string(recorder.FrequencyAssumed):    {"the nominal frequency was assumed", "номинальная частота принята по умолчанию"},
	string(recorder.LimitReached):        {"a limit was reached", "достигнуто ограничение"},
}

func (p *page) event(e recorder.Event) string {
	subject := []string{e.Source, e.Equipment, e.Publisher, e.Path}
	what := p.pick(eventNames, string(e.Kind))
	switch e.Kind {
	case recorder.Switchover:
		subject, what = subject[:1], p.say(phrase{"switchover to %s %s", "переход на %s %s"}, p.pick(publisherNames, e.To), e.Publisher)
	case recorder.StandbySelected:
		what = p.say(phrase{"source %s was selected", "выбран источник %s"}, e.To)
	}
	if e.Kind == recorder.PublisherAbsent && e.Reason == "silent" {
		e.Reason = ""
	}
	text := joined(": ", joined(", ", subject...), strings.TrimSpace(what))
	if why := joined("; ", p.pick(reasonNames, e.Reason), e.Detail); why != "" {
		text += " (" + why + ")"
	}
	if e.Suppressed > 0 {
		text += p.say(phrase{", and %d more like it", ", и еще таких событий: %d"}, e.Suppressed)
	}
	return text + "."
}

func joined(separator string, parts ...string) string {
	var kept []string
	for _, part := range parts {
		if part != "" {
			kept = append(kept, part)
		}
	}
	return strings.Join(kept, separator)
}

var intervalNames = map[string]phrase{
	"backup":         {"the samples are from the backup publisher", "отсчеты взяты из резервного потока"},
	"standby":        {"the samples are from the standby source", "отсчеты взяты из резервного источника"},
	"missing":        {"the samples never came, and are marked as missing", "отсчеты не получены и отмечены как отсутствующие"},
	"invalid":        {"the samples are invalid, and kept as they came", "отсчеты недостоверны и записаны как получены"},
	"questionable":   {"the samples are questionable", "отсчеты сомнительны"},
	"test":           {"the samples' test bit does not match the recorder's mode", "признак тестирования отсчетов не совпадает с режимом РАС"},
	"unsynchronised": {"the samples are not synchronised", "отсчеты не синхронизированы"},
	"interpolated":   {"lost samples were interpolated", "потерянные отсчеты восстановлены интерполяцией"},
	"overflow": {
		"the disk did not take these rows, so all their analog values are missing",
		"отсчеты не удалось записать на диск, все аналоговые значения отсутствуют",
	},
}

func (p *page) interval(v recorder.Interval) string {
	at := func(row int64) string {
		return p.clock(p.about.start.Add(time.Duration(float64(row) / max(p.about.rate, 1) * float64(time.Second))))
	}
	what := joined(": ", v.Source, joined(" ", p.pick(intervalNames, v.Kind), v.Publisher))
	return p.say(phrase{"From %s to %s (samples %d to %d) %s.", "С %s по %s (отсчеты с %d по %d) %s."},
		at(v.First), at(v.First+v.Rows), v.First+1, v.First+v.Rows, what)
}

var remarkNames = map[string]phrase{
	analysis.NoGroups: {
		"No three-phase set was recognised among the channels; name them with --voltage and --current",
		"Трехфазные группы каналов не распознаны; задайте их ключами --voltage и --current",
	},
	analysis.NotAnalysed:       {"Not examined, because the record is too large", "Не анализировалось из-за объема записи"},
	analysis.PartlyAnalysed:    {"Only the first part of a long disturbance was examined", "Проанализировано только начало длительного возмущения"},
	analysis.DiscretesAbridged: {"Only the first changes of the discretes are listed", "Перечислены только первые изменения дискретных сигналов"},
	analysis.LineAssumed: {
		"The line's data or the remote record was applied to the connection that most likely has the fault",
		"Параметры ЛЭП или запись противоположного конца отнесены к наиболее вероятному поврежденному присоединению",
	},
}

func (p *page) basis() {
	if p.about.timeCode == "" {
		p.indented(p.say(phrase{"Times are as the record gives them, in an unknown zone.", "Время указано как в записи, часовой пояс неизвестен."}))
	} else {
		p.indented(p.say(phrase{"Times are local, UTC%s.", "Время местное, UTC%s."}, p.about.trigger.In(p.zone).Format("-07:00")))
	}
	if p.result == nil {
		p.indented(p.say(phrase{"The analysis failed, which does not affect the samples: %v.", "Анализ не выполнен, на отсчеты это не влияет: %v."}, p.about.failure))
		return
	}
	p.indented(p.say(phrase{"Values are primary RMS; angles are against UA.", "Величины первичные, действующие; углы относительно UA."}))
	if p.about.remote != "" {
		p.indented(p.say(phrase{"Remote record: %s", "Запись противоположного конца: %s"}, p.about.remote))
	}
	told := map[string]bool{}
	for _, f := range p.result.Faults {
		if !told[f.Equipment] && (p.isOwn(f) || len(told) == 0) {
			told[f.Equipment] = true
			p.inputs(p.measured(f.Equipment))
		}
	}
	for _, r := range p.result.Remarks {
		p.indented(joined(": ", p.pick(remarkNames, r.Kind), r.Equipment) + ".")
	}
	for _, warning := range p.result.Warnings {
		p.indented(p.say(phrase{"Warning: %s", "Предупреждение: %s"}, warning))
	}
}

func (p *page) inputs(e *analysis.Measured) {
	text := p.say(phrase{"%s: voltage channels %v, current channels %v", "%s: каналы напряжения %v, каналы тока %v"}, e.Name, e.VoltageChannels, e.CurrentChannels)
	if l := e.Line; l != nil {
		text += fmt.Sprintf("; Z1=%.4g+j%.4g, Z0=%.4g+j%.4g", l.Z1[0], l.Z1[1], l.Z0[0], l.Z0[1])
		if l.Z0M != [2]float64{} {
			text += fmt.Sprintf(", Z0m=%.4g+j%.4g", l.Z0M[0], l.Z0M[1])
		}
		text += p.say(phrase{" ohm/km", " Ом/км"})
		if l.C1 != 0 {
			text += p.say(phrase{"; C1=%.4g, C0=%.4g nF/km", "; C1=%.4g, C0=%.4g нФ/км"}, l.C1, l.C0)
		}
	}
	p.indented(text + ".")
}
