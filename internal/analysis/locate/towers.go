package locate

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
)

// ReadTowers reads a table of two columns, a tower's name and its kilometres, as a spreadsheet saves it.
// Titles and headings may stand above it. Where semicolons or tabs part the columns, decimals may have commas.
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
		tower, isTower := readTower(fields)
		// Above the first tower, a row without a number is a title or a heading.
		if isTower {
			towers = append(towers, tower)
		} else if len(fields) > 0 && (towers != nil || len(fields) > 1 && strings.ContainsAny(fields[1], "0123456789")) {
			line, _ := reader.FieldPos(0)
			return nil, fmt.Errorf("line %d: %.40q is not a tower's name and its km, as in 17,5.42", line, strings.Join(fields, string(reader.Comma)))
		}
	}
}

func readTower(fields []string) (Tower, bool) {
	if len(fields) != 2 {
		return Tower{}, false
	}
	km, err := strconv.ParseFloat(strings.Replace(strings.TrimSpace(fields[1]), ",", ".", 1), 64)
	return Tower{strings.TrimSpace(fields[0]), km}, err == nil
}
