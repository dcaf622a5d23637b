package locate

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// ReadTowers reads a table of two columns, a tower's name and its kilometres, as a spreadsheet saves it.
// Titles and headings may stand above it. Under a heading of km, the columns may be in another order, or more.
// Where semicolons or tabs part the columns, decimals may have commas.
func ReadTowers(text string) ([]Tower, error) {
	reader := csv.NewReader(strings.NewReader(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text)))
	reader.FieldsPerRecord = -1
	reader.LazyQuotes = true
	reader.Comment = '#'
	lines := strings.Count(strings.TrimSpace(text), "\n") + 1
	for _, separator := range []rune{'\t', ';'} {
		if 2*strings.Count(text, string(separator)) >= lines {
			reader.Comma = separator
		}
	}
	var towers []Tower
	columns := plainColumns
	for {
		fields, err := reader.Read()
		if errors.Is(err, io.EOF) && towers != nil {
			return towers, nil
		} else if errors.Is(err, io.EOF) {
			return nil, errors.New("no row has a tower's name and its km, as in 17,5.42")
		} else if err != nil {
			return nil, err
		}
		for len(fields) > 0 && strings.TrimSpace(fields[len(fields)-1]) == "" {
			fields = fields[:len(fields)-1]
		}
		tower, isTower := columns.read(fields)
		if headed, found := headedColumns(fields); found && !isTower && towers == nil {
			columns = headed
			continue
		}
		// Above the first tower, a row without a number is a title or a heading.
		if isTower {
			towers = append(towers, tower)
		} else if len(fields) > 0 && (towers != nil || len(fields) > 1 && strings.ContainsAny(fields[1], "0123456789")) {
			line, _ := reader.FieldPos(0)
			return nil, fmt.Errorf("line %d: %.40q is not a tower's name and its km, as in 17,5.42", line, strings.Join(fields, string(reader.Comma)))
		}
	}
}

// towerColumns says where a table has what, and how wide it is.
type towerColumns struct{ name, km, count int }

var (
	plainColumns = towerColumns{name: 0, km: 1, count: 2}
	kmHeading    = regexp.MustCompile(`(?i)(^|\PL)(km|км)($|\PL)`)
	nameHeading  = regexp.MustCompile(`(?i)tower|опор`)
)

// headedColumns reads a row of headings. Among more than two, the name and the km must each be one's alone.
func headedColumns(headings []string) (towerColumns, bool) {
	only := func(matches func(string) bool) int {
		at := slices.IndexFunc(headings, matches)
		if at >= 0 && slices.ContainsFunc(headings[at+1:], matches) {
			return -1
		}
		return at
	}
	c := towerColumns{km: only(kmHeading.MatchString), count: len(headings)}
	c.name = 1 - c.km
	if c.count > 2 {
		c.name = only(func(h string) bool { return nameHeading.MatchString(h) && !kmHeading.MatchString(h) })
	}
	// A title that gives the line's length is no heading.
	return c, c.count >= 2 && c.km >= 0 && c.name >= 0 && !strings.ContainsAny(headings[c.km], "0123456789")
}

func (c towerColumns) read(fields []string) (Tower, bool) {
	if len(fields) > c.count || len(fields) <= max(c.name, c.km) {
		return Tower{}, false
	}
	km, err := strconv.ParseFloat(strings.Replace(strings.TrimSpace(fields[c.km]), ",", ".", 1), 64)
	return Tower{strings.TrimSpace(fields[c.name]), km}, err == nil
}
