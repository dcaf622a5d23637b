package comtrade

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/svrec/svrec/internal/wire/textenc"
)

// Limits of a CFG. The first is the standard's; frequency-tracking relays exceed its 999 rates.
const (
	maxChannels = 999999
	maxRates    = 100000
)

// Advice for text that went through a spreadsheet or another locale.
const (
	wrongSeparator = "the fields must be separated by commas, and decimals by a point"
	decimalCommas  = "if the numbers have decimal commas, write them with a point"
)

// cfgParser walks a CFG's lines. After the first error, every step does nothing.
type cfgParser struct {
	rest   string
	line   int
	err    error
	warn   *warnings
	config Config
}

func parseConfig(text string, warn *warnings) (*Config, error) {
	if !strings.Contains(text, "\n") {
		text = strings.ReplaceAll(text, "\r", "\n")
	}
	p := &cfgParser{rest: text, warn: warn}
	year := p.identity()
	p.channels()
	p.frequency()
	p.rates()
	start := p.need("the time of the first sample")
	trigger := p.need("the time of the trigger")
	p.dataType()
	p.tail(year)
	if p.err != nil {
		return nil, p.err
	}
	p.times(start, trigger)
	return &p.config, nil
}

// UnmarshalText reads a CFG in any encoding that [Options] lists. Use a [Reader] to get its warnings.
func (c *Config) UnmarshalText(cfg []byte) error {
	parsed, err := parseConfig(textenc.Decode(cfg), &warnings{})
	if err == nil {
		*c = *parsed
	}
	return err
}

func isPadding(r rune) bool { return unicode.IsSpace(r) || r == 0 || r == endOfFile }

// next returns the fields of the next line that is not blank, or nil at the end.
func (p *cfgParser) next() []string {
	for p.rest != "" && p.err == nil {
		var line string
		line, p.rest, _ = strings.Cut(p.rest, "\n")
		p.line++
		if strings.TrimFunc(line, isPadding) == "" {
			continue
		}
		fields := strings.Split(line, ",")
		for i := range fields {
			fields[i] = strings.TrimFunc(fields[i], isPadding)
		}
		return fields
	}
	return nil
}

// need is next for a line that must be there. It returns at least one field.
func (p *cfgParser) need(what string) []string {
	fields := p.next()
	if fields == nil {
		p.fail("the file ends before %s", what)
		return []string{""}
	}
	return fields
}

func (p *cfgParser) fail(format string, args ...any) {
	if p.err == nil {
		p.err = fmt.Errorf("line %d: %s", max(p.line, 1), fmt.Sprintf(format, args...))
	}
}

func parseReal(field string) (float64, bool) {
	value, err := strconv.ParseFloat(field, 64)
	return value, err == nil && !math.IsNaN(value) && !math.IsInf(value, 0)
}

func (p *cfgParser) real(field, what string) float64 {
	value, ok := parseReal(field)
	if !ok {
		p.fail("%s is %.40q, which is not a number", what, field)
	}
	return value
}

// optional reads a number that the samples can do without.
func (p *cfgParser) optional(field, what string, otherwise float64) float64 {
	value, ok := parseReal(field)
	if ok {
		return value
	}
	if field != "" {
		p.warn.add("CFG line %d: %s is %.40q, which is not a number; taken as %g", p.line, what, field, otherwise)
	}
	return otherwise
}

// joinDecimalComma joins the first number of a line that has one field more than it should, and so a decimal comma.
func (p *cfgParser) joinDecimalComma(fields []string, wanted int) []string {
	if len(fields) <= wanted || fields[wanted] == "" || fields[1] == "" {
		return fields
	}
	joined := fields[0] + "." + fields[1]
	if _, ok := parseReal(joined); !ok {
		return fields
	}
	p.warn.add("CFG line %d has a decimal comma; taken as %.40s", p.line, joined)
	return append([]string{joined}, fields[2:]...)
}

func (p *cfgParser) count(field, what string, limit int64) int64 {
	value := p.real(field, what)
	if value < 0 || value > float64(limit) || value != math.Trunc(value) {
		p.fail("%s is %.40s; it must be a whole number from 0 to %d", what, field, limit)
	}
	if p.err != nil {
		return 0
	}
	return int64(value)
}

