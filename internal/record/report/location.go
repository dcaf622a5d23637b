package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/svrec/svrec/internal/analysis"
	"github.com/svrec/svrec/internal/analysis/fault"
)

var (
	kilometres = phrase{"%.2f km", "%.2f км"}
	seconds    = phrase{"%.3f s", "%.3f с"}
)

var stageNames = map[string]phrase{
	analysis.Inception:       {"inception of the fault", "возникновение КЗ"},
	analysis.Transition:      {"change of fault type", "переход из одного вида КЗ в другой"},
	analysis.FailedReclosure: {"unsuccessful reclosure", "неуспешное АПВ"},
}

var methodNames = map[string]phrase{
	analysis.OneEnded: {"by fault quantities, one-ended", "по параметрам аварийного режима, одностороннее"},
	analysis.TwoEnded: {"by fault quantities, two-ended", "по параметрам аварийного режима, двустороннее"},
}

var placeNames = map[string]phrase{
	analysis.Ahead:   {"not determined; the fault is in the forward direction", "не определено; КЗ в направлении от шин"},
	analysis.Beyond:  {"none, as the fault is beyond the far end of the line", "не определяется, КЗ за пределами ЛЭП"},
	analysis.Behind:  {"none, as the fault is behind the recorder", "не определяется, КЗ «за спиной»"},
	analysis.Unknown: {"not determined", "не определено"},
}

