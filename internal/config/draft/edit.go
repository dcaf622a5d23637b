package draft

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/svrec/svrec/internal/config/strictyaml"
)

// Edit gives one key a value, or takes it out.
type Edit struct {
	// Path holds keys, in any letter case, and places in lists, from 0. The place after the last adds an item.
	Path []string `json:"path"`
	// Value is a string, or a list or a map of such values. Nil takes the key or the item out.
	Value any `json:"value"`
}

const (
	longestPath = 16
	lineWidth   = 120
)

// Apply makes edits, and rewrites only the lines that hold them. The result need not be a valid configuration.
func Apply(text string, edits ...Edit) (string, error) {
	for _, e := range edits {
		if len(e.Path) == 0 || len(e.Path) > longestPath {
			return "", fmt.Errorf("an edit needs a path of 1 to %d keys", longestPath)
		}
		root, err := strictyaml.Tree([]byte(text))
		if err != nil {
			return "", err
		}
		if text, err = e.apply(linesOf(text), root); err != nil {
			return "", fmt.Errorf("%s: %w", strings.Join(e.Path, "."), err)
		}
	}
	return text, nil
}

func linesOf(text string) []string {
	return strings.Split(strings.TrimRight(strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(text), "\n"), "\n")
}

func (e Edit) apply(lines []string, root *yaml.Node) (string, error) {
	value, err := treeOf(e.Value)
	if err != nil {
		return "", err
	}
	wanted := expanded(root)
	if err := put(wanted, e.Path, value); err != nil {
		return "", err
	}
	d := &document{lines: lines}
	if isBlock(root) {
		d.rewrite(root, wanted, e.Path, len(lines))
	} else {
		d.lines = append(commentsIn(lines), blockLines(wanted)...)
	}
	// An anchor would carry the edit to other keys, or be lost with its line.
	text := strings.Join(d.lines, "\n") + "\n"
	if got, err := Values(text); err != nil || !reflect.DeepEqual(got, plainOf(wanted)) {
		return "", errors.New("cannot be changed by itself, as where an anchor shares it; change it in the YAML")
	}
	return text, nil
}

func isBlock(node *yaml.Node) bool { return len(node.Content) > 0 && node.Style&yaml.FlowStyle == 0 }

// rewrite makes a block, which ends before the line end, say what wanted says at a path.
func (d *document) rewrite(block, wanted *yaml.Node, path []string, end int) {
	starts := d.entryStarts(block)
	margin := block.Content[0].Column - 1
	if block.Kind == yaml.SequenceNode {
		margin = strings.IndexByte(d.lines[starts[0]], '-')
	}
	starts = append(starts, end)
	at, old := child(block, path[0])
	wantedAt, value := child(wanted, path[0])
	if old == nil {
		if value != nil {
			last := d.trimFiller(starts[len(starts)-2], end)
			d.lines = slices.Insert(d.lines, last, indented(strings.Repeat(" ", margin), memberLines(wanted, wantedAt))...)
		}
		return
	}
	entry := at / stride(block)
	first, last := starts[entry], d.trimFiller(starts[entry], starts[entry+1])
	lead := d.lines[first][:min(margin, len(d.lines[first]))] // may hold the dash of the item that this key begins
	switch {
	case value == nil || len(path) == 1 && block.Kind == yaml.SequenceNode && len(wanted.Content) < len(block.Content):
		d.remove(first, last, lead)
	case len(path) > 1 && isBlock(old) && old.Kind == value.Kind && len(value.Content) > 0:
		d.rewrite(old, value, path[1:], last)
	default:
		fresh := indented(strings.Repeat(" ", margin), withComments(memberLines(wanted, wantedAt), d.lines[first:last]))
		fresh[0] = lead + fresh[0][margin:]
		d.lines = slices.Replace(d.lines, first, last, fresh...)
	}
}

