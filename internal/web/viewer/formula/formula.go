// Package formula computes signals from the channels of a record, by formulas such as seq2(A1, A2, A3) or -(A5 + A9).
package formula

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// The limits of a formula. Parts counts its numbers, signals and operations, with derived signals expanded.
const (
	maxLength = 2000
	maxDepth  = 40
	maxParts  = 200
)

// Names is what a formula may refer to.
type Names struct {
	Units    []string          // of A1, A2 and so on
	Statuses int               // D1, D2 and so on
	Derived  map[string]string // the formulas of X1, X2 and so on
}

// Formula is a checked formula.
type Formula struct {
	// Unit is empty where it does not follow from the operands.
	Unit string
	// Level marks a signal that does not alternate, so that it has no phasor and is its own RMS value.
	Level bool

	op       string // an operator, a function, or one of the leaves
	number   float64
	args     []*Formula
	constant bool
	parts    int
}

const (
	leafNumber = ""
	leafAnalog = "A"
	leafStatus = "D"
)

// String is the same for formulas that compute alike, whatever their spacing and their derived signals' names.
func (f *Formula) String() string {
	if len(f.args) == 0 {
		return f.op + strconv.FormatFloat(f.number, 'g', -1, 64)
	}
	args := make([]string, len(f.args))
	for i, arg := range f.args {
		args[i] = arg.String()
	}
	if _, isFunction := functions[f.op]; isFunction {
		return f.op + "(" + strings.Join(args, ",") + ")"
	}
	return "(" + strings.Join(args, f.op) + ")"
}

// Channels returns the numbers of the analog channels that the formula uses, in the order of first use.
func (f *Formula) Channels() []int {
	channels := []int{}
	if f.op == leafAnalog {
		channels = append(channels, int(f.number))
	}
	for _, arg := range f.args {
		for _, channel := range arg.Channels() {
			if !slices.Contains(channels, channel) {
				channels = append(channels, channel)
			}
		}
	}
	return channels
}

// Parts is a measure of the work and memory that the formula takes for each sample.
func (f *Formula) Parts() int { return f.parts }

func number(value float64) *Formula {
	return &Formula{op: leafNumber, number: value, Level: true, constant: true, parts: 1}
}

func apply(op string, args ...*Formula) (*Formula, error) {
	f := &Formula{op: op, args: args, Level: true, constant: true, parts: 1}
	for _, arg := range args {
		f.Level = f.Level && arg.Level
		f.constant = f.constant && arg.constant
		f.parts += arg.parts
	}
	if f.parts > maxParts {
		return nil, fmt.Errorf("the formula has more than %d parts, counting those of its derived signals", maxParts)
	}
	function, isFunction := functions[op]
	if !isFunction {
		f.Unit = unitOf(op, args[0], args[1])
		return f, nil
	}
	if !slices.Contains(function.counts, len(args)) {
		return nil, fmt.Errorf("write %s as %s", op, function.usage)
	}
	f.Level = f.Level || function.level
	f.constant = false
	f.Unit = function.unit
	if f.Unit == unitOfArgument {
		f.Unit = args[0].Unit
	}
	return f, nil
}

func unitOf(op string, left, right *Formula) string {
	switch {
	case op == "^":
		return ""
	case right.Unit == "":
		return left.Unit
	case left.Unit == "" && op != "/", left.Unit == right.Unit && (op == "+" || op == "-"):
		return right.Unit
	}
	return map[string]string{"V*A": "W", "A*V": "W", "V/A": "Ω"}[left.Unit+op+right.Unit]
}