var doubtNames = map[fault.Doubt]phrase{
	fault.Saturated:      {"a CT appears to be saturated", "признаки насыщения ТТ"},
	fault.Distorted:      {"the currents are distorted or unsteady", "токи искажены или не установились"},
	fault.MissingSamples: {"some of the samples used are missing", "часть использованных отсчетов отсутствует"},
	fault.BadQuality: {
		"the publisher marked some of the samples used as invalid, questionable, test or unsynchronised, or their time base changes",
		"часть использованных отсчетов помечена как недостоверные, сомнительные, тестовые или несинхронизированные, либо меняется их шкала времени",
	},
	fault.AtSeam: {
		"it begins just where the publisher or its time base changes, so it may be only their difference: compare the primary and the backup",
		"оно начинается в момент смены издателя или шкалы времени и может быть лишь их расхождением: сравните основной и резервный потоки",
	},
	fault.TooShort:   {"the fault is too short for an accurate measurement", "длительность КЗ мала для точного измерения"},
	fault.NoPrefault: {"too little was recorded before the fault", "запись доаварийного режима недостаточна"},
	fault.NoVoltage:  {"there are no voltages to locate it by", "нет напряжений для расчета ОМП"},
	fault.NoLineData: {"the line's length and impedances are not given", "не заданы длина и сопротивления ЛЭП"},
	fault.WeakInfeed: {"this end feeds the fault weakly", "слабая подпитка КЗ с этой стороны ЛЭП"},
	fault.Unearthed: {
		"an earth fault in an unearthed network gives no distance",
		"при замыкании на землю в сети с изолированной нейтралью расстояние не определяется",
	},
	fault.Resistive: {
		"the fault's resistance makes a one-ended distance uncertain",
		"переходное сопротивление снижает точность одностороннего ОМП",
	},
	fault.AtLineEnd: {"the fault may be on either side of the far end", "КЗ может находиться как до противоположного конца ЛЭП, так и за ним"},
	fault.MethodsDisagree: {
		"phasors give another distance, so that of the time domain is taken",
		"расчет по векторам дает иное расстояние, принят расчет по мгновенным значениям",
	},
	fault.PoorFit: {"the two ends' waveforms fit the line's data poorly", "осциллограммы двух концов плохо согласуются с параметрами ЛЭП"},
	fault.SeriesCapacitor: {
		"the waveforms show a series capacitor between a VT and the line, which is allowed for",
		"по осциллограммам между ТН и ЛЭП обнаружена и учтена продольная компенсация",
	},
	fault.DirectionUnknown: {"the direction cannot be told from this end", "направление на КЗ с этой стороны определить нельзя"},
	fault.MaybeOpenPhase:   {"from this end, an open phase further on would look the same", "с этой стороны так же выглядел бы обрыв фазы"},
	fault.SeenFromRemote:   {"only the remote record shows this as a fault", "КЗ выявлено только по записи противоположного конца"},
	fault.PairingGuessed: {
		"which voltages belong to these currents is a guess: name them with --voltage",
		"напряжения для этих токов выбраны предположительно: задайте их ключом --voltage",
	},
	fault.Miswired: {
		"the load shows exchanged or reversed phases, so the type may be wrong: check the channels",
		"в нагрузочном режиме фазы перепутаны или развернуты, вид КЗ может быть неверен: проверьте каналы",
	},
	fault.VoltageLost: {
		"a voltage was missing before the fault, so there is no distance: check the VT circuit",
		"до КЗ отсутствовало одно из напряжений, расстояние не определяется: проверьте цепи напряжения",
	},
	fault.LineDataDiffer: {
		"the waveforms show another reactance than the given one, which is allowed for: check the line's data and the ratios",
		"по осциллограммам реактивное сопротивление ЛЭП отличается от заданного, это учтено: проверьте параметры ЛЭП и коэффициенты",
	},
	fault.OddLineData: {
		"the given R1 is far above X1, as on no line of this voltage: check that R and X are not exchanged",
		"заданное R1 намного больше X1, чего не бывает у ЛЭП такого напряжения: проверьте, не переставлены ли R и X",
	},
	fault.MaybeLoad: {"without voltages, a load or a swing may look the same", "без напряжений так же могут выглядеть наброс нагрузки или качания"},
	fault.MaybeLostSupply: {
		"all voltages vanished at once, so the fault's end is not seen, and a lost supply looks much the same: see the far end's record",
		"все напряжения исчезли одновременно: конец КЗ не виден, и почти так же выглядит потеря питания; см. запись противоположного конца",
	},
	fault.OnlyTwoCTs: {
		"with two CTs a current to earth is not seen, so the type may be wrong, and an earth fault has no distance",
		"при двух ТТ ток замыкания на землю не виден: вид КЗ может быть неверен, а расстояние до КЗ на землю не определяется",
	},
	fault.NoEarthVoltage: {
		"a fault to earth needs the voltages to earth, or the far end's record, for a distance",
		"для ОМП при КЗ на землю нужны фазные напряжения или запись противоположного конца",
	},
	fault.Clipped: {
		"the currents exceeded the recorder's range, and their peaks are estimated",
		"токи превысили диапазон измерения, их амплитуды восстановлены расчетом",
	},
	fault.LoadsDiffer: {
		"the two ends' loads differ: check the ratios, and that both records are of this line and it has no tap",
		"нагрузки по концам ЛЭП различаются: проверьте коэффициенты, принадлежность записей этой ЛЭП и наличие отпаек",
	},
	fault.Compensated: {
		"a series capacitor seems to lie before the fault, which is then further away than one end measures",
		"вероятно, до места КЗ есть продольная компенсация, и оно дальше, чем показывает одностороннее ОМП",
	},
	fault.RemoteSilent: {
		"the remote record has no usable measurement of this stage",
		"в записи противоположного конца нет пригодных измерений этого этапа",
	},
	fault.RemoteMismatch: {
		"the remote record does not fit this one: check its channels, ratios and CT polarity",
		"запись противоположного конца не согласуется с этой: проверьте каналы, коэффициенты и полярность ТТ",
	},
	fault.RemoteDistorted: {
		"samples at the remote end are saturated, distorted, missing or marked",
		"отсчеты противоположного конца искажены, отсутствуют или помечены как недостоверные",
	},
	fault.Reversed: {"the phases turn in the order A, C, B", "обратное чередование фаз"},
	fault.Secondary: {
		"the values look secondary, and a distance needs primary ones: give the ratios with --vt and --ct",
		"величины похожи на вторичные, а для ОМП нужны первичные: задайте коэффициенты ключами --vt и --ct",
	},
}

