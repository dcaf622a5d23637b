// Package difference tells how two configurations differ, key by key.
package difference

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"gopkg.in/yaml.v3"

	"github.com/svrec/svrec/internal/config/strictyaml"
)

// Change is one key's. A value is empty where the key is absent.
type Change struct {
	// Key names an item of a list by its name, as in equipment[Line West].triggers.I1>, or else by its place.
	Key    string `json:"key"`
	Before string `json:"before"`
	After  string `json:"after"`
}

func (c Change) String() string {
	switch {
	case c.Before == "":
		return "+ " + c.Key + ": " + c.After
	case c.After == "":
		return "- " + c.Key + ": " + c.Before
	}
	return c.Key + ": " + c.Before + " → " + c.After
}

// Between lists the changes of two texts. Comments, quotes, layout and the order of keys are none.
func Between(before, after string) ([]Change, error) {
	was, beforeErr := strictyaml.Tree([]byte(before))
	now, afterErr := strictyaml.Tree([]byte(after))
	if err := errors.Join(beforeErr, afterErr); err != nil {
		return nil, err
	}
	return compare("", was, now), nil
}

// part is a key of a section, or an item of a list.
type part struct {
	name  string
	value *yaml.Node
}

func compare(key string, before, after *yaml.Node) (changes []Change) {
	before, after = resolved(before), resolved(after)
	was, now := partsOf(before), partsOf(after)
	if len(was) == 0 || len(now) == 0 || before.Kind != after.Kind {
		if inline(before) != inline(after) {
			changes = append(changes, Change{key, inline(before), inline(after)})
		}
		return changes
	}
	below := func(name string) string {
		if before.Kind == yaml.SequenceNode {
			return key + "[" + name + "]"
		}
		return strings.TrimPrefix(key+"."+name, ".")
	}
	earlier, later := byName(was), byName(now)
	var keptBefore, keptAfter []string
	for _, p := range was {
		if later[p.name] == nil {
			changes = append(changes, compare(below(p.name), p.value, nil)...)
		} else {
			keptBefore = append(keptBefore, p.name)
		}
	}
	for _, p := range now {
		changes = append(changes, compare(below(p.name), earlier[p.name], p.value)...)
		if earlier[p.name] != nil {
			keptAfter = append(keptAfter, p.name)
		}
	}
	// The order of a list is that of a record's channels.
	if before.Kind == yaml.SequenceNode && !slices.Equal(keptBefore, keptAfter) {
		changes = append(changes, Change{key, "[" + strings.Join(keptBefore, ", ") + "]", "[" + strings.Join(keptAfter, ", ") + "]"})
	}
	return changes
}

func resolved(n *yaml.Node) *yaml.Node {
	if n != nil && n.Kind == yaml.AliasNode {
		return n.Alias
	}
	return n
}

func byName(parts []part) map[string]*yaml.Node {
	values := map[string]*yaml.Node{}
	for _, p := range parts {
		values[p.name] = p.value
	}
	return values
}

// partsOf returns nothing for what is compared as a whole: a scalar, or a list of them.
func partsOf(n *yaml.Node) []part {
	switch {
	case n == nil:
		return nil
	case n.Kind == yaml.MappingNode:
		return keysOf(n)
	case !slices.ContainsFunc(n.Content, func(item *yaml.Node) bool { return resolved(item).Kind == yaml.MappingNode }):
		return nil
	}
	var items []part
	taken := map[string]bool{}
	for i, item := range n.Content {
		name := inline(byName(keysOf(resolved(item)))["name"])
		if name == "" || taken[name] {
			name = fmt.Sprint(i)
		}
		taken[name] = true
		items = append(items, part{name, item})
	}
	return items
}

// keysOf returns a section's own keys, and then those that it takes from others by <<.
func keysOf(n *yaml.Node) (keys []part) {
	var inherited []part
	for i := 0; n.Kind == yaml.MappingNode && i+1 < len(n.Content); i += 2 {
		switch value := resolved(n.Content[i+1]); {
		case n.Content[i].Value != "<<":
			keys = append(keys, part{n.Content[i].Value, value})
		case value.Kind == yaml.SequenceNode:
			for _, section := range value.Content {
				inherited = append(inherited, keysOf(resolved(section))...)
			}
		default:
			inherited = append(inherited, keysOf(value)...)
		}
	}
	for _, p := range inherited {
		if !slices.ContainsFunc(keys, func(own part) bool { return own.name == p.name }) {
			keys = append(keys, p)
		}
	}
	return keys
}

// inline writes a value on one line.
func inline(n *yaml.Node) string {
	n = resolved(n)
	var texts []string
	switch {
	case n == nil:
		return ""
	case n.Kind == yaml.MappingNode:
		for _, p := range keysOf(n) {
			texts = append(texts, p.name+": "+inline(p.value))
		}
		return "{" + strings.Join(texts, ", ") + "}"
	case n.Kind == yaml.SequenceNode:
		for _, item := range n.Content {
			texts = append(texts, inline(item))
		}
		return "[" + strings.Join(texts, ", ") + "]"
	case n.Value == "" || strings.ContainsAny(n.Value, "\r\n"):
		return fmt.Sprintf("%q", n.Value)
	}
	return n.Value
}