// entryStarts returns the line of each key or dash.
func (d *document) entryStarts(block *yaml.Node) (starts []int) {
	for i := 0; i < len(block.Content); i += stride(block) {
		line := block.Content[i].Line - 1
		for block.Kind == yaml.SequenceNode && line > 0 && !strings.HasPrefix(strings.TrimSpace(d.lines[line]), "-") {
			line--
		}
		starts = append(starts, line)
	}
	return starts
}

// remove takes lines out, and hands a dash in their lead to the next key.
func (d *document) remove(first, last int, lead string) {
	d.lines = slices.Delete(d.lines, first, last)
	next := slices.IndexFunc(d.lines[first:], func(line string) bool { return !isFiller(line) })
	if strings.TrimSpace(lead) != "" && next >= 0 {
		d.lines[first+next] = lead + strings.TrimLeft(d.lines[first+next], " ")
	}
}

// withComments gives fresh lines the comments of those that they replace.
func withComments(fresh, old []string) []string {
	for _, comment := range commentsIn(old[:1]) {
		fresh[0] += "  " + comment
	}
	return append(fresh, commentsIn(old[1:])...)
}

// memberLines spells the key or the item whose value is at a place of Content: on one line if it is short and no list of sections.
func memberLines(parent *yaml.Node, at int) []string {
	value, head := parent.Content[at], "-"
	if parent.Kind == yaml.MappingNode {
		head = spell(parent.Content[at-1]) + ":"
	}
	line := head + " " + spell(value)
	listsSections := value.Kind == yaml.SequenceNode && slices.ContainsFunc(value.Content, func(n *yaml.Node) bool { return n.Kind == yaml.MappingNode })
	if !listsSections && (value.Kind != yaml.MappingNode || len(value.Content) == 0 || len(line) <= lineWidth) {
		return []string{strings.TrimRight(line, " ")}
	}
	lines := indented("  ", blockLines(value))
	if parent.Kind == yaml.MappingNode {
		return append([]string{head}, lines...)
	}
	lines[0] = head + lines[0][1:]
	return lines
}

func blockLines(node *yaml.Node) (lines []string) {
	for at := stride(node) - 1; at < len(node.Content); at += stride(node) {
		lines = append(lines, memberLines(node, at)...)
	}
	return lines
}

// stride is how many nodes of Content make one key or item.
func stride(node *yaml.Node) int {
	if node.Kind == yaml.MappingNode {
		return 2
	}
	return 1
}

// child finds a key's value or an item, with its place in Content. It is nil if there is none.
func child(node *yaml.Node, step string) (int, *yaml.Node) {
	for at := stride(node) - 1; at < len(node.Content); at += stride(node) {
		if node.Kind == yaml.MappingNode && strings.EqualFold(node.Content[at-1].Value, step) || node.Kind == yaml.SequenceNode && strconv.Itoa(at) == step {
			return at, node.Content[at]
		}
	}
	return 0, nil
}

// put sets a value in a tree, or with nil takes it out. It makes the sections and lists on the way.
func put(node *yaml.Node, path []string, value *yaml.Node) error {
	at, old := child(node, path[0])
	if old == nil && value == nil {
		return nil
	}
	if old == nil {
		if len(node.Content) == 0 && node.Value == "" {
			node.Kind = yaml.MappingNode
			node.Style = 0
			if path[0] == "0" {
				node.Kind = yaml.SequenceNode
			}
		}
		switch {
		case node.Kind == yaml.MappingNode:
			node.Content = append(node.Content, scalarOf(path[0]))
		case node.Kind != yaml.SequenceNode || path[0] != strconv.Itoa(len(node.Content)):
			return fmt.Errorf("there is no place for %.40q", path[0])
		}
		at = len(node.Content)
		old = &yaml.Node{}
		node.Content = append(node.Content, old)
	}
	switch {
	case len(path) > 1:
		return put(old, path[1:], value)
	case value == nil:
		node.Content = slices.Delete(node.Content, at+1-stride(node), at+1)
	default:
		node.Content[at] = value
	}
	return nil
}
