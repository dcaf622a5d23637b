package report

import (
	"fmt"
	"math"
	"strings"
	"time"
	"unicode"

	"github.com/svrec/svrec/comtrade/gost"
	"github.com/svrec/svrec/internal/analysis"
)

// phrase is one wording in both languages. Its verbs are those of fmt.
type phrase struct{ en, ru string }

// page is a report being written.
type page struct {
	strings.Builder
	language gost.Language
	zone     *time.Location
	result   *analysis.Result // nil where the analysis failed
	about    *about
}

func (p *page) say(words phrase, values ...any) string {
	return fmt.Sprintf(p.language.Pick(words.en, words.ru), values...)
}

// line writes one line. Whatever a name holds, it cannot begin another or steer a terminal.
func (p *page) line(text string) {
	p.WriteString(strings.Map(func(r rune) rune {
		if unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control) {
			return ' '
		}
		return r
	}, strings.TrimRight(text, " ")))
	p.WriteByte('\n')
}

// item writes a numbered parameter of table Г.1.
func (p *page) item(number string, label phrase, value string) {
	if strings.TrimSpace(value) == "" {
		value = "-"
	}
	p.line(number + " " + p.say(label) + ": " + value)
}

func (p *page) heading(number string, label phrase, values ...any) {
	if strings.Count(number, ".") < 2 {
		p.line("")
	}
	p.line(strings.TrimSpace(number + " " + p.say(label, values...)))
}

func (p *page) indented(text string) { p.line("    " + text) }

func (p *page) clock(t time.Time) string {
	return t.Round(time.Millisecond).In(p.zone).Format("02/01/2006,15:04:05.000")
}

// units are those of one equipment's phasors: the table's kV and kA, unless they would show only zeros.
type units struct{ volts, amperes unit }

type unit struct {
	size float64
	name phrase
}

var (
	volt       = unit{1, phrase{"V", "В"}}
	kilovolt   = unit{1e3, phrase{"kV", "кВ"}}
	ampere     = unit{1, phrase{"A", "А"}}
	kiloampere = unit{1e3, phrase{"kA", "кА"}}
	hertz      = unit{1, phrase{"Hz", "Гц"}}
)

func unitsOf(e *analysis.Measured) units {
	u := units{kilovolt, kiloampere}
	if e.Voltage != nil && e.Voltage.Max > 0 && e.Voltage.Max < 1000 {
		u.volts = volt
	}
	if e.Current != nil && e.Current.Max > 0 && e.Current.Max < 50 {
		u.amperes = ampere
	}
	return u
}

func (p *page) quantity(value float64, decimals int, u unit) string {
	return fmt.Sprintf("%.*f %s", decimals, value/u.size, p.say(u.name))
}

func (p *page) polar(name string, v analysis.Polar, u unit) {
	degrees := int(math.Round(v.Degrees))
	if v.RMS < 0.005*u.size {
		degrees = 0 // the angle of nothing is noise
	}
	p.indented(p.say(phrase{"%s: magnitude=%s; angle=%d deg", "%s: модуль=%s; угол=%d град."}, name, p.quantity(v.RMS, 2, u), degrees))
}

// phasors writes two numbered items: the phases, then the symmetrical components.
func (p *page) phasors(prefix string, first int, when phrase, v *analysis.Phasors, u units) {
	components := phrase{"Symmetrical components %s", "Симметричные составляющие напряжений и токов %s"}
	if strings.HasPrefix(prefix, "9.") {
		components.ru = "Симметричные составляющие токов и напряжений %s"
	}
	p.heading(fmt.Sprintf("%s.%d", prefix, first), phrase{"Phase voltages and currents %s", "Фазные напряжения и токи %s"}, p.say(when))
	p.sets(v, u, true)
	p.heading(fmt.Sprintf("%s.%d", prefix, first+1), components, p.say(when))
	p.sets(v, u, false)
}

func (p *page) sets(v *analysis.Phasors, u units, phases bool) {
	if v == nil || v.Voltage == nil && v.Current == nil {
		p.indented(p.say(phrase{"no data", "нет данных"}))
		return
	}
	write := func(letter string, s *analysis.Set, u unit) {
		switch {
		case s == nil:
			return
		case phases:
			p.polar(letter+"A", s.A, u)
			p.polar(letter+"B", s.B, u)
			p.polar(letter+"C", s.C, u)
		default:
			p.polar(letter+"1", s.Positive, u)
			p.polar(letter+"2", s.Negative, u)
		}
		p.polar("3"+letter+"0", s.Residual, u)
	}
	write("U", v.Voltage, u.volts)
	write("I", v.Current, u.amperes)
}

// pick returns the wording of a key, or the key itself where there is none.
func (p *page) pick(wordings map[string]phrase, key string) string {
	if words, ok := wordings[key]; ok {
		return p.say(words)
	}
	return key
}

func (p *page) measured(name string) *analysis.Measured {
	for i := range p.result.Equipment {
		if p.result.Equipment[i].Name == name {
			return &p.result.Equipment[i]
		}
	}
	return &analysis.Measured{Name: name}
}
