package draft

import (
	"fmt"
	"net"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"gopkg.in/yaml.v3"
)

// nodeOf reads a value that is on one line. It is nil for an empty one.
func nodeOf(value string) *yaml.Node {
	var file yaml.Node
	if yaml.Unmarshal([]byte(value), &file) != nil || len(file.Content) == 0 {
		return nil
	}
	return file.Content[0]
}

// meaning is a value without its spelling, so that 0x10 and 16, or two forms of one address, are equal.
func meaning(node *yaml.Node) any {
	if node == nil {
		return nil
	}
	switch node = resolved(node); node.Kind {
	case yaml.SequenceNode:
		items := []any{}
		for _, child := range node.Content {
			items = append(items, meaning(child))
		}
		return items
	case yaml.MappingNode:
		keys := map[string]any{}
		for i := 0; i+1 < len(node.Content); i += 2 {
			keys[strings.ToLower(node.Content[i].Value)] = meaning(node.Content[i+1])
		}
		return keys
	}
	if address, err := net.ParseMAC(node.Value); err == nil {
		return address.String()
	}
	// A name such as 0101 is no number.
	if whole, err := strconv.ParseInt(node.Value, 0, 64); err == nil && strings.HasPrefix(strings.ToLower(node.Value), "0x") {
		return fmt.Sprint(whole)
	}
	if number, err := strconv.ParseFloat(node.Value, 64); err == nil && strings.Contains(node.Value, ".") {
		return strconv.FormatFloat(number, 'f', -1, 64)
	}
	return node.Value
}

func sameValue(a, b string) bool { return reflect.DeepEqual(meaning(nodeOf(a)), meaning(nodeOf(b))) }

// pair is a key of a selector with its value.
type pair struct{ key, value string }

// pairsOf reads a selector. A plain name stands for an svID.
func pairsOf(value string) (pairs []pair) {
	node := nodeOf(value)
	switch {
	case node == nil:
	case node.Kind == yaml.ScalarNode:
		pairs = []pair{{"svid", spell(node)}}
	default:
		for i := 0; i+1 < len(node.Content); i += 2 {
			pairs = append(pairs, pair{strings.ToLower(node.Content[i].Value), spell(node.Content[i+1])})
		}
	}
	return pairs
}

func valueIn(pairs []pair, key string) string {
	if i := slices.IndexFunc(pairs, func(p pair) bool { return p.key == key }); i >= 0 {
		return pairs[i].value
	}
	return ""
}

// layoutKeys say where a value lies in a data set, so their absence means something. Other keys only narrow the choice of publisher.
var layoutKeys = []string{"index", "path", "quality", "channels"}

// mergeSelector takes into the engineer's selector the keys that the SCL file has changed, and returns "" if that changes nothing.
// was is nil where the earlier file is not known.
func mergeSelector(own string, was []pair, now field) string {
	pairs := pairsOf(own)
	fresh := slices.Concat(pairsOf(now.Value), pairsOf(now.Pins))
	changed := false
	for _, key := range append([]string{"svid", "gocb", "appid", "dst", "vlan", "confrev"}, layoutKeys...) {
		value, present := valueIn(fresh, key), valueIn(pairs, key)
		isLayout := slices.Contains(layoutKeys, key)
		switch {
		case sameValue(present, value), key == "index" && present == "" && value == "0":
			continue
		case was != nil && sameValue(valueIn(was, key), value), !isLayout && (present == "" || value == ""):
			continue
		case was == nil && key == "path" && present == "" && strings.Trim(value, "[0, ]") == "":
			continue
		}
		changed = true
		i := slices.IndexFunc(pairs, func(p pair) bool { return p.key == key })
		switch {
		case i < 0:
			pairs = append(pairs, pair{key, value})
		case value == "":
			pairs = slices.Delete(pairs, i, i+1)
		default:
			pairs[i].value = value
		}
	}
	if !changed {
		return ""
	}
	var keys []string
	for _, p := range pairs {
		keys = append(keys, p.key+": "+p.value)
	}
	return mapping(keys)
}