// identity reads the first line and returns its year, or 0.
func (p *cfgParser) identity() (year int) {
	fields := p.need("the station's name")
	for len(fields) > 2 && fields[len(fields)-1] == "" {
		fields = fields[:len(fields)-1]
	}
	if last := len(fields) - 1; last >= 2 {
		if n, err := strconv.Atoi(fields[last]); err == nil && n >= 1900 && n < 2200 {
			year = n
			fields = fields[:last]
		}
	}
	p.config.Station = fields[0]
	p.config.Device = strings.Join(fields[1:], ",")
	return year
}

// frequency reads the one line that the standard allows to be empty.
func (p *cfgParser) frequency() {
	ahead := *p
	ahead.next()
	second := ahead.next()
	if len(second) > 1 && second[1] != "" {
		return // already a rate's line
	}
	p.config.Frequency = p.optional(p.joinDecimalComma(p.need("the line frequency"), 1)[0], "the line frequency", 0)
}

// atDate reports whether the next line holds a date, and so is past the rates.
func (p *cfgParser) atDate() bool {
	ahead := *p
	return strings.ContainsAny(strings.Join(ahead.next(), ","), "/:")
}

func (p *cfgParser) rates() {
	declared := p.count(p.need("the number of rates")[0], "the number of rates", maxRates)
	timed := true
	for i := int64(0); i < max(declared, 1) && p.err == nil; i++ {
		if p.atDate() {
			if declared > 0 {
				p.warn.add("the CFG declares %d rates and lists %d", declared, i)
			}
			break
		}
		fields := append(p.joinDecimalComma(p.need("a sample rate"), 2), "")
		rate := Rate{Hz: p.optional(fields[0], "the sample rate", 0), Last: p.count(fields[1], "the last sample's number", 1<<53)}
		if rate.Last < p.config.Samples {
			p.warn.add("CFG line %d: the last sample's number runs backwards; taken as the length of its run", p.line)
			rate.Last = min(rate.Last+p.config.Samples, 1<<53)
		}
		timed = timed && rate.Hz >= 1e-9
		p.config.Rates = append(p.config.Rates, rate)
		p.config.Samples = rate.Last
	}
	if !timed {
		p.config.Rates = nil
	}
}

func (p *cfgParser) dataType() {
	name := p.need("the data type")[0]
	switch kind := DataType(strings.ToUpper(name)); kind {
	case ASCII, Binary, Binary32, Float32:
		p.config.Type = kind
	default:
		p.fail("the data type is %.40q; it must be ASCII, BINARY, BINARY32 or FLOAT32", name)
	}
}

// tail reads the lines that later revisions added, whichever are there, and settles the revision.
func (p *cfgParser) tail(year int) {
	c := &p.config
	multiplier := p.joinDecimalComma(p.next(), 1)
	codes := p.next()
	quality := p.next()
	c.TimeMultiplier = 1
	if multiplier != nil {
		value := p.optional(multiplier[0], "the time multiplier", 1)
		if value > 0 && value < 1e15 {
			c.TimeMultiplier = value
		} else {
			p.warn.add("the time multiplier is %g; taken as 1", value)
		}
	}
	switch {
	case year >= 2013, year > 1999 && len(codes) > 1, c.Type == Binary32, c.Type == Float32:
		c.Revision = 2013
	case year > 1991, c.TimeMultiplier != 1:
		c.Revision = 1999
	default:
		c.Revision = 1991
	}
	if year != 0 && year != c.Revision {
		p.warn.add("the CFG names the year %d; read as revision %d", year, c.Revision)
	}
	if c.Revision < 2013 {
		return
	}
	codes = append(codes, "", "")
	quality = append(quality, "", "")
	c.TimeCode = codes[0]
	c.LocalCode = codes[1]
	c.TimeQuality = timeQualityFailed
	c.LeapSecond = leapSecondUnknown // a file that does not say claims nothing
	if code, err := strconv.ParseUint(quality[0], 16, 4); err == nil {
		c.TimeQuality = uint8(code)
	}
	if code, err := strconv.ParseUint(quality[1], 10, 2); err == nil {
		c.LeapSecond = uint8(code)
	}
}