// stageName says of a failed reclosure which kind it was.
func (p *page) stageName(f analysis.Fault) string {
	name := p.pick(stageNames, f.Stage)
	for _, r := range p.result.Reclosures {
		if f.Stage == analysis.FailedReclosure && r.Equipment == f.Equipment && !r.Successful && !r.Time.After(f.Inception) {
			name = p.outcome(r)
		}
	}
	return name
}

// isOwn reports whether a stage belongs in the table: a line's, and not known to lie elsewhere.
func (p *page) isOwn(f analysis.Fault) bool {
	kind := p.measured(f.Equipment).Type
	return f.Place != analysis.Behind && f.Place != analysis.Beyond && (kind == "" || kind == "line")
}

func (p *page) locations() {
	p.heading("10", phrase{"Fault location information", "Информация об ОМП"})
	var others []analysis.Fault
	n := 0
	for i, f := range p.result.Faults {
		if !p.isOwn(f) {
			others = append(others, f)
			continue
		}
		n++
		p.location(n, f, p.firstStage(i))
	}
	if n == 0 {
		p.indented(p.noFaultedLine())
	}
	if len(others) > 0 {
		p.heading("", phrase{"Faults seen on other connections", "КЗ, зафиксированные на других присоединениях"})
	}
	for _, f := range others {
		p.indented(p.brief(f))
	}
}

func (p *page) noFaultedLine() string {
	if p.result.Verdict == analysis.NoVerdict {
		return p.verdict()
	}
	return p.say(phrase{"no faulted line was found", "поврежденных ЛЭП не обнаружено"})
}

// firstStage returns the stage with which the fault of a given stage began.
func (p *page) firstStage(i int) analysis.Fault {
	faults := p.result.Faults
	for i > 0 && faults[i].Stage == analysis.Transition && faults[i-1].Equipment == faults[i].Equipment {
		i--
	}
	return faults[i]
}

func (p *page) location(n int, f, first analysis.Fault) {
	e := p.measured(f.Equipment)
	prefix := fmt.Sprintf("10.%d", n)
	length := ""
	prefault := ""
	duration := p.duration(f)
	if e.Line != nil {
		length = p.say(kilometres, e.Line.LengthKM)
	}
	if f.Prefault != nil {
		prefault = p.clock(f.Prefault.Time)
	}
	if f.Cleared == nil && !slices.Contains(f.Doubts, fault.MaybeLostSupply) {
		duration += p.say(phrase{" (until the next stage or the end of the record)", " (до следующего этапа или конца записи)"})
	}
	p.heading(prefix, phrase{"Fault location #%d: %s", "Результаты ОМП #%d: %s"}, n, p.stageName(f))
	p.item(prefix+".1", phrase{"Faulted line", "Наименование поврежденной ЛЭП"}, f.Equipment)
	p.item(prefix+".2", phrase{"Line length", "Длина ЛЭП"}, length)
	p.item(prefix+".3", phrase{"Method", "Тип ОМП"}, p.pick(methodNames, f.Method))
	p.item(prefix+".4", phrase{"Fault type and phases", "Вид КЗ и поврежденные фазы"}, f.Type)
	p.item(prefix+".5", phrase{"Distance to the fault", "Расстояние до места повреждения на ЛЭП"}, p.distance(f))
	for _, detail := range p.whereabouts(f) {
		p.indented(detail)
	}
	if m := f.MethodsKM; m != nil && m.Phasors != nil && m.TimeDomain != nil {
		p.indented(p.say(phrase{"By phasors %.2f km, in the time domain %.2f km.", "По векторам %.2f км, по мгновенным значениям %.2f км."}, *m.Phasors, *m.TimeDomain))
	}
	if f.FittedX1 != nil {
		p.indented(p.say(phrase{"X1 by the waveforms: %.3f ohm/km", "X1 по осциллограммам: %.3f Ом/км"}, *f.FittedX1))
	}
	if f.ResistanceOhm != nil {
		p.indented(p.say(phrase{"Fault resistance: %.2f ohm", "Переходное сопротивление: %.2f Ом"}, *f.ResistanceOhm))
	}
	for _, doubt := range f.Doubts {
		p.indented(p.say(phrase{"Caution: %s.", "Внимание: %s."}, p.say(doubtNames[doubt])))
	}
	p.item(prefix+".6", phrase{"Date and time of the pre-fault state", "Дата и время доаварийного режима"}, prefault)
	p.item(prefix+".7", phrase{"Date and time of the fault's inception", "Дата и время момента времени фиксации КЗ"}, p.clock(f.Inception))
	p.item(prefix+".8", phrase{"Date and time of the location's measurement", "Дата и время расчета ОМП"}, p.clock(f.Phasors.Time))
	p.item(prefix+".9", phrase{"Fault duration", "Время существования КЗ"}, duration)
	u := unitsOf(e)
	p.phasors(prefix, 10, phrase{"before the fault", "в доаварийном режиме"}, f.Prefault, u)
	p.phasors(prefix, 12, phrase{"in the fault", "в момент времени фиксации КЗ"}, &first.Phasors, u)
	if f.Stage == analysis.Transition {
		p.phasors(prefix, 14, phrase{"at the change of fault type", "в момент времени перехода из одного вида КЗ в другой"}, &f.Phasors, u)
	}
	if f.Parallel3I0 != nil {
		p.line(p.say(phrase{"Current of the parallel line", "Ток параллельной ЛЭП"}))
		p.polar("3I0", *f.Parallel3I0, u.amperes)
	}
	if f.Remote != nil {
		p.line(p.say(phrase{"At the remote end, at %s by its clock", "На противоположном конце ЛЭП, %s по его часам"}, p.clock(f.Remote.Time)))
		p.sets(f.Remote, u, true)
	}
}

