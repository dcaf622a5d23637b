package comtrade

import (
	"regexp"
	"strconv"
	"strings"
	"time"
)

var (
	dateForm  = regexp.MustCompile(`^(\d{1,4}) *[/.-] *(\d{1,2}) *[/.-] *(\d{1,4})$`)
	clockForm = regexp.MustCompile(`^(\d{1,2}) *: *(\d{1,2}) *: *(\d{1,2})(?:[.,:](\d*))?$`)
	// pointlessForm is a time whose seconds and their fraction are one number, as in 11:28:18581309.000.
	pointlessForm = regexp.MustCompile(`^(\d{1,2}:\d{1,2}):(\d{3,11})(?:\.0*)?$`)
)

// times reads the lines of the first sample and of the trigger. A bad one never stops the reading.
func (p *cfgParser) times(start, trigger []string) {
	c := &p.config
	zone, known := ParseTimeCode(c.TimeCode)
	if !known && c.TimeCode != "" {
		p.warn.add("the time code %.20q names no offset from UTC; times are taken as UTC", c.TimeCode)
	}
	dates := [2]string{start[0], trigger[0]}
	monthFirst := c.Revision == 1991
	// Both dates are in one order, so one that is possible only the other way round decides for both.
	if possibleDates(dates, !monthFirst) > possibleDates(dates, monthFirst) {
		p.warn.add("the date %.20q has day and month in the wrong order for revision %d", dates[0], c.Revision)
		monthFirst = !monthFirst
	}
	var days [2]time.Time
	var possible [2]bool
	for i, date := range dates {
		days[i], possible[i] = parseDate(date, monthFirst, zone)
	}
	for i := range days {
		if possible[i] {
			continue
		}
		days[i] = time.Date(1970, 1, 1, 0, 0, 0, 0, zone)
		if possible[1-i] {
			days[i] = days[1-i]
		}
		p.warn.add("the date %.20q is impossible; taken as %s", dates[i], days[i].Format(time.DateOnly))
	}
	c.Start = days[0].Add(p.timeOfDay(start[1:]))
	c.Trigger = days[1].Add(p.timeOfDay(trigger[1:]))
}

func possibleDates(dates [2]string, monthFirst bool) (n int) {
	for _, date := range dates {
		if _, ok := parseDate(date, monthFirst, time.UTC); ok {
			n++
		}
	}
	return n
}

func threeNumbers(parts []string) (a, b, c int) {
	a, _ = strconv.Atoi(parts[1])
	b, _ = strconv.Atoi(parts[2])
	c, _ = strconv.Atoi(parts[3])
	return a, b, c
}

func parseDate(text string, monthFirst bool, zone *time.Location) (time.Time, bool) {
	parts := dateForm.FindStringSubmatch(text)
	if parts == nil {
		return time.Time{}, false
	}
	day, month, year := threeNumbers(parts)
	switch {
	case len(parts[1]) == 4:
		year, day = day, year
	case monthFirst:
		day, month = month, day
	}
	if len(parts[1]) < 4 && len(parts[3]) <= 2 {
		year += 1900
		if year < 1970 {
			year += 100
		}
	}
	date := time.Date(year, time.Month(month), day, 0, 0, 0, 0, zone)
	return date, date.Day() == day && int(date.Month()) == month
}

func (p *cfgParser) timeOfDay(fields []string) time.Duration {
	text := strings.TrimRight(strings.Join(fields, ","), ",")
	if parts := pointlessForm.FindStringSubmatch(text); parts != nil {
		// The number counts milliseconds, microseconds or nanoseconds, and has lost its leading zeros.
		digits := strings.Repeat("0", 2-len(parts[2])%3) + parts[2]
		mended := parts[1] + ":" + digits[:2] + "." + digits[2:]
		p.warn.add("the time %.30q has no point after its seconds; taken as %s", text, mended)
		text = mended
	}
	if parts := clockForm.FindStringSubmatch(text); parts != nil {
		if hour, minute, second := threeNumbers(parts); hour < 24 && minute < 60 && second <= 60 {
			nanoseconds, _ := strconv.Atoi((parts[4] + "000000000")[:9])
			p.config.Nanoseconds = p.config.Nanoseconds || len(parts[4]) > 6
			return time.Duration(hour*3600+minute*60+second)*time.Second + time.Duration(nanoseconds)
		}
	}
	p.warn.add("the time %.30q is impossible; taken as midnight", text)
	return 0
}

func (c *Config) formatTime(t time.Time) string {
	zone, _ := ParseTimeCode(c.TimeCode)
	layout := "02/01/2006,15:04:05.000000"
	if c.Revision == 1991 {
		layout = "01/02/06,15:04:05.000000"
	}
	if c.Nanoseconds {
		return t.In(zone).Format(layout + "000")
	}
	return t.Round(time.Microsecond).In(zone).Format(layout)
}
