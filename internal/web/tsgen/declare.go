package main

import (
	"cmp"
	"encoding"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"path"
	"reflect"
	"slices"
	"strings"
)

// schema says which Go types to declare in TypeScript, and what reflection cannot tell of them.
type schema struct {
	// roots are values of the types to declare. The structs that they hold are declared too.
	roots []any
	// custom gives the TypeScript of the types that write their own JSON, or have few values.
	custom map[reflect.Type]string
	// neverNil names the interfaces whose slices and maps the server always makes, as patterns of path.Match.
	// In any other they may be null.
	neverNil []string
}

// declarer follows the rules of encoding/json. A named struct becomes an interface, called by its package
// and its name: recorder.Snapshot is RecorderSnapshot.
type declarer struct {
	schema
	named        map[string]reflect.Type
	declarations map[string]string
	problems     []error
}

// declare returns the interfaces of a schema, sorted by name.
func declare(s schema) (string, error) {
	d := declarer{schema: s, named: map[string]reflect.Type{}, declarations: map[string]string{}}
	for _, root := range s.roots {
		d.typeOf(reflect.TypeOf(root), true)
	}
	var module strings.Builder
	for _, name := range slices.Sorted(maps.Keys(d.declarations)) {
		module.WriteString(d.declarations[name])
	}
	return module.String(), errors.Join(d.problems...)
}

// typeOf returns the TypeScript of a type. mayBeNil concerns its slices and maps.
func (d *declarer) typeOf(t reflect.Type, mayBeNil bool) string {
	if custom, found := d.custom[t]; found {
		return custom
	}
	switch kind := t.Kind(); {
	case kind == reflect.Pointer:
		return orNull(d.typeOf(t.Elem(), mayBeNil), true)
	case kind == reflect.Interface:
		return "unknown"
	case reflect.PointerTo(t).Implements(reflect.TypeFor[json.Marshaler]()):
		return d.refuse("%s writes its own JSON: give its TypeScript in the schema's custom types", t)
	case kind == reflect.String, reflect.PointerTo(t).Implements(reflect.TypeFor[encoding.TextMarshaler]()):
		return "string"
	case kind == reflect.Bool:
		return "boolean"
	case kind >= reflect.Int && kind <= reflect.Float64:
		return "number"
	case kind == reflect.Array:
		return "[" + strings.Join(slices.Repeat([]string{d.elementOf(t, mayBeNil)}, t.Len()), ", ") + "]"
	case kind == reflect.Slice && t.Elem().Kind() == reflect.Uint8:
		return orNull("string", mayBeNil) // base64
	case kind == reflect.Slice:
		return orNull("Array<"+d.elementOf(t, mayBeNil)+">", mayBeNil)
	case kind == reflect.Map:
		return orNull("Record<string, "+d.elementOf(t, mayBeNil)+">", mayBeNil)
	case kind == reflect.Struct && t.Name() == "":
		return "{ " + strings.Join(d.members(t, mayBeNil), " ") + " }"
	case kind == reflect.Struct:
		return d.interfaceOf(t)
	}
	return d.refuse("%s has no JSON", t)
}

// elementOf takes a pointer to a struct in a list for the struct. Only a number or an array is left out by a nil.
func (d *declarer) elementOf(list reflect.Type, mayBeNil bool) string {
	element := list.Elem()
	if !mayBeNil && element.Kind() == reflect.Pointer && element.Elem().Kind() == reflect.Struct {
		element = element.Elem()
	}
	return d.typeOf(element, mayBeNil)
}

// interfaceOf declares a named struct, once, and returns its name.
func (d *declarer) interfaceOf(t reflect.Type) string {
	name := capitalised(path.Base(t.PkgPath())) + capitalised(t.Name())
	if earlier, found := d.named[name]; found {
		if earlier != t {
			return d.refuse("%s of %s and %s of %s would both be %s", earlier, earlier.PkgPath(), t, t.PkgPath(), name)
		}
		return name
	}
	d.named[name] = t
	neverNil := slices.ContainsFunc(d.neverNil, func(pattern string) bool {
		matches, _ := path.Match(pattern, name)
		return matches
	})
	members := strings.Join(d.members(t, !neverNil), "\n  ")
	d.declarations[name] = fmt.Sprintf("\n/** %s */\nexport interface %s {\n  %s\n}\n", t, name, members)
	return name
}

// members returns a line for each field of a struct, and of the structs that it embeds.
func (d *declarer) members(t reflect.Type, mayBeNil bool) []string {
	var lines []string
	for field := range t.Fields() {
		tag := field.Tag.Get("json")
		key, optionList, _ := strings.Cut(tag, ",")
		options := strings.Split(optionList, ",")
		target := field.Type
		if target.Kind() == reflect.Pointer {
			target = target.Elem()
		}
		// omitempty never leaves out a struct or an array.
		canBeEmpty := field.Type.Kind() != reflect.Struct && field.Type.Kind() != reflect.Array
		optional := slices.Contains(options, "omitzero") || slices.Contains(options, "omitempty") && canBeEmpty
		key = cmp.Or(key, field.Name)

		switch {
		case tag == "-":
		case field.Anonymous && tag == "" && target.Kind() == reflect.Struct:
			lines = append(lines, d.members(target, mayBeNil)...)
		case !field.IsExported():
		case slices.Contains(options, "string"):
			d.refuse("%s.%s has the option string, which is not supported", t, field.Name)
		case optional: // a nil is left out, so it is never null
			lines = append(lines, fmt.Sprintf("%q?: %s;", key, strings.TrimSuffix(d.typeOf(target, mayBeNil), nullSuffix)))
		default:
			lines = append(lines, fmt.Sprintf("%q: %s;", key, d.typeOf(field.Type, mayBeNil)))
		}
	}
	return lines
}

// refuse notes a problem, and returns a stand-in so that the others are found too.
func (d *declarer) refuse(format string, args ...any) string {
	d.problems = append(d.problems, fmt.Errorf(format, args...))
	return "never"
}

const nullSuffix = " | null"

func orNull(typeScript string, nullable bool) string {
	if nullable && !strings.HasSuffix(typeScript, nullSuffix) {
		return typeScript + nullSuffix
	}
	return typeScript
}

func capitalised(name string) string { return strings.ToUpper(name[:1]) + name[1:] }
