package comtrade

import (
	"fmt"
	"strings"
)

func (p *cfgParser) channels() {
	fields := p.need("the channel counts")
	if len(fields) < 2 && strings.ContainsAny(fields[0], ";\t|") {
		p.fail(wrongSeparator)
		return
	}
	if len(fields) < 2 {
		p.fail("expected channel counts such as 12,8A,4D, found %.40q: is this a COMTRADE configuration?", fields[0])
		return
	}
	var analogs, statuses int64
	for i, field := range fields[1:min(len(fields), 3)] {
		field = strings.ToUpper(field)
		digits := strings.TrimRight(field, "AD ")
		switch {
		case field == "":
		case strings.HasSuffix(field, "D") || i == 1 && !strings.HasSuffix(field, "A"):
			statuses = p.count(digits, "the number of status channels", maxChannels)
		default:
			analogs = p.count(digits, "the number of analog channels", maxChannels)
		}
	}
	if total, _ := parseReal(fields[0]); total != float64(analogs+statuses) {
		p.warn.add("the CFG counts %.20q channels in all, but %d analog and %d status", fields[0], analogs, statuses)
	}
	for i := int64(1); i <= analogs && p.err == nil; i++ {
		p.analog(p.need(fmt.Sprintf("analog channel %d of %d", i, analogs)))
	}
	for i := int64(1); i <= statuses && p.err == nil; i++ {
		p.status(p.need(fmt.Sprintf("status channel %d of %d", i, statuses)))
	}
}

// joinName repairs a line whose name holds commas, and so has extra fields.
func joinName(fields []string, extra int) []string {
	if extra <= 0 {
		return fields
	}
	return append([]string{fields[0], strings.Join(fields[1:2+extra], ",")}, fields[2+extra:]...)
}

func isSide(field string) bool { return strings.EqualFold(field, "P") || strings.EqualFold(field, "S") }

// The fields of an analog channel in 1991, and in later revisions.
const shortAnalog, longAnalog = 10, 13

// analogFields puts a line's fields in their places. Extra ones come from commas in the name, or else from decimal
// commas, of which nobody can say what numbers they split.
func analogFields(fields []string) (placed []string, ok bool) {
	for len(fields) > shortAnalog && fields[len(fields)-1] == "" {
		fields = fields[:len(fields)-1]
	}
	found := len(fields)
	sided := isSide(fields[len(fields)-1])
	if sided {
		fields = joinName(fields, found-longAnalog)
	} else if _, numeric := parseReal(fields[5]); !numeric && fields[5] != "" && found < longAnalog {
		fields = joinName(fields, found-shortAnalog)
	}
	_, numericUnit := parseReal(fields[4])
	ok = !numericUnit || len(fields) == found
	found = len(fields)
	fields = append(fields, make([]string, max(longAnalog-found, 0))...)
	if !sided && found > shortAnalog {
		ok = ok && found <= longAnalog && ratiosWithoutSide(fields)
	}
	return fields, ok
}

// ratiosWithoutSide tells a line of 1999 that lacks its P or S from one of 1991 that decimal commas have stretched.
func ratiosWithoutSide(fields []string) bool {
	number := func(i int) float64 { value, _ := parseReal(fields[i]); return value }
	_, numericSide := parseReal(fields[12])
	return !numericSide && number(5) != 0 && number(8) < number(9) && number(10) > 0
}

func (p *cfgParser) analog(fields []string) {
	if len(fields) < 7 {
		p.fail("an analog channel needs at least 7 fields, and this line has %d: are the channel counts right?", len(fields))
		return
	}
	fields, ok := analogFields(fields)
	if !ok {
		p.fail("the analog channel has too many fields: %s", decimalCommas)
		return
	}
	channel := Analog{
		Name: fields[1], Phase: fields[2], Circuit: fields[3], Unit: fields[4], A: 1,
		Skew:        p.optional(fields[7], "the skew", 0),
		Min:         p.optional(fields[8], "the minimum", 0),
		Max:         p.optional(fields[9], "the maximum", 0),
		Primary:     p.optional(fields[10], "the primary rating", 1),
		Secondary:   p.optional(fields[11], "the secondary rating", 1),
		IsSecondary: strings.EqualFold(fields[12], "S"),
	}
	if fields[12] != "" && !isSide(fields[12]) {
		p.warn.add("CFG line %d: the side is %.20q, neither P nor S; the values are taken as primary", p.line, fields[12])
	}
	if fields[5] == "" {
		p.warn.add("CFG line %d: the multiplier is empty; taken as 1", p.line)
	} else {
		channel.A = p.real(fields[5], "the multiplier")
	}
	if fields[6] != "" {
		channel.B = p.real(fields[6], "the offset")
	}
	p.config.Analogs = append(p.config.Analogs, channel)
}

func (p *cfgParser) status(fields []string) {
	const short, long = 3, 5
	if len(fields) < 2 {
		p.fail("expected a status channel, found %.40q: are the channel counts right?", fields[0])
		return
	}
	if last := len(fields) - 1; last != long-1 && last >= short && fields[last] == "" {
		fields = fields[:last]
	}
	channel := Status{Normal: len(fields) >= short && fields[len(fields)-1] == "1"}
	if len(fields) >= long {
		fields = joinName(fields, len(fields)-long)
		channel.Phase = fields[2]
		channel.Circuit = fields[3]
	} else {
		fields = joinName(fields, len(fields)-short)
	}
	channel.Name = strings.TrimRight(fields[1], ",")
	p.config.Statuses = append(p.config.Statuses, channel)
}
