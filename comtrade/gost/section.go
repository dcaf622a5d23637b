package gost

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"
)

// Section is one section of an INF.
type Section struct {
	Heading string // without brackets: the owner, a space and the name
	Entries []Entry
}

// Entry is one line of a section.
type Entry struct{ Key, Value string }

// Add appends an entry. The value is printed as by fmt; numbers of a list are joined by commas.
func (s *Section) Add(key string, value any) {
	text := fmt.Sprint(value)
	switch value := value.(type) {
	case float64:
		text = strconv.FormatFloat(value, 'f', -1, 64)
	case []int, []float64:
		text = strings.Join(strings.Fields(strings.Trim(text, "[]")), ",")
	}
	s.Entries = append(s.Entries, Entry{key, text})
}

// Text returns the value of a key in any letter case, or "".
func (s *Section) Text(key string) string {
	for _, entry := range s.Entries {
		if strings.EqualFold(entry.Key, key) {
			return entry.Value
		}
	}
	return ""
}

// Numbers returns the numbers that a key lists. Whatever is no number gives 0.
func (s *Section) Numbers(key string) []float64 {
	var numbers []float64
	if text := s.Text(key); text != "" {
		for field := range strings.SplitSeq(text, ",") {
			number, err := strconv.ParseFloat(strings.TrimSpace(field), 64)
			if err != nil || math.IsNaN(number*0) {
				number = 0
			}
			numbers = append(numbers, number)
		}
	}
	return numbers
}

// Number returns the first number of a key, or 0.
func (s *Section) Number(key string) float64 { return append(s.Numbers(key), 0)[0] }

// Channels returns the channel numbers that a key lists. An impossible one gives 0.
func (s *Section) Channels(key string) []int {
	var channels []int
	for _, number := range s.Numbers(key) {
		if number < 0 || number > 999999 {
			number = 0
		}
		channels = append(channels, int(number))
	}
	return channels
}

// ParseSections splits an INF. Comments, and lines that are neither a heading nor an entry, are skipped.
func ParseSections(text string) []Section {
	var sections []Section
	for line := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == '\n' || r == '\r' }) {
		line = strings.TrimSpace(line)
		key, value, isEntry := strings.Cut(line, "=")
		switch {
		case strings.HasPrefix(line, ";"):
		case strings.HasPrefix(line, "[") && strings.HasSuffix(line, "]"):
			sections = append(sections, Section{Heading: strings.TrimSpace(line[1 : len(line)-1])})
		case isEntry && len(sections) > 0:
			last := &sections[len(sections)-1]
			last.Entries = append(last.Entries, Entry{strings.TrimSpace(key), strings.TrimSpace(value)})
		}
	}
	return sections
}

// formatSections keeps each heading and entry on one line, whatever it holds.
func formatSections(sections []Section) string {
	var text strings.Builder
	for i, section := range sections {
		if i > 0 {
			text.WriteString("\r\n")
		}
		text.WriteString("[" + oneLine(section.Heading) + "]\r\n")
		for _, entry := range section.Entries {
			text.WriteString(oneLine(entry.Key) + "=" + oneLine(entry.Value) + "\r\n")
		}
	}
	return text.String()
}

func oneLine(text string) string {
	return strings.TrimSpace(strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || r == '\u2028' || r == '\u2029' {
			return ' '
		}
		return r
	}, text))
}
