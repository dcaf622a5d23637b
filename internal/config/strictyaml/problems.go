package strictyaml

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"gopkg.in/yaml.v3"
)

// Error is one problem in a file.
type Error struct {
	File    string
	Line    int    // from 1; 0 for the file as a whole
	Key     string // as in sources[0].primary.svid
	Message string
}

func (e Error) Error() string {
	text := e.File
	if e.Line > 0 {
		text += ":" + strconv.Itoa(e.Line)
	}
	if e.Key != "" {
		text += ": " + e.Key
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return unicode.ReplacementChar
		}
		return r
	}, text+": "+e.Message)
}

// Errors are all the problems of a file, in the order of its lines.
type Errors []Error

func (e Errors) Error() string {
	lines := make([]string, len(e))
	for i, problem := range e {
		lines[i] = problem.Error()
	}
	return strings.Join(lines, "\n")
}

type problemLog struct {
	file    string
	errors  Errors
	dropped int
	// failed holds the keys that could not be read. What Validate says of them would only be a consequence.
	failed map[string]bool
	// unfinished holds the nodes that may go on, when only the start of a file is read.
	unfinished map[*yaml.Node]bool
}

func (l *problemLog) full() bool { return len(l.errors) >= maxProblems }

func (l *problemLog) givenUp() bool { return l.dropped >= maxDropped }

func (l *problemLog) add(line int, key, message string) {
	problem := Error{File: l.file, Line: line, Key: key, Message: message}
	switch {
	case l.full():
		l.dropped++
	case !slices.Contains(l.errors, problem):
		l.errors = append(l.errors, problem)
	}
}

func (l *problemLog) hasFailed(key string) bool {
	key = strings.ToLower(key)
	for end := len(key); end > 0; end = strings.LastIndexAny(key[:end], ".[") {
		if l.failed[key[:end]] {
			return true
		}
	}
	return l.failed[""]
}

func (l *problemLog) result() error {
	if len(l.errors) == 0 {
		return nil
	}
	slices.SortStableFunc(l.errors, func(a, b Error) int { return cmp.Compare(a.Line, b.Line) })
	if l.givenUp() {
		return append(l.errors, Error{File: l.file, Message: fmt.Sprintf("and %d more problems, after which the file was read no further", maxDropped)})
	}
	if l.dropped > 0 {
		return append(l.errors, Error{File: l.file, Message: fmt.Sprintf("and %d more problems", l.dropped)})
	}
	return l.errors
}

// Problems takes what a Validate method finds. Its keys are relative to the value being validated,
// as in "sources[0].primary.svid"; "" is that value itself.
type Problems struct{ at Value }

// Addf reports a problem on the line of key or, where the key is absent, of its nearest parent.
func (p *Problems) Addf(key, format string, args ...any) {
	if p.at.log.givenUp() || p.at.unfinished {
		return
	}
	if at := p.At(key).at; !at.log.hasFailed(at.path) {
		at.log.add(at.line, at.path, fmt.Sprintf(format, args...))
	}
}

// AtMost requires that the list at key, which has count items, is within limit, and tells whether it is.
// Unlike other checks it also holds for the start of a long file, which is then read no further.
func (p *Problems) AtMost(key string, count, limit int) bool {
	if count <= limit {
		return true
	}
	if at := p.At(key).at; p.at.unfinished {
		at.log.add(at.line, at.path, fmt.Sprintf("lists %d or more, and the limit is %d", count, limit))
	}
	p.Addf(key, "lists %d, and the limit is %d", count, limit)
	return false
}

// Has tells whether the file gives key.
func (p *Problems) Has(key string) bool {
	node := p.At(key).at.node
	return node != nil && !isNull(node)
}

// At returns the Problems of the value at key.
func (p *Problems) At(key string) *Problems {
	at := p.at
	at.path = join(at.path, key)
	for key != "" && at.node != nil {
		var line int
		at.node, line, key = descend(at.node, key)
		if at.node != nil {
			at.line = line
		}
	}
	return &Problems{at}
}

// OneOf requires *value to be one of choices in any letter case, and gives it that choice's spelling.
func (p *Problems) OneOf(key string, value *string, choices ...string) {
	choice, err := Choose(*value, choices...)
	if err != nil {
		p.Addf(key, "%v", err)
		return
	}
	*value = choice
}

// descend takes the first step of a key path. Keys are tried whole, since a name may hold dots.
func descend(n *yaml.Node, path string) (child *yaml.Node, line int, rest string) {
	if n.Kind == yaml.SequenceNode {
		digits, rest, _ := strings.Cut(strings.TrimPrefix(path, "["), "]")
		if i, err := strconv.Atoi(digits); err == nil && i >= 0 && i < len(n.Content) {
			return resolve(n.Content[i]), n.Content[i].Line, strings.TrimPrefix(rest, ".")
		}
		return nil, 0, ""
	}
	longest := 0
	for _, entry := range pairs(n) {
		size := len(entry.key.Value)
		if size > longest && size <= len(path) && strings.EqualFold(path[:size], entry.key.Value) &&
			(size == len(path) || path[size] == '.' || path[size] == '[') {
			longest = size
			child = entry.value
			line = entry.key.Line
		}
	}
	return child, line, strings.TrimPrefix(path[longest:], ".")
}

func join(path, key string) string {
	if path == "" || key == "" || key[0] == '[' {
		return path + key
	}
	return path + "." + key
}
