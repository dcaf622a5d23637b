package report

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/svrec/svrec/internal/analysis"
	"github.com/svrec/svrec/internal/analysis/fault"
)

var eventNames = map[fault.EventKind]phrase{
	fault.Swing:              {"power swing", "качания"},
	fault.OutOfStep:          {"out-of-step swing", "асинхронный ход"},
	fault.Inrush:             {"magnetising inrush", "бросок тока намагничивания"},
	fault.LoadSwitching:      {"switching of load", "коммутация нагрузки"},
	fault.CapacitorSwitching: {"switching of capacitors", "коммутация конденсаторов"},
	fault.LineSwitching:      {"switching on or off", "включение или отключение"},
	fault.Dip:                {"voltage dip from elsewhere", "провал напряжения от внешней причины"},
	fault.OpenPhase:          {"open phase", "неполнофазный режим"},
	fault.VTFailure:          {"failed VT circuit", "неисправность цепей напряжения"},
	fault.BriefEarthFault:    {"brief earth fault on an unearthed network", "кратковременное замыкание на землю"},
	fault.EarthFault:         {"earth fault on an unearthed network", "замыкание на землю в сети с изолированной нейтралью"},
}

// The screen that a conclusion fits.
const screenRows, screenColumns = 24, 80

// conclusion opens a report that is read on its own: the verdict, then as much as fits, the weightiest first.
func (p *page) conclusion() {
	first := p.say(phrase{"FAULT REPORT: %s", "ОТЧЕТ ОБ АВАРИЙНОМ СОБЫТИИ: %s"}, p.verdict())
	p.line(first)
	p.line("")
	const blankOrLast = 3
	room := screenRows - rows(first) - blankOrLast
	findings := p.findings()
	for i, lines := range findings {
		if room -= rows(lines...); room < 0 && i > 0 {
			p.line(p.say(phrase{"And %d more, below.", "И еще %d, см. ниже."}, len(findings)-i))
			break
		}
		for _, line := range lines {
			p.line(line)
		}
	}
	if len(findings) > 0 {
		p.line("")
	}
}

func rows(lines ...string) (n int) {
	for _, line := range lines {
		n += (utf8.RuneCountInString(line) + screenColumns - 1) / screenColumns
	}
	return n
}

func (p *page) verdict() string {
	reason := p.pick(remarkNames, p.result.Blind())
	switch {
	case p.result.Verdict == analysis.NoFault:
		return p.say(phrase{"No fault was found in the record.", "КЗ в записи не обнаружено."})
	case p.result.Verdict == analysis.NoVerdict:
		return p.say(phrase{"Not analysed. %s.", "Анализ не выполнен. %s."}, reason)
	case reason != "":
		return p.say(phrase{"A fault was found. %s.", "Обнаружено КЗ. %s."}, reason)
	}
	return p.say(phrase{"A fault was found.", "Обнаружено КЗ."})
}

// findings returns the lines of each thing that a conclusion may tell. A distance never parts from its cautions.
func (p *page) findings() (findings [][]string) {
	var others [][]string
	faults := p.result.Faults
	for _, f := range faults {
		if f.Equipment == faults[0].Equipment {
			findings = append(findings, p.finding(f))
		} else if f.DistanceKM != nil {
			others = append(others, p.finding(f))
		}
	}
	for _, r := range p.result.Reclosures {
		findings = append(findings, []string{
			p.say(phrase{"%s %s: %s after %s", "%s %s: %s, пауза %s"}, p.clock(r.Time), r.Equipment, p.outcome(r), p.say(seconds, r.DeadTime)),
		})
	}
	findings = append(findings, others...)
	if slices.Contains(p.result.Remarks, analysis.Remark{Kind: analysis.SetsGuessed}) {
		findings = slices.Insert(findings, 0, []string{p.pick(remarkNames, analysis.SetsGuessed) + "."})
	}
	for _, kind := range []string{analysis.TwoCTs, analysis.LineVoltages} {
		if len(faults) == 0 && slices.ContainsFunc(p.result.Remarks, func(r analysis.Remark) bool { return r.Kind == kind }) {
			findings = append(findings, []string{p.pick(remarkNames, kind) + "."})
		}
	}
	counts := map[fault.EventKind]int{}
	for _, d := range p.result.Disturbances {
		counts[d.Kind]++
	}
	for _, d := range p.result.Disturbances {
		if count := counts[d.Kind]; count > 1 {
			findings = append(findings, []string{p.disturbance(d) + p.say(phrase{", and %d more like it", ", и еще таких событий: %d"}, count-1)})
		} else if count == 1 {
			findings = append(findings, []string{p.disturbance(d)})
		}
		delete(counts, d.Kind)
	}
	return findings
}

func (p *page) finding(f analysis.Fault) []string {
	const indent = "    "
	lines := []string{p.brief(f)}
	if where := p.whereabouts(f); where != nil {
		lines = append(lines, indent+strings.Join(where, " "))
	}
	var doubts []string
	for _, doubt := range f.Doubts {
		doubts = append(doubts, p.say(doubtNames[doubt]))
	}
	if doubts != nil {
		lines = append(lines, indent+p.say(phrase{"Caution: %s.", "Внимание: %s."}, strings.Join(doubts, "; ")))
	}
	return lines
}

func (p *page) disturbance(d analysis.Disturbance) string {
	text := p.clock(d.Time) + " " + d.Equipment + ": " + p.say(eventNames[d.Kind]) + inBrackets(d.Phases)
	if d.Duration > 0 {
		text += p.say(phrase{" for %s", " длительностью %s"}, p.say(seconds, d.Duration))
	}
	return text
}
