package strictyaml

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/svrec/svrec/internal/wire/textenc"
)

// parse returns the one document of a file, which is safe to walk through its aliases.
func parse(data []byte) (*yaml.Node, *Error) {
	text, damaged, problem := textOf(data)
	if problem != nil {
		return nil, problem
	}
	return parseText(text, damaged)
}

// textOf gives a file as UTF-8 with plain line ends, and tells whether some of its bytes were no letters.
func textOf(data []byte) (text string, damaged bool, problem *Error) {
	if len(data) > maxSize {
		return "", false, &Error{Message: fmt.Sprintf("the file is larger than the limit of %d MiB", maxSize>>20)}
	}
	text = textenc.Decode(data)
	damaged = strings.Contains(text, unreadable) && !bytes.Contains(data, []byte(unreadable))
	return strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(strings.TrimRight(text, "\x00\x1a")), damaged, nil
}

func parseText(text string, damaged bool) (*yaml.Node, *Error) {
	lines := strings.Split(text, "\n")
	if problem := tidy(lines); problem != nil {
		return nil, problem
	}
	decoder := yaml.NewDecoder(strings.NewReader(strings.Join(lines, "\n")))
	var root *yaml.Node
	for {
		var document yaml.Node
		err := decoder.Decode(&document)
		switch {
		case errors.Is(err, io.EOF) && root == nil:
			return &yaml.Node{Kind: yaml.ScalarNode, Line: 1}, nil
		case errors.Is(err, io.EOF):
			if _, problem := measure(root, map[*yaml.Node]int{}, 0); problem != nil {
				return nil, problem
			}
			return root, cleanText(root, damaged)
		case err != nil:
			return nil, syntaxError(err, lines)
		case isBlank(document.Content[0]):
		case root != nil:
			return nil, &Error{Line: document.Line, Message: "a second document starts here; remove the --- line"}
		default:
			root = document.Content[0]
		}
	}
}

var spacedByNoBreak = regexp.MustCompile(`^(-|(- )?[\w>< ]+:)\x{a0}`)

// tidy clears the white space that YAML would trip over, and refuses what it would misread or report with no line.
func tidy(lines []string) *Error {
	for i, line := range lines {
		if strings.ContainsFunc(line, func(r rune) bool { return r < ' ' && r != '\t' || r == 0x7f }) {
			return &Error{Line: i + 1, Message: "the line holds a control character; is this a text file?"}
		}
		line = strings.TrimRight(line, " \t\u00a0")
		content := strings.TrimLeft(line, " \t\u00a0")
		indent := line[:len(line)-len(content)]
		switch {
		case strings.HasPrefix(content, "#") && strings.Trim(indent, " ") != "":
			line = content
		case strings.HasPrefix(line, "```"):
			return &Error{Line: i + 1, Message: "the line is a Markdown fence, copied with the text; remove it"}
		case spacedByNoBreak.MatchString(content):
			return &Error{Line: i + 1, Message: "a no-break space follows the colon or the dash; use an ordinary space"}
		case strings.Contains(indent, "\u00a0"):
			return &Error{Line: i + 1, Message: "the line is indented with no-break spaces; use ordinary spaces"}
		}
		lines[i] = line
	}
	return nil
}

var syntaxPattern = regexp.MustCompile(`^yaml: (?:line (\d+): )?`)

var syntaxHints = []struct{ symptom, mend string }{
	{"mapping values are not allowed", `check the indentation, and put text that holds ": " in quotes`},
	{"did not find expected key", "check the indentation and the quotes from here on"},
	{"did not find expected '-'", "check the indentation from here on"},
	{"could not find expected ':'", "write key: value, with a space after the colon"},
	{"did not find expected ','", "close the bracket, and put text that holds any of , : ? [ ] { } in quotes"},
	{"cannot start any token", "put the text in quotes"},
	{"unknown anchor", "put text that starts with * in quotes"},
	{"escape", `put text that holds \ in 'single quotes'`},
	{"hexdecimal", `put text that holds \ in 'single quotes'`},
	{"unexpected end of stream", "close the quote"},
}

func syntaxError(err error, lines []string) *Error {
	problem := &Error{Line: 1, Message: err.Error()}
	if match := syntaxPattern.FindStringSubmatch(problem.Message); match != nil {
		problem.Message = problem.Message[len(match[0]):]
		if match[1] != "" {
			problem.Line, _ = strconv.Atoi(match[1])
			// The library counts from 0 in its parser and from 1 in its scanner.
			if strings.HasPrefix(problem.Message, "did not find expected") && !strings.Contains(problem.Message, "hexdecimal") {
				problem.Line++
			}
		}
	}
	if anchor, ok := strings.CutPrefix(problem.Message, "unknown anchor '"); ok {
		anchor, _, _ = strings.Cut(anchor, "'")
		problem.Line = firstLine(lines, func(line string) bool { return strings.Contains(line, "*"+anchor) })
	}
	tab := firstLine(lines, func(line string) bool { return strings.HasPrefix(strings.TrimLeft(line, " -"), "\t") })
	if tab > 0 && (tab <= problem.Line+1 || strings.Contains(problem.Message, "tab")) {
		return &Error{Line: tab, Message: "the line is indented with a tab; YAML takes only spaces"}
	}
	for _, hint := range syntaxHints {
		if strings.Contains(problem.Message, hint.symptom) {
			problem.Message += "; " + hint.mend
			break
		}
	}
	return problem
}

func firstLine(lines []string, matches func(string) bool) int {
	for i, line := range lines {
		if matches(line) {
			return i + 1
		}
	}
	return 0
}

// measure counts the nodes below n with aliases expanded. A count of 0 in sizes marks an anchor still being counted.
func measure(n *yaml.Node, sizes map[*yaml.Node]int, depth int) (int, *Error) {
	if depth > maxDepth {
		return 0, &Error{Line: n.Line, Message: fmt.Sprintf("values are nested deeper than the limit of %d", maxDepth)}
	}
	if n.Kind == yaml.AliasNode {
		if sizes[n.Alias] == 0 {
			return 0, &Error{Line: n.Line, Message: fmt.Sprintf("the alias *%s is inside its own anchor", n.Value)}
		}
		return sizes[n.Alias], nil
	}
	if n.Style&yaml.TaggedStyle != 0 && !strings.HasPrefix(n.Tag, "!!") {
		return 0, &Error{Line: n.Line, Message: "put text that starts with ! in quotes"}
	}
	total := 1
	for _, child := range n.Content {
		size, problem := measure(child, sizes, depth+1)
		if problem != nil {
			return 0, problem
		}
		total += size
		if total > maxNodes {
			return 0, &Error{Line: child.Line, Message: fmt.Sprintf("the file, with its aliases expanded, has more than the limit of %d values", maxNodes)}
		}
	}
	if n.Anchor != "" {
		sizes[n] = total
	}
	return total, nil
}

func resolve(n *yaml.Node) *yaml.Node {
	if n.Kind == yaml.AliasNode {
		return n.Alias
	}
	return n
}

func isPlain(n *yaml.Node) bool { return n.Kind == yaml.ScalarNode && n.Style == 0 }

// isBlank tells a key with nothing after it.
func isBlank(n *yaml.Node) bool { return isPlain(n) && n.Value == "" }

func isNull(n *yaml.Node) bool {
	return isPlain(n) && (n.Value == "~" || strings.EqualFold(n.Value, "null"))
}
