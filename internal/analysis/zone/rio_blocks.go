package zone

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// block is a stretch of a RIO file from BEGIN to END.
type block struct {
	name   string
	rows   []row
	blocks []*block
}

// row is a keyword with its values.
type row struct {
	line      int
	key, text string
}

var (
	blockComment = regexp.MustCompile(`(?s)/\*.*?\*/`)
	lineComment  = regexp.MustCompile(`^\s*(REM\b|;).*|(^|\s)//.*`)
	lineEnd      = regexp.MustCompile(`\r\n?`)
)

func parseBlocks(text string) (*block, error) {
	const deepest = 32
	text = lineEnd.ReplaceAllString(strings.NewReplacer("\x00", "", "\x1a", "").Replace(text), "\n")
	text = blockComment.ReplaceAllStringFunc(text, func(comment string) string { return strings.Repeat("\n", strings.Count(comment, "\n")) })
	open := []*block{{}}
	for i, line := range strings.Split(text, "\n") {
		words := strings.Fields(lineComment.ReplaceAllString(line, ""))
		if len(words) == 0 {
			continue
		}
		r := row{i + 1, strings.ToUpper(words[0]), strings.Join(words[1:], " ")}
		switch inner := open[len(open)-1]; {
		case r.key == "BEGIN" && len(open) == deepest:
			return nil, fmt.Errorf("line %d: blocks are nested too deeply", r.line)
		case r.key == "BEGIN":
			open = append(open, &block{name: strings.ToUpper(r.text)})
			inner.blocks = append(inner.blocks, open[len(open)-1])
		case r.key != "END":
			inner.rows = append(inner.rows, r)
		case len(open) > 1:
			open = open[:len(open)-1]
		}
	}
	if len(open) > 1 {
		return nil, fmt.Errorf("the file ends inside the block %.40q", open[len(open)-1].name)
	}
	if len(open[0].blocks) == 0 {
		return nil, errors.New("this is not a RIO file; from an XRIO file, export a RIO first")
	}
	return open[0], nil
}

// find returns the first block at any depth that has one of some names, or an empty one.
func (b *block) find(names ...string) *block {
	for _, inner := range b.blocks {
		if slices.Contains(names, inner.name) {
			return inner
		}
		if found := inner.find(names...); found.name != "" {
			return found
		}
	}
	return &block{}
}

// row returns the first with one of some keywords, or an empty one.
func (b *block) row(keys ...string) row {
	for _, key := range keys {
		if at := slices.IndexFunc(b.rows, func(r row) bool { return r.key == key }); at >= 0 {
			return b.rows[at]
		}
	}
	return row{}
}

func (r row) given() bool { return r.key != "" }

func (r row) name() string { return strings.Trim(r.text, `"`) }

func (r row) values() []string {
	return strings.Fields(strings.ToUpper(strings.ReplaceAll(r.text, ",", " ")))
}

func (r row) says(words ...string) bool {
	return slices.ContainsFunc(r.values(), func(value string) bool { return slices.Contains(words, value) })
}

// numbers returns the row's first values, which are zeros if it is not given. More numbers than most
// would be decimal commas, and must not be read as other values.
func (r row) numbers(count, most int) ([]float64, error) {
	const largest = 1e9
	if !r.given() {
		return make([]float64, count), nil
	}
	var numbers []float64
	for _, value := range r.values() {
		number, err := strconv.ParseFloat(value, 64)
		if err != nil || !(math.Abs(number) < largest) {
			break
		}
		numbers = append(numbers, number)
	}
	if len(numbers) < count || len(numbers) > most {
		return make([]float64, count), fmt.Errorf("line %d: %s takes %d numbers with decimal points, not %.60q", r.line, r.key, count, r.text)
	}
	return numbers, nil
}
