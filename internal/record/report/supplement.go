package report

import (
	"math"
	"strings"
	"time"

	"github.com/svrec/svrec/message"
	"github.com/svrec/svrec/recorder"
	"github.com/svrec/svrec/redundancy"
)

// supplement tells what table Г.1 has no place for: where the samples came from and how far to trust them.
func (p *page) supplement() {
	if p.result != nil && len(p.result.Disturbances) > 0 {
		p.heading("", phrase{"Disturbances other than faults", "Возмущения, не являющиеся КЗ"})
		for _, d := range p.result.Disturbances {
			p.indented(p.disturbance(d))
		}
	}
	if p.about.ours {
		p.heading("", phrase{"Sources and data quality", "Источники и качество данных"})
		p.quality()
	}
	p.heading("", phrase{"Basis of this report", "Сведения о расчете"})
	p.basis()
}

func (p *page) quality() {
	a := p.about
	code := p.say(phrase{"Time quality: code %X, %s", "Качество времени: код %X, %s"}, a.summary.TimeQuality, p.timeError(a.summary.TimeQuality))
	p.indented(code + inBrackets(p.inEnglishOnly(a.summary.TimeReason)) + ".")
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

// timeError words a tmq_code.
func (p *page) timeError(code uint8) string {
	switch {
	case code == 0:
		return p.say(phrase{"the clock is locked", "часы синхронизированы"})
	case code > 11:
		return p.say(phrase{"nothing bounds the error", "погрешность неизвестна"})
	}
	units := []phrase{{"ns", "нс"}, {"µs", "мкс"}, {"ms", "мс"}, {"s", "с"}}
	return p.say(phrase{"the error is within %g %s", "погрешность не более %g %s"}, math.Pow10(int(code-1)%3), p.say(units[(code-1)/3]))
}

// inEnglishOnly keeps the recorder's free text out of a Russian report. The INF has it.
func (p *page) inEnglishOnly(text string) string {
	return p.language.Pick(text, "")
}

func inBrackets(text string) string {
	if text == "" {
		return ""
	}
	return " (" + text + ")"
}

var reasonNames = map[string]phrase{
	"continuity":                {"samples were lost or late", "потеря или задержка отсчетов"},
	"validity":                  {"the samples' quality was not good", "недостоверные отсчеты"},
	"frozen":                    {"the values stood still", "значения отсчетов не менялись"},
	"sync":                      {"synchronisation was lost", "потеря синхронизации"},
	"test":                      {"the test mode did not match", "несовпадение режима тестирования"},
	string(redundancy.Restored): {"the primary is healthy again", "основной поток восстановлен"},
	"operator":                  {"by the operator", "по команде оператора"},
	"switch":                    {"by a switch's position", "по положению переключателя"},

	"good": {"good", "достоверно"}, "invalid": {"invalid", "недостоверно"}, "questionable": {"questionable", "сомнительно"},
	"none": {"none", "нет синхронизации"}, "local": {"local", "локальная"}, "global": {"global", "глобальная"},
	"grandmaster": {"another grandmaster", "другой сервер времени"},
	"never_seen":  {"never heard", "не поступал ни разу"},
	"used":        {"used", "используются"}, "ignored": {"ignored", "не используются"}, "replaced": {"replaced", "отправитель заменен"},
	"changed": {"changed", "изменился"}, "rate": {"the sample rate", "частота дискретизации"}, "member": {"a member", "элемент набора"},
}

var publisherNames = map[string]phrase{
	"backup":  {"the backup publisher", "резервный поток"},
	"primary": {"the primary publisher", "основной поток"},
}

func (p *page) event(e recorder.Event) string {
	subject := []string{e.Source, e.Equipment, e.Publisher, e.Path}
	what := p.word(message.EventClause(string(e.Kind)))
	switch e.Kind {
	case recorder.Switchover:
		subject = subject[:1]
		what = p.say(phrase{"switchover to %s %s", "переход на %s %s"}, p.pick(publisherNames, e.To), e.Publisher)
	case recorder.StandbySelected:
		what = p.say(phrase{"source %s was selected", "выбран источник %s"}, e.To)
	}
	if e.Kind == recorder.PublisherAbsent && e.Reason == "silent" {
		e.Reason = ""
	}
	text := joined(": ", joined(", ", subject...), strings.TrimSpace(what))
	var reasons []string
	for reason := range strings.SplitSeq(e.Reason, ",") { // a quality lists its flags
		reasons = append(reasons, p.pick(reasonNames, reason))
	}
	text += inBrackets(joined("; ", joined(", ", reasons...), p.inEnglishOnly(e.Detail)))
	if e.Suppressed > 0 {
		text += p.say(phrase{", and %d more like it", ", и еще таких событий: %d"}, e.Suppressed)
	}
	return text + "."
}

// word gives a message of the catalogue in the report's language.
func (p *page) word(m message.Message) string { return m.In(string(p.language)) }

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
	"seam":           {"the time base changes, so the waveform may jump", "смена шкалы времени, возможен скачок осциллограммы"},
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
