package strictyaml

import (
	"reflect"
	"slices"
	"strings"

	"gopkg.in/yaml.v3"
)

type pair struct {
	key, value *yaml.Node
	merged     bool // it came through <<, and yields to an earlier pair
}

// pairs lists a section's own keys, then those that it merges in.
func pairs(n *yaml.Node) []pair {
	if n.Kind != yaml.MappingNode {
		return nil
	}
	var own, merged []pair
	for entry := range slices.Chunk(n.Content, 2) {
		key := resolve(entry[0])
		value := resolve(entry[1])
		sections := []*yaml.Node{value}
		if value.Kind == yaml.SequenceNode {
			sections = value.Content
		}
		if key.Tag != "!!merge" || slices.ContainsFunc(sections, func(s *yaml.Node) bool { return resolve(s).Kind != yaml.MappingNode }) {
			own = append(own, pair{key: key, value: value})
			continue
		}
		for _, section := range sections {
			merged = append(merged, pairs(resolve(section))...)
		}
	}
	for i := range merged {
		merged[i].merged = true
	}
	return append(own, merged...)
}

// entries returns the sound pairs of a section and reports the others. Keys that fold alike are the same key.
func (v Value) entries(fold func(string) string) []pair {
	if v.node == nil || isBlank(v.node) {
		return nil
	}
	if v.node.Kind != yaml.MappingNode {
		v.Errorf("needs a section of keys, not %s; write key: value, with a space after the colon", v.found())
		return nil
	}
	all := pairs(v.node)
	sound := make([]pair, 0, len(all))
	lines := make(map[string]int, len(all))
	for i := 0; i < len(all); i++ {
		entry := all[i]
		at := v.child(entry.key.Value, entry.key.Line, entry.value)
		first, repeated := lines[fold(entry.key.Value)]
		switch {
		case entry.key.Kind != yaml.ScalarNode:
			v.log.add(entry.key.Line, v.path, "a key must be a name; remove the extra brackets")
		case i+1 < len(all) && isBlank(all[i+1].value) && splitsNumber(entry.value, all[i+1].key):
			i++
			at.Errorf("%s", commaAdvice(entry.value.Value+","+all[i].key.Value)+", or put text in quotes")
		case entry.merged && (repeated || v.unfinished): // a later key may yet overrule it
		case repeated:
			at.Errorf("is already given on line %d; keep one of them", first)
		default:
			lines[fold(entry.key.Value)] = entry.key.Line
			sound = append(sound, entry)
		}
	}
	return sound
}

type field struct {
	key    string
	inline bool
	value  reflect.Value
}

// fieldsOf lists the fields that a file can set.
func fieldsOf(v reflect.Value) []field {
	var fields []field
	for info, value := range v.Fields() {
		key, options, _ := strings.Cut(info.Tag.Get("yaml"), ",")
		inline := options == "inline"
		if key == "-" || !info.IsExported() && !inline {
			continue
		}
		if key == "" {
			key = info.Name
		}
		if !info.IsExported() {
			// The exported fields and methods of an embedded unexported struct are its parent's too.
			value = reflect.NewAt(info.Type, value.Addr().UnsafePointer()).Elem()
		}
		fields = append(fields, field{key: strings.ToLower(key), inline: inline, value: value})
	}
	return fields
}

func keysOf(v reflect.Value) []string {
	var keys []string
	for _, field := range fieldsOf(v) {
		if field.inline {
			keys = append(keys, keysOf(field.value)...)
		} else {
			keys = append(keys, field.key)
		}
	}
	return keys
}

func (v Value) readStruct(target reflect.Value) {
	known := keysOf(target)
	given := map[string]pair{}
	for _, entry := range v.entries(strings.ToLower) {
		if key := strings.ToLower(entry.key.Value); slices.Contains(known, key) {
			given[key] = entry
		} else {
			v.unknownKey(entry, known)
		}
	}
	v.readFields(target, given)
}

func (v Value) readFields(target reflect.Value, given map[string]pair) {
	for _, field := range fieldsOf(target) {
		if field.inline {
			v.readFields(field.value, given)
			v.validate(field.value)
		} else if entry, ok := given[field.key]; ok {
			v.child(field.key, entry.key.Line, entry.value).read(field.value)
		} else {
			v.child(field.key, v.line, nil).read(field.value)
		}
	}
}

func (v Value) unknownKey(entry pair, known []string) {
	name := entry.key.Value
	at := v.child(name, entry.key.Line, entry.value)
	if v.log.full() {
		at.Errorf("unknown key")
		return
	}
	before, after, hasColon := strings.Cut(name, ":")
	near := Nearest(before, known)
	if near != "" {
		v.log.failed[strings.ToLower(join(v.path, near))] = true
	}
	switch {
	case hasColon && near != "":
		at.Errorf("unknown key; write %s: %s, with a space after the colon", near, after)
	case near != "":
		at.Errorf("unknown key; did you mean %q?", near)
	case v.node.Style&yaml.FlowStyle != 0 && isBlank(entry.value):
		at.Errorf("unknown key; inside { }, put text that holds a comma in quotes")
	case len(known) == 0:
		at.Errorf("unknown key; this section has none")
	default:
		at.Errorf("unknown key; check its indentation. The keys here are: %s", strings.Join(known, ", "))
	}
}
