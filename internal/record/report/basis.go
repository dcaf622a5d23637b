package report

import (
	"fmt"

	"github.com/svrec/svrec/internal/analysis"
)

var remarkNames = map[string]phrase{
	analysis.NoGroups: {
		"No three-phase set was recognised among the channels; name them with --voltage and --current",
		"Трехфазные группы каналов не распознаны; задайте их ключами --voltage и --current",
	},
	analysis.NoCurrents:        {"The record has no three-phase currents, which faults are found by", "В записи нет трехфазных токов, по которым выявляется КЗ"},
	analysis.ShortRecord:       {"The record is too short to tell a fault from load", "Запись слишком коротка, чтобы отличить КЗ от нагрузки"},
	analysis.NotAnalysed:       {"Not examined, because the record is too large", "Не анализировалось из-за объема записи"},
	analysis.PartlyAnalysed:    {"Only the first part of a long disturbance was examined", "Проанализировано только начало длительного возмущения"},
	analysis.DiscretesAbridged: {"Only the first changes of the discretes are listed", "Перечислены только первые изменения дискретных сигналов"},
	analysis.NoWaveforms: {
		"The record holds RMS values, constants or too few samples a cycle, and no waveforms",
		"Запись содержит не осциллограммы, а действующие или постоянные значения либо слишком редкие отсчеты",
	},
	analysis.RMSSections: {
		"Parts of the record hold RMS values or slow samples, and a fault in those would be missed",
		"Часть записи содержит действующие значения или редкие отсчеты, КЗ в этой части не выявляется",
	},
	analysis.Gaps: {
		"The currents are missing for more than a cycle, and a fault in that time would be missed",
		"Отсчеты токов отсутствуют дольше периода, КЗ за это время не выявляется",
	},
	analysis.TwoCTs: {
		"Only phases A and C have currents, so a current to earth is not seen",
		"Токи есть только в фазах A и C, поэтому ток замыкания на землю не виден",
	},
	analysis.LineVoltages: {
		"Only the voltages between phases are recorded, so a displaced neutral is not seen",
		"Записаны только междуфазные напряжения, поэтому смещение нейтрали не видно",
	},
	analysis.SetsGuessed: {
		"The channels' names give no phases, so balanced neighbours are taken as A, B and C",
		"Фазы в именах каналов не указаны, за A, B и C приняты соседние симметричные каналы",
	},
	analysis.LineAssumed: {
		"The line's data or the remote record was applied to the connection that most likely has the fault",
		"Параметры ЛЭП или запись противоположного конца отнесены к наиболее вероятному поврежденному присоединению",
	},
}

func (p *page) remarks() {
	for _, r := range p.result.Remarks {
		p.indented(joined(": ", p.pick(remarkNames, r.Kind), r.Equipment) + ".")
	}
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
	p.indented(p.say(phrase{"Values are RMS; angles are against UA.", "Величины действующие; углы относительно UA."}))
	p.indented(p.sides())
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
	p.remarks()
	for _, warning := range p.result.Warnings {
		p.indented(p.say(phrase{"Warning: %s", "Предупреждение: %s"}, warning))
	}
}

// sides says whether the values are primary, which revision 1991 does not state.
func (p *page) sides() string {
	switch ratios := p.about.ratios; {
	case ratios.VT != 0 || ratios.CT != 0:
		given := func(name phrase, ratio float64) string {
			if ratio == 0 {
				return ""
			}
			return fmt.Sprintf("%s %.6g", p.say(name), ratio)
		}
		return p.say(phrase{"Values are multiplied by the ratios given: %s.", "Величины умножены на заданные коэффициенты: %s."},
			joined(", ", given(phrase{"VT", "ТН"}, ratios.VT), given(phrase{"CT", "ТТ"}, ratios.CT)))
	case p.about.revision == 1991:
		return p.say(phrase{
			"Values are as recorded: the record does not say whether they are primary.",
			"Величины приведены как в записи: в ней не указано, первичные ли они.",
		})
	}
	return p.say(phrase{"Values are primary, by the record's own ratios.", "Величины первичные, по коэффициентам из записи."})
}

func (p *page) inputs(e *analysis.Measured) {
	text := p.say(phrase{"%s: voltage channels %v, current channels %v", "%s: каналы напряжения %v, каналы тока %v"}, e.Name, e.VoltageChannels, e.CurrentChannels)
	if e.VoltageGuessed {
		text += p.say(phrase{" (the pairing is a guess)", " (сопоставлены предположительно)"})
	}
	if l := e.Line; l != nil {
		if len(l.Sections) > 0 {
			text += p.say(phrase{"; the means of %d sections", "; средние значения по участкам (%d)"}, len(l.Sections))
		}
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
