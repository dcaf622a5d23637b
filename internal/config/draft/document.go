package draft

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"gopkg.in/yaml.v3"
)

// document is a configuration as lines. An update edits those, since writing YAML anew would move comments and change spellings.
type document struct {
	lines    []string
	sections map[string]*section
}

// section is one of the lists, with the lines from its key to its last item.
type section struct {
	key        string
	first, end int      // in the document's lines
	head       []string // up to the first item
	indent     string   // of the dashes
	items      []*item
	flow       bool // written in brackets, so that an edit must respell all of it
	edited     bool
}

// item is an entry as the engineer has it.
type item struct {
	name    string
	before  []string // the comments above it
	lines   []string // as written
	keys    []*itemKey
	edited  bool
	removed bool
}

// itemKey is a key of an item. Its lines lack the key's indent, and include the comments up to the next key.
type itemKey struct {
	name  string
	value *yaml.Node
	lines []string
}

func parseDocument(lines []string) (*document, error) {
	var file yaml.Node
	if err := yaml.Unmarshal([]byte(strings.Join(lines, "\n")), &file); err != nil {
		return nil, err
	}
	d := &document{lines: lines, sections: map[string]*section{}}
	if len(file.Content) == 0 {
		return d, nil
	}
	root := file.Content[0]
	if root.Kind != yaml.MappingNode || root.Style&yaml.FlowStyle != 0 || root.Content[0].Column != 1 {
		return nil, errors.New("each top-level key must begin a line of its own")
	}
	for i := 0; i < len(root.Content); i += 2 {
		key := root.Content[i]
		end := len(lines)
		if i+2 < len(root.Content) {
			end = root.Content[i+2].Line - 1
		}
		if name := strings.ToLower(key.Value); slices.Contains(sectionKeys, name) {
			d.sections[name] = d.parseSection(key, root.Content[i+1], end)
		}
	}
	return d, nil
}

func isFiller(line string) bool {
	line = strings.TrimSpace(line)
	return line == "" || line[0] == '#'
}

// trimFiller moves an end back over comments and empty lines.
func (d *document) trimFiller(first, end int) int {
	for end > first+1 && isFiller(d.lines[end-1]) {
		end--
	}
	return end
}

func (d *document) parseSection(key, value *yaml.Node, end int) *section {
	s := &section{key: key.Value, first: key.Line - 1, indent: "  "}
	s.end = d.trimFiller(s.first, end)
	s.head = d.lines[s.first:s.end]
	if value.Kind != yaml.SequenceNode || value.Style&yaml.FlowStyle != 0 {
		s.flow = true
		s.head = append([]string{s.key + ":"}, indented(s.indent, commentsIn(s.head))...)
		for _, node := range resolved(value).Content {
			s.items = append(s.items, respelled(node))
		}
		return s
	}
	dashes := make([]int, len(value.Content), len(value.Content)+1)
	for i, node := range value.Content {
		for dashes[i] = node.Line - 1; dashes[i] > s.first && !strings.HasPrefix(strings.TrimSpace(d.lines[dashes[i]]), "-"); {
			dashes[i]--
		}
	}
	dashes = append(dashes, s.end)
	s.indent = strings.Repeat(" ", strings.IndexByte(d.lines[dashes[0]], '-'))
	s.head = d.lines[s.first : s.first+1]
	from := s.first + 1
	for i, node := range value.Content {
		to := d.trimFiller(dashes[i], dashes[i+1])
		it := d.parseItem(node, dashes[i], to)
		it.before = d.lines[from:dashes[i]]
		s.items = append(s.items, it)
		from = to
	}
	return s
}

