package strictyaml

import (
	"fmt"
	"reflect"
	"strings"

	"gopkg.in/yaml.v3"
)

// The parser takes about 250 bytes for a value, and gives nothing back before the file's end. So ever longer starts
// of a long file are judged first, by what no continuation can mend. Lengths are in commas and lines.
const (
	firstStart  = 20_000
	startGrowth = 3
	maxBrackets = 8 // that are closed to make a start a whole document
)

// judgeStarts returns the problems in the first half of a long text. It finds none in a text that is valid as a whole.
func judgeStarts(name, text string, into reflect.Type) error {
	total := strings.Count(text, ",") + strings.Count(text, "\n")
	for length := firstStart; length <= total/2; length *= startGrowth {
		end := -1
		for range length {
			end += 1 + strings.IndexAny(text[end+1:], ",\n")
		}
		if err := judgeStart(name, text, end, into); err != nil {
			return err
		}
	}
	return nil
}

func judgeStart(name, text string, end int, into reflect.Type) error {
	root, inBrackets := parseStart(text[:end])
	if root == nil || root.Kind == yaml.ScalarNode {
		return nil
	}
	lastLine := 1 + strings.Count(text[:end], "\n")
	log := &problemLog{file: name, failed: map[string]bool{}, unfinished: lastNodes(root)}
	Value{log: log, node: root, line: root.Line}.read(newValue(into))
	if inBrackets && bareCommas(text[end:]) > maxNodes {
		log.add(lastLine, "", fmt.Sprintf("the file has more than the limit of %d values", maxNodes))
	}
	if len(log.errors) > 0 && !log.givenUp() {
		log.add(lastLine, "", "after the problems above, the file was read no further than here")
	}
	return log.result()
}

// parseStart closes the brackets that are open at the end of a text. It returns nil if that makes no document of it.
func parseStart(text string) (root *yaml.Node, inBrackets bool) {
	for closed := range maxBrackets + 1 {
		root, problem := parseText(text, false)
		switch {
		case problem == nil:
			return root, closed > 0
		case strings.Contains(problem.Message, "expected ',' or ']'"):
			text += "]"
		case strings.Contains(problem.Message, "expected ',' or '}'"):
			text += "}"
		default:
			return nil, false
		}
	}
	return nil, false
}

// lastNodes returns the nodes that the rest of the file may go on with. It takes out the last scalar, and its key,
// since either may be cut short.
func lastNodes(n *yaml.Node) map[*yaml.Node]bool {
	last := map[*yaml.Node]bool{n: true}
	for len(n.Content) > 0 {
		child := n.Content[len(n.Content)-1]
		if child.Kind == yaml.ScalarNode {
			size := 1
			if n.Kind == yaml.MappingNode {
				size = 2
			}
			n.Content = n.Content[:len(n.Content)-size]
			break
		}
		n = child
		last[n] = true
	}
	return last
}

// bareCommas counts the commas of a text within brackets, for as long as each is sure to part two values.
func bareCommas(text string) int {
	if end := strings.IndexAny(text, "\"'#!]}"); end >= 0 {
		text = text[:end]
	}
	return strings.Count(text, ",")
}
