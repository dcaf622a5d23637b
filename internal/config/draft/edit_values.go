package draft

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/svrec/svrec/internal/config/strictyaml"
)

// Values returns what a text says, as maps, lists and strings, with its aliases and merges resolved.
func Values(text string) (any, error) {
	root, err := strictyaml.Tree([]byte(text))
	if err != nil {
		return nil, err
	}
	return plainOf(expanded(root)), nil
}

// expanded copies a tree without anchors, aliases and merges. A null becomes a blank.
func expanded(node *yaml.Node) *yaml.Node {
	node = resolved(node)
	fresh := &yaml.Node{Kind: node.Kind, Style: node.Style, Value: node.Value}
	if node.Tag == "!!null" {
		fresh.Value = ""
	}
	var merged []*yaml.Node
	for at := stride(node) - 1; at < len(node.Content); at += stride(node) {
		switch value := expanded(node.Content[at]); {
		case node.Kind != yaml.MappingNode:
			fresh.Content = append(fresh.Content, value)
		case node.Content[at-1].Value != "<<":
			// null leaves a key out, while a blank is an empty section.
			if own := resolved(node.Content[at]); own.Tag != "!!null" || own.Value == "" {
				fresh.Content = append(fresh.Content, expanded(node.Content[at-1]), value)
			}
		case value.Kind == yaml.SequenceNode:
			merged = append(merged, value.Content...)
		default:
			merged = append(merged, value)
		}
	}
	for _, section := range merged {
		for at := 1; at < len(section.Content); at += 2 {
			if _, own := child(fresh, section.Content[at-1].Value); own == nil {
				fresh.Content = append(fresh.Content, section.Content[at-1:at+1]...)
			}
		}
	}
	return fresh
}

func plainOf(node *yaml.Node) any {
	switch node.Kind {
	case yaml.MappingNode:
		section := map[string]any{}
		for at := 1; at < len(node.Content); at += 2 {
			section[node.Content[at-1].Value] = plainOf(node.Content[at])
		}
		return section
	case yaml.SequenceNode:
		items := []any{}
		for _, item := range node.Content {
			items = append(items, plainOf(item))
		}
		return items
	}
	return node.Value
}

// barePattern is a number, perhaps with a unit, the name of a start condition, or a truth value.
var barePattern = regexp.MustCompile(`^(-?\d[\w.+-]*|\w+[<>]|true|false)$`)

func scalarOf(text string) *yaml.Node {
	node := &yaml.Node{Kind: yaml.ScalarNode, Value: text}
	if !barePattern.MatchString(text) && strictyaml.Scalar(text) != text {
		node.Style = yaml.DoubleQuotedStyle
	}
	return node
}

// treeOf is the reverse of plainOf. A section begins with its name.
func treeOf(value any) (*yaml.Node, error) {
	node := &yaml.Node{Kind: yaml.SequenceNode}
	var members []any
	switch value := value.(type) {
	case nil:
		return nil, nil
	case string:
		return scalarOf(value), nil
	case []any:
		members = value
	case map[string]any:
		node.Kind = yaml.MappingNode
		nameFirst := func(a, b string) int {
			return strings.Compare(strings.TrimPrefix(a, "name"), strings.TrimPrefix(b, "name"))
		}
		for _, key := range slices.SortedFunc(maps.Keys(value), nameFirst) {
			members = append(members, key, value[key])
		}
	default:
		return nil, fmt.Errorf("a value must be a string, a list or a map, not %v", value)
	}
	for _, member := range members {
		if member == nil {
			member = ""
		}
		item, err := treeOf(member)
		if err != nil {
			return nil, err
		}
		node.Content = append(node.Content, item)
	}
	return node, nil
}
