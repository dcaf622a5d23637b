package formula

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var (
	token  = regexp.MustCompile(`(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?|[\pL_][\pL\d_]*|\S`)
	signal = regexp.MustCompile(`^([ADX])([1-9]\d{0,5})$`)
	// lookalikes are what a Russian keyboard or a word processor gives in place of our signs.
	lookalikes = strings.NewReplacer("А", "A", "Х", "X", "−", "-", "×", "*", "·", "*", ";", ",")
)

// Parse checks a formula against the names that exist.
func Parse(text string, names Names) (*Formula, error) {
	return parse(text, names, nil, 0)
}

type parser struct {
	names  Names
	tokens []string
	within []string // the derived signals being expanded
	depth  int
}

func parse(text string, names Names, within []string, depth int) (*Formula, error) {
	if len(text) > maxLength {
		return nil, fmt.Errorf("the formula is longer than %d characters", maxLength)
	}
	p := parser{names, token.FindAllString(lookalikes.Replace(text), -1), within, depth}
	f, err := p.chain(0)
	if err == nil && len(p.tokens) > 0 {
		return nil, p.unexpected("an operator")
	}
	return f, err
}

func (p *parser) unexpected(wanted string) error {
	if len(p.tokens) == 0 {
		return fmt.Errorf("the formula ends where %s should follow", wanted)
	}
	return fmt.Errorf("the formula has %q where %s should be", p.tokens[0], wanted)
}

// nextIs reports whether the next token is one of the choices.
func (p *parser) nextIs(choices ...string) bool {
	return len(p.tokens) > 0 && slices.Contains(choices, p.tokens[0])
}

// take consumes the next token if it is one of the choices.
func (p *parser) take(choices ...string) string {
	if !p.nextIs(choices...) {
		return ""
	}
	taken := p.tokens[0]
	p.tokens = p.tokens[1:]
	return taken
}

var precedence = [][]string{{"+", "-"}, {"*", "/"}}

func (p *parser) chain(level int) (*Formula, error) {
	if level == len(precedence) {
		return p.factor()
	}
	left, err := p.chain(level + 1)
	for err == nil {
		op := p.take(precedence[level]...)
		if op == "" {
			break
		}
		var right *Formula
		right, err = p.chain(level + 1)
		if err == nil {
			left, err = apply(op, left, right)
		}
	}
	return left, err
}

func (p *parser) factor() (*Formula, error) {
	p.depth++
	if p.depth > maxDepth {
		return nil, fmt.Errorf("the formula is nested more than %d deep", maxDepth)
	}
	defer func() { p.depth-- }()
	sign := p.take("-", "+")
	if sign != "" {
		operand, err := p.factor()
		if err != nil || sign == "+" {
			return operand, err
		}
		return apply("-", number(0), operand)
	}
	base, err := p.operand()
	if err != nil || !p.nextIs("^") {
		return base, err
	}
	p.take("^")
	exponent, err := p.factor()
	if err != nil {
		return nil, err
	}
	return apply("^", base, exponent)
}

func (p *parser) operand() (*Formula, error) {
	const wanted = "a signal or a number"
	if len(p.tokens) == 0 {
		return nil, p.unexpected(wanted)
	}
	word := p.tokens[0]
	_, isFunction := functions[strings.ToLower(word)]
	value, notNumber := strconv.ParseFloat(word, 64)
	switch parts := signal.FindStringSubmatch(strings.ToUpper(word)); {
	case word == "(":
		args, err := p.arguments()
		if err == nil && len(args) > 1 {
			err = errors.New("a comma separates a function's arguments; write decimals with a point")
		}
		if err != nil {
			return nil, err
		}
		return args[0], nil
	case isFunction:
		p.take(word)
		args, err := p.arguments()
		if err != nil {
			return nil, err
		}
		return apply(strings.ToLower(word), args...)
	case parts != nil:
		p.take(word)
		place, _ := strconv.Atoi(parts[2])
		return p.signal(parts[1], place)
	case notNumber == nil && word[0] <= '9':
		p.take(word)
		return number(value), nil
	}
	return nil, p.unexpected(wanted)
}

func (p *parser) arguments() ([]*Formula, error) {
	if !p.nextIs("(") {
		return nil, p.unexpected(`"("`)
	}
	p.take("(")
	var args []*Formula
	for {
		if len(args) == mostArguments {
			return nil, p.unexpected(`")"`)
		}
		arg, err := p.chain(0)
		if err != nil {
			return nil, err
		}
		args = append(args, arg)
		if !p.nextIs(",") {
			break
		}
		p.take(",")
	}
	if !p.nextIs(")") {
		return nil, p.unexpected(`")"`)
	}
	p.take(")")
	return args, nil
}

func (p *parser) signal(kind string, place int) (*Formula, error) {
	name := kind + strconv.Itoa(place)
	text, isDerived := p.names.Derived[name]
	switch {
	case kind == leafAnalog && place <= len(p.names.Units):
		unit := p.names.Units[place-1]
		return &Formula{op: kind, number: float64(place), Unit: unit, Level: unit == "Hz", parts: 1}, nil
	case kind == leafStatus && place <= p.names.Statuses:
		return &Formula{op: kind, number: float64(place), Level: true, parts: 1}, nil
	case kind != "X" || !isDerived:
		return nil, fmt.Errorf("there is no signal %s", name)
	case slices.Contains(p.within, name):
		return nil, fmt.Errorf("%s is computed from itself", name)
	}
	return parse(text, p.names, append(slices.Clone(p.within), name), p.depth)
}