func resolved(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

func (d *document) parseItem(node *yaml.Node, first, end int) *item {
	it := respelled(node)
	it.lines = d.lines[first:end]
	if node.Kind != yaml.MappingNode || node.Style&yaml.FlowStyle != 0 || node.Content[0].Line-1 != first {
		it.keys[0].lines = append(it.keys[0].lines, commentsIn(it.lines)...)
		return it
	}
	for i, key := range it.keys {
		at := node.Content[2*i]
		to := end
		if i+1 < len(it.keys) {
			to = node.Content[2*i+2].Line - 1
		}
		key.lines = []string{d.lines[at.Line-1][at.Column-1:]}
		for _, line := range d.lines[at.Line:to] {
			indent := len(line) - len(strings.TrimLeft(line, " "))
			key.lines = append(key.lines, line[min(indent, at.Column-1):])
		}
	}
	return it
}

// respelled reads an item with one line for each key, and no comments.
func respelled(node *yaml.Node) *item {
	it := &item{}
	content := resolved(node).Content
	for i := 0; i+1 < len(content); i += 2 {
		key := &itemKey{name: strings.ToLower(content[i].Value), value: content[i+1]}
		key.lines = []string{content[i].Value + ": " + spell(key.value)}
		if key.name == "name" {
			it.name = resolved(key.value).Value
		}
		it.keys = append(it.keys, key)
	}
	return it
}

// spell writes a value on one line.
func spell(node *yaml.Node) string {
	var parts []string
	anchor := ""
	if node.Anchor != "" {
		anchor = "&" + node.Anchor + " "
	}
	switch node.Kind {
	case yaml.AliasNode:
		return "*" + node.Value
	case yaml.SequenceNode:
		for _, child := range node.Content {
			parts = append(parts, spell(child))
		}
		return anchor + list(parts)
	case yaml.MappingNode:
		for i := 0; i+1 < len(node.Content); i += 2 {
			parts = append(parts, spell(node.Content[i])+": "+spell(node.Content[i+1]))
		}
		return anchor + mapping(parts)
	}
	if node.Style == 0 && !strings.ContainsAny(node.Value, ",[]{}\n") {
		return anchor + node.Value
	}
	return anchor + strconv.Quote(node.Value)
}

// commentsIn returns the comments of some lines, each with its #.
func commentsIn(lines []string) (comments []string) {
	for _, line := range lines {
		var quote byte
		for i := 0; i < len(line); i++ {
			begins := i == 0 || strings.IndexByte(" \t[{,", line[i-1]) >= 0
			switch c := line[i]; {
			case quote == '"' && c == '\\':
				i++
			case c == quote:
				quote = 0
			case quote == 0 && begins && (c == '"' || c == '\''):
				quote = c
			case quote == 0 && c == '#' && (i == 0 || line[i-1] == ' ' || line[i-1] == '\t'):
				comments = append(comments, line[i:])
				i = len(line)
			}
		}
	}
	return comments
}

func (it *item) key(name string) *itemKey {
	if i := slices.IndexFunc(it.keys, func(k *itemKey) bool { return k.name == name }); i >= 0 {
		return it.keys[i]
	}
	return nil
}

// value spells a key's value, or is empty.
func (it *item) value(name string) string {
	if key := it.key(name); key != nil {
		return spell(resolved(key.value))
	}
	return ""
}

// set replaces a key's lines, or adds them. Of the old comments it keeps those that keep allows.
func (it *item) set(name string, lines []string, keep func(comment string) bool) {
	it.edited = true
	key := it.key(name)
	if key == nil {
		it.keys = append(it.keys, &itemKey{name: name, lines: lines})
		return
	}
	written := commentsIn(lines)
	for _, comment := range commentsIn(key.lines) {
		if keep(comment) && !slices.Contains(written, comment) {
			lines = append(lines, comment)
		}
	}
	key.lines = lines
}

func (it *item) text(indent string, respell bool) []string {
	lines := it.lines
	if it.edited || respell {
		lines = nil
		for _, key := range it.keys {
			lines = append(lines, key.lines...)
		}
		lines = indented(indent+"  ", lines)
		// A key that was taken out may have left a comment first.
		first := slices.IndexFunc(lines, func(line string) bool { return !isFiller(line) })
		lines[first] = indent + "- " + strings.TrimLeft(lines[first], " ")
		for i := range lines {
			lines[i] = strings.TrimRight(lines[i], " ")
		}
	}
	if it.removed {
		gone := []string{indent + "# No longer in the SCL file:"}
		for _, line := range lines {
			gone = append(gone, indent+"# "+strings.TrimPrefix(line, indent))
		}
		lines = gone
	}
	return slices.Concat(it.before, lines)
}

// append adds an entry's lines, whose dash is at the margin, to the end of a list.
func (d *document) append(key string, lines []string) {
	s := d.sections[key]
	if s == nil {
		s = &section{key: key, first: len(d.lines), end: len(d.lines), head: []string{"", key + ":"}, indent: "  "}
		d.sections[key] = s
	}
	s.edited = true
	s.items = append(s.items, &item{lines: indented(s.indent, lines)})
}

func (d *document) text() (lines []string) {
	var sections []*section
	for _, key := range sectionKeys {
		if s := d.sections[key]; s != nil && (s.edited || slices.ContainsFunc(s.items, func(it *item) bool { return it.edited || it.removed })) {
			sections = append(sections, s)
		}
	}
	slices.SortStableFunc(sections, func(a, b *section) int { return a.first - b.first })
	done := 0
	for _, s := range sections {
		lines = append(append(lines, d.lines[done:s.first]...), s.head...)
		for _, it := range s.items {
			lines = append(lines, it.text(s.indent, s.flow && it.keys != nil)...)
		}
		done = s.end
	}
	return append(lines, d.lines[done:]...)
}
