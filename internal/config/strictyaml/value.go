package strictyaml

import (
	"encoding"
	"fmt"
	"iter"
	"reflect"
	"strings"

	"gopkg.in/yaml.v3"
)

// Value is a place in the file, as given to the DecodeYAML method of a type with a short form:
//
//	func (c *Channel) DecodeYAML(v strictyaml.Value) {
//		if v.IsScalar() {
//			v.Decode(&c.Name)
//		} else {
//			v.Decode(c)
//		}
//	}
type Value struct {
	log   *problemLog
	node  *yaml.Node // nil if the key is absent
	line  int
	path  string
	owner reflect.Value // whose DecodeYAML is running

	unfinished bool // only the start of the file is read, and the rest may add to this value
}

// IsScalar tells a single word, number or text. A key with nothing after it is not one.
func (v Value) IsScalar() bool { return v.node.Kind == yaml.ScalarNode && !isBlank(v.node) }

// IsList tells a list.
func (v Value) IsList() bool { return v.node.Kind == yaml.SequenceNode }

// Text returns a scalar as it is written.
func (v Value) Text() string { return v.node.Value }

// Errorf reports that the value cannot be read.
func (v Value) Errorf(format string, args ...any) {
	v.log.failed[strings.ToLower(v.path)] = true
	v.log.add(v.line, v.path, fmt.Sprintf(format, args...))
}

// Decode reads the value into what into points at, hooks included.
// Given the receiver of the running DecodeYAML, it reads that by the usual rules.
func (v Value) Decode(into any) {
	target := reflect.ValueOf(into).Elem()
	// The receiver and its fields already have their defaults.
	offset := target.Addr().Pointer() - v.owner.Addr().Pointer()
	switch {
	case offset == 0 && target.Type() == v.owner.Type():
		v.readByKind(target)
	case offset < v.owner.Type().Size():
		v.read(target)
	default:
		setDefaults(target)
		v.read(target)
	}
}

// Entries yields the keys of a section, in the file's order. It reports any other kind of value, and repeated keys.
func (v Value) Entries() iter.Seq2[string, Value] {
	return func(yield func(string, Value) bool) {
		for _, entry := range v.entries(func(key string) string { return key }) {
			if !yield(entry.key.Value, v.child(entry.key.Value, entry.key.Line, entry.value)) {
				return
			}
		}
	}
}

func (v Value) child(key string, line int, node *yaml.Node) Value {
	v.path = join(v.path, key)
	v.line = line
	v.node = node
	return v
}

// read fills a target that has its defaults, and validates it.
func (v Value) read(target reflect.Value) {
	if v.log.givenUp() {
		return
	}
	if v.node != nil && isNull(v.node) && (target.Kind() != reflect.String || v.node.Value == "~") {
		v.node = nil
	}
	hook, custom := ownHook[decoder](target)
	v.unfinished = v.log.unfinished[v.node] || v.node == nil && v.unfinished
	switch {
	case v.node == nil && target.Kind() == reflect.Struct:
		v.readStruct(target)
	case v.node == nil:
	case v.unfinished && (custom || target.Kind() == reflect.Array):
	case custom:
		v.owner = target
		hook.DecodeYAML(v)
	default:
		v.readByKind(target)
	}
	v.validate(target)
}

func (v Value) validate(target reflect.Value) {
	if hook, ok := ownHook[validator](target); ok && !v.log.givenUp() {
		hook.Validate(&Problems{v})
	}
}

func (v Value) readByKind(target reflect.Value) {
	_, isText := target.Addr().Interface().(encoding.TextUnmarshaler)
	switch kind := target.Kind(); {
	case isText:
		v.readScalar(target)
	case kind == reflect.Pointer:
		if target.IsNil() {
			target.Set(newValue(target.Type().Elem()).Addr())
		}
		v.read(target.Elem())
	case kind == reflect.Struct:
		v.readStruct(target)
	case kind == reflect.Slice || kind == reflect.Array:
		v.readList(target)
	case kind == reflect.Map:
		v.readMap(target)
	default:
		v.readScalar(target)
	}
}

func newValue(t reflect.Type) reflect.Value {
	value := reflect.New(t).Elem()
	setDefaults(value)
	return value
}

// found names what the file has, for a message that says what it should have.
func (v Value) found() string {
	switch {
	case v.IsList():
		return "a list"
	case v.IsScalar():
		return quote(v.Text())
	case isBlank(v.node):
		return "nothing"
	}
	return "a section of keys"
}

func (v Value) readList(target reflect.Value) {
	if !v.IsList() && !isBlank(v.node) {
		v.Errorf(`needs a list, not %s; write [a, b], or start each item with "- "`, v.found())
		return
	}
	items := v.node.Content
	if number := splitInList(v.node, target.Type()); number != "" {
		v.Errorf("%s", commaAdvice(number)+", or put a space after a comma that parts two numbers")
		return
	}
	if target.Kind() == reflect.Slice {
		target.Set(reflect.MakeSlice(target.Type(), len(items), len(items)))
	} else if len(items) != target.Len() {
		v.Errorf("needs a list of %d values, not %d", target.Len(), len(items))
		return
	}
	for i, node := range items {
		if v.log.givenUp() {
			return
		}
		if target.Kind() == reflect.Slice {
			setDefaults(target.Index(i))
		}
		item := v.child(fmt.Sprintf("[%d]", i), node.Line, resolve(node))
		if isNull(item.node) || isBlank(item.node) {
			item.Errorf("the item is empty; fill it in or remove it")
			if element := target.Index(i); element.Kind() == reflect.Pointer {
				element.Set(newValue(element.Type().Elem()).Addr()) // spares Validate a nil
			}
			continue
		}
		item.read(target.Index(i))
	}
}

func (v Value) readMap(target reflect.Value) {
	target.Set(reflect.MakeMap(target.Type()))
	for name, entry := range v.Entries() {
		key := newValue(target.Type().Key())
		value := newValue(target.Type().Elem())
		if err := parseScalar(name, key); err != nil {
			entry.Errorf("%v", err)
			continue
		}
		if target.MapIndex(key).IsValid() {
			entry.Errorf("repeats an earlier key; keep one of them")
			continue
		}
		entry.read(value)
		if value.Kind() != reflect.Pointer || !value.IsNil() {
			target.SetMapIndex(key, value)
		}
	}
}