func (p *page) distance(f analysis.Fault) string {
	if f.DistanceKM != nil {
		return p.say(kilometres, *f.DistanceKM)
	}
	return p.pick(placeNames, f.Place)
}

// whereabouts words a distance's interval and its towers, a sentence each.
func (p *page) whereabouts(f analysis.Fault) (sentences []string) {
	if f.IntervalKM != nil {
		from, to := analysis.SearchEnds(*f.IntervalKM)
		sentences = append(sentences, p.say(phrase{"Search from %.1f to %.1f km.", "Зона обхода от %.1f до %.1f км."}, from, to))
	}
	if t := f.Towers; t != nil {
		between := func(names [2]string) string {
			return cmp.Or(names[0], p.say(phrase{"this end", "начало ЛЭП"})) + " - " + cmp.Or(names[1], p.say(phrase{"the far end", "конец ЛЭП"}))
		}
		sentences = append(sentences, p.say(phrase{"Span %s; search towers %s.", "Пролет %s; обход опор %s."}, between(t.Span), between(t.Interval)))
	}
	return sentences
}

// duration gives no figure where the fault's end does not show.
func (p *page) duration(f analysis.Fault) string {
	if slices.Contains(f.Doubts, fault.MaybeLostSupply) {
		return p.say(phrase{"an unknown time", "(неизвестно)"})
	}
	return p.say(seconds, f.Duration)
}

// brief tells a stage in one line.
func (p *page) brief(f analysis.Fault) string {
	text := p.say(phrase{"%s %s: fault %s for %s", "%s %s: КЗ %s длительностью %s"}, p.clock(f.Inception), f.Equipment, f.Type, p.duration(f))
	if f.Stage != analysis.Inception {
		text += " (" + p.stageName(f) + ")"
	}
	if i := f.Phasors.Current; i != nil {
		text += ", " + p.quantity(max(i.A.RMS, i.B.RMS, i.C.RMS), 2, unitsOf(p.measured(f.Equipment)).amperes)
	}
	text += p.say(phrase{"; distance: %s", "; расстояние: %s"}, p.distance(f))
	if f.DistanceKM != nil {
		text += " (" + p.pick(methodNames, f.Method) + ")"
	}
	return text
}
